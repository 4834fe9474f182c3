"""Telling a total row from a policy. A word alone does not decide: Total may be a borrower."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskrepro.errors import InputError
from riskrepro.files.formats import arrow
from riskrepro.files.formats.cells import Rows
from riskrepro.files.tables.shapes import TOTAL_LABEL, TOTAL_WORDS
from riskrepro.files.tables.table import Table
from riskrepro.files.wording import quoted
from riskrepro.kernels.arrays import Floats, Mask

_WITHIN = rf"(?i)(?:^|[\s(*])(?:{TOTAL_WORDS})(?:$|[\s:.)*])"
_MOST_TOTALS = 10_000


def total_rows(
    table: Table, q: Floats, amount: Floats, count: Floats | None
) -> tuple[Rows, list[str], list[str]]:
    """The total and subtotal rows, the notes on them, and the warnings. NaN marks a cell of no use.

    A row is a total if it is labelled so and has no probability, or if its amount or count is the
    sum of others and it has a label, no probability, or a gap where all policies have a name.
    """
    labels = _labels(table)
    last = len(table) - 1
    suspects = np.union1d(
        np.fromiter(labels, np.int64), np.flatnonzero(np.isnan(q))[-_MOST_TOTALS:]
    )
    suspects = np.union1d(suspects, [last])
    parts = [amount] if count is None else [amount, amount * count, count]
    running = [np.concatenate([[0], np.cumsum(np.nan_to_num(part))]) for part in parts]

    totals: list[int] = []
    doubts = []
    of_policies = set()  # A label that a policy has is a name, even where the sums happen to fit.
    dropped = np.zeros(len(parts))
    for row in map(int, suspects):
        label = labels.get(row, "")
        exact = bool(TOTAL_LABEL.fullmatch(label))
        # A total sums its block, or all that is above it; in first place, all that is below.
        start = totals[-1] + 1 if totals else 0
        spans = [(row - start, [s[row] - s[start] for s in running])]
        spans.append((row - len(totals), [s[row] for s in running] - dropped))
        if row == 0:
            spans = [(last, [s[-1] - s[1] for s in running])]
        adds_up = any(
            _adds_up(amount[row], None if count is None else count[row], sums, loosely=bool(label))
            for rows, sums in spans
            if rows > 1 or (rows == 1 and (exact or (label and np.isnan(q[row]))))
        )
        if np.isnan(q[row]) or (exact and np.isnan(amount[row])):
            # In last place the label may be in any language, so long as it is no policy number.
            worded = row == last > 2 and not re.search(r"\d", table.columns[0].cell(row))
            is_total = exact or (adds_up and bool(label or worded or _is_nameless(table, row)))
        else:
            marked = exact or _is_nameless(table, row) or (label and row == last)
            is_total = adds_up and bool(marked) and label not in of_policies
            if label and not is_total:
                of_policies.add(label)
        place = table.place([row])
        if is_total:
            totals.append(row)
            dropped += np.nan_to_num([part[row] for part in parts])
            if not adds_up and row == last and not np.isnan(amount[row]):
                doubts.append(f"The total on {place} is not the sum of the rows read.")
        elif exact and row in (0, last) and list(labels.values()).count(label) == 1:
            raise InputError(
                f"{table.name}, {place}: {quoted(label)} marks a total, but the row has a "
                f"probability and is not the sum of the others.\nLeave it out with --skip "
                f"{table.lines[row]}, or reword the label if it is a policy."
            )
        elif not np.isnan(q[row]) and (adds_up or exact) and (label or row > 2) and len(doubts) < 5:
            doubts.append(
                f"Kept {place} as a policy, though it looks like a total; --skip drops it."
            )
    note = f"Left out the total{'s' * (len(totals) > 1)} on {table.place(totals)}."
    return np.array(totals, dtype=np.int64), [note] * bool(totals), doubts


def _adds_up(amount: float, count: float | None, sums: object, *, loosely: bool) -> bool:
    """Whether a row's figures are `sums`: of amounts, then of amounts by count and of counts."""
    wanted = np.asarray(sums, dtype=float)
    close = np.abs(wanted[:2] - amount) <= (1e-4 if loosely else 1e-9) * amount
    if count is None or np.isnan(count):
        return amount > 0 and bool(close.any())
    return bool(count == wanted[2] and (close.any() or loosely or np.isnan(amount)))


def _labels(table: Table) -> dict[int, str]:
    """The rows with a word for "total" in some cell, unless so many that it names a product."""
    labels = {}
    for column in (*table.margin, *table.columns):
        found = [_labelled(chunk) for chunk in column.text.chunks]
        rows = np.flatnonzero(np.concatenate([np.zeros(0, dtype=bool), *found]))
        rows = rows if len(rows) <= _MOST_TOTALS else rows[-1:]
        for row, text in zip(rows.tolist(), column.take(rows).text.to_pylist(), strict=True):
            if row not in labels or TOTAL_LABEL.fullmatch(text):
                labels[row] = text.strip()
    return labels


def _labelled(cells: pa.Array) -> Mask:
    """One search through all the cells' bytes spares most chunks a search in each cell."""
    data = arrow.to_bytes(cells)[1]
    if data.max(initial=0) > ord("E"):
        joined = arrow.from_bytes(np.array([0, len(data)]), data)
        if pc.match_substring_regex(joined, f"(?i){TOTAL_WORDS}")[0].as_py():
            return arrow.to_numbers(pc.match_substring_regex(cells, _WITHIN), bool)
    return np.zeros(len(cells), dtype=bool)


def _is_nameless(table: Table, row: int) -> bool:
    """Whether the row has a gap in the first column that the rows above it fill."""
    above = np.arange(max(row - 2, 0), row)
    first = next((column for column in table.columns if column.take(above).filled().all()), None)
    return first is not None and not first.cell(row)
