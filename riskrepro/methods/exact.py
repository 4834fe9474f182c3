"""The individual risk model."""

from __future__ import annotations

from riskrepro.kernels import groups, individual
from riskrepro.methods import dependent
from riskrepro.methods.verified import verified
from riskrepro.model import lattice, laws
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import Factors, acting
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio


def exact(book: Portfolio, *, factor: Factors = None, tail: float | None = None) -> Distribution:
    """The distribution of the portfolio's total claims.

    Parameters
    ----------
    book : Portfolio
    factor : factor or list of factors, optional
        What makes the policies claim together: `frailty`, `vasicek` or `shock`. Several are
        independent of each other, and act in turn. Without one, the policies are independent.
    tail : float, optional
        The depth: by default 1e-30, and 1e-9 under a factor.

    Returns
    -------
    Distribution
        Its `cdf`, `sf` and `stop_loss` have a relative error below 1e-9 wherever the tail
        probability is at least `tail`. If that cannot be had, an `AccuracyWarning` and the
        result's `tail` say so.

    Examples
    --------
    >>> import riskrepro as rr
    >>> S = rr.exact(rr.Portfolio(q=0.01, amount=[1000, 5000], count=[9000, 1000]))
    >>> S.ppf(0.995), f"{S.sf(400_000):.6e}"
    (191000.0, '1.307795e-26')
    >>> rr.exact(rr.Portfolio(0.01, 1, 1000), factor=rr.vasicek(0.2)).ppf(0.999)
    147.0
    """
    if factors := acting(factor, as_portfolio(book)._parts):
        return dependent.exact(book, factors, tail)
    rows, tail = book._groups, laws.checked_tail(laws.DEFAULT_TAIL if tail is None else tail)
    with lattice.room(book.unit, COARSER):
        window, reached = individual.total(rows, tail)
    law = laws.computed(window, book.unit, groups.support(rows), tail, reached, book._slack())
    return verified(law, *groups.moments(rows)[1:])
