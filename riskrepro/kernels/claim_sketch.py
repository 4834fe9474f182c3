"""A claim law on few points: enough to find a random sum's window and to choose its route."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats, inner
from riskrepro.kernels.costs import SKETCHED_SIZES
from riskrepro.kernels.window import Window

_OUT_OF_VIEW = 11.0  # ln of a Chernoff bound over the probability, at which nine digits are lost


@dataclass(frozen=True)
class ClaimSketch:
    """Ascending points, and the logarithms of their masses."""

    points: Floats
    logarithms: Floats

    def cumulants(self, theta: Floats) -> tuple[Floats, Floats]:
        """ln E exp(theta X), and the tilted mean."""
        terms = self.points[:, None] * theta + self.logarithms[:, None]
        top = terms.max(axis=0)
        weights = np.exp(np.maximum(terms - top, -700))
        total = weights.sum(axis=0)
        return np.log(total) + top, self.points @ weights / total

    def is_heavy(self, claims: float, tail: float) -> bool:
        """Whether one of so many claims can decide the total, where no tilt brings it into view."""
        beyond = np.logaddexp.accumulate(self.logarithms[::-1])[::-1]
        theta = np.exp2(np.arange(-2, 24, 0.5)) / self.points[-1]
        chernoff = (self.cumulants(theta)[0] - self.points[:, None] * theta).min(axis=1)
        spread = math.sqrt(claims * inner(np.exp(self.logarithms), self.points**2))
        matters = (self.points > 3 * spread) & (beyond > math.log(tail / claims))
        return bool(np.any((chernoff - beyond)[matters] > _OUT_OF_VIEW))


def sketched(claim: Window) -> ClaimSketch:
    """A long law is shared between points a 64th of their distance from the nearer end apart.

    That keeps its mean and can only raise its cumulant function, so Chernoff's bounds still hold.
    """
    masses = claim.masses
    points = np.arange(len(masses), dtype=float)
    if np.count_nonzero(masses) > SKETCHED_SIZES:
        last = points[-1]
        half = np.floor(np.exp(np.arange(0, math.log(last / 2), 1 / 64)))
        grid = np.unique(np.r_[0, half, last - half, last])
        starts, widths = grid.astype(np.int64), np.diff(grid, append=last + 1)
        share = (points - np.repeat(grid, widths.astype(np.int64))) * masses
        up = np.add.reduceat(share, starts) / widths
        points, masses = grid, np.add.reduceat(masses, starts) - up + np.roll(up, 1)
    used = masses > 0
    return ClaimSketch(points[used] + claim.start, np.log(masses[used]))
