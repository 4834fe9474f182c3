"""Total claims drawn policy by policy. It shares no arithmetic with the exact methods."""

from __future__ import annotations

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, run_starts
from riskrepro.model.rows import FixedRows, Rows, SeverityRows

_DRAWS = 2**20  # at a time
_RARE = 0.1


def simulate(rows: Rows, size: int, generator: np.random.Generator) -> Floats:
    totals = np.zeros(size)
    rare = (rows.count == 1) & (rows.q < _RARE)
    # A lone policy with a small q skips from one claim to its next, over the years without one.
    waiting = np.flatnonzero(rare & (rows.q > 0))
    year = np.full(len(waiting), -1.0)
    while len(waiting):
        hazard = -np.log1p(-rows.q[waiting])
        with np.errstate(over="ignore"):
            gaps = generator.standard_exponential((max(1, 2**14 // len(waiting)), len(waiting)))
            years = year + np.cumsum(np.floor(gaps / hazard) + 1, axis=0)
        hit = years < size
        row = np.broadcast_to(waiting, hit.shape)[hit]
        paid = _amounts(rows, row, np.ones(len(row), dtype=np.int64), generator)
        np.add.at(totals, years[hit].astype(np.int64), paid)
        waiting, year = waiting[hit[-1]], years[-1, hit[-1]]
    others = np.flatnonzero(~rare)
    step = max(1, _DRAWS // max(len(others), 1))
    for first in range(0, size if len(others) else 0, step):
        shape = min(step, size - first), len(others)
        claims = generator.binomial(rows.count[others].astype(np.int64), rows.q[others], shape)
        when, which = np.nonzero(claims)
        np.add.at(
            totals, first + when, _amounts(rows, others[which], claims[when, which], generator)
        )
    return totals


def _amounts(rows: Rows, row: Ints, claims: Ints, generator: np.random.Generator) -> Floats:
    """What `claims[i]` claims on row `row[i]` add up to."""
    if isinstance(rows, FixedRows):
        return claims * rows.values[row]
    return _random_amounts(rows, rows.law[row], claims, generator)


def _random_amounts(
    rows: SeverityRows, law: Ints, claims: Ints, generator: np.random.Generator
) -> Floats:
    """Halve each law's outcomes again and again, sharing its claims between the halves."""
    starts = np.append(run_starts(rows.owner), len(rows.owner))
    before = np.concatenate(([0.0], np.cumsum(rows.mass)))
    paid = np.zeros(len(law))
    entry, low, high = np.arange(len(law)), starts[law], starts[law + 1]
    while len(entry):
        done = high - low == 1
        np.add.at(paid, entry[done], claims[done] * rows.values[low[done]])
        entry, low, high, claims = entry[~done], low[~done], high[~done], claims[~done]
        middle = (low + high) // 2
        lower = generator.binomial(
            claims, (before[middle] - before[low]) / (before[high] - before[low])
        )
        claims = np.concatenate((lower, claims - lower))
        some = claims > 0
        entry, claims = np.tile(entry, 2)[some], claims[some]
        low, high = np.concatenate((low, middle))[some], np.concatenate((middle, high))[some]
    return paid
