"""exp(sum of c (z^j - 1)) for coefficients of either sign, as in Kornya's (1.4) and (1.20)."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import fourier, recursion
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.transform import NEGLIGIBLE, Spectrum
from riskrepro.kernels.window import Window, require_room


def exponentiate(coefficients: Floats, low: int, high: int) -> tuple[Window, float]:
    """The signed masses, which are expected between `low` and `high`, and their sums' error.

    No Chernoff bound holds for signed masses, so the window grows until its ends are empty.
    Raises OverflowError if the masses swing too wildly to be summed.
    """
    mean = float((coefficients * np.arange(len(coefficients))).sum())
    margin = max((high - low) // 4, 16)
    while True:
        start = max(low - margin, 0)
        n = fourier.fast_length(high + margin - start)
        require_room(n)
        masses, most, error = _invert(coefficients, start, n)
        real = np.abs(masses) > most
        # A window in the wrong place would show the masses wrapped around, with another mean.
        centre = start + float((masses * np.arange(n)).sum())
        guard = margin // 2
        if abs(centre - mean) < n / 4 and not (
            real[-guard:].any() or (start and real[:guard].any())
        ):
            break
        margin = 2 * margin + (high - low) // 2
    x = start + np.arange(n)
    first, last = np.flatnonzero(real | ((x >= low) & (x <= high)))[[0, -1]].tolist()
    window = Window(start + first, masses[first : last + 1])
    error += abs(float(masses[:first].sum())) + abs(float(masses[last + 1 :].sum()))
    if recursion.seconds(0, len(coefficients), len(coefficients), start + n) < 0.05:
        # The recursion (1.27) also gets the smallest masses right, unless it is unstable.
        values, exponent = recursion.panjer(0, 1, coefficients, start + n)
        scale = exponent * math.log(2) - float(coefficients[1:].sum())
        values = values * math.exp(min(scale, 0.0))
        if np.abs(values[start:] - masses).sum() <= min(1e-13, 100 * error):
            error += float(np.abs(values[start:] - masses).sum())
            window = Window(0, values).trimmed(1e-60)
    return window, error


def _invert(coefficients: Floats, start: int, n: int) -> tuple[Floats, float, float]:
    """The masses, the most by which one is off, and the most by which a sum of them is."""
    folded = fourier.fold(coefficients, n)
    rough = fourier.rough_excess(folded, n)
    if rough.real.max() > 12:
        raise OverflowError("The masses are too large for their sums to have any digits.")
    k = np.flatnonzero(rough.real > NEGLIGIBLE)
    logarithm, error = fourier.refined(folded, k, n, rough[k], rough.real[k])
    spectrum = Spectrum(k, np.exp(logarithm), (error + ROUNDOFF) * np.exp(logarithm.real))
    # A sum of masses weights the error at frequency k by less than 1/k, and rounds off itself.
    summed = 4 * float((spectrum.errors / np.maximum(k, 1)).sum()) + 4 * ROUNDOFF * math.sqrt(n)
    return fourier.inverse(k, spectrum.values, n, start, n), spectrum.noise(n)[0], summed
