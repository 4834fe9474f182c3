"""Read the TOML of a paper's printed numbers, refusing whatever would let a cell escape."""

from __future__ import annotations

import codecs
import os
import tomllib
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness.parameters.suggestions import suggest
from riskrepro.study import front_end, numerals, typed_grid
from riskrepro.study.paper import EXPLANATIONS, REDOS, Erratum, Paper, Place, Slip, Table

PAPERS = Path(__file__).parents[1] / "papers"
Source = str | os.PathLike[str]

# The keys of each section's entries, with their types: those that are needed, then the others.
_SECTIONS: dict[str, tuple[dict[str, type], dict[str, type]]] = {
    "tables": ({"name": str, "cells": str}, {"title": str, "depends": list, "fold": int}),
    "errata": ({"table": str, "cause": str, "cells": str}, {"redo": str, "explanation": str}),
    "unverified": ({"table": str, "row": str, "column": str, "reason": str}, {}),
    "slips": ({"where": str, "printed": str, "corrected": str, "cause": str}, {}),
}
_TYPES = {str: "text in quotes", int: "a whole number", list: "a list", dict: "a section"}
_NOT_PRINTED = ("", "-", "–", "—", "−")


def locate(paper: Source) -> tuple[Path, Path | None]:
    """A paper's file; and the notebook's folder, unless the paper is one of riskrepro's."""
    if not isinstance(paper, str | os.PathLike):
        raise InputError(f"Name a paper or its TOML file, not a {type(paper).__name__}.")
    ours = {path.parent.name: path for path in sorted(PAPERS.glob("*/printed.toml"))}
    if isinstance(paper, str) and paper in ours:
        return ours[paper], None
    path, folders = Path(paper).expanduser(), front_end.folders()
    for folder in folders:
        if (folder / path).is_file():
            return folder / path, folder
    if not path.suffix:
        raise InputError(
            f"There is no paper named {str(paper)!r}; choose from {', '.join(ours)}, or give the "
            "path of a .toml file."
        )
    raise InputError(
        f"There is no file {' or '.join(dict.fromkeys(str(f / path) for f in folders))}. Give its "
        "path from the notebook's folder, and start the notebook there (papermill: --cwd)."
    )


def load(paper: Source) -> Paper:
    """Read one of riskrepro's papers by its name, or any other by its path."""
    path, _ = locate(paper)
    with _within(str(path)):
        try:
            data = path.read_bytes()
            wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            return parse(data.decode("utf-16" if wide else "utf-8-sig"))
        except OSError as error:
            raise InputError(f"it cannot be read: {error.strerror}.") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} is not in UTF-8. Save the file as UTF-8.") from None


def parse(text: str) -> Paper:
    if not text.strip():
        raise InputError("it is empty. If the paper prints no numbers, write the line [inputs].")
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"it is not valid TOML: {error}.") from None
    _require_keys(data, {}, {"inputs": dict, **dict.fromkeys(_SECTIONS, list)})
    inputs = data.get("inputs", {})
    tables: dict[str, Table] = {}
    slips = []
    for section, keys in _SECTIONS.items():
        for number, entry in enumerate(data.get(section, []), start=1):
            if not isinstance(entry, dict):
                raise InputError(f"begin each of the {section} with a line [[{section}]].")
            name = entry.get("name") or entry.get("table") or entry.get("where")
            with _within(f"[[{section}]] number {number}" + f" ({name})" * bool(name)):
                _require_keys(entry, *keys)
                if section == "slips":
                    slips.append(Slip(**{**entry, "cause": _one_line(entry["cause"])}))
                elif section == "tables":
                    if name in tables:
                        raise InputError("an earlier table has the same name.")
                    tables[entry["name"]] = _table(entry, inputs)
                else:
                    table = tables[_one_of(entry["table"], tables, "table")]
                    note = _with_errata if section == "errata" else _with_unverified
                    tables[table.name] = note(table, entry)
    return Paper(inputs, tables, tuple(slips))


def _table(entry: Mapping[str, Any], inputs: Collection[str]) -> Table:
    (corner, *columns), *lines = typed_grid.split(entry["cells"])
    rows = [line[0] for line in lines]
    for kind, labels in (("row", rows), ("column", columns)):
        if repeated := [label for label in labels if labels.count(label) > 1]:
            raise InputError(f"there is more than one {kind} {repeated[0]!r}.")
    printed = {
        (row, column): _number(cell, (row, column))
        for row, *cells in lines
        for column, cell in zip(columns, cells, strict=True)
        if cell not in _NOT_PRINTED
    }
    if not printed:
        raise InputError("it has no number. Each row is a label and then cells, parted by commas.")
    if not 0 < entry.get("fold", 1) <= len(rows):
        raise InputError(f"fold must be from 1 to the number of rows, {len(rows)}.")
    return Table(
        name=entry["name"],
        title=_one_line(entry.get("title", "")),
        depends=frozenset(_one_of(str(n), inputs, "input") for n in entry.get("depends", inputs)),
        corner=corner,
        rows=tuple(rows),
        columns=tuple(columns),
        printed=printed,
        errata={},
        unverified={},
        fold=entry.get("fold"),
    )


def _with_errata(table: Table, entry: Mapping[str, Any]) -> Table:
    redo = _one_of(entry["redo"], REDOS, "redo") if "redo" in entry else None
    explanation = entry.get("explanation", "established" if redo else "likely")
    _one_of(explanation, EXPLANATIONS, "explanation")
    header, *lines = typed_grid.split(entry["cells"])
    if [label.lower() for label in header] != ["row", "column", "corrected"]:
        raise InputError("the first line of cells must be: row, column, corrected")
    for row, column, corrected in lines:
        place = _unmarked(table, row, column)
        erratum = Erratum(_number(corrected, place), _one_line(entry["cause"]), redo, explanation)
        table = replace(table, errata={**table.errata, place: erratum})
    return table


def _with_unverified(table: Table, entry: Mapping[str, Any]) -> Table:
    place = _unmarked(table, entry["row"], entry["column"])
    return replace(table, unverified={**table.unverified, place: _one_line(entry["reason"])})


def _unmarked(table: Table, row: str, column: str) -> Place:
    """A printed cell that is not yet an erratum or unverified."""
    place = _one_of(row, table.rows, "row"), _one_of(column, table.columns, "column")
    with _within(_cell(place)):
        if place not in table.printed:
            raise InputError("the table prints nothing there.")
        if place in table.errata or place in table.unverified:
            raise InputError("it is already among the errata or the unverified.")
    return place


def _number(text: str, place: Place) -> str:
    with _within(_cell(place)):
        numerals.value(text)
    return text


def _require_keys(
    entry: Mapping[str, Any], needed: Mapping[str, type], optional: Mapping[str, type]
) -> None:
    types = {**needed, **optional}
    for key, value in entry.items():
        if type(value) is not types[_one_of(key, types, "key")]:
            wanted = f"written [[{key}]]" if key in _SECTIONS else _TYPES[types[key]]
            raise InputError(f"{key} must be {wanted}.")
    if missing := [key for key in needed if not entry.get(key, "").strip()]:
        raise InputError(f"{missing[0]} is missing or empty.")


def _one_of(word: str, known: Collection[str], kind: str) -> str:
    if word not in known:
        raise InputError(f"there is no {kind} {word!r}. {suggest(word, known)}")
    return word


@contextmanager
def _within(where: str) -> Iterator[None]:
    """Put the place in front of a fault's message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _cell(place: Place) -> str:
    return "row {!r}, column {!r}".format(*place)


def _one_line(text: str) -> str:
    return " ".join(text.split())
