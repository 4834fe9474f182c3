"""CSV and other separated text.

The file is read in blocks. Arrow takes those in which every line is one full row; any other
block goes through Python's `csv`, which copes with short rows and breaks inside quotes.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Column, Grid, Progress, Rows
from riskrepro.files.formats.decoding import to_utf8
from riskrepro.files.formats.separators import SEPARATORS, best_separator, character_of, word_for
from riskrepro.files.wording import quoted

BLOCK_BYTES = 2**21
_HEAD_BYTES = 2**20
_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class _Block:
    """Its `columns` stop at the last one in use. The next block starts at `end`."""

    columns: list[pa.Array]
    lines: Rows
    widths: Rows
    end: int
    next_line: int


@dataclass(frozen=True)
class _Head:
    """The first rows. A title among them may hold a lone quote, so that is no fault yet."""

    rows: list[list[str]]
    lines: list[int]
    unclosed: list[tuple[int, str]]
    end: int


def read_text(
    data: bytes, name: str, *, separator: str | None, encoding: str | None, progress: Progress
) -> Grid:
    data, encoding = to_utf8(data, name, encoding)
    line_count = _count_lines(data)
    limits.check(name, "rows", line_count, limits.ROWS)
    csv.field_size_limit(max(csv.field_size_limit(), min(len(data), 2**31 - 1)))
    start, line = 0, 1
    if declared := _SEP_LINE.match(data):
        separator, start, line = separator or declared[1].decode(), declared.end(), 2
    marks = [character_of(separator)] if separator else SEPARATORS.values()
    heads = {mark: _head(data, start, line, mark) for mark in marks}
    mark = best_separator({mark: head.rows for mark, head in heads.items()})
    head = heads[mark]

    blocks = [_of_rows(head.rows, head.lines, head.end, name)]
    while (start := blocks[-1].end) < len(data):
        end, line = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data), blocks[-1].next_line
        block = _regular_block(data[start:end], end, line, mark)
        blocks.append(block or _irregular_block(data, start, end, line, mark, name))
        progress(blocks[-1].end / len(data))

    width = max(len(block.columns) for block in blocks)
    limits.check_shape(name, line_count, width)
    chunks = [b.columns + [arrow.blanks(len(b.lines))] * (width - len(b.columns)) for b in blocks]
    return Grid(
        name,
        tuple(Column("", i, pa.chunked_array([c[i] for c in chunks])) for i in range(width)),
        lines=np.concatenate([block.lines for block in blocks]),
        form={"format": "text", "encoding": encoding, "separator": word_for(mark)},
        widths=np.concatenate([block.widths for block in blocks]),
        unclosed=tuple(head.unclosed),
    )


def unclosed_quote(name: str, line: int, text: str) -> InputError:
    return InputError(
        f"{name}, line {line}: a cell in {quoted(text)} does not end where it should. "
        "A quotation mark that is never closed hides the rows after it: remove or close it."
    )


def _count_lines(data: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    view = np.frombuffer(data, np.uint8)
    starts = range(0, len(view), 2**18)
    return sum(int(np.count_nonzero(view[i : i + 2**18] == ord("\n"))) for i in starts)


def _records(stream: io.BytesIO, mark: str) -> Iterator[list[str]]:
    """Rows from where `stream` stands. After each, it stands at the start of the next."""
    lines = (line.decode(errors="replace") for line in stream)
    if mark == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=mark, skipinitialspace=True)


def _head(data: bytes, start: int, line: int, mark: str) -> _Head:
    head = data[: data.find(b"\n", start + 2 * _HEAD_BYTES) + 1 or len(data)]
    stream = io.BytesIO(head)
    rows: list[list[str]] = []
    lines, unclosed = [line], []
    while start < min(len(head), _HEAD_BYTES) and len(rows) < limits.HEADER_LINES:
        stream.seek(start)
        row, end = next(_records(stream, mark), []), stream.tell()
        if not _is_sound(head[start:end], row, mark):
            end = head.find(b"\n", start) + 1
            text = head[start:end].decode(errors="replace")
            row = text.rstrip("\n").split(mark)
            unclosed.append((lines[-1], text))
        rows.append(row[: limits.COLUMNS + 1])
        lines.append(lines[-1] + head.count(b"\n", start, end))
        start = end
    return _Head(rows, lines, unclosed, start)


def _regular_block(block: bytes, end: int, line: int, mark: str) -> _Block | None:
    """Parse a block whose lines are rows of equal length."""
    if mark == " " or (b'"' in block and f'{mark} "'.encode() in block):
        return None
    block = block if block.endswith(b"\n") else block + b"\n"
    width = len(next(_records(io.BytesIO(block[: block.index(b"\n")]), mark), []))
    if not 0 < width <= limits.COLUMNS:
        return None
    names = [str(i) for i in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**30),
            pyarrow.csv.ParseOptions(
                delimiter=mark, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()), check_utf8=False
            ),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    rows = table.num_rows
    if rows != _count_lines(block) or "\n" in columns[-1][-1].as_py():
        return None
    while columns and not len(arrow.to_bytes(columns[-1])[1]):
        columns.pop()
    return _Block(columns, np.arange(line, line + rows), np.full(rows, width), end, line + rows)


def _irregular_block(data: bytes, start: int, end: int, line: int, mark: str, name: str) -> _Block:
    """Parse rows from `start` until one ends at or past `end`."""
    stream = io.BytesIO(data)
    stream.seek(start)
    records = _records(stream, mark)
    rows, lines = [], [line]
    while start < end:
        row = next(records)
        record = data[start : stream.tell()]
        if not _is_sound(record, row, mark):
            raise unclosed_quote(name, line, record[:500].split(b"\n")[0].decode(errors="replace"))
        start, line = start + len(record), line + record.count(b"\n")
        rows.append(tuple(row))  # Unlike lists, these do not keep the garbage collector busy.
        lines.append(line)
    return _of_rows(rows, lines, start, name)


def _of_rows(rows: Sequence[Sequence[str]], lines: list[int], end: int, name: str) -> _Block:
    """`lines` has the line of each row, and then that of the next."""
    widths = np.fromiter(map(len, rows), np.int64, len(rows))
    limits.check_shape(name, len(rows), int(widths.max(initial=0)))
    columns = [
        [row[i] if i < len(row) else "" for row in rows] for i in range(widths.max(initial=0))
    ]
    while columns and not any(columns[-1]):
        columns.pop()
    arrays = [arrow.from_texts(column) for column in columns]
    return _Block(arrays, np.array(lines[:-1], dtype=np.int64), widths, end, lines[-1])


def _is_sound(record: bytes, row: list[str], mark: str) -> bool:
    """Whether a record that spans lines does so by proper quoting, not by a stray or ditto mark."""
    if record.find(b"\n") in (-1, len(record) - 1):
        return True
    text = record.decode(errors="replace")
    try:
        list(csv.reader([text], delimiter=mark, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return not any(
        "\n" in cell and cell[0] in (mark, "\n") and cell.count(mark) >= len(row) - 1
        for cell in row
    )
