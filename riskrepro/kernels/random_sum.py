"""The sum of a random number of like claims, by positive terms or by tilted transforms."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels import convolution, costs, fourier, long_convolution, recursion, screening
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.chernoff import Profile, profile
from riskrepro.kernels.claim_sketch import ClaimSketch, sketched
from riskrepro.kernels.families import Binomial, Family, Poisson, rarity
from riskrepro.kernels.positive_counts import PositiveCount, Tabulated, Truncated
from riskrepro.kernels.tilting import tilt_shapes
from riskrepro.kernels.transform import Spectrum, Tilted, gaps, invert
from riskrepro.kernels.window import (
    MAX_POINTS,
    Window,
    cut_depth,
    negligible,
    require_room,
)

_ROUGH_DEPTH = 30.0  # -ln of what `roughly` leaves outside its window


@dataclass(frozen=True)
class RandomSum:
    """With chance `zero` nothing, and with chance `positive` the sum of `count` claims.

    A claim has the law `claim`, which under a `Truncated` count has no mass at zero.
    """

    zero: float
    positive: float
    count: PositiveCount
    claim: Window
    tail: float

    @property
    def _largest(self) -> int:
        return self.claim.start + len(self.claim.masses) - 1

    @cached_property
    def _depth(self) -> float:
        return cut_depth(self.tail, self._largest)

    @property
    def _numbers(self) -> tuple[int, float]:
        """The fewest and the most claims, if there are any."""
        if isinstance(self.count, Tabulated):
            return self.count.start, self.count.start + len(self.count.masses) - 1
        return 1, self.count.base.trials if isinstance(self.count.base, Binomial) else math.inf

    @cached_property
    def _sketch(self) -> ClaimSketch:
        return sketched(self.claim)

    def _profile(self, depth: float | None = None) -> Profile:
        def cumulants(theta: Floats) -> tuple[Floats, Floats]:
            log_claim, mean_claim = self._sketch.cumulants(theta)
            value, number = self.count.cumulants(log_claim)
            return value, number * mean_claim

        fewest, most = self._numbers
        scale = 8 * self._largest * math.sqrt(self.count.mean() + self.count.var())
        return profile(cumulants, scale, fewest * self.claim.start, most * self._largest, depth)

    @cached_property
    def _span(self) -> tuple[int, int]:
        low, high = self._profile().span(self._depth)
        require_room(high - low + 1, high)
        return int(low), int(high)

    def solve(self) -> tuple[Window, float]:
        """The law by the cheapest method that proves accurate, and the depth to which it holds."""
        if isinstance(self.count, Truncated) and isinstance(base := self.count.base, Poisson):
            # Bernstein's bound on the number of claims gives a short total its window at a glance.
            depth = cut_depth(self.tail, self._largest) - math.log(-math.expm1(-base.rate))
            most = base.rate + depth / 3 + math.sqrt(depth * (depth / 9 + 2 * base.rate))
            if most * self._largest <= costs.SMALL_POINTS:
                span = self.claim.start, int(most) * self._largest
                return self.by_recursion(base, span), self.tail
        low, high = self._span
        routes = [(self._convolution_seconds(), self.by_convolution)]
        routes.append((self._powers_seconds(), self.by_powers))
        if isinstance(self.count, Truncated) and self.recursion_is_stable() and high < MAX_POINTS:
            base, sizes = self.count.base, int(np.count_nonzero(self.claim.masses))
            cost = recursion.seconds(base.recursion()[0], self._largest + 1, sizes, high)
            routes.append((cost, lambda: self.by_recursion(base)))
        seconds, positive_terms = min(routes, key=lambda option: option[0])
        # A count that may well be small keeps every frequency alive, whatever its mean.
        few = rarity(self.count.base) if isinstance(self.count, Truncated) else math.inf
        transforming = costs.transform_seconds(high - low, min(few, self.count.mean()))
        if seconds > transforming * costs.LONG_SHOT or (
            seconds > transforming and not self._sketch.is_heavy(self.count.mean(), self.tail)
        ):
            window, reached = self.by_transform(retry=seconds > costs.NO_RETRY)
            if reached == self.tail or seconds > costs.PATIENCE:
                return window, reached
        return positive_terms(), self.tail

    def recursion_is_stable(self) -> bool:
        """Whether every term of Panjer's recursion is positive."""
        most = self._numbers[1]
        return isinstance(self.count, Truncated) and self._span[1] <= (most + 1) * self.claim.start

    def by_recursion(self, base: Family, span: tuple[int, int] | None = None) -> Window:
        low, high = span or self._span
        require_room(high + 1)
        g = np.concatenate((np.zeros(self.claim.start), self.claim.masses))
        masses = recursion.panjer(*base.recursion(), g, high + 1)[0][low:]
        # Dividing by the sum is more accurate than multiplying by a P(S = 0) such as exp(-1e7).
        masses /= masses.sum()
        return self._with_atom(Window(low, masses))

    def _tabulated(self, floor: float) -> Window:
        if isinstance(self.count, Tabulated):
            return Window(self.count.start, self.count.masses).trimmed(floor)
        assert isinstance(self.count.base, Binomial)
        return convolution.positive_binomial(self.count.base.trials, self.count.base.q, floor)

    def by_convolution(self) -> Window:
        floor = negligible(self._depth)
        count = self._tabulated(floor)
        factor = convolution.mixture(count, self.claim.start, self.claim.masses, floor)
        positions, chances = factor
        masses = np.bincount(positions - positions[0], chances).astype(float, copy=False)
        return self._with_atom(Window(int(positions[0]), masses).trimmed(floor))

    def by_powers(self) -> Window:
        """As `by_convolution`, for a long claim law."""
        floor, last = negligible(self._depth), self._span[1]
        if isinstance(self.count, Tabulated):
            total = long_convolution.mixture(self._tabulated(floor), self.claim, floor, last)
        else:
            assert isinstance(self.count.base, Binomial)
            trials, q = self.count.base.trials, self.count.base.q
            trial = np.r_[1 - q, np.zeros(self.claim.start - 1), q * self.claim.masses]
            floor *= min(1.0, trials * q)
            total = long_convolution.power(Window(0, trial), trials, floor, last)
            total = total if total.start else Window(1, total.masses[1:]).trimmed(0.0)
        return self._with_atom(Window(total.start, total.masses / total.masses.sum()))

    def _powers_seconds(self) -> float:
        (fewest, most), (low, high) = self._numbers, self._span
        if math.isinf(most) or high >= MAX_POINTS + low * (fewest == most):
            return math.inf
        if isinstance(self.count, Tabulated):
            sums = 1.5 * math.log2(fewest) + 2 * math.sqrt(most - fewest) + 1
        else:
            sums = 1.5 * math.log2(most) + 1
        return sums * long_convolution.seconds(high - low)

    def _convolution_seconds(self) -> float:
        if math.isinf(self._numbers[1]):
            return math.inf
        if isinstance(self.count, Tabulated):
            numbers = float(len(self.count.masses))
        else:
            numbers = min(self._numbers[1], 3 * math.sqrt(self._depth * self.count.var()) + 30)
        (low, high), width = self._span, len(self.claim.masses)
        if width == 1:
            return costs.RECURSION_POINT * numbers
        spread = min(high - low + 1, (self.count.mean() + numbers) * width)
        squaring = costs.DENSE_PRODUCT * spread**2 if self.count.mean() > numbers else 0.0
        point = 5 * costs.POINT_COPIED + costs.DENSE_PRODUCT * width
        return squaring + (numbers - 1) * (costs.PYTHON_STEP + spread * point)

    def by_transform(self, retry: bool = True) -> tuple[Window, float]:
        outline = self._profile(-math.log(self.tail))
        results = []
        for gap in gaps(self.count.mean())[: 1 + retry]:
            tilts = outline.tilts(-math.log(self.tail), gap)
            window = self._with_atom(invert(self._tilt, outline, tilts, self._depth))
            results.append((window, window.depth(self.tail)))
            if results[-1][1] == self.tail:
                break
        return min(results, key=lambda result: result[1])

    def roughly(self) -> Window:
        """By one transform without a tilt: sums of the masses are right to about 1e-12."""
        low, high = self._profile().span(_ROUGH_DEPTH)
        require_room(high - low + 1, high)
        start, points = int(low), int(high - low) + 1
        n = fourier.fast_length(points)
        spectrum = self._tilt(0.0, refine=self.count.mean() > 100).spectrum(n)
        masses = fourier.inverse(spectrum.k, spectrum.values, n, start, points)
        return self._with_atom(Window(start, np.maximum(masses, 0, out=masses)))

    def _tilt(self, theta: float, refine: bool = True) -> Tilted:
        log_shape = float(tilt_shapes(self.claim.masses[None], theta)[0][0])
        t = log_shape + theta * self.claim.start
        count = self.count.tilted(t)
        value = float(self.count.cumulants(np.array([t]))[0][0])

        def spectrum(n: int) -> Spectrum:
            shape = tilt_shapes(self.claim.masses[None], theta)[1][0]
            claim = fourier.fold(np.concatenate((np.zeros(self.claim.start % n), shape)), n)
            k, w, error = screening.lively(claim, n, count.floor(), refine)
            if not (kept := count.matters(w)).all():
                k, w, error = k[kept], w[kept], error[kept]
            return Spectrum(k, *count.transform(w, error))

        moved = count.mean() * (abs(log_shape) + abs(theta) * self.claim.start)
        return Tilted(value, 2 * ROUNDOFF * max(abs(value), moved), spectrum)

    def _with_atom(self, window: Window) -> Window:
        gap = window.start if self.zero > math.exp(-self._depth) else 0
        if self.positive == 1 and not gap and window.start:
            return window
        require_room(gap + len(window.masses))

        def scaled(values: Floats) -> Floats:
            out = np.zeros(gap + len(values))
            np.multiply(values, self.positive, out=out[gap:])
            return out

        masses = scaled(window.masses)
        if window.start == gap:
            masses[0] += self.zero
        errors = None if window.errors is None else scaled(window.errors)
        return Window(window.start - gap, masses, errors)
