"""The individual risk model."""

from __future__ import annotations

from riskrepro.kernels import groups, individual
from riskrepro.methods.verified import verified
from riskrepro.model import lattice, laws
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio


def exact(book: Portfolio, *, tail: float = laws.DEFAULT_TAIL) -> Distribution:
    """The distribution of the portfolio's total claims.

    `cdf`, `sf` and `stop_loss` have a relative error below 1e-9 wherever the tail probability is
    at least `tail`. If that cannot be had, an `AccuracyWarning` and the result's `tail` say so.

    Examples
    --------
    >>> S = exact(Portfolio(q=0.01, amount=[1000, 5000], count=[9000, 1000]))
    >>> S.ppf(0.995), f"{S.sf(400_000):.6e}"
    (191000.0, '1.307795e-26')
    """
    rows, tail = as_portfolio(book)._groups, laws.checked_tail(tail)
    with lattice.room(book.unit, COARSER):
        window, reached = individual.total(rows, tail)
    law = laws.computed(window, book.unit, groups.support(rows), tail, reached, book._slack())
    return verified(law, *groups.moments(rows)[1:])
