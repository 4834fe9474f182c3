"""The record of how a file was read, for the user to check."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.doubts import idle_definitions
from riskrepro.files.meaning.exposures import Policies
from riskrepro.files.meaning.lookup import UsedRates
from riskrepro.files.meaning.rate_doubts import age_basis, table_name
from riskrepro.files.meaning.scales import Figures
from riskrepro.files.tables.clutter import named_width
from riskrepro.files.tables.numbers import MARK_NAMES
from riskrepro.files.tables.table import Table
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
        is_rate = self.role.split()[0] in ("q", "share", "frequency")
        if self.scale_from and self.scale is None:
            details.append("scaled by each cell's sign")
        elif self.scale_from:
            scale = f"{'per' if is_rate else 'times'} {self.scale:,.15g}"
            details.append(f"{scale}, from {self.scale_from}")
        elif is_rate and self.scale:
            details.append("per 1, as written")
        return printable(self.header) + (f" ({'; '.join(details)})" if details else "")


@dataclass(frozen=True)
class Filter:
    expression: str
    removed: int


@dataclass(frozen=True)
class FileReading:
    """Its fields are part of the JSON that `riskrepro analyze` prints.

    `warnings` are those `notes` that may change the answer. `key` is the value of the policies that
    a rate file was given for.
    """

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
    warnings: tuple[str, ...]
    range: str | None
    filters: tuple[Filter, ...]
    expressions: tuple[str, ...] = ()
    table_name: str | None = None
    age_basis: str | None = None
    key: str | None = None

    @property
    def noun(self) -> str:
        return "line" if self.separator else "row"

    def facts(self, label: str) -> list[tuple[str, str]]:
        """The reading as pairs of a heading and a line of text. `label` heads the first."""
        form = self.format
        if self.separator:
            form = f"{self.encoding} text, separated by {self.separator}"
        if self.sheet is not None:
            form += f", {'sheet' if self.format == 'workbook' else 'table'} {self.sheet}"
        rows = f"{self.rows:,}"
        if self.header_line is not None:
            rows += f" under the header on {self.noun} {self.header_line}, in {self.range}"
        passed = [(self.title_rows, "title row"), (self.empty_rows, "empty row")]
        if skipped := [counted(number, noun) for number, noun in passed if number]:
            rows += f"; passed over {listed(skipped)}"
        basis = (
            self.age_basis and f"age {self.age_basis}{' birthday' * (self.age_basis != 'exact')}"
        )
        facts = [
            (label, f"{self.file} ({form})"),
            ("  for", self.key),
            ("  table", self.table_name),
            ("  basis", basis),
            ("  rows", rows),
            *(("  set", expression) for expression in self.expressions),
            *(
                ("  where", f"{f.expression} (removed {counted(f.removed, 'row')})")
                for f in self.filters
            ),
            *((f"  {column.role}", column.words()) for column in self.columns),
            ("  ignored", listed(self.ignored, most=40) or "none"),
        ]
        return [(heading, printable(text)) for heading, text in facts if text]


def of_policies(policies: Policies, others: Sequence[tuple[str, Column]]) -> FileReading:
    """`others` are further columns that were used, each with its role."""
    book = policies.book
    others = [*(("key", column) for column in (book.lookup.keys if book.lookup else [])), *others]
    final = {of.column.position for of in policies.figures.values()}
    taken = [(role, of) for role, of in book.scaled.items() if of.column.position not in final]
    figures = [
        *(pair for pair in taken if not pair[1].column.is_computed),
        *policies.figures.items(),
    ]
    columns = [_used(role, of) for role, of in figures]
    columns += [UsedColumn(role, column.name) for role, column in others]
    used = {of.column.position for _, of in figures} | {column.position for _, column in others}
    used |= book.mentioned
    table = replace(book.file, notes=book.table.notes, warnings=book.table.warnings)
    table = table.warning(*idle_definitions(book, used))
    reading = _reading(table, columns, used, policies.empty_rows, policies.removed)
    years = [f"frequency = 1 / {book.options.years:.15g}"] if book.options.years else []
    return replace(reading, rows=len(policies.claims.rows), expressions=(*book.formulas, *years))


def of_rates(used: UsedRates) -> FileReading:
    rates, layout = used.rates, used.rates.layout
    name = "lx" if layout.kind == "lx" else "q"
    habits = {"yes": "smoker", "no": "non-smoker"}
    columns = [
        _used(" ".join([name, *(habits.get(value, value) for value in traits.values())]), figures)
        for traits, figures in zip(used.traits, rates.rates, strict=False)
    ]
    if len(columns) < len(rates.rates):
        columns = [replace(columns[0], header=f"{layout.rates[0].name} to {layout.rates[-1].name}")]
    keys = {theirs.position: theirs for _, theirs in layout.keys}
    columns += [UsedColumn("key", column.name) for column in keys.values()]
    positions = {*keys, *(column.position for column in layout.rates), *rates.mentioned}
    reading = _reading(rates.table, columns, positions, rates.empty_rows, rates.removed)
    return replace(
        reading, table_name=table_name(rates.table), age_basis=age_basis(rates.table), key=used.key
    )


def _used(role: str, figures: Figures) -> UsedColumn:
    column, mark = figures.column, MARK_NAMES.get(figures.numbers.mark or "")
    scale = None if column.is_computed and not figures.scale_from else figures.scale
    return UsedColumn(role, column.name or column.label, scale, figures.scale_from, mark)


def _reading(
    table: Table,
    columns: Sequence[UsedColumn],
    used: Collection[int],
    empty_rows: int,
    removed: Sequence[tuple[str, int]],
) -> FileReading:
    if table.widths is not None and len(short := np.flatnonzero(table.widths < named_width(table))):
        table = table.noting(f"Took the last cells, missing on {table.place(short)}, to be empty.")
    every = {column.position: column for column in (*table.margin, *table.columns)}
    return FileReading(
        file=table.file,
        format=table.form["format"],
        sheet=table.sheet,
        encoding=table.form.get("encoding"),
        separator=table.form.get("separator"),
        header_line=table.header_line,
        title_rows=len(table.titles),
        empty_rows=empty_rows,
        rows=len(table),
        columns=tuple(columns),
        ignored=tuple(c.name or c.label for i, c in sorted(every.items()) if i not in used),
        notes=table.notes,
        warnings=table.warnings,
        range=str(table.area) if table.area else None,
        filters=tuple(Filter(*pair) for pair in removed),
    )
