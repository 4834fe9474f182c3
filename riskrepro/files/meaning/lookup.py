"""Looking up each policy's claim probability in one or more rate tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.formats.sources import Source
from riskrepro.files.meaning.keys import (
    groups_of,
    key_name,
    key_text,
    key_value,
    traits_of,
    without_traits,
)
from riskrepro.files.meaning.naming import called, the_column, told_apart
from riskrepro.files.meaning.rate_choice import rate_layouts
from riskrepro.files.meaning.rate_columns import Traits, key_column
from riskrepro.files.meaning.rate_tables import RateTable, read_rates
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.meaning.select import Places, age_places, select_places
from riskrepro.files.tables.faults import Fault, touched
from riskrepro.files.wording import listed, option, quoted
from riskrepro.kernels.arrays import Floats, Mask

RateSources: TypeAlias = "Source | Mapping[str, Source]"

_ADVICE = "Add the missing rates, correct the keys, or leave policies out with --skip or --where."


@dataclass(frozen=True)
class UsedRates:
    """`key` is the value that the file was given for, and `traits` whom each rate column is for."""

    rates: RateTable
    key: str | None
    traits: list[Traits]
    policies: Mask


@dataclass(frozen=True)
class Lookup:
    """Each policy's q, NaN where `faults` says why not. `keys` are the policies' columns."""

    q: Floats
    faults: list[Fault]
    keys: list[Column]
    tables: list[UsedRates]


def look_up(sources: RateSources, scope: Scope) -> Lookup:
    policies, options, size = scope.table, scope.options, len(scope.table)
    for header in options.keys:
        the_column(policies, header, "--key")
    files: Mapping[str | None, Source]
    files = dict(sources.items()) if isinstance(sources, Mapping) else {None: sources}
    q, served = np.full(size, np.nan), np.zeros(size, dtype=bool)
    keys: list[Column] = []
    choosers: list[Column] = []
    faults, tables = [], []
    for key, source in files.items():
        by, of_file = ([], np.ones(size, bool)) if key is None else _with_value(scope, key, files)
        if (of_file & served).any():
            raise InputError(f"--rates {key}= is for policies that another --rates is for too.")
        for layout, traits in rate_layouts(source, policies, options):
            rates = read_rates(layout, options)
            places = _places(rates, scope)
            columns, wanted = places.columns, np.zeros(size, dtype=bool)
            for i, each in enumerate(traits):
                named, rows = _with_traits(scope, each, rates.table.name)
                by, wanted = by + named, wanted | (rows & of_file)
                columns = np.where(rows, i, columns) if len(traits) > 1 else columns
            matrix = np.array([np.append(figures.values, np.nan) for figures in rates.rates])
            q = np.where(wanted, matrix[columns, places.rows], q)
            keys, choosers, served = keys + places.keys + by, choosers + by, served | wanted
            unread = [*places.faults, *(f for c in places.keys for f in scope.faults_of(c))]
            missing = _missing(
                rates, places, _once(by), wanted & np.isnan(q) & ~touched(unread, size)
            )
            faults += [*(fault.among(wanted) for fault in unread), missing]
            noted = replace(rates.layout, table=rates.table.noting(*filter(None, [places.note])))
            tables.append(UsedRates(replace(rates, layout=noted), key, traits, wanted))
    if options.select_by and not any(used.rates.layout.kind == "duration" for used in tables):
        raise InputError(
            f"{tables[0].rates.table.name} was not read as a select table, which has ages and a "
            "column for each duration from 0 or 1. Leave out --select-by, or --column q."
        )
    names = listed(dict.fromkeys(used.rates.table.name for used in tables))
    shown = _once(keys if len(tables) == 1 else choosers)
    faults.append(
        Fault(~served, lambda row: f"{key_text(shown, row)}: {names} has no rate for that", _ADVICE)
    )
    faults += [fault for column in _once(choosers) for fault in scope.faults_of(column)]
    return Lookup(q, [fault for fault in faults if fault.rows.any()], _once(keys), tables)


def _places(rates: RateTable, scope: Scope) -> Places:
    if rates.layout.kind in ("duration", "age"):
        return (select_places if rates.layout.kind == "duration" else age_places)(rates, scope)
    keys, size = [ours for ours, _ in rates.layout.keys], len(scope.table)
    return Places(rates.rows_for(keys, size), np.zeros(size, dtype=np.int64), keys, [])


def _missing(rates: RateTable, places: Places, by: list[Column], rows: Mask) -> Fault:
    table, advice = rates.table, _ADVICE

    def describe(row: int) -> str:
        where = "" if places.rows[row] < 0 else f" on its {table.place([places.rows[row]])}"
        return f"{key_text(_once(places.keys + by), row)}: {table.name} has no rate for that{where}"

    for i, (ours, _) in enumerate(rates.layout.keys if rows.any() and len(rates.names) > 1 else []):
        values = groups_of([ours], [rates.names[i]], len(ours))[0]
        if not {value for (value,) in values} & {key[i] for key in rates.index}:
            dropping = option("--key", f"{ours.name}=")
            advice = f"No value of column {ours.label} is in both. If it is no key: {dropping}"
    return Fault(rows, describe, advice)


def _with_traits(scope: Scope, traits: Traits, rates: str) -> tuple[list[Column], Mask]:
    """The policies that have these traits, and the columns that say so."""
    columns, rows = [], np.ones(len(scope.table), dtype=bool)
    for key, value in traits.items():
        found = key_column(scope.table, key, scope.options)
        if len(found) != 1:
            raise InputError(
                f"{rates} has rates by {key}, but {scope.table.name} has {len(found) or 'no'} "
                f"columns named {key}{' or gender' * (key == 'sex')}.\nName the column with --key "
                f"HEADER={key}, or give everyone the same rates with --column q=HEADER."
            )
        columns += found
        rows &= _holds(found[0], key, value)
    return columns, rows


def _with_value(
    scope: Scope, key: str, files: Mapping[str | None, Source]
) -> tuple[list[Column], Mask]:
    """The policies that the file given as KEY=FILE is for. KEY may be HEADER:VALUE."""
    table, (header, _, value) = scope.table, key.rpartition(":")
    if header and called(table.columns, header):
        column = the_column(table, header, "--rates")
        return [column], _holds(column, key_name(column.name), value)
    traits = [traits_of(str(other), is_header=True) for other in files]
    if all(
        each and not without_traits(str(other)) for each, other in zip(traits, files, strict=True)
    ):
        return _with_traits(scope, traits_of(key, is_header=True), "--rates")
    counts = [
        sum(_holds(column, key_name(column.name), str(other)).any() for other in files)
        for column in table.columns
    ]
    found = [c for c, count in zip(table.columns, counts, strict=True) if count == max(counts) > 0]
    if len(found) != 1:
        problem = f"columns {told_apart(found)} each have" if found else "no column has"
        raise InputError(
            f"{table.where_header}: {problem} values such as {quoted(key)}. Name the column "
            f"before each, as in {option('--rates', f'HEADER:{key}=FILE')}."
        )
    return found, _holds(found[0], key_name(found[0].name), key)


def _holds(column: Column, key: str, value: str) -> Mask:
    wanted = key_value(value, key)
    return column.where(lambda cell: key_value(cell, key) == wanted)


def _once(columns: list[Column]) -> list[Column]:
    return list({column.position: column for column in columns}.values())
