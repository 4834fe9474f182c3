"""The one rule by which a computed number is compared with a printed one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import ROUND_DOWN, ROUND_HALF_UP
from typing import NamedTuple

from riskrepro.study import numerals
from riskrepro.study.numerals import last_unit, settled, written_like
from riskrepro.study.paper import Erratum, Place, Table

MATCH = "match"
EXPLAINED = "explained"
UNVERIFIED = "unverified"
FAILED = "failed"
NOT_COMPARED = "not compared"


class Cell(NamedTuple):
    """One line of `comparison.csv`."""

    table: str
    row: str
    column: str
    printed: str
    computed: str
    status: str
    note: str
    explanation: str = ""


def matches(printed: str, value: float) -> bool:
    """Whether `value` is within half a unit of the last printed digit."""
    if not math.isfinite(value):
        return False
    return 2 * abs(settled(printed, value) - numerals.value(printed)) <= last_unit(printed)


def compare(
    table: Table, computed: Mapping[Place, float], redone: Mapping[Place, float]
) -> list[Cell]:
    """Judge every printed cell. `redone` holds the values that the errata's causes give."""
    cells = []
    for place, printed in table.printed.items():
        value = computed.get(place, math.nan)
        if place in table.unverified:
            status, note = UNVERIFIED, table.unverified[place]
        elif math.isnan(value):
            status, note = FAILED, "This cell was never computed."
        elif place in table.errata:
            status, note = _judge(table.errata[place], printed, value, redone.get(place, math.nan))
        elif matches(printed, value):
            status, note = MATCH, ""
        else:
            status, note = FAILED, "It differs by more than half a unit of the last printed digit."
        kind = table.errata[place].explanation if status == EXPLAINED else ""
        shown = written_like(printed, value)
        cells.append(Cell(table.name, *place, printed, shown, status, note, kind))
    return cells


def leave_out(table: Table, reason: str) -> list[Cell]:
    """The lines for a table whose inputs are not the paper's."""
    return [
        Cell(table.name, *place, printed, "", NOT_COMPARED, reason)
        for place, printed in table.printed.items()
    ]


def _judge(erratum: Erratum, printed: str, value: float, redone: float) -> tuple[str, str]:
    if not matches(erratum.corrected, value):
        return FAILED, f"It differs from the corrected value in the errata, {erratum.corrected}."
    if matches(printed, value):
        return FAILED, "It is listed as an erratum but agrees with the printed value."
    if not _comes_back(erratum.redo, printed, value, redone):
        return FAILED, "The cause in the errata does not give the printed value."
    return EXPLAINED, erratum.cause


def _comes_back(redo: str | None, printed: str, value: float, redone: float) -> bool:
    unit = last_unit(printed)
    match redo:
        case "notebook":
            return matches(printed, redone)
        case "cut":
            return settled(printed, value).quantize(unit, ROUND_DOWN) == numerals.value(printed)
        case "twice":
            once = settled(printed, value).quantize(unit.scaleb(-1), ROUND_HALF_UP)
            return once.quantize(unit, ROUND_HALF_UP) == numerals.value(printed)
    return redo is None
