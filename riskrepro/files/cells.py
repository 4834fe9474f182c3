"""A table as it stands in a file: named columns of cells, each row knowing its line."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskrepro.files import arrow
from riskrepro.files.wording import listed, quoted
from riskrepro.kernels.arrays import Floats, Ints, Mask

Rows = Ints

# Judges a row as a header: whether it has every column needed, and how many it has that are known.
HeaderTest = Callable[[Sequence[str]], tuple[bool, int]]
# Hears what share of the reading is done.
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Column:
    """Cells as text. Where the file stores a number as such, `stored` has it and `text` is ""."""

    name: str
    position: int
    text: pa.ChunkedArray
    stored: Floats | None = None

    @classmethod
    def of_values(cls, name: str, position: int, values: Sequence[Any]) -> Column:
        stored = np.array([v if _is_number(v) else math.nan for v in values], dtype=float)
        text = ["" if _is_number(v) else as_text(v) for v in values]
        return cls(name, position, pa.chunked_array([arrow.from_texts(text)]), stored)

    @property
    def label(self) -> str:
        return quoted(self.name) if self.name else f"#{self.position + 1}"

    def cell(self, row: int) -> str:
        if self.stored is not None and not math.isnan(self.stored[row]):
            return as_text(float(self.stored[row]))
        return str(self.text[int(row)].as_py()).strip()

    def take(self, rows: Rows) -> Column:
        """The cells at `rows`, which rise."""
        stored = None if self.stored is None else self.stored[rows]
        return Column(self.name, self.position, arrow.take(self.text, rows), stored)

    def filled(self) -> Mask:
        filled: Mask = arrow.to_numbers(pc.binary_length(self.text), np.int32) > 0
        filled &= ~arrow.to_numbers(pc.utf8_is_space(self.text), bool)
        return filled if self.stored is None else filled | ~np.isnan(self.stored)

    def distinct(self) -> tuple[list[str], Rows]:
        """The different cells as text, and each row's index among them."""
        texts, codes = encode(self.text)
        if self.stored is not None:
            values, which = encode(arrow.from_numbers(self.stored))
            codes = np.where(np.isnan(self.stored), codes, which + len(texts))
            texts += [as_text(value) for value in values]
        return texts, codes


@dataclass(frozen=True)
class Table:
    """The rows under a header. `form` says how the file was taken apart, for the user to check.

    `widths` is, for text files, how many cells each row had before it was fitted to the header.
    `percent_lines` tells where a workbook shows a column's numbers as percentages, if it can.
    """

    file: str
    columns: tuple[Column, ...]
    lines: Rows
    form: Mapping[str, str]
    header_line: int | None = None
    titles: tuple[str, ...] = ()
    footnotes: tuple[str, ...] = ()
    widths: Rows | None = None
    notes: tuple[str, ...] = ()
    percent_lines: Callable[[int], set[int] | None] = lambda position: set()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def name(self) -> str:
        sheet = self.form.get("sheet")
        return self.file if sheet is None else f"{self.file}, sheet {quoted(sheet)}"

    @property
    def noun(self) -> str:
        return "line" if self.form["format"] == "text" else "row"

    def place(self, rows: Iterable[int]) -> str:
        """Where rows are in the file: "line 3", or "rows 3 and 7"."""
        lines = self.lines[np.fromiter(rows, dtype=np.int64)]
        return f"{self.noun}{'s' if len(lines) > 1 else ''} {listed(lines, most=5)}"

    def without(self, rows: Rows) -> Table:
        if not len(rows):
            return self
        kept = np.delete(np.arange(len(self)), rows)
        return replace(
            self,
            columns=tuple(column.take(kept) for column in self.columns),
            lines=self.lines[kept],
            widths=None if self.widths is None else self.widths[kept],
        )

    def noting(self, *notes: str) -> Table:
        return replace(self, notes=(*self.notes, *notes))


def encode(cells: pa.Array | pa.ChunkedArray) -> tuple[list[Any], Rows]:
    """The different values of an array, and each entry's index among them."""
    if not len(cells):
        return [], np.zeros(0, dtype=np.int64)
    encoded = cells.dictionary_encode()
    chunks = getattr(encoded, "chunks", [encoded])  # They share one dictionary.
    codes = arrow.to_numbers(pa.chunked_array([chunk.indices for chunk in chunks]), np.int64)
    return chunks[-1].dictionary.to_pylist(), codes


def as_text(value: object) -> str:
    """A cell as a spreadsheet would show it: 35 rather than 35.0, and nothing for no value."""
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value).encode(errors="replace").decode()


def header_names(cells: Iterable[object]) -> list[str]:
    return [" ".join(as_text(cell).replace("\ufeff", "").split()) for cell in cells]


def titles_of(rows: Iterable[Sequence[str]]) -> tuple[str, ...]:
    """The rows above a header that are not empty, each as one text."""
    return tuple(filter(None, (" ".join(filter(None, row)) for row in rows)))


def best_header(rows: Sequence[Sequence[str]], test: HeaderTest) -> tuple[tuple[int, ...], int]:
    """The rank and index of the row most like a header: the first of the best."""

    def rank(row: Sequence[str]) -> tuple[int, ...]:
        complete, known = test(row)
        # With too little known, the fullest row gives the most helpful message.
        return complete, known, 0 if complete else sum(map(bool, row))

    ranks = [rank(row) for row in rows]
    return max(ranks), ranks.index(max(ranks))


def _is_number(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
