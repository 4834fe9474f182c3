"""Which column a name or a role means, and what to say if it means none, or several."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from riskrepro.errors import InputError
from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.headers import role_of, squeezed
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import listed, option, quoted

MEANINGS = {"q": "claim probability", "birth": "date of birth", "issue": "date of issue"}
_DATE = "(?:date|dt|d)"
_OTHER_ROLES = {
    "birth": rf"dob|born|birthday|{_DATE}(?:of)?birth|birth{_DATE}?|geburtsdatum|datedenaissance",
    "issue": rf"doi|doe|doc|issued|inception|(?:policy|risk|cover)?(?:{_DATE}(?:of)?"
    rf"(?:issue|entry|commencement|inception)|(?:issue|entry|commencement|inception|start|effective)"
    rf"{_DATE})",
    "id": "(?:policy|pol|member|loan|contract|certificate|employee|event|claim|account|obligor"
    "|borrower|facility)(?:id|no|nr|num|number|ref|reference|name)?|id|ref|reference|name",
}


def called(columns: Sequence[Column], wanted: str) -> list[Column]:
    """The columns with a header, as spelt or else loosely. "#3" is the file's third column."""
    wanted = " ".join(wanted.split())
    if exact := [column for column in columns if column.name == wanted]:
        return exact
    if number := re.fullmatch(r"#([1-9][0-9]{0,5})", wanted):
        return [c for c in columns if c.position == int(number[1]) - 1 and not _is_data(c.name)]
    key = squeezed(wanted)
    loosely = [column for column in columns if key and squeezed(column.name) == key]
    return loosely or [c for c in columns if c.group and squeezed(f"{c.group} {c.name}") == key]


def candidates(
    columns: Sequence[Column], role: str, named: Mapping[str, str | None]
) -> list[Column]:
    """The columns that could play `role`. A column that the user named plays no other."""
    if computed := [c for c in columns if c.is_computed and squeezed(c.name) == role]:
        return computed
    if role in named:
        return called(columns, named[role] or "") if named[role] else []
    if role in _OTHER_ROLES:
        return [c for c in columns if re.fullmatch(_OTHER_ROLES[role], squeezed(c.name))]
    taken = {c.position for header in named.values() if header for c in called(columns, header)}
    free = [column for column in columns if column.position not in taken]
    found = [column for column in free if role_of(column.name) == role]
    if not found and role in ("q", "amount"):  # The header may have two rows.
        found = [c for c in free if c.group and role_of(f"{c.group} {c.name}") == role]
    return found


def one_of(table: Table, rivals: Sequence[Column], role: str) -> Column:
    """The only candidate for a role."""
    if len(rivals) == 1:
        return rivals[0]
    raise InputError(
        f"{table.where_header}: columns {told_apart(rivals)} could each be the "
        f"{MEANINGS.get(role, role)}. Choose one, as in {naming(role, rivals[0], table)}."
    )


def the_column(table: Table, wanted: str, flag: str) -> Column:
    """The one column that an option names."""
    found = called(table.columns, wanted)
    if not found:
        raise no_such_column(
            table, f"there is no column {quoted(wanted)} for {flag}", wanted=wanted
        )
    if len(found) > 1:
        raise InputError(
            f"{table.where_header}: {flag} could mean columns {told_apart(found)}. "
            f"Name one by its place, as in #{found[0].position + 1}."
        )
    return found[0]


def told_apart(columns: Sequence[Column]) -> str:
    """The columns in words, with their groups and places where those differ."""
    alike = len({column.name for column in columns}) < len(columns)
    grouped = len({column.group for column in columns}) > 1
    return listed(
        c.label
        + f" under {quoted(c.group)}" * (grouped and bool(c.group))
        + f" (#{c.position + 1})" * alike
        for c in columns
    )


def naming(role: str, column: Column, table: Table) -> str:
    """The option that gives a column a role."""
    by_name = column.name and len(called(table.columns, column.name)) == 1
    return option("--column", f"{role}={column.name if by_name else f'#{column.position + 1}'}")


def no_such_column(table: Table, problem: str, advice: str = "", wanted: str = "") -> InputError:
    headers = [column.name for column in table.columns if column.name]
    if nearest := get_close_matches(wanted.lower(), [h.lower()[:300] for h in headers], 1):
        meant = next(header for header in headers if header.lower()[:300] == nearest[0])
        advice = f"Did you mean {quoted(meant)}?"
    if len(headers) > 1 and all(map(_is_data, headers[1:])) and re.search(r"\d", headers[0]):
        advice = f"{advice} If that row is data, add a header row above it."
    names = listed(map(quoted, headers), most=30) or "empty"
    return InputError(
        f"{table.where_header}: {problem}. The headers are {names}.\n{advice}".strip()
    )


def _is_data(cell: str) -> bool:
    """Whether a cell has digits and no letter, but for an exponent's."""
    letters = re.sub(r"(?<=[\d.,])[eE](?=[-+]?\d)", "", cell)
    return bool(cell) and not any(map(str.isalpha, letters))
