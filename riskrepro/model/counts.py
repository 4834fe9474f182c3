"""The law of the number of claims, from what the user gave."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.families import Binomial, Family, NegativeBinomial, Poisson, rarity
from riskrepro.kernels.positive_counts import Tabulated
from riskrepro.kernels.window import SMALLEST, Window
from riskrepro.model import checks, listing, scipy_laws

__all__ = [
    "Binomial",
    "Count",
    "NegativeBinomial",
    "Poisson",
    "as_count",
    "zero_modified",
    "zero_truncated",
]

# The logarithmic law is the zero-truncated negative binomial of size 0. At this size the two
# differ by about 1e-20, relatively.
_NO_SIZE = 2.0**-70


@dataclass(frozen=True)
class Count:
    """No claim with chance `zero`; with chance `positive`, `base` given that it is not 0.

    `fewest` and `most` are the ends of its support, whose masses may have underflowed.
    """

    zero: float
    positive: float
    base: Family | Tabulated
    fewest: int
    most: float

    def masses(self) -> Floats:
        """P(N = 0), P(N = 1), ... for as long as a float can hold them."""
        base = self.base
        if not self.positive:
            return np.ones(1)
        if not isinstance(base, Tabulated):
            from scipy import stats

            match base:
                case Poisson():
                    law = stats.poisson(base.rate)
                case Binomial():
                    law = stats.binom(base.trials, base.q)
                case NegativeBinomial(size=size) if size == _NO_SIZE:
                    law = stats.logser(base.odds / (1 + base.odds))
                case NegativeBinomial():
                    law = stats.nbinom(base.size, 1 / (1 + base.odds))
            base = _listed(scipy_laws.adapted(law, "The count")).base
            assert isinstance(base, Tabulated)
        return np.concatenate(([self.zero], np.zeros(base.start - 1), self.positive * base.masses))


def zero_modified(count: Any, p0: float) -> Count:
    """The claim count with P(N = 0) = `p0`, and otherwise in proportion to `count`.

    Parameters
    ----------
    count : discrete scipy.stats law or array
        As for `compound`.
    p0 : float
        The probability of no claim.

    Returns
    -------
    Count
        To pass as the count of `compound` or of `stop_loss_bounds`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> from scipy import stats
    >>> rr.compound(rr.zero_modified(stats.poisson(3), 0.4), [0, 1]).pmf(0)
    0.4
    """
    zero = checks.single(checks.probabilities(p0, "p0"), "p0")
    law = as_count(count)
    if not law.positive and zero < 1:
        raise InputError("This count is always 0, so there is nothing to put in its place.")
    fewest = 0 if zero else max(1, law.fewest or getattr(law.base, "start", 1))
    return Count(zero, 1 - zero, law.base, fewest, law.most if zero < 1 else 0)


def zero_truncated(count: Any) -> Count:
    """The claim count `count`, given that there is at least one claim.

    Parameters
    ----------
    count : discrete scipy.stats law or array
        As for `compound`.

    Returns
    -------
    Count
        To pass as the count of `compound` or of `stop_loss_bounds`.

    Examples
    --------
    >>> import riskrepro as rr
    >>> rr.compound(rr.zero_truncated([0.5, 0.125, 0.375]), [0, 1]).pmf([0, 1, 2])
    array([0.  , 0.25, 0.75])
    """
    return zero_modified(count, 0)


def as_count(count: Any, name: str = "count") -> Count:
    """From a discrete SciPy law, masses keyed by number, or P(N = 0), P(N = 1), ..."""
    if isinstance(count, Count):
        return count
    if isinstance(count, Binomial) and count.q == 1 and count.trials:
        return Count(0.0, 1.0, Tabulated(count.trials, np.ones(1)), count.trials, count.trials)
    if isinstance(count, Family):
        lift = rarity(count)
        most = count.trials if isinstance(count, Binomial) else math.inf
        return Count(math.exp(-lift), -math.expm1(-lift), count, 0, most if lift else 0)
    if scipy_laws.is_law(count):
        return _from_scipy(count, name)
    return _tabulated(checks.mass_function(count, name))


def _tabulated(masses: Floats) -> Count:
    positive = float(masses[1:].sum())
    if not positive:
        return Count(1.0, 0.0, Tabulated(1, np.ones(1)), 0, 0)
    rest = Window(1, masses[1:] / positive).trimmed(SMALLEST)
    fewest, most = np.flatnonzero(masses)[[0, -1]].tolist()
    return Count(float(masses[0]), positive, Tabulated(rest.start, rest.masses), fewest, most)


def _from_scipy(law: Any, name: str) -> Count:
    # Panjer's class is known by its parameters: SciPy's checks of them take longer than a total.
    family, given = scipy_laws._described(law)
    if family in ("poisson", "binom", "nbinom", "geom", "logser"):
        values = {
            key: float(value)
            if isinstance(value, int | float)
            else checks.single(checks.floats(value, key), f"The {key} of {name}")
            for key, value in given.items()
        }
        if (count := _recognised(family, values)) is not None:
            return count
    return _listed(scipy_laws.adapted(law, name))


def _recognised(family: str, given: dict[str, float]) -> Count | None:
    """The count in Panjer's terms, if it has valid parameters and such a form."""
    n, p, mu = (given.get(key, math.nan) for key in ("n", "p", "mu"))
    match family, given["loc"]:
        case "poisson", 0 if 0 <= mu < math.inf:
            return as_count(Poisson(mu))
        case "binom", 0 if n >= 0 and n.is_integer() and 0 <= p <= 1:
            return as_count(Binomial(int(n), p))
        case "nbinom", 0 if 0 < n < math.inf and 0 < p <= 1:
            return as_count(NegativeBinomial(n, (1 - p) / p))
        case "geom", -1 if 0 < p <= 1:
            return as_count(NegativeBinomial(1, (1 - p) / p))
        case "geom", 0 if 0 < p < 1:
            return Count(0.0, 1.0, NegativeBinomial(1, (1 - p) / p), 1, math.inf)
        case "logser", 0 if 0 < p < 1:
            return Count(0.0, 1.0, NegativeBinomial(_NO_SIZE, p / (1 - p)), 1, math.inf)
    return None


def _listed(law: scipy_laws.ScipyLaw) -> Count:
    """Any discrete SciPy law, by its masses until they end or underflow."""
    rule = f"a number of claims is 0, 1, 2, ... and here below {listing.LONGEST:,}"
    if not law.discrete:
        raise InputError(f"{law.name} must be a discrete law, such as scipy.stats.poisson(3).")
    if law.low < 0:
        raise InputError(f"{law.name} starts at {law.low:g}, but {rule}.")
    values, chances, _ = listing.listed(law, 1e-300)
    if len(odd := values[(values % 1 != 0) | ((values >= listing.LONGEST) & (chances > 0))]):
        raise InputError(f"{law.name} can be {odd[0]:.15g}, but {rule}.")
    masses = np.bincount(values.astype(np.int64), chances).astype(float, copy=False)
    count = _tabulated(masses)
    # An end whose neighbour is near underflow has underflowed; any other is the true one.
    return replace(
        count,
        fewest=int(law.low) if masses[count.fewest] < 1e-200 else count.fewest,
        most=law.high if masses[int(count.most)] < 1e-200 else count.most,
    )
