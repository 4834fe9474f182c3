"""Continuous approximations that match the first two or three moments."""

from __future__ import annotations

import math
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.standard_laws import Gamma, NormalPower
from riskrepro.model import checks, display
from riskrepro.model.containers import plain
from riskrepro.model.portfolio import Portfolio


class Total(Protocol):
    """A portfolio, or any result."""

    def mean(self) -> float: ...
    def var(self) -> float: ...
    def skew(self) -> float: ...


class MomentApproximation:
    """A continuous law with `cdf`, `sf`, `ppf` and `stop_loss`, in money and vectorised."""

    def __init__(self, name: str, mean: float, std: float, standard: NormalPower | Gamma) -> None:
        self._name, self._mean, self._std, self._standard = name, mean, std, standard

    def _score(self, x: ArrayLike, name: str) -> Floats:
        return np.clip((checks.totals(x, name) - self._mean) / self._std, -1e100, 1e100)

    def cdf(self, x: ArrayLike) -> Any:
        """The probability P(S ≤ x).

        Parameters
        ----------
        x : float or array
            Totals, in money.

        Returns
        -------
        float or array

        Examples
        --------
        >>> round(normal(Portfolio(0.5, 10, 100)).cdf(550), 4)
        0.8413
        """
        return plain(self._standard.cdf(self._score(x, "x")))

    def sf(self, x: ArrayLike) -> Any:
        """The probability P(S > x).

        Parameters
        ----------
        x : float or array
            Totals, in money.

        Returns
        -------
        float or array

        Examples
        --------
        >>> round(normal(Portfolio(0.5, 10, 100)).sf(550), 4)
        0.1587
        """
        return plain(self._standard.sf(self._score(x, "x")))

    def ppf(self, p: ArrayLike) -> Any:
        """The value at risk: the least x with P(S ≤ x) ≥ p.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1.

        Returns
        -------
        float or array

        Examples
        --------
        >>> round(normal(Portfolio(0.5, 10, 100)).ppf(0.995), 4)
        628.7915
        """
        return plain(self._mean + self._std * self._standard.ppf(checks.probabilities(p, "p")))

    def stop_loss(self, d: ArrayLike) -> Any:
        """The net stop-loss premium E max(S − d, 0).

        Parameters
        ----------
        d : float or array
            Retentions, in money.

        Returns
        -------
        float or array

        Examples
        --------
        >>> round(normal(Portfolio(0.5, 10, 100)).stop_loss(500), 4)
        19.9471
        """
        return plain(self._std * np.maximum(self._standard.stop_loss(self._score(d, "d")), 0))

    def __repr__(self) -> str:
        return display.line(self._name, {"mean": self._mean, "std": self._std})


def normal(total: Total) -> MomentApproximation:
    """The normal law with the mean and variance of a portfolio's total, or of a distribution.

    Parameters
    ----------
    total : Portfolio or result
        Its variance must be finite and above 0.

    Returns
    -------
    MomentApproximation
        With `cdf`, `sf`, `ppf` and `stop_loss`.

    Examples
    --------
    >>> round(normal(Portfolio(q=0.01, amount=1, count=1000)).ppf(0.995), 2)
    18.1
    """
    return MomentApproximation("Normal approximation", *_moments(total), NormalPower(0.0))


def normal_power(total: Total) -> MomentApproximation:
    """The normal power approximation, whose quantiles allow for a positive skewness.

    Parameters
    ----------
    total : Portfolio or result
        Its skewness must be finite and at least 0.

    Returns
    -------
    MomentApproximation
        With `cdf`, `sf`, `ppf` and `stop_loss`.

    Examples
    --------
    >>> round(normal_power(Portfolio(q=0.01, amount=1, count=1000)).ppf(0.995), 2)
    19.03
    """
    name = "Normal power approximation"
    return MomentApproximation(name, *_moments(total), NormalPower(_skew(total, name, 0.0)))


def translated_gamma(total: Total) -> MomentApproximation:
    """The shifted gamma law with the same mean, variance and skewness.

    Parameters
    ----------
    total : Portfolio or result
        Its skewness must be finite and at least 1e-5.

    Returns
    -------
    MomentApproximation
        With `cdf`, `sf`, `ppf` and `stop_loss`.

    Examples
    --------
    >>> round(translated_gamma(Portfolio(q=0.01, amount=1, count=1000)).ppf(0.995), 2)
    19.02
    """
    name = "Translated gamma approximation"
    return MomentApproximation(name, *_moments(total), Gamma(4 / _skew(total, name, 1e-5) ** 2))


def _moments(total: Total) -> tuple[float, float]:
    if not isinstance(total, Portfolio) and not all(hasattr(total, f) for f in ("skew", "tvar")):
        raise InputError(f"Expected a Portfolio or a Distribution, not {type(total).__name__}.")
    if (variance := total.var()) <= 0:
        raise InputError("The total has no positive variance, so no continuous law matches it.")
    if not math.isfinite(variance):
        raise InputError("The total's variance is infinite, so it has no moment approximation.")
    return total.mean(), math.sqrt(variance)


def _skew(total: Total, name: str, least: float) -> float:
    if not math.isfinite(skew := total.skew()):
        raise InputError(f"The {name.lower()} needs a finite skewness, but the total has none.")
    if skew < least - 1e-12:
        raise InputError(
            f"The {name.lower()} needs a skewness of at least {least:g}, but it is {skew:.4g}."
        )
    return max(skew, least)
