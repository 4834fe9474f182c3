"""Outputs for a notebook cell. None holds an address, an id or a time, so nbval can compare all."""

from __future__ import annotations

import base64
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from riskrepro.harness.notation import label
from riskrepro.study import layout
from riskrepro.study.comparison import Cell
from riskrepro.study.numerals import written_like
from riskrepro.study.paper import Paper, Place, Table


def sentence(text: str, lead: str = "") -> None:
    bold = f"<b>{label(lead)}</b> " if lead else ""
    _html(f"{lead} {text}".strip(), f"<div>{bold}{label(text)}</div>")


def image(png: bytes, description: str) -> None:
    bundle = {"image/png": base64.b64encode(png).decode(), "text/plain": description}
    _display(bundle, {"image/png": {"alt": description}})


def frame(title: str, values: pd.DataFrame, spec: str, corner: str, folded: bool = False) -> None:
    """Show floats in the format `spec`, with no negative zero; `folded` sets halves abreast."""

    def written(value: Any) -> str:
        if not isinstance(value, float | np.floating):
            return "–" if value is None or value is pd.NA else str(value)
        # Twelve digits drop the binary noise, so an exact tie falls the same way on every machine.
        return "–" if math.isnan(value) else format(float(f"{value:.11e}"), f"z{spec}")

    rows = [[str(first), *map(written, rest)] for first, *rest in values.itertuples()]
    header = [corner, *map(str, values.columns)]
    _html(title, layout.plain(title, header, rows, (len(rows) + 1) // 2 if folded else None))


def marked(table: Table, cells: Sequence[Cell]) -> None:
    _html(table.heading, layout.marked(table, cells))


def redone(table: Table, values: Mapping[Place, float]) -> None:
    """Set each misprinted row or column beside its correction and the calculation behind it."""
    redone = [place for place in table.printed if place in values]
    wrong = [place for place in redone if place in table.errata]
    in_rows, in_columns = ({place[axis]: None for place in wrong} for axis in (0, 1))
    along, across = (1, 0) if len(in_rows) < len(in_columns) else (0, 1)
    for line in (in_rows, in_columns)[across]:
        places = [place for place in redone if place[across] == line]
        rows = [
            ["as printed", *(table.printed[place] for place in places)],
            ["as corrected", *(table.corrected(place) for place in places)],
            ["as explained", *(written_like(table.printed[p], values[p], 1) for p in places)],
        ]
        _grid(f"{table.name}: {line}", [table.corner, *(place[along] for place in places)], rows)


def errata(paper: Paper) -> None:
    causes = Counter(
        (table.name, erratum.explanation, erratum.cause)
        for table in paper.tables.values()
        for erratum in table.errata.values()
    )
    if causes:
        rows = [(name, str(cells), *why) for (name, *why), cells in causes.items()]
        _grid("Printed numbers", ("where", "cells", "explanation", "cause"), rows)
    if paper.slips:
        lines = [(slip.where, slip.printed, slip.corrected, slip.cause) for slip in paper.slips]
        _grid("Formulas", ("where", "printed", "corrected", "cause"), lines)


def _grid(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    _html(title, layout.plain(title, header, rows))


def _html(text: str, markup: str) -> None:
    _display({"text/plain": text, "text/html": markup}, {})


def _display(bundle: Mapping[str, str], metadata: Mapping[str, Any]) -> None:
    display(bundle, raw=True, metadata=metadata)  # type: ignore[no-untyped-call]
