"""Losses that are no sums: a SciPy law, a table of outcomes, and what a cover makes of a loss."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels import survey
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.panels import Panels, less
from riskrepro.model.gridless.atoms import NO_ATOMS, Atoms
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.scipy_laws import ScipyLaw


class Known(Loss):
    """A loss whose continuous part is at hand as polynomials."""

    def __init__(
        self, curve: Panels, atoms: Atoms, support: tuple[float, float], index: float = math.inf
    ) -> None:
        self.curve, self.atoms, self.index = curve, atoms, index
        self.low, self.high = support
        self.mass = 0.0 if not curve.coefficients.any() else 1 - atoms.total
        self.scale = max(self.rough_isf(self.mass / 2) - self.low, 1e-280)

    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        return self.curve(x)

    def area(self, a: Floats, b: Floats) -> Floats:
        return self.curve.area(a, b)


def from_scipy(law: ScipyLaw) -> Known:
    if law.discrete:
        raise InputError(f"{law.name} must be a continuous law, such as scipy.stats.lognorm(2).")
    if law.low < 0 and (negative := float(law.cdf(0.0))) > 1e-15:
        raise InputError(
            f"{law.name} gives a negative claim with probability {negative:.3g}. Use a law that "
            "starts at 0 or above, such as scipy.stats.truncnorm."
        )
    low, high = max(law.low, 0.0), law.high

    def density(x: Floats) -> Floats:
        try:
            with np.errstate(all="ignore"):
                values = np.asarray(law.source.pdf(np.minimum(x, np.nextafter(high, 0))), float)
        except ArithmeticError:
            half = len(x) // 2
            return np.hstack((density(x[:half]), density(x[half:]))) if half else np.zeros((2, 1))
        return np.array([values, ROUNDOFF * values])

    def survival(x: Floats) -> Floats:
        values = law.sf(x)
        return np.array([values, np.maximum(ROUNDOFF * values, floor)])

    with warnings.catch_warnings():
        # SciPy complains of arguments far out, where the survey sees for itself what holds.
        warnings.simplefilter("ignore")
        found = survey.from_density(density, low, high)
        if not found:
            scale = max(float(law.ppf(0.5)) - low, 1e-280)
            floor = 0.0 if _keeps_digits(law, low, scale) else 2 * ROUNDOFF
            found = survey.from_survival(survival, np.array([low, high]), scale, None)
    return Known(found[0], NO_ATOMS, (low, high), found[1])


def _keeps_digits(law: ScipyLaw, low: float, scale: float) -> bool:
    """Whether the survival function gets below 1e-20 without becoming 0, as 1 - cdf cannot."""
    for octave in range(0, 256, 4):
        values = law.sf(low + scale * 2 ** (octave + np.arange(32) / 8))
        if values.min() < 1e-14:
            more = (
                law.sf(low + scale * 2 ** (octave + np.arange(256) / 8)) if values.all() else values
            )
            return bool(((more > 0) & (more < 1e-20)).any())
    return True


class Piece(NamedTuple):
    """A loss x above `start`, and up to `stop`, becomes `value + slope * (x - start)`."""

    start: float
    stop: float
    value: float
    slope: float

    def at(self, x: Floats | float) -> Floats:
        away = np.clip(x, self.start, self.stop) - self.start
        return np.asarray(
            self.value + self.slope * away if self.slope else np.full_like(away, self.value)
        )

    def source(self, y: Floats) -> Floats:
        return np.clip(self.start + (y - self.value) / self.slope, self.start, self.stop)


class Mapped(Loss):
    """A rising function of another loss. Its `pieces` adjoin, and the last has no end."""

    def __init__(self, inner: Loss, pieces: Sequence[Piece]) -> None:
        self._inner, self._rising = inner, []
        stops = np.array([piece.stop for piece in pieces])

        def image(x: Floats, lean: float = 1e-12) -> Floats:
            """A point that is all but a piece's stop goes with that piece, or with the next."""
            which = np.searchsorted(stops * (1 + lean * np.sign(stops)), x)
            return np.choose(np.minimum(which, len(pieces) - 1), [piece.at(x) for piece in pieces])

        points, masses, self.mass = [image(inner.atoms.points)], [inner.atoms.masses], 0.0
        for piece in pieces:
            ends = inner.beyond(np.array([piece.start, piece.stop]))
            ends[0] = np.clip(ends[0], 0, inner.mass)
            if piece.start <= inner.low:
                ends[0, 0] = inner.mass
            mass = max(float(ends[0, 0] - ends[0, 1]), 0.0)
            if not piece.slope:
                points.append(np.array([piece.value]))
                masses.append(np.array([mass]))
            elif mass:
                self._rising.append((piece, ends[:, 1:], np.array([[mass], [ends[1].sum()]])))
                self.mass += mass
        self.atoms = Atoms.of(np.concatenate(points), np.concatenate(masses), inner.atoms.missed)
        ends = np.array([inner.low, inner.high])
        self.low = float(image(ends, 1e-12 if inner.atoms.at(ends)[0] else -1e-12)[0])
        self.high = float(image(ends)[1])
        self.index = inner.index if self.high == math.inf else math.inf
        slope = max(piece.slope for piece in pieces)
        self.scale = min(slope * inner.scale, self.high - self.low) or 1.0

    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        result = np.zeros((2, len(x)))
        for piece, after, _ in self._rising:
            inside = x < piece.at(piece.stop)
            result[:, inside] += less(self._inner.beyond(piece.source(x[inside]), rough), after)
        return result

    def area(self, a: Floats, b: Floats) -> Floats:
        result = np.zeros((2, len(a)))
        for piece, after, mass in self._rising:
            result += mass * (np.minimum(b, piece.value) - np.minimum(a, piece.value))
            start, stop = piece.source(a), piece.source(b)
            inside = stop > start
            part = self._inner.area(start[inside], stop[inside])
            if piece.stop < math.inf:
                part = less(part, after * (stop - start)[inside])
            result[:, inside] += piece.slope * part
        return result
