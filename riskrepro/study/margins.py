"""How close is close enough in a check: our rounding error, and a printed number's last digit."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskrepro.published.comparison import last_unit
from riskrepro.published.paper import load

_RELATIVE = 1e-9  # the library's accuracy promise
_ABSOLUTE = 1e-12


def at_most(small: ArrayLike, large: ArrayLike, scale: float = 1.0) -> bool:
    """Whether small ≤ large everywhere, up to rounding error.

    `scale` is the size of the numbers that the two sides were subtracted from, if any were.
    Nothing to compare, or a NaN, is False.
    """
    a, b = np.asarray(small, dtype=float), np.asarray(large, dtype=float)
    holds = a <= b + _RELATIVE * np.abs(b) + _ABSOLUTE * scale
    return holds.size > 0 and bool(holds.all())


def agree(one: ArrayLike, other: ArrayLike, scale: float = 1.0) -> bool:
    """Whether the two are equal everywhere, up to rounding error."""
    return at_most(one, other, scale) and at_most(other, one, scale)


def printed(paper: str, name: str, corrected: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table with whole-number row labels: its values, and half a unit of each last digit."""
    table = load(paper).tables[name]
    cell = table.corrected if corrected else table.printed.__getitem__
    text = pd.DataFrame(
        [[cell((row, column)) for column in table.columns] for row in table.rows],
        index=pd.Index([int(row) for row in table.rows], name=table.corner),
        columns=list(table.columns),
    )
    return text.map(float), text.map(lambda digits: float(last_unit(digits)) / 2)
