"""Chernoff bounds: where a law lives, and which tilts bring each part of it into view."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.tilting import Cumulants

_STEEPEST = 700.0  # beyond this, neighbouring masses differ by more than a float can hold


@dataclass(frozen=True)
class Profile:
    """A cumulant generating function, or an upper bound on one, on a grid of tilts that has 0."""

    theta: Floats
    value: Floats
    mean: Floats
    low: float
    high: float

    def span(self, depth: float, theta: float = 0.0, value: float = 0.0) -> tuple[float, float]:
        """Points outside which each tail of the law tilted by `theta` is below exp(-depth).

        `value` is the function's true value at `theta`.
        """
        away = self.theta - theta
        left, right = away.searchsorted(0.0), away.searchsorted(0.0, "right")
        excess = self.value + (depth - value)
        low = float((excess[:left] / away[:left]).max(initial=self.low))
        high = float((excess[right:] / away[right:]).min(initial=self.high))
        return math.floor(low), math.ceil(high) if high < math.inf else high

    def tilts(self, depth: float, gap: float, cap: float = math.inf) -> list[float]:
        """Few tilts, up to `cap`, that leave no point within exp(-depth) worse off than exp(gap).

        Round-off at x grows with how far a tilt's Chernoff bound there exceeds the best one.
        """
        rate = self.theta * self.mean - self.value
        zero = int(np.searchsorted(self.theta, 0.0))
        chosen = [0.0]
        for side in (np.arange(zero, -1, -1), np.arange(zero, len(rate))):
            side = side[: int(np.searchsorted(np.maximum.accumulate(rate[side]), depth)) + 1]
            theta = self.theta[side]
            covers = self.value[side, None] - theta[:, None] * self.mean[side] + rate[side] <= gap
            np.fill_diagonal(covers, True)
            last = len(side) - 1
            reach = last - covers[:, ::-1].argmax(axis=1)
            at = 0
            while reach[at] < last:
                options = np.flatnonzero(covers[at + 1 :, reach[at]]) + at + 1
                finishing = options[reach[options] == last]
                at = int(finishing[0] if len(finishing) else options.max(initial=at + 1))
                chosen.append(min(float(theta[at]), cap))
        return sorted(set(chosen))


@cache
def _grid(octaves: int, step: float) -> Floats:
    """Zero, and tilts of either sign that rise from 2^-octaves by factors of 2^step."""
    side = np.append(np.exp2(np.arange(-octaves, math.log2(_STEEPEST), step)), _STEEPEST)
    return np.concatenate((-side[::-1], [0.0], side))


def profile(
    cumulants: Cumulants, scale: float, low: float, high: float, depth: float | None = None
) -> Profile:
    """Tabulate `cumulants`. `scale` is about the larger of the standard deviation and a claim.

    With `depth`, the grid is refined until tilts down to exp(-depth) lie about one standard
    deviation apart. Without it the grid is good only for `span`.
    """
    theta = _grid(math.ceil(math.log2(max(scale, 1))), 1.0 if depth else 0.5)
    with np.errstate(over="ignore", invalid="ignore"):
        value, mean = cumulants(theta)
        for _ in range(16 if depth else 0):
            assert depth is not None
            rate = theta * mean - value
            rate[~np.isfinite(rate)] = np.inf
            inner = np.minimum(rate[:-1], rate[1:])
            widths = np.diff(theta)
            # The square of the distance between neighbouring tilts, in standard deviations.
            apart = np.fmin(widths * np.diff(mean), 1e9)
            allowed = np.where(inner < depth, 2.0, inner)
            coarse = np.flatnonzero((apart > allowed) & (inner < (depth**0.5 + 8) ** 2))
            if not len(coarse):
                break
            pieces = np.clip(np.ceil(np.sqrt(2 * apart[coarse] / allowed[coarse])), 2, 8)
            added = np.concatenate(
                [
                    theta[i] + widths[i] / n * np.arange(1, n)
                    for i, n in zip(coarse, pieces, strict=True)
                ]
            )
            more_value, more_mean = cumulants(added)
            theta, order = np.unique(np.concatenate((theta, added)), return_index=True)
            value = np.concatenate((value, more_value))[order]
            mean = np.concatenate((mean, more_mean))[order]
        finite = np.isfinite(value + theta * mean)
    return Profile(theta[finite], value[finite], mean[finite], low, high)
