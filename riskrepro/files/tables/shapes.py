"""Whether cells are words or figures, and so whether a row has the shape of a header."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from riskrepro.files.formats.cells import ERROR, Column, Rows
from riskrepro.files.tables.spelling import FULL_WIDTH, spelling_of
from riskrepro.files.tables.spelling_survey import survey_of
from riskrepro.kernels.arrays import Mask

Row = Sequence[str]

NO_VALUE = re.compile(
    rf"(?i)[-–—.:?]*|n[/.]?a\.?|nan|null|none|nil|tb[acd]|unknown|missing|{ERROR.pattern}"
)
TOTAL_WORDS = (
    "(?:grand|sub)?[ -]?total(?:s|e|es|t)?|totaal|sum|summe|summa|suma|somme|somma|soma|razem"
    "|(?:gesamt|zwischen)summe|(?:ins)?gesamt(?:ergebnis)?|ergebnis|celkem|yhteensä|i alt"
    "|all|overall|итого|всего|合計|合计"
)
TOTAL_LABEL = re.compile(rf"(?i)\W*(?:{TOTAL_WORDS})(?: g[eé]n[eé]ral)?\W*")
COMMENT = r"\s*(#\s|//|```|[-=_+|]{3})"
_DATE_OR_BAND = re.compile(r"[<>]? ?[09][-–+:./T 09]*")


def is_figure(cell: str) -> bool:
    """Whether a cell is a number, a date in digits or a band of ages."""
    return 0 < len(cell) < 50 and _is_short_figure(cell)


def is_number(cell: str) -> bool:
    return len(cell) < 50 and bool(spelling_of(_shape(cell)).templates)


def is_word(cell: str) -> bool:
    return any(map(str.isalpha, cell)) and not is_figure(cell) and not NO_VALUE.fullmatch(cell)


def figures_in(column: Column) -> Mask:
    survey = survey_of(column)
    found = np.array([_is_figure(shape.strip()) for shape in survey.shapes], bool)[survey.codes]
    return found if column.stored is None else found | ~np.isnan(column.stored)


def counts_up(cells: Row) -> bool:
    """Whether cells are whole numbers, each one more than the last."""
    numbers = [int(cell) for cell in cells if re.fullmatch("[0-9]{1,18}", cell)]
    return len(numbers) == len(cells) > 1 and bool((np.diff(numbers) == 1).all())


def likeness(row: Row, below: Sequence[Row]) -> int | None:
    """How much a row looks like the header of the next rows, as `Table` has it; None if not at all.

    A header has words where the rows under it have figures. It may have figures of its own, such
    as years or durations, but few fractions.
    """
    words = [i for i, cell in enumerate(row) if is_word(cell)]
    figures = [i for i, cell in enumerate(row) if is_figure(cell)]
    fractions = sum(map(_is_fraction, (row[i] for i in figures)))
    if not words:
        return None
    for depth, under in enumerate(below[:3]):
        heads = sum(is_figure(under[i]) for i in words)
        if figures and words[0] < figures[0] and not fractions:
            heads += all(_is_fraction(under[i]) for i in figures)
        if heads >= max(fractions, 1):
            return 1 if depth else 2
    return None if figures else 0


def stands_out(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row is a header although one is above it, as where titles are "Year, 2026"."""
    filled = [cell for cell in row if cell]
    figures = [cell for cell in filled if is_figure(cell)]
    if len(figures) > 1 and counts_up(figures) and is_word(filled[0]):
        return likeness(row, below) == 2
    is_worded = 2 * len(figures) < len(filled) and not any(map(_is_fraction, figures))
    under = next((under for under in below[:3] if is_worded and any(map(is_figure, under))), ())
    heads = [
        is_word(cell) for cell, low in zip(row, under, strict=False) if cell and is_figure(low)
    ]
    return len(filled) > 1 and 2 * sum(heads) > len(heads)


def starts_anew(row: Row, under: Row) -> bool:
    """Whether a row among data can be nothing but the header of the row `under` it."""
    filled = [cell for cell in row if cell]
    others = [cell for cell in filled if not is_word(cell)]
    unnamed = [i for i, cell in enumerate(under) if is_figure(cell) and not row[i]]
    is_named = len(unnamed) < sum(map(bool, row)) and (not others or counts_up(others))
    return len(set(filled)) > 1 and is_named and likeness(row, [under]) == 2


def sparse_rows(columns: Sequence[Column]) -> tuple[Rows, Rows]:
    """The rows with no cell filled, and those with just one."""
    rows, filled = np.arange(len(columns[0])), np.zeros(len(columns[0]), dtype=np.int8)
    for column in columns:
        if len(rows):
            filled += (column if len(rows) == len(column) else column.take(rows)).filled()
            rows, filled = rows[filled < 2], filled[filled < 2]
    return rows[filled == 0], rows[filled == 1]


@lru_cache(maxsize=4096)
def _is_short_figure(cell: str) -> bool:
    return _is_figure(_shape(cell))


def _shape(cell: str) -> str:
    return re.sub("(?<=[0-9])0|[1-8]", "9", cell.translate(FULL_WIDTH))


@lru_cache(maxsize=4096)
def _is_figure(shape: str) -> bool:
    if "0" not in shape and "9" not in shape:
        return False
    return bool(_DATE_OR_BAND.fullmatch(shape) or spelling_of(shape).templates)


def _is_fraction(cell: str) -> bool:
    return is_figure(cell) and bool(re.fullmatch(r"\d*[.,]\d+\D*|.*\d[eE]-\d+|.*[%‰]", cell))
