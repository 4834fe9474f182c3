"""Where the total lives in each scenario, and which tilts a batch of scenarios needs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints, inner, matmul, run_starts, sum_from_right
from riskrepro.kernels.chernoff import Profile
from riskrepro.kernels.dependence.pools import Pool
from riskrepro.kernels.dependence.scenarios import Scenarios
from riskrepro.kernels.groups import Group
from riskrepro.kernels.tilting import shape_cumulants

_CELLS = 2**20


@dataclass(frozen=True)
class Outline:
    """For each scenario its moments, and a bound on its cumulant function at the tilts `theta`."""

    weights: Floats
    surprises: Floats  # the variance of the number of claims
    mean: Floats
    variance: Floats
    theta: Floats
    bound: Floats
    support: tuple[float, float]

    def moments(self) -> tuple[float, float]:
        """The mean and variance of the total over all scenarios."""
        mean = float((self.weights * self.mean).sum())
        return mean, float((self.weights * (self.variance + (self.mean - mean) ** 2)).sum())

    def spans(self, depth: Floats) -> tuple[Floats, Floats]:
        """Points outside which each scenario's tails are below exp(-depth)."""
        up, down = self.theta > 0, self.theta < 0
        high = ((self.bound[:, up] + depth[:, None]) / self.theta[up]).min(axis=1)
        low = ((self.bound[:, down] + depth[:, None]) / self.theta[down]).max(axis=1)
        return np.clip(low, *self.support), np.clip(high, *self.support)

    def log_tails(self, low: float, high: float) -> tuple[Floats, Floats]:
        """Bounds on ln P(S <= low) and on ln P(S >= high) in each scenario."""
        down, up = self.theta <= 0, self.theta >= 0
        return (
            (self.bound[:, down] - self.theta[down] * low).min(axis=1),
            (self.bound[:, up] - self.theta[up] * high).min(axis=1),
        )

    def profile(self, batch: Ints) -> Profile:
        """That of the total, given that the scenario is one of the `batch`."""
        weights = self.weights[batch]
        terms = self.bound[batch] + np.log(weights / weights.sum())[:, None]
        top = terms.max(axis=0)
        value = top + np.log(np.exp(np.maximum(terms - top, -50)).sum(axis=0))
        return Profile(self.theta, value, np.gradient(value, self.theta), *self.support)

    def tilts(
        self, profile: Profile, weight: float, depth: float, tail: float, gap: float
    ) -> tuple[list[float], float]:
        """Few tilts under which a batch's round-off is slight beside the whole total's tail.

        Where other scenarios carry that tail, the batch need not be accurate in itself. The
        second result is ln of the most by which an error in a transform then grows, relatively.
        """
        x = np.linspace(*profile.span(depth), 129)
        noise = (profile.value + math.log(weight))[:, None] - self.theta[:, None] * x
        down, up = self.theta <= 0, self.theta >= 0
        # Each tail is about the batch's own bound, and the weight of the scenarios whose means lie
        # in it. The left one is at least the chance of the lowest total.
        place = np.searchsorted(self.mean, x)
        above = np.append(sum_from_right(self.weights), 0)[place]
        below = np.append(0, np.cumsum(self.weights))[place]
        lowest = np.minimum(self.bound[:, 0] - self.theta[0] * self.support[0], 0)
        below += inner(self.weights, np.exp(lowest)) / 4
        left, right = np.exp(noise[down].min(axis=0)), np.exp(noise[up].min(axis=0))
        noise -= np.log(np.maximum(np.minimum(right + 4 * above, left + 4 * below), tail))
        covers = noise <= np.maximum(gap, noise.min(axis=0) + gap / 4)
        chosen, waiting = [], np.ones(len(x), dtype=bool)
        while waiting.any():
            gains = covers[:, waiting].sum(axis=1)
            best = np.flatnonzero(gains == gains.max())
            # Of those that do well, the mildest is the cheapest.
            worst = np.where(covers[best] & waiting, noise[best], -np.inf).max(axis=1)
            cost = np.maximum(worst, gap - 3) + 0.1 * np.abs(best - len(self.theta) // 2)
            chosen.append(best[cost.argmin()])
            waiting &= ~covers[chosen[-1]]
        return self.theta[sorted(chosen)].tolist(), float(noise[chosen].min(axis=0).max())


def outline(
    pools: Sequence[Pool], scenarios: Scenarios, support: tuple[float, float], tail: float
) -> tuple[Outline, Floats]:
    """The outline, and the scenarios' values, both in the order of the total's mean."""
    values = scenarios.values
    largest = max(int(pool.shift[-1]) + pool.width for pool in pools)
    most = sum(_moments(pool, *pool.levels.given(values.max(axis=0)[None]))[1, 0] for pool in pools)
    least = 0.03 / max(largest, math.sqrt(largest * abs(most)))
    ratio = 1 + 2 / math.sqrt(max(44, -2 * math.log(tail)))
    side = least * ratio ** np.arange(math.log((30 - math.log(tail)) / least, ratio) + 1)
    theta = np.concatenate((-side[::-1], [0.0], side))
    moments, bound = np.zeros((3, len(values))), np.zeros((len(values), len(theta)))
    for pool in pools:
        step = max(1, _CELLS // max(len(pool.levels), len(pool.shift), 4096))
        bins = list(_bins(pool, theta))
        for first in range(0, len(values), step):
            part = slice(first, first + step)
            q, p = pool.levels.given(values[part])
            moments[:, part] += _moments(pool, q, p)
            expected = q if pool.level is None else pool.sums(q)
            for policies, columns, gains, beyond in bins:
                gain = matmul(expected[:, columns], gains)
                np.log1p(np.maximum(gain, -1 + 1e-13, out=gain), out=gain)
                bound[part] += policies * (gain + beyond)
    order = np.argsort(moments[1], kind="stable")
    weights = scenarios.weights[order]
    surprises, mean, variance = moments[:, order]
    return Outline(weights, surprises, mean, variance, theta, bound[order], support), values[order]


def _moments(pool: Pool, q: Floats, p: Floats) -> Floats:
    """In each scenario: the variance of the number of claims, and the total's mean and variance."""
    mean, variance, _ = Group(q[0], q[0], pool.shift, pool.shapes).claim_cumulants()
    by_class = np.stack(np.broadcast_arrays(mean, variance, np.minimum(mean, 1), mean**2), axis=1)
    by_level = pool.weights.T @ by_class
    (total, within), (surprises, between) = (
        matmul(q, by_level[:, :2]).T,
        matmul(q * p, by_level[:, 2:]).T,
    )
    return np.stack([surprises, total, within + between])


def _bins(pool: Pool, theta: Floats) -> Iterator[tuple[float, slice, Floats, Floats]]:
    """The policies whose largest claims lie within a factor of 2, to be taken as all alike.

    By Jensen's inequality that can only raise the cumulant function. For each such bin: its
    policies; its classes, or all levels if they interpolate; what a chance in each of those adds to
    the mean of E exp(theta claim); and how far the function can rise beyond the tilt at which that
    would overflow.
    """
    tops, counts = (
        pool.shift + pool.width - 1,
        pool.sums(np.ones((1, len(pool.levels))))[0],
    )
    starts = run_starts(np.frexp(tops)[1]).tolist()
    for classes in map(slice, starts, [*starts[1:], len(tops)]):
        top, policies = tops[classes][-1], float(counts[classes].sum())
        held = np.minimum(theta, 300 / top)
        exponent = pool.shift[classes, None] * held
        if pool.width > 1:
            shapes = pool.shapes if len(pool.shapes) == 1 else pool.shapes[classes]
            exponent += shape_cumulants(shapes, held)[0]
        gains = np.expm1(exponent, out=exponent)
        if pool.level is None:
            classes, gains = slice(None), matmul(pool.weights[classes].T, gains)
        yield policies, classes, gains / policies, (theta - held) * top
