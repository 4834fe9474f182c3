"""Hipp's, Kornya's and De Pril's approximations: the series for ln P(z), cut short."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from riskrepro.bounds import classical, width_norm
from riskrepro.errors import InputError
from riskrepro.kernels import groups, log_series
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.kernels.exponential import exponentiate
from riskrepro.kernels.window import require_room
from riskrepro.methods.verified import verified
from riskrepro.model import checks, lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import Law
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

HIGHEST_ORDER = 100
_NAMES = {"hipp": "Hipp's", "kornya": "Kornya's", "de_pril": "De Pril's"}


class SeriesApproximation(Distribution):
    """A Distribution whose masses may be negative, with its `order` and `error_bound`."""

    def __init__(self, law: Law, order: int, error_bound: float) -> None:
        super().__init__(law)
        self._order, self._error_bound = order, error_bound

    @property
    def order(self) -> int:
        """The number of terms of the series that were kept."""
        return self._order

    @property
    def error_bound(self) -> float:
        """The sharpest proven bound on |cdf − exact cdf|, plus an allowance for round-off."""
        return self._error_bound

    def _figures(self) -> dict[str, float]:
        figures = super()._figures()
        del figures["tail"]
        return {"order": self.order, "error bound": self.error_bound} | figures


def hipp(
    book: Portfolio, order: int | None = None, *, tolerance: float | None = None
) -> SeriesApproximation:
    """Hipp's approximation, Kornya's (1.4). It has the first `order` moments right.

    Order 1 is the compound Poisson model.

    Parameters
    ----------
    book : Portfolio
        Every q must be below 1/2.
    order : int, optional
        The number of terms kept, from 1 to 100; by default 2.
    tolerance : float, optional
        In place of `order`: take the lowest order whose `error_bound` is below this.

    Returns
    -------
    SeriesApproximation
        A `Distribution` whose masses may be negative, with its `order` and its `error_bound`.

    Examples
    --------
    >>> S = hipp(Portfolio(q=0.01, amount=[1, 2, 5], count=1000), tolerance=1e-6)
    >>> S.order, f"{S.error_bound:.1e}"
    (4, '3.0e-08')
    """
    return _approximation(book, "hipp", order, tolerance)


def kornya(
    book: Portfolio, order: int | None = None, *, tolerance: float | None = None
) -> SeriesApproximation:
    """Kornya's approximation, his (1.20). Its masses sum to 1, but it does not keep the mean.

    Parameters
    ----------
    book : Portfolio
        Every q must be below 1/2.
    order : int, optional
        The number of terms kept, from 1 to 100; by default 2.
    tolerance : float, optional
        In place of `order`: take the lowest order whose `error_bound` is below this.

    Returns
    -------
    SeriesApproximation
        A `Distribution` whose masses may be negative, with its `order` and its `error_bound`.

    Examples
    --------
    >>> S = kornya(Portfolio(q=0.01, amount=[1, 2, 5], count=1000), 3)
    >>> round(S.mean(), 4), f"{S.error_bound:.1e}"
    (80.0001, '1.9e-06')
    """
    return _approximation(book, "kornya", order, tolerance)


def de_pril(
    book: Portfolio, order: int | None = None, *, tolerance: float | None = None
) -> SeriesApproximation:
    """De Pril's approximation, Kornya's (1.29).

    Its masses are exact for totals up to `order` times the least amount, and do not sum to 1.

    Parameters
    ----------
    book : Portfolio
        Every q must be below 1/2.
    order : int, optional
        The number of terms kept, from 1 to 100; by default 2.
    tolerance : float, optional
        In place of `order`: take the lowest order whose `error_bound` is below this.

    Returns
    -------
    SeriesApproximation
        A `Distribution` whose masses may be negative, with its `order` and its `error_bound`.

    Examples
    --------
    >>> S = de_pril(Portfolio(q=0.1, amount=1, count=3))
    >>> S.pmf([0, 1, 2]).round(12)
    array([0.729, 0.243, 0.027])
    """
    return _approximation(book, "de_pril", order, tolerance)


def _approximation(
    book: Portfolio, kind: str, order: int | None, tolerance: float | None
) -> SeriesApproximation:
    width_norm.require_small_q(as_portfolio(book))
    if tolerance is None:
        order = checks.whole(2 if order is None else order, "order", 1, HIGHEST_ORDER)
        try:
            return _of_order(book, kind, order)
        except OverflowError:
            raise InputError(
                f"At order {order}, {_NAMES[kind]} approximation of this portfolio has masses too "
                "far from probabilities to compute with. Take a higher order, or give a tolerance."
            ) from None
    if order is not None:
        raise InputError("Give either order or tolerance, and not both.")
    rule = "it must be at least 1e-12, because round-off is nearly that large"
    tolerance = checks.single(
        checks.within(tolerance, "tolerance", 1e-12, 1e100, rule), "tolerance"
    )
    return _lowest_order(book, kind, tolerance)


def _lowest_order(book: Portfolio, kind: str, tolerance: float) -> SeriesApproximation:
    """Bisect between an order below which the bound must fail and one at which it should hold."""
    terms = cache(partial(width_norm.deltas if kind == "hipp" else width_norm.gammas, book))
    spread = 4 * book.std() / book.unit + 1

    def may_hold(order: int) -> bool:
        largest, sizes = terms(order)
        # By Chebyshev's inequality, some stretch as long as a claim has this much of the mass.
        widths = 0.75 / np.ceil(spread / largest) - 2 * tolerance
        return inner(sizes, widths) / 4 < tolerance

    def should_hold(order: int) -> bool:
        return bool(2 * (order + 1) * terms(order)[1].sum() < min(tolerance, 0.1))

    found: list[SeriesApproximation] = []

    def holds(order: int) -> bool:
        with suppress(OverflowError):
            if (result := _of_order(book, kind, order)).error_bound < tolerance:
                found[:] = [result]
                return True
        return False

    orders = range(HIGHEST_ORDER + 1)
    older = kind == "hipp" and classical.poisson_bound(book) < tolerance
    low = 1 if older else bisect_left(orders, True, 1, key=may_hold)
    if low <= HIGHEST_ORDER and not holds(low):
        high = bisect_left(
            orders, True, min(low + 1, HIGHEST_ORDER), HIGHEST_ORDER, key=should_hold
        )
        if high > low and holds(high):
            bisect_left(orders, True, low + 1, high, key=holds)
    if not found:
        raise InputError(
            f"No order up to {HIGHEST_ORDER} brings the bound on {_NAMES[kind]} approximation "
            f"below {tolerance:g}. Allow more, or use rr.exact."
        )
    return found[0]


def _of_order(book: Portfolio, kind: str, order: int) -> SeriesApproximation:
    logarithm = _log_factor(book, order) if kind == "de_pril" else 0.0
    if abs(logarithm) > 300:
        raise OverflowError("The total mass is out of range.")
    with lattice.room(book.unit, COARSER):
        window, error = exponentiate(*_terms(book, kind, order))
    high = math.inf if book._groups else 0
    law = Law(window.start, window.masses, book.unit, 0, high, 0, error + 1e-14, signed=True)
    checked = verified(law, *_moments(book, kind, order))._law
    error = checked.slack * math.exp(logarithm) + 1e-14
    masses = law.masses * math.exp(logarithm)
    law = replace(law, masses=masses, tail=min(1e9 * error, 1), slack=error)
    return SeriesApproximation(law, order, _bound(book, kind, Distribution(law), order) + error)


def _moments(book: Portfolio, kind: str, order: int) -> tuple[float, float, float]:
    """The approximation's mean and variance in closed form, and the round-off of the variance."""
    mean = variance = doubt = 0.0
    k = np.arange(1, order + 1)
    for group in book._groups:
        for block in group.blocks():
            size, spread, _ = block.claim_cumulants()
            q, odds = block.q, block.q / (1 - block.q)
            if kind == "hipp":
                first, second = q, q * (1 - q) if order > 1 else q
            else:
                first, second = (
                    -odds * np.polyval(c[::-1], odds) for c in ((-1) ** k, (-1) ** k * k)
                )
            mean += inner(block.count * first, size)
            variance += inner(block.count, first * spread + second * size * size)
            doubt += 1e-13 * inner(block.count * odds / (1 - odds) ** 2, size * size)
    return mean, variance, doubt


def _bound(book: Portfolio, kind: str, approx: Distribution, order: int) -> float:
    cdf = approx._sums.below
    trivial = float(max(cdf.max(), 1 - cdf.min()))  # the true cdf lies between 0 and 1
    if kind == "de_pril":
        return min(trivial, classical.de_pril(book, order))
    theorem = width_norm.hipp_bound if kind == "hipp" else width_norm.kornya_bound
    older = classical.poisson_bound(book) if kind == "hipp" and order == 1 else math.inf
    return float(min(trivial, older, theorem(book, approx, order, by_amount=True)))


def _terms(book: Portfolio, kind: str, order: int) -> tuple[Ints, Floats]:
    """The powers j above 0 and the coefficients b_j of the cut series."""

    def terms() -> Iterator[tuple[Ints, Floats]]:
        for group in book._groups:
            if kind == "hipp":
                yield from log_series.expand(group, group.q, log_series.hipp_weights(order))
            else:
                odds = group.q / (1 - group.q)
                yield from log_series.expand(group, odds, log_series.logarithm_weights(order))

    powers, values = log_series.collect(terms())
    return powers[powers > 0], values[powers > 0]


def log_coefficients(book: Portfolio, kind: str, order: int) -> Floats:
    """b_0, b_1, ... of (1.27): the logarithm of the approximation's generating function."""
    width_norm.require_small_q(book)
    with lattice.room(book.unit, COARSER):
        require_room(order * groups.largest_claim(book._groups))
    coefficients = np.bincount(*_terms(book, kind, order), 1).astype(float, copy=False)
    coefficients[0] = -coefficients.sum() + (_log_factor(book, order) if kind == "de_pril" else 0)
    return coefficients


def _log_factor(book: Portfolio, order: int) -> float:
    """ln(F(0) / F*(0)) of (1.29): minus the terms of ln(1 + q/p) that were cut."""
    total = 0.0
    for group in book._groups:
        odds = group.q / (1 - group.q)
        k = np.arange(1, order + 1)
        # Subtracting the kept terms from the logarithm would cancel where the odds are small.
        small = odds < 0.1
        cut = np.arange(order + 1, order + 17)
        rest = np.polyval(((-1.0) ** cut / cut)[::-1], odds[small]) * odds[small] ** (order + 1)
        kept = np.polyval(((-1.0) ** (k + 1) / k)[::-1], odds[~small]) * odds[~small]
        total += inner(group.count[small], rest)
        total += inner(group.count[~small], kept - np.log1p(odds[~small]))
    return total
