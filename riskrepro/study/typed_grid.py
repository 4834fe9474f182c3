"""The `cells` of a table as someone types or pastes them: a line for each row."""

from __future__ import annotations

import csv
import re

from riskrepro.errors import InputError

_THOUSANDS = re.compile(r"(?<=\d),(?=\d{3}(?!\d))")
_HELD = "\ue000"  # stands in for a comma that parts no cells


def split(text: str) -> list[list[str]]:
    """The cells of each line. The first line, of column labels, shows what parts them.

    That is a tab, else a semicolon, else a comma. If its commas are followed by spaces, then the
    comma of 1,234 belongs to the number. So nothing is guessed from the numbers themselves.
    """
    lines = [line.strip(" ") for line in text.split("\n") if line.strip()]
    if len(lines) < 2:
        raise InputError("cells needs a line of column labels, and then a line for each row.")
    bare = re.sub(r'"[^"]*"', "_", _THOUSANDS.sub("", lines[0]))
    mark = next((mark for mark in "\t;" if mark in bare), ",")
    spaced = mark == "," and re.search(r",\s", bare) is not None
    grid = [_cells(_THOUSANDS.sub(_HELD, line) if spaced else line, mark) for line in lines]
    for cells in grid:
        if len(cells) != len(grid[0]):
            raise InputError(
                f"row {cells[0]!r} has {len(cells)} cells, but the line of column labels has "
                f"{len(grid[0])}: {' | '.join(cells)}. Put a comma and a space between cells, also "
                "around an empty one; write decimals with a point; and put a label that holds a "
                "comma or semicolon in double quotes."
            )
    return grid


def _cells(line: str, mark: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    return [cell.replace(_HELD, ",").strip() for cell in cells]
