"""The older bounds with which Kornya compares his own; the equation numbers are his."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.bounds.width_norm import gammas
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats, inner
from riskrepro.model.portfolio import Portfolio


def _counts_claims(book: Portfolio) -> bool:
    """Whether all claims are of one amount, so that the total is a count of claims."""
    groups = book._groups
    ends = {int(g.shift[i]) for g in groups for i in (0, -1)}
    return len(ends) == 1 and all(g.width == 1 and g.highest_q < 1 for g in groups)


def hipp_roos(book: Portfolio) -> float:
    """(1.28): the distance of a count of claims from the Poisson law of the same mean."""
    if not _counts_claims(book):
        raise InputError("The Hipp-Roos bound (1.28) needs equal amounts, and every q below 1.")
    from scipy.stats import poisson

    rate = sum(inner(g.count, g.q * (1 - g.q)) for g in book._groups) / 2
    squares = sum(inner(g.count, g.q**2 / (1 - g.q)) for g in book._groups)
    return math.pi**2 / 8 * squares * float(poisson.pmf(math.floor(rate), rate))


def de_pril(book: Portfolio, order: int) -> float:
    """(1.30): the sum over all totals of the error in De Pril's masses."""
    gamma = float(gammas(book, order)[1].sum())
    return math.expm1(gamma) if gamma < 700 else math.inf


def de_pril_dhaene(book: Portfolio) -> tuple[float, float]:
    """(1.32): the least and the most that F − F_1 can be, for the compound Poisson F_1."""
    lower = upper = 0.0
    for group in book._groups:
        lower -= inner(group.count, _beyond_linear(-group.q))
        upper += inner(group.count, np.exp(-group.q) * _beyond_linear(group.q))
    return lower, upper


def poisson_distance(book: Portfolio) -> float:
    """(1.33): the Kolmogorov distance from the compound Poisson approximation."""
    return -de_pril_dhaene(book)[0]


def poisson_bound(book: Portfolio) -> float:
    """The sharper of (1.28) and (1.33), as far as they apply."""
    return min(poisson_distance(book), hipp_roos(book) if _counts_claims(book) else math.inf)


def _beyond_linear(x: Floats) -> Floats:
    """e^x − 1 − x, which for a small x the subtraction would lose."""
    series = x * x / 2 * (1 + x / 3 * (1 + x / 4 * (1 + x / 5 * (1 + x / 6))))
    return np.where(np.abs(x) < 3e-3, series, np.expm1(x) - x)
