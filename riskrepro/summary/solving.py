"""A portfolio's total under one model, and the figures that are read from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskrepro.bounds import rounding
from riskrepro.errors import InputError
from riskrepro.files.rows import PolicyRows
from riskrepro.kernels.arrays import Mask
from riskrepro.kernels.dependence.variables import Factor, Shock
from riskrepro.methods.exact import exact
from riskrepro.model import lattice
from riskrepro.model.distribution import Distribution
from riskrepro.model.factors import revive
from riskrepro.model.laws import DEFAULT_TAIL
from riskrepro.model.portfolio import Portfolio
from riskrepro.summary import closed_forms
from riskrepro.summary.questions import Questions

_FEW_CLAIMS = 50  # up to which rounding down and up can give the sharper bracket
_DEEPEST_WITH_FACTOR = 1e-15


@dataclass(frozen=True)
class Solution:
    """`bracket` holds the figures for the amounts as written; it is None if none was rounded."""

    total: Distribution
    bracket: rounding.Bracket | None
    moments: dict[str, Any]

    def level(self, level: float) -> dict[str, Any]:
        return {
            "level": level,
            **self.figure("var", "ppf", level),
            **self.figure("tvar", "tvar", level),
        }

    def retention(self, retention: float) -> dict[str, Any]:
        return {
            "retention": retention,
            **self.figure("premium", "stop_loss", retention, past=retention),
            **self.figure("probability", "sf", retention, past=retention),
        }

    def layer(self, attachment: float, limit: float) -> dict[str, Any]:
        return {
            "attachment": attachment,
            "limit": limit,
            **self.figure("premium", "layer", attachment, limit, past=attachment),
            **self.figure("probability", "sf", attachment, past=attachment),
        }

    def figure(self, name: str, method: str, *arguments: float, past: float = -1) -> dict[str, Any]:
        """A figure and its bracket: 0 where it rests on totals above `past`, beyond the depth."""
        total, bracket = self.total, self.bracket
        known = total.sf(past) >= total.tail
        value = float(getattr(total, method)(*arguments)) if known else 0.0
        ends = None
        if bracket:
            low, high = map(float, getattr(bracket, method)(*arguments))
            ends = [low if known else 0.0, high if bracket.sf(past)[1] >= total.tail else 0.0]
        return {name: value, f"{name}_bracket": ends}


def solve(rows: PolicyRows, book: Portfolio, factors: Sequence[Factor], tail: float) -> Solution:
    """`book` has the amounts of `rows` on a lattice."""

    def number_of(claims: Mask, depth: float) -> Distribution:
        counter = replace(rows, amount=claims.astype(float)).portfolio(unit=1)
        return exact(counter, factor=factors, tail=depth)

    total, moments = exact(book, factor=factors, tail=tail), closed_forms.moments(rows)
    if factors:
        moments |= {"std": total.std(), "skew": total.skew() if total.var() else None}
    if any(isinstance(factor, Shock) for factor in factors):  # The others keep the means.
        moments |= {
            "expected_claims": number_of(rows.amount > 0, tail).mean(),
            "mean": total.mean(),
        }
    possible = rows.count > 0 if revive(factors) else closed_forms.expected_claims(rows) > 0
    split = possible & (lattice.steps(rows.amount, total.unit) % 1 > 0)
    if not split.any():
        return Solution(total, None, moments)
    claims = number_of(split, tail * rounding.DEEPER)
    ways = ("down", "up") if claims.mean() <= _FEW_CLAIMS and not factors else ()
    ends = tuple(exact(book.with_lattice(rounding=way), tail=tail) for way in ways)
    return Solution(total, rounding.bracket(total, claims, ends), moments)


def deep_enough(
    solution: Solution,
    rows: PolicyRows,
    book: Portfolio,
    questions: Questions,
    retentions: Sequence[float],
) -> Solution:
    """Depth costs time, so go far out only for a figure out there."""
    total, factors = solution.total, questions.factors()
    starts = [*retentions, *(start for start, _ in questions.layers), *total.ppf(questions.levels)]
    deepest = _DEEPEST_WITH_FACTOR if factors else DEFAULT_TAIL
    if np.min(total.sf(starts)) < questions.tail and deepest < questions.tail:
        solution = solve(rows, book, factors, deepest)
    if questions.rarest < (reached := solution.total.tail):
        raise InputError(f"A level must be at least {reached:g} away from 0 and from 1.")
    return solution
