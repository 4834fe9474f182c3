"""A loss of at least 0, as atoms and a continuous part. Estimates are rows of values and errors."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from riskrepro.kernels import probing
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.panels import NOTHING, Panels
from riskrepro.model.gridless.atoms import Atoms

_KINKS = 64


class Loss(ABC):
    """It lies from `low` to `high`. Its moments are infinite from the order `index` on.

    The continuous part has the probability `mass`, and is of about the size `scale`.
    """

    low: float
    high: float
    index: float
    mass: float
    scale: float
    atoms: Atoms

    @abstractmethod
    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        """The estimated mass of the continuous part above each x; if `rough`, at a first try."""

    @abstractmethod
    def area(self, a: Floats, b: Floats) -> Floats:
        """The estimated integrals of `beyond` from each finite a to a b that is no less."""

    def sf(self, x: Floats, rough: bool = False) -> Floats:
        result = self.beyond(x, rough)
        result[0] = np.clip(result[0], 0, self.mass) + self.atoms.above(x)
        return result

    def layer(self, a: Floats, b: Floats) -> Floats:
        """The estimated integrals of `sf`."""
        result = self.area(a, b)
        result[0] = np.maximum(result[0], 0) + self.atoms.area(a, b)
        return result

    @cached_property
    def curve(self) -> Panels:
        """`beyond` as polynomials, from which transforms and moments are taken."""
        if not self.mass:
            return NOTHING
        kinks = self.atoms.points[np.argsort(-self.atoms.masses)[:_KINKS]]
        marks = np.unique(np.append(kinks, [self.low, self.high]))
        return probing.from_survival(self.beyond, marks, self.scale, self.index)[0]

    @cached_property
    def mean(self) -> Floats:
        """Its estimate."""
        if self.index <= 1:
            return np.array([math.inf, 0.0])
        return self.layer(np.zeros(1), np.full(1, math.inf))[:, 0]

    def central(self, order: int) -> Floats:
        """The estimate of the second or third central moment."""
        if self.index <= order:
            return np.array([math.inf, 0.0])
        curve, mean = self.curve, self.mean[0]
        (x, falls), tail, end = curve.falls, curve.tail, curve.edges[-1]
        far = sum(
            math.comb(order, k) * (-mean) ** (order - k) * end**k * tail.power / (tail.power - k)
            for k in range(order + 1)
        )
        value = (falls * (x - mean) ** order).sum() + tail.value * far
        value += (self.atoms.masses * (self.atoms.points - mean) ** order).sum()
        error = (curve.errors * np.abs(np.diff((curve.edges - mean) ** order))).sum()
        return np.array([value, error + tail.error * abs(far)])

    @cached_property
    def sample(self) -> tuple[Floats, Floats]:
        """Points and weights that stand for the continuous part; its far tail is drawn in."""
        x, falls = self.curve.falls
        return np.append(x, self.curve.edges[-1]), np.append(falls, self.curve.tail.value)

    def rough_isf(self, chance: float) -> float:
        """A point that the loss exceeds with at most this chance, and not far above the least."""
        x = np.union1d(self.sample[0], self.atoms.points)
        return float(
            x[np.argmax(np.append(self.curve(x)[0] + self.atoms.above(x), 0)[:-1] <= chance)]
        )
