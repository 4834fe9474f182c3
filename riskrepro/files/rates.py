"""Looking up each policy's claim probability in a rate table."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import arrow
from riskrepro.files.cells import Column, Rows, Table, encode
from riskrepro.files.clutter import misshapen, tidy
from riskrepro.files.faults import Fault, refuse
from riskrepro.files.headers import no_such_column, one_of, positions, role_of
from riskrepro.files.keys import covered, is_rate, key_name, key_value, sex_of
from riskrepro.files.numbers import read_numbers
from riskrepro.files.options import Options
from riskrepro.files.reading import FileReading, describe
from riskrepro.files.roles import Figures, figures_of
from riskrepro.files.table import Source, read_table
from riskrepro.files.wording import listed, option, quoted
from riskrepro.kernels.arrays import Floats, Mask

_MOST_RATES = 5_000_000
_NO_RATE = ("", "-", "–", "—", ".", "n/a", "#n/a", "na", "nan", "null")


@dataclass(frozen=True)
class Lookup:
    """Each policy's q, NaN where `fault` says that it has none."""

    q: Floats
    fault: Fault
    keys: list[Column]
    reading: FileReading


def look_up(policies: Table, source: Source, options: Options) -> Lookup:
    for header in options.keys:
        if len(positions([column.name for column in policies.columns], header)) != 1:
            problem = f"--key needs exactly one column {quoted(header)}"
            raise no_such_column(policies, problem, wanted=header)

    def test(headers: Sequence[str]) -> tuple[bool, int]:
        keys, rates = _key_pairs(policies, headers, options), _rate_columns(headers, options)
        by_sex = any(sex_of(headers[i]) for i in rates)
        return bool(rates and (keys or by_sex)), len(keys) + len(rates)

    table = read_table(
        source,
        test,
        sheet=options.rates_sheet,
        sheet_flag="--rates-sheet",
        separator=options.separator,
        encoding=options.encoding,
    )
    pairs, rate_columns, sex = _layout(policies, table, options)
    table, empty = tidy(table)
    if not len(table):
        raise InputError(f"{table.name} has no rates under its header.")
    theirs = [table.columns[i] for _, i in pairs]
    numbers = read_numbers(table, [table.columns[i] for i in rate_columns], options.decimal_mark)
    rates = [figures_of(table, found, "q", options.rates_per) for found in numbers]
    # A gap in the table is no fault until a policy falls into it.
    faults = [
        Fault(fault.rows & ~gaps, fault.describe, fault.advice)
        for rate, gaps in zip(rates, map(_gaps, rates), strict=True)
        for fault in rate.faults
    ]
    refuse(table, [*misshapen(table), *faults])

    names = [key_name(column.name) for column in theirs]
    index = _index(table, theirs, [rate.column for rate in rates])
    by_sex = {sex_of(rate.column.name) if sex else None: rate.values for rate in rates}
    ours = [column for column, _ in pairs] + ([sex] if sex else [])
    groups, codes = _groups(ours, [*names, "sex"], len(policies))
    q = np.full(len(groups), np.nan)
    for i, group in enumerate(groups):
        row, values = index.get(group[: len(names)]), by_sex.get(group[-1] if sex else None)
        if row is not None and values is not None:
            q[i] = values[row]

    def missing(row: int) -> str:
        found = index.get(groups[codes[row]][: len(names)])
        where = "" if found is None else f" on its {table.place([found])}"
        return f"{_key_text(ours, row)}: {table.name} has no rate for that{where}"

    reading = describe(
        table.noting(*(found.note for found in numbers if found.note)),
        {(f"q {sex_of(rate.column.name)}" if sex else "q"): rate for rate in rates},
        numbers,
        keys=theirs,
        rows=len(table),
        empty_rows=empty,
    )
    advice = "Add the missing rates, correct the keys, or leave policies out with --skip."
    for i, column in enumerate(ours[: len(names)] if len(names) > 1 else []):
        if not {group[i] for group in groups} & {key[i] for key in index}:
            dropping = option("--key", f"{column.name}=")
            advice += f"\nNo value of column {column.label} is in both. If it is no key: {dropping}"
    return Lookup(q[codes], Fault(np.isnan(q)[codes], missing, advice), ours, reading)


def _gaps(rate: Figures) -> Mask:
    cells, codes = rate.column.distinct()
    return np.array([cell.strip().lower() in _NO_RATE for cell in cells])[codes]


def _key_pairs(
    policies: Table, headers: Sequence[str], options: Options
) -> list[tuple[Column, int]]:
    """Each key as a column of the policies and the position of its match among `headers`."""
    ours = [column.name for column in policies.columns]
    named = {positions(ours, mine)[0]: theirs for mine, theirs in options.keys.items()}
    pairs = [
        (policies.columns[mine], i)
        for mine, theirs in named.items()
        for i in (positions(headers, theirs) if theirs else [])
    ]
    taken = {i for _, i in pairs} | set(_rate_columns(headers, options))
    free: dict[str, list[Column]] = {}
    for column in policies.columns:
        if column.position not in named and not role_of(column.name):
            free.setdefault(key_name(column.name), []).append(column)
    return pairs + [
        (column, i)
        for i, name in enumerate(map(key_name, headers))
        if name and i not in taken and not name.startswith("unnamed")
        for column in free.get(name, [])
    ]


def _rate_columns(headers: Sequence[str], options: Options) -> list[int]:
    if named := options.columns.get("q"):
        return positions(headers, named)
    return [i for i, header in enumerate(headers) if is_rate(header) or sex_of(header)]


def _layout(
    policies: Table, table: Table, options: Options
) -> tuple[list[tuple[Column, int]], list[int], Column | None]:
    """The keys, the rate columns, and the policies' sex if there is a rate column for each."""
    headers = [column.name for column in table.columns]
    pairs, rates = _key_pairs(policies, headers, options), _rate_columns(headers, options)
    sexes = [sex_of(headers[i]) for i in rates]
    by_sex = bool(rates) and all(sexes) and len(set(sexes)) == len(sexes)
    by_sex &= "q" not in options.columns
    for wanted in [options.columns.get("q"), *options.keys.values()]:
        if wanted and not positions(headers, wanted) and not (by_sex and key_name(wanted) == "sex"):
            raise no_such_column(table, f"there is no column {quoted(wanted)}", wanted=wanted)
    key_advice = (
        f"{policies.name} has {listed(c.label for c in policies.columns if c.name)}. "
        "Pair a column of each, as in --key POLICY_HEADER=RATE_HEADER."
    )
    if not rates:
        advice = "Name it, as in --column q=HEADER." + ("" if pairs else f"\n{key_advice}")
        raise no_such_column(table, "no column is known as the claim probability", advice)
    if not by_sex:
        one_of(table, rates, "q")
    if not pairs and not (by_sex and len(headers) == len(rates)):
        raise no_such_column(table, "no column is also in the policy file", key_advice)
    return pairs, rates, _sex_column(policies, table, options) if by_sex else None


def _sex_column(policies: Table, table: Table, options: Options) -> Column:
    ours = [column.name for column in policies.columns]
    named = {positions(ours, mine)[0]: key_name(to or "") for mine, to in options.keys.items()}
    found = [i for i in named if named[i] == "sex"]
    found = found or [i for i, name in enumerate(ours) if key_name(name) == "sex"]
    if len(found) != 1:
        raise InputError(
            f"{table.name} has rates by sex, but {policies.name} has {len(found) or 'no'} columns "
            "named sex or gender.\nName the column with --key HEADER=sex, or give everyone the "
            "same rates with --column q=HEADER."
        )
    return policies.columns[found[0]]


def _index(table: Table, keys: list[Column], rates: list[Column]) -> dict[tuple[str, ...], int]:
    """The row of the rate table for each combination of keys."""
    names = [key_name(column.name) for column in keys]
    groups, codes = _groups(keys, names, len(table))
    index: dict[tuple[str, ...], int] = {}
    earlier = np.full(len(table), -1)
    for row, code in enumerate(codes.tolist()):
        if all(groups[code]):
            for key in itertools.product(*map(covered, groups[code], names)):
                if index.setdefault(key, row) != row:
                    earlier[row] = index[key]
        if len(index) > _MOST_RATES:
            raise InputError(f"{table.name} has more than the limit of {_MOST_RATES:,} rates.")

    def twice(row: int) -> str:
        return f"{_key_text(keys, row)}: {table.place([earlier[row]])} has a rate for that too"

    used = {column.position for column in (*keys, *rates)}
    advice = "Each key must be there once."
    if others := [c for c in table.columns if c.name and c.position not in used]:
        pairing = option("--key", f"POLICY_HEADER={others[0].name}")
        advice += f" If column {others[0].label} tells them apart, pair it: {pairing}."
    no_key = np.array([not all(group) for group in groups])[codes]
    gap = Fault(no_key, lambda row: f"{_key_text(keys, row)}: a key is empty")
    refuse(table, [Fault(earlier >= 0, twice, advice), gap])
    return index


def _groups(
    columns: list[Column], names: list[str], rows: int
) -> tuple[list[tuple[str, ...]], Rows]:
    """The combinations of key values that occur, and each row's index among them."""
    groups: list[tuple[str, ...]] = [()]
    codes = np.zeros(rows, dtype=np.int64)
    for column, name in zip(columns, names, strict=False):
        cells, which = column.distinct()
        values = [key_value(cell, name) for cell in cells]
        pairs, codes = encode(arrow.from_numbers(codes * len(values) + which))
        groups = [(*groups[pair // len(values)], values[pair % len(values)]) for pair in pairs]
    return groups, codes


def _key_text(keys: list[Column], row: int) -> str:
    cells = [f"{column.label} = {quoted(column.cell(row))}" for column in keys]
    return f"column{'s' * (len(cells) > 1)} {', '.join(cells)}"
