"""Hipp's, Kornya's and De Pril's approximations: the series for ln P(z), cut short."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from riskrepro.bounds import classical, width_norm
from riskrepro.errors import InputError
from riskrepro.kernels import groups, log_series
from riskrepro.kernels.arrays import Floats, Ints, inner
from riskrepro.kernels.exponential import exponentiate
from riskrepro.kernels.individual import portfolio_profile
from riskrepro.kernels.window import Window, require_room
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

    Order 1 is the compound Poisson model, and the default is 2. With `tolerance` in place of
    `order`, the lowest order whose `error_bound` is below it. Every q must be below 1/2.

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
    """Kornya's approximation, his (1.20). The arguments are those of `hipp`."""
    return _approximation(book, "kornya", order, tolerance)


def de_pril(
    book: Portfolio, order: int | None = None, *, tolerance: float | None = None
) -> SeriesApproximation:
    """De Pril's approximation, Kornya's (1.29). The arguments are those of `hipp`.

    Its masses are exact for totals up to `order` times the least amount, and do not sum to 1.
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
    terms = width_norm.deltas if kind == "hipp" else width_norm.gammas
    # An approximation within the tolerance has some mass this large, by Chebyshev's inequality.
    peak = 0.75 / (4 * book.std() / book.unit + 1) - 2 * tolerance
    for order in range(1, HIGHEST_ORDER + 1):
        size = float(terms(book, order)[1].sum())
        if order > 1 and size * peak / 4 > tolerance:
            continue
        try:
            result = _of_order(book, kind, order)
        except OverflowError:
            continue
        if result.error_bound < tolerance:
            return result
        if size < tolerance * 1e-4:
            break
    raise InputError(
        f"No order up to {HIGHEST_ORDER} brings the bound on {_NAMES[kind]} approximation below "
        f"{tolerance:g}. Allow more, or use rr.exact."
    )


def _of_order(book: Portfolio, kind: str, order: int) -> SeriesApproximation:
    window, error = Window(0, np.ones(1)), 0.0
    with lattice.room(book.unit, COARSER):
        if book._groups:
            coefficients = log_coefficients(book, kind, order)
            low, high = portfolio_profile(book._groups).span(50)
            # Kornya's approximation does not keep the mean.
            drift = inner(coefficients, np.arange(len(coefficients), dtype=float))
            drift -= groups.moments(book._groups)[1]
            low, high = max(0, int(low + drift)), max(1, int(high + drift))
            window, error = exponentiate(coefficients, low, max(high, low + 1))
    logarithm = _log_factor(book, order) if kind == "de_pril" else 0.0
    if abs(logarithm) > 300:
        raise OverflowError("The total mass is out of range.")
    masses, error = window.masses * math.exp(logarithm), error * math.exp(logarithm) + 1e-14
    high = math.inf if book._groups else 0
    law = Law(window.start, masses, book.unit, 0, high, min(1e9 * error, 1), error, signed=True)
    return SeriesApproximation(law, order, _bound(book, kind, Distribution(law), order) + error)


def _bound(book: Portfolio, kind: str, approx: Distribution, order: int) -> float:
    cdf = approx._sums.below
    trivial = float(max(cdf.max(), 1 - cdf.min()))  # the true cdf lies between 0 and 1
    if kind == "de_pril":
        return min(trivial, classical.de_pril(book, order))
    theorem = width_norm.hipp_bound if kind == "hipp" else width_norm.kornya_bound
    bounds = [theorem(book, approx, order, by_amount=by_amount) for by_amount in (False, True)]
    if kind == "hipp" and order == 1:
        bounds.append(classical.poisson_bound(book))
    return float(min(trivial, *bounds))


def log_coefficients(book: Portfolio, kind: str, order: int) -> Floats:
    """b_0, b_1, ... of (1.27): the logarithm of the approximation's generating function."""
    width_norm.require_small_q(book)

    def terms() -> Iterator[tuple[Ints, Floats]]:
        for group in book._groups:
            if kind == "hipp":
                yield from log_series.expand(group, group.q, log_series.hipp_weights(order))
            else:
                odds = group.q / (1 - group.q)
                yield from log_series.expand(group, odds, log_series.logarithm_weights(order))

    require_room(order * groups.largest_claim(book._groups))
    coefficients = np.bincount(*log_series.collect(terms()), 1).astype(float, copy=False)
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
