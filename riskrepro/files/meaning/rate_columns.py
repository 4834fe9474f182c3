"""What the columns of a rate table are: its keys, and its rates with whom each is for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.headers import core_words, plain, role_of, squeezed
from riskrepro.files.meaning.keys import is_age, is_issue_age, key_name, traits_of, without_traits
from riskrepro.files.meaning.naming import called
from riskrepro.files.options import Options
from riskrepro.files.tables.shapes import counts_up
from riskrepro.files.tables.table import Table

Traits = dict[str, str]

_RATES = re.compile("|rates?|qy|qxy|deathprob(?:abilit(?:y|ies))?s?[a1]?")
_SURVIVORS = re.compile("l[xy]|(?:numberof)?survivors(?:lx)?|numbersurviving")
_DURATION = re.compile(
    r"(?:dur(?:ation)?s?|(?:policy)?year|yr|[dt]=?)?(\d{1,3})(?:\.0|\+|andover)?"
)
_SELECT_SIGN = re.compile(r"q\(?(?:\[x(?:-\d+)?\]|x(?=\+))(?:\+(\d+))?\)?|select")


@dataclass(frozen=True)
class Layout:
    """`kind` says what the `rates` are: "q" or "lx", a column for each "duration", or each "age".

    `keys` pair a column of the policies with one of the table.
    """

    table: Table
    kind: str
    rates: list[Column]
    keys: list[tuple[Column, Column]]

    @property
    def ages(self) -> Column | None:
        return _age_column(self.table)

    def traits(self, column: Column) -> list[Traits]:
        """What a rate column's header says of whom it is for; then its group, and its sheet."""
        own = traits_of(column.name, is_header=True) if self.kind in ("q", "lx") else {}
        if self.kind in ("q", "lx") and (letter := _sex_letter(column, self.rates)):
            own = {"sex": letter} | own
        group = traits_of(column.group, is_header=len(column.group) < 4)
        return [own, group, traits_of(self.table.sheet or "", is_header=True)]


def layout_of(table: Table, policies: Table, options: Options) -> Layout:
    kind, rates = _rates(table, options)
    others = [c for c in table.columns if not any(c is rate for rate in rates)]
    ages = _age_column(table)
    if kind == "duration":  # A second column of ages only labels the ultimate rates.
        others = [c for c in others if c is ages or not (is_age(c.name) or is_issue_age(c.name))]
    keys = _keys(policies, others, options)
    if ages and not any(theirs is ages for _, theirs in keys):
        dropped = [
            c.position for h, to in options.keys.items() for c in called(policies.columns, h)
        ]
        ours = [c for c in policies.columns if c.position not in dropped]
        found = [c for c in ours if is_age(c.name) and (is_age(ages.name) or kind == "duration")]
        found = found or [c for c in ours if is_issue_age(c.name) and kind == "duration"]
        keys += [(column, ages) for column in _computed_first(found)[:1]]
    return Layout(table, kind, rates, keys)


def key_column(policies: Table, key: str, options: Options) -> list[Column]:
    """The policies' columns for a key that the rate table has no column for, such as "sex"."""
    named = [h for h, to in options.keys.items() if key_name(to or "") == key]
    found = [column for header in named for column in called(policies.columns, header)]
    return found or _computed_first([c for c in policies.columns if key_name(c.name) == key])


def is_survivors(header: str) -> bool:
    """Lx, with a capital, is the years lived where the table has lx too."""
    return bool(_SURVIVORS.fullmatch(without_traits(header)))


def _rates(table: Table, options: Options) -> tuple[str, list[Column]]:
    columns = list(table.columns)
    if named := [h for role in ("q", "male", "female") if (h := options.columns.get(role))]:
        found = list({c.position: c for h in named for c in called(columns, h)}.values())
        survivors = (
            table.about.survivors if table.about else any(is_survivors(c.name) for c in found)
        )
        return "lx" if survivors else "q", found
    if table.about:
        kind = "duration" if table.about.select_by else "lx" if table.about.survivors else "q"
        return kind, columns[1:]
    habits = {traits_of(column.name, is_header=True).get("smoker") for column in columns}
    rates = [c for c in columns if _is_rate(c.name, by_habit={"yes", "no"} <= habits)]
    across = _numbered(columns)
    if across and (options.select_by or all(any(c is d for d in across) for c in rates)):
        if _age_column(table):
            return "duration", across
        if len(across) > 50 and any(key_name(column.name) == "year" for column in columns):
            return "age", across
    if rates:
        return "q", rates
    survivors_of = [column for column in columns if is_survivors(column.name)]
    return "lx", [c for c in survivors_of if "L" not in c.name] or survivors_of


def _is_rate(header: str, by_habit: bool) -> bool:
    """In a rate table, a bare "rate", "per 1000" or "Male" can mean nothing else."""
    traits, rest = traits_of(header, is_header=True), without_traits(header)
    if "smoker" in traits and not by_habit and not rest and "sex" not in traits:
        return False  # A lone "Smoker" is a key.
    known = _RATES.fullmatch(rest) or role_of(rest) == "q" or role_of(header) == "q"
    return bool(known) and any(map(str.isalpha, header))


def _sex_letter(column: Column, rates: Sequence[Column]) -> str | None:
    """Where both are there, x stands for men and y for women."""
    letters = [
        re.fullmatch("[ql]([xy])", "".join(core_words(c.name, "q"))) for c in (column, *rates)
    ]
    if letters[0] and {found[1] for found in letters if found} == {"x", "y"}:
        return "male" if letters[0][1] == "x" else "female"
    return None


def _numbered(columns: Sequence[Column]) -> list[Column]:
    """Columns headed 0, 1, 2 or 1, 2, 3 in some words, and any of ultimate rates after them."""
    found: list[Column] = []
    numbers: list[int] = []
    for column in columns:
        header = plain(column.name).replace(" ", "")
        if number := _DURATION.fullmatch(header) or _SELECT_SIGN.fullmatch(header):
            numbers.append(int(number[1] or 0))
        elif numbers and squeezed(header) in ("ult", "ultimate", "qx"):
            numbers.append(numbers[-1] + 1)
        else:
            continue
        found.append(column)
    return found if counts_up(list(map(str, numbers))) and numbers[0] < 2 else []


def _age_column(table: Table) -> Column | None:
    ages = [c for c in table.columns if is_age(c.name) or is_issue_age(c.name)]
    return next(iter([c for c in ages if len(c.name) > 1] or ages), None)


def _keys(
    policies: Table, theirs: Sequence[Column], options: Options
) -> list[tuple[Column, Column]]:
    named = [(called(policies.columns, header)[0], to) for header, to in options.keys.items()]
    pairs = [(ours, column) for ours, to in named for column in (called(theirs, to) if to else [])]
    free = [
        c for c in policies.columns if not role_of(c.name) and all(c is not n for n, _ in named)
    ]
    return pairs + [
        (ours, column)
        for column in theirs
        if (name := key_name(column.name)) and not name.startswith("unnamed")
        if not any(column is taken for _, taken in pairs)
        for ours in _computed_first([c for c in free if key_name(c.name) == name])
    ]


def _computed_first(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.is_computed] or columns
