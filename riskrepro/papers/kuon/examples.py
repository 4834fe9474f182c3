"""Examples 1.1 and 2.1: what the natural approximation, Model 1.1, does to the variance."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskrepro.methods.collective import collective
from riskrepro.model.portfolio import Portfolio


def alternating(sizes: Sequence[int]) -> pd.DataFrame:
    """Example 1.1: claims of 1, with probability 1/4 on odd policies and 3/4 on even ones."""
    ratios = []
    for n in sizes:
        book = Portfolio(np.resize([1 / 4, 3 / 4], n), 1)
        ratios.append(collective(book, "binomial").var() / book.var())
    return pd.DataFrame({"variance ratio": ratios}, index=pd.Index(sizes, name="n"))


def nearly_certain(exponent: float, sizes: Sequence[int]) -> pd.DataFrame:
    """Example 2.1: exponential claims with q_i = 1 − (1−α)/i^α, by (2.32)-(2.35) and (2.39)."""
    n = np.array(sizes)
    p = (1 - exponent) / np.arange(1, n.max() + 1) ** exponent
    a, b = np.cumsum(1 - p)[n - 1], np.cumsum((1 - p) ** 2)[n - 1]
    individual, natural = 2 * a - b, 2 * a - a**2 / n
    limit = (1 - (1 - exponent) ** 2 / (1 - 2 * exponent)) / 2
    columns = {
        "a_n": a,
        "b_n": b,
        "variance ratio": natural / individual,
        "gap": np.sqrt(individual) - np.sqrt(natural),
        "asymptote": limit * n ** (0.5 - 2 * exponent),
    }
    return pd.DataFrame(columns, index=pd.Index(sizes, name="n"))


def gap_by_identity(table: pd.DataFrame, misprinted: bool = False) -> pd.Series[float]:
    """The right side of (2.39), corrected or as in the text we have."""
    n, a, b = table.index.to_numpy(), table["a_n"], table["b_n"]
    middle = 2 - a / n if misprinted else (2 - b / a) ** 0.5
    gap: pd.Series[float] = (
        (a**1.5 / n - b / a**0.5) / middle / (1 + table["variance ratio"] ** 0.5)
    )
    return gap


def closes_on(values: pd.Series[float], limit: float, within: float) -> bool:
    """Whether each of the last four values is nearer the limit, and the last that near."""
    apart = np.abs(values.to_numpy()[-4:] - limit)
    return bool(np.all(np.diff(apart) < 0) and apart[-1] < within)
