"""The law of one claim, on a lattice."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.quadrature import integrate
from riskrepro.kernels.window import Window
from riskrepro.model import checks, lattice, laws
from riskrepro.model.distribution import Distribution

MOST_POINTS = 2**21
_OFFSETS = {"down": 1.0, "round": 0.5, "up": 0.0}
_Function = Callable[[Floats], Floats]


def as_severity(severity: Any, unit: float = 1, name: str = "severity") -> Distribution:
    """From a Distribution, or from an array of the probabilities of 0, 1, 2, ... units."""
    return Distribution(severity_law(severity, unit, name))


def severity_law(severity: Any, unit: float, name: str = "severity") -> laws.Law:
    if isinstance(severity, Distribution):
        if checks.positive(unit, "unit") not in (1, severity.unit):
            raise InputError(f"unit is {unit:g}, but {name} has its own, {severity.unit:g}.")
        return laws.as_claims(severity._law, name)
    if hasattr(severity, "support"):
        raise InputError(
            f"{name} must be an array of probabilities or a Distribution. Put a continuous law "
            "on a lattice with rr.discretize(law, unit)."
        )
    return laws.given(severity, unit, name)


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
    law : frozen continuous scipy.stats law
    unit : float
    method : {"mean", "round", "down", "up"}
        "mean" shares each claim between its two neighbours, which keeps the mean. The others move
        it to the nearest point, the one below or the one above.
    limit : float, optional
        A larger claim counts as this much.
    tail : float
        Without a limit, the lattice ends where 1e-20 of this probability is left, and its last
        point takes that rest.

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
    cdf, sf, low, high = _functions(law)
    if limit is not None and limit != math.inf:
        high = min(high, checks.positive(limit, "limit"))
    first, top = lattice.steps(np.array([min(max(low, 0), high), high]), unit).tolist()
    end = _end(sf, unit, top, tail * 1e-20, limit)
    k = np.arange(math.ceil(end), dtype=float)
    # Each step of the result's cdf, taken from whichever of cdf and sf is the smaller there.
    left = int(np.count_nonzero(sf((k + 0.5) * unit) > 0.5))
    if method == "mean":
        right_ends = np.minimum(k + 1, end)
        below = integrate(lambda x: cdf(x * unit), k[:left], right_ends[:left])
        below += (k + 1 - right_ends)[:left]
        above = integrate(lambda x: sf(x * unit), k[left:], right_ends[left:])
    else:
        edges = k + _OFFSETS[method]
        below = np.where(edges[:left] <= end, cdf(edges[:left] * unit), 1.0)
        above = np.where(edges[left:] <= end, sf(edges[left:] * unit), 0.0)
    below = np.maximum.accumulate(np.append(0.0, below))
    above = np.minimum.accumulate(np.append(above, 0.0))
    middle = max(1 - below[-1] - above[0], 0.0)
    masses = checks.mass_function(np.r_[np.diff(below), middle, 0 - np.diff(above)], "The law")
    window = Window(0, masses).trimmed(0.0)
    last = window.start + len(window.masses) - 1
    support = min(window.start, math.ceil(first)), last if end == top else float(np.ceil(top))
    slack = 0.0 if end == top else tail * 1e-20
    if _is_one_less_cdf(law, sf, (k[left:][k[left:] + 0.5 < end] + 0.5) * unit):
        tail, slack = 1e-6, 1e-16
        checks.warn(
            AccuracyWarning(
                "This law computes its survival function as 1 - cdf, so the result has nine "
                "digits only for tail probabilities down to 1e-06."
            )
        )
    return Distribution(laws.Law(window.start, window.masses, unit, *support, tail, slack))


def _functions(law: Any) -> tuple[_Function, _Function, float, float]:
    """The cdf, the survival function and the ends of the support."""
    example = "such as scipy.stats.gamma(2, scale=500)"
    if not hasattr(law, "pdf") or not hasattr(law, "support"):
        raise InputError(f"law must be a continuous scipy.stats law, {example}.")
    try:
        low, high = (float(end) for end in law.support())
    except TypeError:
        raise InputError(f"law must be one law with its parameters, {example}.") from None
    if math.isnan(low):
        raise InputError("law has parameters that SciPy does not allow.")

    def quiet(function: _Function) -> _Function:
        def values(x: Floats) -> Floats:
            with np.errstate(all="ignore"):
                result = np.asarray(function(x), dtype=float)
            if np.isnan(result).any():
                where = x[np.isnan(result)].min()
                raise InputError(f"The law gives NaN at {where:g}. Set a limit below that.")
            return np.asarray(np.clip(result, 0, 1))

        return values

    cdf, sf = quiet(law.cdf), quiet(law.sf if hasattr(law, "sf") else law.ccdf)
    if low < 0 and (negative := float(cdf(np.zeros(1))[0])) > 1e-15:
        raise InputError(
            f"The law gives a negative claim with probability {negative:.3g}. Use one that "
            "starts at 0 or above, such as scipy.stats.truncnorm."
        )
    return cdf, sf, low, high


def _end(sf: _Function, unit: float, top: float, rest: float, limit: float | None) -> float:
    """Where the lattice ends, in units: at `top`, or sooner if no more than `rest` is beyond."""
    for power in range(1, 8 * MOST_POINTS.bit_length() - 7):
        end = math.ceil(2 ** (power / 8))
        if end >= top:
            return top
        if power % 2 == 0 and sf(np.array([end * unit]))[0] <= rest:
            return top if top <= max(2 * end, 4096) else end
    beyond = float(sf(np.array([MOST_POINTS * unit]))[0])
    raise InputError(
        f"The law reaches too far to hold: after {MOST_POINTS:,} steps of {unit:g}, a probability "
        f"of {beyond:.2g} is left. {'Give a' if limit is None else 'Lower the'} limit, at which "
        "claims are capped, or take a larger unit."
    )


def _is_one_less_cdf(law: Any, sf: _Function, x: Floats) -> bool:
    """Whether the small values of the survival function are all multiples of the round-off."""
    values = sf(x)
    small = values < 1e-7
    if not small.any() or np.any(values[small] % ROUNDOFF):
        return False
    with np.errstate(all="ignore"):
        return bool(law.pdf(x[small][0]) * x[small][0] > 1e-50)
