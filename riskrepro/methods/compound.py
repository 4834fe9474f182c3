"""Compound distributions: a random number of independent, like claims."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, overload

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels import convolution
from riskrepro.kernels.arrays import Floats, sum_from_right
from riskrepro.kernels.families import Binomial, Family, rarity
from riskrepro.kernels.positive_counts import Tabulated, Truncated
from riskrepro.kernels.random_sum import RandomSum
from riskrepro.kernels.window import MAX_POINTS, SMALLEST, TooManyPointsError, Window
from riskrepro.methods import continuous
from riskrepro.methods.verified import verified
from riskrepro.model import checks, lattice, laws
from riskrepro.model.counts import Count, as_count
from riskrepro.model.distribution import Distribution
from riskrepro.model.severity import severity_law
from riskrepro.model.sums import Sums

_COARSER = "Put the severity on a unit of {} or more."
_TOO_COARSE = (
    "A unit of {} or more would fit, but would distort claims of this size. A continuous law as "
    "the severity of rr.compound needs no lattice, and with very many claims rr.normal_power of "
    "a portfolio comes close."
)
_LESSER_AIMS = (1e-100, 1e-30, 1e-20, 1e-15, 1e-12, 1e-9, 1e-6)


@overload
def compound(
    count: Any,
    severity: Distribution | Floats | Sequence[float],
    *,
    unit: float = ...,
    method: str = ...,
    tail: float = ...,
) -> Distribution: ...
@overload
def compound(
    count: Any, severity: Any, *, unit: float = ..., method: str = ..., tail: float = ...
) -> Any: ...
def compound(
    count: Any,
    severity: Any,
    *,
    unit: float = 1,
    method: str = "auto",
    tail: float = laws.DEFAULT_TAIL,
) -> Any:
    """The distribution of the sum of a random number of claims, as accurate as `exact`.

    Parameters
    ----------
    count : discrete scipy.stats law, array or dict
        An array holds P(N = 0), P(N = 1), ...; a dict or Series is keyed by the number of claims.
        See also `zero_truncated` and `zero_modified`.
    severity : array, dict, scipy.stats law, Distribution or Continuous
        An array holds the probabilities of a claim of 0, 1, 2, ... times `unit`; a dict or Series
        is keyed by money. A continuous law needs no lattice, and none of the options below.
    unit : float
        The step, if `severity` is an array.
    method : {"auto", "panjer", "fft"}
        "auto" takes the fastest that is accurate. "panjer" refuses where the recursion is unstable.
    tail : float
        The tail probability down to which the result has nine digits.

    Returns
    -------
    Distribution or Continuous
        The total claims. For a continuous severity it is a `Continuous`, with six digits.

    Examples
    --------
    >>> from scipy import stats
    >>> S = compound(stats.poisson(140), np.array([0, 6, 35, 43, 36, 20]) / 140)
    >>> round(S.mean(), 9), S.ppf(0.995)
    (449.0, 556.0)
    """
    checks.choice(method, "method", ("auto", "panjer", "fft"))
    if continuous.takes(severity):
        return continuous.total(as_count(count), severity, unit, method, tail)
    claim = severity_law(severity, unit)
    return random_sum(as_count(count), claim, method, laws.checked_tail(tail))


def nfold(
    pmf: Any, n: int, unit: float = 1, *, method: str = "auto", tail: float = laws.DEFAULT_TAIL
) -> Distribution:
    """The sum of n like claims. With method="panjer" it is De Pril's recursion, Sundt's (2)."""
    count = Binomial(checks.whole(n, "n", 0, 1e15), 1.0)
    total: Distribution = compound(count, pmf, unit=unit, method=method, tail=tail)
    return total


def random_sum(
    count: Count, claim: laws.Law, method: str, tail: float, advice: str = _COARSER
) -> Distribution:
    """The checked result. Where `tail` is out of reach, the deepest that a lesser aim attains."""
    given = count.base if isinstance(count.base, Tabulated) else Truncated(count.base)
    number = count.positive * given.mean() if count.positive else 0.0
    _, centre, second = Sums(claim.masses, signed=False).moments
    size = claim.start + centre
    try:
        window, reached = _solved(count, number, claim.window, method, tail)
        for aim in _LESSER_AIMS:
            if tail < aim < reached:
                attempt = _solved(count, number, claim.window, method, aim)
                window, reached = attempt if attempt[1] < reached else (window, reached)
    except TooManyPointsError as error:
        harmless = error.points / MAX_POINTS < size / 20
        with lattice.room(claim.unit, advice if harmless else _TOO_COARSE):
            raise
    support = (
        (count.fewest * claim.low, count.most * claim.high) if number and claim.high else (0, 0)
    )
    law = laws.computed(window, claim.unit, support, tail, reached, number * claim.slack)
    if not number:
        return Distribution(law)
    spread = count.positive * (given.var() + count.zero * given.mean() ** 2)
    # A count that is nearly always 1 has a variance that cancels to round-off.
    doubt = 1e-14 * number * size * size
    return verified(law, number * size, number * second + spread * size * size, doubt)


def _solved(
    count: Count, number: float, claim: Window, method: str, tail: float
) -> tuple[Window, float]:
    """The masses for `number` expected claims, and the tail down to which they hold."""
    # De Pril's recursion for a fixed number of claims counts from the least claim.
    least = claim.start if method == "panjer" and count.fewest == count.most else 0
    needed = _shortened(claim, tail * 5e-13 / max(number, 1))
    reduced, step = needed.shifted(-least).trimmed(SMALLEST).reduced()
    problem = _posed(count, reduced, tail)
    if problem is None:
        window, reached = Window(0, np.ones(1)), tail
    elif method == "panjer":
        window, reached = _by_panjer(problem)
    elif method == "rough":
        window, reached = problem.roughly(), tail
    else:
        window, reached = problem.by_transform() if method == "fft" else problem.solve()
    return window.stretched(step).shifted(count.fewest * least), reached


def _shortened(claim: Window, premium: float) -> Window:
    """A long claim law without the far end whose stop-loss premium is below `premium`."""
    if len(claim.masses) <= 1024:
        return claim
    beyond = sum_from_right(sum_from_right(claim.masses))
    return Window(claim.start, claim.masses[: np.count_nonzero(beyond > premium)])


def _posed(count: Count, claim: Window, tail: float) -> RandomSum | None:
    """The problem with claims of 0 thinned out of the count, or None if nothing is ever paid."""
    if not count.positive or (claim.start == 0 and not claim.masses[1:].any()):
        return None
    base = count.base
    rarely_free = claim.start > 0 or claim.masses[0] <= 1e-3
    if isinstance(base, Binomial) and base.q > 0.999 and rarely_free and not claim.start:
        # Thinned, such a count would lose the digits of its small chance of no claim.
        numbers = convolution.positive_binomial(base.trials, base.q, SMALLEST)
        base = Tabulated(numbers.start, numbers.masses)
    if isinstance(base, Tabulated):
        if rarely_free or count.fewest < count.most:
            return RandomSum(count.zero, count.positive, base, claim, tail)
        base = Binomial(base.start, 1.0)  # a fixed number of claims, some of them 0
    if claim.start:
        return RandomSum(count.zero, count.positive, Truncated(base), claim, tail)
    paid = float(claim.masses[1:].sum())
    thinned = base.thinned(paid)
    some = count.positive / -math.expm1(-rarity(base))
    zero = count.zero + some * _all_free(base, thinned, float(claim.masses[0]))
    rest = Window(1, claim.masses[1:] / paid).trimmed(0.0)
    return RandomSum(zero, some * -math.expm1(-rarity(thinned)), Truncated(thinned), rest, tail)


def _all_free(base: Family, thinned: Family, free: float) -> float:
    """The chance that there are claims and that all are 0, each with chance `free`."""
    certain = math.isinf(rarity(base))
    lift = math.inf if certain else float(base.lift(np.log([free]))[0])
    return math.exp(-rarity(thinned)) * -math.expm1(-lift)


def _by_panjer(problem: RandomSum) -> tuple[Window, float]:
    if not isinstance(problem.count, Truncated):
        raise InputError(
            "Panjer's recursion needs a Poisson, binomial, negative binomial, geometric or "
            "logarithmic count from scipy.stats, or a fixed one whose least claim is not rare. "
            "Leave method at 'auto'."
        )
    if problem.recursion_is_stable():
        return problem.by_recursion(problem.count.base), problem.tail
    # Some terms are negative, so the result stands only if a stable method bears it out.
    stable, reached = problem.solve()
    with np.errstate(all="ignore"):
        window = problem.by_recursion(problem.count.base)
        other = np.zeros(len(window.masses))
        index = stable.start - window.start + np.arange(len(stable.masses))
        inside = (index >= 0) & (index < len(other))
        other[index[inside]] = stable.masses[inside]
        masses = np.where(other > 0, np.maximum(window.masses, 0), 0.0)
        window = Window(window.start, masses, np.abs(masses - other))
        if not np.isfinite(masses).all() or window.depth(reached) > reached:
            raise InputError(
                "Panjer's recursion is unstable for this binomial count: its rounding errors "
                "swamp the tail. Leave method at 'auto', or ask for a larger tail."
            )
    return window, reached
