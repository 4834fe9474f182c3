"""How many digits of a figure are shown."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

Record = Mapping[str, Any]  # the JSON of a summary, or a part of it


def money(value: float, record: Record) -> str:
    """With five digits of the standard deviation, and at least three of the value itself."""
    return significant(value, 3) if _small(value, record) else f"{value:z,.{places(record)}f}"


def between(ends: Sequence[float], record: Record, word: str = "to") -> str:
    """A bracket, rounded outwards so that it still holds."""
    texts = []
    for end, way in zip(ends, (ROUND_FLOOR, ROUND_CEILING), strict=True):
        value = Decimal(f"{end:.15g}")
        last = value.adjusted() - 2 if _small(end, record) else -places(record)
        texts.append(money(float(value.scaleb(-last).to_integral_value(way).scaleb(last)), record))
    return f" {word} ".join(texts)


def as_given(value: float) -> str:
    return f"{value:,.15g}"


def percent(level: float) -> str:
    return f"{(100 * Decimal(repr(level))).normalize():f}%"


def places(record: Record) -> int:
    count = max(0, 4 - math.floor(math.log10(record["std"] or record["mean"] or 1e4)))
    return 2 if count == 1 else count


def significant(value: float, digits: int) -> str:
    if value and abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}"
    count = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:z,.{max(count, 0)}f}"


def _small(value: float, record: Record) -> bool:
    return 0 < abs(value) < 10.0 ** (2 - places(record))
