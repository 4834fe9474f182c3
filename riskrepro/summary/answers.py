"""From the rows of a policy file to the figures that answer the user's questions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from riskrepro._version import __version__
from riskrepro.errors import AccuracyWarning, InputError, RoundingWarning
from riskrepro.files.rows import PolicyRows
from riskrepro.methods.exact import exact
from riskrepro.model.distribution import Distribution
from riskrepro.model.laws import DEFAULT_TAIL
from riskrepro.model.portfolio import Portfolio
from riskrepro.summary.questions import Questions

FORMAT = 1
_USUAL_TAIL = 1e-9


@dataclass(frozen=True)
class Summary:
    """`record` has every figure, as `--json` prints it. The amounts in `rows` are after any limit.

    `bracket` is the total with every amount rounded down, and up; it is empty if none was rounded.
    """

    rows: PolicyRows
    questions: Questions
    total: Distribution
    bracket: tuple[Distribution, ...]
    record: dict[str, Any]


def summarise(rows: PolicyRows, questions: Questions) -> Summary:
    limit, limited = questions.per_life_limit, 0
    if limit is not None:
        limited = int(rows.count[rows.amount > limit].sum())
        rows = replace(rows, amount=np.minimum(rows.amount, limit))
    facts = _closed_forms(rows)
    retentions = questions.retentions
    if retentions is None:
        retentions = _usual_retentions(facts["mean"], facts["std"], facts["total_amount"])
    starts = [*retentions, *(attachment for attachment, _ in questions.layers)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        warnings.simplefilter("ignore", RoundingWarning)  # The unit is always reported.
        book = Portfolio(rows.q, rows.amount, rows.count, unit=questions.unit)
        total, *bracket = _deep_enough(book, questions.levels, starts)
        comparison = _comparison(book, questions) if questions.compare else None
    tail = max(each.tail for each in (total, *bracket))

    def figure(name: str, method: str, *arguments: float, past: float = -1) -> dict[str, Any]:
        """A figure that grows with every amount, and so lies within the bracket.

        It is given as 0 if it rests on totals above `past`, and these are beyond the depth.
        """
        value, *ends = (
            float(getattr(each, method)(*arguments)) if each.sf(past) >= tail else 0.0
            for each in (total, *bracket)
        )
        return {name: value, f"{name}_bracket": ends or None}

    record = {
        "generator": "riskrepro",
        "format": FORMAT,
        "version": __version__,
        "policies": asdict(rows.policies),
        "rates": asdict(rows.rates) if rows.rates else None,
        "notes": [*rows.notes, *dict.fromkeys(str(warning.message) for warning in caught)],
        "per_life_limit": limit,
        "policies_limited": limited,
        "unit": float(book.unit),
        "rounded": bool(bracket),
        "tail": float(tail),
        **facts,
        "levels": [
            {"level": p, **figure("var", "ppf", p), **figure("tvar", "tvar", p)}
            for p in questions.levels
        ],
        "retentions": [
            {
                "retention": d,
                **figure("premium", "stop_loss", d, past=d),
                **figure("probability", "sf", d, past=d),
            }
            for d in retentions
        ],
        "layers": [
            {
                "attachment": attachment,
                "limit": width,
                **figure("premium", "layer", attachment, width, past=attachment),
                **figure("probability", "sf", attachment, past=attachment),
            }
            for attachment, width in questions.layers
        ],
        "comparison": comparison,
    }
    return Summary(rows, questions, total, tuple(bracket), record)


def _deep_enough(
    book: Portfolio, levels: Sequence[float], starts: Sequence[float]
) -> list[Distribution]:
    """The total, then any bracket. Depth costs time, so go far out only for a figure out there."""
    rarest = min(min(level, 1 - level) for level in levels)
    tail = min(_USUAL_TAIL, rarest / 100)
    totals = _totals(book, max(tail, DEFAULT_TAIL))
    if any(np.min(each.sf([*starts, *each.ppf(levels)])) < tail for each in totals):
        totals = _totals(book, DEFAULT_TAIL)
    if rarest < (reached := max(each.tail for each in totals)):
        raise InputError(f"A level must be at least {reached:g} away from 0 and from 1.")
    return totals


def _totals(book: Portfolio, tail: float) -> list[Distribution]:
    if not book.rounded:
        return [exact(book, tail=tail)]

    def bracket() -> list[Distribution]:
        return [exact(book.with_lattice(rounding=way), tail=tail) for way in ("down", "up")]

    with ThreadPoolExecutor(1) as pool:  # Both ends together take about as long as the middle.
        ends = pool.submit(bracket)
        return [exact(book, tail=tail), *ends.result()]


def _closed_forms(rows: PolicyRows) -> dict[str, Any]:
    """What needs no lattice, and so holds for the amounts as the file has them."""
    q, amount, count = rows.q, rows.amount, rows.count
    claims = count * q
    spread = claims * (1 - q) * amount * amount
    std = math.sqrt(spread.sum())
    return {
        "size": int(count.sum()),
        "total_amount": float((count * amount).sum()),
        "largest_amount": float(amount.max(initial=0, where=count > 0)),
        "expected_claims": float(claims.sum(where=amount > 0)),
        "mean": float((claims * amount).sum()),
        "std": std,
        "skew": float((spread * amount * (1 - 2 * q)).sum()) / std / std / std if std else None,
    }


def _usual_retentions(mean: float, std: float, most: float) -> list[float]:
    """Round sums near the mean and 1, 2 and 3 standard deviations above it."""
    if not std:
        return [mean]
    places = 1 - math.floor(math.log10(std))
    sums = [round(mean + steps * std, places) for steps in range(4)]
    return [retention for retention in sums if retention < most] or sums[:1]


def _comparison(book: Portfolio, questions: Questions) -> list[dict[str, Any]]:
    from riskrepro.analysis import compare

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
