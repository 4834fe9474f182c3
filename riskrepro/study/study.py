"""One run of a paper's notebook: its comparisons with print, its checks and its verdict."""

from __future__ import annotations

import copy
import math
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from riskrepro.errors import InputError
from riskrepro.harness.recording import Recorder
from riskrepro.study import comparison, show
from riskrepro.study.comparison import EXPLAINED, FAILED, MATCH, NOT_COMPARED, UNVERIFIED, Cell
from riskrepro.study.paper import Place, Table, load

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PASSED = "passed"
_SIGNS = {PASSED: "✓", FAILED: "✗", NOT_COMPARED: "–"}


class StudyFailed(AssertionError):
    """A printed number or a check did not come out. The run's files have been written."""


class Check(NamedTuple):
    """One line of `checks.csv`."""

    check: str
    status: str
    detail: str


class Study:
    """Shows and records what a notebook finds.

    `namespace` is the notebook's `globals()`, where the paper's inputs are looked up by name.
    """

    def __init__(self, name: str, namespace: Mapping[str, Any]) -> None:
        self.paper = load(name)
        if missing := [key for key in self.paper.inputs if key not in namespace]:
            raise InputError(f"Run the parameters cell first: {', '.join(missing)} not set.")
        self._namespace = namespace
        self._inputs = {key: copy.deepcopy(namespace[key]) for key in self.paper.inputs}
        self._changed = _differences(self._inputs, self.paper.inputs)
        self._recorder = Recorder.for_notebook(f"{name}-custom" if self._changed else name)
        self._cells: dict[str, list[Cell]] = {}
        self._checks: dict[str, Check] = {}
        show.sentence(self._scope())

    def unchanged(self, inputs: Collection[str]) -> bool:
        """Whether all these inputs are the paper's."""
        return not self._why_not(inputs)

    def compare(
        self, name: str, computed: pd.DataFrame, redo: Callable[[], pd.DataFrame] | None = None
    ) -> None:
        """Show the table `name` against print; rows and columns are matched by their labels.

        `redo` repeats the calculation that the errata blame. It is called only when there is
        something to compare, since a paper's mistake need not make sense for other inputs.
        """
        self._require_same_inputs()
        table = self.paper.tables[name]
        if reason := self._why_not(table.depends):
            title = f"{name}. {table.title} (not compared)"
            show.frame(title, computed, ".6g", table.corner, folded=table.fold is not None)
            self._cells[name] = comparison.leave_out(table, reason)
            return
        redone = _by_place(redo()) if redo else {}
        cells = self._cells[name] = comparison.compare(table, _by_place(computed), redone)
        show.marked(table, cells)
        show.redone(table, redone)

    def show(self, title: str, frame: pd.DataFrame, spec: str = ".4f") -> None:
        """Show a table that the paper does not print, its numbers in the format `spec`."""
        show.frame(title, frame, spec, str(frame.index.name or ""))

    def note(self, text: str) -> None:
        """Show a sentence."""
        show.sentence(text)

    def check(self, statement: str, holds: object, detail: str = "") -> None:
        """Record a theorem or an identity, which must hold whatever the inputs."""
        self._record(Check(statement, PASSED if _all_true(holds) else FAILED, detail))

    def claim(
        self,
        statement: str,
        holds: Callable[[], object],
        detail: str = "",
        about: str | Collection[str] | None = None,
    ) -> None:
        """Record a claim on the paper's own example, tested only if its inputs are the paper's.

        `about` narrows those inputs: it lists them, or names a table that has the same ones.
        """
        depends = self.paper.tables[about].depends if isinstance(about, str) else about
        if reason := self._why_not(depends or self._inputs):
            self._record(Check(statement, NOT_COMPARED, reason))
        else:
            self.check(statement, holds(), detail)

    def figure(self, name: str, figure: Figure, description: str) -> None:
        """Write `<name>.png` and show that very file, whatever matplotlib's backend."""
        self._require_same_inputs()
        self._recorder.figure(name, figure)
        show.image(self._recorder.path(f"{name}.png").read_bytes(), description)

    def errata(self) -> None:
        """Show the differing cells by cause, and the formulas that slip."""
        show.errata(self.paper)

    def finish(self, headline: Mapping[str, float]) -> None:
        """Write the run's tables and give the verdict. Raises StudyFailed if anything failed."""
        self._require_same_inputs()
        cells = [cell for table in self.paper.tables.values() for cell in self._lines(table)]
        checks = list(self._checks.values())
        if cells:
            self._recorder.table("comparison", Cell._fields, cells)
        self._recorder.table("checks", Check._fields, checks)
        header = ("table", "row", "column", "printed", "corrected", "cause")
        self._recorder.table("errata", header, self._errata_rows())
        figures = {key: "" if math.isnan(v) else f"{v:z.6g}" for key, v in headline.items()}
        self._recorder.results(figures)

        counts = f"Checks: {_tally(checks)}."
        if cells:
            counts = f"Printed numbers: {_tally(cells)}. {counts}"
        if failures := _failures(cells, checks):
            raise StudyFailed("\n".join([counts, *failures]))
        if self._changed:
            show.sentence(f"{self._scope()} {counts}", lead="Nothing failed.")
        elif any(cell.status != MATCH for cell in cells):
            show.sentence(counts, lead="The paper is reproduced, but for the cells marked above.")
        else:
            show.sentence(counts, lead="The paper's results are reproduced.")

    def _scope(self) -> str:
        if not self._changed:
            return "This run uses the paper's inputs."
        return (
            f"This run's inputs are not the paper's (changed: {', '.join(self._changed)}), so it "
            "compares nothing that those inputs affect. It still checks the theorems."
        )

    def _why_not(self, depends: Collection[str]) -> str:
        if unknown := set(depends) - set(self._inputs):
            raise InputError(f"{min(unknown)!r} is not among the paper's inputs.")
        changed = [name for name in self._changed if name in depends]
        return f"Not the paper's inputs: {', '.join(changed)}." if changed else ""

    def _require_same_inputs(self) -> None:
        if moved := _differences(self._inputs, self._namespace):
            raise InputError(
                f"{', '.join(moved)} changed after the study began. "
                "Run all cells again, from the parameters down."
            )

    def _record(self, check: Check) -> None:
        self._require_same_inputs()
        self._checks[check.check] = check
        lead = f"{_SIGNS[check.status]} {check.status.capitalize()}:"
        show.sentence(f"{check.check}. {check.detail}".strip(), lead)

    def _lines(self, table: Table) -> list[Cell]:
        if table.name in self._cells:
            return self._cells[table.name]
        reason = self._why_not(table.depends)
        return comparison.leave_out(table, reason) if reason else comparison.compare(table, {}, {})

    def _errata_rows(self) -> list[tuple[str, ...]]:
        cells = [
            (table.name, *place, printed, erratum.corrected, erratum.cause)
            for table in self.paper.tables.values()
            if not self._why_not(table.depends)
            for place, printed in table.printed.items()
            if (erratum := table.errata.get(place))
        ]
        slips = [(s.where, "", "", s.printed, s.corrected, s.cause) for s in self.paper.slips]
        return [*cells, *slips]


def _differences(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> list[str]:
    return [name for name in ours if _as_lists(ours[name]) != _as_lists(theirs[name])]


def _as_lists(value: Any) -> Any:
    if isinstance(value, list | tuple | range | np.ndarray):
        return [_as_lists(item) for item in value]
    return value


def _all_true(holds: object) -> bool:
    truths = np.asarray(holds)
    if truths.dtype != bool and truths.size:
        raise InputError(f"A check takes truth values, not {truths.dtype}.")
    return truths.size > 0 and bool(truths.all())


def _failures(cells: Sequence[Cell], checks: Sequence[Check]) -> list[str]:
    lines = [f"{check.check}. {check.detail}".strip() for check in checks if check.status == FAILED]
    lines += [
        f"{cell.table}, row {cell.row}, column {cell.column}: printed {cell.printed}, "
        f"computed {cell.computed or 'nothing'}. {cell.note}"
        for cell in cells
        if cell.status == FAILED
    ]
    return lines if len(lines) <= 12 else [*lines[:12], f"... and {len(lines) - 12} more."]


def _tally(lines: Sequence[Cell] | Sequence[Check]) -> str:
    counts = Counter(line.status for line in lines)
    order = (MATCH, PASSED, EXPLAINED, UNVERIFIED, NOT_COMPARED, FAILED)
    return ", ".join(f"{counts[status]} {status}" for status in order if counts[status]) or "none"


def _by_place(frame: pd.DataFrame) -> dict[Place, float]:
    return {
        (str(row), str(column)): float(value)
        for row, values in frame.iterrows()
        for column, value in values.items()
    }
