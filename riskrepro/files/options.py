"""What the user can say about a file that the file does not say itself."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real

from riskrepro.errors import InputError
from riskrepro.files.headers import ROLES
from riskrepro.files.numbers import MARKS
from riskrepro.files.wording import listed, quoted

SCALE_FLAGS = {"q": "--rates-per", "amount": "--amounts-in", "share": "--shares-per"}


@dataclass(frozen=True)
class Options:
    """The arguments of `read_portfolio` that bear on reading, checked."""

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
    skip: Sequence[int] = ()
    set: Sequence[str] = ()
    where: Sequence[str] = ()
    rates_where: Sequence[str] = ()
    as_of: str | None = None
    age_basis: str = "last"
    select_by: str | None = None
    range: str | None = None
    rates_range: str | None = None
    life: str | None = None
    years: float | None = None

    def __post_init__(self) -> None:
        for name, pairs in (("columns", self.columns), ("keys", self.keys)):
            if not isinstance(pairs, Mapping) or not all(
                isinstance(key, str) and isinstance(value, str | None)
                for key, value in pairs.items()
            ):
                raise InputError(f"{name} must map text to text, not {pairs!r}.")
        for name in ("sheet", "rates_sheet", "separator", "encoding"):
            if not isinstance(getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {getattr(self, name)!r}.")
        for role, header in self.columns.items():
            if role not in ROLES:
                raise InputError(f"--column: {quoted(role)} is no role. They are {listed(ROLES)}.")
            if not header and role in ("q", "amount"):
                raise InputError(f"--column {role}= needs a header after the equals sign.")
        for role, flag in SCALE_FLAGS.items():
            scale = self.scale(role)
            if scale is not None and not (isinstance(scale, Real) and 0 < scale < math.inf):
                raise InputError(f"{flag} must be a number above 0, not {scale!r}.")
        if self.decimal not in (None, *MARKS, *MARKS.values()):
            raise InputError(f"--decimal must be point or comma, not {quoted(str(self.decimal))}.")
        if isinstance(self.skip, int) or not all(isinstance(n, Integral) for n in self.skip):
            raise InputError(f"skip must list line numbers, not {self.skip!r}.")

    @property
    def decimal_mark(self) -> str | None:
        return MARKS.get(self.decimal, self.decimal) if self.decimal else None

    def scale(self, role: str) -> float | None:
        return {"q": self.rates_per, "amount": self.amounts_in, "share": self.shares_per}.get(role)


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
