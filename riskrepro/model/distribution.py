"""`Distribution`, the one type of result."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import AccuracyWarning, InputError
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.model import checks, display, lattice, laws
from riskrepro.model.cover import Cover, limits
from riskrepro.model.laws import Law
from riskrepro.model.sums import Sums

if TYPE_CHECKING:
    import pandas as pd


def plain(values: Floats) -> Any:
    """A float for a single argument, an array for an array."""
    return values if np.ndim(values) else float(values)


class Distribution:
    """Masses on the multiples of `unit`. Immutable; every argument is in money, and vectorised.

    The methods return these. To make one yourself, give the probabilities of 0, 1, 2, ... units.

    Examples
    --------
    >>> S = Distribution([0.2, 0.2, 0.2, 0.2, 0.2], unit=100)
    >>> S.ppf(0.75), round(S.tvar(0.75), 9), round(S.cte(0.75), 9)
    (300.0, 380.0, 400.0)
    >>> S.sf([50, 300])
    array([0.8, 0.2])
    """

    def __init__(self, masses: ArrayLike | Law, *, unit: float = 1) -> None:
        if not isinstance(masses, Law):
            masses = laws.given(masses, unit, "masses")
        self._law = masses
        self._law.masses.setflags(write=False)
        self._sums = Sums(self._law.masses, self._law.signed)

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
        return lattice.money(self._law.start + np.arange(len(self.masses)), self.unit)

    def _position(self, x: ArrayLike, name: str) -> Floats:
        steps = lattice.steps(checks.totals(x, name), self.unit)
        return np.where(np.abs(steps) < 1e-12, 0.0, steps) - self._law.start

    def pmf(self, x: ArrayLike) -> Any:
        """P(S = x)."""
        position = self._position(x, "x")
        index = np.minimum(np.maximum(position, 0), len(self.masses) - 1).astype(np.int64)
        return plain(np.where(index == position, self.masses[index], 0.0))

    def cdf(self, x: ArrayLike) -> Any:
        """P(S ≤ x)."""
        return plain(self._sums.below[self._sums.after(self._position(x, "x"))])

    def sf(self, x: ArrayLike) -> Any:
        """P(S > x), summed from the far end."""
        return plain(self._sums.above[self._sums.after(self._position(x, "x"))])

    def ppf(self, p: ArrayLike) -> Any:
        """The value at risk: the least x with P(S ≤ x) ≥ p. At 0, the least possible total."""
        level = checks.probabilities(p, "p")
        return self._quantile(self._sums.ppf(level), level, 1 - level)

    def isf(self, p: ArrayLike) -> Any:
        """The least x with P(S > x) ≤ p. Unlike `ppf(1 - p)`, it works for p below 1e-16."""
        level = checks.probabilities(p, "p")
        return self._quantile(self._sums.isf(level), 1 - level, level)

    def _quantile(self, position: Ints, below: Floats, above: Floats) -> Any:
        law, depth = self._law, np.minimum(below, above)
        if law.slack and not law.signed and np.any((depth > 0) & (depth < law.tail * (1 - 1e-6))):
            checks.warn(
                AccuracyWarning(
                    f"A quantile was asked for at a tail of {depth[depth > 0].min():.3g}, "
                    f"but this distribution holds only down to {law.tail:g}."
                )
            )
        index = np.where(position < len(law.masses), position + law.start, math.inf)
        index = np.where(below == 0, law.low, np.where(above == 0, law.high, index))
        return plain(lattice.money(index, self.unit))

    def mean(self) -> float:
        total, centre, _ = self._sums.moments
        return (self._law.start + centre) * self.unit * (total if self._law.signed else 1)

    def var(self) -> float:
        total, _, second = self._sums.moments
        return (second + total * self._offset() ** 2) * self.unit**2

    def std(self) -> float:
        return math.sqrt(self.var()) if self.var() >= 0 else math.nan

    def skew(self) -> float:
        """The third central moment over the cube of `std`; NaN if the total is certain."""
        away = np.arange(len(self.masses)) - self._sums.moments[1] + self._offset()
        cube = (self.std() / self.unit) ** 3
        return inner(self.masses, away * away * away) / cube if cube else math.nan

    def _offset(self) -> float:
        """The centre of mass less the mean, which differ if the masses do not sum to 1."""
        total, centre, _ = self._sums.moments
        return (self._law.start + centre) * (1 - total) if self._law.signed else 0.0

    def stop_loss(self, d: ArrayLike) -> Any:
        """The net stop-loss premium E max(S − d, 0)."""
        return plain(self._sums.stop_loss(self._position(d, "d")) * self.unit)

    def layer(self, attachment: ArrayLike, limit: ArrayLike | None) -> Any:
        """The expected loss to a layer, E min(max(S − attachment, 0), limit)."""
        start = self._position(checks.amounts(attachment, "attachment"), "attachment")
        try:
            start, width = np.broadcast_arrays(start, limits(limit) / self.unit)
        except ValueError as error:
            if isinstance(error, InputError):
                raise
            raise InputError("attachment and limit must be of one length, or single.") from None
        return plain(self._sums.layer(start, width) * self.unit)

    def tvar(self, p: ArrayLike) -> Any:
        """The mean of the worst 1 − p of outcomes."""
        return self._tail_mean(p, lambda level, _: 1 - level)

    def cte(self, p: ArrayLike) -> Any:
        """E[S | S > ppf(p)], or `ppf(p)` if S cannot exceed it."""
        return self._tail_mean(p, lambda _, risk: np.asarray(self.sf(risk)))

    def _tail_mean(self, p: ArrayLike, chance: Callable[[Floats, Floats], Floats]) -> Any:
        level = checks.probabilities(p, "p")
        risk = np.asarray(self.ppf(level))
        beyond = chance(level, risk)
        return plain(risk + self.stop_loss(risk) / np.where(beyond == 0, math.inf, beyond))

    def rvs(self, size: int, *, seed: int | np.random.Generator | None = None) -> Floats:
        """`size` independent draws."""
        if self._law.signed:
            raise InputError("A signed approximation is no probability law, so it has no draws.")
        uniform = checks.generator(seed).random(checks.whole(size, "size", 0, 1e9))
        position = np.searchsorted(self._sums.below[1:], uniform, side="right")
        return lattice.money(position + self._law.start, self.unit)

    def cover(
        self, deductible: float = 0, limit: float | None = None, share: float = 1
    ) -> Distribution:
        """The distribution of `share * min(max(S - deductible, 0), limit)`."""
        return Distribution(laws.covered(self._law, Cover.checked(deductible, limit, share)))

    def ceded(self, attachment: float, limit: float | None = None) -> Distribution:
        """The distribution of what a layer of `limit` in excess of `attachment` pays."""
        layer = Cover.checked(attachment, limit, name="attachment")
        return Distribution(laws.covered(self._law, layer))

    def retained(self, attachment: float, limit: float | None = None) -> Distribution:
        """The distribution of what is left after that layer has paid."""
        layer = Cover.checked(attachment, limit, name="attachment")
        return Distribution(laws.covered(self._law, layer, retained=True))

    def __add__(self, other: Distribution) -> Distribution:
        """The distribution of the sum of two independent totals."""
        if not isinstance(other, Distribution):
            return NotImplemented
        return Distribution(laws.added(self._law, other._law))

    def __radd__(self, other: int) -> Distribution:
        """So that `sum` works."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def to_frame(self) -> pd.DataFrame:
        """A row for each point, with the columns x, pmf, cdf, sf and stop_loss."""
        import pandas as pd

        premiums = self._sums.stop_loss(np.arange(len(self.masses), dtype=float)) * self.unit
        cdf, sf = self._sums.below[1:], self._sums.above[1:]
        return pd.DataFrame(
            {"x": self.points, "pmf": self.masses, "cdf": cdf, "sf": sf, "stop_loss": premiums}
        )

    def _figures(self) -> dict[str, float]:
        figures = {"mean": self.mean(), "std": self.std()}
        if self.tail <= 0.005 or self._law.signed:
            figures["VaR 99.5%"] = self.ppf(0.995)
        return figures | {"unit": self.unit, "tail": self.tail}

    def __repr__(self) -> str:
        return display.line(type(self).__name__, self._figures())

    def _repr_html_(self) -> str:
        return display.table(type(self).__name__, self._figures())
