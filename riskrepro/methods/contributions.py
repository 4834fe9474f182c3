"""Who carries the tail: each row's share of the mean, the VaR and the TVaR."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from riskrepro.errors import AccuracyWarning
from riskrepro.kernels import groups, individual
from riskrepro.kernels.dependence import mixing, shares
from riskrepro.kernels.dependence.leaving_out import Around
from riskrepro.methods import dependent
from riskrepro.model import checks, lattice, laws, progress
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import Factors, acting
from riskrepro.model.portfolio import COARSER, Portfolio, as_portfolio

if TYPE_CHECKING:
    import pandas as pd

ACCURACY = 1e-7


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
        rarity = min(level, 1 - level)
        if factors:
            tail = min(1e-9, rarity * 1e-7)
            work = dependent.planned(book, rows, tail)
            total = dependent.distribution(book, work, min(1e-9, rarity))
        else:
            tail = min(1e-30, 1e-12 * rarity)
            with lattice.room(book.unit, COARSER):
                window, reached = individual.total(book._groups, tail)
            total = Distribution(
                laws.computed(
                    window,
                    book.unit,
                    groups.support(book._groups),
                    max(reached, tail),
                    reached,
                    0.0,
                )
            )
        risk = total.ppf(level)
        point, events = round(risk / book.unit), np.array([total.pmf(risk), 1 - level])
        if factors:
            if not isinstance(work, mixing.Mixing):
                work = mixing.plan(rows, tail)
            with progress.shown("Sharing out the tail") as report:
                found = shares.mixed(work, point, events, report)
        else:
            found = shares.independent(rows, Around(window, point), events)
        part = (
            max(level - total.cdf(risk) if level < 0.5 else total.sf(risk) - (1 - level), -1) * -1
        )
        mix = np.array([[1 / events[0], 0], [max(part, 0) / events[0] / events[1], 1 / events[1]]])
        doubtful = 0
        for share in found:
            values, errors = (
                np.einsum("ij,jr->ir", mix, half) for half in (share.found[:2], share.found[2:])
            )
            doubtful += np.count_nonzero(
                ~(errors <= ACCURACY * values + 1e-9 * share.mean).all(axis=0)
            )
            values[values <= np.minimum(errors, 1e-9 * share.mean)] = 0
            table[:, share.cohort.rates.rows] = np.vstack([share.mean, values]) * (
                share.cohort.count * book.unit
            )
        _check(table, total, level, doubtful)
    return pd.DataFrame(table.T, columns=["mean", "VaR", "TVaR"], copy=False)


def _check(table: np.ndarray, total: Distribution, level: float, doubtful: int) -> None:
    wholes = {"mean": total.mean(), "VaR": total.ppf(level), "TVaR": total.tvar(level)}
    for (name, whole), found in zip(wholes.items(), table.sum(axis=1), strict=True):
        if not doubtful and not abs(found - whole) <= ACCURACY * whole + 1e-9 * wholes["mean"]:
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
