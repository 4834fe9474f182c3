"""Scenarios whose totals overlap make a batch, which takes the cheaper of two routes.

It is mixed as transforms and inverted once or, if that is dearer or proves inaccurate, computed a
scenario at a time as independent policies.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.kernels import costs
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.kernels.chernoff import Profile
from riskrepro.kernels.dependence import prices
from riskrepro.kernels.dependence.outline import Outline
from riskrepro.kernels.dependence.pools import Given, Pool
from riskrepro.kernels.transform import NEGLIGIBLE
from riskrepro.kernels.window import require_room

_GAPS = 5.0, 1.0  # ln of the round-off that tilts may let grow: at first, and on a retry


@dataclass(frozen=True)
class Batch:
    """Scenarios whose own tails matter down to exp(-depth). Without `tilts` they go one by one."""

    members: Ints
    weight: float
    profile: Profile
    depth: float
    tilts: Sequence[float] = ()
    floor: float = 0.0  # ln of what may be left out of a transform
    seconds: float = 0.0

    @property
    def span(self) -> tuple[int, int]:
        low, high = self.profile.span(self.depth)
        return int(low), int(high)


def span(batches: Sequence[Batch]) -> tuple[int, int]:
    lows, highs = zip(*(batch.span for batch in batches), strict=True)
    return min(lows), max(highs)


@dataclass(frozen=True)
class Router:
    """Lays out a total of `pools` in the scenarios `values`, which is to hold down to `tail`."""

    pools: Sequence[Pool]
    values: Floats
    outline: Outline
    tail: float

    def batches(self, depth: float) -> list[Batch]:
        """They leave off about exp(-depth) of the probability."""
        cells, batches = sum(len(pool.levels) + len(pool.shift) for pool in self.pools), []
        for members in _overlapping(self.outline, cells):
            weight = float(self.outline.weights[members].sum())
            if (own := depth + math.log(weight)) > 0:
                batches.append(Batch(members, weight, self.outline.profile(members), own + 2))
        start, end = span(batches)
        require_room(end - start + 1, end)
        # 1 - q cannot hold the digits of a tiny chance of no claim, but the transforms can.
        delicate = any(((p.levels.q > 1 - 1e-6) & (p.levels.q < 1)).any() for p in self.pools)
        patience, chosen = delicate * costs.PATIENCE / len(batches), []
        for alone, together in (self._routes(batch, _GAPS[0]) for batch in batches):
            cheap = alone.seconds <= max(together.seconds, prices.TRIFLE)
            chosen.append(alone if cheap and together.seconds > patience else together)
        return chosen

    def retried(self, batch: Batch) -> Batch:
        """By the other route or, if that is too slow, by the same with closer tilts."""
        alone, together = self._routes(batch, _GAPS[1])
        other, same = (alone, together) if batch.tilts else (together, alone)
        return other if other.seconds <= costs.PATIENCE / 4 else same

    def _routes(self, batch: Batch, gap: float) -> tuple[Batch, Batch]:
        """The batch a scenario at a time, and by transforms."""
        members, profile, points = batch.members, batch.profile, batch.span[1] - batch.span[0] + 1
        tilts, growth = self.outline.tilts(profile, batch.weight, batch.depth, self.tail, gap)
        floor = min(max(math.log(1e-12) - growth, NEGLIGIBLE), -8.0)
        alone = prices.alone(self.pools, self.outline.surprises[members], points)
        ends = [Given(pool, self.values[members[[0, -1]]]) for pool in self.pools]
        together = prices.together(ends, len(members), profile, tilts, points, floor)
        return (
            replace(batch, tilts=(), seconds=alone),
            replace(batch, tilts=tilts, floor=floor, seconds=together),
        )


def _overlapping(shape: Outline, cells: int) -> Iterator[Ints]:
    """Runs of scenarios that together are not much wider than the narrowest, and fit in memory.

    Those with so few claims that every frequency matters are kept apart from the others, and so
    are any whose numbers of claims differ much, as they can in the window of a jumbo policy.
    """
    lows, highs = (ends.tolist() for ends in shape.spans(np.full(len(shape.mean), 40.0)))
    smoothness = np.log(np.maximum(shape.surprises / prices.SMOOTH, 1e-9)).tolist()
    lumpy = [
        s < 0 and high - low > 2**12 for s, low, high in zip(smoothness, lows, highs, strict=True)
    ]
    first, low, high, narrowest = 0, math.inf, -math.inf, math.inf
    for i, (left, right) in enumerate(zip(lows, highs, strict=True)):
        low, high, narrowest = min(low, left), max(high, right), min(narrowest, right - left)
        full = (i - first) * (4 * cells + lumpy[i] * (high - low)) > 2**25 and i - first >= 4
        unlike = lumpy[i] != lumpy[first] or smoothness[i] > max(smoothness[first], 0) + 2.5
        if full or unlike or high - low > prices.BATCH_WIDTH * narrowest + 256:
            yield np.arange(first, i)
            first, low, high, narrowest = i, left, right, right - left
    yield np.arange(first, len(lows))
