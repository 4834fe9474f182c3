"""`Continuous`: a total of continuous claims, and the totals that follow from one."""

from __future__ import annotations

import warnings
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model import checks, display, lattice, scipy_laws
from riskrepro.model.cover import Cover
from riskrepro.model.distribution import Distribution
from riskrepro.model.gridless import given, operations, quantiles
from riskrepro.model.gridless.loss import Loss
from riskrepro.model.gridless.queries import TOLERANCE, Queries

if TYPE_CHECKING:
    import pandas as pd


class Continuous(Queries):
    """A distribution on no lattice: one continuous claim, or what `compound` makes of such claims.

    It has the methods of a `Distribution`, and may have atoms, as at 0 and at limits. Answers have
    a relative error below 1e-6 at levels from 1e-3 to 1 − 1e-6, and usually far beyond. Each
    answer's error is estimated; if it may be larger, an `AccuracyWarning` gives it.

    `S + T` is the sum of independent totals, and T may be a `Distribution`. `a * S` and `S / a`
    scale the total by a number above 0. `S + c` and `S - c` shift it.

    Parameters
    ----------
    law : continuous scipy.stats law
        The law of one claim, which cannot be negative.

    Examples
    --------
    >>> import riskrepro as rr
    >>> from scipy import stats
    >>> claim = Continuous(stats.expon(scale=1000)).cover(500, franchise=True)
    >>> round(rr.compound(stats.poisson(3), claim).mean(), 2)
    2729.39
    """

    __array_ufunc__ = None  # so that a NumPy number times a total reaches __rmul__

    def __init__(self, law: Any) -> None:
        if isinstance(law, Continuous):
            super().__init__(law._loss, law._shift)
        else:
            super().__init__(given.from_scipy(scipy_laws.adapted(law)), 0.0)

    @staticmethod
    def _of(loss: Loss, shift: float = 0.0) -> Continuous:
        result = Continuous.__new__(Continuous)
        Queries.__init__(result, loss, shift)
        return result

    @property
    def tail(self) -> float:
        """The tail probability down to which answers are meant to have six digits."""
        return TOLERANCE

    @property
    def points(self) -> Floats:
        """Up to 2,500 ascending totals, from the level 1e-6 to 1 − 1e-6, with the largest atoms."""
        loss, odds = self._loss, np.geomspace(TOLERANCE, 1 / TOLERANCE, 49)
        some = loss.sf(np.array([loss.low]))[0, 0]
        chances = np.append(1 / (1 + odds), np.maximum(some / (1 + odds[12:36]), TOLERANCE))
        marks = np.unique(quantiles.isf(loss, chances)[0])
        x = np.interp(
            np.linspace(0, len(marks) - 1, 28 * len(marks) - 27), range(len(marks)), marks
        )
        atoms = loss.atoms.points[np.argsort(-loss.atoms.masses)[:500]]
        return np.asarray(np.union1d(x, atoms[(atoms >= x[0]) & (atoms <= x[-1])]) + self._shift)

    def cover(
        self,
        deductible: float = 0,
        limit: float | None = None,
        share: float = 1,
        *,
        franchise: bool = False,
    ) -> Continuous:
        """The distribution of `share * min(max(S - deductible, 0), limit)`.

        On one claim it is cover per claim; on a total, cover in the aggregate.

        Parameters
        ----------
        deductible : float
            A loss up to this pays nothing.
        limit : float, optional
            The most that is paid, before the share.
        share : float
            From 0 to 1.
        franchise : bool
            If true, a loss above the deductible is paid from 0: `share * min(S, limit)`.

        Returns
        -------
        Continuous

        Examples
        --------
        >>> from scipy import stats
        >>> Continuous(stats.uniform(0, 1000)).cover(200, limit=500).pmf([0, 500])
        array([0.2, 0.3])
        """
        terms = Cover.checked(deductible, limit, share, franchise=franchise)
        return self._of(operations.covered(self._loss, self._shift, terms))

    def ceded(self, attachment: float, limit: float | None = None) -> Continuous:
        """The distribution of what a layer of `limit` in excess of `attachment` pays.

        Parameters
        ----------
        attachment : float
            Where the layer starts.
        limit : float, optional
            The layer's width; by default it has no end.

        Returns
        -------
        Continuous
            Its mean is `layer(attachment, limit)`.

        Examples
        --------
        >>> from scipy import stats
        >>> round(Continuous(stats.uniform(0, 1000)).ceded(200, 500).mean(), 9)
        275.0
        """
        layer = Cover.checked(attachment, limit, name="attachment")
        return self._of(operations.covered(self._loss, self._shift, layer))

    def retained(self, attachment: float, limit: float | None = None) -> Continuous:
        """The distribution of what is left after a layer has paid.

        Parameters
        ----------
        attachment, limit : float
            As for `ceded`.

        Returns
        -------
        Continuous

        Examples
        --------
        >>> from scipy import stats
        >>> round(Continuous(stats.uniform(0, 1000)).retained(200, 500).mean(), 9)
        225.0
        """
        layer = Cover.checked(attachment, limit, name="attachment")
        return self._of(*operations.retained(self._loss, self._shift, layer))

    def __add__(self, other: Continuous | Distribution | float) -> Continuous:
        """The distribution of the sum of two independent totals, or of the total plus an amount."""
        if isinstance(other, Distribution):
            other = self._of(*operations.from_lattice(other))
        if isinstance(other, Continuous):
            shift = lattice.plus(self._shift, other._shift)
            return self._of(operations.added(self._loss, other._loss), shift)
        if not isinstance(other, Real):
            return NotImplemented
        amount = float(checks.finite(other, "A shift"))
        return self._of(self._loss, lattice.plus(self._shift, amount))

    def __mul__(self, factor: float) -> Continuous:
        """The distribution of the total times a number; not that of so many copies."""
        if not isinstance(factor, Real):
            return NotImplemented
        if (number := float(checks.finite(factor, "A factor"))) < 0:
            raise InputError(
                "A continuous total cannot be multiplied by a negative number. Work with the net "
                "loss S - c: the profit c - S has the quantiles -(S - c).isf(p)."
            )
        return self._of(operations.scaled(self._loss, number), lattice.times(self._shift, number))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Continuous:
        return self * -1

    def __sub__(self, amount: float) -> Continuous:
        if not isinstance(amount, Real):
            return NotImplemented
        return self + -float(checks.finite(amount, "A shift"))

    def __rsub__(self, amount: float) -> Continuous:
        if not isinstance(amount, Real):
            return NotImplemented
        return -self + float(amount)

    def __truediv__(self, divisor: float) -> Continuous:
        if not isinstance(divisor, Real):
            return NotImplemented
        if not divisor:
            raise InputError("A distribution cannot be divided by 0.")
        return self * (1 / float(checks.finite(divisor, "A divisor")))

    def rvs(self, size: int, *, seed: int | np.random.Generator | None = None) -> Floats:
        """Independent draws of the total, as its quantiles at random levels.

        Parameters
        ----------
        size : int
            How many.
        seed : int or numpy.random.Generator, optional
            The same seed gives the same draws.

        Returns
        -------
        array

        Examples
        --------
        >>> from scipy import stats
        >>> Continuous(stats.uniform(0, 100)).rvs(3, seed=1).round(2)
        array([51.18, 95.05, 14.42])
        """
        uniform = checks.generator(seed).random(checks.whole(size, "size", 0, 1e9))
        return quantiles.search(self._loss, 1 - uniform) + self._shift

    def to_frame(self) -> pd.DataFrame:
        """The distribution as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each of `points`, with the columns x, pmf, cdf, sf and stop_loss.

        Examples
        --------
        >>> from scipy import stats
        >>> Continuous(stats.uniform(0, 100)).cover(limit=80).to_frame().iloc[-1].round(9).tolist()
        [80.0, 0.2, 1.0, 0.0, 0.0]
        """
        import pandas as pd

        x = self.points
        columns = {name: getattr(self, name)(x) for name in ("pmf", "cdf", "sf", "stop_loss")}
        return pd.DataFrame({"x": x, **columns})

    def _figures(self) -> dict[str, float]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", AccuracyWarning)
            return {"mean": self.mean(), "std": self.std(), "VaR 99.5%": self.ppf(0.995)}

    def __repr__(self) -> str:
        return display.line(type(self).__name__, self._figures())

    def _repr_html_(self) -> str:
        return display.table(type(self).__name__, self._figures())
