"""Warnings of columns of the policies that are not used, and look as if they change the answer."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.book import Book
from riskrepro.files.meaning.expressions import as_name, definition
from riskrepro.files.meaning.headers import core_words, role_of, squeezed, words_of
from riskrepro.files.meaning.keys import values_in
from riskrepro.files.meaning.mismatches import mismatches
from riskrepro.files.meaning.naming import candidates, naming
from riskrepro.files.meaning.policy_choice import EVENT_RATES
from riskrepro.files.tables.shapes import is_number
from riskrepro.files.wording import listed, option, quoted
from riskrepro.kernels.arrays import Mask

# An unused column with one of these words may be a count or a share under another name.
_ROLE_HINTS = {
    "count": {"count", "cnt", "lives", "policies", "weight", "qty", "quantity", "anzahl", "nombre"},
    "share": {"share", "lgd", "retained", "ceded", "recovery"},
}
_PERSON = "(?:age|sex|gender|dob|birth|dateofbirth|birthdate|smoker|life)"
_SECOND_LIFE = re.compile(
    rf"{_PERSON}(?:life)?2|(?:second|2nd|spouse|partner|joint|life2){_PERSON}+|joint|isjoint"
)
_HOLDER = re.compile(
    "(?:(?:policy)?(?:holder|owner)|member|client|customer|borrower|obligor|employee|counterparty"
    "|insured|life|person)(?:id|no|number|name|ref)?|ssn|nino"
)
_FACTORS = {"factor", "loading", "load", "multiplier", "multiple", "extra", "em", "substandard"}
_NOTHING = {"0", "0%", "n", "no", "false", "standard", "std"}
_IN_FORCE = re.compile(r"(?i)active|in.?force|if|current|performing|live|a|y|yes|true")
_SAMPLE = 20_000


def doubts(book: Book, roles: Mapping[str, Column], kept: Mask) -> Iterator[str]:
    """`roles` has the column of each role that one plays. Only the `kept` rows are looked at."""
    keys = book.lookup.keys if book.lookup else []
    heeded = {column.position for column in (*roles.values(), *keys)} | book.inputs
    unheeded = [c for c in book.table.columns if c.position not in heeded and c.name]
    unused = [c for c in unheeded if c.position not in book.mentioned and not c.is_computed]
    if book.lookup:
        yield from mismatches(book, book.lookup, unheeded, kept)
    yield from _of_roles(book, roles, unused)
    yield from _of_currencies(book, kept)
    for column in book.table.columns:
        is_years = column.is_computed and column.name == "duration" and column.stored is not None
        if is_years and len(early := np.flatnonzero(kept & (book.read(column).values < 0))):
            yield (
                f"The duration is below 0 on {book.table.place(early)}. To leave out policies that "
                'are not yet in force, add --where "duration >= 0".'
            )
    kinds: dict[str | None, list[Column]] = {}
    for column in unused:
        kinds.setdefault(_kind(column, kept), []).append(column)
    for kind, columns in kinds.items():
        if kind:
            labels = listed((column.label for column in columns), most=4)
            which = f"Columns {labels} are" if columns[1:] else f"Column {labels} is"
            yield f"{which} not used. {_advice(kind, columns[0], roles, kept)}"
    if "frequency" not in roles and not book.options.years:
        yield from _of_events(book, roles)
        yield from () if book.options.life else _of_lives(book, unheeded, kept)


def idle_definitions(book: Book, used: Collection[int]) -> Iterator[str]:
    """Warnings of `--set` columns that nothing uses, as after a slip in a role's name."""
    targets = {definition(text).target for text in book.options.set}
    for column in book.table.columns:
        if column.is_computed and column.name in targets and column.position not in used:
            yield f"--set makes a column {column.label}, but it is no role or key, and is not used."


def _of_roles(book: Book, roles: Mapping[str, Column], unused: list[Column]) -> Iterator[str]:
    for column in unused:
        words = set(core_words(column.name, "count"))
        for role, hints in _ROLE_HINTS.items():
            may_count = role == "count" and words in ({"n"}, {"num"}, {"number"})
            if role not in {*roles, *book.named} and (words & hints or may_count):
                advice = naming(role, column, book.table)
                yield f"Column {column.label} is not used. If it is the {role}, add {advice}."
        if role_of(column.name) == "q" and (book.lookup or book.options.years):
            why = "q comes from the rate table" if book.lookup else "--years gives the frequency"
            yield f"Column {column.label} is not used: {why}."


def _of_currencies(book: Book, kept: Mask) -> Iterator[str]:
    for column in book.table.columns:
        is_currency = words_of(column.name) & {"currency", "ccy", "curr"}
        found = values_in(column, kept) if is_currency else []
        if len(found) > 1 and column.position not in book.inputs:
            currencies = listed((quoted(value.upper()) for value in sorted(found)), most=5)
            yield f"Column {column.label} has {currencies}, but no amount is converted."


def _kind(column: Column, kept: Mask) -> str | None:
    """What a column is by its header, unless its values could change nothing."""
    words = words_of(column.name)
    is_status = words & {"status", "active", "inforce", "lapsed"} or {"in", "force"} <= words
    is_rating = "rating" in words and is_number(column.cell(int(kept.argmax())))
    kinds = {
        "second life": _SECOND_LIFE.fullmatch(squeezed(column.name)),
        "correlation": words & {"correlation", "corr", "rho", "rsq"},
        "duration": words & {"duration", "dur"} or {"policy", "year"} <= words,
        "status": is_status and not words & {"smoker", "smoking", "tobacco", "marital"},
        "factor": (words & _FACTORS or is_rating) and not words & {"premium", "discount"},
    }
    kind = next(filter(kinds.get, kinds), None)
    values = set(values_in(column, kept)) if kind else set()
    if kind == "status":
        return kind if len(values) > 1 else None
    is_neutral = kind == "factor" and values in ({"1"}, {"100"}, {"100%"})
    return None if is_neutral or values <= _NOTHING else kind


def _advice(kind: str, column: Column, roles: Mapping[str, Column], kept: Mask) -> str:
    name, values = as_name(column.name), values_in(column, kept)
    if kind == "factor":
        # A standard life's value shows whether it is a multiple, and whether in per cent.
        standard = next((value for value in ("1", "100%", "100") if value in values), None)
        if standard is None or "0" in values or words_of(column.name) & {"extra", "multiple"}:
            return "If it changes q or the amount, say how with --set."
        formula = f"q = q * {name}{' / 100' * (standard == '100')}"
        return f"If it multiplies q, add {option('--set', formula)}."
    if kind == "status":
        active = next(filter(_IN_FORCE.fullmatch, map(str.strip, column.distinct[0])), None)
        keeping = option("--where", f"{name} == {active!r}") if active else "--where"
        return f"Every row is taken to be in force. To keep only some, add {keeping}."
    if kind == "second life" and "count" in roles and "lives" in words_of(roles["count"].name):
        return (
            f"Each row is taken to be one life. Beside it, {roles['count'].label} may be the lives "
            "on one policy, and no count: if so, add --column count= to leave it unused."
        )
    return {
        "second life": "Each row is taken to be one life.",
        "duration": "Every row is taken to be in force, at the age and rate that it has.",
        "correlation": "Policies are independent unless --correlation says otherwise.",
    }[kind]


def _of_lives(book: Book, unheeded: list[Column], kept: Mask) -> Iterator[str]:
    """All rows are looked at under a policyholder's header, and the first under any other id."""
    holders = [column for column in unheeded if _HOLDER.fullmatch(squeezed(column.name))]
    for column in holders or candidates(unheeded, "id", {})[:1]:
        head = column if holders else column.between(0, _SAMPLE)
        rows, codes = np.flatnonzero(kept[: len(head)] & head.filled()), head.distinct[1]
        sizes = np.bincount(codes[rows])
        is_class = 20 * np.count_nonzero(sizes) < len(rows)  # Such as yes and no.
        if len(repeats := rows[sizes[codes[rows]] > 1]) and not is_class:
            pair = repeats[codes[repeats] == codes[repeats[0]]][:2]
            yield (
                f"Column {column.label} has {quoted(column.cell(pair[0]))} on "
                f"{book.table.place(pair)}. If such rows are one life or borrower, and claim "
                f"together, add {option('--life', column.name)}."
            )
            return


def _of_events(book: Book, roles: Mapping[str, Column]) -> Iterator[str]:
    """A q that comes from a column named like the rate of an event."""
    of_events = any(words_of(c.name) & {"event", "events", "peril"} for c in book.file.columns)
    if book.lookup:
        sources = book.lookup.tables[0].rates.layout.rates
    else:
        sources = [book.scaled["q"].column if "q" in book.scaled else roles["q"]]
    for column in sources:
        words = words_of(column.name) & EVENT_RATES
        is_named = words - {"rate"} or (words and not book.lookup and not role_of(column.name))
        if (words and of_events) or is_named:
            advice = '--set "frequency = q"'
            if not book.lookup:
                advice = f"{naming('frequency', column, book.file)} in place of q"
            yield (
                f"Column {column.label} was read as the probability of at most one claim. If it is "
                f"how many times a year an event happens, give {advice}."
            )
            return
