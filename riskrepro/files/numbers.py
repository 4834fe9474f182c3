"""A column of cells as numbers, with the decimal mark decided by the column and then the file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from riskrepro.files import arrow
from riskrepro.files.cells import Column, Rows, Table, encode
from riskrepro.files.faults import Fault
from riskrepro.files.spelling import DROP, FULL_WIDTH, Spelling, spelling_of
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Floats, Mask

MARKS = {"point": ".", "comma": ","}
MARK_NAMES = {mark: word for word, mark in MARKS.items()}
_SAMPLE_ROWS = 1000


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
        marks = sorted(
            {spelling.only_mark for spelling in self.spellings} & set(MARK_NAMES), key=str
        )
        if len(marks) < 2:
            return marks[0] if marks else None
        points = self.where(lambda spelling: spelling.only_mark == ".").sum()
        return (
            "." if points >= self.where(lambda spelling: spelling.only_mark == ",").sum() else ","
        )


@dataclass(frozen=True)
class Numbers:
    """A column's values before any scale, NaN where `faults` says why there is none."""

    survey: Survey
    values: Floats
    mark: str | None
    faults: list[Fault]
    note: str = ""


def survey_of(column: Column) -> Survey:
    shapes, codes = encode(pa.chunked_array([*map(_shapes, column.text.chunks)], pa.string()))
    if any(shape.translate(FULL_WIDTH) != shape for shape in shapes if not shape.isascii()):
        cells, which = encode(column.text)
        narrow = arrow.from_texts([cell.translate(FULL_WIDTH) for cell in cells])
        narrow = narrow.take(arrow.from_numbers(which))
        return survey_of(replace(column, text=pa.chunked_array([narrow])))
    return Survey(column, shapes, [spelling_of(shape) for shape in shapes], codes)


def read_numbers(
    table: Table, columns: Sequence[Column], decimal: str | None, money: Column | None = None
) -> list[Numbers]:
    """Read columns of one table. `money` is one that holds unscaled amounts of money."""
    surveys = [survey_of(column) for column in columns]
    pairs = zip(columns, surveys, strict=True)
    return [_read(survey, table, surveys, decimal, column is money) for column, survey in pairs]


def scaled(values: Floats, times: Floats | float = 1.0, per: Floats | float = 1.0) -> Floats:
    """values * times / per as decimal arithmetic gives it: 1.1 thousand is 1100 to the last bit."""
    if np.all(times == 1) and np.all(per == 1):
        return values
    with np.errstate(all="ignore"):
        rough = values * times / per
        digits = 14 - np.floor(np.log10(np.abs(rough)))
        power = 10.0 ** np.clip(digits, 0, 22)  # Up to 1e22 a power of ten is exact.
        short = np.rint(rough * power) / power
        return np.where(np.abs(short - rough) <= 4e-16 * np.abs(rough), short, rough)


def _read(
    survey: Survey, table: Table, surveys: list[Survey], decimal: str | None, is_money: bool
) -> Numbers:
    column, mark = survey.column, survey.mark()
    faults, note = [], ""
    doubtful = survey.where(lambda spelling: spelling.ambiguous)
    if doubtful.any() and decimal:
        mark = decimal
    elif doubtful.any():
        row = int(doubtful.argmax())
        witnesses = _witnesses(survey, table, surveys, is_money and not mark)
        if mark is None and len(witnesses) != 1:
            advice = "Say which is the decimal mark: --decimal point or --decimal comma."
            faults.append(Fault(doubtful, lambda row: _both_readings(survey, row), advice))
        elif mark is None or set(witnesses) - {mark}:
            reason = "the rest of its column" if mark else next(iter(witnesses.values()))
            mark = mark or next(iter(witnesses))
            note = (
                f"In column {column.label}, {quoted(column.cell(row))} was read as "
                f"{_one(survey, row, mark):.15g}, going by {reason}. --decimal overrules this."
            )

    values = _convert(survey, mark or ".")
    if column.stored is not None:
        values = np.where(np.isnan(column.stored), values, column.stored)
    if not np.isfinite(values).all():
        filled = column.filled()
        other = survey.where(lambda spelling: spelling.only_mark not in (None, mark))
        problem = f"does not fit the column's decimal {MARK_NAMES[mark or '.']}"
        faults += [
            Fault.of_cells(column, ~filled, "is empty" + " or an error" * ("sheet" in table.form)),
            Fault.of_cells(column, other, problem),
            Fault.of_cells(column, filled & ~other & ~np.isfinite(values), "is not a number"),
        ]
        values = np.where(np.isfinite(values), values, np.nan)
    if mark is None:
        values[doubtful] = np.nan
    return Numbers(survey, values, mark, faults, note)


def _witnesses(survey: Survey, table: Table, used: list[Survey], is_money: bool) -> dict[str, str]:
    """Each decimal mark that the rest of the file speaks for, with what speaks for it."""
    found = {
        mark: f"column {s.column.label}" for s in used if s is not survey and (mark := s.mark())
    }
    if not found:
        sample = np.arange(min(len(table), _SAMPLE_ROWS))
        for column in table.columns:
            other = survey_of(column.take(sample))
            telling = any(s.unmistakable and s.only_mark for s in other.spellings)
            numeric = other.where(lambda spelling: spelling.templates) | ~other.column.filled()
            if (
                column.position != survey.column.position
                and telling
                and numeric.all()
                and (mark := other.mark())
            ):
                found[mark] = f"column {column.label}"
    for spelling in survey.spellings:
        if is_money and spelling.ambiguous and spelling.currency not in ("", "BHD", "KWD"):
            whole = next(mark for mark, form in spelling.templates.items() if b"." not in form)
            found.setdefault(whole, "its currency, which has no third decimal")
    return found


def _both_readings(survey: Survey, row: int) -> str:
    low, high = sorted(_one(survey, row, mark) for mark in MARK_NAMES)
    cell = quoted(survey.column.cell(row))
    return f"column {survey.column.label}: {cell} could be {low:.15g} or {high:.15g}"


def _one(survey: Survey, row: int, mark: str) -> float:
    return float(_convert(survey_of(survey.column.take(np.array([row]))), mark)[0])


def _convert(survey: Survey, mark: str) -> Floats:
    """Rewrite every cell by its shape's template, and let Arrow round the result correctly."""
    forms = [spelling.templates.get(mark) for spelling in survey.spellings]
    if not any(forms):
        return np.full(len(survey.codes), np.nan)
    shapes = [shape.encode() for shape in survey.shapes]
    if forms == shapes:
        return arrow.to_numbers(survey.column.text, np.float64)
    # What is no number is made a 0 for Arrow's sake, and a NaN afterwards.
    templates = [
        form or b"0".ljust(len(shape), DROP) for form, shape in zip(forms, shapes, strict=True)
    ]
    lengths = np.array([len(template.replace(DROP, b"")) for template in templates])
    by_shape = arrow.from_texts([template.decode() for template in templates])
    parts, start = [], 0
    for chunk in survey.column.text.chunks:
        codes = survey.codes[start : start + len(chunk)]
        start += len(chunk)
        offsets, data = arrow.to_bytes(chunk)
        if b"" in shapes:  # Its template has one byte, so the cell must have one too.
            data = np.insert(data, offsets[:-1][np.diff(offsets) == 0], 0)
        template = arrow.to_bytes(by_shape.take(arrow.from_numbers(codes)))[1]
        data = np.where(template == ord("9"), data, template)[template != ord(DROP)]
        plain = arrow.from_bytes(arrow.offsets_of(lengths[codes]), data)
        parts.append(arrow.to_numbers(plain, np.float64))
    values: Floats = np.concatenate(parts)
    values[survey.where(lambda spelling: mark not in spelling.templates)] = np.nan
    negative = survey.where(lambda spelling: spelling.negative)
    values[negative] = 0.0 - values[negative]
    return values


def _shapes(cells: pa.Array) -> pa.Array:
    offsets, data = arrow.to_bytes(cells)
    digit = data - np.uint8(ord("0")) < 10
    follows_digit = np.concatenate([[False], digit])
    follows_digit[offsets] = False
    to_nine = digit & (follows_digit[:-1] | (data != ord("0")))
    return arrow.from_bytes(offsets, data + to_nine * (np.uint8(ord("9")) - data))
