"""The record of how a file was read, for the user to check."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.files.cells import Column, Table
from riskrepro.files.numbers import MARK_NAMES, Numbers
from riskrepro.files.roles import Figures
from riskrepro.files.wording import counted, listed, printable


@dataclass(frozen=True)
class UsedColumn:
    """`scale` divides a probability or share, and multiplies an amount or count."""

    role: str
    header: str
    scale: float | None = None
    scale_from: str | None = None
    decimal: str | None = None

    def words(self) -> str:
        details = [f"decimal {self.decimal}"] if self.decimal == "comma" else []
        is_rate = self.role.split()[0] in ("q", "share")
        if self.scale_from and self.scale is None:
            details.append("scaled by each cell's sign")
        elif self.scale_from:
            scale = f"{'per' if is_rate else 'times'} {self.scale:,.15g}"
            details.append(f"{scale}, from {self.scale_from}")
        elif is_rate:
            details.append("per 1, as written")
        return printable(self.header) + (f" ({'; '.join(details)})" if details else "")


@dataclass(frozen=True)
class FileReading:
    """Its fields are part of the JSON that `riskrepro analyze` prints."""

    file: str
    format: str
    sheet: str | None
    encoding: str | None
    separator: str | None
    header_line: int | None
    title_rows: int
    empty_rows: int
    rows: int
    columns: tuple[UsedColumn, ...]
    ignored: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def noun(self) -> str:
        return "line" if self.separator else "row"

    def facts(self, label: str) -> list[tuple[str, str]]:
        """The reading as pairs of a heading and a line of text. `label` heads the first."""
        form = self.format
        if self.sheet is not None:
            form = f"workbook, sheet {printable(self.sheet)}"
        elif self.separator:
            form = f"{self.encoding} text, separated by {self.separator}"
        rows = f"{self.rows:,}"
        if self.header_line is not None:
            rows += f" under the header on {'line' if self.separator else 'row'} {self.header_line}"
        passed = [(self.title_rows, "title row"), (self.empty_rows, "empty row")]
        if skipped := [counted(number, noun) for number, noun in passed if number]:
            rows += f"; passed over {listed(skipped)}"
        facts = [(label, f"{self.file} ({form})"), ("  rows", rows)]
        facts += [(f"  {column.role}", column.words()) for column in self.columns]
        ignored = listed(map(printable, self.ignored), most=40)
        return [*facts, ("  ignored", ignored or "none")]


def describe(
    table: Table,
    figures: Mapping[str, Figures],
    numbers: Sequence[Numbers],
    *,
    keys: Sequence[Column],
    rows: int,
    empty_rows: int,
) -> FileReading:
    """`figures` by role and `numbers` are in the same order."""
    columns = [
        UsedColumn(role, of.column.name, of.scale, of.scale_from, MARK_NAMES.get(found.mark or ""))
        for (role, of), found in zip(figures.items(), numbers, strict=True)
    ]
    columns += [UsedColumn("key", column.name) for column in keys]
    used = {of.column.position for of in figures.values()} | {c.position for c in keys}
    notes = list(table.notes)
    if table.widths is not None and len(short := np.flatnonzero(table.widths < len(table.columns))):
        notes.append(f"Took the last cells, missing on {table.place(short)}, to be empty.")
    return FileReading(
        file=table.file,
        format=table.form["format"],
        sheet=table.form.get("sheet"),
        encoding=table.form.get("encoding"),
        separator=table.form.get("separator"),
        header_line=table.header_line,
        title_rows=len(table.titles),
        empty_rows=empty_rows,
        rows=rows,
        columns=tuple(columns),
        ignored=tuple(
            column.name or column.label
            for column in table.columns
            if column.position not in used and (column.name or column.filled().any())
        ),
        notes=tuple(notes),
    )
