"""The total of independent policies, by the cheapest route that proves accurate."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from riskrepro.kernels import convolution, costs, cumulant_series, log_series
from riskrepro.kernels.arrays import Mask, inner
from riskrepro.kernels.chernoff import Profile, profile
from riskrepro.kernels.groups import Group, largest_claim, moments, origin, select, support
from riskrepro.kernels.product import tilt_portfolio
from riskrepro.kernels.tilting import log_mixture, sketch
from riskrepro.kernels.transform import gaps, invert
from riskrepro.kernels.window import Window, cut_depth, negligible, require_room

_ZERO = Window(0, np.ones(1))


def portfolio_profile(groups: Sequence[Group], depth: float | None = None) -> Profile:
    """The profile of the total less its origin."""
    (low, high), centre = support(groups), origin(groups)
    scale = max(math.sqrt(moments(groups)[2]), largest_claim(groups))
    return profile(sketch(groups), scale, low - centre, high - centre, depth)


def total(groups: Sequence[Group], tail: float) -> tuple[Window, float]:
    """The law of the groups' total claims, and the tail probability down to which it holds."""
    groups, step = _reduced(groups)
    (low, high), (claims, mean, _) = support(groups), moments(groups)
    require_room(1, mean * step)
    rows = sum(map(len, groups))
    if high - low <= costs.SMALL_POINTS and rows <= costs.SMALL_ROWS:
        return convolution.add_groups(_ZERO, groups, 0.0).stretched(step), tail
    depth = cut_depth(tail, largest_claim(groups))
    outline = portfolio_profile(groups, -math.log(tail))
    first, last = outline.span(depth)
    points = last - first + 1
    require_room(points * step)
    # Estimating the cost of convolving takes a while itself, if there are very many rows.
    cost = cache(lambda: convolution.seconds(groups, points, depth))
    best: tuple[Window, float] | None = None
    if rows > costs.MANY_ROWS or cost() > costs.transform_seconds(points, claims):
        for window in _attempts(groups, outline, tail, points, cost):
            reached = window.depth(tail)
            if best is None or reached < best[1]:
                best = window, reached
            if reached == tail or cost() <= costs.NO_RETRY:
                break
    if best is None or (best[1] > tail and cost() <= costs.PATIENCE):
        best = convolution.add_groups(_ZERO, groups, negligible(depth)), tail
    return best[0].stretched(step), best[1]


def _attempts(
    groups: Sequence[Group], outline: Profile, tail: float, points: float, cost: Callable[[], float]
) -> Iterator[Window]:
    """The law by transforms, each time with closer tilts or with more rows convolved afterwards."""
    depth = cut_depth(tail, largest_claim(groups))
    bulk, after = list(groups), list[Group]()
    claims, _, variance = moments(groups)
    first_gap, retry_gap = gaps(claims, even=largest_claim(groups) ** 2 < variance / 16)
    for attempt in range(4):
        gap = retry_gap if attempt else first_gap
        tilts = outline.tilts(-math.log(tail), gap)
        small, large = _small(bulk, cumulant_series.needed_radius(bulk, tilts))
        light, heavy = _split(large, [log_series.converges(g, tilts[-1]) for g in large])
        spare = min(costs.PATIENCE, cost()) / 4 if attempt else costs.AWKWARD
        direct, late = _route(light + small, heavy, tilts, points, spare, depth)
        bulk, after = light + small + direct, after + late
        if not bulk or (attempt > 1 and not late):
            return
        if late:
            outline = portfolio_profile(bulk, -math.log(tail))
            tilts = outline.tilts(-math.log(tail), gap, cap=tilts[-1])
        series = log_series.exact_series(light, tilts[-1])
        radius = cumulant_series.needed_radius(bulk, tilts)
        small, others = _small(small, radius)
        expansion = cumulant_series.expanded(small, radius) if small else None
        window = invert(
            partial(tilt_portfolio, series, expansion, direct + others), outline, tilts, depth
        )
        yield convolution.add_groups(window.shifted(origin(bulk)), after, negligible(depth))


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


def _small(groups: list[Group], radius: float) -> tuple[list[Group], list[Group]]:
    """The rows to sum by their cumulants, if there are enough of them, and the others."""
    masks = cumulant_series.worthwhile(groups, radius)
    return _split(groups, masks) if masks else ([], groups)


def _doubt(groups: Sequence[Group], theta: float) -> float:
    """About the variance of the number of claims under a tilt, from a sample of the rows."""
    doubt = 0.0
    for group in groups:
        some = group[:: len(group) // 1000 + 1]
        _, p, q = log_mixture(some.q, np.zeros(1), theta * some.claim_cumulants()[0])
        doubt += inner(some.count, p * q) * len(group) / len(some)
    return doubt


def _route(
    light: list[Group],
    heavy: list[Group],
    tilts: list[float],
    points: float,
    spare: float,
    depth: float,
) -> tuple[list[Group], list[Group]]:
    """Which `heavy` rows to multiply into the transform, and which to convolve in afterwards."""
    if not heavy:
        return [], []
    smooth = all(_doubt(light + heavy, tilts[end]) >= costs.SMOOTH_DOUBT for end in (0, -1))
    frequencies = costs.SMOOTH_FREQUENCIES if smooth else points / 2
    multiplying = costs.ROW_AT_FREQUENCY * sum(map(len, heavy)) * frequencies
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
