"""Policies summed by class of claim and level of chance, and their power sums in scenarios."""

from __future__ import annotations

import math
import threading
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, Mask, matmul, run_starts
from riskrepro.kernels.dependence import chebyshev
from riskrepro.kernels.dependence.cohorts import Cohort, Rates

SHARES = 8  # nodes for the share of a split claim
_AMOUNTS = 16  # nodes for a range of amounts
# The series in q w, where w is a claim's transform less 1, is used only within these bounds.
MOST_RATIO, MOST_WAVE = 0.5, 64.0


@dataclass(frozen=True)
class Pool:
    """`weights[c, j]` policies have the rates `levels[j]` and the claim `shift[c]`, `shapes[c]`.

    They stand for `cohort`, whose rows from `starts[b]` on are block b. Each block has as many
    classes c as any other, and `shares` in a row differ only in their share. Row i has the level
    `level[i]`; without that, the levels interpolate and the weights may be negative.
    """

    cohort: Cohort
    starts: Ints
    shift: Ints
    shapes: Floats
    shares: int
    levels: Rates
    weights: Any  # dense or sparse
    level: Ints | None = None
    _coarser: dict[int, Pool] = field(default_factory=dict)

    @property
    def width(self) -> int:
        return int(self.shapes.shape[1])

    @property
    def classes_in_block(self) -> int:
        return len(self.shift) // len(self.starts)

    @cached_property
    def unshared(self) -> Pool:
        """With each row's own share, which high frequencies need."""
        rows = self.cohort
        return (
            self
            if self.shares == 1
            else listed(rows, np.arange(len(rows)), rows.shift, rows.shapes)
        )

    def coarsened(self, reach: float) -> Pool:
        """Perhaps with fewer classes, for E exp(s claim) up to |s| = `reach` alone."""
        length = 2 ** min(int(-math.log2(max(reach, 1e-15))), int(self.shift[-1]).bit_length())
        if self.level is not None or self.width > 2 or length < 128 or len(self.shift) < 256:
            return self
        if length not in self._coarser:
            self._coarser[length] = _coarsened(self, length)
        return self._coarser[length]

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

    def averaged(self, values: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """Each row's chance summed over the scenarios `values`, with either row of `weights`."""
        sums, step = np.zeros((2, len(self.levels))), max(1, 2**20 // len(self.levels))
        for first in range(0, len(values), step):
            part = slice(first, first + step)
            sums += matmul(weights[:, part], self.levels.given(values[part])[0])
        if self.level is not None:
            return sums[0, self.level], sums[1, self.level]
        x, series = (
            chebyshev.scaled(self.cohort.rates.log_odds),
            sums @ chebyshev.transform(len(self.levels)).T,
        )
        return chebyshev.evaluated(series[0], x), chebyshev.evaluated(series[1], x)


class Given:
    """A pool in some scenarios, with what all tilts and frequencies need of it."""

    def __init__(self, pool: Pool, values: Floats) -> None:
        self.pool, self.values = pool, values
        self.q, p = pool.levels.given(values)
        self.highest = pool.highest(self.q.max(axis=0))
        self.lowest = -pool.highest(-self.q.min(axis=0))
        self.surprises = pool.sums((self.q * p).min(axis=0, keepdims=True))[0]
        self.policies = np.add.reduceat(pool.cohort.count, pool.starts)
        self._power, self._sums = np.ones(1), list[Floats]()
        self._lock = threading.Lock()

    def of(self, pool: Pool) -> Given:
        """Another form of the pool, in the same scenarios."""
        return self if pool is self.pool else Given(pool, self.values)

    def sums(self, order: int) -> Floats:
        """The sums of q^order, by scenario and class."""
        with self._lock:  # tilts may be computed in two threads
            while len(self._sums) < order:
                self._power = self._power * self.q
                self._sums.append(self.pool.sums(self._power))
        return self._sums[order - 1]

    def share_errors(self, across: Floats, blocks: slice = slice(None)) -> Floats:
        """What interpolating the shares may cost, if `across` bounds how far w moves with them.

        It has a row for each block. The bound holds while 1 + q w is at least a half.
        """
        slope = np.minimum(self.highest[blocks, None] * across, 1) / 2
        return np.asarray(self.policies[blocks, None] * slope**self.pool.shares / self.pool.shares)

    def converges(self, wave: Floats, fall: Floats, blocks: slice = slice(None)) -> Mask:
        """The blocks for which the series is used, if |w| and -Re w are at most these.

        The series may be slower if 1 + q w stays further from 0, which interpolation needs.
        """
        ratio = self.highest[blocks] * wave
        most = np.where(self.highest[blocks] * fall <= 0.35, 0.8, MOST_RATIO)
        return (ratio <= most) & (wave <= np.where(ratio < 1e-9, 1e40, MOST_WAVE))


def share_shapes(amounts: int, shares: int = SHARES) -> Floats:
    """The shapes at the nodes of the share, for so many amounts."""
    share = np.tile((1 + chebyshev.nodes(shares)) / 2, amounts)
    return np.stack([1 - share, share], axis=1)


def on_shares(count: Floats, shapes: Floats, shares: int) -> Floats:
    """What `count` policies with these shapes add at each of the nodes of the share."""
    if shares == 1:
        return count[None]
    return chebyshev.basis(chebyshev.nodes(shares), 2 * shapes[:, 1] - 1) * count


def listed(cohort: Cohort, starts: Ints, shift: Ints, shapes: Floats) -> Pool:
    """With the distinct rates as levels, and sparse weights."""
    from scipy.sparse import csr_array

    rates, shares = cohort.rates, len(shift) // len(starts)
    _, first, level = np.unique(rates.q, return_index=True, return_inverse=True)
    for own in rates.correlations():
        _, first, level = np.unique(level + 1j * own, return_index=True, return_inverse=True)
    block = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(cohort)))
    where = (block * shares + np.arange(shares)[:, None]).ravel(), np.tile(level, shares)
    policies = on_shares(cohort.count, cohort.shapes, shares).ravel()
    weights = csr_array((policies, where), shape=(len(shift), len(first)))
    return Pool(cohort, starts, shift, shapes, shares, rates[first], weights, level)


def _coarsened(pool: Pool, length: int) -> Pool:
    """Each range of `length` amounts becomes a block, interpolated at whole numbers.

    The first range is cut into shorter ones, lest its large amounts' round-off swamp the small.
    """
    # A long range goes with low frequencies, at which the share matters little.
    shift, shares = pool.shift, 1 if len(pool.shapes) == 1 else SHARES if length < 2048 else 5
    firsts = run_starts(
        np.where(shift < length, np.frexp(shift >> 7)[1] // 2 - 64, shift // length)
    )
    if 2 * len(firsts) * _AMOUNTS * shares > len(shift):
        return pool
    amounts, weights = [], []
    for classes in map(slice, firsts, [*firsts[1:], len(shift)]):
        own = shift[classes]
        low, half = int(own[0]), max(int(own[-1] - own[0]), 64) / 2
        amounts.append(low + np.rint(half * (1 - chebyshev.nodes(_AMOUNTS))).astype(np.int64))
        by_amount = chebyshev.basis((amounts[-1] - low) / half - 1, (own - low) / half - 1)
        by_share = on_shares(np.ones(len(own)), pool.shapes[classes], shares)
        both = (by_amount[:, None] * by_share).reshape(-1, len(own))
        weights.append(matmul(both, pool.weights[classes]))
    return replace(
        pool,
        starts=pool.starts[firsts // pool.classes_in_block],
        shift=np.repeat(np.concatenate(amounts), shares),
        shapes=pool.shapes if shares == 1 else share_shapes(len(firsts) * _AMOUNTS, shares),
        shares=shares,
        weights=np.vstack(weights),
    )
