"""Refusing a table, with the first few cells at fault and what would settle them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.cells import Column, Table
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


def refuse(
    table: Table, faults: Iterable[Fault], among: Mask | None = None, *, skippable: bool = False
) -> None:
    """Raise InputError if any fault touches a row that `among` marks."""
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
    if more := sum(len(rows) for _, rows in found) - len(shown):
        lines.append(f"... and {more:,} more.")
    advice = [fault.advice for fault, _ in found if fault.advice]
    if skippable and not advice:
        numbers = ",".join(dict.fromkeys(str(table.lines[row]) for row, _ in shown))
        advice = [f"Correct the file, or leave rows out by number, as in --skip {numbers}."]
    if len(lines) == 1:
        lines = [f"{table.name}, {lines[0]}"]
    else:
        lines = [f"{table.name} cannot be used as it is:", *(f"  {line}" for line in lines)]
    raise InputError("\n".join([*lines, *dict.fromkeys(advice)]))
