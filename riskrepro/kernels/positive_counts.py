"""Claim counts given that there is a claim, in the form that a tilted transform needs.

The atom at zero is set aside because its round-off would drown the masses of rare claims.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import fourier
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Mask, inner
from riskrepro.kernels.families import Family, least_real, rarity
from riskrepro.kernels.tilting import shape_cumulants, tilt_shapes
from riskrepro.kernels.transform import NEGLIGIBLE

_SINGLE = -300.0  # under a steeper tilt there is one claim for certain
_TERMS = 32


@dataclass(frozen=True)
class Truncated:
    """A count of Panjer's class, given that it is positive."""

    base: Family

    def mean(self) -> float:
        return self.base.mean() / -math.expm1(-rarity(self.base))

    def var(self) -> float:
        zero, mean = math.exp(-rarity(self.base)), self.mean()
        return max(0.0, mean * (self.base.var() / self.base.mean() - zero * mean))

    def cumulants(self, t: Floats) -> tuple[Floats, Floats]:
        within = np.maximum(t, _SINGLE)
        with np.errstate(all="ignore"):
            value, mean = self.base.cumulants(within)
            positive = -np.expm1(-self.base.lift(within))
            value += np.log(positive / -math.expm1(-rarity(self.base))) + (t - within)
            return value, mean / positive

    def tilted(self, t: float) -> Truncated:
        return Truncated(self.base.tilted(max(t, _SINGLE)))

    def floor(self) -> float:
        """The real part of w below which P(1 + w) is negligible."""
        return (
            least_real(self.base, NEGLIGIBLE) if rarity(self.base) > 1 - NEGLIGIBLE else -math.inf
        )

    def matters(self, w: Complexes) -> Mask:
        """Where P(1 + w) may not be negligible."""
        if rarity(self.base) < -NEGLIGIBLE + 1:
            return np.ones(len(w), dtype=bool)
        return self.base.log_pgf(w).real > NEGLIGIBLE

    def transform(self, w: Complexes, error: Floats) -> tuple[Complexes, Floats]:
        """P(1 + w) and its error, given that of w."""
        logarithm, lift = self.base.log_pgf(w), rarity(self.base)
        positive = -math.expm1(-lift)
        values: Complexes
        if lift > 1:
            values = np.asarray((np.exp(logarithm) - math.exp(-lift)) / positive)
        else:
            values = np.asarray(np.expm1(logarithm + lift) / math.expm1(lift))
        error = self.base.log_slope(w) * error + 2 * ROUNDOFF * (np.abs(logarithm) + positive)
        return values, error * np.exp(logarithm.real) / positive


@dataclass(frozen=True)
class Tabulated:
    """`masses[i]` is the chance of `start + i` claims, where `start` is positive."""

    start: int
    masses: Floats

    def mean(self) -> float:
        return self.start + inner(self.masses, np.arange(len(self.masses), dtype=float))

    def var(self) -> float:
        return inner(self.masses, (np.arange(len(self.masses)) + (self.start - self.mean())) ** 2)

    def cumulants(self, t: Floats) -> tuple[Floats, Floats]:
        value, mean = shape_cumulants(self.masses[None], t)
        return value[0] + self.start * t, mean[0] + self.start

    def tilted(self, t: float) -> Tabulated:
        return Tabulated(self.start, tilt_shapes(self.masses[None], t)[1][0])

    def floor(self) -> float:
        return -math.inf

    def matters(self, w: Complexes) -> Mask:
        least = self.start + int(np.argmax(np.cumsum(self.masses) > math.exp(NEGLIGIBLE)))
        return np.abs(1 + w) > math.exp(NEGLIGIBLE / least)

    def transform(self, w: Complexes, error: Floats) -> tuple[Complexes, Floats]:
        """Horner's rule on a few terms at a time; a frequency leaves once its powers vanish."""
        logarithm = fourier.log1p(w)
        error = error + 2 * ROUNDOFF * np.abs(logarithm) * np.abs(1 + w)
        values, errors = np.zeros(len(w), dtype=complex), np.zeros(len(w))
        alive = np.arange(len(w))
        for first in range(0, len(self.masses), _TERMS):
            terms, least = self.masses[first : first + _TERMS], self.start + first
            weight = float(terms.sum())
            if weight < 1e-25:
                continue
            alive = alive[logarithm.real[alive] * least > NEGLIGIBLE]
            u, before = 1 + w[alive], np.exp((least - 1) * logarithm[alive])
            values[alive] += before * u * np.polyval(terms[::-1], u)
            within = inner(terms, np.arange(len(terms), dtype=float))
            slope = least * weight + within
            errors[alive] += np.abs(before) * (slope * error[alive] + ROUNDOFF * within)
        return values, errors


PositiveCount = Truncated | Tabulated
