"""`Distribution`: masses on a lattice, and the distributions that follow from one."""

from __future__ import annotations

from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.model import algebra, checks, display, laws
from riskrepro.model.cover import Cover
from riskrepro.model.laws import Law
from riskrepro.model.measures import Measures

if TYPE_CHECKING:
    import pandas as pd


class Distribution(Measures):
    """Masses at points `unit` apart. Immutable; every argument is in money, and vectorised.

    The methods return these. `S + T` is the sum of independent totals. `a * S`, `S / a`, `S + c`,
    `S - c` and `c - S` scale and shift the total, which may then be negative. Where a result fits
    no lattice of a workable size, its masses are split between points, with a `RoundingWarning`.

    Parameters
    ----------
    masses : array, dict or Series
        The probabilities of 0, 1, 2, ... units. The keys of a dict, or the index of a Series, are
        amounts of money instead.
    unit : float
        The step between the entries of an array.

    Examples
    --------
    >>> S = Distribution([0.2, 0.2, 0.2, 0.2, 0.2], unit=100)
    >>> S.ppf(0.75), round(S.tvar(0.75), 9), round(S.cte(0.75), 9)
    (300.0, 380.0, 400.0)
    >>> S.sf([50, 300])
    array([0.8, 0.2])
    >>> (1.1 * S - 250).points
    array([-250., -140.,  -30.,   80.,  190.])
    >>> Distribution({0: 0.9, 2500: 0.1}).mean()
    250.0
    """

    __array_ufunc__ = None  # so that a NumPy number times a distribution reaches __rmul__

    def __init__(self, masses: Any, *, unit: float = 1) -> None:
        super().__init__(masses if isinstance(masses, Law) else laws.given(masses, unit, "masses"))

    @staticmethod
    def from_values(
        values: ArrayLike, weights: ArrayLike | None = None, *, unit: float | None = None
    ) -> Distribution:
        """The distribution of observed losses, such as a claim listing or a year loss table.

        Parameters
        ----------
        values : array
            In money, in any order. Include the years without a loss, as zeros.
        weights : array, optional
            How much each value counts, on any scale. By default all count alike.
        unit : float, optional
            The step of the lattice. A value between two points is shared between them, which
            keeps the mean. By default the values' greatest common divisor or, with a
            `RoundingWarning`, a round number if that would make too many points.

        Returns
        -------
        Distribution

        Examples
        --------
        >>> years = Distribution.from_values([0, 0, 0, 0, 0, 1200.5, 3400, 8000, 15000, 90000])
        >>> years.ppf(0.8), round(years.tvar(0.8), 6)
        (8000.0, 52500.0)
        """
        losses = checks.finite(values, "values")
        if losses.ndim != 1 or not losses.size:
            raise InputError("values must be a list or one column of losses, with at least one.")
        shares = np.ones(len(losses))
        if weights is not None:
            shares = checks.within(weights, "weights", 0, 1e100, "it must be finite and at least 0")
        if shares.shape != losses.shape or not shares.any():
            raise InputError(f"weights must be {len(losses):,} numbers, not all 0: one a value.")
        step = None if unit is None else checks.positive(unit, "unit")
        return Distribution(laws.observed(losses, shares / shares.sum(), step))

    @property
    def unit(self) -> float:
        """The distance between neighbouring points."""
        return self._law.unit

    @property
    def tail(self) -> float:
        """The tail probability down to which `cdf`, `sf` and `stop_loss` have nine digits."""
        return self._law.tail

    @property
    def masses(self) -> Floats:
        """The mass at each of `points`; what lies outside them is negligible."""
        return self._law.masses

    @property
    def points(self) -> Floats:
        """The totals that have the `masses`, in money and ascending."""
        return self._law.money(self._law.start + np.arange(len(self.masses)))

    def cover(
        self,
        deductible: float = 0,
        limit: float | None = None,
        share: float = 1,
        *,
        franchise: bool = False,
    ) -> Distribution:
        """The distribution of `share * min(max(S - deductible, 0), limit)`.

        On the law of one claim it is cover per claim; on a total, cover in the aggregate.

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
        Distribution

        Examples
        --------
        >>> claim = Distribution({100: 0.5, 300: 0.25, 900: 0.25})
        >>> claim.cover(100, limit=500).mean(), claim.cover(100, 500, franchise=True).mean()
        (175.0, 200.0)
        """
        terms = Cover.checked(deductible, limit, share, franchise=franchise)
        return Distribution(algebra.covered(self._law, terms))

    def ceded(self, attachment: float, limit: float | None = None) -> Distribution:
        """The distribution of what a layer of `limit` in excess of `attachment` pays.

        Parameters
        ----------
        attachment : float
            Where the layer starts. It need not lie on the lattice.
        limit : float, optional
            The layer's width; by default it has no end.

        Returns
        -------
        Distribution
            Its mean is `layer(attachment, limit)`.

        Examples
        --------
        >>> Distribution({100: 0.5, 300: 0.25, 900: 0.25}).ceded(250, 500).pmf([0, 50, 500])
        array([0.5 , 0.25, 0.25])
        """
        layer = Cover.checked(attachment, limit, name="attachment")
        return Distribution(algebra.covered(self._law, layer))

    def retained(self, attachment: float, limit: float | None = None) -> Distribution:
        """The distribution of what is left after a layer has paid.

        Parameters
        ----------
        attachment, limit : float
            As for `ceded`.

        Returns
        -------
        Distribution

        Examples
        --------
        >>> Distribution({100: 0.5, 300: 0.25, 900: 0.25}).retained(250, 500).pmf([100, 250, 400])
        array([0.5 , 0.25, 0.25])
        """
        layer = Cover.checked(attachment, limit, name="attachment")
        return Distribution(algebra.covered(self._law, layer, retained=True))

    def __add__(self, other: Distribution | float) -> Distribution:
        """The distribution of the sum of two independent totals, or of the total plus an amount."""
        if isinstance(other, Distribution):
            return Distribution(algebra.added(self._law, other._law))
        if not isinstance(other, Real):
            return NotImplemented
        amount = float(checks.finite(other, "A shift"))
        return Distribution(algebra.shifted(self._law, amount)) if amount else self

    def __mul__(self, factor: float) -> Distribution:
        """The distribution of the total times a number; not that of so many copies."""
        if not isinstance(factor, Real):
            return NotImplemented
        return Distribution(algebra.scaled(self._law, float(checks.finite(factor, "A factor"))))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Distribution:
        return self * -1

    def __sub__(self, amount: float) -> Distribution:
        if not isinstance(amount, Real):
            return NotImplemented
        return self + -float(checks.finite(amount, "A shift"))

    def __rsub__(self, amount: float) -> Distribution:
        if not isinstance(amount, Real):
            return NotImplemented
        return -self + amount

    def __truediv__(self, divisor: float) -> Distribution:
        if not isinstance(divisor, Real):
            return NotImplemented
        if not divisor:
            raise InputError("A distribution cannot be divided by 0.")
        return self * (1 / float(checks.finite(divisor, "A divisor")))

    def rvs(self, size: int, *, seed: int | np.random.Generator | None = None) -> Floats:
        """Independent draws of the total.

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
        >>> Distribution([0.5, 0.25, 0.25], unit=100).rvs(4, seed=1)
        array([100., 200.,   0., 200.])
        """
        if self._law.signed:
            raise InputError("A signed approximation is no probability law, so it has no draws.")
        uniform = checks.generator(seed).random(checks.whole(size, "size", 0, 1e9))
        position = np.searchsorted(self._sums.below[1:], uniform, side="right")
        return self._law.money(position + self._law.start)

    def to_frame(self) -> pd.DataFrame:
        """The distribution as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each of `points`, with the columns x, pmf, cdf, sf and stop_loss.

        Examples
        --------
        >>> Distribution([0.75, 0.25], unit=100).to_frame()
               x   pmf   cdf    sf  stop_loss
        0    0.0  0.75  0.75  0.25       25.0
        1  100.0  0.25  1.00  0.00        0.0
        """
        import pandas as pd

        premiums = self._sums.stop_loss(np.arange(len(self.masses), dtype=float)) * self.unit
        cdf, sf = self._sums.below[1:], self._sums.above[1:]
        return pd.DataFrame(
            {"x": self.points, "pmf": self.masses, "cdf": cdf, "sf": sf, "stop_loss": premiums}
        )

    def _figures(self) -> dict[str, float]:
        figures = {"mean": self.mean(), "std": self.std()}
        if self.tail <= 0.005:
            figures["VaR 99.5%"] = self.ppf(0.995)
        return figures | {"unit": self.unit, "tail": self.tail}

    def __repr__(self) -> str:
        return display.line(type(self).__name__, self._figures())

    def _repr_html_(self) -> str:
        return display.table(type(self).__name__, self._figures())
