"""The tables of Examples 1 and 2."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import riskrepro as rr
from riskrepro.bounds import classical
from riskrepro.bounds.width_norm import deltas, gammas, hipp_bound, kornya_bound, require_small_q
from riskrepro.errors import InputError
from riskrepro.methods.series import log_coefficients
from riskrepro.papers import grid

MISPRINTED_ROW = "|F(λ) − F**(λ)|"
_SERIES = {"Hipp": rr.hipp, "Kornya": rr.kornya, "De Pril": rr.de_pril}


@dataclass(frozen=True)
class Approximations:
    """A portfolio's exact F, and Hipp's F_K, Kornya's F* and De Pril's F** of one order.

    A series that overflows is not among the `laws`; `refusals` has the reason.
    """

    book: rr.Portfolio
    order: int
    exact: rr.Distribution
    laws: Mapping[str, rr.Distribution]
    refusals: Mapping[str, str]

    @property
    def hipp(self) -> rr.Distribution:
        return self.laws["Hipp"]

    @property
    def kornya(self) -> rr.Distribution:
        return self.laws["Kornya"]

    def cdf(self, name: str, x: ArrayLike) -> Any:
        return self.laws[name].cdf(x) if name in self.laws else math.nan


def approximate(
    book: rr.Portfolio, order: int, exact: rr.Distribution | None = None
) -> Approximations:
    require_small_q(book)
    laws, refusals = {}, {}
    for name, method in _SERIES.items():
        try:
            laws[name] = method(book, order)
        except InputError as error:
            refusals[name] = str(error)
    return Approximations(book, order, exact or rr.exact(book), laws, refusals)


def at_the_mean(cases: Sequence[Approximations]) -> pd.DataFrame:
    """Table 1: a column for each portfolio of identical lives, to first order."""
    if not cases:
        raise InputError("sizes needs at least one number of lives.")
    columns = {}
    for case in cases:
        book, mean = case.book, case.book.mean()
        exact = case.exact.cdf(mean)
        star, two_stars = case.cdf("Kornya", mean), case.cdf("De Pril", mean)
        bound = kornya_bound(book, case.kornya, 1, at=mean) if "Kornya" in case.laws else math.nan
        columns[book.size] = {
            "λ": mean,
            "F(λ)": exact,
            "F_K(λ)": case.hipp.cdf(mean),
            "Hipp-Roos bound (1.28)": classical.hipp_roos(book),
            "width-norm bound (1.14)": hipp_bound(book, case.hipp, 1, at=mean),
            "De Pril-Dhaene bound (1.33)": classical.poisson_distance(book),
            "F*(λ)": star,
            "|F(λ) − F*(λ)|": abs(exact - star),
            "width-norm bound (1.21)": bound,
            "F**(λ)": two_stars,
            MISPRINTED_ROW: abs(exact - two_stars),
            "De Pril bound (1.30)": classical.de_pril(book, 1),
        }
    return pd.DataFrame(columns, dtype=float)


def misprinted_row(table: pd.DataFrame) -> pd.DataFrame:
    """The distance from F** to F*, which Table 1 prints in place of the distance to F."""
    return (table.T["F**(λ)"] - table.T["F*(λ)"]).abs().to_frame(MISPRINTED_ROW).T


def rescaled(table: pd.DataFrame, q: float, misprinted: bool = False) -> pd.Series[float]:
    """F**(λ) of Table 1 from F*(λ), by the factor of (1.29) or that in the text we have."""
    power = -q if misprinted else q / (1 - q)
    factor = np.exp(table.columns.to_numpy(float) * (math.log1p(-q) + power))
    return pd.Series(factor * table.T["F*(λ)"])


def census(rates: Sequence[float], lives: Sequence[Sequence[int]], unit: float) -> rr.Portfolio:
    """Table 2: `lives[l-1][j]` lives insured for l units, of whom `rates[j]` in 1000 die."""
    if any(len(row) != len(rates) for row in lives):
        raise InputError(
            f"Every row of lives needs {len(rates)} entries, one for each rate, but the rows have "
            f"{[len(row) for row in lives]}."
        )
    amounts = [unit * units for units in range(1, len(lives) + 1)]
    by_rate = list(zip(*lives, strict=True)) or [()] * len(rates)
    return grid.portfolio([rate / 1000 for rate in rates], amounts, by_rate, unit)


def census_table(rates: Sequence[float], lives: Sequence[Sequence[int]]) -> pd.DataFrame:
    units = pd.RangeIndex(1, len(lives) + 1, name="units \\ rate")
    return pd.DataFrame(lives, index=units, columns=[f"{rate:.2f}" for rate in rates])


def summary(book: rr.Portfolio) -> pd.DataFrame:
    """What the text of Example 2 says of a portfolio whose amounts are in thousands."""
    values = {
        "lives": book.size,
        "expected claims in thousands": book.mean(),
        "expected claims in millions": book.mean() / 1000,
        "retention limit in % of expected claims": 100 * book.moment(1).max() / book.mean(),
    }
    return pd.DataFrame({"value": values})


def coefficients(case: Approximations) -> pd.DataFrame:
    """Table 3."""
    kinds = {"b_k": "hipp", "b*_k": "kornya"}
    return pd.DataFrame({b: log_coefficients(case.book, kinds[b], case.order) for b in kinds})


def scalar(case: Approximations) -> pd.DataFrame:
    """F(0)/F*(0) of (1.29), from the logarithms because either may underflow."""
    log_zero = case.book.count @ np.log1p(-case.book.q)
    with np.errstate(over="ignore"):
        ratio = np.exp(log_zero - log_coefficients(case.book, "kornya", case.order)[0])
    return pd.DataFrame({"value": {"F(0)/F*(0)": ratio}})


def around_percentiles(case: Approximations, levels: Sequence[float]) -> pd.DataFrame:
    """Table 4: the distribution functions on either side of each level, given in %.

    As in the paper, F is above a level only where it is so to four decimals.
    """
    level = np.divide(levels, 100)
    percentiles = np.asarray(case.exact.ppf(level + np.minimum(0.00005, (1 - level) / 2)))
    points = np.unique([percentiles - case.book.unit, percentiles])
    columns = {"F": case.exact.cdf(points)}
    for symbol, name in zip(("F_K", "F*", "F**"), _SERIES, strict=True):
        columns[symbol] = case.cdf(name, points)
    labels = [f"{point:.12g}" for point in points]
    return pd.DataFrame(columns, index=labels)


def largest_masses(case: Approximations) -> pd.DataFrame:
    """Table 5. The sum of the l largest masses is the width only if the masses have one peak."""
    amounts = pd.RangeIndex(1, int(case.book.largest().max()) + 1)
    columns = dict.fromkeys(("units", "f_K", "f*"), np.zeros(0))
    if "Hipp" in case.laws:
        top = np.argsort(-case.hipp.masses, kind="stable")[: amounts.size]
        columns["units"] = np.round(case.hipp.points[top] / case.book.unit)
        columns["f_K"] = case.hipp.masses[top]
    if "Kornya" in case.laws:
        columns["f*"] = -np.sort(-case.kornya.masses)[: amounts.size]
    table = pd.DataFrame({name: pd.Series(values) for name, values in columns.items()})
    table = table.set_axis(table.index + 1).reindex(amounts)
    table["sum of f_K"], table["sum of f*"] = table["f_K"].cumsum(), table["f*"].cumsum()
    for name, terms in (("δ_l", deltas), ("γ_l", gammas)):
        largest, values = terms(case.book, case.order)
        table[name] = pd.Series(values, index=largest).reindex(amounts, fill_value=0.0)
    total = table[["f_K", "f*", "δ_l", "γ_l"]].sum(min_count=1)
    return pd.concat([table, total.to_frame("Total").T])


def orders(book: rr.Portfolio, tolerances: Sequence[float]) -> pd.DataFrame:
    """The order that each method chooses for each tolerance, where it can meet it."""

    def chosen(method: Any, tolerance: float) -> int | str:
        try:
            return int(method(book, tolerance=tolerance).order)
        except InputError:
            return "none"

    columns = {name: [chosen(_SERIES[name], t) for t in tolerances] for name in _SERIES}
    return pd.DataFrame(columns, index=pd.Index([f"{t:.0e}" for t in tolerances], name="tolerance"))


def has_one_peak(law: rr.Distribution) -> bool:
    """Whether the masses above 1e-12 rise and then fall."""
    rising = np.diff(law.masses[law.masses > 1e-12]) > 0
    return not np.any(rising[1:] > rising[:-1])
