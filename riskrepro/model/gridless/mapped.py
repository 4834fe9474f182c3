"""What a cover, a factor or a shift makes of a loss."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.panels import less
from riskrepro.model.gridless.atoms import Atoms
from riskrepro.model.gridless.loss import Loss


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
        self._inner, self._pieces, self._rising = inner, pieces, []
        stops = np.array([piece.stop for piece in pieces])

        def image(x: Floats, lean: float = 1e-12) -> Floats:
            """A point that is all but a piece's stop goes with that piece, or with the next."""
            which = np.searchsorted(stops * (1 + lean * np.sign(stops)), x)
            return np.choose(np.minimum(which, len(pieces) - 1), [piece.at(x) for piece in pieces])

        points, masses, self.mass = [image(inner.atoms.points)], [inner.atoms.masses], 0.0
        missed = inner.atoms.missed
        for piece in pieces:
            ends = inner.beyond(np.array([piece.start, piece.stop]))
            ends[0] = np.clip(ends[0], 0, inner.mass)
            if piece.start <= inner.low:
                ends[0, 0] = inner.mass
            mass, error = max(float(ends[0, 0] - ends[0, 1]), 0.0), float(ends[1].sum())
            if not piece.slope:
                points.append(np.array([piece.value]))
                masses.append(np.array([mass]))
                missed = max(missed, error if error > 1e-13 else 0.0)
            elif mass or error:
                self._rising.append((piece, ends[:, 1:], np.array([[mass], [error]])))
                self.mass += mass
        self.atoms = Atoms.of(np.concatenate(points), np.concatenate(masses), missed)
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

    def central(self, order: int) -> Floats:
        """A sum's far tail is known best through its moments, so the last piece may use those."""
        direct = super().central(order)
        *first, (start, _, value, slope) = self._pieces
        if self.high < math.inf or direct[1] <= 1e-9 * abs(direct[0]):
            return direct
        level = Piece(max(start, 0), math.inf, max(start, 0), 0)
        capped = Mapped(self._inner, [Piece(0, level.start, 0, 1), level])
        before = Mapped(self._inner, [*first, Piece(start, math.inf, value, 0)])
        # Moments about the point where the last piece starts, which splits each of them in two.
        away = value - self.mean[0]
        other = np.array([away**order, 0.0])
        for k in range(1, order + 1):
            excess = less(_about(self._inner, start, k), _about(capped, level.start, k))
            weight = math.comb(order, k) * away ** (order - k)
            other += (_about(before, value, k) + slope**k * excess) * [weight, abs(weight)]
        return min(direct, other, key=lambda estimate: estimate[1])


def _about(loss: Loss, point: float, order: int) -> Floats:
    """The estimate of E (loss - point) ** order."""
    away, slip = loss.mean[0] - point, loss.mean[1] + 4 * ROUNDOFF * loss.mean[0]
    result = np.array([away**order, order * abs(away) ** (order - 1) * slip])
    for k in range(2, order + 1):
        weight = math.comb(order, k) * away ** (order - k)
        result += loss.central(k) * [weight, abs(weight)]
    return result
