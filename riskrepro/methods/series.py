"""Hipp's, Kornya's and De Pril's approximations: the series for ln P(z), cut short."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from riskrepro.bounds import classical, width_norm
from riskrepro.errors import InputError
from riskrepro.kernels.arrays import inner
from riskrepro.kernels.exponential import DEPTH, exponentiate
from riskrepro.methods.series_terms import closed_moments, cut_terms, log_factor
from riskrepro.methods.series_terms import log_coefficients as log_coefficients
from riskrepro.methods.verified import verified
from riskrepro.model import checks, lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import Law
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

HIGHEST_ORDER = 100
_HIGH_ORDER = 20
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
        with _refusing_overflow(kind, order):
            return _of_order(book, kind, order)
    if order is not None:
        raise InputError("Give either order or tolerance, and not both.")
    rule = "it must be at least 1e-12, because round-off is nearly that large"
    tolerance = checks.single(
        checks.within(tolerance, "tolerance", 1e-12, 1e100, rule), "tolerance"
    )
    return _lowest_order(book, kind, tolerance)


def de_pril_from(book: Portfolio, source: SeriesApproximation) -> SeriesApproximation:
    """`de_pril` at the order of `source`, which is the book's `kornya`."""
    with _refusing_overflow("de_pril", source.order):
        return _rescaled(book, source)


@contextmanager
def _refusing_overflow(kind: str, order: int) -> Iterator[None]:
    try:
        yield
    except OverflowError:
        raise InputError(
            f"At order {order}, {_NAMES[kind]} approximation of this portfolio has masses too "
            "far from probabilities to compute with. Take a higher order, or give a tolerance."
        ) from None


def _lowest_order(book: Portfolio, kind: str, tolerance: float) -> SeriesApproximation:
    """Bisect between an order below which the bound must fail and one at which it should hold."""
    terms = cache(partial(width_norm.deltas if kind == "hipp" else width_norm.gammas, book))
    approximation = lru_cache(2)(partial(_of_order, book, kind))
    q = max((group.highest_q for group in book._groups), default=0.0)
    ratio = 2 * q if kind == "hipp" else q / (1 - q)  # the most that is left of a term an order on
    spread = 4 * book.std() / book.unit + 1

    def may_hold(order: int) -> bool:
        largest, sizes = terms(order)
        # By Chebyshev's inequality, some stretch as long as a claim has this much of the mass.
        widths = 0.75 / np.ceil(spread / largest) - 2 * tolerance
        return inner(sizes, widths) / 4 < tolerance

    def should_hold(order: int) -> bool:
        return bool(4 * terms(1)[1].sum() * ratio ** (order - 1) < min(tolerance, 0.1))

    @cache
    def holds(order: int) -> bool:
        # A high order reaches far out, with masses that are nothing beside a loose tolerance.
        depth = min(DEPTH, 9 - math.log(min(tolerance, 1))) if order > _HIGH_ORDER else DEPTH
        try:
            return approximation(order, depth).error_bound < tolerance
        except OverflowError:
            return False

    if kind == "hipp" and classical.poisson_bound(book) < tolerance and holds(1):
        return approximation(1, DEPTH)
    orders = range(HIGHEST_ORDER + 1)
    high = bisect_left(orders, True, 1, HIGHEST_ORDER, key=should_hold)
    low = bisect_left(orders, True, 1, high + 1, key=may_hold)
    if low <= high and (high < HIGHEST_ORDER or holds(high)):
        order = bisect_left(orders, True, low, high, key=holds)
        if holds(order) and (result := approximation(order, DEPTH)).error_bound < tolerance:
            return result
    raise InputError(
        f"No order up to {HIGHEST_ORDER} brings the bound on {_NAMES[kind]} approximation below "
        f"{tolerance:g}. Allow more, or use rr.exact."
    )


def _of_order(book: Portfolio, kind: str, order: int, depth: float = DEPTH) -> SeriesApproximation:
    if kind == "de_pril":
        return _rescaled(book, _of_order(book, "kornya", order, depth))
    with lattice.room(book.unit, COARSER):
        window, error = exponentiate(*cut_terms(book, kind, order), depth)
    high, error = math.inf if book._groups else 0, error + 1e-14
    law = Law(window.start, window.masses, book.unit, 0, high, min(1e9 * error, 1), error, True)
    checked = verified(law, *closed_moments(book, kind, order))
    theorem = width_norm.hipp_bound if kind == "hipp" else width_norm.kornya_bound
    older = classical.poisson_bound(book) if kind == "hipp" and order == 1 else math.inf
    return _bounded(checked._law, order, min(older, theorem(book, checked, order, by_amount=True)))


def _rescaled(book: Portfolio, source: SeriesApproximation) -> SeriesApproximation:
    """De Pril's approximation, which is Kornya's times a constant."""
    if abs(logarithm := log_factor(book, source.order)) > 300:
        raise OverflowError("The total mass is out of range.")
    factor = math.exp(logarithm)
    error = source._law.slack * factor + 1e-14
    law = replace(source._law, masses=source.masses * factor, tail=min(1e9 * error, 1), slack=error)
    return _bounded(law, source.order, classical.de_pril(book, source.order))


def _bounded(law: Law, order: int, bound: float) -> SeriesApproximation:
    if bound > 0.5:  # the true cdf lies between 0 and 1, which may say more
        cdf = np.append(0.0, np.cumsum(law.masses))
        bound = min(bound, max(cdf.max(), 1 - cdf.min()))
    return SeriesApproximation(law, order, float(bound) + law.slack)
