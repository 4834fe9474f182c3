"""A continuous law of claims, put on a lattice."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError, RoundingWarning
from riskrepro.kernels.arrays import Floats, inner
from riskrepro.kernels.quadrature import integrate, integrate_steps
from riskrepro.kernels.window import Window
from riskrepro.model import checks, lattice, laws
from riskrepro.model.distribution import Distribution
from riskrepro.model.scipy_laws import ScipyLaw, adapted
from riskrepro.model.survival import Function, survival

MOST_POINTS = 2**21
_OFFSETS = {"down": 1.0, "round": 0.5, "up": 0.0}
_DISTORTED = 0.05  # a change in P(claim = 0), or a relative one in the mean or the mean square
_AS_IT_IS = (
    "For a total, rr.compound(count, law) takes the law as it is, with no unit and no limit."
)


def discretize(
    law: Any,
    unit: float,
    *,
    method: str = "mean",
    limit: float | None = None,
    tail: float = laws.DEFAULT_TAIL,
) -> Distribution:
    """Put a continuous law of claims on the multiples of `unit`.

    Parameters
    ----------
    law : continuous scipy.stats law
        With its parameters, in the old style or the new. It must not go below 0.
    unit : float
        The step of the lattice.
    method : {"mean", "round", "down", "up"}
        "mean" shares each claim between its two neighbours, which keeps the mean. The others move
        it to the nearest point, the one below or the one above.
    limit : float, optional
        A larger claim counts as this much.
    tail : float
        Without a limit, the lattice ends where 1e-20 of this probability is left, and its last
        point takes that rest.

    Returns
    -------
    Distribution
        The law of a claim on the lattice.

    Warns
    -----
    RoundingWarning
        If the unit or the limit distorts the law: over 5% of the claims become 0, or the mean or
        the mean square changes by over 5%. The warning gives the figures.

    Examples
    --------
    >>> from scipy import stats
    >>> claim = discretize(stats.expon(scale=1000), 50, limit=5000)
    >>> round(claim.mean(), 4), round(claim.pmf(5000), 6)
    (993.2621, 0.006909)
    """
    unit = checks.positive(unit, "unit")
    checks.choice(method, "method", ("mean", *_OFFSETS))
    tail = laws.checked_tail(tail)
    claim, rest = _continuous(law), tail * 1e-20
    sf, unsound = survival(claim, unit, rest * 1e-12)
    cap = claim.high
    if (
        limit is not None
        and (limit := checks.single(checks.totals(limit, "limit"), "limit")) != math.inf
    ):
        cap = min(cap, checks.positive(limit, "limit"))
    first, top = lattice.steps(np.array([min(max(claim.low, 0), cap), cap]), unit).tolist()
    end = _end(claim, sf, unit, top, rest)
    k = np.arange(math.ceil(end), dtype=float)
    # Each step of the result's cdf, taken from whichever of cdf and sf is the smaller there.
    left = int(np.count_nonzero((k + 0.5) * unit < claim.ppf(0.5)))
    if method == "mean":
        below = integrate_steps(lambda x: claim.cdf(x * unit), 0, min(left, end))
        below += np.maximum(k[:left] + 1 - end, 0)
        above = integrate_steps(lambda x: sf(x * unit), left, end)
    else:
        edges = k + _OFFSETS[method]
        below = np.where(edges[:left] <= end, claim.cdf(edges[:left] * unit), 1.0)
        above = np.where(edges[left:] <= end, sf(edges[left:] * unit), 0.0)
    below = np.maximum.accumulate(np.append(0.0, below))
    above = np.minimum.accumulate(np.append(above, 0.0))
    middle = max(1 - below[-1] - above[0], 0.0)
    masses = checks.mass_function(np.r_[np.diff(below), middle, 0 - np.diff(above)], "The law")
    window = Window(0, masses).trimmed(0.0)
    last = window.start + len(window.masses) - 1
    support = min(window.start, math.ceil(first)), last if end == top else float(np.ceil(top))
    slack = 0.0 if end == top else rest
    if unsound < cap:
        tail, slack = 1e-6, 1e-16
        checks.warn(
            AccuracyWarning(
                "This law computes its survival function as 1 - cdf, and has no density to mend it "
                "with, so the result has nine digits only for tail probabilities down to 1e-06."
            )
        )
    _warn_if_distorted(masses, sf, unit, end, cap if end == top and cap < claim.high else None)
    return Distribution(laws.Law(window.start, window.masses, unit, *support, tail, slack))


def _continuous(law: Any) -> ScipyLaw:
    claim = adapted(law)
    if claim.discrete:
        raise InputError(
            "law must be continuous. A discrete one is on a lattice already, and serves as a "
            "severity as it is."
        )
    if claim.low < 0 and (negative := float(claim.cdf(0.0))) > 1e-15:
        raise InputError(
            f"The law gives a negative claim with probability {negative:.3g}. Use one that "
            "starts at 0 or above, such as scipy.stats.truncnorm."
        )
    return claim


def _end(claim: ScipyLaw, sf: Function, unit: float, top: float, rest: float) -> float:
    """Where the lattice ends, in units: at `top`, or sooner if no more than `rest` is beyond."""
    ends = np.ceil(MOST_POINTS * np.exp2(np.arange(-84, 160) / 4))
    ends = ends[ends < top]
    end = float(ends[sf(ends * unit) <= rest].min(initial=top))
    if top <= min(max(2 * end, 4096), MOST_POINTS):
        return top
    if end <= MOST_POINTS:
        return end
    # A unit is advised only if it leaves the small claims as they are.
    coarser = lattice.round_unit(min(end, 1e100) * unit / MOST_POINTS)
    harmless = end < math.inf and claim.cdf(coarser) < _DISTORTED
    raise InputError(
        f"The law reaches too far to hold: after {MOST_POINTS:,} steps of {unit:g}, a probability "
        f"of {sf(np.array([MOST_POINTS * unit]))[0]:.2g} is left. {_AS_IT_IS} "
        + (f"Here, take a unit of {coarser:.15g}." if harmless else _capped_at(MOST_POINTS * unit))
    )


def _capped_at(most: float) -> str:
    return f"If claims are in fact capped at {most:.15g} or less, give that limit."


def _warn_if_distorted(
    masses: Floats, sf: Function, unit: float, end: float, limit: float | None
) -> None:
    """Hold the lattice's moments against those of the capped law, and those against the law's."""
    edges = np.append(0, end * np.exp2(np.arange(-60.0, 100 if limit else 1)))
    left, right = edges[:-1], edges[1:]
    pieces = np.array(
        [
            integrate(lambda x: sf(x * unit), left, right, 1e-5),
            integrate(lambda x: 2 * x * sf(x * unit), left, right, 1e-5),
        ]
    )
    capped = np.maximum(pieces[:, right <= end].sum(axis=1), 1e-300)
    k = np.arange(len(masses), dtype=float)
    by_unit = np.array([inner(masses, k), inner(masses, k * k)]) / capped - 1
    by_limit = capped / np.maximum(pieces.sum(axis=1), capped) - 1
    for cause, lost, change, unless in (
        (f"A unit of {unit:.15g}", masses[0], by_unit, ""),
        (
            f"The limit of {limit or 0:.15g}",
            0,
            by_limit,
            ", as it should if claims are in fact capped",
        ),
    ):
        if max(lost, *np.abs(change)) > _DISTORTED:
            mean, square = (f"{round(100 * c, 1) + 0:+,.1f}%" for c in change)
            checks.warn(
                RoundingWarning(
                    f"{cause} distorts this law{unless}: "
                    + (f"{lost:.1%} of the claims become 0, " if lost > 5e-4 else "")
                    + f"the mean changes by {mean} and the mean square by {square}. {_AS_IT_IS}"
                )
            )
