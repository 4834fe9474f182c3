"""Portfolios as the papers give them, a grid of policy counts; and the moments of a total."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskrepro.errors import InputError
from riskrepro.model.distribution import Distribution
from riskrepro.model.portfolio import Portfolio


def portfolio(
    q: Sequence[float], amounts: Sequence[float], counts: Sequence[Sequence[int]], unit: float = 1
) -> Portfolio:
    """`counts[i][j]` policies that each pay `amounts[j]` with probability `q[i]`."""
    if len(counts) != len(q) or any(len(row) != len(amounts) for row in counts):
        raise InputError(
            f"counts needs {len(q)} rows (one for each q) of {len(amounts)} entries (one for each "
            f"amount), but its rows have {[len(row) for row in counts]} entries."
        )
    if not np.any(counts):
        raise InputError("Every count is 0, so the portfolio has no policy.")
    rows, columns = np.nonzero(np.asarray(counts))
    return Portfolio(
        np.asarray(q)[rows],
        np.asarray(amounts)[columns],
        np.asarray(counts)[rows, columns],
        unit=unit,
    )


def table(
    q: Sequence[float], amounts: Sequence[int], counts: Sequence[Sequence[int]]
) -> pd.DataFrame:
    """The grid as the papers lay it out."""
    return pd.DataFrame(counts, index=pd.Index(q, name="q \\ amount"), columns=list(amounts))


def summed_moments(law: Distribution) -> dict[str, float]:
    """The mean and variance from the masses themselves, so that they test the masses."""
    mean = float(law.masses @ law.points)
    return {"mean": mean, "variance": float(law.masses @ (law.points - mean) ** 2)}
