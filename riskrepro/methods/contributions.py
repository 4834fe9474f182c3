"""Who carries the tail: each row's share of the mean, the VaR and the TVaR."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskrepro.errors import AccuracyWarning
from riskrepro.kernels import groups, individual
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.dependence import shares
from riskrepro.kernels.dependence.cohorts import Cohort
from riskrepro.kernels.dependence.leaving_out import Around
from riskrepro.kernels.dependence.shares import Shares
from riskrepro.methods import dependent
from riskrepro.model import checks, lattice, laws, progress
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import Factors, acting
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

if TYPE_CHECKING:
    import pandas as pd

ACCURACY = 1e-7
_SLIGHT = 1e-9  # of a row's mean: an error that is accepted however small the contribution


def contributions(book: Portfolio, level: float, *, factor: Factors = None) -> pd.DataFrame:
    """Each row's part in the mean, the value at risk and the tail value at risk of the total.

    With S the total, v its VaR and X a row's claims, the VaR contribution is E[X | S = v] and the
    TVaR contribution (E[X; S > v] + (P(S ≤ v) − level) E[X | S = v]) / (1 − level). Each has a
    relative error below 1e-7, unless it is under a hundredth of the row's mean, when the error is
    below 1e-9 of that mean. If not, or if they do not add up, there is an `AccuracyWarning`.

    On a book of few large policies VaR contributions jump about as the level changes, since they
    depend on which claims add up to exactly v. TVaR contributions do not.

    Parameters
    ----------
    book : Portfolio
    level : float
        A probability above 0 and below 1, such as 0.995.
    factor : factor or list of factors, optional
        From `frailty`, `vasicek` and `shock`. By default the policies are independent.

    Returns
    -------
    pandas.DataFrame
        The book's rows in their order, each for its whole count, in money. The columns "mean",
        "VaR" and "TVaR" add up to the total's `mean()`, `ppf(level)` and `tvar(level)`.

    Examples
    --------
    >>> contributions(Portfolio([0.1, 0.05, 0.01], [100, 200, 500]), 0.995).round(6)
       mean    VaR   TVaR
    0  10.0    0.0   20.0
    1  10.0    0.0   20.0
    2   5.0  500.0  500.0
    """
    import pandas as pd

    rule = "it must be a probability above 0 and below 1 (for 99.5%, give 0.995)"
    level = checks.single(checks.within(level, "level", 1e-100, 1 - 1e-16, rule), "level")
    factors = acting(factor, as_portfolio(book)._parts)
    book = dependent.prepared(book, factors)
    table = np.zeros((3, sum(len(part.q) for part in book._parts)))
    if rows := dependent.cohorts(book, factors, book.unit):
        with progress.shown("Sharing out the tail") as report:
            total, found = (_mixed if factors else _independent)(book, rows, level, report)
        risk = total.ppf(level)
        # The part of the chance of exactly the VaR that belongs to the tail.
        within = total.cdf(risk) - level if level < 0.5 else 1 - level - total.sf(risk)
        doubtful = sum(
            _enter(table, share, book.unit, total.pmf(risk), max(within, 0), 1 - level)
            for share in found
        )
        _check(table, total, level, doubtful)
    return pd.DataFrame(table.T, columns=["mean", "VaR", "TVaR"], copy=False)


def _events(total: Distribution, level: float) -> tuple[int, Floats]:
    """The VaR in units, and the probabilities of that total and of the tail."""
    risk = total.ppf(level)
    return round(risk / total.unit), np.array([total.pmf(risk), 1 - level])


def _independent(
    book: Portfolio, rows: list[Cohort], level: float, report: progress.Report
) -> tuple[Distribution, list[Shares]]:
    needed = min(level, 1 - level, 1e-6)
    tail = min(shares.DEPTH, 1e-20 * needed)
    with lattice.room(book.unit, COARSER):
        window, reached = individual.total(book._groups, tail)
    support = groups.support(book._groups)
    total = Distribution(
        laws.computed(window, book.unit, support, needed, max(reached, needed), 0.0)
    )
    point, events = _events(total, level)
    return total, shares.independent(rows, Around(window, point, 1e-12 * tail), events, report)


def _mixed(
    book: Portfolio, rows: list[Cohort], level: float, report: progress.Report
) -> tuple[Distribution, list[Shares]]:
    # The scenarios must also resolve the single total at the VaR, and the rarest row's claims.
    needed = min(level, 1 - level, 1e-6)
    rarest = min(np.min(c.count * c.rates.q, where=c.rates.q > 0, initial=1) for c in rows)
    work = dependent.planned(book, rows, min(1e-3 * needed, max(1e-3 * float(rarest), 1e-30)))
    total = dependent.distribution(book, work, needed)
    return total, shares.mixed(work, *_events(total, level), report)


def _enter(table: Floats, share: Shares, unit: float, at: float, within: float, tail: float) -> int:
    """Write one cohort's rows into the table, and return how many of them are in doubt."""
    assert share.found is not None
    values, errors, doubtful = share.found.values, share.found.errors, 0
    for pair in (values,) if errors is None else (values, errors):
        pair[0] /= at
        pair[1] += within * pair[0]
        pair[1] /= tail
    if errors is not None:
        doubtful = int(np.sum(~(errors <= ACCURACY * values + _SLIGHT * share.mean).all(axis=0)))
        values[values <= np.minimum(errors, _SLIGHT * share.mean)] = 0
    places, count = share.cohort.rates.rows, share.cohort.count
    for column, own in zip(table, (share.mean, *values), strict=True):
        own *= count[0] * unit if count.strides == (0,) else count * unit
        column[places] = own
    return doubtful


def _check(table: Floats, total: Distribution, level: float, doubtful: int) -> None:
    wholes = {"mean": total.mean(), "VaR": total.ppf(level), "TVaR": total.tvar(level)}
    for (name, whole), found in zip(wholes.items(), table.sum(axis=1), strict=True):
        if not doubtful and not abs(found - whole) <= ACCURACY * whole + _SLIGHT * wholes["mean"]:
            checks.warn(
                AccuracyWarning(
                    f"The contributions to the {name} add up to {found:.12g}, not {whole:.12g}, so "
                    "they cannot be relied on. This is a fault in riskrepro; please report it with "
                    "the input."
                )
            )
            return
    if doubtful:
        checks.warn(
            AccuracyWarning(
                f"The contributions of {doubtful:,} of the rows may have fewer than seven digits. "
                "A coarser unit or a limit on the largest claims makes them easier."
            )
        )
