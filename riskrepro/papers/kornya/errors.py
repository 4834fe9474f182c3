"""Every bound in the paper beside the error that it bounds."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

import riskrepro as rr
from riskrepro.bounds import classical
from riskrepro.bounds.width_norm import hipp_bound, kornya_bound
from riskrepro.kernels.arrays import Floats
from riskrepro.papers.kornya.tables import Approximations, approximate

OVERALL = ["width-norm (1.7)", "width-norm (1.22)"]
BY_AMOUNT = ["width-norm (1.12)", "width-norm (1.25)"]
_RESOLUTION = 1e-11  # a smaller difference of distribution functions is too near rounding error
_WIDTH_NORM = (  # the uniform and the pointwise bound, their series, and whether they go by amount
    ("(1.7)", "(1.6)", "Hipp", hipp_bound, False),
    ("(1.22)", "(1.21)", "Kornya", kornya_bound, False),
    ("(1.12)", "(1.11)", "Hipp", hipp_bound, True),
    ("(1.25)", "(1.24)", "Kornya", kornya_bound, True),
)


def uniform(case: Approximations) -> pd.DataFrame:
    """The bounds on the Kolmogorov distance, each with the true distance.

    Both are infinite for a series that overflows.
    """
    book, order = case.book, case.order
    distances = {name: rr.kolmogorov(case.exact, law) for name, law in case.laws.items()}
    rows = {}
    for number, _, name, theorem, by_amount in _WIDTH_NORM:
        law = case.laws.get(name)
        bound = np.inf if law is None else theorem(book, law, order, by_amount=by_amount)
        rows[f"width-norm {number}"] = bound, distances.get(name, np.inf)
    bound = classical.de_pril(book, order) if "De Pril" in case.laws else np.inf
    rows["De Pril (1.30)"] = bound, distances.get("De Pril", np.inf)
    return pd.DataFrame.from_dict(rows, orient="index", columns=["bound", "error"], dtype=float)


def by_order(book: rr.Portfolio, largest: int) -> pd.DataFrame:
    """`uniform` for the orders 1 to `largest`: a row each, and columns (bound or error, name)."""
    exact = rr.exact(book)
    tables = {order: uniform(approximate(book, order, exact)) for order in range(1, largest + 1)}
    return pd.DataFrame(pd.concat(tables, names=["order", "name"]).unstack("name"))


def pointwise(case: Approximations) -> pd.DataFrame:
    """The pointwise bounds and the true errors, with columns as in `by_order`."""
    book, order, points = case.book, case.order, case.exact.points
    columns = {}
    for _, number, name, theorem, by_amount in _WIDTH_NORM:
        if (law := case.laws.get(name)) is not None:
            columns["bound", number] = theorem(book, law, order, by_amount=by_amount, at=points)
            columns["error", number] = np.abs(case.exact.cdf(points) - law.cdf(points))
    return pd.DataFrame(columns, index=points)


def poisson_errors(cases: Sequence[Approximations]) -> pd.DataFrame:
    """How far F − F_1 ranges for identical lives, with the bounds that are proved for order 1."""
    columns = {}
    for case in cases:
        points = np.union1d(case.exact.points, case.hipp.points)
        difference = case.exact.cdf(points) - case.hipp.cdf(points)
        mean = case.book.mean()
        lower, upper = classical.de_pril_dhaene(case.book)
        columns[case.book.size] = {
            "error at λ": abs(case.exact.cdf(mean) - case.hipp.cdf(mean)),
            "Kolmogorov distance": rr.kolmogorov(case.exact, case.hipp),
            "lower bound (1.32)": lower,
            "least F − F_1": np.min(difference),
            "greatest F − F_1": np.max(difference),
            "upper bound (1.32)": upper,
        }
    return pd.DataFrame(columns).rename_axis("policies")


def errors_and_bounds(case: Approximations) -> tuple[Floats, Floats]:
    """All that `uniform` and `pointwise` hold, and the sum of |f − f**| that (1.30) bounds."""
    tables = [table for table in (uniform(case), pointwise(case)) if not table.empty]
    error, bound = (
        np.concatenate([t[side] for t in tables], axis=None) for side in ("error", "bound")
    )
    if (law := case.laws.get("De Pril")) is None:
        return error, bound
    points = np.union1d(case.exact.points, law.points)
    variation = np.sum(np.abs(case.exact.pmf(points) - law.pmf(points)))
    return np.append(error, variation), np.append(bound, classical.de_pril(case.book, case.order))


def quotable(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with its errors to two digits, less the infinite and those that may be noise."""
    error = table["error"].where((table["error"] > _RESOLUTION) & (table["error"] < np.inf))
    quoted = table.copy()
    quoted["error"] = error.map(lambda value: float(f"{value:.1e}"))
    return quoted
