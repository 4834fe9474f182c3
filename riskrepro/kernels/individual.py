"""The total of independent policies, by the cheapest route that proves accurate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from riskrepro.kernels import convolution, log_series
from riskrepro.kernels.arrays import Mask
from riskrepro.kernels.chernoff import Profile, profile
from riskrepro.kernels.groups import Group, largest_claim, moments, origin, select, support
from riskrepro.kernels.product import tilt_portfolio
from riskrepro.kernels.tilting import sketch
from riskrepro.kernels.transform import GAPS, invert, transform_seconds
from riskrepro.kernels.window import PATIENCE, Window, cut_depth, require_room

CHEAP = 0.3  # estimated seconds of convolution that a few awkward policies are worth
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
    require_room(1, moments(groups)[1] * step)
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
    if sum(map(len, groups)) > 20_000 or cost(groups) > transform_seconds(
        points, moments(groups)[0]
    ):
        bulk, after = list(groups), list[Group]()
        for attempt in range(4):
            gap = GAPS[attempt > 0]
            cap = outline.tilts(-math.log(tail), gap)[-1]
            light, heavy = _split(bulk, [log_series.converges(g, cap) for g in bulk])
            budget = CHEAP if attempt == 0 else min(PATIENCE, cost(groups)) / 4
            direct, late = _route(light, heavy, points, budget, depth)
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


def _reduced(groups: Sequence[Group]) -> tuple[Sequence[Group], int]:
    """The groups on the coarsest lattice that holds their fixed amounts, and its step."""
    if any(g.width > 1 for g in groups):
        return groups, 1
    step = math.gcd(*(int(np.gcd.reduce(g.shift[g.runs])) for g in groups))
    if step <= 1:
        return groups, 1
    return [replace(g, shift=g.shift // step) for g in groups], step


def _split(groups: Sequence[Group], masks: Sequence[Mask]) -> tuple[list[Group], list[Group]]:
    return select(groups, masks), select(groups, [~mask for mask in masks])


def _route(
    light: list[Group], heavy: list[Group], points: float, spare: float, depth: float
) -> tuple[list[Group], list[Group]]:
    """Which `heavy` rows to multiply into the transform, and which to convolve in afterwards."""
    if not heavy:
        return [], []
    # With many claims the transform dies out within a few frequencies.
    frequencies = 60 if moments(light + heavy)[0] >= 100 else points / 2
    multiplying = 5e-8 * sum(map(len, heavy)) * frequencies
    if convolution.seconds(heavy, points, depth) <= max(spare, multiplying):
        return [], heavy
    # A claim that dwarfs the spread of all smaller ones gives the tilted laws several humps.
    largest = np.concatenate([g.largest for g in heavy])
    variances = np.concatenate([g.variances() for g in heavy])
    order = np.argsort(largest, kind="stable")
    smaller = moments(light)[2] + np.cumsum(variances[order]) - variances[order]
    ordinary = largest[order][largest[order] <= 2 * np.sqrt(smaller)].max(initial=0)
    direct, late = _split(heavy, [g.largest <= ordinary for g in heavy])
    return (direct, late) if convolution.seconds(late, points, depth) <= 10 * spare else (heavy, [])
