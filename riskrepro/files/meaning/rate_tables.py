"""One rate table, read and checked: its rates, and the row for each combination of keys."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats.cells import Column, Rows
from riskrepro.files.meaning.choice import with_units
from riskrepro.files.meaning.expressions import as_name, parse
from riskrepro.files.meaning.keys import covered, groups_of, is_age, key_name, key_text, key_value
from riskrepro.files.meaning.rate_columns import Layout
from riskrepro.files.meaning.rate_doubts import doubts_of, falls_like_survivors
from riskrepro.files.meaning.roles import checked
from riskrepro.files.meaning.scales import Figures, figures_of
from riskrepro.files.meaning.scope import Scope
from riskrepro.files.options import Options
from riskrepro.files.tables.clutter import misshapen, tidy
from riskrepro.files.tables.faults import Fault, refuse
from riskrepro.files.tables.shapes import NO_VALUE, is_number
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import listed, option, quoted

Index = dict[tuple[str, ...], int]


@dataclass(frozen=True)
class RateTable:
    """`rates` are probabilities, NaN in a gap. `names` are those by which the keys are compared."""

    layout: Layout
    rates: list[Figures]
    names: list[str]
    index: Index
    empty_rows: int
    removed: list[tuple[str, int]]
    mentioned: set[int]

    @property
    def table(self) -> Table:
        return self.layout.table

    def rows_for(self, keys: Sequence[Column], size: int) -> Rows:
        """The row of the table for each policy's keys, or -1."""
        groups, codes = groups_of(keys, self.names, size)
        return np.array([self.index.get(group, -1) for group in groups], dtype=np.int64)[codes]


def read_rates(layout: Layout, options: Options) -> RateTable:
    table, empty = tidy(layout.table)
    if not len(table := with_units(table)):
        raise InputError(f"{table.name} has no rates under its header.")
    refuse(table, misshapen(table), flag="--rates-range")
    table, removed, mentioned = _filtered(table, layout.rates, options)
    scope = Scope(table, options)
    now = {column.position: column for column in scope.table.columns}
    rates = [now[column.position] for column in layout.rates]
    keys = [(ours, now[theirs.position]) for ours, theirs in layout.keys]
    numbers = [scope.read(column, rates) for column in rates]
    layout = Layout(scope.table, layout.kind, rates, keys)
    if options.rates_per is None and falls_like_survivors(layout, numbers):
        table = layout.table.warning(
            f"The numbers in {listed(c.label for c in rates)} fall with age, and were taken for "
            "survivors. If they are rates, give their scale with --rates-per."
        )
        layout = replace(layout, kind="lx", table=table)
    if layout.kind == "lx":
        figures = [Figures(found, found.values, found.faults) for found in numbers]
    else:
        figures = [figures_of(layout.table, found, "q", options.rates_per) for found in numbers]
        everywhere = np.ones(len(layout.table), dtype=bool)
        figures = [checked(of, "q", everywhere, of_policies=False) for of in figures]
    # A gap in the table is no fault until a policy falls into it.
    faults = [f.among(~of.column.where(NO_VALUE.fullmatch)) for of in figures for f in of.faults]
    refuse(layout.table, faults, flag="--rates-range")

    names = ["age" if is_age(theirs.name) else key_name(theirs.name) for _, theirs in keys]
    index = _index(layout, names)
    if layout.kind == "lx":
        figures = [_from_survivors(layout, of, names, index) for of in figures]
        layout = replace(layout, table=layout.table.noting("Took q to be 1 - l(x+1) / l(x)."))
    layout = replace(layout, table=layout.table.warning(*doubts_of(layout, figures, options)))
    return RateTable(layout, figures, names, index, empty, removed, mentioned)


def _filtered(
    table: Table, rates: Sequence[Column], options: Options
) -> tuple[Table, list[tuple[str, int]], set[int]]:
    """What `--rates-where` keeps, the rows removed by each condition, and the columns used."""
    scope = Scope(table, options)
    filtered = scope.filter([parse(text, "--rates-where") for text in options.rates_where])
    kept = filtered.kept.copy()
    for column in table.columns:  # A gap meets no condition on the rates.
        if column.position in scope.mentioned & {each.position for each in rates}:
            kept &= ~column.where(NO_VALUE.fullmatch)
    refuse(table, filtered.faults, kept, flag="--rates-range")
    if not kept.any():
        raise InputError(f"--rates-where leaves no rates in {table.name}.")
    removed = [(text, int(rows.sum())) for text, rows in filtered.removed]
    return scope.table.without(np.flatnonzero(~kept)), removed, scope.mentioned


def _index(layout: Layout, names: list[str]) -> Index:
    table, keys = layout.table, [theirs for _, theirs in layout.keys]
    groups, codes = groups_of(keys, names, len(table))
    index: Index = {}
    earlier = np.full(len(table), -1)
    for row, code in enumerate(codes.tolist()):
        if all(groups[code]):
            for key in itertools.product(*map(covered, groups[code], names)):
                if index.setdefault(key, row) != row:
                    earlier[row] = index[key]
        if len(index) > limits.RATES:
            raise InputError(f"{table.name} has more than the limit of {limits.RATES:,} rates.")

    def twice(row: int) -> str:
        which = f"{key_text(keys, row)}: " if keys else ""
        return f"{which}{table.place([earlier[row]])} has a rate for that too"

    no_key = np.array([not all(group) for group in groups])[codes]
    faults = [Fault(no_key, lambda row: f"{key_text(keys, row)}: a key is empty")]
    if (earlier >= 0).any():
        faults.append(Fault(earlier >= 0, twice, _on_repeats(layout, codes)))
    refuse(table, faults, flag="--rates-range")
    return index


def _on_repeats(layout: Layout, codes: Rows) -> str:
    """Advice that names the column which tells rows with the same keys apart, if there is one."""
    used = {column.position for column in (*layout.rates, *(theirs for _, theirs in layout.keys))}
    others = [c for c in layout.table.columns if c.name and c.position not in used]
    counts = {c.position: len(np.unique(c.distinct[1])) for c in others}
    for column in sorted(others, key=lambda c: (c is not layout.ages, counts[c.position])):
        texts, which = column.distinct
        is_measure = any(re.fullmatch(r"\d+[.,]\d+", text.strip()) for text in texts[:50])
        if is_measure or len(np.unique(codes * len(texts) + which)) == len(np.unique(codes)):
            continue
        pairing = option("--key", f"POLICY_HEADER={column.name}")
        if column is layout.ages:
            return f"The policies need an age: {pairing}, or --as-of YYYY-MM-DD for dates of birth."
        last = column.cell(len(column) - 1)
        value = last if is_number(last) and last.isdigit() else repr(last)
        keeping = option("--rates-where", f"{as_name(column.name)} == {value}")
        return (
            f"Column {column.label} tells them apart. Keep one of its values, as in {keeping}, or "
            f"pair it with a column of the policies: {pairing}."
        )
    return "Each key must be there once."


def _from_survivors(layout: Layout, lives: Figures, names: list[str], index: Index) -> Figures:
    """The last age has no rate, since nothing says how many outlive it."""
    keys, values = [theirs for _, theirs in layout.keys], lives.values
    at = next((i for i, key in enumerate(keys) if key is layout.ages or names[i] == "age"), 0)
    older = np.full(len(values), np.nan)
    for key, row in index.items():
        if keys and key_value(keys[at].cell(row), "age").isdigit():
            following = index.get((*key[:at], str(int(key[at]) + 1), *key[at + 1 :]))
            older[row] = np.nan if following is None else values[following]
    problem = (
        f"is negative, or below the next age's, so {quoted(lives.column.name)} is not survivors"
    )
    rising = Fault.of_cells(lives.column, (older > values) | (values < 0), problem)
    refuse(layout.table, [rising], flag="--rates-range")
    with np.errstate(all="ignore"):
        return replace(lives, values=(values - older) / values)
