"""ln P(z) of independent policies as a power series.

With r = q/p and g a policy's claim law, ln(p + q g) - ln p = r g - (r g)^2/2 + ... Run until the
terms vanish, this is exact. Cut short, it is Kornya's and De Pril's approximation, and with other
weights on the same powers of g it is Hipp's.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from riskrepro.kernels.arrays import BLOCK, ROUNDOFF, Floats, Ints, Mask, inner
from riskrepro.kernels.convolution import convolve
from riskrepro.kernels.groups import Group
from riskrepro.kernels.tilting import tilt_shapes

_MOST_ODDS = 0.5  # tilted odds up to which the series is used
_Terms = Iterator[tuple[Ints, Floats]]


@dataclass(frozen=True)
class Series:
    """ln P(z) = sum of c (z^position - 1), where values = c exp(reference * position)."""

    positions: Ints
    values: Floats
    reference: float

    def tilt(self, theta: float) -> tuple[float, float, Floats]:
        """The cumulant function at `theta`, its error, and dense coefficients of the tilted law."""
        values = self.values * np.exp((theta - self.reference) * self.positions)
        if theta > 0:
            terms = -values * np.expm1(-theta * self.positions)
        else:
            plain = self.values * np.exp(-self.reference * self.positions)
            terms = plain * np.expm1(theta * self.positions)
        matter = np.abs(values) > 1e-26
        dense = np.bincount(self.positions[matter], values[matter], 1).astype(float, copy=False)
        return float(terms.sum()), 2 * ROUNDOFF * float(np.abs(terms).sum()), dense


def logarithm_weights(order: int) -> Floats:
    """The `mix` of ln(1 + x g), cut after `order` terms."""
    k = np.arange(1, order + 1)
    return np.diag((-1.0) ** (k + 1) / k)


def hipp_weights(order: int) -> Floats:
    """The `mix` of ln(1 - x (1 - g)), cut after `order` terms."""
    powers = range(1, order + 1)
    return np.array([[(-1) ** (i + 1) * math.comb(k, i) / k for k in powers] for i in powers])


def expand(group: Group, x: Floats, mix: Floats) -> _Terms:
    """Positions and values of the sum over policies and i, k >= 1 of mix[i-1, k-1] x^k g(z)^i."""
    order = len(mix)
    if group.shared:
        sums = mix @ group.power_sums(x, mix.shape[1])
        shifts, power = group.shift[group.runs], np.ones(1)
        if group.width == 1:
            yield (np.arange(1, order + 1)[:, None] * shifts).ravel(), sums.ravel()
            return
        for i in range(1, order + 1):
            power = convolve(power, group.shapes[0])
            held = np.flatnonzero(power)
            yield ((i * shifts)[:, None] + held).ravel(), np.outer(sums[i - 1], power[held]).ravel()
        return
    diagonal = np.count_nonzero(mix) == order
    if group.width == 2 and diagonal and len(group) >= 16 * len(group.runs):
        yield _expand_pairs(group, x, np.diag(mix))
        return
    size = max(1, 4 * BLOCK // (order * group.width))
    for first, block in zip(range(0, len(group), size), group.blocks(size), strict=True):
        yield _expand_rows(block, x[first : first + size], mix)


def _expand_pairs(group: Group, x: Floats, weights: Floats) -> tuple[Ints, Floats]:
    """`expand` for amounts split between two points, where (x g)^i is a binomial (a + b z)^i.

    The sums of a^m b^n over the rows of one shift are then a single matrix product.
    """
    order = len(weights)
    size = max(64, min(BLOCK // 8, 2**18 // (order + 1) ** 2))
    sums = np.zeros((len(group.runs), order + 1, order + 1))
    powers = np.empty((order + 1, 2, 4 * size))
    edges = [*group.runs.tolist(), len(group)]
    run = 0
    for first in range(0, len(group), 4 * size):
        rows = slice(first, end := min(first + 4 * size, len(group)))
        table, base = powers[:, :, : end - first], group.shapes[rows].T * x[rows]
        table[0, 0], table[0, 1] = group.count[rows], 1
        for k in range(order):
            np.multiply(table[k], base, out=table[k + 1])
        at = first
        while at < end:
            stop = min(at + size, end, edges[run + 1])
            part = table[:, :, at - first : stop - first]
            sums[run] += part[:, 0] @ part[:, 1].T
            at, run = stop, run + (stop == edges[run + 1])
    i, n = (index[1:] for index in np.tril_indices(order + 1))
    ways = np.array([float(math.comb(*pair)) for pair in zip(i.tolist(), n.tolist(), strict=True)])
    positions = i * group.shift[group.runs, None] + n
    return positions.ravel(), (sums[:, i - n, n] * (ways * weights[i - 1])).ravel()


def _expand_rows(group: Group, x: Floats, mix: Floats) -> tuple[Ints, Floats]:
    """`expand` for policies that each have a claim law of their own."""
    order = len(mix)
    weights = mix @ (group.count * np.cumprod(np.broadcast_to(x, (order, len(x))), axis=0))
    shapes = np.ascontiguousarray(group.shapes.T)
    shifts, power = group.shift[group.runs], np.ones((1, len(x)))
    positions, values = [], []
    for i in range(1, order + 1):
        previous, power = power, np.zeros((len(power) + len(shapes) - 1, len(x)))
        for j, chance in enumerate(shapes):
            power[j : j + len(previous)] += chance * previous
        positions.append((np.arange(len(power))[:, None] + i * shifts).ravel())
        values.append(np.add.reduceat(power * weights[i - 1], group.runs, axis=1).ravel())
    return np.concatenate(positions), np.concatenate(values)


def collect(terms: _Terms) -> tuple[Ints, Floats]:
    """Add up the values at equal positions."""
    positions, values = [np.zeros(0, np.int64)], [np.zeros(0)]
    waiting = 0
    for where, what in terms:
        positions.append(where)
        values.append(what)
        waiting += len(where)
        if waiting > 2**22 + len(positions[0]):
            where, what = _merge(np.concatenate(positions), np.concatenate(values))
            positions, values, waiting = [where], [what], 0
    return _merge(np.concatenate(positions), np.concatenate(values))


def _merge(positions: Ints, values: Floats) -> tuple[Ints, Floats]:
    if positions.max(initial=0) > 16 * len(positions):
        distinct, index = np.unique(positions, return_inverse=True)
        return distinct, np.bincount(index, values).astype(float, copy=False)
    dense = np.bincount(positions, values).astype(float, copy=False)
    distinct = np.flatnonzero(dense)
    return distinct, dense[distinct]


def _odds(group: Group, theta: float) -> tuple[Floats, Floats]:
    """Each policy's odds of a claim under the tilt, and its tilted shape."""
    with np.errstate(divide="ignore", over="ignore"):
        odds = np.subtract(1, group.q)
        np.divide(group.q, odds, out=odds)
        if theta == 0:
            return odds, group.shapes
        log_shape, shapes = tilt_shapes(group.shapes, theta)
        return odds * np.exp(theta * group.shift + log_shape), shapes


def _odds_ceiling(group: Group, theta: float) -> float:
    q = group.highest_q
    exponent = theta * (int(group.shift[-1]) + group.width - 1)
    return math.inf if q == 1 or exponent > 600 else q / (1 - q) * math.exp(exponent)


def converges(group: Group, theta: float) -> Mask:
    """Rows for which the series is the way to go, under tilts up to `theta`."""
    # Powers of a long claim law cost more than evaluating its few policies one by one.
    widest = 2 if len(group) <= 64 else 10**4 if group.shared else 8
    if group.outcomes * group.width > widest**2:
        return np.zeros(len(group), dtype=bool)
    if _odds_ceiling(group, theta) <= _MOST_ODDS:
        return np.ones(len(group), dtype=bool)
    return _odds(group, theta)[0] <= _MOST_ODDS


def exact_series(groups: Sequence[Group], theta: float) -> Series:
    """ln P(z) to machine precision under every tilt up to `theta`, for rows that `converges`."""
    tiers: list[tuple[Group, int]] = []
    for group in groups:
        ceiling = _odds_ceiling(group, theta)
        if ceiling <= 1 / 8:
            tiers.append((group, _order(ceiling, ceiling / group.highest_q * group.moments[0])))
            continue
        odds = _odds(group, theta)[0]
        # The few rows with high odds need many terms, which the others are spared.
        for low, high in itertools.pairwise((-1, 1 / 24, 1 / 8, 1 / 4, math.inf)):
            if len(rows := np.flatnonzero((odds > low) & (odds <= high))):
                tier, own = group[rows], odds[rows]
                tiers.append((tier, _order(float(own.max()), inner(own, tier.count))))
    # Powers that underflow would come back under a steep tilt, so then tilt before taking them.
    reach = max((order * (int(g.shift[-1]) + g.width) for g, order in tiers), default=0)
    reference = theta if theta * reach > 600 else 0.0

    def terms() -> _Terms:
        for group, order in tiers:
            mix = logarithm_weights(order)
            if group.shared and not reference and (highest := _odds_ceiling(group, theta)) < 1 / 8:
                mix = mix @ _economised(order, _odds_ceiling(group, 0), highest)
            for block in group.blocks(4 * BLOCK):
                odds, shapes = _odds(block, reference)
                rows = Group(block.q, block.count, block.shift, shapes) if reference else block
                yield from expand(rows, odds, mix)

    return Series(*collect(terms()), reference)


def _economised(order: int, odds: float, tilted: float) -> Floats:
    """From fewer power sums of odds up to `odds` to `order` of them, as accurately as is needed.

    Chebyshev's interpolation gains a factor of 4 a term on a series whose ratio is `tilted`.
    """
    decay = -math.log(tilted)
    kept = min(order, math.ceil(order * decay / (decay + math.log(4))))
    excess = np.maximum(np.arange(order)[:, None] - np.arange(kept), 0)
    return np.asarray(_interpolation(order, kept) * odds**excess)


@cache
def _interpolation(order: int, kept: int) -> Floats:
    """Each power of x below `order`, on [0, 1], in terms of those below `kept`."""
    nodes = (1 + np.cos((np.arange(kept) + 0.5) * math.pi / kept)) / 2
    powers = nodes[:, None] ** np.arange(order)
    return np.vstack((np.eye(kept), np.linalg.solve(powers[:, :kept], powers[:, kept:]).T))


def _order(odds: float, claims: float) -> int:
    """Terms after which less than 1e-15 is left, given the largest odds and their sum."""
    if claims * odds <= 1e-16:
        return 1
    rough = math.log(4e-15 / claims) / math.log(odds)
    # The first term that is left out is divided by its number.
    return max(1, math.ceil(rough + math.log(max(rough, 1)) / math.log(odds)))
