"""How far a total can be from its normal law: the appendix of Kuon, Radtke and Reich.

The constants 3 and 6 are Feller's, as in the paper. Smaller ones have been proved since.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model.counts import Binomial, NegativeBinomial, Poisson, as_count
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio


def normal_distance(law: Distribution) -> float:
    """The Kolmogorov distance from the normal law of the same mean and variance."""
    from scipy.special import ndtr

    normal = ndtr((law.points - law.mean()) / _deviation(law.var()))
    after = np.cumsum(law.masses)
    return float(max(np.max(after - normal), np.max(normal - (after - law.masses))))


def individual(book: Portfolio) -> float:
    """Theorem A.1's bound on the `normal_distance` of the exact total."""
    third = 0.0
    for group in book._groups:
        for block in group.blocks():
            mean = block.q * block.claim_cumulants()[0]
            away = (block.shift - mean)[:, None] + np.arange(block.width)
            claimed = np.sum(block.shapes * np.abs(away) ** 3, axis=1)
            third += float(block.count @ ((1 - block.q) * mean**3 + block.q * claimed))
    return 6 * third * (book.unit / _deviation(book.var())) ** 3


def split(count: Any, parts: int) -> tuple[Any, int]:
    """Proposition A.1: a count K, and how many independent copies of it add up to `count`.

    A binomial splits into its own trials, the other two laws into `parts`.
    """
    match count:
        case Binomial():
            return Binomial(1, count.q), count.trials
        case Poisson():
            return Poisson(count.rate / parts), parts
        case NegativeBinomial():
            return NegativeBinomial(count.size / parts, count.odds), parts
    raise InputError(f"Only a Poisson, binomial or negative binomial count splits, not {count!r}.")


def random_sum(part: Any, severity: Distribution, parts: int) -> float:
    """Proposition A.3's bound on the `normal_distance` of a sum of `parts` equal pieces.

    Each piece is a number of claims with the law `part`, each claim with the law `severity`.
    """
    deviation = _deviation(piece_variance(part, severity))
    return 3 * piece_third_moment(part, severity) / deviation**3 / math.sqrt(parts)


def piece_variance(part: Any, severity: Distribution) -> float:
    """(A.7)."""
    masses = as_count(part).masses()
    k = np.arange(masses.size, dtype=float)
    return float(masses @ k * severity.var() + _absolute(k, masses, 2) * severity.mean() ** 2)


def piece_third_moment(part: Any, severity: Distribution) -> float:
    """The bound (A.9) on a piece's third absolute moment about its mean."""
    masses = as_count(part).masses()
    k = np.arange(masses.size, dtype=float)
    first, second, third = (_absolute(severity.points, severity.masses, i) for i in (1, 2, 3))
    # The paper expands these falling factorials in powers of k.
    amounts = k * (third + (k - 1) * (3 * second * first + (k - 2) * first**3))
    return float(4 * (masses @ amounts + severity.mean() ** 3 * _absolute(k, masses, 3)))


def _absolute(points: Floats, masses: Floats, power: int) -> float:
    return float(masses @ np.abs(points - masses @ points) ** power)


def _deviation(variance: float) -> float:
    if not variance > 0:
        raise InputError("The total is certain: with a variance of 0 it has no normal law.")
    return math.sqrt(variance)
