"""One term of a total: a random number of like claims."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.generating import Generating
from riskrepro.model.counts import Count
from riskrepro.model.gridless.atoms import NO_ATOMS, Atoms
from riskrepro.model.gridless.loss import Loss


@dataclass(frozen=True)
class Term:
    """The count must have a chance of a claim."""

    count: Count
    claim: Loss

    @cached_property
    def generating(self) -> Generating:
        return Generating.of(self.count.base, self.count.zero, self.count.positive)

    @cached_property
    def cumulants(self) -> tuple[float, float, float]:
        """Of the count."""
        return self.generating.cumulants()

    @property
    def number(self) -> float:
        """The expected number of claims."""
        return self.cumulants[0]

    @cached_property
    def scale(self) -> float:
        """A first guess at the size of the sum: its mean, were claims capped at the largest."""
        claim = self.claim
        if self.number <= 1:
            return claim.low + claim.scale
        largest = np.array([claim.rough_isf(0.5 / self.number)])
        return max(self.number * float(claim.layer(np.zeros(1), largest)[0, 0]), claim.scale)

    def log(self, w: float) -> float:
        """ln P(1 + w), for the count's generating function P."""
        return float(self.generating.log(np.array([max(w, -1) + 0j]))[0].real)

    @cached_property
    def atoms(self) -> Atoms:
        return self.claim.atoms.summed(self.generating, self.claim.mass)

    @cached_property
    def beside(self) -> Atoms:
        """The atoms of the other claims, summed over each claim that may be continuous."""
        if not self.claim.mass:
            return NO_ATOMS
        return self.claim.atoms.summed(self.generating.others(), self.claim.mass).times(self.number)

    def central(self, order: int) -> Floats:
        """The estimate of the second or third central moment of the sum."""
        number, spread, third = self.cumulants
        (mean, slip), var = self.claim.mean, self.claim.central(2)
        if order == 2:
            return np.asarray(number * var + spread * mean * np.array([mean, 2 * slip]))
        skewed = np.array([third * mean**3, 3 * math.fabs(third) * mean**2 * slip])
        return np.asarray(number * self.claim.central(3) + 3 * spread * mean * var + skewed)
