"""Where on the unit circle the sum of c z^j can be large, judged from a coarse grid.

Between two points of a grid a function exceeds the larger of its values there by at most an eighth
of the squared distance times its curvature, which the sum of |c| j² bounds.
"""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import costs, fourier
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, inner


def ceilings(powers: Ints, values: Floats, slack: float, most: float) -> Floats:
    """Bounds on the real part of the sum of values (z^powers - 1), on equal arcs from 1 to -1.

    The arcs are short enough for an excess of `slack`, unless that takes more than about `most`.
    """
    curvature = inner(np.abs(values), powers.astype(float) ** 2)
    n = fourier.fast_length(int(min(math.pi * math.sqrt(curvature / slack / 2), 2 * most)) + 2)
    real = np.fft.rfft(np.bincount(powers % n, values, n)).real
    between = curvature * (math.pi / n) ** 2 / 2 + 100 * ROUNDOFF * float(np.abs(values).sum())
    return np.maximum(real[:-1], real[1:]) + (between - float(real[0]))


def lively(
    values: Floats, n: int, floor: float, refine: bool = True
) -> tuple[Ints, Complexes, Floats]:
    """The frequencies at which the sum of values[j] (z^j - 1) may have a real part above `floor`.

    With them come that sum and its error. Many claims leave so few that no long FFT is needed.
    Unless told to `refine`, it leaves an FFT's round-off as it is, which only few claims allow.
    """
    if n > costs.SCREENED_POINTS and values.sum() > -floor:
        powers = np.flatnonzero(values)
        bounds = ceilings(powers, values[powers], -floor / 8, n / 8)
        arcs, each = np.flatnonzero(bounds > floor), n / 2 / len(bounds)
        if len(arcs) * each < fourier.FEW:
            k = np.unique((arcs[:, None] * each).astype(np.int64) + np.arange(int(each) + 2))
            k = k[k <= n // 2]
            return k, fourier.excess(values, k, n), fourier.excess_error(values, k, n)
    rough = fourier.rough_excess(values, n)
    k = np.flatnonzero(rough.real > floor)
    if not refine:
        return k, rough[k], np.full(len(k), 2 * ROUNDOFF * float(np.abs(values).sum()))
    return k, *fourier.refined(values, k, n, rough[k], rough.real[k])
