"""What a paper prints: its inputs, its tables, and what is known to be wrong in them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness.parameters.suggestions import suggest

Place = tuple[str, str]
"""A cell's row and column labels."""

REDOS = ("notebook", "cut", "twice")
EXPLANATIONS = {
    "established": "with an established cause",
    "fitted": "only with a fitted constant",
    "likely": "with only a likely cause",
}
"""How well an erratum is explained, and how a verdict says so."""


@dataclass(frozen=True)
class Erratum:
    """A cell that is known to differ from the right value.

    `redo` says how the printed value is got back: by a calculation in the "notebook", by "cut"ting
    the right value off, or by rounding it "twice". It is None where the cause is no calculation.
    """

    corrected: str
    cause: str
    redo: str | None
    explanation: str


@dataclass(frozen=True)
class Table:
    """Numbers as printed, kept as text because the last digit sets the tolerance."""

    name: str
    title: str
    depends: frozenset[str]
    corner: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    printed: Mapping[Place, str]
    errata: Mapping[Place, Erratum]
    unverified: Mapping[Place, str]
    fold: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.name}. {self.title}" if self.title else self.name

    def corrected(self, place: Place) -> str:
        """The cell as it should have been printed."""
        return self.errata[place].corrected if place in self.errata else self.printed[place]


@dataclass(frozen=True)
class Slip:
    """A formula that is wrong in the text we have."""

    where: str
    printed: str
    corrected: str
    cause: str


@dataclass(frozen=True)
class Paper:
    inputs: Mapping[str, Any]
    tables: Mapping[str, Table]
    slips: tuple[Slip, ...]

    def table(self, name: str) -> Table:
        if name not in self.tables:
            raise InputError(f"The paper has no table {name!r}. {suggest(str(name), self.tables)}")
        return self.tables[name]
