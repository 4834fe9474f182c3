"""Independent policies as arrays: the form in which the kernels take a portfolio."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Floats, Ints, Mask, inner, run_starts

CERTAIN = np.ones((1, 1))
# A Poisson row is this many policies, each with that much less chance. The two laws differ by
# less than round-off in any tail that a float can hold, so the kernels need only the one kind.
COUNTLESS = 2.0**120


@dataclass(frozen=True)
class Group:
    """Row i is `count[i]` policies, each claiming `shift[i] + j` with chance `q[i] * shapes[i, j]`.

    Rows are sorted by `shift`, and `q` and `count` are positive. `shapes` has a row for each, or
    one for all: `CERTAIN` for fixed amounts. Amounts split between two points have two columns.
    """

    q: Floats
    count: Floats
    shift: Ints
    shapes: Floats

    def __len__(self) -> int:
        return len(self.q)

    def __getitem__(self, rows: Mask | Ints | slice) -> Group:
        if not isinstance(rows, slice) and rows.dtype == bool:
            rows = np.flatnonzero(rows)  # Finding them once is quicker than in every column.
        shapes = self.shapes if self.shared else self.shapes[rows]
        return Group(self.q[rows], self.count[rows], self.shift[rows], shapes)

    @property
    def shared(self) -> bool:
        return len(self.shapes) == 1

    @property
    def width(self) -> int:
        return int(self.shapes.shape[1])

    @cached_property
    def outcomes(self) -> int:
        """How many of the `width` points a claim can take."""
        return self.width if self.width <= 2 else int(np.count_nonzero(self.shapes.any(axis=0)))

    @property
    def poisson(self) -> bool:
        return bool(self.count[0] >= COUNTLESS)

    @cached_property
    def runs(self) -> Ints:
        """The first row of each distinct shift."""
        low, high = self.shift[0], self.shift[-1]
        if 64 * (high - low) >= len(self):
            return run_starts(self.shift)
        starts = self.shift.searchsorted(np.arange(low, high + 2))
        return starts[:-1][starts[:-1] < starts[1:]]

    @cached_property
    def run_totals(self) -> tuple[Floats, Floats]:
        """The policies in each run, and their expected claims."""
        if self.count.strides == (0,):
            rows = np.diff(self.runs, append=len(self))
            return self.count[0] * rows, self.count[0] * np.add.reduceat(self.q, self.runs)
        return np.add.reduceat(self.count, self.runs), self.power_sums(self.q, 1)[0]

    @cached_property
    def highest_q(self) -> float:
        return float(self.q.max())

    @property
    def centre(self) -> Ints:
        """What is taken as certain, so that a near-certain claim counts as a rare refund."""
        return np.where(self.q > 0.5, self.shift, 0)

    @property
    def largest(self) -> Ints:
        """Each row's largest claim."""
        if self.width == 1:
            return self.shift
        return np.asarray(self.shift + (self.width - 1) - (self.shapes[:, -1] == 0))

    def blocks(self, size: int = BLOCK) -> list[Group]:
        if len(self) <= size:
            return [self]
        return [self[first : first + size] for first in range(0, len(self), size)]

    def claim_cumulants(self) -> tuple[Floats, Floats, Floats]:
        """Mean, variance and third central moment of each row's claim, given that it has one."""
        if self.width == 1:
            return self.shift.astype(float), np.zeros(1), np.zeros(1)
        if self.width == 2:
            low, high = self.shapes.T
            return self.shift + high, low * high, low * high * (low - high)
        steps = np.arange(self.width)
        mean = (self.shapes * steps).sum(axis=1)
        away = steps - mean[:, None]
        second = self.shapes * away * away
        return self.shift + mean, second.sum(axis=1), (second * away).sum(axis=1)

    def variances(self) -> Floats:
        """Each row's share of the variance of the total."""
        mean, variance, _ = self.claim_cumulants()
        return self.count * self.q * (variance + (1 - self.q) * mean * mean)

    def power_sums(self, x: Floats, order: int) -> Floats:
        """The sums of count * x^k over each run of equal shifts, a row for each k from 1."""
        sums, alike = np.zeros((order, len(self.runs))), self.count.strides == (0,)
        buffer = np.empty(min(len(self), BLOCK))
        for first in range(0, len(self), BLOCK):
            ratio = x[first : first + BLOCK]
            low, high = self.runs.searchsorted((first + 1, first + len(ratio)))
            starts = np.maximum(self.runs[low - 1 : high] - first, 0)
            part = np.empty((order, len(starts)))
            power = ratio if alike else self.count[first : first + BLOCK] * ratio
            for k in range(order):
                if k:
                    power = np.multiply(power, ratio, out=buffer[: len(ratio)])
                np.add.reduceat(power, starts, out=part[k])
            sums[:, low - 1 : high] += part
        return sums * self.count[0] if alike else sums

    @cached_property
    def moments(self) -> tuple[float, float, float]:
        """The expected number of claims, and the mean and variance of the total."""
        if self.width == 1 and self.highest_q < 0.5 and 32 * len(self.runs) <= len(self):
            expected, squares = self.power_sums(self.q, 2)
            size = self.shift[self.runs].astype(float)
            return float(expected.sum()), inner(expected, size), inner(expected - squares, size**2)
        claims = total = spread = 0.0
        for block in self.blocks():
            mean, variance, _ = block.claim_cumulants()
            expected = block.count * block.q
            claims += float(expected.sum())
            if self.width > 1:
                spread += float((expected * variance).sum())
            expected *= mean
            total += float(expected.sum())
            expected *= mean
            spread += inner(expected, 1 - block.q)
        return claims, total, spread

    @cached_property
    def support(self) -> tuple[int, float]:
        """The smallest and largest possible totals."""
        if self.poisson:
            return 0, math.inf
        low = self.count[self.q == 1] * self.shift[self.q == 1] if self.highest_q == 1 else ()
        if self.width == 1:
            high = inner(self.run_totals[0], self.shift[self.runs].astype(float))
        else:
            high = sum(float((block.count * block.largest).sum()) for block in self.blocks())
        return int(np.sum(low)), int(high)


def select(groups: Sequence[Group], masks: Sequence[Mask]) -> list[Group]:
    """The rows that the masks pick, without any group left empty."""
    return [g if m.all() else g[m] for g, m in zip(groups, masks, strict=True) if m.any()]


def origin(groups: Sequence[Group]) -> int:
    """The sum of all rows' centres."""
    return sum(int((g.count * g.centre).sum()) for g in groups if g.highest_q > 0.5)


def support(groups: Sequence[Group]) -> tuple[int, float]:
    return sum(g.support[0] for g in groups), sum(g.support[1] for g in groups)


def moments(groups: Sequence[Group]) -> tuple[float, float, float]:
    """The expected number of claims, and the mean and variance of the total."""
    claims, mean, variance = (float(sum(g.moments[i] for g in groups)) for i in range(3))
    return claims, mean, variance


def third_cumulant(groups: Sequence[Group]) -> float:
    third = 0.0
    for group in groups:
        mean, second, own = group.claim_cumulants()
        p = 1 - group.q
        terms = own + 3 * p * mean * second + p * (p - group.q) * mean * mean * mean
        third += inner(group.count * group.q, terms)
    return third


def claims_by_size(groups: Sequence[Group]) -> Floats:
    """The expected number of claims of 0, 1, 2, ..."""
    claims = np.zeros(largest_claim(groups) + 1)
    for group in groups:
        expected = group.count * group.q
        if group.shared:
            sums = np.add.reduceat(expected, group.runs)[:, None] * group.shapes
        else:
            sums = np.add.reduceat(expected[:, None] * group.shapes, group.runs)
        np.add.at(claims, group.shift[group.runs, None] + np.arange(group.width), sums)
    return claims


def largest_claim(groups: Sequence[Group]) -> int:
    return max((int(g.shift[-1]) + g.width - 1 for g in groups), default=0)
