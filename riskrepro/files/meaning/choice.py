"""Which of the tables in a file is wanted. Where it could be several, the user is asked."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column, Grid
from riskrepro.files.meaning.headers import is_unit, split_scale
from riskrepro.files.tables.areas import area_of
from riskrepro.files.tables.blocks import find_tables
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import listed, option, quoted

# Says how well a table serves (0 if it lacks a needed column), and how many columns are known.
Judge = Callable[[Table], tuple[int, int]]


@dataclass(frozen=True)
class Candidate:
    table: Table
    serves: int
    known: int

    @property
    def rank(self) -> tuple[int, ...]:
        table, names = self.table, sum(bool(column.name) for column in self.table.columns)
        likeness = 2 if table.likeness == 1 and _has_units(table) else table.likeness
        if self.serves:
            return 1, likeness > 0, self.serves, not table.hidden, self.known, likeness
        # With too little known, the row right above the data gives the most helpful message.
        return 0, names > 1, bool(self.known), likeness, self.known, names


def candidates_in(
    grids: Sequence[Grid],
    judge: Judge,
    cells: str | None,
    flag: str,
    skip: Sequence[tuple[int, int]] = (),
) -> list[Candidate]:
    """The tables that do not overlap a better one, best first. `flag` is what gave `cells`."""
    area = None if cells is None else area_of(cells, flag)
    if area and grids[0].named:
        raise InputError(f"{grids[0].file} names its own columns, so leave out {flag}.")
    found = [Candidate(t, *judge(t)) for grid in grids for t in find_tables(grid, area, skip)]
    if not found:
        raise InputError(f"{grids[0].file} is empty{f' in {flag} {cells}' if area else ''}.")
    kept: list[Candidate] = []
    for candidate in sorted(found, key=lambda candidate: candidate.rank, reverse=True):
        table, area = candidate.table, candidate.table.area
        others = [c.table.area for c in kept if c.table.sheet == table.sheet and c.table.area]
        if area and (tops := [other.top for other in others if other.overlaps(area)]):
            # A table whose rows begin above a better header ends there.
            has_rows = min(tops) > area.top + 1 + (table.likeness < 2) and table.likeness
            if not (has_rows and candidate.known):
                continue
            table = replace(table, area=replace(area, bottom=min(tops) - 1))
        kept.append(replace(candidate, table=table))
    return kept


def rivals_of(candidates: Sequence[Candidate]) -> list[Table]:
    """The best table and those that serve as well, in the order of the file.

    A table of one row that has fewer known columns is taken for a summary.
    """
    best = candidates[0]
    rivals = [
        c.table
        for c in candidates[1:]
        if best.serves and c.rank[:4] == best.rank[:4]
        if c.known >= best.known or c.table.sheet != best.table.sheet or height(c.table) > 1
    ]
    sheets = [table.sheet for table in (best.table, *rivals)]
    return sorted([best.table, *rivals], key=lambda t: (sheets.index(t.sheet), *_corner(t)))


def undecided(rivals: Sequence[Table], prefix: str) -> InputError:
    """`prefix` starts the options for this file: "--" or "--rates-"."""
    first, sheets = rivals[0], list(dict.fromkeys(table.sheet or "" for table in rivals))
    if first.about:
        tables = "".join(
            f"\n  {t.sheet}: {quoted(t.about.description, 200)}" for t in rivals if t.about
        )
        return InputError(
            f"{first.file} holds several tables. Choose one, as in {prefix}sheet 1.{tables}"
        )
    if len(sheets) > 1:
        return InputError(
            f"{first.file} has the columns needed in sheets {listed(map(quoted, sheets))}. "
            f"Choose one, as in {option(f'{prefix}sheet', sheets[0])}."
        )
    return InputError(f"{described(rivals)}\nChoose one, as in {prefix}range {first.area}.")


def described(tables: Sequence[Table]) -> str:
    lines = [f"{tables[0].name} holds {len(tables):,} tables:"]
    for table in tables[:12]:
        groups = dict.fromkeys(quoted(column.group) for column in table.columns if column.group)
        headers = listed((column.label for column in table.columns if column.name), most=8)
        lines.append(
            f"  {table.area}, with {headers}" + f", under {listed(groups, 3)}" * bool(groups)
        )
    return "\n".join(lines)


def neighbours(chosen: Sequence[Table], candidates: Sequence[Candidate]) -> list[Candidate]:
    """The other tables on the sheet, beside the first chosen one or below it."""
    first = chosen[0]
    return [
        c
        for c in candidates
        if c.table.sheet == first.sheet and not any(c.table is table for table in chosen)
        if c.table.likeness
        and c.table.area
        and first.area
        and c.table.area.bottom >= first.area.top
    ]


def with_others_noted(chosen: Sequence[Table], candidates: Sequence[Candidate], flag: str) -> Table:
    """The first chosen table, with a word on those that were not read."""
    table = chosen[0]
    hidden = [c.table.sheet for c in candidates if c.serves and c.table.hidden > table.hidden]
    for sheet in dict.fromkeys(hidden):
        note = f"The hidden sheet {quoted(sheet or '')} has such columns too, and was not read."
        table = table.noting(note)
    areas = [c.table.area for c in neighbours(chosen, candidates) if c.table.area]
    below = [area for area in areas if table.area and area.shares_columns(table.area)]
    if beside := [area for area in areas if area not in below]:
        table = table.noting(f"Left out {listed(beside, 5)}, beside the table.")
    above = [c.table for c in candidates if _is_like_above(c.table, chosen)]
    if below := below + [other.area for other in above if other.area]:
        table = table.warning(
            f"Only {table.area} was read: another header starts {listed(below, 5)}. "
            f"{flag} says which cells to read."
        )
    return table


def with_units(table: Table) -> Table:
    """Move any scale from a row of units into the headers, where it is looked for."""

    def with_unit(column: Column) -> Column:
        unit = column.cell(0)
        has_scale = any(split_scale(unit, role)[1] for role in ("q", "amount"))
        return replace(column, name=f"{column.name} {unit}") if has_scale else column

    if not _has_units(table):
        return table
    table = replace(table, columns=tuple(map(with_unit, table.columns)))
    return table.noting(f"Took {table.place([0])} to give the columns' units.").without(
        np.arange(1)
    )


def _is_like_above(other: Table, chosen: Sequence[Table]) -> bool:
    """Whether a table that was not chosen stands above the first that was, with its headers."""
    first = chosen[0]
    shared = {c.name for c in other.columns} & {c.name for c in first.columns} - {""}
    is_above = other.sheet == first.sheet and _corner(other)[0] < _corner(first)[0]
    return is_above and len(shared) > 1 and other.likeness > 0


def _has_units(table: Table) -> bool:
    return len(table) > 0 and all(is_unit(column.cell(0)) for column in table.columns)


def height(table: Table) -> int:
    return table.area.bottom - table.area.top if table.area else len(table)


def _corner(table: Table) -> tuple[int, int]:
    return (table.area.top, table.area.left) if table.area else (0, 0)
