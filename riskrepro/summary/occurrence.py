"""Losses by return period: a year's total, and its largest claim."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from riskrepro.files.rows import PolicyRows
from riskrepro.kernels.arrays import Floats
from riskrepro.kernels.dependence.variables import Factor
from riskrepro.methods.largest import largest_claim
from riskrepro.model.distribution import Distribution
from riskrepro.summary.solving import Solution

PERIODS = (2, 5, 10, 25, 50, 100, 200, 250, 500, 1000)


@dataclass(frozen=True)
class Occurrence:
    """The largest claim is `amounts[k]`, with k from `rank`. So no amount has to be rounded."""

    amounts: Floats
    rank: Distribution

    def isf(self, chance: Floats | float) -> Floats:
        return np.asarray(self.amounts[np.asarray(self.rank.isf(chance), dtype=np.int64)])


def occurrence(rows: PolicyRows, factors: Sequence[Factor]) -> Occurrence:
    amounts, ranks = np.unique(np.append(rows.amount, 0), return_inverse=True)
    ranked = replace(rows, amount=ranks[:-1].astype(float)).portfolio(unit=1)
    return Occurrence(amounts, largest_claim(ranked, factor=factors))


def return_periods(solution: Solution, largest: Occurrence) -> list[dict[str, Any]]:
    return [
        {
            "years": years,
            **solution.figure("aggregate", "ppf", 1 - 1 / years),
            "occurrence": float(largest.isf(1 / years)),
        }
        for years in PERIODS
    ]
