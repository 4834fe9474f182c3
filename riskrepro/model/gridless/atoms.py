"""The atoms of a law: the totals that have a probability of their own."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import ROUNDOFF, Floats, Ints, inner, sum_from_right
from riskrepro.kernels.fourier import rough_excess
from riskrepro.kernels.generating import Generating
from riskrepro.model import lattice

_NEAR = 1e-12  # points that differ by less than this, relatively, are one
_FAINT = 1e-20
_MOST = 2**22


@dataclass(frozen=True)
class Atoms:
    """Masses at ascending points. Each may be off by `missed`; lighter ones may be left out."""

    points: Floats
    masses: Floats
    missed: float = 0.0

    @classmethod
    def of(cls, points: Floats, masses: Floats, missed: float = 0.0) -> Atoms:
        """From points in any order, some of them the same."""
        order = np.flatnonzero(masses > 0)
        order = order[np.argsort(points[order], kind="stable")]
        points, masses = points[order], masses[order]
        new = np.diff(points, prepend=-math.inf) > _NEAR * points
        return cls(points[new], np.bincount(np.cumsum(new) - 1, masses).astype(float), missed)

    @cached_property
    def _above(self) -> Floats:
        return np.append(sum_from_right(self.masses), 0.0)

    @property
    def total(self) -> float:
        return float(self._above[0])

    @property
    def zero(self) -> float:
        return float(self.masses[:1] @ (self.points[:1] == 0))

    def mean(self) -> float:
        return inner(self.points, self.masses)

    def after(self, x: Floats) -> Ints:
        """The index of the first atom above each x."""
        return np.searchsorted(self.points, x * (1 + _NEAR), side="right")

    def before(self, x: Floats) -> Ints:
        """How many atoms lie below each x."""
        return np.searchsorted(self.points, x * (1 - _NEAR))

    def above(self, x: Floats) -> Floats:
        return self._above[self.after(x)]

    def at(self, x: Floats) -> Floats:
        first = self.before(x)
        return np.where(self.after(x) > first, np.append(self.masses, 0.0)[first], 0.0)

    @cached_property
    def _premiums(self) -> Floats:
        steps = np.diff(self.points) * self._above[1:-1]
        return np.pad(sum_from_right(steps), (0, 2))

    def area(self, a: Floats, b: Floats) -> Floats:
        """The integrals of `above` from each a to b."""
        if not len(self.points):
            return np.zeros(len(a))
        i, j = np.searchsorted(self.points, a), np.searchsorted(self.points, b)
        first, last = np.append(self.points, 0.0)[i], self.points[j - 1]
        b = np.minimum(b, self.points[-1])
        across = self._above[i] * (first - a) + self._above[j] * (b - last)
        across += self._premiums[i] - self._premiums[j - 1]
        return np.asarray(np.where(i == j, self._above[i] * np.maximum(b - a, 0), across))

    @cached_property
    def step(self) -> float | None:
        """The step of a lattice from 0 that holds them, if there is one of a workable length."""
        step = lattice.common_step(self.points)
        return step if step and self.points.max(initial=0) < _MOST * step else None

    def times(self, factor: float) -> Atoms:
        return Atoms.of(self.points, self.masses * factor, self.missed * factor)

    def _dense(self, step: float) -> Floats:
        return np.bincount(np.rint(self.points / step).astype(np.int64), self.masses).astype(float)

    def plus(self, other: Atoms, room: int) -> Atoms:
        """The atoms of the sum of two independent totals: the heaviest, if they exceed `room`."""
        zero = self.zero * other.zero
        missed = max(self.missed * other.total, other.missed * self.total)
        if len(self.points) * len(other.points) > _MOST:
            points = np.union1d(self.points, other.points)
            if step := Atoms(points, np.ones(len(points))).step:
                from scipy.signal import fftconvolve

                masses = fftconvolve(self._dense(step), other._dense(step))
                return _on_lattice(masses, step, zero, 8 * ROUNDOFF * masses.max(), missed)
        order, least = np.argsort(-other.masses), _FAINT
        while True:
            with np.errstate(over="ignore"):
                partners = np.searchsorted(-other.masses[order], -least / self.masses)
            if partners.sum() <= min(16 * room, _MOST):
                break
            least *= 2
        i = np.repeat(np.arange(len(partners)), partners)
        j = order[np.arange(len(i)) - (np.cumsum(partners) - partners)[i]]
        both = Atoms.of(self.points[i] + other.points[j], self.masses[i] * other.masses[j])
        if len(both.points) > room:
            least = max(least, float(np.partition(both.masses, -room)[-room]))
        kept = (both.masses >= least) & (both.points > 0)
        points, masses = np.append(0.0, both.points[kept]), np.append(zero, both.masses[kept])
        return Atoms.of(points, masses, max(missed, least))

    def summed(self, count: Generating, rest: float) -> Atoms:
        """The atoms of a sum of `count` claims with these atoms, and the mass `rest` elsewhere."""
        paid = Atoms(self.points[self.points > 0], self.masses[self.points > 0])
        zero = count.none_of(rest + paid.total if self.zero else 1)
        total, (number, spread, _) = count.none_of(rest), count.cumulants()
        if not paid.total or total < _FAINT or not number:
            return Atoms.of(np.zeros(1), np.array([zero]))
        if abs(spread - number * (1 - number)) < 1e-15 * number:  # at most one claim
            masses = np.append(zero, number * paid.masses)
            return Atoms.of(np.append(0.0, paid.points), masses, self.missed)
        if not (step := paid.step):
            raise InputError(
                "The claim's atoms, such as its limits, are no multiples of one step. "
                "Round them to fewer digits."
            )
        shape, mean = paid._dense(step), number * count.others().none_of(rest) * paid.mean() / step
        n = 2 ** math.ceil(math.log2(2 * (mean / total + len(shape)) + 64))
        while n <= 4 * _MOST:
            spectrum = np.exp(count.log(rough_excess(shape, n) - rest))
            masses = np.fft.irfft(spectrum, n)
            noise = 8 * ROUNDOFF * (1 + number * paid.total) * float(np.abs(spectrum).mean())
            noise += 0 if count.is_plain else 4 * ROUNDOFF
            # Mass that has wrapped around shows in the mean.
            lost = mean - inner(masses, np.arange(n, dtype=float))
            if masses[-n // 8 :].max() <= max(noise, _FAINT) and lost <= n * (n * noise + 1e-13):
                return _on_lattice(masses, step, zero, noise, number * self.missed)
            n *= 2
        raise InputError(
            f"The total has atoms at more than {4 * _MOST:,} multiples of {step:g}. "
            "Put the claims on a lattice with rr.discretize."
        )


def _on_lattice(masses: Floats, step: float, zero: float, noise: float, missed: float) -> Atoms:
    index = np.flatnonzero(masses[1:] > max(noise, _FAINT)) + 1
    points = lattice.money(np.append(0, index), step)
    return Atoms.of(points, np.append(zero, masses[index]), missed + noise)


NO_ATOMS = Atoms(np.zeros(0), np.zeros(0))
ZERO = Atoms(np.zeros(1), np.ones(1))
