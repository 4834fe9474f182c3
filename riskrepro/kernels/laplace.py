"""Laplace transforms on one line of the complex plane, and back. Lengths are counted in cells.

A function is damped by e^-36 over a period of n cells, so that nothing wraps around. It is read
only in the first sixteenth of the period, where undoing the damping costs one digit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from riskrepro.kernels.arrays import BLOCK, Complexes, Floats, matmul, sum_from_right
from riskrepro.kernels.panels import NODES, WEIGHTS, Panels

READ = 16  # the period over the stretch that is read
CAP = 2  # where functions are cut off, over that stretch
_DAMPING = 36.0
_TERMS = 14  # of the series of exp(-s x) within a cell
_STENCIL = np.arange(-5, 7)  # the cells from which a value is interpolated
_MARGIN = 16


class Transform(NamedTuple):
    """The integrals of f(x) times exp(-s x), times exp(-s x) - 1, and times 1."""

    plain: Complexes
    excess: Complexes
    area: float


@dataclass(frozen=True)
class Contour:
    """A period of n cells of this `width`. Functions are cut off at `reach`."""

    n: int
    width: float

    @property
    def _cells(self) -> int:
        return CAP * self.n // READ

    @property
    def reach(self) -> float:
        return self._cells * self.width

    @cached_property
    def s(self) -> Complexes:
        return np.asarray((_DAMPING + 2j * math.pi * np.arange(self.n // 2 + 1)) / self.n, complex)

    @cached_property
    def _damping(self) -> Floats:
        return np.asarray(np.exp(-_DAMPING / self.n * np.arange(self._cells)))

    def lumped(self, values: Floats) -> Complexes:
        """The transform of masses at the cells' left ends."""
        return np.fft.rfft(values * self._damping, self.n)

    def _from_moments(self, moments: Floats) -> Transform:
        """`moments[m, j]` is the integral of f(j + t) t^m over the cell j."""
        higher = np.zeros(len(self.s), dtype=complex)
        for m in range(_TERMS - 1, 0, -1):
            higher += self.lumped(moments[m] / math.factorial(m))
            higher *= self.s
            higher *= -1
        later = np.append(sum_from_right(moments[0])[1:], 0.0)
        excess = higher + np.expm1(-self.s) * self.lumped(later)
        return Transform(higher + self.lumped(moments[0]), excess, float(moments[0].sum()))

    def of_curve(self, curve: Panels) -> Transform:
        """By Gauss's rule on the pieces into which cells and panels cut each other."""
        edges = curve.edges[curve.edges < self.reach] / self.width
        end = self.reach if curve.tail.value > 1e-100 else min(curve.edges[-1], self.reach)
        cuts = np.union1d(np.arange(math.ceil(end / self.width) + 1.0), edges)
        moments = np.zeros((_TERMS, self._cells))
        for first in range(0, len(cuts) - 1, BLOCK // 8):
            part = cuts[first : first + BLOCK // 8 + 1]
            cell, length = part[:-1].astype(np.int64), np.diff(part)
            t = (part[:-1] - cell) + length * NODES[:, None]
            values = curve(((cell + t) * self.width).ravel())[0].reshape(t.shape)
            values *= length * WEIGHTS[:, None]
            whole = length == 1
            moments[:, cell[whole]] = matmul(NODES ** np.arange(_TERMS)[:, None], values[:, whole])
            for row, terms in zip(moments, _powers(values[:, ~whole], t[:, ~whole]), strict=True):
                np.add.at(row, cell[~whole], terms.sum(axis=0))
        return self._from_moments(moments)

    def errors_of(self, curve: Panels) -> Floats:
        """The integral of the curve's error over each cell."""
        ends = np.arange(self._cells + 1) * self.width
        edges = np.append(0.0, curve.edges)
        running = np.append(0.0, np.cumsum(np.diff(edges) * np.append(0.0, curve.errors)))
        far = ends[:-1] >= edges[-1]
        errors = np.diff(np.interp(ends, edges, running)) / self.width
        errors[far] = curve(ends[:-1][far])[1]
        return np.asarray(errors)

    def of_steps(self, points: Floats, masses: Floats) -> Transform:
        """For the function that gives the mass at the points above x."""
        if not points.any():
            return Transform(0 * self.s, 0 * self.s, 0.0)
        place = np.minimum(points, self.reach) / self.width
        cell, size = place.astype(np.int64), self._cells + 1
        later, t = sum_from_right(np.bincount(cell, masses, size).astype(float))[1:], place - cell
        own = (np.bincount(cell, terms, size)[:-1] for terms in _powers(masses * t, t))
        return self._from_moments(np.array([(later + row) / (m + 1) for m, row in enumerate(own)]))

    @cached_property
    def _filters(self) -> tuple[Floats, Floats]:
        """Smooth cuts at a half and a quarter of the frequencies. Each blurs a few dozen cells."""
        from scipy.special import erfc

        share = np.linspace(0, 1, len(self.s))
        return erfc(12 * (share - 0.5)) / 2, erfc(12 * (2 * share - 0.5)) / 2

    def inverse(self, spectrum: Complexes, coarse: bool = False) -> Floats:
        """The function at the cells' ends, as far as it may be read."""
        size = self.n // READ + _MARGIN
        damped = np.fft.irfft(spectrum * self._filters[coarse], self.n)
        return np.asarray(damped[:size] / self._damping[:size])

    def resolved(self, spectrum: Complexes) -> Floats:
        """The function, and the error that is left nearby for lack of higher frequencies."""
        values = self.inverse(spectrum)
        change = np.pad(np.abs(values - self.inverse(spectrum, coarse=True)), 6)
        nearby = np.lib.stride_tricks.sliding_window_view(change, 13).max(axis=1)
        return np.array([values, 3 * nearby])

    def noise(self, errors: Floats) -> Floats:
        """What independent errors of these sizes in a spectrum do to its inverse."""
        size = float(np.hypot.reduce(errors * self._filters[0]))
        return 2 * size / self.n / self._damping[: self.n // READ + _MARGIN]


def _powers(start: Floats, t: Floats) -> Iterator[Floats]:
    for _ in range(_TERMS):
        yield start
        start = start * t


_LAGRANGE = np.array([1 / np.prod(j - _STENCIL[j != _STENCIL], dtype=float) for j in _STENCIL])


def read(table: Floats, place: Floats) -> Floats:
    """The first row of `table` interpolated at each place, and the other rows at the cell there."""
    cell = place.astype(np.int64)
    weights = _LAGRANGE / (np.maximum(place - cell, 1e-30)[:, None] - _STENCIL)
    result = table[:, cell]
    change = table[0, cell[:, None] + _STENCIL] - result[0, :, None]
    result[0] += (weights * change).sum(axis=1) / weights.sum(axis=1)
    return result
