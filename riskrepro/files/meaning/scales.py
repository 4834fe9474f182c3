"""A column's numbers in ones, from the scale in an option, the header or the cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.headers import plain, split_scale, title_with_scale
from riskrepro.files.options import SCALE_FLAGS
from riskrepro.files.tables.faults import Fault
from riskrepro.files.tables.numbers import Numbers, scaled
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Floats, Mask


@dataclass(frozen=True)
class Figures:
    """The values of one role, the rows in which they are faulty, and how they were scaled."""

    numbers: Numbers
    values: Floats
    faults: list[Fault]
    scale: float | None = 1  # None if the cells' signs differ.
    scale_from: str | None = None

    @property
    def column(self) -> Column:
        return self.numbers.survey.column


def figures_of(table: Table, numbers: Numbers, role: str, given: float | None) -> Figures:
    """Apply the scale: the user's `given` one, else the header's. A cell's own sign beats both."""
    role = "q" if role == "frequency" else role
    scale, source = _column_scale(table, numbers, role, given)
    if role in ("q", "share"):
        return _fractions(table, numbers, role, scale, source)
    return Figures(numbers, scaled(numbers.values, times=scale), numbers.faults, scale, source)


def _column_scale(
    table: Table, numbers: Numbers, role: str, given: float | None
) -> tuple[float, str | None]:
    column, flag = numbers.survey.column, SCALE_FLAGS.get(role)
    if given is not None:
        return given, flag
    if table.about and table.about.scale != 1:
        return table.about.scale, "the scaling factor"
    stated = split_scale(column.name, role)[1]
    signed = any(spelling.per for spelling in numbers.survey.spellings)
    where = f"{table.where_header}, column {column.label}"
    if len(stated) > 1 or (stated and role == "amount" and "per 1" in plain(column.name)):
        remedy = f"Give the scale as a number with {flag}" if flag else "Reword it"
        raise InputError(f"{where}: the header's scale is unclear. {remedy}.")
    if not stated:
        if not signed and (title := title_with_scale(table.titles + table.asides, role)):
            raise InputError(
                f"{where}: the text {quoted(title)} outside the table speaks of a scale, but this "
                f"header states none. Give it, as in {flag} 1000, or {flag} 1 if there is none."
            )
        return 1, None
    return stated.pop(), "the header"


def _shown_as_percent(
    table: Table, numbers: Numbers, role: str, scale: float, source: str | None
) -> Mask:
    """The stored numbers that need no scale, since a workbook keeps 45% as 0.45.

    Raises InputError where a header says % and the numbers may be fractions all the same.
    """
    column, flag = numbers.survey.column, SCALE_FLAGS[role]
    stored = np.full(len(table), np.nan) if column.stored is None else column.stored
    lines = table.percent_lines(column.position) if scale != 1 else set()
    shown = np.isin(table.lines, list(lines or ())) & ~np.isnan(stored)
    if role == "share":
        doubtful = np.where(shown | numbers.survey.where(lambda s: s.per), np.nan, numbers.values)
    else:
        doubtful = stored if lines is None and scale == 100 else np.zeros(0)
    # The last row may be a total, and so proves nothing.
    if source == "the header" and (doubtful > 0).any() and not (doubtful[:-1] > 1).any():
        row = int((doubtful > 0).argmax())
        if (value := doubtful[row]) <= 1:
            raise InputError(
                f"{table.name}, {table.place([row])}, column {column.label}: {value:.15g} could "
                f"be {value * 100 / scale:.15g}%, as the header has it, or a fraction that stands "
                f"for {value * 100:.15g}%.\nSay which: {flag} {scale:g} for the first, {flag} 1 "
                "for the second."
            )
    return shown


def _fractions(
    table: Table, numbers: Numbers, role: str, scale: float, source: str | None
) -> Figures:
    survey, flag = numbers.survey, SCALE_FLAGS[role]
    column = survey.column
    faults = list(numbers.faults)
    per: Floats | float = scale
    stated: float | None = scale
    shown = _shown_as_percent(table, numbers, role, scale, source)
    if shown.any() or any(spelling.per for spelling in survey.spellings):
        written = np.array([spelling.per for spelling in survey.spellings])[survey.codes]
        signs = np.where(shown, 100, written)
        per = np.where(shown, 1.0, np.where(written, written, scale))
        bare = (signs == 0) & (numbers.values > 0)
        if source is None:
            advice = f"Say what cells with no sign mean: {flag} 100 for per cent, or {flag} 1."
            typed = bare & survey.where(lambda s: s.templates)
            faults.append(Fault.of_cells(column, typed, "has no % or ‰, but others have", advice))
        elif source != flag:
            clash = (signs != 0) & (signs != scale)
            advice = f"With {flag} {scale:g} the header is passed over and each cell's sign holds."
            faults.append(Fault.of_cells(column, clash, "contradicts the header's scale", advice))
        if not (source and bare.any()):
            kinds = np.unique(signs[signs > 0]).tolist()
            stated, source = (kinds[0] if len(kinds) == 1 else None), "the cells"
    return Figures(numbers, scaled(numbers.values, per=per), faults, stated, source)
