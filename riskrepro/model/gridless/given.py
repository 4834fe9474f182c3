"""Losses that are given outright: a SciPy law, or a table of outcomes."""

from __future__ import annotations

import math
import warnings

import numpy as np

from riskrepro.errors import InputError
from riskrepro.kernels import probing
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.kernels.panels import Panels
from riskrepro.model.gridless.atoms import NO_ATOMS, Atoms
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.scipy_laws import ScipyLaw


class Known(Loss):
    """A loss whose continuous part is at hand as polynomials."""

    def __init__(
        self,
        curve: Panels,
        mass: float,
        atoms: Atoms,
        support: tuple[float, float],
        index: float = math.inf,
    ) -> None:
        self.curve, self.mass, self.atoms, self.index = curve, mass, atoms, index
        self.low, self.high = support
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
        # SciPy complains of arguments far out, where the probing shows what holds.
        warnings.simplefilter("ignore")
        found = probing.from_density(density, low, high)
        if not found:
            scale = max(float(law.ppf(0.5)) - low, 1e-280)
            floor = 0.0 if _keeps_digits(law, low, scale) else 2 * ROUNDOFF
            found = probing.from_survival(survival, np.array([low, high]), scale, None)
    return Known(found[0], 1.0, NO_ATOMS, (low, high), found[1])


def _keeps_digits(law: ScipyLaw, low: float, scale: float) -> bool:
    """Whether the survival function gets below 1e-20 without becoming 0, as 1 - cdf cannot."""
    for octave in range(0, 256, 4):
        x = low + scale * 2 ** (octave + np.arange(32) / 8)
        if (least := law.sf(x).min()) < 1e-14:
            values = law.sf(np.append(x, x[-1] * 2 ** np.arange(24 if least else 0.0)))
            return bool(((values > 0) & (values < 1e-20)).any())
    return True
