"""The table of a file that holds the policies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Grid
from riskrepro.files.meaning import choice
from riskrepro.files.meaning.expressions import Expression
from riskrepro.files.meaning.headers import role_of, squeezed, words_of
from riskrepro.files.meaning.naming import MEANINGS, called, candidates, naming, no_such_column
from riskrepro.files.options import FIGURES, Options
from riskrepro.files.tables.shapes import is_figure
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import option, quoted

EVENT_RATES = {"rate", "frequency", "freq", "lambda", "intensity"}


def policy_table(
    grids: Sequence[Grid],
    options: Options,
    named: Mapping[str, str | None],
    expressions: Sequence[Expression],
) -> Table:
    """`named` has the headers that the user gave to roles, and None for q if it is not needed."""
    computed = {squeezed(e.target) for e in expressions} | {role_of(e.target) for e in expressions}
    given = {role for role, header in named.items() if header}
    computed |= {role for role in given if squeezed(named[role] or "") in computed}
    has_chance = "frequency" in given | computed or named.get("q", "") is None
    roles = ("amount",) if has_chance else ("q", "amount")
    needed = [role for role in roles if role not in computed]
    mentioned = {name for expression in expressions for name in expression.names}

    def judge(table: Table) -> tuple[int, int]:
        found = {role for role in FIGURES if candidates(table.columns, role, named)}
        known = len(found) + sum(bool(called(table.columns, name)) for name in mentioned)
        is_wide = sum(bool(column.name) for column in table.columns) > 1 or options.years
        return int(bool(found >= set(needed) and is_wide and (known or not mentioned))), known

    found = choice.candidates_in(grids, judge, options.range, "--range", options.skipped)
    rivals = choice.rivals_of(found)
    if len(rivals) > 1:
        raise choice.undecided(rivals, "--")
    table = rivals[0]
    for other in choice.neighbours(rivals, found):
        if _completes(table, other.table, named, needed):
            raise _in_pieces(table, other.table, named)
    for role in given - computed:
        if not called(table.columns, wanted := named[role] or ""):
            raise no_such_column(table, f"there is no column {quoted(wanted)}", wanted=wanted)
    if missing := [role for role in needed if not candidates(table.columns, role, named)]:
        raise _lacking(table, missing, options)
    return choice.with_others_noted(rivals, found, "--range")


def _completes(
    table: Table, other: Table, named: Mapping[str, str | None], needed: Sequence[str]
) -> bool:
    """Whether a neighbour has a column that the table needs, or a count or share for its rows."""
    is_tall = 2 * choice.height(other) >= choice.height(table)
    is_level = is_tall and table.header_line == other.header_line
    for role in (*needed, *(("count", "share") if is_level else ())):
        theirs = candidates(other.columns, role, named) if len(other) else []
        has_figures = theirs and any(map(is_figure, theirs[0].between(0, 20).cells()))
        if has_figures and not candidates(table.columns, role, named):
            return True
    return False


def _in_pieces(table: Table, other: Table, named: Mapping[str, str | None]) -> InputError:
    ours, theirs = (table, other) if candidates(table.columns, "amount", named) else (other, table)
    lines = [choice.described([ours, theirs])]
    if candidates(theirs.columns, "q", named):
        lines.append(
            f"If the second has rates to look up, add --range {ours.area} "
            f"{option('--rates', table.file)} --rates-range {theirs.area}."
        )
    else:
        lines.append(f"To read only the first, add --range {ours.area}.")
    shared = any(called(theirs.columns, column.name) for column in ours.columns if column.name)
    if ours.area and theirs.area and ours.header_line == theirs.header_line and not shared:
        lines.append(f"If each row runs across both, add --range {ours.area.joined(theirs.area)}.")
    return InputError("\n".join(lines))


def _lacking(table: Table, missing: Sequence[str], options: Options) -> InputError:
    meanings = " or the ".join(MEANINGS.get(role, role) for role in missing)
    advice = "Say which it is with " + " ".join(f"--column {role}=HEADER" for role in missing)
    advice += ", or give a table to look q up in with --rates FILE" * ("q" in missing) + "."
    if "amount" in missing and any(words_of(c.name) & {"salary", "pay"} for c in table.columns):
        advice += '\nAn amount can be computed, as in --set "amount = 2 * Salary".'
    if "q" in missing:
        rates = [column for column in table.columns if words_of(column.name) & EVENT_RATES]
        advice += (
            f"\nIf {rates[0].label} is how many times a year each event happens, add "
            f"{naming('frequency', rates[0], table)}."
            if rates
            else "\nFor a listing of the claims of N years, add --years N."
        )
    return no_such_column(table, f"no column is known as the {meanings}", advice)
