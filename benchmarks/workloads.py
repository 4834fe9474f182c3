"""The inputs, and for each a mass near 1e-30 that is computed without riskrepro."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize


@dataclass(frozen=True)
class Lives:
    """An amount off the whole numbers is shared between its two neighbours."""

    q: np.ndarray
    amount: np.ndarray

    def tilted(self, theta: float) -> tuple[float, float, float, Callable[[float], complex]]:
        """ln E exp(theta S), and the tilted mean, variance and characteristic function."""
        below = np.floor(self.amount).astype(int)
        share = self.amount - below
        low = self.q * (1 - share) * np.exp(theta * below)
        high = self.q * share * np.exp(theta * (below + 1))
        excess = low + high - self.q
        low, high = low / (1 + excess), high / (1 + excess)
        mean = low * below + high * (below + 1)
        variance = low * below**2 + high * (below + 1) ** 2 - mean**2

        def wave(angle: float) -> complex:
            turn = np.expm1(1j * angle * np.arange(below.max() + 2))
            factors = 1 + low * turn[below]
            return complex(np.prod(factors + high * turn[below + 1] if share.any() else factors))

        return np.log1p(excess).sum(), mean.sum(), variance.sum(), wave


@dataclass(frozen=True)
class CompoundPoisson:
    rate: float
    severity: np.ndarray

    def tilted(self, theta: float) -> tuple[float, float, float, Callable[[float], complex]]:
        size = np.arange(len(self.severity))
        rates = self.rate * self.severity * np.exp(theta * size)

        def wave(angle: float) -> complex:
            return complex(np.exp(rates @ np.expm1(1j * angle * size)))

        value = self.rate * self.severity @ np.expm1(theta * size)
        return value, rates @ size, rates @ size**2, wave


Workload = Lives | CompoundPoisson


def _lives(size: int, amounts: Callable[[np.random.Generator], np.ndarray]) -> Lives:
    generator = np.random.default_rng(2026)
    q = np.exp(generator.uniform(math.log(1e-4), math.log(3e-2), size))
    return Lives(q, amounts(generator))


WORKLOADS: dict[str, Callable[[], Workload]] = {
    "W1": lambda: CompoundPoisson(140, np.array([0, 6, 35, 43, 36, 20]) / 140),
    "W2": lambda: CompoundPoisson(5000, np.append(0, np.full(1000, 0.001))),
    "W3": lambda: _lives(50_000, lambda g: g.integers(1, 11, 50_000)),
    "W4": lambda: _lives(10**6, lambda g: g.integers(1, 101, 10**6)),
    "W5": lambda: _lives(100_000, lambda g: np.ones(100_000, dtype=int)),
    "W4-lognormal": lambda: _lives(10**6, lambda g: np.ceil(g.lognormal(4, 1.2, 10**6))),
    "W4-split": lambda: _lives(10**6, lambda g: g.uniform(1, 100, 10**6)),
    "W4-10M": lambda: _lives(10**7, lambda g: g.integers(1, 101, 10**7)),
}


def probe(workload: Workload) -> tuple[int, float]:
    """A total whose probability is about 1e-30, and that probability.

    Fourier's integral through the saddle point, of the plain product over all policies. It is
    summed until the integrand dies out, which these workloads' many claims make it do for good.
    """

    def log_mass(theta: float) -> float:
        value, mean, variance, _ = workload.tilted(theta)
        return value - theta * mean - math.log(2 * math.pi * variance) / 2

    high = 1 / math.sqrt(workload.tilted(0.0)[2])
    while log_mass(high) > math.log(1e-30):
        high *= 1.5
    theta = optimize.brentq(lambda t: log_mass(t) - math.log(1e-30), high / 1.5, high, rtol=1e-3)
    value, mean, variance, wave = workload.tilted(theta)
    x, period = round(mean), round(14 * math.sqrt(variance))
    total, k = 1.0, 1
    while abs(term := wave(2 * math.pi * k / period)) > 1e-17:
        total += 2 * (term * np.exp(-2j * math.pi * (k * x % period) / period)).real
        k += 1
    return x, math.exp(value - theta * x) * total / period
