"""The total of independent policies, by the cheapest route that proves accurate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from riskrepro.kernels import convolution, log_series
from riskrepro.kernels.chernoff import Profile, profile
from riskrepro.kernels.groups import Group, largest_claim, moments, origin, select, support
from riskrepro.kernels.product import tilt_portfolio
from riskrepro.kernels.tilting import sketch
from riskrepro.kernels.transform import invert
from riskrepro.kernels.window import Window, cut_depth, require_room

# Estimated seconds of convolution: not worth avoiding; worth it for a few awkward policies;
# and the most that is spent when nothing else keeps the promise.
TRIVIAL, CHEAP, PATIENCE = 0.02, 0.3, 120.0
# How much accuracy, as a natural logarithm, may be lost between tilts: at first, and on a retry.
GAPS = (3.0, 0.75)
_ZERO = Window(0, np.ones(1))


def portfolio_profile(groups: Sequence[Group], depth: float | None = None) -> Profile:
    """The profile of the total less its origin."""
    (low, high), centre = support(groups), origin(groups)
    scale = max(math.sqrt(moments(groups)[2]), largest_claim(groups))
    return profile(sketch(groups), scale, low - centre, high - centre, depth)


def total(groups: Sequence[Group], tail: float) -> tuple[Window, float]:
    """The law of the groups' total claims, and the tail probability down to which it holds."""
    groups, step = _reduced(groups)
    if not groups:
        return _ZERO, tail
    low, high = support(groups)
    depth = cut_depth(tail, largest_claim(groups))
    floor = math.exp(-depth - 18)
    if high - low <= 2048 and sum(map(len, groups)) <= 256:
        return convolution.add_groups(_ZERO, groups, 0.0).stretched(step), tail
    outline = portfolio_profile(groups, -math.log(tail))
    low_end, high_end = outline.span(depth)
    points = high_end - low_end + 1
    require_room(points * step)

    def cost(some: Sequence[Group]) -> float:
        return convolution.seconds(some, points, depth)

    best: tuple[Window, float] | None = None
    if sum(map(len, groups)) > 20_000 or cost(groups) > TRIVIAL:
        bulk, after = list(groups), list[Group]()
        for attempt in range(4):
            gap = GAPS[attempt > 0]
            cap = outline.tilts(-math.log(tail), gap)[-1]
            light, heavy = _split(bulk, [log_series.converges(g, cap) for g in bulk])
            budget = CHEAP if attempt == 0 else min(PATIENCE, cost(groups)) / 4
            direct, late = _route(light, heavy, points, lambda g, b=budget: cost(g) <= b, cost)
            if attempt > 1 and not late:
                break
            bulk, after = light + direct, after + late
            if not bulk:
                break
            if late:
                outline = portfolio_profile(bulk, -math.log(tail))
            tilts = outline.tilts(-math.log(tail), gap, cap)
            series = log_series.exact_series(light, tilts[-1])
            window = invert(partial(tilt_portfolio, series, direct), outline, tilts, depth)
            window = convolution.add_groups(window.shifted(origin(bulk)), after, floor)
            reached = window.depth(tail)
            if best is None or reached < best[1]:
                best = window, reached
            if reached == tail or cost(groups) <= 4 * CHEAP:
                break
    if best is None or (best[1] > tail and cost(groups) <= PATIENCE):
        best = convolution.add_groups(_ZERO, groups, floor), tail
    return best[0].stretched(step), best[1]
