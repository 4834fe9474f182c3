"""Total claims drawn policy by policy. It shares no arithmetic with the exact methods."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, run_starts
from riskrepro.kernels.dependence.variables import Factor, Frailty, Shock
from riskrepro.model.parts import FixedRows, Rows, SeverityRows

_DRAWS = 2**20  # at a time
_RARE = 0.1


def draw_totals(
    parts: Sequence[Rows], size: int, generator: np.random.Generator, factors: Sequence[Factor]
) -> Floats:
    """`size` totals of all `parts`. Each year has one draw of each factor, which they all share."""
    if not factors:
        return sum((simulate(part, size, generator) for part in parts), np.zeros(size))
    out, ends = np.zeros(size), np.cumsum([len(part.q) for part in parts]).tolist()
    step = max(1, _DRAWS // max(ends[-1], 1))
    for first in range(0, size, step):
        years = out[first : first + step]
        draws = [_draw(factor, (len(years), 1), generator) for factor in factors]
        for part, end in zip(parts, ends, strict=True):
            q = part.q
            for factor, draw in zip(factors, draws, strict=True):
                q = _moved(q, part.poisson, factor, draw, slice(end - len(part.q), end))
            years += _years(part, np.arange(len(part.q)), q, len(years), generator)
    return out


def _draw(factor: Factor, shape: tuple[int, int], generator: np.random.Generator) -> Floats:
    """The factor's variable; for a frailty its logarithm, since it can be too small to hold."""
    if isinstance(factor, Frailty):
        variance = factor.cv**2
        larger = generator.gamma(1 / variance + 1, variance, shape)
        return np.log(larger) - variance * generator.standard_exponential(shape)
    if isinstance(factor, Shock):
        return np.asarray(generator.random(shape) < factor.probability, dtype=float)
    return generator.standard_normal(shape)


def _moved(q: Floats, poisson: bool, factor: Factor, draw: Floats, rows: slice) -> Floats:
    """The chances or frequencies `q` of these `rows` of the portfolio, given the factor."""
    if isinstance(factor, Shock):
        struck = factor.times * q + factor.plus
        return np.where(draw > 0, struck if poisson else np.minimum(struck, 1), q)
    with np.errstate(all="ignore"):
        if isinstance(factor, Frailty):
            if poisson:
                return np.asarray(q * np.exp(draw))
            growth = -(factor.cv**2) * np.log1p(-q)
            scaled = np.exp(draw + growth) * -np.expm1(-growth) / factor.cv**2
            return np.asarray(-np.expm1(-scaled))
        from scipy.special import ndtr, ndtri

        own = factor.correlation[rows] if factor.correlation.ndim else factor.correlation
        return np.asarray(ndtr((ndtri(q) + np.sqrt(own) * draw) / np.sqrt(1 - own)))


def _years(
    rows: Rows, chosen: Ints, q: Floats, years: int, generator: np.random.Generator
) -> Floats:
    """The totals of the `chosen` rows, whose rates are `q` in all years or in each."""
    shape, count = (years, len(chosen)), rows.count[chosen]
    if rows.poisson:
        claims = generator.poisson(count * q, shape)
    elif q.ndim > 1 and np.all(count == 1):
        claims = (generator.random(shape) < q).astype(np.int64)
    else:
        claims = generator.binomial(count.astype(np.int64), q, shape)
    when, which = np.nonzero(claims)
    paid = _amounts(rows, chosen[which], claims[when, which], generator)
    return np.bincount(when, paid, years).astype(float, copy=False)


def simulate(rows: Rows, size: int, generator: np.random.Generator) -> Floats:
    """`size` totals of independent policies."""
    totals = np.zeros(size)
    rare = (rows.count == 1) & (rows.q < _RARE) & (not rows.poisson)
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
        years = totals[first : first + step]
        years += _years(rows, others, rows.q[others], len(years), generator)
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
