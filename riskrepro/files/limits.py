"""How much riskrepro is willing to read. Each limit is checked before the work it bounds."""

from __future__ import annotations

from riskrepro.errors import InputError

FILE_BYTES = 4 * 2**30
UNPACKED_BYTES = 2 * 2**30
ROWS = 50_000_000
COLUMNS = 16_384
CELLS = 500_000_000
WORKBOOK_CELLS = 50_000_000
WORKBOOK_MEMORY = 6 * 2**30
XML_TAGS = 5_000_000
HEADER_LINES = 200
STACKED_TABLES = 1000
RATES = 5_000_000
EXPRESSION_LENGTH = 2000
EXPRESSION_DEPTH = 100


def check(name: str, what: str, size: int, limit: int) -> None:
    """Refuse the file `name` if it holds more than `limit` of `what`."""
    if size > limit:
        raise InputError(
            f"{name} is too large: it holds more than the limit of {limit:,} {what}. Keep only "
            "the columns that are needed, or give like policies one row and a count column."
        )


def check_shape(name: str, rows: int, columns: int) -> None:
    check(name, "rows", rows, ROWS)
    check(name, "columns", columns, COLUMNS)
    check(name, "cells", rows * columns, CELLS)
