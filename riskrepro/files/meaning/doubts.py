"""Warnings of what the policies' table says and the answer does not heed."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from riskrepro.files.formats.cells import Column
from riskrepro.files.meaning.book import Book
from riskrepro.files.meaning.expressions import as_name
from riskrepro.files.meaning.headers import core_words, role_of, squeezed, words_of
from riskrepro.files.meaning.keys import key_name, key_value, traits_of
from riskrepro.files.meaning.naming import candidates, naming
from riskrepro.files.meaning.policy_choice import EVENT_RATES
from riskrepro.files.meaning.rate_doubts import age_basis, table_name
from riskrepro.files.tables.shapes import NO_VALUE, is_number
from riskrepro.files.wording import listed, option, quoted
from riskrepro.kernels.arrays import Mask

# An unused column with one of these words may be a count or a share under another name.
_ROLE_HINTS = {
    "count": {"count", "cnt", "lives", "policies", "weight", "qty", "quantity", "anzahl", "nombre"},
    "share": {"share", "lgd", "retained", "ceded", "recovery"},
}
_PERSON = "(?:age|sex|gender|dob|birth|dateofbirth|birthdate|smoker|life)"
_SECOND_LIFE = re.compile(
    rf"{_PERSON}(?:life)?2|(?:second|2nd|spouse|partner|joint|life2){_PERSON}|joint|isjoint"
)
_HOLDER = re.compile(
    "(?:policy)?(?:holder|owner)(?:id|no|number|name|ref)?|ssn|nino|(?:insured|life|person)"
    "(?:id|no|number|name|ref)|(?:member|client|customer|borrower|obligor|employee|counterparty)"
    "(?:id|no|number|name|ref)?"
)
_FACTORS = {"factor", "loading", "load", "multiplier", "multiple", "extra", "em", "substandard"}
_NEUTRAL = {"0", "1", "100", "0%", "100%", "standard", "std", "no", "n"}
_SAMPLE = 20_000


@dataclass(frozen=True)
class Doubts:
    """`roles` has the column of each role that one plays. Only the `kept` rows are looked at."""

    book: Book
    roles: Mapping[str, Column]
    kept: Mask

    def __iter__(self) -> Iterator[str]:
        book = self.book
        keys = book.lookup.keys if book.lookup else []
        heeded = {column.position for column in (*self.roles.values(), *keys)} | book.inputs
        unheeded = [c for c in book.table.columns if c.position not in heeded and c.name]
        unused = [column for column in unheeded if column.position not in book.mentioned]
        yield from self._of_rates(unheeded, keys)
        yield from self._of_roles(unused)
        yield from self._of_terms(unused)
        yield from self._of_lives(unheeded)
        yield from self._of_events()

    def _values(self, column: Column) -> list[str]:
        texts, codes = column.distinct
        present = np.flatnonzero(np.bincount(codes[self.kept]))[:1000]
        values = (key_value(texts[i], key_name(column.name)) for i in present)
        return [value for value in dict.fromkeys(values) if not NO_VALUE.fullmatch(value)]

    def _of_rates(self, unheeded: list[Column], keys: list[Column]) -> Iterator[str]:
        lookup, options = self.book.lookup, self.book.options
        if lookup is None:
            return
        told = {key_name(key.name) for key in keys} | {
            key_name(to or "") for to in options.keys.values()
        }
        for column in unheeded:
            sample = {key_value(cell, "sex") for cell in column.between(0, 200).cells()} - {""}
            key = "sex" if sample == {"male", "female"} else key_name(column.name)
            key = "smoker" if words_of(column.name) & {"smoker", "smoking", "tobacco"} else key
            if key in {"sex", "smoker"} - told and len(self._values(column)) > 1:
                told.add(f"{key} warned")
                who = "both sexes" if key == "sex" else "smokers and others"
                how = " Give a table for each with --rates male=FILE --rates female=FILE." * (
                    key == "sex"
                )
                yield (
                    f"The policies have {who} in column {column.label}, but the rates do not tell "
                    f"them apart.{how}"
                )
        sexes = [c for c in self.book.table.columns if key_name(c.name) == "sex"][:1]
        for used in lookup.tables:
            table, basis = used.rates.table, age_basis(used.rates.table)
            titled = traits_of(" ".join([table_name(table) or "", *table.titles[:5]])).get("sex")
            is_by_sex = "sex" in used.rates.names or "sex" in used.traits[0] or "sex warned" in told
            for column in sexes if titled and not is_by_sex else ():
                other = "female" if titled == "male" else "male"
                rows = column.where(lambda cell, other=other: key_value(cell, "sex") == other)
                if (rows & used.policies & self.kept).any():
                    yield f"{table.name} is for {titled}s by its title, but is used for {other}s."
            has_births = options.as_of and candidates(
                self.book.file.columns, "birth", options.columns
            )
            if has_births and basis not in (None, "exact", options.age_basis):
                yield (
                    f"{table.name} is by age {basis} birthday, but ages were taken at the "
                    f"{options.age_basis}. Add --age-basis {basis}."
                )

    def _of_roles(self, unused: list[Column]) -> Iterator[str]:
        book, settled = self.book, {*self.roles, *self.book.named}
        for column in unused:
            words = set(core_words(column.name, "count"))
            for role, hints in _ROLE_HINTS.items():
                may_count = role == "count" and words in ({"n"}, {"num"}, {"number"})
                if role not in settled and (words & hints or may_count):
                    advice = naming(role, column, book.table)
                    yield f"Column {column.label} is not used. If it is the {role}, add {advice}."
            if role_of(column.name) == "q" and (book.lookup or book.options.years):
                source = (
                    "q comes from the rate table" if book.lookup else "--years gives the frequency"
                )
                yield f"Column {column.label} is not used: {source}."
        for column in book.table.columns:
            is_currency = words_of(column.name) & {"currency", "ccy", "curr"}
            if (
                is_currency
                and column.position not in book.inputs
                and len(found := self._values(column)) > 1
            ):
                currencies = listed((quoted(value.upper()) for value in sorted(found)), most=5)
                yield f"Column {column.label} has {currencies}, but no amount is converted."

    def _of_terms(self, unused: list[Column]) -> Iterator[str]:
        """One warning for each kind of column, however many there are of the kind."""
        kinds: dict[str, list[Column]] = {}
        for column in unused:
            if kind := self._kind(column):
                kinds.setdefault(kind, []).append(column)
        for kind, columns in kinds.items():
            name, first = as_name(columns[0].name), columns[0].cell(int(self.kept.argmax()))
            advice = {
                "factor": f"If it multiplies q, add {option('--set', f'q = q * {name}')}.",
                "duration": "Every row is taken to be in force, at the age and rate that it has.",
                "status": "Every row is taken to be in force. Keep only those that are, as in "
                f"{option('--where', f'{name} == {first!r}')}.",
                "second life": "Each row is taken to be one life.",
                "correlation": "Policies are independent unless --correlation says otherwise.",
            }[kind]
            if (
                kind == "second life"
                and (count := self.roles.get("count"))
                and "lives" in words_of(count.name)
            ):
                advice += (
                    f" Beside it, {count.label} may be the lives on one policy, and no count: if "
                    "so, add --column count= to leave it unused."
                )
            labels = listed((column.label for column in columns), most=4)
            yield f"Column{'s' * (len(columns) > 1)} {labels} {'are' if columns[1:] else 'is'} not used. {advice}"

    def _kind(self, column: Column) -> str | None:
        words = words_of(column.name)
        if _SECOND_LIFE.fullmatch(squeezed(column.name)):
            return "second life" if set(self._values(column)) - {"0", "n", "no", "false"} else None
        if words & {"correlation", "corr", "rho", "rsq"}:
            return "correlation" if set(self._values(column)) - {"0"} else None
        if words & {"duration", "dur"} or {"policy", "year"} <= words:
            return "duration" if set(self._values(column)) - {"0"} else None
        is_status = words & {"status", "active", "inforce", "lapsed"} or {"in", "force"} <= words
        if is_status and not words & {"smoker", "smoking", "tobacco", "marital"}:
            return "status" if len(self._values(column)) > 1 else None
        is_rating = "rating" in words and is_number(column.cell(int(self.kept.argmax())))
        if (words & _FACTORS or is_rating) and not words & {"premium", "discount", "expense"}:
            values = set(self._values(column))
            return "factor" if len(values) > 1 or values - _NEUTRAL else None
        return None

    def _of_lives(self, unheeded: list[Column]) -> Iterator[str]:
        """Every row is looked at under a policyholder's header, and the first under any other id."""
        if self.book.options.life or "frequency" in self.roles or self.book.options.years:
            return
        holders = [column for column in unheeded if _HOLDER.fullmatch(squeezed(column.name))]
        for column in holders or candidates(unheeded, "id", {})[:1]:
            head = column if holders else column.between(0, _SAMPLE)
            rows = np.flatnonzero(self.kept[: len(head)] & head.filled())
            codes = head.distinct[1]
            repeats = rows[np.bincount(codes[rows])[codes[rows]] > 1]
            if len(repeats):
                pair = repeats[codes[repeats] == codes[repeats[0]]][:2]
                yield (
                    f"Column {column.label} has {quoted(column.cell(pair[0]))} on "
                    f"{self.book.table.place(pair)}. If such rows are one life, and claim together, "
                    f"add {option('--life', column.name)}."
                )
                return

    def _of_events(self) -> Iterator[str]:
        lookup, column = self.book.lookup, self.roles.get("q")
        if "frequency" in self.roles or not (column or lookup):
            return
        of_events = any(
            words_of(c.name) & {"event", "events", "peril"} for c in self.book.file.columns
        )
        source = lookup.tables[0].rates.layout.rates[0] if lookup else column
        words = words_of(source.name) if source else set()
        is_plain = not lookup and not role_of(source.name if source else "")
        if source and words & EVENT_RATES and (of_events or is_plain):
            advice = (
                '--set "frequency = q"' if lookup else naming("frequency", source, self.book.table)
            )
            yield (
                f"Column {source.label} was read as the probability of at most one claim. If it is "
                f"how many times a year an event happens, use {advice}."
            )
