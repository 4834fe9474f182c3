"""Three ways to E[X; S = v] and E[X; S > v], for the claim X of a policy in the total S.

Each needs the law of S without that policy. Dividing it out as a series suits many small chances,
dividing transforms suits a smooth total, and convolving all others back in always works, slowly.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels import convolution, fourier
from riskrepro.kernels.arrays import BLOCK, ROUNDOFF, Floats, Ints, sum_from_right
from riskrepro.kernels.dependence import waves
from riskrepro.kernels.groups import Group
from riskrepro.kernels.window import Window

_MOST_TERMS = 48


@dataclass(frozen=True)
class Around:
    """A total's law, seen from `point`. Up to `cut` of the probability lies outside the window."""

    window: Window
    point: int
    cut: float = 0.0

    @cached_property
    def errors(self) -> Floats:
        own = self.window.errors
        return 1e-14 * self.window.masses + (0 if own is None else own)

    @cached_property
    def _table(self) -> Floats:
        table = np.zeros((4, len(self.errors) + 2))
        for row, values in ((0, self.window.masses), (2, self.errors)):
            table[row, 1:-1], table[row + 1, :-2] = values, sum_from_right(values)
        return table

    def short_by(self, y: Ints) -> Floats:
        """P(S + y = point), P(S + y > point), and their errors."""
        return self._table.take(self.point - self.window.start + 1 - y, axis=1, mode="clip")


@dataclass(frozen=True)
class Estimate:
    """The two expectations for one policy of each row. Without `errors`, all have nine digits."""

    values: Floats
    errors: Floats | None = None

    def improve(self, rows: Ints, other: Estimate) -> None:
        """Take those of `other`'s values for `rows` that are more accurate."""
        assert self.errors is not None
        assert other.errors is not None
        better = other.errors < self.errors[:, rows]
        self.values[:, rows] = np.where(better, other.values, self.values[:, rows])
        self.errors[:, rows] = np.where(better, other.errors, self.errors[:, rows])

    def plus(self, weight: float, other: Estimate) -> Estimate:
        errors = self.errors
        if other.errors is not None:
            errors = weight * other.errors + (0 if errors is None else errors)
        return Estimate(self.values + weight * other.values, errors)


def by_series(around: Around, rows: Group) -> Estimate:
    """The rows that the series does not suit get an infinite error."""
    # Powers of a long claim law cost more than dividing its few policies out one by one.
    short = rows.width <= (64 if not rows.shared else 10**6 if len(rows) > 64 else 256)
    if short and rows.shared and 0 < rows.highest_q <= 1 / 16:
        return _series(around, rows)
    values, errors = np.zeros((2, len(rows))), np.tile(np.where(rows.q > 0, np.inf, 0), (2, 1))
    # The few rows with high odds need many terms, which the others are spared.
    for low, high in itertools.pairwise((0, 1 / 256, 1 / 48, 1 / 12, 1 / 3) * short):
        tier = np.flatnonzero((rows.q > low) & (rows.q <= high))
        for some in np.array_split(tier, len(tier) // (BLOCK // 4) + 1) if len(tier) else ():
            found = _series(around, rows[some])
            for event in range(2):
                values[event, some] = found.values[event]
                errors[event, some] = 0 if found.errors is None else found.errors[event]
    return Estimate(values, errors if errors.any() else None)


def _series(around: Around, rows: Group) -> Estimate:
    """With r = q/p and Y the sum of k claims, the sum of -(-r)^k E[Y; S + Y in the event] / k."""
    highest, shift, kind = rows.highest_q / (1 - rows.highest_q), rows.shift, None
    if rows.shared and rows.width == 1 and (top := int(shift.max())) < len(rows):
        shift, kind = np.arange(top + 1), shift
    elif rows.shared:
        shift, kind = np.unique(shift, return_inverse=True)
    terms, error, power = list[Floats](), np.zeros((2, len(shift))), np.ones((1, 1))
    for k in range(1, _MOST_TERMS + 1):
        power = waves.convolved(power, rows.shapes)
        term, step = np.zeros((4, len(shift))), max(1, BLOCK // 4 // len(shift))
        for first in range(0, power.shape[1], step):
            chances = power.T[first : first + step]
            y = k * shift + np.arange(first, first + len(chances))[:, None]
            found = around.short_by(y)
            found *= y * chances
            term += found.sum(axis=1) if len(y) > 1 else found[:, 0]
        term /= k
        size = highest ** (k - 1) * term
        error += size[2:]
        # What is left of the series never exceeds its next term.
        if terms and (k == _MOST_TERMS or np.all(size[:2] <= 3e-10 * terms[0] + 1e-200)):
            error += size[:2]
            break
        terms.append(term[:2])
    least = terms[0] - (highest * terms[1] if len(terms) > 1 else 0)
    errors = None if np.all(error <= 1e-9 * least) else np.empty((2, len(rows)))
    values = np.empty((2, len(rows)))
    for first in range(0, len(rows), BLOCK // 2):
        part = slice(first, first + BLOCK // 2)
        odds, total = rows.q[part] / (1 - rows.q[part]), values[:, part]
        total[:] = 0
        for term in reversed(terms):
            own = term[:, part] if kind is None else term.take(kind[part], axis=1, mode="clip")
            np.subtract(own, total, out=total)
            total *= odds
        if errors is not None:
            errors[:, part] = error[:, part if kind is None else kind[part]] * odds
    return Estimate(values, errors)


class Division:
    """The transform of the total of `groups`, tilted so that its mean is the point."""

    def __init__(self, around: Around, groups: Sequence[Group]) -> None:
        masses = around.window.masses
        away = np.arange(len(masses)) + (around.window.start - around.point)
        self.theta = theta = _saddle(masses, away)
        self.n = n = fourier.fast_length(len(masses))
        surprises = np.zeros(size := min(n, max(int(g.largest.max()) + 1 for g in groups)))
        for group in groups:
            log_gain, shapes = waves.tilted(group.shift, group.shapes, theta)
            _, q, p = waves.tilted_chances(group.q, 1 - group.q, log_gain)
            surprises += waves.spread(group.count * q * p, group.shift, shapes, size)
            # A claim's own spread damps the transform too, even if the claim is certain.
            neighbours = (shapes[:, 1:] * shapes[:, :-1]).sum(axis=1)
            surprises[1 % size] += float((group.count * q * q * neighbours).sum())
        self.k = k = waves.alive(surprises, n, -40.0)[0]
        tilt = np.exp(np.minimum(theta * away, 600))
        # What was cut off the window counts as noise at its ends.
        edge = max(theta * away[0], theta * away[-1])
        self.noise = float((around.errors * tilt).sum()) + math.exp(
            min(math.log(around.cut) + edge, 600)
        )
        self.spectrum = np.fft.rfft(masses * tilt, n)[k]
        # Tilted to the left, it is the totals up to the point that are summed, as the complement.
        side = (away > 0) if theta >= 0 else (away <= 0)
        events = np.stack([away == 0, side * np.exp(-np.abs(theta * away))])
        self.events = np.conj(np.fft.rfft(events, n)[:, k]) * (
            np.where((k == 0) | (2 * k == n), 1, 2) / n
        )

    def __call__(self, rows: Group) -> Estimate:
        found = np.hstack(
            [self._block(block) for block in rows.blocks(max(1, BLOCK // len(self.k)))]
        )
        return Estimate(found[:2], found[2:])

    def _block(self, rows: Group) -> Floats:
        log_gain, shapes = waves.tilted(rows.shift, rows.shapes, self.theta)
        _, q, _ = waves.tilted_chances(rows.q, 1 - rows.q, log_gain)
        wave = waves.waves(rows.shift, shapes, self.k, self.n)[0]
        sizes, weighted = rows.shift.astype(float), wave
        if rows.width > 1:
            biased = shapes * (rows.shift[:, None] + np.arange(rows.width))
            sizes = np.maximum(biased.sum(axis=1), 1e-300)
            weighted = waves.waves(rows.shift, biased / sizes[:, None], self.k, self.n)[0]
        divisor = 1 + q[:, None] * wave
        inverse = 1 / np.maximum(np.abs(divisor), 1e-30)
        ratio = (1 + weighted) * np.conj(divisor) * inverse**2
        values = np.einsum("rk,ek->er", ratio, self.events * self.spectrum).real * (q * sizes)
        errors = np.einsum("rk,ek->er", inverse, np.abs(self.events)) * (q * sizes * self.noise)
        if self.theta < 0:
            values[1] = rows.q * rows.claim_cumulants()[0] - values[1]
        return np.vstack([values, errors + 8 * ROUNDOFF * np.abs(values)])


def _saddle(masses: Floats, away: Ints) -> float:
    """The tilt that brings the mean of `away` nearest to 0, short of overflow."""
    starts = np.arange(0, len(masses), len(masses) // 2048 + 1)
    with np.errstate(divide="ignore"):
        logs = np.log(np.add.reduceat(masses, starts))
    most = 500 / max(-int(away[0]), int(away[-1]), 10)
    low, high, x = -most, most, away[starts]
    for _ in range(16):
        terms = logs + (middle := (low + high) / 2) * x
        low, high = (low, middle) if np.exp(terms - terms.max()) @ x > 0 else (middle, high)
    return middle


def by_convolution(rest: Around, rows: Sequence[Group], floor: float) -> Iterator[Estimate]:
    """For each of the single `rows`, given the total of all others, by adding in half at a time."""

    def joined(groups: Sequence[Group]) -> Around:
        return Around(convolution.add_groups(rest.window, groups, floor), rest.point)

    if len(rows) > 1:
        half = len(rows) // 2
        yield from by_convolution(joined(rows[half:]), rows[:half], floor)
        yield from by_convolution(joined(rows[:half]), rows[half:], floor)
        return
    (row,) = rows
    others = joined([Group(row.q, row.count - 1, row.shift, row.shapes)] * int(row.count[0] > 1))
    y = row.shift[0] + np.arange(row.width)
    found = (others.short_by(y) * (row.q[0] * y * row.shapes[0])).sum(axis=1, keepdims=True)
    yield Estimate(found[:2], found[2:])
