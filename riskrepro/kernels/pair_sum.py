"""The sum of two long laws, by FFTs under as many exponential tilts as its tails need.

Each tilt is aimed past the first point at which the tail sums do not yet keep the promise. Tails
that no tilt flattens, as those that fall slowly or by great steps, are left to `long_convolution`.
"""

from __future__ import annotations

import math

import numpy as np

from riskrepro.kernels import long_convolution
from riskrepro.kernels.arrays import ROUNDOFF, Floats, inner, sum_from_right
from riskrepro.kernels.fourier import fast_length
from riskrepro.kernels.window import TOLERANCE, Window, cut_depth

_TILTS = 8  # on each side, at most
_LEAD = 7.0  # how much accuracy at the point aimed past is given up to reach further, as a log
_BINS = 512  # in the outline from which tilts are chosen


def total(a: Window, b: Window, tail: float) -> Window:
    """The law of the sum, with nine digits in both tails down to `tail`."""
    size = len(a.masses) + len(b.masses) - 1
    floor = math.exp(-cut_depth(tail, size))
    masses, errors, noise = np.zeros(size), np.zeros(size), np.full(size, math.inf)
    _improve(a.masses, b.masses, 0.0, masses, errors, noise)
    for side in (slice(None), slice(None, None, -1)):
        f, g, sums = a.masses[side], b.masses[side], (masses[side], errors[side], noise[side])
        tilts = np.geomspace(0.1, 1e5, 300) / size
        cumulant, reached = _cumulant(f, tilts) + _cumulant(g, tilts), -1
        for _ in range(_TILTS):
            before, reached = reached, _first_failure(*sums[:2], tail)
            if not before < reached < size:
                break
            bound = cumulant - tilts * reached
            _improve(f, g, tilts[np.flatnonzero(bound < bound.min() + _LEAD)[-1]], *sums)
        if reached < size:
            return long_convolution.add(a, b, floor / size)
    return Window(a.start + b.start, masses).trimmed(0.0)


def rough(a: Window, b: Window) -> Window:
    """The same by one FFT: for masses of either sign, and with absolute accuracy alone."""
    size = len(a.masses) + len(b.masses) - 1
    n = fast_length(size)
    spectrum = np.fft.rfft(a.masses, n) * np.fft.rfft(b.masses, n)
    return Window(a.start + b.start, np.fft.irfft(spectrum, n)[:size])


def _cumulant(masses: Floats, tilts: Floats) -> Floats:
    """Roughly, ln E exp(tilt X)."""
    width = -(-len(masses) // _BINS)
    starts = np.arange(0, len(masses), width)
    with np.errstate(divide="ignore"):
        terms = np.log(np.add.reduceat(masses, starts)) + np.outer(tilts, starts + width - 1)
    return np.asarray(np.logaddexp.reduce(terms, axis=1))


def _first_failure(masses: Floats, errors: Floats, tail: float) -> int:
    """From where on the right tail's probabilities or premiums are in doubt, if they matter."""
    beyond, doubt = sum_from_right(masses), sum_from_right(errors)
    wrong = doubt > TOLERANCE / 2 * beyond
    wrong |= sum_from_right(doubt) > TOLERANCE / 2 * sum_from_right(beyond)
    wrong &= beyond + doubt >= tail
    return int(wrong.argmax()) if wrong.any() else len(masses)


def _tilted(masses: Floats, tilt: float) -> tuple[Window, float]:
    """masses[i] exp(tilt (i - start) - scale), less ends that cannot matter; and that scale."""
    if not tilt:
        return Window(0, masses), 0.0
    with np.errstate(divide="ignore"):
        peak = int((np.log(masses) + tilt * np.arange(len(masses))).argmax())
    values = (
        masses / masses[peak] * np.exp(np.minimum(tilt * np.arange(-peak, len(masses) - peak), 700))
    )
    window = Window(0, values).trimmed(ROUNDOFF / len(masses) ** 1.5)
    return window, math.log(masses[peak]) + tilt * (peak - window.start)


def _improve(
    a: Floats, b: Floats, tilt: float, masses: Floats, errors: Floats, noise: Floats
) -> None:
    """Convolve under `tilt`, and take the result wherever its noise is the least so far."""
    (f, f_scale), (g, g_scale) = _tilted(a, tilt), _tilted(b, tilt)
    values = rough(f, g).masses
    squares = inner(f.masses, f.masses) * inner(g.masses, g.masses) + inner(values, values)
    typical = 8 * ROUNDOFF * math.sqrt(squares / len(values))
    first = f.start + g.start
    # Beyond the trimmed ends the result is 0, to within the same noise.
    values = np.pad(values, (first, len(masses) - first - len(values)))
    undo = np.exp(
        np.minimum(f_scale + g_scale - tilt * np.arange(-first, len(masses) - first), 300)
    )
    lost = values < typical
    better = typical * undo < noise
    np.copyto(noise, typical * undo, where=better)
    np.copyto(masses, np.where(lost, 0, values * undo), where=better)
    np.copyto(errors, 2 * noise, where=better)
