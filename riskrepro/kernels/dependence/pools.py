"""Many rows as weights on a few, so that a scenario's cost does not grow with the portfolio.

All that a transform needs of the rows with one amount are the sums of the powers of their chances.
Those are smooth in the log odds before the factors, so Chebyshev interpolation turns the rows into
weights on 49 levels. A claim split between two points is interpolated in its share likewise.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, inner, matmul, run_starts
from riskrepro.kernels.dependence.cohorts import Cohort, Rates

SHARES = 6  # nodes for the share of a split claim
# The series in q w, where w is a claim's transform less 1, is used only within these bounds.
MOST_RATIO, MOST_WAVE = 0.5, 64.0
_SIDE = 7
_LEVELS = _SIDE**2
_BLOCK = 2**13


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
        x, series = _scaled(self.cohort.rates.log_odds), _chebyshev(_LEVELS)[1] @ values
        parts = np.array_split(x, len(x) // _BLOCK + 1)
        return np.concatenate([np.polynomial.chebyshev.chebval(part, series) for part in parts])


def pools(cohort: Cohort, values: Floats, halvings: int = 7) -> Iterator[Pool]:
    """The rows, which are in the order of their shifts, for use in the scenarios `values`."""
    rates, (starts, shift, shapes) = cohort.rates, _classes(cohort)
    side = None
    if len(cohort) > max(200, 3 * len(shift)):
        low, high = float(rates.log_odds.min()), float(rates.log_odds.max())
        if correlations := rates.correlations():
            if len(distinct := np.unique(correlations[0])) <= 32:
                side, halvings = correlations[0] < distinct[len(distinct) // 2], halvings + 1
        elif low < high and (low == -np.inf or low <= 4 < high):
            side, halvings = (rates.q == 0) | (rates.log_odds > 4), halvings + 1
        elif low < high <= 4:
            nodes = (low + high) / 2 + (high - low) / 2 * _chebyshev(_LEVELS)[0]
            levels = replace(rates[np.zeros(_LEVELS, dtype=int)], q=1 / (1 + np.exp(-nodes)))
            # Round-off is in proportion to the highest chance, so that must not dwarf the mean.
            even = levels.q[0] * cohort.count.sum() <= 32 * inner(cohort.count, rates.q)
            if even and _smooth(levels, values):
                yield Pool(
                    cohort,
                    starts,
                    shift,
                    shapes,
                    levels,
                    _interpolated(cohort, starts, len(shift)),
                    None,
                )
                return
            side = rates.log_odds < (low + high) / 2
    if side is not None and halvings and 0 < side.sum() < len(side):
        for rows in (side, ~side):
            yield from pools(cohort[np.flatnonzero(rows)], values, halvings - 1)
    else:
        yield Pool(cohort, starts, shift, shapes, *_listed(cohort, starts, len(shift)))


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


def _policies(cohort: Cohort, classes: int) -> Floats:
    """What each row adds to each of its block's `classes`."""
    if classes == 1:
        return cohort.count[None]
    powers = np.polynomial.chebyshev.chebvander(2 * cohort.shapes[:, 1] - 1, SHARES - 1)
    return matmul(_chebyshev(SHARES)[1].T, powers.T) * cohort.count


def _smooth(levels: Rates, values: Floats) -> bool:
    """Whether the levels interpolate the series, at its worst, in every scenario."""
    for part in np.array_split(values, len(values) // 512 + 1):
        q = levels.given(part)[0]
        highest = np.maximum(q.max(axis=1, keepdims=True), 1e-200)
        worst = np.log1p(-q * np.minimum(MOST_WAVE, MOST_RATIO / highest))
        last = np.abs(worst @ _chebyshev(_LEVELS)[1][-3:].T).max(axis=1)
        if np.any(last > 2e-14 * np.abs(worst).max(axis=1) + 1e-100):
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
