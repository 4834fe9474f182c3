"""The factors: each one's variable t, and what a value of it does to a chance of a claim.

A chance travels as the pair q and p = 1 - q, since either may be too small to get from the other.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats, Ints

Chances = tuple[Floats, Floats]


def _excess(y: Floats) -> Floats:
    """exp(y) - 1 - y, without cancellation."""
    series = np.polyval([1 / math.factorial(k) for k in range(12, 1, -1)], y) * y * y
    return np.where(np.abs(y) < 0.1, series, np.expm1(y) - y)


@dataclass(frozen=True)
class Frailty:
    """Hazards are multiplied by exp(cv t), which is gamma with mean 1 and variance cv²."""

    cv: float

    def __repr__(self) -> str:
        return f"frailty({self.cv:.15g})"

    def steepness(self, rows: Ints) -> Floats:
        """About how fast the factor's effect changes with the log odds of a claim."""
        return np.array(max(1.0, self.cv**2))

    def span(self, depth: float) -> tuple[float, float]:
        """Values of t beyond which each tail is below exp(-depth), by Chernoff's bound."""
        goal = depth * self.cv**2
        root = math.sqrt(2 * goal)
        y = np.array([-root - goal, math.log1p(root + goal)])
        for _ in range(8):  # Newton's steps, which stay on the safe side
            y -= (_excess(y) - goal) / np.expm1(y)
        return float(y[0]) / self.cv, float(y[1]) / self.cv

    def density(self, t: Floats) -> Floats:
        shape = self.cv**-2
        if shape > 100:
            peak = -math.log(2 * math.pi) / 2 - (1 / 12 - 1 / 360 / shape**2) / shape
        else:
            peak = (shape - 0.5) * math.log(shape) - shape - math.lgamma(shape)
        return np.exp(peak - shape * _excess(self.cv * t))

    def _log_hazard(self, q: Floats, p: Floats) -> Floats:
        """ln h, for the h that keeps the mean of 1 - exp(-h exp(cv t)) at q."""
        hazard = -np.where(q < 0.5, np.log1p(-q), np.log(p))
        x = self.cv**2 * hazard
        growth = np.where(x > 1e-17, np.log(-np.expm1(-x) / x) + x, 0.0)
        return np.where(p > 0, np.log(hazard) + growth, np.inf)

    def chances(self, q: Floats, p: Floats, rows: Ints, t: Floats) -> Chances:
        hazard = -np.exp(self._log_hazard(q, p) + self.cv * t)
        return -np.expm1(hazard), np.exp(hazard)

    def frequencies(self, frequency: Floats, t: Floats) -> Floats:
        return np.asarray(frequency * np.exp(np.minimum(self.cv * t, 100)))

    def reaching(self, q: Floats, p: Floats, rows: Ints, level: float) -> Floats:
        """The t at which each chance becomes `level`."""
        return (math.log(-math.log1p(-level)) - self._log_hazard(q, p)) / self.cv


@dataclass(frozen=True, eq=False)
class Vasicek:
    """A policy claims if its share of a standard normal t, and noise of its own, pass a mark."""

    correlation: Floats  # one for all rows, or one for each

    def __repr__(self) -> str:
        if self.correlation.ndim:
            return f"vasicek({np.array2string(self.correlation, separator=', ', threshold=6)})"
        return f"vasicek({self.correlation:.15g})"

    def steepness(self, rows: Ints) -> Floats:
        """A jump, at a correlation of 1, is found apart and does not count."""
        own = self.of(rows)
        return np.asarray(1 / np.sqrt(np.where(own < 1, 1 - own, 1)))

    def of(self, rows: Ints) -> Floats:
        return self.correlation[rows] if self.correlation.ndim else self.correlation

    def span(self, depth: float) -> tuple[float, float]:
        return -math.sqrt(2 * depth), math.sqrt(2 * depth)

    def density(self, t: Floats) -> Floats:
        return np.exp(-t * t / 2) / math.sqrt(2 * math.pi)

    @staticmethod
    def _probit(q: Floats, p: Floats) -> Floats:
        from scipy.special import ndtri

        return np.asarray(np.copysign(ndtri(np.minimum(q, p)), q - p))

    def chances(self, q: Floats, p: Floats, rows: Ints, t: Floats) -> Chances:
        from scipy.special import ndtr

        correlation = self.of(rows)
        scale = 1 / np.sqrt(np.maximum(1 - correlation, 1e-200))
        x = (self._probit(q, p) + np.sqrt(correlation) * t) * scale
        lesser = ndtr(-np.abs(x))
        greater, likely = 1 - lesser, x > 0
        return np.where(likely, greater, lesser), np.where(likely, lesser, greater)

    def reaching(self, q: Floats, p: Floats, rows: Ints, level: float) -> Floats:
        correlation, mark = self.of(rows), self._probit(np.array(level), np.array(1 - level))
        away = np.sqrt(1 - correlation) * mark - self._probit(q, p)
        return np.asarray(away / np.sqrt(correlation))


@dataclass(frozen=True)
class Shock:
    """t is 1 if the shock strikes, and 0 if not."""

    probability: float
    times: float
    plus: float

    def __repr__(self) -> str:
        return f"shock({self.probability:.15g}, times={self.times:.15g}, plus={self.plus:.15g})"

    def outcomes(self) -> list[tuple[float, float]]:
        """The possible values of t, with their probabilities."""
        return [(t, w) for t, w in ((0.0, 1 - self.probability), (1.0, self.probability)) if w]

    def chances(self, q: Floats, p: Floats, rows: Ints, t: Floats) -> Chances:
        struck = np.minimum(self.times * q + self.plus, 1)
        spared = np.maximum(self.times * p + (1 - self.times - self.plus), 0)
        spared = np.where((q > 0.5) & (struck < 1), spared, 1 - struck)
        return np.where(t > 0, struck, q), np.where(t > 0, spared, p)

    def frequencies(self, frequency: Floats, t: Floats) -> Floats:
        return np.where(t > 0, self.times * frequency + self.plus, frequency)


Factor = Frailty | Vasicek | Shock
