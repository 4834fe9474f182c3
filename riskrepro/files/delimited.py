"""CSV and other separated text.

The file is read in blocks. Arrow takes those in which every line is one full row; any other
block goes through Python's `csv`, which copes with short rows and breaks inside quotes.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.csv

from riskrepro.errors import InputError
from riskrepro.files import arrow, limits
from riskrepro.files.cells import (
    Column,
    HeaderTest,
    Progress,
    Rows,
    Table,
    best_header,
    header_names,
    titles_of,
)
from riskrepro.files.decoding import to_utf8
from riskrepro.files.wording import quoted

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}
BLOCK_BYTES = 2**21
_HEAD_BYTES = 2**20
_SEP_LINE = re.compile(rb'"?sep=([ -~\t])"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class _Block:
    columns: list[pa.Array]
    lines: Rows
    widths: Rows
    next_line: int


def read_text(
    data: bytes,
    name: str,
    test: HeaderTest,
    *,
    separator: str | None,
    encoding: str | None,
    progress: Progress,
) -> Table:
    data, encoding = to_utf8(data, name, encoding)
    line_count = _count_lines(data)
    limits.check(name, "rows", line_count, limits.ROWS)
    start, line = 0, 1
    if declared := _SEP_LINE.match(data):
        separator, start, line = separator or declared[1].decode(), declared.end(), 2
    candidates = [_character(separator)] if separator else list(SEPARATORS.values())

    heads = {mark: _head(data, start, line, mark) for mark in candidates}
    ranked = {mark: best_header([row for row, _, _ in heads[mark]], test) for mark in candidates}
    if not separator:  # Spaces split any line, so they count only where nothing else does.
        (_, known, _), top = ranked[" "]
        if not known or re.search(r"[,;|]", "".join(heads[" "][top][0])):
            candidates.remove(" ")
    mark = max(candidates, key=lambda mark: ranked[mark][0][: 2 if mark == " " else 3])
    *above, (header, header_line, start) = heads[mark][: ranked[mark][1] + 1]
    if not any(header):
        raise InputError(f"{name} has no header in its first {limits.HEADER_LINES} lines.")
    while not header[-1]:
        header.pop()
    limits.check_shape(name, line_count, len(header))

    blocks = []
    line = data.count(b"\n", 0, start) + 1
    while start < len(data):
        end = data.find(b"\n", start + BLOCK_BYTES) + 1 or len(data)
        block = _regular_block(data[start:end], line, mark, len(header))
        if block is None:
            block, end = _irregular_block(data, start, end, line, mark, len(header), name)
        blocks.append(block)
        start, line = end, block.next_line
        progress(start / len(data))

    no_rows = np.zeros(0, dtype=np.int64)
    word = next((word for word, m in SEPARATORS.items() if m == mark), quoted(mark))
    return Table(
        name,
        tuple(
            Column(heading, i, pa.chunked_array([b.columns[i] for b in blocks], pa.string()))
            for i, heading in enumerate(header)
        ),
        lines=np.concatenate([no_rows, *(block.lines for block in blocks)]),
        form={"format": "text", "encoding": encoding, "separator": word},
        header_line=header_line,
        titles=titles_of(row for row, _, _ in above),
        widths=np.concatenate([no_rows, *(block.widths for block in blocks)]),
    )


def _count_lines(data: bytes) -> int:
    """Several times as fast as `bytes.count`."""
    view = np.frombuffer(data, np.uint8)
    starts = range(0, len(view), 2**18)
    return sum(int(np.count_nonzero(view[i : i + 2**18] == ord("\n"))) for i in starts)


def _character(separator: str) -> str:
    mark = SEPARATORS.get(separator.lower(), separator).replace("\\t", "\t")
    if len(mark) != 1 or not mark.isascii() or mark in '"\r\n\0':
        raise InputError(
            f"--separator {quoted(separator)} must be one character, or one of the words "
            f"{', '.join(SEPARATORS)}."
        )
    return mark


def _records(stream: io.BytesIO, mark: str) -> Iterator[list[str]]:
    """Rows from where `stream` stands. After each, it stands at the start of the next."""
    lines = (line.decode(errors="replace") for line in stream)
    if mark == " ":
        lines = (line.strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=mark, skipinitialspace=True)


def _head(data: bytes, start: int, line: int, mark: str) -> list[tuple[list[str], int, int]]:
    """The first rows, each with its line and the offset at which it ends."""
    head = data[: start + _HEAD_BYTES]
    stream = io.BytesIO(head)
    rows = []
    for _ in range(limits.HEADER_LINES):
        stream.seek(start)
        try:
            row = next(_records(stream, mark), [])
        except csv.Error:
            row = []
        end = stream.tell()
        if not _is_sound(head[start:end], row, mark):  # A title may hold a lone quote.
            end = head.find(b"\n", start) + 1 or len(head)
            row = head[start:end].decode(errors="replace").split(mark)
        rows.append((header_names(row[: limits.COLUMNS + 1]), line, end))
        start, line = end, line + head.count(b"\n", start, end)
        if start == len(head):
            break
    return rows


def _regular_block(block: bytes, line: int, mark: str, width: int) -> _Block | None:
    """Parse a block whose lines are rows of equal length with nothing past the header's end."""
    if mark == " " or (b'"' in block and f'{mark} "'.encode() in block):
        return None
    block = block if block.endswith(b"\n") else block + b"\n"
    first = block[: block.index(b"\n")]
    spare = min(
        len(first) - len(first.rstrip(mark.encode())), first.count(mark.encode()) + 1 - width
    )
    names = [str(i) for i in range(width + min(max(spare, 0), limits.COLUMNS))]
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
    if any(column.unique().to_pylist() != [""] for column in columns[width:]):
        return None
    return _Block(columns[:width], np.arange(line, line + rows), np.full(rows, width), line + rows)


def _irregular_block(
    data: bytes, start: int, end: int, line: int, mark: str, width: int, name: str
) -> tuple[_Block, int]:
    """Parse rows from `start` until one ends at or past `end`, and say where that was."""
    stream = io.BytesIO(data)
    stream.seek(start)
    records = _records(stream, mark)
    cells: list[str] = []
    lines, widths = [], []
    while start < end:
        try:
            row = next(records)
        except csv.Error:
            row = None
        record = data[start : stream.tell()]
        if row is None or not _is_sound(record, row, mark):
            text = record.partition(b"\n")[0][:500].decode(errors="replace")
            raise InputError(
                f"{name}, line {line}: a cell in {quoted(text)} does not end where it should. "
                "A quotation mark that is never closed hides the rows after it: remove or close it."
            )
        while len(row) > width and not row[-1].strip():
            row.pop()
        lines.append(line)
        widths.append(len(row))
        cells += row if len(row) == width else (row + [""] * width)[:width]
        start, line = start + len(record), line + record.count(b"\n")
    columns = [arrow.from_texts(cells[i::width]) for i in range(width)]
    return _Block(columns, np.array(lines), np.array(widths), line), start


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
