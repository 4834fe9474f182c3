"""Cells as they stand in a file: a grid of columns, each row knowing its line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskrepro.files.formats import arrow
from riskrepro.files.wording import listed, quoted
from riskrepro.kernels.arrays import Floats, Ints, Mask

Rows = Ints
# Hears what share of the reading is done.
Progress = Callable[[float], None]
# What a spreadsheet shows for a failed formula, and what stands here for one never computed.
ERROR = re.compile(r"#(?:N/A|[A-Z][A-Z/0_ ]+[!?]|NO SAVED VALUE)|Err:\d+")
# Columns that are in no file have positions from here on.
COMPUTED = 10**9


@dataclass(frozen=True)
class Column:
    """Cells as text. Where the file stores a number as such, `stored` has it and `text` is "".

    `position` counts from the file's first column. `group` is the label above the header.
    """

    name: str
    position: int
    text: pa.ChunkedArray
    stored: Floats | None = None
    group: str = ""

    @classmethod
    def of_values(cls, name: str, position: int, values: Sequence[Any]) -> Column:
        stored = np.array([v if _is_number(v) else math.nan for v in values], dtype=float)
        text = ["" if _is_number(v) else as_text(v) for v in values]
        return cls(name, position, pa.chunked_array([arrow.from_texts(text)]), stored)

    @classmethod
    def of_numbers(cls, name: str, position: int, values: Floats) -> Column:
        return cls(name, position, pa.chunked_array([arrow.blanks(len(values))]), values)

    def __len__(self) -> int:
        return len(self.text)

    def __bool__(self) -> bool:
        return True

    @property
    def label(self) -> str:
        return quoted(self.name) if self.name else f"#{self.position + 1}"

    @property
    def is_computed(self) -> bool:
        return self.position >= COMPUTED

    def cell(self, row: int) -> str:
        if self.stored is not None and not math.isnan(self.stored[row]):
            return as_text(float(self.stored[row]))
        return str(self.text[int(row)].as_py()).strip()

    def cells(self) -> list[str]:
        texts = self.text.to_pylist()
        numbers = [None] * len(texts) if self.stored is None else self.stored.tolist()
        return [text.strip() or as_text(x) for text, x in zip(texts, numbers, strict=True)]

    def take(self, rows: Rows) -> Column:
        """The cells at `rows`, which rise."""
        stored = None if self.stored is None else self.stored[rows]
        return replace(self, text=arrow.take(self.text, rows), stored=stored)

    def between(self, start: int, stop: int) -> Column:
        stored = None if self.stored is None else self.stored[start:stop]
        return replace(self, text=self.text[start:stop], stored=stored)

    def filled(self) -> Mask:
        filled: Mask = arrow.to_numbers(pc.binary_length(self.text), np.int32) > 0
        filled &= ~arrow.to_numbers(pc.utf8_is_space(self.text), bool)
        return filled if self.stored is None else filled | ~np.isnan(self.stored)

    @cached_property
    def distinct(self) -> tuple[list[str], Rows]:
        """The different cells as text, and each row's index among them. Some may be in no row."""
        if self.stored is None:
            return encode(self.text)
        values, which = encode(arrow.from_numbers(self.stored))
        numbers, typed = [as_text(value) for value in values], np.isnan(self.stored)
        if not typed.any():
            return numbers, which
        texts, codes = encode(self.text)
        return texts + numbers, np.where(typed, codes, which + len(texts))

    def where(self, test: Callable[[str], object]) -> Mask:
        """The rows whose cell passes a test, which is made once for each different cell."""
        texts, codes = self.distinct
        return np.array([bool(test(text.strip())) for text in texts], dtype=bool)[codes]


@dataclass(frozen=True)
class About:
    """What a standard table says of itself. Its grid has the ages, and then only rates.

    With `ultimate`, the last column is by attained age and follows the select period.
    """

    name: str
    description: str
    scale: int = 1
    survivors: bool = False
    select_by: str | None = None
    ultimate: bool = False


@dataclass(frozen=True)
class Grid:
    """One sheet of cells. `form` says how the file was taken apart, for the user to check.

    `named` says that the format itself names the columns, so that there is no header to find.
    For text, `widths` has the number of cells on each row, and `unclosed` the lines with a
    quotation mark that is never closed. `percent_lines` tells where a workbook shows a column's
    numbers as percentages, if it can.
    """

    file: str
    columns: tuple[Column, ...]
    lines: Rows
    form: Mapping[str, str]
    named: bool = False
    hidden: bool = False
    about: About | None = None
    widths: Rows | None = None
    unclosed: tuple[tuple[int, str], ...] = ()
    percent_lines: Callable[[int], set[int] | None] = lambda position: set()

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def sheet(self) -> str | None:
        return self.form.get("sheet")

    @property
    def name(self) -> str:
        return self.file if self.sheet is None else f"{self.file}, sheet {quoted(self.sheet)}"

    @property
    def noun(self) -> str:
        return "line" if self.form["format"] == "text" else "row"

    def place(self, rows: Iterable[int]) -> str:
        """Where rows are in the file: "line 3", or "rows 3 and 7"."""
        lines = self.lines[np.fromiter(rows, dtype=np.int64)]
        return f"{self.noun}{'s' if len(lines) > 1 else ''} {listed(lines, most=5)}"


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


def letters(position: int) -> str:
    """A column's name in a spreadsheet.

    >>> letters(0), letters(25), letters(26)
    ('A', 'Z', 'AA')
    """
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def _is_number(value: object) -> bool:
    return type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
