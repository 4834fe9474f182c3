"""`age` and `duration` on a given day, from dates of birth and of issue."""

from __future__ import annotations

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.naming import candidates, no_such_column, one_of, the_column
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.tables.dates import readings
from riskrepro.files.tables.faults import Fault
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Ints

# The months to add before whole years are counted.
_AHEAD = {"last": 0, "nearest": 6, "next": 12}
_OLDEST = 130


def add_ages(scope: Scope) -> None:
    """Add to `scope` whichever of the two its table has a date for."""
    options, table = scope.options, scope.table
    today = _day(str(options.as_of), options.date_order)
    when = f"{today // 10_000}-{today // 100 % 100:02}-{today % 100:02}"
    found = {}
    for role in ("birth", "issue"):
        if header := options.columns.get(role):
            found[role] = the_column(table, header, f"--column {role}")
        elif rivals := candidates(table.columns, role, options.columns):
            found[role] = one_of(table, rivals, role)
    if not found:
        advice = "Name one with --column birth=HEADER or --column issue=HEADER."
        raise no_such_column(table, "--as-of needs a date of birth or of issue", advice)
    for role, column in found.items():
        # A two-digit year of birth is past. One of issue may be a little ahead.
        dates, faults = scope.read_dates(column, today // 10_000 + 10 * (role == "issue"))
        months = _whole_months(dates, today)
        if role == "birth":
            name, what, ahead = (
                "age",
                f"age {options.age_basis} birthday",
                _AHEAD[options.age_basis],
            )
            too_old = (dates > 0) & (months > 12 * _OLDEST)
            faults.append(Fault.of_cells(column, months < 0, f"is after {when}"))
            faults.append(Fault.of_cells(column, too_old, f"is over {_OLDEST} years before {when}"))
        else:
            name, what, ahead = "duration", "whole years", 0
        years = np.where(dates > 0, (months + ahead) // 12, np.nan)
        scope.mentioned.add(column.position)
        formula = f"{name} = {what} on {when}, from {column.name or column.label}"
        scope.add(Column.of_numbers(name, 0, years), formula, [f for f in faults if f.rows.any()])


def _whole_months(dates: Ints, today: int) -> Ints:
    """In a month too short for a date's day, the month is complete on the first of the next."""
    months = 12 * (today // 10_000 - dates // 10_000) + today // 100 % 100 - dates // 100 % 100
    return months - (today % 100 < dates % 100)


def _day(text: str, order: str | None) -> int:
    pair = readings(text.strip(), 2068)
    found = set(pair) - {0}
    if len(found) == 2 and order:
        return pair[order == "month-first"]
    if len(found) != 1:
        problem = "could be two dates" if found else "is not a date"
        raise InputError(f"--as-of {quoted(text)} {problem}. Write it as in --as-of 2026-01-31.")
    return found.pop()
