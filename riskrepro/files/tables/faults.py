"""Refusing a table, with the first few cells at fault and what would settle them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.tables.areas import Area
from riskrepro.files.tables.shapes import starts_anew
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Mask

SHOWN = 5


@dataclass(frozen=True)
class Fault:
    """One thing wrong with some rows. `describe` says it of a row; `advice` is said once."""

    rows: Mask
    describe: Callable[[int], str]
    advice: str = ""

    @classmethod
    def of_cells(cls, column: Column, rows: Mask, problem: str, advice: str = "") -> Fault:
        def describe(row: int) -> str:
            cell = column.cell(row)
            return f"column {column.label}: {quoted(cell) if cell else 'the cell'} {problem}"

        return cls(rows, describe, advice)

    def among(self, rows: Mask) -> Fault:
        return replace(self, rows=self.rows & rows)


def touched(faults: Iterable[Fault], size: int) -> Mask:
    """The rows that have any fault."""
    rows = np.zeros(size, dtype=bool)
    for fault in faults:
        rows |= fault.rows
    return rows


def refuse(
    table: Table, faults: Iterable[Fault], among: Mask | None = None, *, flag: str = "--range"
) -> None:
    """Raise InputError if any fault touches a row that `among` marks.

    `flag` is the option that gives this table's range. Only the policies' rows can be skipped.
    """
    found = [
        (fault, rows)
        for fault in faults
        if len(rows := np.flatnonzero(fault.rows if among is None else fault.rows & among))
    ]
    if not found:
        return
    first = sorted((int(row), i) for i, (_, rows) in enumerate(found) for row in rows[:SHOWN])
    shown = first[:SHOWN]
    lines = [f"{table.place([row])}, {found[i][0].describe(row)}." for row, i in shown]
    lines = list(dict.fromkeys(lines))  # An expression may use one cell twice.
    if more := sum(len(rows) for _, rows in found) - len(shown):
        lines.append(f"... and {more:,} more.")
    advice = [fault.advice for fault, _ in found if fault.advice]
    if (above := _table_above(table, shown[0][0])) is not None:
        advice = [f"If another table starts there, the one above it is {flag} {above}."]
    elif flag == "--range" and not advice:
        numbers = ",".join(dict.fromkeys(str(table.lines[row]) for row, _ in shown))
        advice = [f"Correct the file, or leave rows out by number, as in --skip {numbers}."]
    if len(lines) == 1:
        lines = [f"{table.name}, {lines[0]}"]
    else:
        lines = [f"{table.name} cannot be used as it is:", *(f"  {line}" for line in lines)]
    raise InputError("\n".join([*lines, *dict.fromkeys(advice)]))


def _table_above(table: Table, row: int) -> Area | None:
    """What is above a faulty row, if that row, or the next, has the shape of a header."""
    rows = [[c.cell(i) for c in table.columns] for i in range(row, min(row + 3, len(table)))]
    if row and table.area and any(starts_anew(*pair) for pair in itertools.pairwise(rows)):
        return replace(table.area, bottom=int(table.lines[row - 1]))
    return None
