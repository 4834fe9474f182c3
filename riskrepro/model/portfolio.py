"""`Portfolio`: independent policies, each with at most one claim."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from riskrepro.errors import InputError, RoundingWarning
from riskrepro.kernels import groups as kernel
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.kernels.window import require_room
from riskrepro.model import checks, display, lattice, laws
from riskrepro.model.cover import Cover
from riskrepro.model.distribution import Distribution
from riskrepro.model.row_input import fixed_rows, severity_rows
from riskrepro.model.rows import Rows, SeverityRows
from riskrepro.model.simulation import simulate
from riskrepro.model.units import choose_unit

COARSER = "Give the portfolio unit={} or more."


class Portfolio:
    """Independent policies, each of which claims its amount with probability q, at most once.

    Immutable. `book + other` joins two portfolios and `100 * book` repeats one. Moments are those
    of the amounts as they lie on the lattice.

    Parameters
    ----------
    q, amount, count : float or array
        Each row is `count` like policies; amounts are in money. The three broadcast.
    unit : float, optional
        The step of the lattice. By default the amounts' greatest common divisor or, with a
        `RoundingWarning`, a round number if that would make too many points.
    rounding : {"split", "down", "up"}
        For amounts between two points. "split" shares a claim between them and keeps the mean,
        so it never understates a stop-loss premium. "down" and "up" bracket every quantile.

    Examples
    --------
    >>> Portfolio(q=[0.002, 0.01], amount=[250_000, 100_000], count=[400, 150])
    <Portfolio: policies 550; expected claims 2.3; mean 350,000; std 254,460; unit 50,000>
    """

    __array_ufunc__ = None  # so that a NumPy integer times a portfolio reaches __rmul__

    def __init__(
        self,
        q: ArrayLike,
        amount: ArrayLike,
        count: ArrayLike = 1,
        *,
        unit: float | None = None,
        rounding: str = "split",
    ) -> None:
        self._settle([fixed_rows(q, amount, count, rounding)], unit)

    @classmethod
    def from_severities(
        cls, q: ArrayLike, severities: Any, count: ArrayLike = 1, *, unit: float = 1
    ) -> Portfolio:
        """Policies whose claim is random: `severities[i][k]` is P(claim = k units) for row i.

        The lists may differ in length, and an entry may be a `Distribution`. A single severity
        serves all rows.

        Examples
        --------
        >>> Portfolio.from_severities([0.1, 0.2], [[0, 1], [0, 0.5, 0.5]], unit=10).mean()
        4.0
        """
        rows, step = severity_rows(q, severities, count, checks.positive(unit, "unit"))
        return cls._of([rows], step)

    @classmethod
    def _of(cls, parts: Sequence[Rows], unit: float | None) -> Portfolio:
        book = cls.__new__(cls)
        book._settle(parts, unit)
        return book

    def _settle(self, parts: Sequence[Rows], unit: float | None) -> None:
        self._parts = tuple(parts)
        self._given = None if unit is None else checks.positive(unit, "unit")
        self._unit = self._given or choose_unit(parts)
        with lattice.room(self._unit, COARSER):
            placed = [part.groups(self._unit) for part in parts]
        self._groups = [group for groups, _ in placed for group in groups]
        self._rounded = any(rounded for _, rounded in placed)
        if self._rounded and unit is None:
            checks.warn(
                RoundingWarning(
                    "The amounts' greatest common divisor would make too large a lattice, so they "
                    f"were put on multiples of {self._unit:.15g} (rounding={parts[0].rounding!r}). "
                    "Pass unit to choose another."
                )
            )

    @property
    def unit(self) -> float:
        return self._unit

    @property
    def rounded(self) -> bool:
        """Whether any amount lies between two lattice points."""
        return self._rounded

    @property
    def size(self) -> int:
        """The number of policies."""
        return sum(int(part.count.sum()) for part in self._parts)

    @property
    def q(self) -> Floats:
        """Each row's claim probability."""
        return np.concatenate([part.q for part in self._parts])

    @property
    def count(self) -> Floats:
        """Each row's number of policies."""
        return np.concatenate([part.count for part in self._parts])

    def _slack(self) -> float:
        """The probability that is in doubt because the severities were cut short."""
        return sum(
            p.slack * inner(p.count, p.q) for p in self._parts if isinstance(p, SeverityRows)
        )

    def mean(self) -> float:
        return kernel.moments(self._groups)[1] * self.unit

    def var(self) -> float:
        return kernel.moments(self._groups)[2] * self.unit**2

    def std(self) -> float:
        return math.sqrt(self.var())

    def skew(self) -> float:
        """The skewness of the total claims; NaN if they are certain."""
        third = 0.0
        for group in self._groups:
            mean, second, own = group.claim_cumulants()
            p = 1 - group.q
            terms = own + 3 * p * mean * second + p * (p - group.q) * mean * mean * mean
            third += inner(group.count * group.q, terms)
        cube = kernel.moments(self._groups)[2] ** 1.5
        return third / cube if cube else math.nan

    def expected_claims(self) -> float:
        """The expected number of claims above 0."""
        unpaid = (
            float((g.count * g.q * g.shapes[:, 0])[g.shift == 0].sum())
            for g in self._groups
            if g.shift[0] == 0
        )
        return kernel.moments(self._groups)[0] - sum(unpaid)

    def severity(self) -> Distribution:
        """The law of a claim above 0, mixed over the policies by their chances of one."""
        if not self._groups:
            raise InputError("No policy in this portfolio can claim, so it has no severity.")
        with lattice.room(self.unit, COARSER):
            require_room(points := kernel.largest_claim(self._groups) + 1)
        masses = np.zeros(points)
        for group in self._groups:
            expected = group.count * group.q
            if group.shared:
                sums = np.add.reduceat(expected, group.runs)[:, None] * group.shapes
            else:
                sums = np.add.reduceat(expected[:, None] * group.shapes, group.runs)
            np.add.at(masses, group.shift[group.runs, None] + np.arange(group.width), sums)
        masses[0] = 0
        slack = self._slack() / masses.sum()
        law = laws.tabulated(masses / masses.sum(), self.unit)
        return Distribution(replace(law, tail=min(1.0, 1e9 * slack), slack=slack))

    def moment(self, k: int) -> Floats:
        """For each row, E[claim^k] given a claim, in money."""
        moments = []
        for part in self._parts:
            claims = part.claims(self.unit)
            powers = claims.mass * lattice.money(claims.index, self.unit) ** k
            moments.append(np.bincount(claims.law, powers)[part.law])
        return np.concatenate(moments).astype(float, copy=False)

    def largest(self) -> Ints:
        """For each row, the largest claim in units."""
        tops = []
        for part in self._parts:
            claims = part.claims(self.unit)
            top = np.zeros(int(claims.law.max(initial=0)) + 1, dtype=np.int64)
            np.maximum.at(top, claims.law, claims.index)
            tops.append(top[part.law])
        return np.concatenate(tops)

    def cover(
        self, deductible: float = 0, limit: float | None = None, share: float = 1
    ) -> Portfolio:
        """The same policies, paying `share * min(max(claim - deductible, 0), limit)` a claim.

        `cover(limit=...)` is a retention limit per life.
        """
        cover = Cover.checked(deductible, limit, share)
        parts = [replace(part, values=cover.pays(part.values)) for part in self._parts]
        if self._given:
            unit = float(f"{self._given * (cover.share or 1):.15g}")
            book = self._of(parts, unit)
            if self.rounded or not book.rounded:
                return book
        return self._of(parts, None)

    def with_lattice(self, unit: float | None = None, rounding: str = "split") -> Portfolio:
        """The original amounts with another rounding, or on another unit than this one's."""
        checks.choice(rounding, "rounding", lattice.ROUNDINGS)
        parts = [replace(part, rounding=rounding) for part in self._parts]
        return self._of(parts, self.unit if unit is None else unit)

    def simulate(self, size: int, *, seed: int | np.random.Generator | None = None) -> Floats:
        """`size` totals, drawn policy by policy from the original, unrounded amounts."""
        size, generator = checks.whole(size, "size", 0, 1e9), checks.generator(seed)
        totals = sum((simulate(part, size, generator) for part in self._parts), np.zeros(size))
        return totals if self.rounded else lattice.money(np.rint(totals / self.unit), self.unit)

    def __add__(self, other: Portfolio) -> Portfolio:
        if not isinstance(other, Portfolio):
            return NotImplemented
        parts = self._parts + other._parts
        if self._given == other._given:
            return self._of(parts, self._given)
        fixed = [book for book in (self, other) if book._given and book.rounded]
        if not fixed:
            return self._of(parts, None)
        free = other if fixed[0] is self else self
        if len(fixed) == 2 or self._of(free._parts, fixed[0].unit).rounded > free.rounded:
            raise InputError(
                f"The lattices of step {self.unit:.15g} and {other.unit:.15g} do not fit. "
                "Put both portfolios on one with with_lattice(unit)."
            )
        return self._of(parts, fixed[0].unit)

    def __radd__(self, other: int) -> Portfolio:
        """So that `sum` works."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, copies: int) -> Portfolio:
        if not isinstance(copies, Real):
            return NotImplemented
        copies = checks.whole(copies, "The number of copies", 0, 1e15)
        counts = (checks.whole_numbers(copies * part.count, "count") for part in self._parts)
        parts = [replace(p, count=count) for p, count in zip(self._parts, counts, strict=True)]
        return self._of(parts, self._given)

    __rmul__ = __mul__

    def _figures(self) -> dict[str, float]:
        return {
            "policies": self.size,
            "expected claims": self.expected_claims(),
            "mean": self.mean(),
            "std": self.std(),
            "rounded to unit" if self.rounded else "unit": self.unit,
        }

    def __repr__(self) -> str:
        return display.line("Portfolio", self._figures())

    def _repr_html_(self) -> str:
        return display.table("Portfolio", self._figures())


def as_portfolio(book: object) -> Portfolio:
    if not isinstance(book, Portfolio):
        raise InputError(
            f"book must be a Portfolio, not {type(book).__name__}. "
            "Make one with rr.Portfolio(q, amount) or rr.read_portfolio(path)."
        )
    return book
