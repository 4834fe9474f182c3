"""What a paper prints, read from the `printed.toml` in its folder."""

from __future__ import annotations

import csv
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError

FOLDER = Path(__file__).parents[1] / "papers"

Place = tuple[str, str]
"""A cell's row and column labels."""


@dataclass(frozen=True)
class Erratum:
    """A cell that is known to differ from the right value.

    `redo` says how the printed value is got back: by a calculation in the "notebook", by "cut"ting
    the right value off, or by rounding it "twice". It is None where the cause is no calculation.
    """

    corrected: str
    cause: str
    redo: str | None = None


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


def load(name: str) -> Paper:
    """Read `papers/<name>/printed.toml`."""
    known = sorted(path.parent.name for path in FOLDER.glob("*/printed.toml"))
    if name not in known:
        raise InputError(f"There is no paper named {name!r}; choose from {', '.join(known)}.")
    return parse((FOLDER / name / "printed.toml").read_text(encoding="utf-8"))


def parse(text: str) -> Paper:
    """Read a paper's data, refusing whatever would let a cell escape the comparison."""
    data = tomllib.loads(text)
    tables: dict[str, Table] = {}
    for entry in data.get("tables", []):
        if entry["name"] in tables:
            raise InputError(f"{entry['name']} is there twice.")
        tables[entry["name"]] = _table(entry, data)
    for entry in data.get("errata", []) + data.get("unverified", []):
        if entry["table"] not in tables:
            raise InputError(f"A note refers to {entry['table']}, which is not among the tables.")
    slips = [Slip(**{**slip, "cause": _one_line(slip["cause"])}) for slip in data.get("slips", [])]
    return Paper(data["inputs"], tables, tuple(slips))


def _table(entry: Mapping[str, Any], data: Mapping[str, Any]) -> Table:
    name = entry["name"]
    (corner, *columns), *lines = _grid(entry["cells"], name)
    rows = [line[0] for line in lines]
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise InputError(f"{name} repeats a row or column label.")
    if unknown := set(entry["depends"]) - set(data["inputs"]):
        raise InputError(f"{name} depends on {min(unknown)!r}, which is not among the inputs.")
    printed = {
        (row, column): cell
        for row, *cells in lines
        for column, cell in zip(columns, cells, strict=True)
        if cell
    }
    errata = {
        (row, column): Erratum(corrected, _one_line(group["cause"]), group.get("redo"))
        for group in data.get("errata", [])
        if group["table"] == name
        for row, column, corrected in _grid(group["cells"], f"an erratum to {name}")[1:]
    }
    unverified = {
        (cell["row"], cell["column"]): _one_line(cell["reason"])
        for cell in data.get("unverified", [])
        if cell["table"] == name
    }
    if stray := (errata.keys() | unverified.keys()) - printed.keys():
        raise InputError(f"A note refers to the cell {min(stray)}, which {name} does not print.")
    return Table(
        name=name,
        title=entry["title"],
        depends=frozenset(entry["depends"]),
        corner=corner,
        rows=tuple(rows),
        columns=tuple(columns),
        printed=printed,
        errata=errata,
        unverified=unverified,
        fold=entry.get("fold"),
    )


def _grid(text: str, name: str) -> list[list[str]]:
    lines = list(csv.reader(text.splitlines(), skipinitialspace=True))
    for number, line in enumerate(lines, start=1):
        if len(line) != len(lines[0]):
            raise InputError(f"Line {number} of {name} has {len(line)} cells, not {len(lines[0])}.")
    return lines


def _one_line(text: str) -> str:
    return " ".join(text.split())
