"""What the user can say about a file that the file does not say itself."""

from __future__ import annotations

import datetime
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real

from riskrepro.errors import InputError
from riskrepro.files.wording import listed, quoted

MARKS = {"point": ".", "comma": ","}
FIGURES = ("q", "amount", "count", "share", "frequency")
ROLES = (*FIGURES, "male", "female", "id", "birth", "issue")
SCALE_FLAGS = {"q": "--rates-per", "amount": "--amounts-in", "share": "--shares-per"}

_TEXTS = ("sheet", "rates_sheet", "separator", "encoding", "range", "rates_range", "life", "as_of")
_CHOICES = {
    "age_basis": ("last", "nearest", "next"),
    "select_by": ("issue", "attained"),
    "date_order": ("day-first", "month-first"),
}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_portfolio` that bear on reading, checked. It describes each."""

    columns: Mapping[str, str | None] = field(default_factory=dict)
    keys: Mapping[str, str | None] = field(default_factory=dict)
    sheet: str | None = None
    rates_sheet: str | None = None
    rates_per: float | None = None
    amounts_in: float | None = None
    shares_per: float | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    skip: Sequence[int | str] = ()
    set: Sequence[str] | Mapping[str, str | float] = ()
    where: Sequence[str] = ()
    rates_where: Sequence[str] = ()
    as_of: str | datetime.date | None = None
    age_basis: str = "last"
    date_order: str | None = None
    select_by: str | None = None
    range: str | None = None
    rates_range: str | None = None
    life: str | None = None
    years: float | None = None

    def __post_init__(self) -> None:
        self._make_plain()
        for name, pairs in (("columns", self.columns), ("keys", self.keys)):
            if not isinstance(pairs, Mapping) or not all(
                isinstance(key, str) and isinstance(value, str | None)
                for key, value in pairs.items()
            ):
                raise InputError(f"{name} must map text to text, not {pairs!r}.")
        for name in _TEXTS:
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {getattr(self, name)!r}.")
        for role, header in self.columns.items():
            if role not in ROLES:
                raise InputError(f"--column: {quoted(role)} is no role. They are {listed(ROLES)}.")
            if not header and role in ("q", "amount", "male", "female"):
                raise InputError(f"--column {role}= needs a header after the equals sign.")
        numbers = {flag: self.scale(role) for role, flag in SCALE_FLAGS.items()}
        for flag, number in (numbers | {"--years": self.years}).items():
            if number is not None and not (isinstance(number, Real) and 0 < number < math.inf):
                raise InputError(f"{flag} must be a number above 0, not {number!r}.")
        if self.decimal not in (None, *MARKS, *MARKS.values()):
            raise InputError(f"--decimal must be point or comma, not {quoted(str(self.decimal))}.")
        for name, words in _CHOICES.items():
            if (given := getattr(self, name)) not in (*words, getattr(Options, name)):
                flag = "--" + name.replace("_", "-")
                raise InputError(f"{flag} must be {' or '.join(words)}, not {quoted(str(given))}.")
        _spans(self.skip)

    def _make_plain(self) -> None:
        """Give each field one form, which JSON and YAML can hold."""
        if isinstance(self.as_of, datetime.date):
            object.__setattr__(self, "as_of", self.as_of.isoformat()[:10])
        if isinstance(self.set, Mapping):
            object.__setattr__(self, "set", [f"`{k}` = {v}" for k, v in self.set.items()])
        for name in ("set", "where", "rates_where", "skip"):
            given = getattr(self, name)
            if given is None or isinstance(given, str):
                object.__setattr__(self, name, () if given is None else (given,))
            elif name != "skip" and not (
                isinstance(given, Sequence) and all(isinstance(text, str) for text in given)
            ):
                raise InputError(f"{name} must be text or a list of texts, not {given!r}.")

    @property
    def decimal_mark(self) -> str | None:
        return MARKS.get(self.decimal, self.decimal) if self.decimal else None

    @property
    def skipped(self) -> list[tuple[int, int]]:
        """The first and last line of each stretch to skip."""
        return _spans(self.skip)

    def scale(self, role: str) -> float | None:
        return {"q": self.rates_per, "amount": self.amounts_in, "share": self.shares_per}.get(role)


def _spans(skip: object) -> list[tuple[int, int]]:
    if not isinstance(skip, Iterable) or not all(isinstance(n, Integral | str) for n in skip):
        raise InputError(f"skip must list line numbers, not {skip!r}.")
    spans = []
    for part in (part.strip() for entry in skip for part in str(entry).split(",")):
        found = re.fullmatch(r"([0-9]{1,12})(?: ?[-–] ?([0-9]{1,12}))?", part)
        if not found or int(found[1]) > int(found[2] or found[1]):
            raise InputError(
                f"--skip takes line numbers and ranges, as in --skip 3,17-20, not {quoted(part)}."
            )
        spans.append((int(found[1]), int(found[2] or found[1])))
    return spans


def rate_sources(texts: Sequence[str]) -> str | dict[str, str] | None:
    """What repeated `--rates` options name: one file, or a file for each value of a key.

    >>> rate_sources(["male=men.csv", "female=women.csv"])
    {'male': 'men.csv', 'female': 'women.csv'}
    """
    plain = [text for text in texts if "=" not in text or os.path.exists(os.path.expanduser(text))]
    if len(texts) == len(plain) <= 1:
        return texts[0] if texts else None
    files = {key.strip(): path for key, _, path in (text.partition("=") for text in texts)}
    if plain or len(files) < len(texts) or not all([*files, *files.values()]):
        raise InputError(
            "Give --rates once, or once for each value of a key, as in "
            "--rates male=FILE --rates female=FILE."
        )
    return files
