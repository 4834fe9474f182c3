"""Rows under a header that are not data. Each one that is dropped is reported."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from riskrepro.errors import InputError
from riskrepro.files import arrow
from riskrepro.files.cells import Column, Rows, Table, header_names
from riskrepro.files.faults import Fault
from riskrepro.files.headers import is_unit, split_scale
from riskrepro.files.totals import TOTAL_LABEL
from riskrepro.files.wording import quoted

_FOOTNOTES = 50
_REMARK = re.compile(
    r"(?i)\*|\(?\d[\d,.]* (rows?|records?)\b|(source|notes?|quelle)\s*:"
    r"|(generated|printed|exported|created|page|end of) "
)


def tidy(table: Table, skip: Sequence[int] = ()) -> tuple[Table, int]:
    """Drop empty rows, remarks, repeated headers and the lines to `skip`; count the empty ones."""
    skipped = np.flatnonzero(np.isin(table.lines, skip)) if len(skip) else np.zeros(0, np.int64)
    if unknown := sorted(set(skip) - set(table.lines[skipped].tolist())):
        raise InputError(f"--skip {unknown[0]}: no row of {table.name} is on that {table.noun}.")
    empty, lone = _sparse_rows(table)
    remarks = np.setdiff1d(_remarks(table, empty, lone), skipped)
    headers = np.setdiff1d(_repeated_headers(table), skipped)
    units = np.setdiff1d(_units_row(table, empty), np.concatenate([skipped, remarks]))
    if len(units):
        table = replace(table, columns=tuple(_with_unit(c, units[0]) for c in table.columns))
        table = table.noting(f"Took {table.place(units)} to give the columns' units.")
    if len(skipped):
        table = table.noting(f"Left out {table.place(skipped)}, as --skip says.")
    if len(headers):
        table = table.noting(f"Left out the header's repeat on {table.place(headers)}.")
    if len(remarks):
        texts = [_text(table, row) for row in remarks[:_FOOTNOTES]]
        table = replace(table, footnotes=tuple(texts)).noting(
            f"Left out the text on {table.place(remarks)}: {quoted(' / '.join(texts))}."
        )
    return table.without(np.concatenate([skipped, empty, remarks, headers, units])), len(empty)


def misshapen(table: Table) -> list[Fault]:
    """Rows of a text file whose cells cannot be trusted to stand under the right headers."""
    widths, width = table.widths, len(table.columns)
    if widths is None:
        return []

    def describe(row: int) -> str:
        return f"starting {quoted(_text(table, row))}: {widths[row]} cells under {width} headers"

    advice = "A cell that holds the separator, as 50,000 holds a comma, must be in double quotes."
    faults = [Fault(widths > width, describe, advice)]
    if table.form["separator"] == "space":  # An empty cell leaves no trace between spaces.
        faults.append(Fault(widths < width, describe, "Save the table as CSV instead."))
    return faults


def _sparse_rows(table: Table) -> tuple[Rows, Rows]:
    """The rows with no cell filled, and those with just one."""
    rows, filled = np.arange(len(table)), np.zeros(len(table), dtype=np.int8)
    for column in table.columns:
        if len(rows):
            filled += (column if len(rows) == len(table) else column.take(rows)).filled()
            rows, filled = rows[filled < 2], filled[filled < 2]
    if table.widths is not None:  # What stood past the last header fills a row too.
        fitting = table.widths[rows] <= len(table.columns)
        rows, filled = rows[fitting], filled[fitting]
    return rows[filled == 0], rows[filled == 1]


def _remarks(table: Table, empty: Rows, lone: Rows) -> Rows:
    """Comment lines, rules, and text under the table that is set apart or reads as a footnote."""
    first = table.columns[0].take(lone).text
    comments: Rows = lone[
        arrow.to_numbers(pc.match_substring_regex(first, r"^\s*(#\s|//|```|[-=_+|]{3})"), bool)
    ]
    is_sparse = np.zeros(len(table), dtype=bool)
    is_sparse[empty] = is_sparse[lone] = True
    if is_sparse.all():
        return comments
    last = int(np.flatnonzero(~is_sparse)[-1])
    after_total = any(TOTAL_LABEL.fullmatch(column.cell(last)) for column in table.columns)
    footnotes: list[int] = []
    for row in lone[lone > last][:_FOOTNOTES]:
        text = _text(table, row)
        apart = after_total or row > last + 1
        worded = re.search(r"[^\W\d]{2}", text) and (" " in text or not re.search(r"\d", text))
        if not (_REMARK.match(text) or row in comments or (apart and worded)):
            break
        footnotes.append(row)
    return np.union1d(comments, np.array(footnotes, dtype=np.int64))


def _units_row(table: Table, empty: Rows) -> Rows:
    first = np.setdiff1d(np.arange(min(len(table), 3)), empty)[:1]
    return first[[all(is_unit(column.cell(row)) for column in table.columns) for row in first]]


def _with_unit(column: Column, row: int) -> Column:
    """Move a scale from the row of units into the header, where it is looked for."""
    unit = column.cell(row)
    has_scale = any(split_scale(unit, role)[1] for role in ("q", "amount"))
    return replace(column, name=f"{column.name} {unit}") if has_scale else column


def _repeated_headers(table: Table) -> Rows:
    rows = np.zeros(0, dtype=np.int64)
    if named := [column for column in table.columns if column.name]:
        same = pc.ends_with(named[0].text, named[0].name)
        rows = np.flatnonzero(arrow.to_numbers(same, bool))
    for column in named:
        texts, codes = column.take(rows).distinct()
        rows = rows[np.array([text == column.name for text in header_names(texts)], bool)[codes]]
    return rows


def _text(table: Table, row: int) -> str:
    return " ".join(filter(None, (column.cell(row) for column in table.columns)))
