"""The generating function P of any claim count, at 1 + w, with all the digits of a small w."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Complexes, matmul, sum_from_right
from riskrepro.kernels.families import Binomial, Family, NegativeBinomial, Poisson, rarity
from riskrepro.kernels.fourier import log1p
from riskrepro.kernels.positive_counts import Tabulated
from riskrepro.kernels.window import Window


@dataclass(frozen=True)
class Generating:
    """P = 1 - weight + weight * (that of `base`). A truncated count has a weight above 1.

    `zero` is P(0), where the weight is not 1.
    """

    base: Family | Tabulated
    weight: float = 1.0
    zero: float = 0.0

    @classmethod
    def of(cls, base: Family | Tabulated, zero: float, positive: float) -> Generating:
        """The count that is positive with this chance, and then in proportion to `base`."""
        if isinstance(base, Tabulated):
            kept = Window(base.start, base.masses).trimmed(1e-25)
            return cls(Tabulated(kept.start, kept.masses), positive, zero)
        return cls(base, positive / -math.expm1(-rarity(base)), zero)

    def cumulants(self) -> tuple[float, float, float]:
        """The mean, the variance and the third central moment."""
        base, weight, rest = self.base, self.weight, 1 - self.weight
        mean, var = base.mean(), base.var()
        if isinstance(base, Tabulated):
            away = np.arange(len(base.masses)) + (base.start - mean)
            third = float((base.masses * away**3).sum())
        else:
            third = var * (2 * var / mean - 1) if mean else 0.0
        third += rest * mean * (3 * var + (rest - weight) * mean**2)
        return weight * mean, weight * (var + rest * mean**2), weight * third

    def others(self) -> Generating:
        """The number of claims beside a given one, whose generating function is P' / P'(1)."""
        match base := self.base:
            case Poisson():
                return Generating(base)
            case Binomial():
                return Generating(Binomial(base.trials - 1, base.q))
            case NegativeBinomial():
                return Generating(NegativeBinomial(base.size + 1, base.odds))
        biased = base.masses * (base.start + np.arange(len(base.masses)))
        return Generating(Tabulated(base.start - 1, biased / biased.sum()))

    @property
    def is_plain(self) -> bool:
        """Whether `log` has its digits even where P is tiny."""
        return self.weight == 1 and not isinstance(self.base, Tabulated)

    def none_of(self, chance: float) -> float:
        """P(1 - chance): the probability of no claim of a kind that has this chance."""
        base, step = self.base, np.array([math.log1p(-chance) if chance < 1 else -1e300])
        if isinstance(base, Tabulated):
            powers = np.exp(np.maximum(step, -800) * (base.start + np.arange(len(base.masses))))
            return self.zero + self.weight * float((base.masses * powers).sum())
        value = math.exp(base.log_pgf(np.array([-min(chance, 1) + 0j]))[0].real)
        if self.weight == 1:
            return value
        return self.zero + self.weight * value * -math.expm1(-base.lift(step)[0])

    def log(self, w: Complexes, floor: float = -math.inf) -> Complexes:
        """ln P(1 + w). Factors that are known only to round-off count as at least e^floor."""
        base = self.base
        if isinstance(base, Tabulated):
            value = base.start * log1p(w) + _floored(_log_polynomial(base, w), floor)
        else:
            value = base.log_pgf(w)
        if self.weight == 1:
            return value
        return _floored(log1p(np.asarray(self.weight * np.expm1(value), complex)), floor)

    def bend(self, w: Complexes) -> Complexes:
        """ln P(1 + w) less its linear term, which with many claims would drown it."""
        if self.weight != 1:
            return self.log(w) - self.weight * self.base.mean() * w
        match base := self.base:
            case Poisson():
                return 0 * w
            case Binomial():
                return base.trials * _log1p_bend(base.q * w)
            case NegativeBinomial():
                return -base.size * _log1p_bend(-base.odds * w)
        rest = _log_polynomial(base, w) - Tabulated(0, base.masses).mean() * w
        return base.start * _log1p_bend(w) + rest


def _floored(value: Complexes, floor: float) -> Complexes:
    return np.where(value.real < floor, floor, value)


def _log1p_bend(w: Complexes) -> Complexes:
    """ln(1 + w) - w."""
    result, small = log1p(w) - w, np.abs(w) < 0.1
    result[small] = np.polyval(np.append(-1 / np.arange(17, 1, -1), [0, 0]), -w[small])
    return result


def _log_polynomial(count: Tabulated, w: Complexes) -> Complexes:
    """ln of the sum of masses[j] (1 + w)^j, from tail sums, as the rows of a square."""
    result, terms = np.zeros(len(w), dtype=complex), len(count.masses) - 1
    if not terms:
        return result
    side = math.isqrt(terms - 1) + 1
    square = np.zeros(side * side)
    square[:terms] = sum_from_right(count.masses)[1:]
    square *= Tabulated(0, count.masses).mean() / square.sum()  # one mean, to the last digit
    logarithm, steps = log1p(w), np.arange(side)[:, None]
    for first in range(0, len(w), 256):
        part = slice(first, first + 256)
        # Powers below e^-60 are left out.
        fall = max(-float(logarithm[part].real.max()), 1e-30)
        if fall * count.start > 800:
            continue
        columns, rows = min(side, int(60 / fall) + 1), min(side, int(60 / fall / side) + 1)
        fine = np.exp(steps[:columns] * logarithm[part])
        within = matmul(square.reshape(side, side)[:rows, :columns], fine.view(float))
        total = (within.view(complex) * np.exp(steps[:rows] * side * logarithm[part])).sum(axis=0)
        result[part] = log1p(w[part] * total)
    return result
