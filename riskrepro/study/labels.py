"""Find each printed cell in a computed table, by its row and column labels."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np
import pandas as pd

from riskrepro.errors import InputError
from riskrepro.study import numerals
from riskrepro.study.paper import Place, Table


def as_frame(table: Table, computed: object) -> pd.DataFrame:
    """A Series stands for the only column of a table, or else for its only row."""
    if isinstance(computed, pd.DataFrame):
        return computed
    if isinstance(computed, pd.Series) and len(table.columns) == 1:
        return computed.to_frame(table.columns[0])
    if isinstance(computed, pd.Series) and len(table.rows) == 1:
        return computed.to_frame(table.rows[0]).T
    raise InputError(
        f"{table.name} needs a pandas DataFrame with the rows {_listed(table.rows)} and the "
        f"columns {_listed(table.columns)}, not a {type(computed).__name__}."
    )


def by_place(table: Table, frame: pd.DataFrame) -> dict[Place, float]:
    """The frame's value for each printed cell that it has."""
    rows = _positions(table, table.rows, frame.index)
    columns = _positions(table, table.columns, frame.columns)
    values: dict[Place, float] = {}
    for row, column in table.printed:
        if row in rows and column in columns:
            value = frame.iat[rows[row], columns[column]]
            if isinstance(value, numbers.Real | Decimal):
                values[row, column] = float(value)
            elif value is not None and value is not pd.NA:
                raise InputError(
                    f"{table.name}, row {row!r}, column {column!r}: the computed value is "
                    f"{value!r}, which is not a number."
                )
    return values


def lacking(table: Table, frame: pd.DataFrame) -> list[str]:
    """Sentences on the rows and columns that are to be compared, but are not in the frame."""
    sentences = []
    for axis, kind in enumerate(("row", "column")):
        wanted = {p[axis]: None for p in table.printed if p not in table.unverified}
        found = _positions(table, list(wanted), frame.axes[axis])
        if absent := [label for label in wanted if label not in found]:
            given = _listed(map(str, frame.axes[axis]))
            sentences.append(f"The computed table has no {kind} {_listed(absent)}; it has {given}.")
    return sentences


def _positions(table: Table, printed: Sequence[str], given: Iterable[object]) -> dict[str, int]:
    """A label is found by its text, or else by its value: "10,000" is 10000, and "99%" is 0.99."""
    labels = list(given)
    values = np.array([_value(label) for label in labels])
    texts = np.array([str(label) for label in labels], dtype=str)
    positions = {}
    for label in printed:
        found = np.flatnonzero(texts == label)
        if not found.size:
            near = np.isclose(values, _value(label), rtol=1e-14, atol=0)
            found = np.flatnonzero(near & ~np.isin(texts, printed))
        if found.size > 1:
            raise InputError(f"The computed {table.name} has the label {label!r} more than once.")
        if found.size:
            positions[label] = int(found[0])
    return positions


def _value(label: object) -> float:
    return float(numerals.value(str(label))) if numerals.is_number(str(label)) else np.nan


def _listed(labels: Iterable[str]) -> str:
    quoted = [repr(label) for label in labels]
    return ", ".join(quoted[:8] + ["..."] * (len(quoted) > 8)) or "none"
