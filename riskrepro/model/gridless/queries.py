"""What can be asked of a total that lies on no lattice, each answer held against its error."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import ROUNDOFF, Floats
from riskrepro.model import checks
from riskrepro.model.containers import plain
from riskrepro.model.cover import limits
from riskrepro.model.gridless import quantiles
from riskrepro.model.gridless.loss import Loss

TOLERANCE = 1e-6


class Queries:
    """The half of `Continuous` that answers with numbers. The total is `loss` plus `shift`."""

    def __init__(self, loss: Loss, shift: float) -> None:
        self._loss, self._shift = loss, shift

    def _place(self, x: Floats) -> Floats:
        return x.ravel() - self._shift

    def pmf(self, x: ArrayLike) -> Any:
        """The probability P(S = x), which is 0 but at atoms such as 0 and multiples of a limit.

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
        >>> from scipy import stats
        >>> rr.compound(stats.poisson(2), stats.expon()).pmf([0, 1])
        array([0.13533528, 0.        ])
        """
        x, atoms = checks.totals(x, "x"), self._loss.atoms
        place = self._place(x)
        masses = atoms.at(place)
        errors = np.where(place > 0, atoms.missed, self._loss.sf(np.zeros(1))[1] * (place == 0))
        return _checked("pmf", x, np.array([masses, errors]), np.maximum(masses, TOLERANCE))

    def cdf(self, x: ArrayLike) -> Any:
        """The probability P(S ≤ x). A value below 1e-6 has an absolute error below 1e-12.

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
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(2), stats.expon()).cdf(1), 6)
        0.394297
        """
        x, loss = checks.totals(x, "x"), self._loss
        place = self._place(x)
        above, errors = loss.sf(place)
        below = np.where(1 - above > errors + 4 * ROUNDOFF, 1 - above, 0.0)
        below = np.where(place > loss.low, np.maximum(below, loss.atoms.zero), loss.atoms.at(place))
        return _checked("cdf", x, np.array([below, errors]), np.maximum(below, TOLERANCE))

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
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(100), stats.lognorm(2)).sf(5853.06), 9)
        0.001
        """
        x = checks.totals(x, "x")
        place = self._place(x)
        above = self._loss.sf(place)
        above[0] = np.where(place < self._loss.low * (1 - 1e-12), 1.0, np.minimum(above[0], 1))
        return _checked("sf", x, _clear_of_noise(above))

    def ppf(self, p: ArrayLike) -> Any:
        """The value at risk: the least x with P(S ≤ x) ≥ p.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1.

        Returns
        -------
        float or array
            In money. At 0 and 1, the least and the largest possible total, which may be infinite.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(100), stats.lognorm(2)).ppf(0.999), 2)
        5853.06
        """
        level = checks.probabilities(p, "p")
        result, least = quantiles.isf(self._loss, 1 - level.ravel()), np.array([self._loss.low])
        # 1 - p cannot hold so low a level.
        result[1, ((level < 1e-14) & (level > self._loss.atoms.at(least))).ravel()] = math.inf
        return self._in_money("ppf", level, result)

    def isf(self, p: ArrayLike) -> Any:
        """The least x with P(S > x) ≤ p.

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
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(1), stats.genpareto(1)).isf(1 / 1000), 3)
        1004.892
        """
        level = checks.probabilities(p, "p")
        return self._in_money("isf", level, quantiles.isf(self._loss, level.ravel()))

    def _in_money(self, name: str, argument: Floats, estimate: Floats) -> Any:
        """The estimate for the loss, shifted. A total that is net of a premium may well be 0."""
        size = np.maximum(estimate[0], np.abs(estimate[0] + self._shift))
        return _checked(name, argument, estimate + np.array([[self._shift], [0]]), size)

    def mean(self) -> float:
        """The expected total.

        Returns
        -------
        float
            `inf` if the tail is too heavy for a mean.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> [round(rr.compound(stats.poisson(3), stats.lomax(a)).mean(), 9) for a in (1.5, 1)]
        [6.0, inf]
        """
        return float(self._in_money("mean", np.array(math.nan), self._loss.mean[:, None]))

    def var(self) -> float:
        """The variance of the total.

        Returns
        -------
        float
            `inf` if the tail is too heavy for a variance.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> [round(rr.compound(stats.poisson(3), stats.lomax(a)).var(), 9) for a in (3, 2)]
        [3.0, inf]
        """
        return float(_checked("var", np.array(math.nan), self._loss.central(2)[:, None]))

    def std(self) -> float:
        """The standard deviation of the total.

        Returns
        -------
        float

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(2), stats.expon()).std(), 9)
        2.0
        """
        return math.sqrt(self.var())

    def skew(self) -> float:
        """The skewness: the third central moment over the cube of `std`.

        Returns
        -------
        float
            `inf` if only the third moment is infinite; NaN if the variance is infinite or 0.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(2), stats.expon()).skew(), 9)
        1.5
        """
        if not 0 < (std := self.std()) < math.inf:
            return math.nan
        ratio = self._loss.central(3)[:, None] / std**3
        return float(_checked("skew", np.array(math.nan), ratio, np.maximum(abs(ratio[0]), 1)))

    def stop_loss(self, d: ArrayLike) -> Any:
        """The net stop-loss premium E max(S − d, 0).

        Parameters
        ----------
        d : float or array
            Retentions, in money.

        Returns
        -------
        float or array
            `inf` if the mean is.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(2), stats.expon()).stop_loss(2), 6)
        0.771506
        """
        d = checks.totals(d, "d")
        return _checked("stop_loss", d, _clear_of_noise(self._layer(self._place(d), math.inf)))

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
            Finite for a limited layer, even if the mean is not.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(1), stats.genpareto(1)).layer(1000, 1000), 5)
        0.69576
        """
        start, width = checks.amounts(attachment, "attachment"), limits(limit)
        try:
            start, width = np.broadcast_arrays(start, width)
        except ValueError:
            raise InputError("attachment and limit must be of one length, or single.") from None
        paid = self._layer(self._place(start), width.ravel())
        return _checked("layer", start, _clear_of_noise(paid))

    def _layer(self, start: Floats, width: Floats | float) -> Floats:
        """The estimated integral of the loss's survival function, which is 1 below 0."""
        result, todo = np.zeros((2, len(start))), start < math.inf
        width = np.broadcast_to(width, start.shape)[todo]
        stop = np.where(width < math.inf, np.maximum(start[todo], -1e300) + width, math.inf)
        result[:, todo] = self._loss.layer(np.maximum(start[todo], 0), np.maximum(stop, 0))
        result[0, todo] += np.clip(-start[todo], 0, width)
        return result

    def tvar(self, p: ArrayLike) -> Any:
        """The tail value at risk, or expected shortfall: the mean of the worst 1 − p of outcomes.

        Parameters
        ----------
        p : float or array
            Levels from 0 to 1.

        Returns
        -------
        float or array
            `ppf(p) + stop_loss(ppf(p)) / (1 - p)`; `inf` if the mean is.

        Examples
        --------
        >>> import riskrepro as rr
        >>> from scipy import stats
        >>> round(rr.compound(stats.poisson(100), stats.lomax(1.5)).tvar(0.999))
        6662
        """
        return self._tail_mean("tvar", p, lambda chance, _: np.array([chance, 0 * chance]))

    def cte(self, p: ArrayLike) -> Any:
        """The conditional tail expectation E[S | S > ppf(p)]; above `tvar` only at an atom.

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
        >>> from scipy import stats
        >>> round(rr.compound(stats.bernoulli(0.1), stats.expon(scale=50)).cte(0.5), 9)
        50.0
        """
        return self._tail_mean("cte", p, lambda _, risk: self._loss.sf(risk))

    def _tail_mean(
        self, name: str, p: ArrayLike, beyond: Callable[[Floats, Floats], Floats]
    ) -> Any:
        level = checks.probabilities(p, "p")
        result = quantiles.isf(self._loss, 1 - level.ravel())
        chance, slip = beyond(1 - level.ravel(), result[0])
        excess, error = self._layer(result[0], math.inf)
        some = chance > 0
        ratio = excess[some] / chance[some]
        result[0, some] += ratio
        result[1, some] += (
            error[some] + np.where(ratio < math.inf, ratio, 0) * slip[some]
        ) / chance[some]
        return self._in_money(name, level, result)


def _clear_of_noise(estimate: Floats) -> Floats:
    """With 0 for each value that cannot be told from it."""
    return np.array([np.where(estimate[0] > estimate[1], estimate[0], 0.0), estimate[1]])


def _checked(name: str, argument: Floats, estimate: Floats, size: Floats | None = None) -> Any:
    """The values in the shape of `argument`, with a warning if an error is large beside `size`."""
    values, errors = estimate
    size = np.abs(values) if size is None else size
    bad = np.flatnonzero(~(errors <= TOLERANCE * size))
    if len(bad):
        worst = bad[np.argmax(errors[bad])]
        shown = argument.flat[worst]
        call = f"{name}({'' if math.isnan(shown) else format(shown, '.15g')})"
        more = f" So may {len(bad) - 1:,} more of these values." if len(bad) > 1 else ""
        checks.warn(
            AccuracyWarning(
                f"{call} is {values[worst]:.7g} ± {errors[worst]:.2g}, so it may have fewer than "
                f"six digits.{more}"
            )
        )
    return plain(values.reshape(argument.shape))
