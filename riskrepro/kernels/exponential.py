"""exp(sum of c (z^j - 1)) for coefficients of either sign, as in Kornya's (1.4) and (1.20)."""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import fourier, recursion
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.transform import NEGLIGIBLE, Spectrum
from riskrepro.kernels.window import Window, require_room


def exponentiate(coefficients: Floats, low: int, high: int) -> tuple[Window, float]:
    """The signed masses, which are expected between `low` and `high`, and their total error.

    No Chernoff bound holds for signed masses, so the window grows until its ends are empty.
    Raises OverflowError if the masses swing too wildly to be summed.
    """
    mean = float((coefficients * np.arange(len(coefficients))).sum())
    margin = max((high - low) // 4, 16)
    while True:
        start = max(low - margin, 0)
        n = fourier.fast_length(high + margin - start)
        require_room(n)
        masses, most, typical = _invert(coefficients, start, n)
        real = np.abs(masses) > most
        # A window in the wrong place would show the masses wrapped around, with another mean.
        centre = start + float((masses * np.arange(n)).sum())
        guard = margin // 2
        if abs(centre - mean) < n / 4 and not (
            real[-guard:].any() or (start and real[:guard].any())
        ):
            break
        margin = 2 * margin + (high - low) // 2
    window = Window(start, np.where(real, masses, 0.0)).trimmed(0.0)
    error = typical * n + float(np.abs(masses[~real]).sum())
    if recursion.seconds(0, len(coefficients), start + n) < 0.05:
        # The recursion (1.27) also gets the smallest masses right, unless it is unstable.
        values, exponent = recursion.panjer(0, 1, coefficients, start + n)
        scale = exponent * math.log(2) - float(coefficients[1:].sum())
        values = values * math.exp(min(scale, 0.0))
        if np.abs(values[start:] - masses).sum() <= min(1e-13, 100 * error):
            error += float(np.abs(values[start:] - masses).sum())
            window = Window(0, values).trimmed(1e-60)
    return window, error


def _invert(coefficients: Floats, start: int, n: int) -> tuple[Floats, float, float]:
    folded = fourier.fold(coefficients, n)
    rough = fourier.rough_excess(folded, n)
    if rough.real.max() > 12:
        raise OverflowError("The masses are too large for their sums to have any digits.")
    k = np.flatnonzero(rough.real > NEGLIGIBLE)
    logarithm, error = fourier.refined(folded, k, n, rough[k], rough.real[k])
    spectrum = Spectrum(k, np.exp(logarithm), (error + ROUNDOFF) * np.exp(logarithm.real))
    return fourier.inverse(k, spectrum.values, n, start, n), *spectrum.noise(n)
