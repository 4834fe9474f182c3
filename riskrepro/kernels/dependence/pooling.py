"""Many rows as weights on a few, so that a scenario's cost does not grow with the portfolio.

All that a transform needs of the rows with one amount are the sums of the powers of their chances.
Those are smooth in the log odds before the factors, so interpolation turns the rows into weights
on 49 levels. A claim split between two points is interpolated in its share likewise.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, inner, run_starts
from riskrepro.kernels.dependence import chebyshev
from riskrepro.kernels.dependence.cohorts import Cohort, Rates
from riskrepro.kernels.dependence.pools import (
    MOST_RATIO,
    MOST_WAVE,
    SHARES,
    Pool,
    listed,
    on_shares,
    share_shapes,
)
from riskrepro.kernels.dependence.variables import Vasicek

_HIGHEST = 4.0  # log odds; nearer to 1, a float q is too coarse to place a level
_FEWEST, _FEWEST_HALVED = 200, 1000  # rows that are worth interpolating, and worth two tries
_MOST_CLASSES = 2**19  # whose dense weights are worth their memory
_MOST_SECTORS = 32


def pools(cohort: Cohort, values: Floats, halvings: int = 7) -> Iterator[Pool]:
    """The rows, which are in the order of their shifts, for use in the scenarios `values`."""
    rates, (starts, shift, shapes) = cohort.rates, _classes(cohort)
    shares, side = len(shift) // len(starts), None
    if len(cohort) > _FEWEST and len(shift) <= _MOST_CLASSES:
        low, high = float(rates.log_odds.min()), float(rates.log_odds.max())
        sectors = np.unique(own[0]) if (own := rates.correlations()) else ()
        if 0 < len(sectors) <= _MOST_SECTORS:
            side, halvings = own[0] < sectors[len(sectors) // 2], halvings + 1
        elif low < high and (low == -np.inf or low <= _HIGHEST < high):
            side, halvings = (rates.q == 0) | (rates.log_odds > _HIGHEST), halvings + 1
        elif low < high <= _HIGHEST:
            levels, misfit = _levels(rates, low, high)
            # Round-off is in proportion to the highest chance, so that must not dwarf the mean.
            even = levels.q[0] * cohort.count.sum() <= 32 * inner(cohort.count, rates.q)
            if misfit < 3e-15 and even and _smooth(levels, values):
                x, amounts = (
                    chebyshev.scaled(rates.log_odds),
                    on_shares(cohort.count, cohort.shapes, shares),
                )
                yield Pool(
                    cohort,
                    starts,
                    shift,
                    shapes,
                    shares,
                    levels,
                    chebyshev.weights(x, amounts, starts),
                )
                return
            if misfit < 1e-4 and len(cohort) > _FEWEST_HALVED:
                side = rates.log_odds < (low + high) / 2
    if side is not None and halvings and 0 < side.sum() < len(side):
        for rows in (side, ~side):
            yield from pools(cohort[np.flatnonzero(rows)], values, halvings - 1)
    else:
        yield listed(cohort, starts, shift, shapes)


def _classes(cohort: Cohort) -> tuple[Ints, Ints, Floats]:
    """Where the blocks start, and the classes' shifts and shapes."""
    starts = run_starts(cohort.shift)
    if cohort.shared:
        return starts, cohort.shift[starts], cohort.shapes
    if cohort.plain.width > 2 or len(cohort) <= SHARES * len(starts):
        return np.arange(len(cohort)), cohort.shift, cohort.shapes
    return starts, np.repeat(cohort.shift[starts], SHARES), share_shapes(len(starts))


def _levels(rates: Rates, low: float, high: float) -> tuple[Rates, float]:
    """Rates at the nodes of the log odds, and by how much their correlations miss the rows'.

    They can follow correlations that are a smooth function of q, as in the Basel formula.
    """
    nodes, factors, misfit = chebyshev.nodes(chebyshev.ORDER), list(rates.factors), 0.0
    for i, factor in enumerate(factors):
        if isinstance(factor, Vasicek) and (own := factor.of(rates.rows)).ndim:
            x = chebyshev.scaled(rates.log_odds)
            series = chebyshev.fitted(x, own) if own.min() < own.max() else own[:1]
            misfit = max(misfit, float(np.abs(chebyshev.evaluated(series, x) - own).max()))
            factors[i] = Vasicek(np.clip(chebyshev.evaluated(series, nodes), 0, 1))
    q = 1 / (1 + np.exp(-(low + high) / 2 - (high - low) / 2 * nodes))
    return Rates(q, np.arange(len(q)), rates.poisson, tuple(factors)), misfit


def _smooth(levels: Rates, values: Floats) -> bool:
    """Whether the levels interpolate the series, at its worst, in every scenario."""
    for first in range(step := len(values) // 512 + 1):
        q = levels.given(values[first::step])[0]
        highest = np.maximum(q.max(axis=1, keepdims=True), 1e-200)
        worst = np.log1p(-q * np.minimum(MOST_WAVE, MOST_RATIO / highest))
        last = np.abs(worst @ chebyshev.transform(len(levels))[-3:].T).max(axis=1)
        if np.any(last > 1e-12 * np.abs(worst).max(axis=1) + 1e-100):
            return False
    return True
