"""Where a policy's rate is in a table with a column for each duration, or for each age."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column, Rows
from riskrepro.files.meaning.headers import plain
from riskrepro.files.meaning.keys import is_issue_age
from riskrepro.files.meaning.naming import candidates
from riskrepro.files.meaning.rate_columns import key_column
from riskrepro.files.meaning.rate_tables import RateTable
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.tables.faults import Fault
from riskrepro.kernels.arrays import Floats


@dataclass(frozen=True)
class Places:
    """Each policy's row and column among the rates, with -1 for a row that is not there.

    `keys` are the policies' columns that led there.
    """

    rows: Rows
    columns: Rows
    keys: list[Column]
    faults: list[Fault]
    note: str = ""


def select_places(rates: RateTable, scope: Scope) -> Places:
    """Age is attained, duration is in whole years, and the first column is for duration 0.

    The last column serves all later years, at the attained age.
    """
    layout, about = rates.layout, rates.table.about
    by, duration = _select_by(rates, scope), _duration_column(rates, scope)
    keys = [ours for ours, _ in layout.keys]
    at = next(i for i, (_, theirs) in enumerate(layout.keys) if theirs is layout.ages)
    (ages, faults), (years, more) = _whole(scope, keys[at]), _whole(scope, duration)
    if is_issue_age(keys[at].name):
        ages = ages + years
    last = len(layout.rates) - 1
    columns = np.minimum(np.nan_to_num(years), last).astype(np.int64)
    if by == "issue":
        is_ultimate = (columns == last) & bool(about and about.ultimate)
        ages = ages - np.where(is_ultimate, 0, columns)
    sought = [*keys[:at], Column.of_numbers("", 0, ages), *keys[at + 1 :]]
    rows = np.where(np.isnan(years), -1, rates.rows_for(sought, len(ages)))
    later = f"Column {layout.rates[-1].label} serves from duration {last} on."
    if about and not about.ultimate:  # The table says that it has only the select period.
        rows[years > last], later = -1, "It has no ultimate rates."
    note = f"A select table by {by} age. Column {layout.rates[0].label} is duration 0. {later}"
    return Places(rows, columns, [*keys, duration], faults + more, note)


def age_places(rates: RateTable, scope: Scope) -> Places:
    keys, found = (
        [ours for ours, _ in rates.layout.keys],
        key_column(scope.table, "age", scope.options),
    )
    if len(found) != 1:
        raise InputError(
            f"{rates.table.name} has a column for each age. Name the policies' ages with "
            "--key HEADER=age, or find them from dates of birth with --as-of YYYY-MM-DD."
        )
    ages, faults = _whole(scope, found[0])
    columns = np.nan_to_num(ages, nan=-1) - int("1" in rates.layout.rates[0].name)
    inside = (columns >= 0) & (columns < len(rates.rates))
    rows = np.where(inside, rates.rows_for(keys, len(ages)), -1)
    return Places(rows, np.where(inside, columns, 0).astype(np.int64), [*keys, *found], faults)


def _whole(scope: Scope, column: Column) -> tuple[Floats, list[Fault]]:
    found = scope.read(column)
    bad = (found.values < 0) | (found.values > np.floor(found.values))
    fault = Fault.of_cells(column, bad, "is not a whole number of years from 0 up")
    return np.where(bad, np.nan, found.values), [*found.faults, fault]


def _select_by(rates: RateTable, scope: Scope) -> str:
    table, given = rates.table, scope.options.select_by
    if table.about and table.about.select_by:
        if given not in (None, table.about.select_by):
            raise InputError(
                f"{table.name} says that its rows are {table.about.select_by} ages. "
                "Leave out --select-by."
            )
        return table.about.select_by
    ages = rates.layout.ages.name if rates.layout.ages else ""
    second = plain(rates.layout.rates[1].name).replace(" ", "")
    if given or is_issue_age(ages) or "[x]" in second:
        return given or "issue"
    if "attained" in plain(ages) or "[x-1]" in second:
        return "attained"
    raise InputError(
        f"{table.where_header}: there is a column for each duration, as in a select table. Say "
        "what its rows are: --select-by issue if a row follows one age at issue through the years, "
        "or --select-by attained if a row is for one attained age.\nFor the same column for all, "
        "name it with --column q=HEADER."
    )


def _duration_column(rates: RateTable, scope: Scope) -> Column:
    found = key_column(scope.table, "duration", scope.options)
    if len(found) == 1:
        return found[0]
    advice = (
        'Compute it, as in --set "duration = months // 12", or name it with --key HEADER=duration.'
    )
    if issued := candidates(scope.table.columns, "issue", scope.options.columns):
        advice = f"For durations from column {issued[0].label}, give the day: --as-of YYYY-MM-DD."
    raise InputError(
        f"{rates.table.name} is a select table, so each policy needs a duration in whole years.\n"
        f'{advice} If all are new, add --set "duration = 0".'
    )
