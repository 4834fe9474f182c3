"""The Society of Actuaries' tables: XTbML, and its export for spreadsheets.

A file describes itself and holds one or more tables. Select rates and the ultimate rates after them
become one grid. Other tables are numbered, and chosen as sheets are.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats.cells import About, Column, Grid
from riskrepro.files.formats.decoding import to_utf8
from riskrepro.files.wording import listed, quoted

AGES = "Row\\Column"  # The export's header for the ages.
_OF_CLAIMS = re.compile(r"(?i)mortality|cso|group life|life table|adb|claim incidence|^$")
# Some tables are filed under mortality or incidence, and only their names say otherwise.
_OF_OTHER_THINGS = re.compile(r"(?i)\bfactors\b|\bclaim cost\b")


@dataclass
class _Table:
    """`values[age][duration]` is a cell. With no axis of durations, the one duration is "1"."""

    description: str = ""
    scaling: str = "0"
    axes: list[str] = field(default_factory=list)
    values: dict[str, dict[str, str]] = field(default_factory=dict)
    lines: dict[str, int] = field(default_factory=dict)

    @property
    def durations(self) -> list[str]:
        return list(dict.fromkeys(duration for row in self.values.values() for duration in row))


def is_xtbml(data: bytes) -> bool:
    head = data[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return head.startswith(b"<") and b"XTbML" in head


def read_xtbml(data: bytes, name: str, sheet: str | None, flag: str) -> list[Grid]:
    limits.check(name, "bytes once unpacked", len(data), limits.UNPACKED_BYTES)
    limits.check(name, "XML tags", data.count(b"<"), limits.XML_TAGS)
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", data)
    text = to_utf8(data, name, declared[1].decode() if declared else None)[0].decode()
    try:
        root = ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(
            f"{name} declares a DTD or entities, which XTbML has no use for."
        ) from None
    except (SyntaxError, ValueError, LookupError) as error:
        raise InputError(f"{name} is damaged XML: {quoted(str(error))}.") from None
    tags = {"Table Name": "TableName", "Content Type": "ContentType"}
    tags["Table Description"] = "TableDescription"
    facts = {key: _text(root, f"ContentClassification/{{*}}{tag}") for key, tag in tags.items()}
    tables = [_of_xml(table, name) for table in root.iterfind("{*}Table")]
    return _grids(Grid(name, (), np.zeros(0, int), {"format": "XTbML"}), facts, tables, sheet, flag)


def recognised(grids: list[Grid], sheet: str | None, flag: str) -> list[Grid]:
    """The tables of an export, if that is what the grids are; or else the grids as they are."""
    grid = grids[0]
    if len(grids) > 1 or len(grid.columns) < 2 or not len(grid) or len(grid) > 100_000:
        return grids
    if grid.columns[0].cell(0) != "Table Name:" or AGES not in grid.columns[0].cells():
        return grids
    facts: dict[str, str] = {}
    tables: list[_Table] = []
    durations: list[str] = []
    for line, key, *cells in zip(grid.lines, *(c.cells() for c in grid.columns), strict=True):
        if key.startswith("Table #") or (key == AGES and not tables):
            tables.append(_Table())
            durations = []
        if key == AGES:
            durations = [cell for cell in cells if cell]
        elif not tables:
            facts[key.rstrip(":")] = cells[0]
        elif durations and (key or any(cells)):
            if key in tables[-1].values or any(cells[len(durations) :]):
                raise InputError(
                    f"{grid.name}, {grid.noun} {line} does not fit the table above it."
                )
            tables[-1].values[key] = dict(zip(durations, cells, strict=False))
            tables[-1].lines[key] = line
        elif key == "Table Description:":
            tables[-1].description = cells[0]
        elif key == "Scaling Factor:":
            tables[-1].scaling = cells[0]
        elif key.endswith("AxisName:"):
            tables[-1].axes = [cell for cell in cells if cell]
    return _grids(grid, facts, tables, sheet, flag)


def _text(element: Element, path: str) -> str:
    return " ".join(element.findtext("{*}" + path, "").split())


def _of_xml(element: Element, name: str) -> _Table:
    table = _Table(
        _text(element, "MetaData/{*}TableDescription"),
        _text(element, "MetaData/{*}ScalingFactor"),
        [_text(axis, "AxisName") for axis in element.iterfind("{*}MetaData/{*}AxisDef")],
    )
    for axis in element.iterfind("{*}Values/{*}Axis"):
        for value in axis.iterfind(".//{*}Y"):
            inner = value.get("t", "")
            age, duration = (axis.attrib["t"], inner) if "t" in axis.attrib else (inner, "1")
            if duration in table.values.setdefault(age, {}) and len(table.axes) < 3:
                raise InputError(f"{name} has two values for {quoted(age)} in one table.")
            table.values[age][duration] = (value.text or "").strip()
    return table


def _grids(
    whole: Grid, facts: Mapping[str, str], tables: list[_Table], sheet: str | None, flag: str
) -> list[Grid]:
    title, kind = facts.get("Table Name", ""), facts.get("Content Type", "")
    start = f"{whole.file} holds {quoted(title)}"
    if not _OF_CLAIMS.search(kind) or _OF_OTHER_THINGS.search(title):
        what = "which by its name" if _OF_CLAIMS.search(kind) else f"of type {quoted(kind)}, which"
        raise InputError(f"{start}, {what} is no table of mortality or other claim rates.")
    if not tables or not all(table.durations for table in tables):
        raise InputError(f"{start}, but no values.")
    for table in tables:
        if not re.fullmatch(r"(?i)(age( dur?ation)?)?", " ".join(table.axes)):
            raise InputError(
                f"{start}, whose rates are by {listed(map(quoted, table.axes))}. Only tables by "
                "age, or by age and duration, are read: save the rates that apply by age as CSV."
            )
        if not re.fullmatch(r"(\d(\.0*)?)?", table.scaling):
            raise InputError(
                f"{start}, whose scaling factor {quoted(table.scaling)} is not 0 to 9."
            )
    about = About(title, facts.get("Table Description", ""), survivors=kind == "Life Table")
    if len(tables[0].axes) == 2 or len(tables[0].durations) > 1:
        grids = [_select(whole, about, tables, start)]
    else:
        grids = [_grid(whole, about, table) for table in tables]
    if len(grids) > 1:
        grids = [replace(g, form={**g.form, "sheet": str(i + 1)}) for i, g in enumerate(grids)]
    if sheet is not None and not (grids := [grid for grid in grids if grid.sheet == sheet]):
        raise InputError(f"{start}, which has no table {quoted(sheet)}: leave out {flag}.")
    return grids


def _select(whole: Grid, about: About, tables: Sequence[_Table], start: str) -> Grid:
    """The select rates may come in several stretches of ages. The ultimate ones are the last."""
    has_ultimate = len(tables) > 1 and len(tables[-1].durations) == 1
    select = tables[: len(tables) - has_ultimate]
    values = {age: row for table in select for age, row in table.values.items()}
    if len(values) < sum(len(t.values) for t in select) or len({t.scaling for t in tables}) > 1:
        raise InputError(f"{start}, in tables that do not make one select and ultimate table.")
    for age, row in tables[-1].values.items() if has_ultimate else ():
        values[age] = {**values.get(age, {}), "Ultimate": next(iter(row.values()))}
    lines = {age: line for table in reversed(tables) for age, line in table.lines.items()}
    by = "attained" if "[x-t]" in tables[0].description else "issue"
    about = replace(about, select_by=by, ultimate=has_ultimate)
    return _grid(whole, about, replace(tables[0], values=values, lines=lines))


def _grid(whole: Grid, about: About, table: _Table) -> Grid:
    ages, durations = list(table.values), table.durations
    limits.check(whole.file, "cells", len(ages) * len(durations), limits.WORKBOOK_CELLS)
    columns = [Column.of_values(AGES if table.lines else "Age", 0, ages)]
    for i, duration in enumerate(durations):
        name = duration if table.lines or about.select_by else "lx" if about.survivors else "qx"
        cells = [row.get(duration, "") for row in table.values.values()]
        columns.append(Column.of_values(name, i + 1, cells))
    description = table.description or about.description
    return Grid(
        whole.file,
        tuple(columns),
        np.array([table.lines.get(age, i + 1) for i, age in enumerate(ages)]),
        whole.form,
        named=True,
        about=replace(about, description=description, scale=10 ** int(table.scaling[:1] or 0)),
    )
