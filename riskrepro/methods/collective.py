"""Collective models that stand in for a portfolio (Kuon, Radtke and Reich; Sundt)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import inner
from riskrepro.kernels.families import Binomial, Family, NegativeBinomial, Poisson
from riskrepro.methods.compound import random_sum
from riskrepro.methods.exact import exact
from riskrepro.model import checks, laws
from riskrepro.model.counts import as_count
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

_COUNTS = ("poisson", "binomial", "negative_binomial")
_LINKS = ("standard", "modified", "reduced", "jewell_sundt")
_NUDGE = 1 + 1e-13  # a ratio that is a whole number must not be floored to the one below


@dataclass(frozen=True)
class Fit:
    """The claim count, and the factor γ on every claim."""

    count: Family
    scale: float


def collective(
    book: Portfolio,
    count: str = "poisson",
    *,
    link: str = "standard",
    tail: float = laws.DEFAULT_TAIL,
) -> Distribution:
    """A compound distribution with the portfolio's mean and its mixed severity.

    Parameters
    ----------
    book : Portfolio
    count : {"poisson", "binomial", "negative_binomial"}
        The law of the number of claims. A portfolio with Poisson rows takes only the first.
    link : {"standard", "modified", "reduced", "jewell_sundt"}
        "standard" keeps the expected number of claims (Kuon's Models 1.1-1.3; the binomial is
        Sundt's natural approximation). "modified" scales all claims by a factor γ to match the
        variance too (Models 3.1-3.3), so its unit is γ times the portfolio's. The other two are
        binomial with fewer trials: Kuon's n′ of (3.9)-(3.10), and Jewell and Sundt's M.
    tail : float
        The tail probability down to which the model's distribution has nine digits.

    Returns
    -------
    Distribution
        The model's total claims.

    Examples
    --------
    >>> book = Portfolio(q=[0.03, 0.06], amount=[1, 4], count=[20, 10])
    >>> [round(S.var(), 6) for S in (book, collective(book), collective(book, link="modified"))]
    [9.606, 10.2, 9.606]
    """
    _check(count, link)
    return model(as_portfolio(book), count, link, "auto", laws.checked_tail(tail))


def model(book: Portfolio, count: str, link: str, method: str, tail: float) -> Distribution:
    """`collective` with its arguments checked, by a `method` of `random_sum`."""
    if not book.expected_claims():
        return exact(book, tail=tail)
    fitted = fit(book, count, link)
    claim = replace(book.severity()._law, unit=book.unit * fitted.scale)
    return random_sum(as_count(fitted.count), claim, method, tail, COARSER)


def fit(book: Portfolio, count: str = "poisson", link: str = "standard") -> Fit:
    """The parameters of the model that `collective` computes."""
    _check(count, link)
    n, claims = book.size, book.expected_claims()
    if not claims:
        raise InputError("No policy in this portfolio can claim, so there is no model to fit.")
    if count != "poisson" and any(group.poisson for group in book._groups):
        raise InputError(
            f"The {count.replace('_', ' ')} model is fitted to the number of policies, which a "
            "portfolio with Poisson rows does not have. Use count='poisson'."
        )
    if link == "standard":
        return Fit(_family(count, n, claims), 1.0)
    mean, variance = book.mean() / book.unit, book.var() / book.unit**2
    squares = sum(inner(g.count, (g.q * g.claim_cumulants()[0]) ** 2) for g in book._groups)
    second = variance + squares
    if link == "jewell_sundt":
        trials = math.floor(mean**2 / squares * _NUDGE + 0.5)
        if claims > trials * _NUDGE:
            raise InputError(
                f"Jewell and Sundt's binomial has M = {trials} trials, fewer than the "
                f"{claims:.6g} claims expected. The reduced binomial adds trials as needed."
            )
        return Fit(_family(count, trials, claims), 1.0)
    if not variance:
        raise InputError("The total claims are certain, so no γ > 0 matches their variance of 0.")
    if count == "binomial":
        if link == "reduced":
            n = math.floor(mean**2 / squares * _NUDGE)
        # The fewest trials from n up for which q/γ < 1, as the paper says after (3.10).
        n = max(n, math.floor((claims * second - mean**2) / variance * _NUDGE) + 1)
    sign = {"binomial": 1, "poisson": 0, "negative_binomial": -1}[count]
    scale = (variance + sign * mean**2 / n) / second
    if scale <= 1e-14 * variance / second:
        raise InputError(
            f"The modified negative binomial model needs γ > 0, but (3.14) gives γ = {scale:.4g}: "
            "the claim probabilities are too high for it. Use the binomial or Poisson count."
        )
    scale = 1.0 if abs(scale - 1) < 1e-14 else scale
    return Fit(_family(count, n, claims / scale), scale)


def _family(count: str, n: int, mean: float) -> Family:
    if count == "binomial":
        return Binomial(n, min(mean / n, 1.0))
    return Poisson(mean) if count == "poisson" else NegativeBinomial(n, mean / n)


def _check(count: str, link: str) -> None:
    checks.choice(count, "count", _COUNTS)
    if checks.choice(link, "link", _LINKS) in _LINKS[2:] and count != "binomial":
        raise InputError(f"link={link!r} is for count='binomial' only, not {count!r}.")
