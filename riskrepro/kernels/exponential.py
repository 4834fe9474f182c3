"""exp(sum of c (z^j - 1)) for coefficients of either sign, as in Kornya's (1.4) and (1.20)."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import costs, fourier, recursion, screening
from riskrepro.kernels.arrays import ROUNDOFF, Floats, Ints
from riskrepro.kernels.transform import NEGLIGIBLE, Spectrum
from riskrepro.kernels.window import Window, require_room

DEPTH = 37.0  # exp(-DEPTH) is about the round-off of a probability
_WILD = 14.0  # ln of a transform so large that the sums of its masses have no digits


def exponentiate(powers: Ints, values: Floats, depth: float) -> tuple[Window, float]:
    """The signed masses, and the error of their sums. The coefficient of z^powers[i] is values[i].

    The sizes of the masses beyond either end of the window sum to less than exp(-depth).
    Raises OverflowError if the masses swing too wildly to be summed.
    """
    powers, values = powers[values != 0], values[values != 0]
    if not len(powers):
        return Window(0, np.ones(1)), 0.0
    if screening.ceilings(powers, values, 4.0, 2**22).max() > _WILD:
        raise OverflowError("The masses are too large for their sums to have any digits.")
    start = max(0, math.floor(_edge(powers, values, depth, -1)))
    end = max(start, math.ceil(_edge(powers, values, depth, 1))) + 1
    require_room(end - start, end)
    masses, error = _invert(powers, values, start, end)
    error += 4 * math.exp(-depth)  # each tail is both left out and wrapped around
    width = min(int(powers[-1]) + 1, end)
    if recursion.seconds(0, width, len(powers), 2 * end, signed=True) < costs.SMALLEST_MASSES:
        # The recursion (1.27) also gets the smallest masses right, unless it is unstable.
        near = powers < 2 * end
        dense = np.bincount(powers[near], values[near], 1).astype(float, copy=False)
        solved, exponent = recursion.panjer(0, 1, dense, 2 * end)
        solved = solved * math.exp(min(exponent * math.log(2) - float(values.sum()), 0.0))
        apart = float(np.abs(solved - np.pad(masses, (start, end))).sum())
        if apart <= min(1e-13, 100 * error):
            return Window(0, solved).trimmed(1e-60), error + apart
    return Window(start, masses), error


def _edge(powers: Ints, values: Floats, depth: float, side: int) -> float:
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
        reach = ((np.expm1(exponents) - exponents) @ sizes + depth) / np.abs(trial)

    def proven(theta: float) -> float:
        logarithms = np.log(np.abs(values)) + theta * powers
        if logarithms.max() > 100:
            return math.inf
        tilted = np.copysign(np.exp(logarithms), values)
        most = min(reach.min() / 16 + 64, 2**21)
        rise = min(
            screening.ceilings(powers, tilted, 1.0, most).max(), -2 * tilted[tilted < 0].sum()
        )
        ceiling = float(tilted.sum() - values.sum() + rise)
        return (ceiling + depth - math.log(-math.expm1(-2 * abs(theta))) / 2) / abs(theta)

    theta = float(trial[reach.argmin()])
    best = proven(theta)
    while abs(theta := 2 * theta) < 100 and (steeper := proven(theta)) < best:
        best = steeper
    return side * best


def _invert(powers: Ints, values: Floats, start: int, end: int) -> tuple[Floats, float]:
    """The masses from `start` to before `end`, and the most by which a sum of them is off."""
    n = fourier.fast_length(end - start)
    folded = np.bincount(powers % n, values).astype(float, copy=False)
    k, logarithm, error = screening.lively(folded, n, NEGLIGIBLE, np.abs(values).sum() > 16)
    spectrum = Spectrum(k, np.exp(logarithm), (error + ROUNDOFF) * np.exp(logarithm.real))
    # A sum of masses weights the error at frequency k by less than 1/k, and rounds off itself.
    summed = 4 * float((spectrum.errors / np.maximum(k, 1)).sum()) + 4 * ROUNDOFF * math.sqrt(n)
    return fourier.inverse(k, spectrum.values, n, start, end - start), summed
