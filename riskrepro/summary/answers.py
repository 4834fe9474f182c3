"""From the rows of a policy file to the figures that answer the user's questions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from riskrepro._version import __version__
from riskrepro.errors import AccuracyWarning, InputError, RoundingWarning
from riskrepro.files.rows import PolicyRows
from riskrepro.methods.dependent import fitting_unit
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio
from riskrepro.summary import closed_forms
from riskrepro.summary.carriers import Carriers, carriers
from riskrepro.summary.occurrence import Occurrence, occurrence, return_periods
from riskrepro.summary.questions import Questions
from riskrepro.summary.solving import Solution, deep_enough, solve

FORMAT = 1
# The estimated work under a factor past which a coarser unit is chosen. An answer that needs no
# rounding is worth a longer wait.
_SECONDS, _SECONDS_IF_ROUNDED = 10, 1.5


@dataclass(frozen=True)
class Summary:
    """`record` has every figure, as `--json` prints it. The amounts in `rows` are after any limit.

    `independent` is there with a factor, `largest` with Poisson rows, and `carriers` if asked for.
    """

    rows: PolicyRows
    questions: Questions
    solution: Solution
    independent: Solution | None
    largest: Occurrence | None
    carriers: Carriers | None
    record: dict[str, Any]

    @property
    def total(self) -> Distribution:
        return self.solution.total


def summarise(rows: PolicyRows, questions: Questions) -> Summary:
    if questions.correlation is not None and rows.frequency is not None:
        raise InputError("--correlation is not for rows with a frequency. --frailty takes any row.")
    limit, limited = questions.per_life_limit, 0
    if limit is not None:
        limited = int(rows.count[rows.amount > limit].sum())
        rows = replace(rows, amount=np.minimum(rows.amount, limit))
    factors, sizes = questions.factors(), closed_forms.sizes(rows)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        warnings.simplefilter("ignore", RoundingWarning)  # The unit is always reported.
        book = finest = rows.portfolio(questions.unit)
        if factors and questions.unit is None:
            seconds = _SECONDS_IF_ROUNDED if finest.rounded else _SECONDS
            book = finest.with_lattice(fitting_unit(finest, factors, questions.tail, seconds))
        solution = solve(rows, book, factors, questions.tail)
        retentions = questions.retentions
        if retentions is None:
            most = sizes["total_amount"] if rows.frequency is None else math.inf
            retentions = _usual_retentions(solution.moments["mean"], solution.moments["std"], most)
        solution = deep_enough(solution, rows, book, questions, retentions)
        independent = solve(rows, finest, [], questions.tail) if factors else None
        largest = None if rows.frequency is None else occurrence(rows, factors)
        shares = None
        if questions.contributions or questions.by:
            shares = carriers(rows, book, factors, max(questions.levels))
        answers = {
            **_figures(solution, questions, retentions),
            "comparison": _comparison(finest, questions) if questions.compare else None,
            "factors": questions.factor_records(),
            "independent": independent and _figures(independent, questions, retentions),
            "return_periods": largest and return_periods(solution, largest),
            "contributions": shares and shares.record(with_rows=questions.contributions),
        }
    doubts = list(dict.fromkeys(str(warning.message) for warning in caught))
    record = {
        "generator": "riskrepro",
        "format": FORMAT,
        "version": __version__,
        "policies": asdict(rows.policies),
        "rates": asdict(rows.rates) if rows.rates else None,
        "rate_tables": [asdict(table) for table in rows.rate_tables],
        "notes": [*rows.notes, *doubts],
        "warnings": [*rows.warnings, *doubts],
        "per_life_limit": limit,
        "policies_limited": limited,
        **sizes,
        "poisson_rows": 0 if rows.frequency is None else int(np.count_nonzero(rows.frequency)),
        **answers,
    }
    return Summary(rows, questions, solution, independent, largest, shares, record)


def _figures(
    solution: Solution, questions: Questions, retentions: Sequence[float]
) -> dict[str, Any]:
    return {
        "unit": float(solution.total.unit),
        "rounded": solution.bracket is not None,
        "tail": float(solution.total.tail),
        **solution.moments,
        "levels": [solution.level(level) for level in questions.levels],
        "retentions": [solution.retention(retention) for retention in retentions],
        "layers": [solution.layer(*layer) for layer in questions.layers],
    }


def _usual_retentions(mean: float, std: float, most: float) -> list[float]:
    """Round sums near the mean and 1, 2 and 3 standard deviations above it."""
    if not std:
        return [mean]
    places = 1 - math.floor(math.log10(std))
    sums = [round(mean + steps * std, places) for steps in range(4)]
    return [retention for retention in sums if retention < most] or sums[:1]


def _comparison(book: Portfolio, questions: Questions) -> list[dict[str, Any]]:
    from riskrepro.methods.compare import compare

    table = compare(book, levels=questions.levels)

    def column(start: str) -> list[list[float | None]]:
        values = table.loc[:, table.columns.str.startswith(start)].to_numpy(dtype=float)
        return [[x if math.isfinite(x) else None for x in row] for row in values.tolist()]

    columns = map(column, ("distance", "bound", "VaR error", "stop-loss error"))
    return [
        {
            "method": method,
            "distance": distance[0],
            "bound": bound[0],
            "var_errors": of_var,
            "premium_errors": [None if x is None else x / 100 for x in of_premium],
            "note": note or None,
        }
        for method, note, distance, bound, of_var, of_premium in zip(
            table.index, table["note"], *columns, strict=True
        )
    ]
