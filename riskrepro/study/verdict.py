"""What a study's comparisons and checks add up to, in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from riskrepro.study.comparison import EXPLAINED, FAILED, MATCH, NOT_COMPARED, UNVERIFIED, Cell
from riskrepro.study.paper import EXPLANATIONS

PASSED = "passed"
_MOST_FAILURES = 12


class StudyFailed(AssertionError):
    """A printed number or a check did not come out. The run's files have been written."""


class Check(NamedTuple):
    """One line of `checks.csv`."""

    check: str
    status: str
    detail: str


def counts(cells: Sequence[Cell], checks: Sequence[Check]) -> str:
    sentences = [f"Printed numbers: {_tally(cells)}."] if cells else []
    kinds = Counter(cell.explanation for cell in cells)
    if said := [f"{kinds[kind]} {words}" for kind, words in EXPLANATIONS.items() if kinds[kind]]:
        sentences.append(f"Explained: {', '.join(said)}.")
    return " ".join([*sentences, f"Checks: {_tally(checks)}."])


def conclusion(cells: Sequence[Cell], checks: Sequence[Check]) -> str:
    """The verdict on a run with the paper's inputs in which nothing failed."""
    if not checks and all(cell.status == UNVERIFIED for cell in cells):
        return "Nothing was compared or checked."
    if any(cell.status != MATCH for cell in cells):
        return "The paper is reproduced, but for the cells marked above."
    return "The paper's results are reproduced."


def failures(cells: Sequence[Cell], checks: Sequence[Check]) -> list[str]:
    lines = [f"{check.check}. {check.detail}".strip() for check in checks if check.status == FAILED]
    lines += [
        f"{cell.table}, row {cell.row}, column {cell.column}: printed {cell.printed}, "
        f"computed {cell.computed or 'nothing'}. {cell.note}"
        for cell in cells
        if cell.status == FAILED
    ]
    if len(lines) > _MOST_FAILURES:
        lines[_MOST_FAILURES:] = [f"... and {len(lines) - _MOST_FAILURES} more."]
    return lines


def _tally(lines: Sequence[Cell] | Sequence[Check]) -> str:
    found = Counter(line.status for line in lines)
    order = (MATCH, PASSED, EXPLAINED, UNVERIFIED, NOT_COMPARED, FAILED)
    return ", ".join(f"{found[status]} {status}" for status in order if found[status]) or "none"
