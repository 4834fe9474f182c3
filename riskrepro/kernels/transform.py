"""Masses from transforms, with relative accuracy far into both tails.

An inverse FFT is accurate only next to the largest mass. Each exponential tilt moves the largest
mass somewhere else, so a few tilts, undone and joined, are accurate everywhere that they reach.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels import costs, fourier
from riskrepro.kernels.arrays import ROUNDOFF, Complexes, Floats, Ints, inner, on_two_cores
from riskrepro.kernels.chernoff import Profile
from riskrepro.kernels.window import MAX_POINTS, Window, require_room

NEGLIGIBLE = -46.0  # ln of the size below which a frequency is left out


@dataclass(frozen=True)
class Spectrum:
    """A transform at the frequencies `k` where it is not negligible, with its absolute errors."""

    k: Ints
    values: Complexes
    errors: Floats

    def noise(self, n: int) -> tuple[float, float]:
        """The error of one mass after inversion: at most, and on average over a long stretch."""
        errors = self.errors + 4 * ROUNDOFF * np.abs(self.values)
        return 4 * float(errors.sum()) / n, 4 * math.sqrt(inner(errors, errors)) / n


@dataclass(frozen=True)
class Tilted:
    """A tilted law: its cumulant function, the error of that, and its transform of any length."""

    value: float
    value_error: float
    spectrum: Callable[[int], Spectrum]


def gaps(claims: float, even: bool = False) -> tuple[float, float]:
    """How much accuracy, as a logarithm, may be lost between tilts: at first, and on a retry.

    There is the most to spare with enough claims for a smooth law, and too few for much round-off.
    If they are `even`, with none large beside the total's spread, three tilts reach 1e-30.
    """
    if even and 200 < claims < 1e4:
        return 12.0, 0.75
    return 8.5 if 200 < claims < 1e5 else 5.0 if 50 < claims < 1e7 else 3.0, 0.75


def invert(
    tilt: Callable[[float], Tilted], profile: Profile, tilts: Sequence[float], depth: float
) -> Window:
    """The masses down to exp(-depth). A mass within the noise is zero, as an impossible one is."""
    low, high = profile.span(depth)
    require_room(high - low + 1)
    start, points = int(low), int(high - low) + 1
    wrap = 38 + math.log(points)
    views = [(theta, tilt(theta)) for theta in tilts]
    spans = {theta: profile.span(wrap, theta, law.value) for theta, law in views}
    longest = min(2 * MAX_POINTS, max(2**22, 16 * points))
    views = [v for v in views if v[0] == 0 or spans[v[0]][1] - spans[v[0]][0] <= longest]
    # One tilt hands over to the next where their Chernoff bounds cross.
    crossings = np.diff([law.value for _, law in views]) / np.diff([theta for theta, _ in views])
    edges = np.maximum.accumulate(np.clip(np.ceil(crossings) - start, 0, points)).astype(int)
    masses, errors = np.empty(points), np.empty(points)

    def fill(view: tuple[float, Tilted], first: int, end: int) -> None:
        theta, law = view
        x, size = start + int(first), int(end - first)
        left, right = spans[theta]
        n = fourier.fast_length(int(max(x + size - left, right - x + 1, size)))
        spectrum = law.spectrum(n)
        part = fourier.inverse(spectrum.k, spectrum.values, n, x, size)
        most, typical = spectrum.noise(n)
        relative = law.value_error + 2 * ROUNDOFF * abs(theta) * max(abs(x), abs(x + size))
        undo = np.arange(size, dtype=float)
        undo *= -theta
        undo += law.value - theta * x
        np.exp(np.minimum(undo, 300.0, out=undo), out=undo)
        noise = part <= most + math.exp(-wrap)
        error = np.multiply(part, relative, out=errors[first:end])
        np.abs(part, out=error, where=noise)
        error += typical
        error *= undo
        np.copyto(part, 0.0, where=noise)
        np.multiply(part, undo, out=masses[first:end])

    stretches = [s for s in zip(views, [0, *edges], [*edges, points], strict=True) if s[1] < s[2]]
    on_two_cores(lambda stretch: fill(*stretch), stretches, points in costs.THREADED_POINTS)
    return Window(start, masses, errors)
