"""A policy file as arrays of q, amount and count, with the record of how it was read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import headers
from riskrepro.files.cells import Column, Progress, Table
from riskrepro.files.clutter import misshapen, tidy
from riskrepro.files.faults import refuse
from riskrepro.files.numbers import read_numbers, scaled
from riskrepro.files.options import Options
from riskrepro.files.rates import look_up
from riskrepro.files.reading import FileReading, describe
from riskrepro.files.roles import figures_of
from riskrepro.files.table import Source, read_table
from riskrepro.files.totals import total_rows
from riskrepro.files.wording import listed, option, quoted
from riskrepro.kernels.arrays import Floats, Ints
from riskrepro.model.portfolio import Portfolio


@dataclass(frozen=True)
class Labels:
    """The text of one column: row i has `texts[codes[i]]`."""

    header: str
    texts: list[str]
    codes: Ints


@dataclass(frozen=True)
class PolicyRows:
    """An entry for each row that is a policy. `amount` already has the share in it."""

    q: Floats
    amount: Floats
    count: Floats
    policies: FileReading
    rates: FileReading | None
    lines: Ints
    frequency: Floats | None = None
    identifiers: Labels | None = None
    groups: Labels | None = None

    @property
    def rate_tables(self) -> tuple[FileReading, ...]:
        return (self.rates,) if self.rates else ()

    @property
    def warnings(self) -> list[str]:
        return list(self.policies.warnings)

    def portfolio(self, unit: float | None = None, rounding: str = "split") -> Portfolio:
        return Portfolio(self.q, self.amount, self.count, unit=unit, rounding=rounding)

    @property
    def notes(self) -> list[str]:
        """What was left out or decided on the user's behalf."""
        of_rates = [f"{self.rates.file}: {note}" for note in self.rates.notes] if self.rates else []
        return [*self.policies.notes, *of_rates]


def read_rows(
    source: Source,
    rates: Source | None,
    options: Options,
    progress: Progress = lambda share: None,
    *,
    identify: bool = False,
    by: str | None = None,
) -> PolicyRows:
    _check_sources(source, rates, options)
    roles = headers.ROLES if rates is None else headers.ROLES[1:]
    named = {role: header for role, header in options.columns.items() if role in roles}

    def test(row: Sequence[str]) -> tuple[bool, int]:
        found = {role for role in roles if headers.candidates(row, role, named)}
        complete = found >= {"q", "amount"} & set(roles) and sum(map(bool, row)) > 1
        return complete, len(found)

    table = read_table(
        source,
        test,
        sheet=options.sheet,
        separator=options.separator,
        encoding=options.encoding,
        progress=lambda share: progress(0.6 * share),
    )
    chosen = _choose(table, roles, named)
    table, empty = tidy(table, [n for a, b in options.skipped for n in range(a, b + 1)])
    if not len(table):
        raise InputError(f"{table.name} has no policies under its header.")
    progress(0.7)
    columns = {role: table.columns[i] for role, i in chosen.items()}
    _refuse_blank(table, columns)
    in_ones = (
        options.amounts_in in (None, 1)
        and not headers.split_scale(columns["amount"].name, "amount")[1]
    )
    numbers = read_numbers(
        table, list(columns.values()), options.decimal_mark, columns["amount"] if in_ones else None
    )
    figures = {
        role: figures_of(table, found, role, options.scale(role))
        for role, found in zip(columns, numbers, strict=True)
    }
    progress(0.9)
    values = {role: of.values for role, of in figures.items()}
    faults = [fault for of in figures.values() for fault in of.faults]
    lookup = None if rates is None else look_up(table, rates, options)
    if lookup:
        values["q"] = lookup.q
        faults.append(lookup.fault)

    totals, notes = total_rows(table, values["q"], values["amount"], values.get("count"))
    kept = np.ones(len(table), dtype=bool)
    kept[totals] = False
    refuse(table, misshapen(table), kept, skippable=True)
    refuse(table, faults, kept, skippable=True)
    if not kept.any():
        raise InputError(f"{table.name} has a total but no policies under its header.")
    values = {role: array[kept] if len(totals) else array for role, array in values.items()}

    keys = lookup.keys if lookup else []
    notes += [found.note for found in numbers if found.note]
    notes += _unused(table, [*columns.values(), *keys], {*columns, *named})
    reading = describe(
        table.noting(*notes),
        figures,
        numbers,
        keys=keys,
        rows=int(kept.sum()),
        empty_rows=empty,
    )
    progress(1.0)
    return PolicyRows(
        values["q"],
        scaled(values["amount"], values.get("share", 1.0)),
        values.get("count", np.ones(len(values["q"]))),
        reading,
        lookup.reading if lookup else None,
        table.lines[kept],
    )


def _check_sources(source: Source, rates: Source | None, options: Options) -> None:
    if rates is None and (options.keys or options.rates_sheet):
        raise InputError("--key and --rates-sheet are about a rate table: name one with --rates.")
    if isinstance(source, str) and isinstance(rates, str) and source == rates == "-":
        raise InputError("Standard input can hold the policies or the rates, not both.")


def _choose(table: Table, roles: Sequence[str], named: Mapping[str, str | None]) -> dict[str, int]:
    """The position of the column for each role that has one."""
    names = [column.name for column in table.columns]
    chosen, missing = {}, []
    for role in roles:
        if found := headers.candidates(names, role, named):
            chosen[role] = headers.one_of(table, found, role).position
        elif wanted := named.get(role):
            problem = f"there is no column {quoted(wanted)}"
            raise headers.no_such_column(table, problem, wanted=wanted)
        elif role in ("q", "amount"):
            missing.append(role)
    if missing:
        meanings = " or the ".join(headers.MEANINGS[role] for role in missing)
        advice = " ".join(f"--column {role}=HEADER" for role in missing)
        advice += ", or give a table to look q up in with --rates FILE" * ("q" in missing)
        problem = f"no column is known as the {meanings}"
        raise headers.no_such_column(table, problem, f"Say which it is with {advice}.")
    if len(set(chosen.values())) < len(chosen):
        raise InputError("--column gives one column two roles.")
    return chosen


def _refuse_blank(table: Table, columns: Mapping[str, Column]) -> None:
    for role, column in columns.items():
        if len(table) > 1 and not column.cell(0) and not column.filled().any():
            advice = f"name another with --column {role}=HEADER"
            if role in ("count", "share"):
                advice = f"leave it unused with --column {role}="
            raise InputError(
                f"{headers.where_header(table)}: column {column.label} is empty in every "
                f"{table.noun}. Fill it in, or {advice}"
            )


def _unused(table: Table, used: list[Column], settled: set[str]) -> list[str]:
    """Warnings about ignored columns that would change the answer if they mean what they say."""
    notes = []
    taken = {column.position for column in used}
    for column in (column for column in table.columns if column.position not in taken):
        words = set(headers.core_words(column.name, "count"))
        for role, hints in headers.HINTS.items():
            may_count = role == "count" and words in ({"n"}, {"num"}, {"number"})
            if role not in settled and (words & hints or may_count):
                naming = option("--column", f"{role}={column.name}")
                notes.append(
                    f"Column {column.label} is not used. If it is the {role}, add {naming}."
                )
        if "q" not in settled and headers.role_of(column.name) == "q":
            notes.append(f"Column {column.label} is not used: q comes from the rate table.")
        if words & {"currency", "ccy", "curr"}:
            found = sorted({cell.strip().upper() for cell in column.distinct()[0]} - {""})
            if len(found) > 1:
                currencies = listed(map(quoted, found), most=5)
                notes.append(f"Column {column.label} has {currencies}, but no amount is converted.")
    return notes
