"""Rectangles of a grid, written as a spreadsheet writes them: A1:F26."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from functools import reduce

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import letters
from riskrepro.files.wording import quoted

_CORNER = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,11})?"


@dataclass(frozen=True)
class Area:
    """Lines count from 1 and columns from 0. All four edges belong to it."""

    top: int
    bottom: int
    left: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top}:{letters(self.right)}{self.bottom}"

    def shares_columns(self, other: Area) -> bool:
        return self.left <= other.right and other.left <= self.right

    def overlaps(self, other: Area) -> bool:
        return self.shares_columns(other) and self.top <= other.bottom and other.top <= self.bottom

    def joined(self, other: Area) -> Area:
        lines = min(self.top, other.top), max(self.bottom, other.bottom)
        return Area(*lines, min(self.left, other.left), max(self.right, other.right))


def area_of(text: str, flag: str) -> Area:
    """A corner with no number is at the top, or the bottom.

    >>> print(area_of("$b$2:aa7", "--range"))
    B2:AA7
    """
    if found := re.fullmatch(f"{_CORNER}:{_CORNER}", text.upper().replace(" ", "")):
        left, right = (reduce(lambda n, c: 26 * n + ord(c) - 64, found[i], 0) - 1 for i in (1, 3))
        area = Area(int(found[2] or 1), int(found[4] or sys.maxsize), left, right)
        if area.top <= area.bottom and left <= right:
            return area
    raise InputError(
        f"{flag} takes the top left and bottom right cells, as in {flag} A1:F26, or A1:F for all "
        f"the rows; not {quoted(text)}."
    )
