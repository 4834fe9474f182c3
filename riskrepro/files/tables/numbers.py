"""A column of cells as numbers, with the decimal mark decided by the column and then the file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Column
from riskrepro.files.options import MARKS
from riskrepro.files.tables.faults import Fault
from riskrepro.files.tables.spelling import DROP
from riskrepro.files.tables.spelling_survey import Survey, survey_of
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Floats

MARK_NAMES = {mark: word for word, mark in MARKS.items()}
_SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Numbers:
    """A column's values before any scale, NaN where `faults` says why there is none."""

    survey: Survey
    values: Floats
    mark: str | None
    faults: list[Fault]
    note: str = ""


def scaled(values: Floats, times: Floats | float = 1.0, per: Floats | float = 1.0) -> Floats:
    """values * times / per as decimal arithmetic gives it: 1.1 thousand is 1100 to the last bit."""
    if np.all(times == 1) and np.all(per == 1):
        return values
    with np.errstate(all="ignore"):
        return as_decimal(values * times / per)


def as_decimal(rough: Floats) -> Floats:
    """Move each value that is within a rounding error of a number of 15 digits onto it."""
    if (rough == np.rint(rough)).all():
        return rough
    with np.errstate(all="ignore"):
        digits = 14 - np.floor(np.log10(np.abs(rough)))
        power = 10.0 ** np.clip(digits, 0, 22)  # Up to 1e22 a power of ten is exact.
        short = np.rint(rough * power) / power
        return np.where(np.abs(short - rough) <= 4e-16 * np.abs(rough), short, rough)


def read_numbers(
    table: Table,
    column: Column,
    decimal: str | None,
    beside: Sequence[Column] = (),
    *,
    is_money: bool = False,
) -> Numbers:
    """`beside` are columns known to hold numbers. `is_money` is for unscaled sums of money."""
    survey = survey_of(column)
    column, mark = survey.column, survey.mark()
    faults, note = [], ""
    doubtful = survey.where(lambda spelling: spelling.ambiguous)
    if doubtful.any() and decimal:
        mark = decimal
    elif doubtful.any():
        row = int(doubtful.argmax())
        witnesses = _witnesses(survey, table, beside, is_money and not mark)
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
            Fault.of_cells(column, ~filled, "is empty"),
            Fault.of_cells(column, other, problem),
            Fault.of_cells(column, filled & ~other & ~np.isfinite(values), "is not a number"),
        ]
        values = np.where(np.isfinite(values), values, np.nan)
    if mark is None:
        values[doubtful] = np.nan
    return Numbers(survey, values, mark, faults, note)


def _witnesses(
    survey: Survey, table: Table, beside: Sequence[Column], is_money: bool
) -> dict[str, str]:
    """Each decimal mark that the rest of the file speaks for, with what speaks for it."""
    others = [column for column in beside if column.position != survey.column.position]
    found = {mark: f"column {c.label}" for c in others if (mark := survey_of(c).mark())}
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
