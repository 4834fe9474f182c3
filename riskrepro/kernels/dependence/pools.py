"""Many rows as weights on a few, so that a scenario's cost does not grow with the portfolio.

All that a transform needs of the rows with one amount are the sums of the powers of their chances.
Those are smooth in the log odds before the factors, so Chebyshev interpolation turns the rows into
weights on 49 levels. A claim split between two points is interpolated in its share likewise.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebadd, chebval, chebvander

from riskrepro.kernels.arrays import Floats, Ints, Mask, inner, matmul, run_starts
from riskrepro.kernels.dependence.cohorts import Cohort, Rates
from riskrepro.kernels.dependence.variables import Vasicek

SHARES = 6  # nodes for the share of a split claim
# The series in q w, where w is a claim's transform less 1, is used only within these bounds.
MOST_RATIO, MOST_WAVE = 0.5, 64.0
_HIGHEST = 4.0  # log odds; nearer to 1, a float q is too coarse to place a level
_SIDE = 7
_LEVELS = _SIDE**2
_BLOCK = 2**13
_MOST_CLASSES = 2**17  # whose dense weights are worth their memory


@dataclass(frozen=True)
class Pool:
    """`weights[c, j]` policies have the rates `levels[j]` and the claim `shift[c]`, `shapes[c]`.

    They stand for `cohort`, whose rows from `starts[b]` on are block b. A block has one class c,
    or `SHARES` of them. Row i has the level `level[i]`, unless the levels interpolate.
    """

    cohort: Cohort
    starts: Ints
    shift: Ints
    shapes: Floats
    levels: Rates
    weights: Any  # dense or sparse
    level: Ints | None

    @property
    def classes_in_block(self) -> int:
        return len(self.shift) // len(self.starts)

    @cached_property
    def unshared(self) -> Pool:
        """With a class for each row."""
        rows, starts = self.cohort, np.arange(len(self.cohort))
        return Pool(rows, starts, rows.shift, rows.shapes, *_listed(rows, starts, len(rows)))

    def rows(self, blocks: Mask) -> Cohort:
        return self.cohort[
            np.flatnonzero(np.repeat(blocks, np.diff(self.starts, append=len(self.cohort))))
        ]

    def sums(self, values: Floats) -> Floats:
        """For each row of `values`, which has one for each level, the sum over each class."""
        if self.level is None:
            return matmul(values, self.weights.T)
        return np.asarray(self.weights @ values.T).T

    def highest(self, values: Floats) -> Floats:
        """For each block, the highest of its levels' `values`."""
        if self.level is None:
            return np.full(len(self.starts), values.max())
        return np.maximum.reduceat(values[self.level], self.starts)

    def by_row(self, values: Floats) -> Floats:
        """A function of the rates for each row, from its `values` at the levels."""
        if self.level is not None:
            return values[self.level]
        return _evaluated(_chebyshev(_LEVELS)[1] @ values, _scaled(self.cohort.rates.log_odds))


class Given:
    """A pool in some scenarios, with what all tilts and frequencies need of it."""

    def __init__(self, pool: Pool, values: Floats) -> None:
        self.pool, self.values = pool, values
        self.q, p = pool.levels.given(values)
        self.highest, self.lowest = (
            pool.highest(self.q.max(axis=0)),
            -pool.highest(-self.q.min(axis=0)),
        )
        self.surprises = pool.sums((self.q * p).min(axis=0, keepdims=True))[0]
        self.policies = np.add.reduceat(pool.cohort.count, pool.starts)
        self._power, self._sums = np.ones(1), list[Floats]()
        self._lock = threading.Lock()

    @cached_property
    def unshared(self) -> Given:
        """The same with each row's own share, which high frequencies need."""
        return self if self.pool.classes_in_block == 1 else Given(self.pool.unshared, self.values)

    def sums(self, order: int) -> Floats:
        """The sums of q^order, by scenario and class."""
        with self._lock:  # tilts may be computed in two threads
            while len(self._sums) < order:
                self._power = self._power * self.q
                self._sums.append(self.pool.sums(self._power))
        return self._sums[order - 1]

    def converges(self, wave: Floats, fall: Floats, blocks: slice = slice(None)) -> Mask:
        """The blocks for which the series is used, if |w| and -Re w are at most these.

        The series may be slower if 1 + q w stays further from 0, which interpolation needs.
        """
        ratio = self.highest[blocks] * wave
        most = np.where(self.highest[blocks] * fall <= 0.35, 0.8, MOST_RATIO)
        return (ratio <= most) & (wave <= np.where(ratio < 1e-9, 1e40, MOST_WAVE))


def pools(cohort: Cohort, values: Floats, halvings: int = 7) -> Iterator[Pool]:
    """The rows, which are in the order of their shifts, for use in the scenarios `values`."""
    rates, (starts, shift, shapes) = cohort.rates, _classes(cohort)
    side = None
    if cohort.plain.width == 2 and not cohort.shared and (rare := _rare_amounts(cohort)):
        side, halvings = np.arange(len(cohort)) < rare, halvings + 1
    elif len(cohort) > 200 and len(shift) <= _MOST_CLASSES:
        low, high = float(rates.log_odds.min()), float(rates.log_odds.max())
        sectors = np.unique(own[0]) if (own := rates.correlations()) else ()
        if 0 < len(sectors) <= 32:
            side, halvings = own[0] < sectors[len(sectors) // 2], halvings + 1
        elif low < high and (low == -np.inf or low <= _HIGHEST < high):
            side, halvings = (rates.q == 0) | (rates.log_odds > _HIGHEST), halvings + 1
        elif low < high <= _HIGHEST:
            levels, misfit = _levels(rates, low, high)
            # Round-off is in proportion to the highest chance, so that must not dwarf the mean.
            even = levels.q[0] * cohort.count.sum() <= 32 * inner(cohort.count, rates.q)
            if misfit < 3e-15 and even and _smooth(levels, values):
                weights = _interpolated(cohort, starts, len(shift))
                yield Pool(cohort, starts, shift, shapes, levels, weights, None)
                return
            side = (
                rates.log_odds < (low + high) / 2 if misfit < 1e-4 and len(cohort) > 1000 else None
            )
    if side is not None and halvings and 0 < side.sum() < len(side):
        for rows in (side, ~side):
            yield from pools(cohort[np.flatnonzero(rows)], values, halvings - 1)
    else:
        yield Pool(cohort, starts, shift, shapes, *_listed(cohort, starts, len(shift)))


def _levels(rates: Rates, low: float, high: float) -> tuple[Rates, float]:
    """Rates at Chebyshev's nodes of the log odds, and by how much their correlations miss the rows'.

    They can follow correlations that are a smooth function of q, as in the Basel formula.
    """
    nodes, factors, misfit = _chebyshev(_LEVELS)[0], list(rates.factors), 0.0
    for i, factor in enumerate(factors):
        if isinstance(factor, Vasicek) and (own := factor.of(rates.rows)).ndim:
            x, some = _scaled(rates.log_odds), slice(None, None, len(own) // 2048 + 1)
            series, table = own[:1], chebvander(x[some], _LEVELS - 1)
            for _ in range(2 * (own.min() < own.max())):  # the second time, to its round-off
                left = own[some] - chebval(x[some], series)
                series = chebadd(series, np.linalg.lstsq(table, left, rcond=1e-10)[0])
            misfit = max(misfit, float(np.abs(_evaluated(series, x) - own).max()))
            factors[i] = Vasicek(np.clip(chebval(nodes, series), 0, 1))
    q = 1 / (1 + np.exp(-(low + high) / 2 - (high - low) / 2 * nodes))
    return Rates(q, np.arange(_LEVELS), rates.poisson, tuple(factors)), misfit


def _evaluated(series: Floats, x: Floats) -> Floats:
    return np.concatenate(
        [chebval(part, series) for part in np.array_split(x, len(x) // _BLOCK + 1)]
    )


@cache
def _chebyshev(size: int) -> tuple[Floats, Floats]:
    """Chebyshev's nodes, and the matrix from a function's values there to its coefficients."""
    turns = np.arange(size)[:, None] * (2 * np.arange(size) + 1) % (4 * size)
    cosines = np.cos(turns * (np.pi / 2 / size))
    return cosines[1], cosines * np.where(np.arange(size), 2, 1)[:, None] / size


def _scaled(x: Floats) -> Floats:
    low, high = float(x.min()), float(x.max())
    return (x - (low + high) / 2) * (2 / (high - low))


def _classes(cohort: Cohort) -> tuple[Ints, Ints, Floats]:
    """Where the blocks start, and the classes' shifts and shapes."""
    starts = run_starts(cohort.shift)
    if cohort.shared:
        return starts, cohort.shift[starts], cohort.shapes
    if cohort.plain.width > 2 or len(cohort) <= SHARES * len(starts):
        return np.arange(len(cohort)), cohort.shift, cohort.shapes
    share = np.tile((1 + _chebyshev(SHARES)[0]) / 2, len(starts))
    return starts, np.repeat(cohort.shift[starts], SHARES), np.stack([1 - share, share], axis=1)


def _rare_amounts(cohort: Cohort) -> int:
    """The row from which amounts are too rare to be worth `SHARES` classes each, or 0."""
    starts = np.append(run_starts(cohort.shift), len(cohort))
    classes = SHARES * np.arange(len(starts)) + (len(cohort) - starts)
    best = int(classes.argmin())
    return int(starts[best]) if classes[best] + 500 < min(classes[0], classes[-1]) else 0


def _policies(cohort: Cohort, classes: int) -> Floats:
    """What each row adds to each of its block's `classes`."""
    if classes == 1:
        return cohort.count[None]
    powers = chebvander(2 * cohort.shapes[:, 1] - 1, SHARES - 1)
    return matmul(_chebyshev(SHARES)[1].T, powers.T) * cohort.count


def _smooth(levels: Rates, values: Floats) -> bool:
    """Whether the levels interpolate the series, at its worst, in every scenario."""
    for first in range(step := len(values) // 512 + 1):
        q = levels.given(values[first::step])[0]
        highest = np.maximum(q.max(axis=1, keepdims=True), 1e-200)
        worst = np.log1p(-q * np.minimum(MOST_WAVE, MOST_RATIO / highest))
        last = np.abs(worst @ _chebyshev(_LEVELS)[1][-3:].T).max(axis=1)
        if np.any(last > 1e-12 * np.abs(worst).max(axis=1) + 1e-100):
            return False
    return True


def _polynomials(x: Floats, size: int) -> Floats:
    table, twice = np.empty((size, len(x))), 2 * x
    table[0], table[1] = 1, x
    for k in range(2, size):
        np.multiply(twice, table[k - 1], out=table[k])
        table[k] -= table[k - 2]
    return table


def _interpolated(cohort: Cohort, starts: Ints, classes: int) -> Floats:
    """The weights, from the sums of Chebyshev's polynomials over each block.

    As T(7j + i) = 2 T(7j) T(i) - T(7j - i), the 49 sums are one product of two tables of 7.
    """
    x, each = _scaled(cohort.rates.log_odds), classes // len(starts)
    sums = np.zeros((len(starts), each * _SIDE, _SIDE))
    edges, block = [*starts.tolist(), len(x)], 0
    for first in range(0, len(x), _BLOCK):
        end = min(first + _BLOCK, len(x))
        fine = _polynomials(x[first:end], _SIDE + 1)
        coarse = (
            _policies(cohort[first:end], each)[:, None] * _polynomials(fine[-1], _SIDE)
        ).reshape(each * _SIDE, -1)
        at = first
        while at < end:
            stop = min(end, edges[block + 1], at + 2**12 // each)
            part = slice(at - first, stop - first)
            sums[block] += coarse[:, part] @ fine[:-1, part].T
            at, block = stop, block + (stop == edges[block + 1])
    moments = sums.reshape(classes, _LEVELS)
    for j in range(_SIDE, _LEVELS, _SIDE):
        moments[:, j + 1 : j + _SIDE] *= 2
        moments[:, j + 1 : j + _SIDE] -= moments[:, j - 1 : j - _SIDE : -1]
    return matmul(moments, _chebyshev(_LEVELS)[1])


def _listed(cohort: Cohort, starts: Ints, classes: int) -> tuple[Rates, Any, Ints]:
    """The distinct rates as levels, their sparse weights, and each row's level."""
    from scipy.sparse import csr_array

    rates, each = cohort.rates, classes // len(starts)
    _, first, level = np.unique(rates.q, return_index=True, return_inverse=True)
    for correlation in rates.correlations():
        _, first, level = np.unique(
            level + 1j * correlation, return_index=True, return_inverse=True
        )
    block = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(cohort)))
    where = (block * each + np.arange(each)[:, None]).ravel(), np.tile(level, each)
    weights = csr_array((_policies(cohort, each).ravel(), where), shape=(classes, len(first)))
    return rates[first], weights, level
