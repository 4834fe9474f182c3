"""ln E exp(s S) of many small policies, as a Taylor series in s.

A large portfolio's transform matters only near s = 0, where this series converges whatever the
claim probabilities are. So its policies are summed once, and not at each tilt and frequency. If
their amounts are multiples of one step, the transform repeats itself, and so does the series.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import costs
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, Mask
from riskrepro.kernels.groups import Group, moments, select

_WIDEST = 8  # points in a claim law
_REACH = 0.5  # the most that |s| times a claim may be
_ROWS = 2**12  # at a time


@dataclass(frozen=True)
class Expansion:
    """For |s| <= radius, the sum of coefficients[j] (s / radius)^j, of the total less its origin.

    `moved` is what the first coefficient would be if none of its terms cancelled. All claims are
    multiples of `step`.
    """

    groups: Sequence[Group]
    radius: float
    coefficients: Floats
    moved: float
    step: int

    def value(self, theta: float) -> tuple[float, float]:
        """The cumulant function at `theta`, and its error."""
        value = float(np.polyval(self.coefficients[::-1], theta / self.radius))
        return value, 2 * ROUNDOFF * (self.moved * abs(theta) / self.radius + abs(value))

    def log_transform(self, theta: float, k: Ints, n: int) -> tuple[Complexes, Floats] | None:
        """ln of the tilted law's transform, and its errors; None if a frequency is out of reach."""
        turns = (k * (self.step % n) + n // 2) % n - n // 2
        away = turns * (2 * math.pi / n / self.step / self.radius)
        if math.hypot(theta / self.radius, np.abs(away).max()) > 1:
            return None
        about = self.coefficients.tolist()
        # Horner's scheme moves the origin to theta, so that the value there drops out exactly.
        for first in range(len(about) - 1):
            for j in range(len(about) - 2, first - 1, -1):
                about[j] += theta / self.radius * about[j + 1]
        logarithm = np.asarray(np.polyval([*about[:0:-1], 0.0], -1j * away), dtype=complex)
        return logarithm, 2 * ROUNDOFF * (self.moved * np.abs(away) + np.abs(logarithm.real))


def needed_radius(groups: Sequence[Group], tilts: Sequence[float]) -> float:
    """How far from 0 the transform of a smooth total matters under these tilts."""
    spread = math.sqrt(moments(groups)[2])
    return math.hypot(max(map(abs, tilts)), 13 / spread) if spread else math.inf


def worthwhile(groups: Sequence[Group], radius: float) -> list[Mask] | None:
    """The rows to expand: likely claims, small enough for `radius`. None if there are few."""
    least = [costs.EXPANDED_Q[group.width > 1] for group in groups]
    if all(group.highest_q <= q for group, q in zip(groups, least, strict=True)):
        return None
    masks = [
        (g.q > q) & (g.shift + (g.width - 1) <= _REACH / radius) & (g.width <= _WIDEST)
        for g, q in zip(groups, least, strict=True)
    ]
    if sum(map(np.count_nonzero, masks)) < costs.EXPANDED_ROWS:
        return None
    # A few odd amounts among round ones would not damp the repeats, so they are left out.
    steps, rows = np.unique(
        np.concatenate([*map(_steps, select(groups, masks))]), return_counts=True
    )
    order = np.argsort(-rows)
    most = rows[order].cumsum().searchsorted(max(rows.sum() - costs.EXPANDED_ROWS, rows.sum() / 2))
    step = np.gcd.reduce(steps[order[: most + 1]]) or 1
    return [mask & (_steps(g) % step == 0) for g, mask in zip(groups, masks, strict=True)]


def _steps(group: Group) -> Ints:
    """A step of which each row's claim is a multiple: the amount itself, if that is fixed."""
    return np.where(group.shapes[:, 0] == 1, group.shift, 1)


def expanded(groups: Sequence[Group], radius: float) -> Expansion:
    """The series of rows that are `worthwhile`, to machine precision."""
    size = moments(groups)[2] * radius**2
    sums, moved = [], 0.0
    for block in (block for group in groups for block in group.blocks(_ROWS)):
        # Cauchy's estimate on the circle where |s| times the largest claim is 2.
        ratio = radius * max(int(block.shift[-1]) + block.width - 1, 1) / 2
        order = 1 + math.ceil(math.log(1e-15 / max(size, 1)) / math.log(ratio))
        terms = _logarithm(_moment_terms(block, radius, order))
        terms *= block.count
        sums.append(terms.sum(axis=1))
        moved += float(np.abs(terms[1]).sum())
    orders = range(max(map(len, sums)))
    coefficients = [math.fsum(part[j] for part in sums if j < len(part)) for j in orders]
    step = math.gcd(*(int(np.gcd.reduce(_steps(group))) for group in groups)) or 1
    return Expansion(groups, radius, np.array(coefficients), moved, step)


def _moment_terms(group: Group, radius: float, order: int) -> Floats:
    """E (radius X)^j / j! for each row's claim X less its centre, with 0 for j = 0."""
    centre = group.centre
    outcomes = [
        (group.shift - centre + j, group.q * group.shapes[:, j]) for j in range(group.width)
    ]
    terms = np.zeros((order + 1, len(group)))
    for value, power in [*outcomes, (-centre, 1 - group.q)]:
        if value.any():
            scaled = radius * value
            for j in range(1, order + 1):
                power *= scaled
                terms[j] += power
    terms[1:] /= np.cumprod(np.arange(1.0, order + 1))[:, None]
    return terms


def _logarithm(terms: Floats) -> Floats:
    """The coefficients of ln(1 + series), for each column's series."""
    slopes = np.zeros_like(terms)
    for j in range(1, len(terms)):
        slopes[j] = j * terms[j] - np.einsum("ir,ir->r", slopes[1:j], terms[j - 1 : 0 : -1])
    slopes[1:] /= np.arange(1, len(terms))[:, None]
    return slopes
