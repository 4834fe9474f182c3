"""What can be asked of masses on a lattice: probabilities, quantiles, moments and premiums."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.model import checks
from riskrepro.model.containers import plain
from riskrepro.model.cover import limits
from riskrepro.model.laws import Law
from riskrepro.model.sums import Sums


class Measures:
    """The half of `Distribution` that answers with numbers."""

    def __init__(self, law: Law) -> None:
        law.masses.setflags(write=False)
        self._law, self._sums = law, Sums(law.masses, law.signed)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling and copying make arrays writable again."""
        self.__dict__.update(state)
        self._law.masses.setflags(write=False)

    def _position(self, x: ArrayLike, name: str) -> Floats:
        return self._law.index(checks.totals(x, name)) - self._law.start

    def pmf(self, x: ArrayLike) -> Any:
        """The probability P(S = x).

        Parameters
        ----------
        x : float or array
            Totals, in money. A value within rounding error of a lattice point is that point.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).pmf([100, 150])
        array([0.25, 0.  ])
        """
        position, masses = self._position(x, "x"), self._law.masses
        index = np.minimum(np.maximum(position, 0), len(masses) - 1).astype(np.int64)
        return plain(np.where(index == position, masses[index], 0.0))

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
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).cdf([99, 100])
        array([0.5 , 0.75])
        """
        return plain(self._sums.below[self._sums.after(self._position(x, "x"))])

    def sf(self, x: ArrayLike) -> Any:
        """The probability P(S > x). Unlike `1 - cdf(x)`, it keeps its digits far into the tail.

        Parameters
        ----------
        x : float or array
            Totals, in money.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.5, 1e-20], unit=100).sf(100)
        1e-20
        """
        return plain(self._sums.above[self._sums.after(self._position(x, "x"))])

    def ppf(self, p: ArrayLike) -> Any:
        """The value at risk: the least x with P(S ≤ x) ≥ p.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1. One nearer to either than `tail` brings an `AccuracyWarning`.

        Returns
        -------
        float or array
            In money. At 0 and 1, the least and the largest possible total, which may be infinite.

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).ppf([0.75, 0.76])
        array([100., 200.])
        """
        level = checks.probabilities(p, "p")
        return self._quantile(self._sums.ppf(level), level, 1 - level)

    def isf(self, p: ArrayLike) -> Any:
        """The least x with P(S > x) ≤ p. Unlike `ppf(1 - p)`, it works for p below 1e-16.

        Parameters
        ----------
        p : float or array
            Tail probabilities; 1/200 for the loss with a return period of 200 years.

        Returns
        -------
        float or array
            In money.

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.5, 1e-20], unit=100).isf([1e-19, 1e-21])
        array([100., 200.])
        """
        level = checks.probabilities(p, "p")
        return self._quantile(self._sums.isf(level), 1 - level, level)

    def _quantile(self, position: Ints, below: Floats, above: Floats) -> Any:
        law, depth = self._law, np.minimum(below, above)
        if law.slack and np.any((depth > 0) & (depth < law.tail * (1 - 1e-6))):
            checks.warn(
                AccuracyWarning(
                    f"A quantile was asked for at a tail of {depth[depth > 0].min():.3g}, "
                    f"but this distribution holds only down to {law.tail:g}."
                )
            )
        index = np.where(position < len(law.masses), position + law.start, math.inf)
        index = np.where(below == 0, law.low, np.where(above == 0, law.high, index))
        return plain(law.money(index))

    def mean(self) -> float:
        """The expected total.

        Returns
        -------
        float

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).mean()
        75.0
        """
        return self._centre() * (self._sums.moments[0] if self._law.signed else 1)

    def var(self) -> float:
        """The variance of the total.

        Returns
        -------
        float

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).var()
        6875.0
        """
        total, _, second = self._sums.moments
        return (second + total * self._drift() ** 2) * self._law.unit**2

    def std(self) -> float:
        """The standard deviation of the total.

        Returns
        -------
        float
            NaN for a series approximation whose variance is negative.

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.5], unit=100).std()
        50.0
        """
        return math.sqrt(self.var()) if self.var() >= 0 else math.nan

    def skew(self) -> float:
        """The skewness: the third central moment over the cube of `std`.

        Returns
        -------
        float
            NaN if the total is certain.

        Examples
        --------
        >>> import riskrepro as rr
        >>> round(rr.Distribution([0.8, 0.2]).skew(), 12)
        1.5
        """
        masses = self._law.masses
        away = np.arange(len(masses)) - self._sums.moments[1] + self._drift()
        cube = (self.std() / self._law.unit) ** 3
        return inner(masses, away * away * away) / cube if cube else math.nan

    def _centre(self) -> float:
        law = self._law
        return law.offset + (law.start + self._sums.moments[1]) * law.unit

    def _drift(self) -> float:
        """The centre of mass less the mean, in units. They differ if the masses do not sum to 1."""
        return (self._centre() - self.mean()) / self._law.unit

    def stop_loss(self, d: ArrayLike) -> Any:
        """The net stop-loss premium E max(S − d, 0).

        Parameters
        ----------
        d : float or array
            Retentions, in money. They need not lie on the lattice.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).stop_loss([50, 100])
        array([50., 25.])
        """
        return plain(self._sums.stop_loss(self._position(d, "d")) * self._law.unit)

    def layer(self, attachment: ArrayLike, limit: ArrayLike | None) -> Any:
        """The expected loss to a layer, E min(max(S − attachment, 0), limit).

        Parameters
        ----------
        attachment : float or array
            Where the layer starts, at least 0.
        limit : float, array or None
            Its width; None for no limit. The two broadcast.

        Returns
        -------
        float or array

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).layer(50, limit=100)
        37.5
        """
        start = self._position(checks.amounts(attachment, "attachment"), "attachment")
        width = limits(limit) / self._law.unit
        try:
            start, width = np.broadcast_arrays(start, width)
        except ValueError:
            raise InputError("attachment and limit must be of one length, or single.") from None
        return plain(self._sums.layer(start, width) * self._law.unit)

    def tvar(self, p: ArrayLike) -> Any:
        """The tail value at risk, or expected shortfall: the mean of the worst 1 − p of outcomes.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1.

        Returns
        -------
        float or array
            `ppf(p) + stop_loss(ppf(p)) / (1 - p)`.

        Examples
        --------
        >>> import riskrepro as rr
        >>> round(rr.Distribution([0.5, 0.25, 0.25], unit=100).tvar(0.6), 9)
        162.5
        """
        return self._tail_mean(p, lambda level, _: 1 - level)

    def cte(self, p: ArrayLike) -> Any:
        """The conditional tail expectation E[S | S > ppf(p)].

        It exceeds `tvar` where the value at risk has a mass of its own.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1.

        Returns
        -------
        float or array
            `ppf(p)` if the total cannot exceed that.

        Examples
        --------
        >>> import riskrepro as rr
        >>> rr.Distribution([0.5, 0.25, 0.25], unit=100).cte(0.6)
        200.0
        """
        return self._tail_mean(p, lambda _, risk: np.asarray(self.sf(risk)))

    def _tail_mean(self, p: ArrayLike, chance: Callable[[Floats, Floats], Floats]) -> Any:
        level, law = checks.probabilities(p, "p"), self._law
        # The least possible total may be -inf; any point before the masses does as well.
        risk = np.asarray(np.maximum(self.ppf(level), law.money(np.array(law.start - 1))))
        beyond = chance(level, risk)
        return plain(risk + self.stop_loss(risk) / np.where(beyond == 0, math.inf, beyond))
