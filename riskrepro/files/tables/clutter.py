"""Rows under a header that are not data. Each one that is dropped is reported."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskrepro.errors import InputError
from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import ERROR, Rows, header_names
from riskrepro.files.formats.delimited import unclosed_quote
from riskrepro.files.tables import shapes
from riskrepro.files.tables.faults import Fault
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Mask

_FOOTNOTES = 50
_REMARK = re.compile(
    r"(?i)\*|\(?\d[\d,.]* (rows?|records?)\b|(source|notes?|quelle)\s*:"
    r"|(generated|printed|exported|created|page|end of) "
)


def tidy(table: Table, skip: Sequence[tuple[int, int]] = ()) -> tuple[Table, int]:
    """Drop empty rows, remarks, repeated headers and the lines to `skip`; count the empty ones."""
    for line, text in table.unclosed:
        if line in table.lines:
            raise unclosed_quote(table.name, line, text)
    for first, last in skip:
        if not lines_within(table.lines, [(first, last)]).any():
            span = f"{first}" if first == last else f"{first}-{last}"
            raise InputError(f"--skip {span}: no row of {table.name} is on that {table.noun}.")
    skipped = np.flatnonzero(lines_within(table.lines, skip))
    spilt = _spilt(table)
    empty, lone = (rows[~spilt[rows]] for rows in shapes.sparse_rows(table.columns))
    remarks = np.setdiff1d(_remarks(table, empty, lone), skipped)
    headers = np.setdiff1d(_repeated_headers(table), skipped)
    if len(skipped):
        table = table.noting(f"Left out {table.place(skipped)}, as --skip says.")
    if len(headers):
        table = table.noting(f"Left out the header's repeat on {table.place(headers)}.")
    if len(apart := np.intersect1d(headers, empty + 1)) and table.area:
        first_part = replace(table.area, bottom=int(table.lines[apart[0]]) - 2)
        table = table.warning(
            f"The rows after the gap and the repeated header on {table.place(apart)} were taken "
            f"to go on with the same table. If they are another, the first is {first_part}."
        )
    if len(remarks):
        texts = [row_text(table, row) for row in remarks[:_FOOTNOTES]]
        table = replace(table, asides=(*texts, *table.asides)).noting(
            f"Left out the text on {table.place(remarks)}: {quoted(' / '.join(texts))}."
        )
    return table.without(np.concatenate([skipped, empty, remarks, headers])), len(empty)


def lines_within(lines: Rows, spans: Sequence[tuple[int, int]]) -> Mask:
    within = np.zeros(len(lines), dtype=bool)
    if spans:
        order = np.argsort(lines, kind="stable")
        for start, stop in np.searchsorted(lines[order], np.add(spans, [0, 1])):
            within[order[start:stop]] = True
    return within


def misshapen(table: Table) -> list[Fault]:
    """Rows of a text file whose cells cannot be trusted to stand under the right headers."""
    widths, width = table.widths, named_width(table)
    if widths is None:
        return []

    def describe(row: int) -> str:
        return f"starting {quoted(row_text(table, row))}: {widths[row]} cells under {width} headers"

    advice = "A cell that holds the separator, as 50,000 holds a comma, must be in double quotes."
    if table.form["separator"] == "space":  # An empty cell leaves no trace between spaces.
        return [Fault(widths != width, describe, "Save the table as CSV instead.")]
    return [Fault(_spilt(table), describe, advice)]


def named_width(table: Table) -> int:
    return max((column.position + 1 for column in table.columns if column.name), default=0)


def row_text(table: Table, row: int) -> str:
    return " ".join(filter(None, (column.cell(row) for column in table.columns)))


def _spilt(table: Table) -> Mask:
    """The rows with a cell past the last header, unless that is only a column with no name.

    It is, if the header has an empty cell for it and no number seems cut in two at a comma.
    """
    if not table.spill or table.widths is None:
        return np.zeros(len(table), dtype=bool)
    spilt = table.spill[0].filled()
    rows = np.flatnonzero(spilt & (table.widths == table.header_width))
    is_cut = np.zeros(len(rows), dtype=bool)
    if table.form["separator"] == "comma":
        named = [column for column in table.columns if column.position < table.spill[0].position]
        pieces = [column.take(rows).text for column in (*named, *table.spill)]
        for before, after in itertools.pairwise(pieces):
            is_cut |= _matches(before, r"\D*\d{1,3}$") & _matches(after, r"\d{3}(\.\d+)?\D*$")
            is_cut |= _matches(before, r"\s*0$") & _matches(after, r"\d+\D*$")
        is_cut |= _matches(pieces[-2], r"\s*\d+$") & _matches(pieces[-1], r"\d+\D*$")
    spilt[rows] = is_cut
    return spilt


def _matches(cells: pa.ChunkedArray, pattern: str) -> Mask:
    return arrow.to_numbers(pc.match_substring_regex(cells, f"^{pattern}"), bool)


def _remarks(table: Table, empty: Rows, lone: Rows) -> Rows:
    """Comment lines, rules, and text under the table that is set apart or reads as a footnote."""
    comments: Rows = lone[_matches(table.columns[0].take(lone).text, shapes.COMMENT)]
    is_sparse = np.zeros(len(table), dtype=bool)
    is_sparse[empty] = is_sparse[lone] = True
    if is_sparse.all():
        return comments
    last = int(np.flatnonzero(~is_sparse)[-1])
    after_total = any(shapes.TOTAL_LABEL.fullmatch(column.cell(last)) for column in table.columns)
    footnotes: list[int] = []
    for row in lone[lone > last][:_FOOTNOTES]:
        text = row_text(table, row)
        apart = (after_total or row > last + 1) and not ERROR.fullmatch(text)
        worded = re.search(r"[^\W\d]{2}", text) and (" " in text or not re.search(r"\d", text))
        if not (_REMARK.match(text) or row in comments or (apart and worded)):
            break
        footnotes.append(row)
    return np.union1d(comments, np.array(footnotes, dtype=np.int64))


def _repeated_headers(table: Table) -> Rows:
    rows = np.zeros(0, dtype=np.int64)
    if named := [column for column in table.columns if column.name]:
        same = pc.ends_with(named[0].text, named[0].name)
        rows = np.flatnonzero(arrow.to_numbers(same, bool))
    for column in named:
        texts, codes = column.take(rows).distinct
        rows = rows[np.array([text == column.name for text in header_names(texts)], bool)[codes]]
    return rows
