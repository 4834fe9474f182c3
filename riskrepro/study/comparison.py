"""The one rule by which a computed number is compared with a printed one."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import NamedTuple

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


def last_unit(printed: str) -> Decimal:
    """One unit of the last printed digit: 0.01 for "35.52", 1e-12 for "101.020e-9"."""
    return Decimal(1).scaleb(int(Decimal(printed).as_tuple().exponent))


def matches(printed: str, value: float) -> bool:
    """Whether `value` is within half a unit of the last printed digit."""
    return math.isfinite(value) and 2 * abs(_decimal(value) - Decimal(printed)) <= last_unit(
        printed
    )


def written_like(printed: str, value: float, more_digits: int = 3) -> str:
    """`value` with the printed number's power of ten and `more_digits` further digits."""
    if not math.isfinite(value):
        return ""
    mantissa, e, power = printed.partition("e")
    places = len(mantissa.partition(".")[2]) + more_digits
    return f"{_decimal(value).scaleb(-int(power or 0)):z.{places}f}{e}{power}"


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
        cells.append(Cell(table.name, *place, printed, written_like(printed, value), status, note))
    return cells


def leave_out(table: Table, reason: str) -> list[Cell]:
    """The lines for a table whose inputs are not the paper's."""
    return [
        Cell(table.name, *place, printed, "", NOT_COMPARED, reason)
        for place, printed in table.printed.items()
    ]


def _judge(erratum: Erratum, printed: str, value: float, redone: float) -> tuple[str, str]:
    if not matches(erratum.corrected, value):
        return FAILED, f"The corrected value has moved from {erratum.corrected}."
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
            return _decimal(value).quantize(unit, ROUND_DOWN) == Decimal(printed)
        case "twice":
            once = _decimal(value).quantize(unit.scaleb(-1), ROUND_HALF_UP)
            return once.quantize(unit, ROUND_HALF_UP) == Decimal(printed)
    return redo is None


def _decimal(value: float) -> Decimal:
    # Thirteen digits drop the binary noise, so an exact tie falls the same way on every machine.
    return Decimal(f"{value:.12e}")
