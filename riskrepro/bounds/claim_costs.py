"""What each further claim adds to a stop-loss premium, for lattice and for gamma claims."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.convolution import convolve
from riskrepro.model import checks
from riskrepro.model.distribution import Distribution
from riskrepro.model.scipy_laws import ScipyLaw, adapted, is_law
from riskrepro.model.severity import as_severity

_GAMMA_FAMILY = ("gamma", "erlang", "expon", "chi2")
_MOST_POINTS = 2**24


@dataclass(frozen=True)
class ClaimCosts:
    """At the retentions x, `each()` yields the premium of n + 1 claims less that of n, from n = 0.

    By Sundt and Dhaene's Lemma 1 the costs lie between `first`, one claim's premium, and `mean`.
    """

    mean: float
    first: Floats
    each: Callable[[], Iterator[Floats]]


def claim_costs(severity: Any, x: ArrayLike) -> ClaimCosts:
    """`severity` is a frozen SciPy gamma law, or what `as_severity` takes."""
    retentions = checks.floats(x, "The retention x")
    if (bad := retentions[~(np.isfinite(retentions) & (retentions >= 0))]).size:
        raise InputError(f"The retention x must be finite and at least 0, not {bad[0]:g}.")
    if is_law(severity) and not (law := adapted(severity, "severity")).discrete:
        return _gamma(law, retentions)
    return _lattice(as_severity(severity), retentions)


def _lattice(claim: Distribution, x: Floats) -> ClaimCosts:
    mean, largest = float(claim.mean()), round(claim.points[-1] / claim.unit)
    position = x / claim.unit
    reach = int(position.max(initial=0)) + 2
    pmf = np.asarray(claim.pmf(claim.unit * np.arange(min(reach, largest + 1))))
    sf = np.asarray(claim.sf(claim.unit * np.arange(pmf.size)))
    first = np.minimum(claim.stop_loss(claim.unit * np.arange(pmf.size)), mean)

    def each() -> Iterator[Floats]:
        # Condition on the first claim: either it exceeds the retention, and a further one costs
        # its mean, or it lowers the retention. No term is negative, so small costs keep their
        # digits. Between lattice points a premium is linear.
        cost = first
        while True:
            yield np.asarray(np.interp(position, np.arange(cost.size), cost))
            cost = convolve(cost, pmf)[:reach]
            if cost.size > _MOST_POINTS:
                raise InputError(
                    f"The retention {x.max():g} is more than {_MOST_POINTS:,} steps of "
                    f"{claim.unit:g}. Put the severity on a coarser lattice."
                )
            cost[: sf.size] += mean * sf

    return ClaimCosts(mean, next(each()), each)


def _gamma(law: ScipyLaw, x: Floats) -> ClaimCosts:
    from scipy.special import gammaincc

    if law.family not in _GAMMA_FAMILY:
        kind = law.family or "this law"
        raise InputError(
            f"The bounds have a closed form for gamma claims only, not for {kind}. "
            "Pass a pmf array, or put a continuous law on a lattice with rr.discretize(law, unit)."
        )
    shift, mean, variance = law.low, law.mean(), law.var()
    if not (shift >= 0 and 0 < variance < np.inf):
        raise InputError("A gamma severity needs one positive shape and scale, and a loc ≥ 0.")
    scale = variance / (mean - shift)
    shape = (mean - shift) / scale

    def premium(n: int) -> Floats:
        excess = (x - n * shift) / scale
        y = np.maximum(excess, 0)
        above = n * shape * gammaincc(n * shape + 1, y) - excess * gammaincc(n * shape, y)
        return np.asarray(scale * above)

    first = np.asarray(np.clip(premium(1), 0, mean))

    def each() -> Iterator[Floats]:
        yield first
        for fewer, more in itertools.pairwise(map(premium, itertools.count(1))):
            yield np.asarray(np.clip(more - fewer, first, mean))

    return ClaimCosts(float(mean), first, each)
