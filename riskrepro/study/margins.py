"""How close is close enough in a check: our rounding error, and a printed number's last digit."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskrepro.study import numerals
from riskrepro.study.printed_file import Source, load

_RELATIVE = 1e-9  # the library's accuracy promise
_ABSOLUTE = 1e-12


def at_most(*sides: ArrayLike, scale: float = 1.0) -> bool:
    """Whether each side is at most the next everywhere, up to rounding error.

    The margin is a relative 1e-9, and 1e-12 times `scale`.

    Parameters
    ----------
    *sides : numbers or arrays
        They are broadcast against each other; pandas labels are ignored.
    scale : float, optional
        The size of the numbers that the sides were subtracted from. Give 0 for small numbers that
        are right to nine digits, such as tail probabilities.

    Returns
    -------
    bool
        False if there is a NaN, or nothing to compare.

    Examples
    --------
    >>> at_most(0, [0.1 + 0.2, 0.25], 0.3)
    True
    >>> at_most(2e-15, 1e-15), at_most(2e-15, 1e-15, scale=0)
    (True, False)
    """
    arrays = [np.asarray(side, dtype=float) for side in sides]
    holds = [a <= b * (1 + _RELATIVE * np.sign(b)) + _ABSOLUTE * scale for a, b in pairwise(arrays)]
    return bool(holds) and all(pair.size > 0 and pair.all() for pair in holds)


def agree(*sides: ArrayLike, scale: float = 1.0) -> bool:
    """Whether all sides are equal everywhere, up to rounding error.

    Parameters
    ----------
    *sides, scale
        As for `at_most`.

    Returns
    -------
    bool

    Examples
    --------
    >>> agree(0.1 + 0.2, 0.3), agree([1, 1.000001], 1)
    (True, False)
    """
    return at_most(*sides, scale=scale) and at_most(*reversed(sides), scale=scale)


def printed(paper: Source, name: str, corrected: bool = False) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A printed table as numbers, for a claim about the numbers themselves.

    Parameters
    ----------
    paper : str or path
        As for `Study`.
    name : str
        The table's name.
    corrected : bool, optional
        Whether the errata are applied.

    Returns
    -------
    values, half_units : DataFrame
        Each cell, and half a unit of its last digit; NaN where nothing is printed. The labels are
        text, but the rows' are integers if all of them are digits.

    Examples
    --------
    >>> values, half_units = printed("sundt", "Table 4")
    >>> print(values.loc["variance", "exact"], half_units.loc["variance", "exact"])
    15.3003 5e-05
    """
    table = load(paper).table(name)
    cell = table.corrected if corrected else table.printed.__getitem__
    whole = all(row.isdecimal() for row in table.rows)
    index = pd.Index([int(row) if whole else row for row in table.rows], name=table.corner)

    def frame(read: Callable[[str], Decimal]) -> pd.DataFrame:
        found = {place: float(read(cell(place))) for place in table.printed}
        rows = [[found.get((row, c), np.nan) for c in table.columns] for row in table.rows]
        return pd.DataFrame(rows, index=index, columns=list(table.columns))

    return frame(numerals.value), frame(numerals.last_unit) / 2
