"""exp(sum of c (z^j - 1)) for coefficients of either sign, as in Kornya's (1.4) and (1.20)."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import fourier, recursion
from riskrepro.kernels.arrays import ROUNDOFF, Floats, Ints, inner
from riskrepro.kernels.transform import NEGLIGIBLE, Spectrum
from riskrepro.kernels.window import Window, require_room

_DEPTH = 37.0  # the sizes of the masses beyond either end of the window sum to below exp(-_DEPTH)
_WILD = 12.0  # ln of a transform so large that the sums of its masses have no digits
_RECURSION_SECONDS = 0.05  # what the digits of the smallest masses are worth


def exponentiate(powers: Ints, values: Floats) -> tuple[Window, float]:
    """The signed masses, and the error of their sums. The coefficient of z^powers[i] is values[i].

    Raises OverflowError if the masses swing too wildly to be summed.
    """
    powers, values = powers[values != 0], values[values != 0]
    if not len(powers):
        return Window(0, np.ones(1)), 0.0
    if _log_ceiling(powers, values, 0.0) > _WILD:
        raise OverflowError("The masses are too large for their sums to have any digits.")
    start = max(0, math.floor(_edge(powers, values, -1)))
    end = max(start, math.ceil(_edge(powers, values, 1))) + 1
    require_room(end - start, end)
    masses, error = _invert(powers, values, start, end)
    error += 4 * math.exp(-_DEPTH)  # each tail is both left out and wrapped around
    width = min(int(powers[-1]) + 1, end)
    if recursion.seconds(0, width, len(powers), 2 * end, signed=True) < _RECURSION_SECONDS:
        # The recursion (1.27) also gets the smallest masses right, unless it is unstable.
        near = powers < 2 * end
        dense = np.bincount(powers[near], values[near], 1).astype(float, copy=False)
        solved, exponent = recursion.panjer(0, 1, dense, 2 * end)
        solved = solved * math.exp(min(exponent * math.log(2) - float(values.sum()), 0.0))
        apart = float(np.abs(solved - np.pad(masses, (start, end))).sum())
        if apart <= min(1e-13, 100 * error):
            return Window(0, solved).trimmed(1e-60), error + apart
    return Window(start, masses), error


def _edge(powers: Ints, values: Floats, side: int) -> float:
    """Where the window may end, to the left (`side` -1) or to the right (1).

    No Chernoff bound holds for signed masses, but by Parseval's identity the masses times
    exp(theta x) have a root sum of squares below the largest |P| on the circle |z| = exp(theta).
    Any theta so proves an edge. A good one is near the best for the coefficients' sizes.
    """
    sizes = np.bincount(np.ceil(8 * np.log2(powers)).astype(np.int64), np.abs(values))
    steps, sizes = np.exp2(np.flatnonzero(sizes) / 8), sizes[sizes > 0]
    trial = side * np.exp2(np.arange(-50, 6, 0.25))
    exponents = np.minimum(trial[:, None] * steps, 700)
    with np.errstate(over="ignore"):
        reach = ((np.expm1(exponents) - exponents) @ sizes + _DEPTH) / np.abs(trial)
    return side * min(
        (_log_ceiling(powers, values, theta) + _DEPTH - math.log(-math.expm1(-2 * abs(theta))) / 2)
        / abs(theta)
        for theta in float(trial[reach.argmin()]) * np.array([0.6, 1, 1.7])
    )


def _log_ceiling(powers: Ints, values: Floats, theta: float) -> float:
    """An upper bound on ln |P(z)| over the circle |z| = exp(theta), at most about 1/4 too high.

    It is the largest value on a grid, plus what the curvature allows between the grid's points.
    """
    logarithms = np.log(np.abs(values)) + theta * powers
    if logarithms.max() > 100:
        return math.inf
    sizes = np.exp(logarithms)
    curvature = inner(sizes, powers.astype(float) ** 2)
    n = fourier.fast_length(int(min(4.5 * math.sqrt(curvature) + 2, 2**23)))
    real = np.fft.rfft(np.bincount(powers % n, np.copysign(sizes, values), n)).real
    between = curvature * (2 * math.pi / n) ** 2 / 8 + 100 * ROUNDOFF * sizes.sum()
    return float(real.max() - values.sum() + between)


def _invert(powers: Ints, values: Floats, start: int, end: int) -> tuple[Floats, float]:
    """The masses from `start` to before `end`, and the most by which a sum of them is off."""
    n = fourier.fast_length(end - start)
    folded = np.bincount(powers % n, values).astype(float, copy=False)
    rough = fourier.rough_excess(folded, n)
    k = np.flatnonzero(rough.real > NEGLIGIBLE)
    logarithm, error = fourier.refined(folded, k, n, rough[k], rough.real[k])
    spectrum = Spectrum(k, np.exp(logarithm), (error + ROUNDOFF) * np.exp(logarithm.real))
    # A sum of masses weights the error at frequency k by less than 1/k, and rounds off itself.
    summed = 4 * float((spectrum.errors / np.maximum(k, 1)).sum()) + 4 * ROUNDOFF * math.sqrt(n)
    return fourier.inverse(k, spectrum.values, n, start, end - start), summed
