"""How close is close enough in a check: our rounding error, and a printed number's last digit."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskrepro.study.comparison import last_unit
from riskrepro.study.paper import load

_RELATIVE = 1e-9  # the library's accuracy promise
_ABSOLUTE = 1e-12


def at_most(*sides: ArrayLike, scale: float = 1.0) -> bool:
    """Whether each side is at most the next everywhere, up to rounding error.

    `scale` is the size of the numbers that the sides were subtracted from, if any were.
    Nothing to compare, or a NaN, is False.
    """
    arrays = [np.asarray(side, dtype=float) for side in sides]
    holds = [a <= b + _RELATIVE * np.abs(b) + _ABSOLUTE * scale for a, b in pairwise(arrays)]
    return bool(holds) and all(pair.size > 0 and pair.all() for pair in holds)


def agree(*sides: ArrayLike, scale: float = 1.0) -> bool:
    """Whether all sides are equal everywhere, up to rounding error."""
    return at_most(*sides, scale=scale) and at_most(*reversed(sides), scale=scale)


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
