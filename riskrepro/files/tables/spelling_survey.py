"""The spellings in a column, found once for each shape of cell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Column, Rows, encode
from riskrepro.files.tables.spelling import FULL_WIDTH, Spelling, spelling_of
from riskrepro.kernels.arrays import Mask


@dataclass(frozen=True)
class Survey:
    """How a column's cells are spelt: row i has `shapes[codes[i]]`."""

    column: Column
    shapes: list[str]
    spellings: list[Spelling]
    codes: Rows

    def where(self, test: Callable[[Spelling], object]) -> Mask:
        passed = np.array([bool(test(spelling)) for spelling in self.spellings], dtype=bool)
        return passed[self.codes] if passed.any() else np.zeros(len(self.codes), dtype=bool)

    def mark(self) -> str | None:
        """The decimal mark that most of the cells that leave no doubt have."""
        marks = sorted({spelling.only_mark for spelling in self.spellings} & {".", ","}, key=str)
        if len(marks) < 2:
            return marks[0] if marks else None
        points = self.where(lambda spelling: spelling.only_mark == ".").sum()
        return (
            "." if points >= self.where(lambda spelling: spelling.only_mark == ",").sum() else ","
        )


def survey_of(column: Column) -> Survey:
    if column.stored is not None and not np.isnan(column.stored).any():
        return Survey(column, [""], [spelling_of("")], np.zeros(len(column), dtype=np.int64))
    shapes, codes = encode(pa.chunked_array([*map(_shapes, column.text.chunks)], pa.string()))
    if any(shape.translate(FULL_WIDTH) != shape for shape in shapes if not shape.isascii()):
        cells, which = encode(column.text)
        narrow = arrow.from_texts([cell.translate(FULL_WIDTH) for cell in cells])
        narrow = narrow.take(arrow.from_numbers(which))
        return survey_of(replace(column, text=pa.chunked_array([narrow])))
    return Survey(column, shapes, [spelling_of(shape) for shape in shapes], codes)


def _shapes(cells: pa.Array) -> pa.Array:
    offsets, data = arrow.to_bytes(cells)
    digit = data - np.uint8(ord("0")) < 10
    follows_digit = np.concatenate([[False], digit])
    follows_digit[offsets] = False
    to_nine = digit & (follows_digit[:-1] | (data != ord("0")))
    return arrow.from_bytes(offsets, data + to_nine * (np.uint8(ord("9")) - data))
