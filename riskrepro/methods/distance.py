"""The Kolmogorov distance."""

from __future__ import annotations

from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model import lattice, scipy_laws
from riskrepro.model.distribution import Distribution


def kolmogorov(a: Any, b: Any) -> float:
    """The largest difference between two distribution functions.

    Parameters
    ----------
    a, b : result, moment approximation or scipy.stats law
        At least one is a result: a `Distribution`, on any lattice, or a compound of continuous
        claims. A SciPy law may be discrete or continuous.

    Returns
    -------
    float
        The supremum of |P(A ≤ x) − P(B ≤ x)| over all x, which is exact if either is a
        `Distribution`. Otherwise it is found by a search over some thousands of totals.

    Examples
    --------
    >>> from scipy import stats
    >>> kolmogorov(Distribution([0.5, 0.5]), Distribution([0.25, 0.75], unit=0.9))
    0.5
    >>> round(kolmogorov(Distribution([0.25, 0.5, 0.25]), stats.poisson(1)), 6)
    0.117879
    """
    if not isinstance(a, Distribution) and (isinstance(b, Distribution) or not _is_result(a)):
        a, b = b, a
    if scipy_laws.is_law(b):
        b = scipy_laws.adapted(b, "The SciPy law")
    if not _is_result(a) or not callable(getattr(b, "cdf", None)):
        raise InputError("kolmogorov needs a Distribution, and a second law with a cdf.")
    if not isinstance(a, Distribution):
        return _searched(a, b)
    if isinstance(b, Distribution) and (a.unit, a._law.offset) == (b.unit, b._law.offset):
        return _on_one_lattice(a, b)
    # Between its points a is level, so if b rises the gap is widest on one side of a point.
    if _signed(a) or _signed(b):
        widest = _gaps(a, b, np.append(a.points, b.points) if _signed(b) else a.points).max()
    else:
        widest = _of_rising(a, b)
    return float(max(widest, abs(a.cdf(np.inf) - (b.cdf(np.inf) if _signed(b) else 1))))


def _is_result(law: object) -> bool:
    return hasattr(type(law), "points") and hasattr(law, "cdf")


def _signed(law: object) -> bool:
    return isinstance(law, Distribution) and law._law.signed


def _limits(law: Any, x: Floats) -> Floats:
    """A row of P(S < x) and one of P(S ≤ x)."""
    if isinstance(law, Distribution):
        position = law._position(x, "x")
        return law._sums.below[law._sums.after(np.array([np.ceil(position) - 1, position]))]
    if isinstance(law, scipy_laws.ScipyLaw) and law.discrete:
        x = lattice.steps(x, 1)
    upto = law.cdf(x)
    before = upto - law.pmf(x) if hasattr(law, "pmf") else law.cdf(np.nextafter(x, -np.inf))
    if np.isnan(limits := np.array([before, upto], dtype=float)).any():
        raise InputError("The cdf of one of the laws gives NaN. Check its parameters.")
    return limits


def _gaps(a: Any, b: Any, x: Floats) -> Floats:
    return np.asarray(np.abs(_limits(a, x) - _limits(b, x)).max(axis=0))


def _on_one_lattice(a: Distribution, b: Distribution) -> float:
    """By subtracting the running sums. Outside its own masses each of them is level."""
    a, b = sorted((a, b), key=lambda law: law._law.start)
    f, g = a._sums.below, b._sums.below
    before, f = np.split(f, [min(b._law.start - a._law.start, len(f) - 1)])
    n = min(len(f), len(g))
    gaps = before, f[:n] - g[:n], f[n:] - g[-1], g[n:] - f[-1]
    return float(max(max(gap.max(initial=0), -gap.min(initial=0)) for gap in gaps))


def _of_rising(a: Distribution, b: Any) -> float:
    """The widest gap at a's points, skipping each stretch whose ends allow none wider than seen."""
    size = len(a.masses)
    widest, stride, left = 0.0, 8**9, np.zeros(1, dtype=np.int64)
    while stride > 1 and len(left):
        stride //= 8
        left = (left[:, None] + stride * np.arange(8)).ravel()
        left = left[left < size]
        if 512 * stride < size or stride == 1:
            index = np.append(left, np.minimum(left + stride, size) - 1)
            ends = a._law.money(a._law.start + index)
            f, g, n = _limits(a, ends), _limits(b, ends), len(left)
            widest = max(widest, float(np.abs(f - g).max()))
            left = left[np.maximum(g[1, n:] - f[0, :n], f[1, n:] - g[0, :n]) > widest]
    return widest


def _searched(a: Any, b: Any) -> float:
    """At the points that outline the results, and then closer in around the best of them."""
    x = np.union1d(a.points, b.points) if _is_result(b) else a.points
    if isinstance(b, scipy_laws.ScipyLaw) and b.discrete:
        x = np.union1d(x, b.ppf(np.arange(0.5, 4096) / 4096))
    widest = 0.0
    for _ in range(4):
        gaps = _gaps(a, b, x)
        best = int(gaps.argmax())
        widest = max(widest, float(gaps[best]))
        x = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 65)
    return widest
