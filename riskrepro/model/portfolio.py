"""`Portfolio`: the policies, and what each may claim."""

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
from riskrepro.model.factors import Factors, acting, revive
from riskrepro.model.parts import Rows, SeverityRows, as_policies, by_amount
from riskrepro.model.row_input import fixed_rows, frequency_rows, severity_rows
from riskrepro.model.simulation import draw_totals
from riskrepro.model.units import choose_unit

COARSER = "Give the portfolio unit={} or more."


class Portfolio:
    """Policies that each claim their amount with probability q, at most once.

    Immutable. `book + other` joins two portfolios and `100 * book` repeats one. Moments are those
    of independent policies, with the amounts as they lie on the lattice. A method's `factor`
    makes the policies dependent.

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
        """Policies whose claim is random.

        Parameters
        ----------
        q, count : float or array
            Each row is `count` like policies, which claim with probability `q`.
        severities : sequence
            For each row, or once for all: the probabilities of a claim of 0, 1, 2, ... units, a
            dict or Series from amounts to probabilities, a `Distribution` or a discrete SciPy law.
        unit : float
            The money in one unit.

        Returns
        -------
        Portfolio

        Examples
        --------
        >>> Portfolio.from_severities([0.1, 0.2], [[0, 1], [0, 0.5, 0.5]], unit=10).mean()
        4.0
        """
        rows, step = severity_rows(q, severities, count, checks.positive(unit, "unit"))
        return cls._of([rows], step)

    @classmethod
    def from_frequencies(
        cls,
        frequency: ArrayLike,
        amount: Any,
        *,
        unit: float | None = None,
        rounding: str = "split",
    ) -> Portfolio:
        """Rows that each claim a Poisson number of times, as in an event loss table.

        Parameters
        ----------
        frequency : float or array
            Each row's expected number of claims.
        amount : float, array, Distribution or sequence of Distributions
            What one claim of the row costs.
        unit, rounding
            As for `Portfolio`.

        Returns
        -------
        Portfolio
            It adds to any other. Its `q` holds the frequencies.

        Examples
        --------
        >>> Portfolio.from_frequencies([0.5, 0.2, 0.05], [1e6, 3e6, 10e6]).mean()
        1600000.0
        """
        rows, step = frequency_rows(frequency, amount, rounding)
        return cls._of([rows], step if unit is None else unit)

    @classmethod
    def _of(cls, parts: Sequence[Rows], unit: float | None) -> Portfolio:
        book = cls.__new__(cls)
        book._settle(parts, unit)
        return book

    def _settle(self, parts: Sequence[Rows], unit: float | None) -> None:
        self._parts = tuple(parts)
        self._given = None if unit is None else checks.positive(unit, "unit")
        policies = [as_policies(by_amount(part)) for part in parts]
        self._unit = self._given or choose_unit(policies)
        with lattice.room(self._unit, COARSER):
            placed = [part.groups(self._unit) for part in policies]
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
        """The step of the lattice on which the totals lie."""
        return self._unit

    @property
    def rounded(self) -> bool:
        """Whether any amount lies between two lattice points."""
        return self._rounded

    @property
    def size(self) -> int:
        """The number of policies. A row of frequencies counts as one."""
        return sum(int(part.count.sum()) for part in self._parts)

    @property
    def q(self) -> Floats:
        """Each row's claim probability, or its frequency."""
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
        """The expected total claims, in closed form.

        Examples
        --------
        >>> Portfolio(0.25, 1000, count=12).mean()
        3000.0
        """
        return kernel.moments(self._groups)[1] * self.unit

    def var(self) -> float:
        """The variance of the total claims of independent policies, in closed form.

        Examples
        --------
        >>> Portfolio(0.25, 1000, count=12).var()
        2250000.0
        """
        return kernel.moments(self._groups)[2] * self.unit**2

    def std(self) -> float:
        """The square root of `var`.

        Examples
        --------
        >>> Portfolio(0.25, 1000, count=12).std()
        1500.0
        """
        return math.sqrt(self.var())

    def skew(self) -> float:
        """The third central moment of the total over the cube of `std`; NaN if it is certain.

        Examples
        --------
        >>> round(Portfolio(0.25, 1000, count=12).skew(), 4)
        0.3333
        """
        cube = kernel.moments(self._groups)[2] ** 1.5
        return kernel.third_cumulant(self._groups) / cube if cube else math.nan

    def expected_claims(self) -> float:
        """The expected number of claims above 0.

        Examples
        --------
        >>> Portfolio(0.25, [0, 1000], count=12).expected_claims()
        3.0
        """
        unpaid = (
            float((g.count * g.q * g.shapes[:, 0])[g.shift == 0].sum())
            for g in self._groups
            if g.shift[0] == 0
        )
        return kernel.moments(self._groups)[0] - sum(unpaid)

    def severity(self) -> Distribution:
        """The law of a claim above 0, mixed over the policies by their chances of one.

        Returns
        -------
        Distribution
            The severity of the collective models.

        Examples
        --------
        >>> Portfolio([0.375, 0.125], [100, 200]).severity().pmf([100, 200])
        array([0.75, 0.25])
        """
        if not self._groups:
            raise InputError("No policy in this portfolio can claim, so it has no severity.")
        with lattice.room(self.unit, COARSER):
            require_room(kernel.largest_claim(self._groups) + 1)
        masses = kernel.claims_by_size(self._groups)
        masses[0] = 0
        slack = self._slack() / masses.sum()
        law = laws.tabulated(masses / masses.sum(), self.unit)
        return Distribution(replace(law, tail=min(1.0, 1e9 * slack), slack=slack))

    def moment(self, k: float) -> Floats:
        """A moment of each row's claim.

        Parameters
        ----------
        k : float
            The power.

        Returns
        -------
        array
            For each row, E[claim^k] given a claim, in money.

        Examples
        --------
        >>> Portfolio(0.01, [10, 30]).moment(2)
        array([100., 900.])
        """
        k = checks.single(checks.within(k, "k", -1000, 1000, "it must be a finite power"), "k")
        moments = []
        for part in self._parts:
            claims = part.claims(self.unit)
            powers = claims.mass * lattice.money(claims.index, self.unit) ** k
            moments.append(np.bincount(claims.law, powers)[part.law])
        return np.concatenate(moments).astype(float, copy=False)

    def largest(self) -> Ints:
        """For each row, the largest claim in units.

        Examples
        --------
        >>> Portfolio(0.01, [10, 30]).largest()
        array([1, 3])
        """
        tops = []
        for part in self._parts:
            claims = part.claims(self.unit)
            top = np.zeros(int(claims.law.max(initial=0)) + 1, dtype=np.int64)
            np.maximum.at(top, claims.law, claims.index)
            tops.append(top[part.law])
        return np.concatenate(tops)

    def cover(
        self,
        deductible: float = 0,
        limit: float | None = None,
        share: float = 1,
        *,
        franchise: bool = False,
    ) -> Portfolio:
        """The same policies, paying `share * min(max(claim - deductible, 0), limit)` a claim.

        Parameters
        ----------
        deductible : float
            What the insured bears of each claim.
        limit : float, optional
            The most that is paid of a claim, before the share. Alone, it is a retention per life.
        share : float
            From 0 to 1.
        franchise : bool
            If true, a claim above the deductible is paid from the ground up.

        Returns
        -------
        Portfolio

        Examples
        --------
        >>> Portfolio(0.5, [1000, 9000]).cover(500, limit=5000).mean()
        2750.0
        """
        cover = Cover.checked(deductible, limit, share, franchise=franchise)
        parts = [replace(part, values=cover.pays(part.values)) for part in self._parts]
        if self._given:
            book = self._of(parts, lattice.times(self._given, cover.share or 1))
            if self.rounded or not book.rounded:
                return book
        return self._of(parts, None)

    def with_lattice(self, unit: float | None = None, rounding: str = "split") -> Portfolio:
        """The original amounts with another rounding, or on another unit than this one's.

        Parameters
        ----------
        unit : float, optional
            By default, this portfolio's.
        rounding : {"split", "down", "up"}
            As for `Portfolio`.

        Returns
        -------
        Portfolio

        Examples
        --------
        >>> Portfolio(0.5, 1234).with_lattice(100, "up").mean()
        650.0
        """
        checks.choice(rounding, "rounding", lattice.ROUNDINGS)
        parts = [replace(part, rounding=rounding) for part in self._parts]
        return self._of(parts, self.unit if unit is None else unit)

    def simulate(
        self, size: int, *, seed: int | np.random.Generator | None = None, factor: Factors = None
    ) -> Floats:
        """Totals drawn policy by policy, as a check that shares no arithmetic with `exact`.

        Parameters
        ----------
        size : int
            The number of totals.
        seed : int or numpy.random.Generator, optional
            For draws that can be repeated.
        factor : factor or list of factors, optional
            As for `exact`.

        Returns
        -------
        array
            Totals of the original, unrounded amounts.

        Examples
        --------
        >>> round(float(Portfolio(0.1, 100, count=50).simulate(100_000, seed=1).mean()), -1)
        500.0
        """
        size, generator = checks.whole(size, "size", 0, 1e9), checks.generator(seed)
        factors = acting(factor, self._parts)
        totals = draw_totals(self._parts, size, generator, factors)
        # A shock can wake a row whose q is 0, and whose amount had no say in the unit.
        if self.rounded or revive(factors):
            return totals
        return lattice.money(np.rint(totals / self.unit), self.unit)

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
        if len(fixed) == 1:
            book = self._of(parts, fixed[0].unit)
            if self._of(free._parts, book.unit).rounded <= free.rounded:
                return book
        book = self._of(parts, None)
        if not book.rounded:
            checks.warn(
                RoundingWarning(
                    f"The lattices of step {self.unit:.15g} and {other.unit:.15g} differ, so the "
                    f"sum has the original amounts, unrounded, on multiples of {book.unit:.15g}. "
                    "with_lattice(unit) rounds them again."
                )
            )
        return book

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
