"""Exponential tilts: the law whose masses are proportional to f(x) exp(theta x)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, matmul
from riskrepro.kernels.groups import Group

# From an array of tilts to the cumulant generating function and its slope, the tilted mean.
Cumulants = Callable[[Floats], tuple[Floats, Floats]]

_ROWS = 2**11  # at a time, each for every tilt


def shape_cumulants(shapes: Floats, theta: Floats) -> tuple[Floats, Floats]:
    """ln E exp(theta J) and the tilted mean of J, a row for each shape and a column per tilt."""
    width = shapes.shape[1]
    steps = np.arange(width, dtype=float)
    if width > 256:
        used = shapes.any(axis=0)
        steps, shapes = steps[used], shapes[:, used]
    top = np.maximum(theta, 0) * (width - 1)
    total = moment = np.zeros((len(shapes), len(theta)))
    for first in range(0, len(steps), 2048):
        part, some = shapes[:, first : first + 2048], steps[first : first + 2048]
        weights = np.exp(np.maximum(some[:, None] * theta - top, -705.0))
        total, moment = total + matmul(part, weights), moment + matmul(part * some, weights)
    return np.log(total) + top, moment / total


def tilt_shapes(shapes: Floats, theta: float) -> tuple[Floats, Floats]:
    """ln E exp(theta J), accurate also when it is tiny, and the tilted shapes."""
    width = shapes.shape[1]
    if width == 1 or theta == 0:
        return np.zeros(len(shapes)), shapes
    exponents = theta * np.arange(width)
    if abs(exponents[-1]) < 600:
        tilted = shapes * np.exp(exponents)
        total = tilted.sum(axis=1)
        excess = (shapes * np.expm1(exponents)).sum(axis=1)
        log_total = np.where(total > 0.5, np.log1p(np.maximum(excess, -0.6)), np.log(total))
        return log_total, tilted / total[:, None]
    with np.errstate(divide="ignore"):
        logs = np.log(shapes) + exponents
    top = logs.max(axis=1)
    tilted = np.exp(logs - top[:, None])
    total = tilted.sum(axis=1)
    return top + np.log(total), tilted / total[:, None]


def log_mixture(q: Floats, none: Floats, claim: Floats) -> tuple[Floats, Floats, Floats]:
    """ln((1-q) e^none + q e^claim), and the shares of its two terms."""
    with np.errstate(all="ignore"):
        log_none, log_claim = np.log1p(-q) + none, np.log(q) + claim
        excess = (1 - q) * np.expm1(none) + q * np.expm1(claim)
        total = np.where(np.abs(excess) < 0.5, np.log1p(excess), np.logaddexp(log_none, log_claim))
        # Dividing, where nothing overflows, spares the shares the round-off of ln q.
        tame = (np.abs(none) < 300) & (np.abs(claim) < 300)
        return (
            total,
            np.where(tame, (1 - q) * np.exp(none - total), np.exp(log_none - total)),
            np.where(tame, q * np.exp(claim - total), np.exp(log_claim - total)),
        )


def sketch(groups: Sequence[Group]) -> Cumulants:
    """A close upper bound on the cumulant generating function of the total less its origin.

    Similar rows are pooled into one with their mean q, and large amounts are shared between
    points of a coarse grid. By Jensen's inequality both can only raise the function.
    """
    parts = [
        (block, step[first : first + len(block)])
        for pooled, step in map(_pooled, groups)
        for first, block in zip(range(0, len(pooled), _ROWS), pooled.blocks(_ROWS), strict=True)
    ]

    def cumulants(theta: Floats) -> tuple[Floats, Floats]:
        value, slope = np.zeros(len(theta)), np.zeros(len(theta))
        for block, step in parts:
            size: Floats = block.shift[:, None].astype(float)
            with np.errstate(divide="ignore"):
                log_odds = np.log(block.q / (1 - block.q))[:, None]
            exponent = size * theta
            if block.width == 2:
                reach = step[:, None] * theta
                with np.errstate(divide="ignore"):
                    low, high = np.log(block.shapes[:, :1]), np.log(block.shapes[:, 1:]) + reach
                log_shape = np.logaddexp(low, high)
                exponent, size = (
                    exponent + log_shape,
                    size + step[:, None] * np.exp(high - log_shape),
                )
            elif block.width > 2:
                log_shape, mean = shape_cumulants(block.shapes, theta)
                exponent, size = exponent + log_shape, size + mean
            tilted = log_odds + exponent
            lesser = np.exp(-np.minimum(np.abs(tilted), 700.0))
            with np.errstate(divide="ignore"):
                greater = np.maximum(
                    np.log(block.q)[:, None] + exponent, np.log1p(-block.q)[:, None]
                )
            chance = np.where(tilted > 0, 1.0, lesser) / (1 + lesser)
            if block.highest_q > 0.5:
                centre = block.centre[:, None]
                greater, size = greater - centre * theta, chance * size - centre
            else:
                size = chance * size
            value += block.count @ (greater + np.log1p(lesser))
            slope += block.count @ size
        return value, slope

    return cumulants


def _pooled(group: Group) -> tuple[Group, Floats]:
    """Fewer rows, and for each the distance between the two points of its shape."""
    if len(group) <= 64 or (group.width > 2 and not group.shared):
        return group, np.ones(len(group))
    if group.highest_q <= 1 / 16 and len(group.runs) * 16 <= len(group):
        higher = None if group.shared else group.power_sums(group.q * group.shapes[:, 1], 1)[0]
        group = _pool(group[group.runs], *group.run_totals, higher)
        if len(group) <= 512:
            return group, np.ones(len(group))
    step = np.ones(len(group))
    key = _odds_class(group.q)
    if group.width <= 2:
        share = group.shapes[:, 1] if group.width == 2 else np.zeros(1)
        # Keep six leading bits of each amount, unless its claim is near certain.
        step = np.where(
            group.q > 0.5, 1.0, np.ldexp(1.0, np.maximum(np.frexp(group.shift)[1] - 6, 0))
        )
        floor = np.floor(group.shift / step) * step
        share = (group.shift - floor + share) / step
        if group.highest_q > 0.5:
            key = key + 256 * np.where(group.q > 0.5, _odds_class(share), 0)
        group = Group(group.q, group.count, floor.astype(np.int64), np.stack([1 - share, share], 1))
    key = _ranks(key)
    pools = _ranks(_ranks(group.shift) * (key.max() + 1) + key)
    samples = np.empty(pools.max() + 1, dtype=np.int64)
    samples[pools] = np.arange(len(group))
    expected = group.count * group.q
    higher = None if group.shared else _sums(pools, expected * group.shapes[:, 1])
    totals = _sums(pools, group.count), _sums(pools, expected)
    return _pool(group[samples], *totals, higher), step[samples]


def _ranks(keys: Ints) -> Ints:
    """How many distinct keys lie below each one."""
    if keys.max() > 4 * len(keys):
        return np.unique(keys, return_inverse=True)[1]
    return (np.cumsum(np.bincount(keys) > 0) - 1).take(keys)


def _sums(pools: Ints, values: Floats) -> Floats:
    return np.bincount(pools, values).astype(float, copy=False)


def _odds_class(q: Floats) -> Ints:
    """One of 256 classes, each a factor of two in the odds; a half is the top of its class."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.clip(np.ceil(np.log2(q / (1 - q))), -190, 64) + 191, dtype=np.int64)


def _pool(samples: Group, count: Floats, claims: Floats, higher: Floats | None) -> Group:
    """A row for each pool, from one of its rows and its policies, claims and claims rounded up."""
    shapes = samples.shapes
    if higher is not None:
        share = np.clip(higher / claims, 0, 1)
        shapes = np.stack([1 - share, share], axis=1)
    # Round-off must not carry a mean across a half, where the centre changes.
    high = samples.q > 0.5
    q = np.clip(claims / count, np.where(high, np.nextafter(0.5, 1), 0), np.where(high, 1, 0.5))
    return Group(q, count, samples.shift, shapes)
