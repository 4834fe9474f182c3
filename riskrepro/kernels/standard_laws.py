"""The continuous laws behind the moment approximations, in standard units."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from riskrepro.kernels.arrays import Floats


@dataclass(frozen=True)
class NormalPower:
    """Y + skew (Y² − 1)/6 for a standard normal Y, held at its lowest point for Y below that."""

    skew: float

    def _root(self, z: Floats) -> Floats:
        square = 1 + self.skew**2 / 9 + 2 * self.skew * z / 3
        root = (2 * z + self.skew / 3) / (1 + np.sqrt(np.maximum(square, 0)))
        return np.where(square < -1e-15, -np.inf, root)

    def cdf(self, z: Floats) -> Floats:
        from scipy.special import ndtr

        return np.asarray(ndtr(self._root(z)))

    def sf(self, z: Floats) -> Floats:
        from scipy.special import ndtr

        return np.asarray(ndtr(-self._root(z)))

    def ppf(self, p: Floats) -> Floats:
        from scipy.special import ndtri

        if not self.skew:
            return np.asarray(ndtri(p))
        y = np.maximum(ndtri(p), -3 / self.skew)
        return np.asarray(y + self.skew * (y * y - 1) / 6)

    def stop_loss(self, z: Floats) -> Floats:
        from scipy.special import ndtr

        above = np.maximum(z, self.ppf(np.zeros(())))
        y = np.maximum(self._root(above), -3 / self.skew if self.skew else -np.inf)
        density = np.exp(-y * y / 2) / math.sqrt(2 * math.pi)
        return np.asarray((1 + self.skew * y / 6) * density - above * ndtr(-y) + (above - z))


@dataclass(frozen=True)
class Gamma:
    """A gamma law, shifted and scaled to mean 0 and variance 1."""

    shape: float

    def _level(self, z: Floats) -> Floats:
        return np.maximum(self.shape + z * math.sqrt(self.shape), 0)

    def cdf(self, z: Floats) -> Floats:
        from scipy.special import gammainc

        return np.asarray(gammainc(self.shape, self._level(z)))

    def sf(self, z: Floats) -> Floats:
        from scipy.special import gammaincc

        return np.asarray(gammaincc(self.shape, self._level(z)))

    def ppf(self, p: Floats) -> Floats:
        from scipy.special import gammaincinv

        return np.asarray((gammaincinv(self.shape, p) - self.shape) / math.sqrt(self.shape))

    def stop_loss(self, z: Floats) -> Floats:
        from scipy.special import gammaincc

        beyond = self.sf(z)
        step = gammaincc(self.shape + 1, self._level(z)) - beyond
        return np.asarray(math.sqrt(self.shape) * step - z * beyond)
