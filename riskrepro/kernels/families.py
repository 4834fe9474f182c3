"""The three claim counts of Panjer's class. With P the generating function, each one gives:

- `cumulants(t)`: ln P(e^t) and its slope;
- `lift(t)`: ln(P(e^t) / P(0));
- `log_pgf(w)` and `log_slope(w)`: ln P(1 + w), and the size of its derivative;
- `tilted(t)` and `thinned(p)`: the count weighted by e^(t n), and with claims kept by chance p;
- `recursion()`: Panjer's a and a + b.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import fourier
from riskrepro.kernels.arrays import Complexes, Floats


@dataclass(frozen=True)
class Poisson:
    rate: float

    def mean(self) -> float:
        return self.rate

    def var(self) -> float:
        return self.rate

    def cumulants(self, t: Floats) -> tuple[Floats, Floats]:
        return self.rate * np.expm1(t), self.rate * np.exp(t)

    def lift(self, t: Floats) -> Floats:
        return self.rate * np.exp(t)

    def log_pgf(self, w: Complexes) -> Complexes:
        return self.rate * w

    def log_slope(self, w: Complexes) -> Floats:
        return np.full(len(w), self.rate)

    def tilted(self, t: float) -> Poisson:
        return Poisson(self.rate * math.exp(t))

    def thinned(self, p: float) -> Poisson:
        return Poisson(self.rate * p)

    def recursion(self) -> tuple[float, float]:
        return 0.0, self.rate


@dataclass(frozen=True)
class Binomial:
    trials: int
    q: float

    def mean(self) -> float:
        return self.trials * self.q

    def var(self) -> float:
        return self.mean() * (1 - self.q)

    def cumulants(self, t: Floats) -> tuple[Floats, Floats]:
        far = np.logaddexp(math.log1p(-self.q), math.log(self.q) + t)
        excess = self.q * np.expm1(np.minimum(t, 700))
        value = np.where(np.abs(excess) < 0.5, np.log1p(excess), far)
        return self.trials * value, self.mean() * np.exp(t - value)

    def lift(self, t: Floats) -> Floats:
        return self.trials * np.logaddexp(0, math.log(self.q / (1 - self.q)) + t)

    def log_pgf(self, w: Complexes) -> Complexes:
        return self.trials * fourier.log1p(self.q * w)

    def log_slope(self, w: Complexes) -> Floats:
        return self.mean() / np.maximum(np.abs(1 + self.q * w), 1e-300)

    def tilted(self, t: float) -> Binomial:
        return Binomial(self.trials, self.q / (self.q + (1 - self.q) * math.exp(-t)))

    def thinned(self, p: float) -> Binomial:
        return Binomial(self.trials, self.q * p)

    def recursion(self) -> tuple[float, float]:
        odds = self.q / (1 - self.q)
        return -odds, self.trials * odds


@dataclass(frozen=True)
class NegativeBinomial:
    """The mean is `size * odds`; SciPy's `p` is 1 / (1 + odds)."""

    size: float
    odds: float

    def mean(self) -> float:
        return self.size * self.odds

    def var(self) -> float:
        return self.mean() * (1 + self.odds)

    def cumulants(self, t: Floats) -> tuple[Floats, Floats]:
        used = np.minimum(self.odds * np.expm1(t), 1.0)
        return -self.size * np.log1p(-used), self.mean() * np.exp(t) / (1 - used)

    def lift(self, t: Floats) -> Floats:
        left = np.maximum(1 - self.odds * np.expm1(t), 0.0)
        return self.size * np.log1p(self.odds * np.exp(t) / left)

    def log_pgf(self, w: Complexes) -> Complexes:
        return -self.size * fourier.log1p(-self.odds * w)

    def log_slope(self, w: Complexes) -> Floats:
        return self.mean() / np.abs(1 - self.odds * w)

    def tilted(self, t: float) -> NegativeBinomial:
        odds = self.odds * math.exp(t) / (1 - self.odds * math.expm1(t))
        return NegativeBinomial(self.size, odds)

    def thinned(self, p: float) -> NegativeBinomial:
        return NegativeBinomial(self.size, self.odds * p)

    def recursion(self) -> tuple[float, float]:
        a = self.odds / (1 + self.odds)
        return a, a * self.size


Family = Poisson | Binomial | NegativeBinomial


def least_real(count: Family, logarithm: float) -> float:
    """The real part of w below which ln |P(1 + w)| is below `logarithm`, if |1 + w| <= 1."""
    if isinstance(count, NegativeBinomial):
        return -math.expm1(min(-logarithm / count.size, 700)) / count.odds
    return logarithm / count.var() if count.var() else -math.inf


def rarity(count: Family) -> float:
    """-ln P(N = 0)."""
    match count:
        case Poisson():
            return count.rate
        case NegativeBinomial():
            return count.size * math.log1p(count.odds)
    if count.q == 1:
        return math.inf if count.trials else 0.0
    return -count.trials * math.log1p(-count.q)
