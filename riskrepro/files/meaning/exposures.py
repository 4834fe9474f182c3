"""From the policies' table to a q or a frequency, an amount and a count for each row."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column, Grid, Progress, Rows
from riskrepro.files.meaning.ages import add_ages
from riskrepro.files.meaning.book import Book, policy_roles
from riskrepro.files.meaning.choice import with_units
from riskrepro.files.meaning.doubts import doubts
from riskrepro.files.meaning.expressions import definition, parse
from riskrepro.files.meaning.lookup import RateSources, look_up
from riskrepro.files.meaning.policy_choice import policy_table
from riskrepro.files.meaning.roles import checked
from riskrepro.files.meaning.scales import Figures
from riskrepro.files.meaning.totals import total_rows
from riskrepro.files.options import FIGURES, Options
from riskrepro.files.tables.clutter import misshapen, tidy
from riskrepro.files.tables.faults import Fault, refuse
from riskrepro.files.tables.numbers import scaled
from riskrepro.files.wording import counted
from riskrepro.kernels.arrays import Floats


@dataclass(frozen=True)
class Exposures:
    """An entry for each of the table's `rows` that is a policy. `amount` has the share in it."""

    rows: Rows
    q: Floats
    amount: Floats
    count: Floats
    frequency: Floats | None

    def take(self, entries: Rows) -> Exposures:
        frequency = None if self.frequency is None else self.frequency[entries]
        arrays = (self.q[entries], self.amount[entries], self.count[entries])
        return Exposures(self.rows[entries], *arrays, frequency)


@dataclass(frozen=True)
class Policies:
    """The claims, and all that went into them. `removed` counts the rows for each filter."""

    claims: Exposures
    book: Book
    figures: dict[str, Figures]
    empty_rows: int
    removed: list[tuple[str, int]]


def read_policies(
    grids: Sequence[Grid], rates: RateSources | None, options: Options, progress: Progress
) -> Policies:
    definitions = [definition(text) for text in options.set]
    conditions = [parse(text, "--where") for text in options.where]
    named = policy_roles(options, rates is not None)
    table, empty = tidy(
        policy_table(grids, options, named, definitions + conditions), options.skipped
    )
    if not len(table := with_units(table)):
        raise InputError(f"{table.name} has no policies under its header.")
    progress(0.7)

    book = Book(table, options, None if rates is None else partial(look_up, rates))
    if options.as_of is not None:
        add_ages(book)
    for expression in definitions:
        book.define(expression)
    filtered = book.filter(conditions)
    kept, columns = filtered.kept, _role_columns(book)
    figures = {role: checked(book.figures(role, c), role, kept) for role, c in columns.items()}
    progress(0.9)
    q, frequency, faults = _chances(book, figures)
    values = {role: of.values for role, of in figures.items()}
    faults += [
        f for role, of in figures.items() if role not in ("q", "frequency") for f in of.faults
    ]

    chance = q if frequency is None else q + frequency
    totals, notes, warnings = total_rows(table, chance, values["amount"], values.get("count"))
    is_policy = np.ones(len(table), dtype=bool)
    is_policy[totals] = False
    kept = kept & is_policy
    refuse(table, misshapen(table), is_policy)
    refuse(table, filtered.faults + faults, kept)
    if not kept.any():
        raise InputError(f"{table.name} has a total but no policies under its header.")
    if frequency is not None and (q[kept] > 0).any():
        notes.append(f"Took {counted((frequency[kept] > 0).sum(), 'row')} to claim by frequency.")
    book.table = book.table.noting(*notes).warning(*warnings, *doubts(book, columns, kept))

    amount = scaled(values["amount"], values.get("share", 1.0))
    claims = Exposures(
        np.arange(len(table)), q, amount, values.get("count", np.ones(len(q))), frequency
    )
    claims = claims if kept.all() else claims.take(np.flatnonzero(kept))
    removed = [(text, int((rows & is_policy).sum())) for text, rows in filtered.removed]
    return Policies(claims, book, figures, empty, removed)


def _role_columns(book: Book) -> dict[str, Column]:
    columns = {role: column for role in FIGURES if (column := book.role_column(role))}
    if len({column.position for column in columns.values()}) < len(columns):
        raise InputError("--column gives one column two roles.")
    if book.options.years and {"q", "frequency"} & set(columns):
        raise InputError(
            "--years gives every row its frequency, so give no q or frequency with it."
        )
    for role, column in columns.items():
        is_blank = not column.is_computed and not column.cell(0) and not column.filled().any()
        if is_blank and len(column) > 1:
            advice = f"name another with --column {role}=HEADER"
            if role in ("count", "share"):
                advice = f"leave it unused with --column {role}="
            raise InputError(
                f"{book.table.where_header}: column {column.label} is empty in every "
                f"{book.table.noun}. Fill it in, or {advice}"
            )
    return columns


def _chances(book: Book, figures: dict[str, Figures]) -> tuple[Floats, Floats | None, list[Fault]]:
    """Each row's q and frequency. Where the frequency is above 0, q is not looked at, and is 0."""
    size, faults = len(book.table), list[Fault]()
    if book.options.years:
        return np.zeros(size), np.full(size, 1 / book.options.years), faults
    if "q" in figures:
        q, faults = figures["q"].values, figures["q"].faults
        if book.has_rates and book.lookup is None:
            raise InputError(
                '--set gives q without the rates. Use them, as in --set "q = 1.1 * q".'
            )
    elif lookup := book.looked_up():
        q, faults = lookup.q, lookup.faults
    else:
        return np.zeros(size), figures["frequency"].values, list(figures["frequency"].faults)
    if "frequency" not in figures:
        return q, None, list(faults)
    given = figures["frequency"]
    is_given = given.column.filled() | given.column.is_computed
    frequency = np.where(is_given, given.values, 0)
    faults = [f.among(frequency == 0) for f in faults] + [f.among(is_given) for f in given.faults]
    return np.where(frequency > 0, 0, q), frequency, faults
