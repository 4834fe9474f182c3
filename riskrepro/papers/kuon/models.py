"""The paper's seven collective models, their moments and their errors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskrepro.errors import InputError
from riskrepro.kernels.arrays import Floats
from riskrepro.methods.collective import collective, fit
from riskrepro.methods.exact import exact
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio
from riskrepro.papers.grid import summed_moments

Laws = Mapping[str, Distribution]

MODELS = {
    "1.1 binomial": ("binomial", "standard"),
    "1.2 Poisson": ("poisson", "standard"),
    "1.3 negative binomial": ("negative_binomial", "standard"),
    "3.1 binomial": ("binomial", "modified"),
    "3.1 binomial with n′": ("binomial", "reduced"),
    "3.2 Poisson": ("poisson", "modified"),
    "3.3 negative binomial": ("negative_binomial", "modified"),
}
STANDARD = [name for name, (_, link) in MODELS.items() if link == "standard"]
MODIFIED = [name for name in MODELS if name not in STANDARD]
TABULATED = MODIFIED[1:]  # in Tables 2 and 4
_COLUMNS = ["binomial", "Poisson", "negative binomial"]


def refusals(book: Portfolio) -> dict[str, str]:
    """The models that do not exist for this portfolio, each with the reason."""
    reasons = {}
    for name, (count, link) in MODELS.items():
        try:
            fit(book, count, link)
        except InputError as error:
            reasons[name] = str(error)
    return reasons


def distributions(book: Portfolio) -> dict[str, Distribution]:
    """The exact distribution, then every model that exists."""
    missing = refusals(book)
    return {"exact": exact(book)} | {
        name: collective(book, count, link=link)
        for name, (count, link) in MODELS.items()
        if name not in missing
    }


def moments(book: Portfolio, laws: Laws) -> pd.DataFrame:
    """Each model's parameters, and the moments summed from its distribution."""
    rows = {}
    for name, law in laws.items():
        scale, claims = 1.0, book.expected_claims()
        if name in MODELS:
            fitted = fit(book, *MODELS[name])
            scale, claims = fitted.scale, fitted.count.mean()
        rows[name] = {"γ": scale, "expected claim count": claims, **summed_moments(law)}
    return pd.DataFrame(rows).T.rename_axis("model")


def excess_variances(book: Portfolio) -> Floats:
    """Δ_Bi, Δ_Po and Δ_NB: by how much Models 1.1-1.3 overstate the variance."""
    squares = float(book.count @ _policy_moments(book)[0] ** 2)
    return np.array([squares + sign * book.mean() ** 2 / book.size for sign in (-1, 0, 1)])


def extremes(book: Portfolio) -> tuple[float, float]:
    """c²/b and d²/a of Assumption 1.1, from the policies' least and greatest moments."""
    mean, variance = _policy_moments(book)
    return mean.min() ** 2 / variance.max(), mean.max() ** 2 / variance.min()


def relative_excess(book: Portfolio, variance: pd.Series[float]) -> tuple[Floats, Floats, Floats]:
    """The variance ratios of Models 1.1-1.3 less 1, between their bounds (1.10)-(1.12)."""
    mean, spread = _policy_moments(book)
    low, high = extremes(book)
    upper = [np.ptp(mean**2) / spread.min(), high, 2 * high]
    excess = variance[STANDARD].to_numpy() / book.var() - 1
    return np.array([0, low, 2 * low]), excess, np.array(upper)


def portfolio_table(
    q: Sequence[float], amounts: Sequence[int], counts: Sequence[Sequence[int]], copies: int = 1
) -> pd.DataFrame:
    """The grid of policy counts, above the expected number of claims of each amount."""
    policies = copies * np.array(counts)
    rows = [*map(str, q), "total"]
    return pd.DataFrame(np.vstack([policies, q @ policies]), index=rows, columns=list(amounts))


def errors(truth: Distribution, model: Distribution, points: pd.Series[float]) -> pd.Series[float]:
    """The absolute error of the model's stop-loss premiums, in % of the exact ones."""
    premium = pd.Series(truth.stop_loss(points), index=points.index)
    ratio = pd.Series(model.stop_loss(points), index=points.index) / premium.where(premium > 0)
    return 100 * (ratio - 1).abs()


def percentiles(truth: Distribution, levels: Sequence[float]) -> pd.Series[float]:
    """The percentile premiums (1.13) at levels given in %, which serve as stop-loss points."""
    labels = [f"{level:g}" for level in levels]
    return pd.Series(truth.ppf(np.divide(levels, 100)), index=labels)


def error_table(laws: Laws, names: Sequence[str], levels: Sequence[float]) -> pd.DataFrame:
    """One of Tables 1-4; `names` are its binomial, Poisson and negative binomial models."""
    points = percentiles(laws["exact"], levels)
    table = points.to_frame("stop-loss point")
    table["exact premium"] = laws["exact"].stop_loss(points)
    for column, name in zip(_COLUMNS, names, strict=True):
        table[column] = errors(laws["exact"], laws[name], points) if name in laws else np.nan
    return table


def stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    """The errors of several tables, one table below another."""
    return pd.concat(tables, ignore_index=True)[_COLUMNS]


def _policy_moments(book: Portfolio) -> tuple[Floats, Floats]:
    mean = book.q * book.moment(1)
    return mean, book.q * book.moment(2) - mean**2
