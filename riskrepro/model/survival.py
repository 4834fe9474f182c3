"""A continuous law's survival function, with its digits far out.

Many of SciPy's laws compute it as 1 - cdf, or by a formula that cancels as badly. That shows when
its steps are held against the density, whose integral from the far end then takes its place.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from riskrepro.kernels.arrays import Floats, sum_from_right
from riskrepro.kernels.quadrature import integrate
from riskrepro.model.scipy_laws import ScipyLaw

Function = Callable[[Floats], Floats]
_SOUND = 1e-4  # down to here even 1 - cdf has twelve digits
_FAR = np.exp2(np.arange(0, 160, 0.25))  # distances, in steps


def survival(law: ScipyLaw, step: float, floor: float) -> tuple[Function, float]:
    """The function, and the point from which it lacks nine digits above `floor`, if any does."""

    def density(x: Floats) -> Floats:
        return np.nan_to_num(law._call("pdf", x), posinf=0.0)

    def given(x: Floats) -> Floats:
        values, near = np.zeros(x.shape), x <= reach
        values[near] = np.clip(np.nan_to_num(law._call("sf", x[near])), 0, 1)
        return values

    median = float(law.ppf(0.5))
    knots = np.r_[median + step * _FAR, law.high - step * _FAR]
    knots = np.unique(knots[(knots > median) & (knots < law.high)])
    # Far beyond its claims a law may be slow, or complain, so it is asked no further than need be.
    reach = next((x for x in knots[::16] if law._call("sf", x) <= floor), math.inf)
    alive = np.flatnonzero(density(knots) * knots > floor)
    x, ends = knots[alive], np.append(knots, min(law.high, median + 2 * step * _FAR[-1]))
    after = np.minimum(x + np.maximum(step, (x - median) / 1024), (x + law.high) / 2)
    beyond, between = given(x), integrate(density, x, after)
    wrong = np.abs(beyond - given(after) - between) > 1e-10 * (beyond + between) + floor
    if not wrong.any():
        return given, math.inf
    handover = float(np.append(median, x)[np.argmax(wrong | (beyond < _SOUND))])
    knots = ends[ends.searchsorted(handover) : alive[-1] + 2]

    def integrated(x: Floats) -> Floats:
        edges, index = np.unique(np.r_[np.minimum(x, knots[-1]), knots], return_inverse=True)
        pieces = np.append(integrate(density, edges[:-1], edges[1:]), 0.0)
        return sum_from_right(pieces)[index[: len(x)]]

    def mended(x: Floats) -> Floats:
        values, far = np.empty(x.shape), x > handover
        values[~far] = given(x[~far])
        values[far] = integrated(x[far]) if far.any() else 0.0
        return values

    at = np.array([handover])
    if _has_density(law) and abs(integrated(at)[0] / given(at)[0] - 1) < 1e-9:
        return mended, math.inf
    return given, float(x[wrong & (beyond < _SOUND)].min(initial=math.inf))


def _has_density(law: ScipyLaw) -> bool:
    """Whether the density has a formula. For a law with only a cdf, SciPy differentiates that."""
    from scipy.stats import rv_continuous

    kind = type(getattr(law.source, "dist", law.source))
    return getattr(kind, "_pdf", None) is not rv_continuous._pdf
