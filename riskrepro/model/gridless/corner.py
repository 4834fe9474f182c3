"""A total of a few bounded claims, whose last stretch is seen from the top down."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.families import Binomial
from riskrepro.kernels.panels import less
from riskrepro.model.counts import as_count
from riskrepro.model.gridless.atoms import Atoms
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.gridless.terms import Term
from riskrepro.model.gridless.total import Total

MOST_CLAIMS = 16  # with more, the last stretch is too unlikely to matter


class Shortfall(Loss):
    """By how much a bounded loss falls short of its largest value."""

    def __init__(self, inner: Loss) -> None:
        self._inner, atoms = inner, inner.atoms
        self.low, self.high, self.index = 0.0, inner.high - inner.low, math.inf
        self.mass, self.scale = inner.mass, self.high / 2
        self.atoms = Atoms.of(np.maximum(inner.high - atoms.points, 0), atoms.masses, atoms.missed)

    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        return less(np.array([[self.mass], [0]]), self._inner.beyond(self._inner.high - x, rough))

    def area(self, a: Floats, b: Floats) -> Floats:
        return self.curve.area(a, b)


class Cornered(Total):
    """Just below the largest total every possible claim has occurred, and falls a little short."""

    @cached_property
    def _corner(self) -> float:
        return self.high - min(term.claim.high for term in self.terms) / 64

    @cached_property
    def _shortfall(self) -> tuple[float, Total]:
        """The chance that every claim occurs, and the sum of their shortfalls."""
        chance = math.prod(term.count.masses()[int(term.count.most) :].sum() for term in self.terms)
        counts = [as_count(Binomial(int(term.count.most), 1.0)) for term in self.terms]
        claims = [Shortfall(term.claim) for term in self.terms]
        return chance, Total([Term(*pair) for pair in zip(counts, claims, strict=True)])

    def beyond(self, x: Floats, rough: bool = False) -> Floats:
        near = (x > max(self._corner, self.low)) & (x < self.high)
        result = super().beyond(np.where(near, self.high, x), rough)
        if near.any():
            chance, shortfall = self._shortfall
            more = shortfall.beyond(self.high - x[near], rough)
            result[:, near] = chance * less(np.array([[shortfall.mass], [0]]), more)
        return result

    def area(self, a: Floats, b: Floats) -> Floats:
        near = (a > max(self._corner, self.low)) & (a < self.high)
        result = super().area(np.where(near, b.clip(max=self.high), a), b)
        if near.any():
            chance, shortfall = self._shortfall
            start, stop = np.maximum(self.high - b[near], 0), self.high - a[near]
            whole = np.outer([shortfall.mass, 0], stop - start)
            result[:, near] = chance * less(whole, shortfall.area(start, stop))
        return result
