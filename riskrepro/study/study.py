"""One run of a paper's notebook: its comparisons with print, its checks and its verdict."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from riskrepro.errors import InputError
from riskrepro.harness.recording import Recorder
from riskrepro.study import comparison, labels, printed_file, show, verdict
from riskrepro.study.comparison import FAILED, NOT_COMPARED, Cell
from riskrepro.study.front_end import Findings
from riskrepro.study.inputs import Inputs
from riskrepro.study.paper import Table
from riskrepro.study.verdict import PASSED, Check, StudyFailed

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIGNS = {PASSED: "✓", FAILED: "✗", NOT_COMPARED: "–"}
_ERRATA = ("table", "row", "column", "printed", "corrected", "cause", "explanation")


class Study:
    """Compare what a notebook computes with what a paper prints, and give a verdict.

    Results go to the folder that `riskrepro` names, or else to ``outputs/<name>``. If an input is
    not the paper's, that is ``outputs/<name>-custom``, and what depends on it is not compared.

    Parameters
    ----------
    name : str or path
        The TOML file of printed numbers, relative to the notebook; or one of riskrepro's papers.
    namespace : mapping, optional
        The notebook's ``globals()``, where the file's ``[inputs]`` are looked up by name.

    Examples
    --------
    In a notebook, such as the one that ``riskrepro new mine`` writes::

        study = Study("mine.toml", globals())
        study.compare("Table 1", table)
        study.check("The masses add up to 1", agree(S.masses.sum(), 1))
        study.finish({"mean": S.mean()})
    """

    def __init__(
        self, name: printed_file.Source, namespace: Mapping[str, Any] | None = None
    ) -> None:
        path, folder = printed_file.locate(name)
        self.paper = printed_file.load(path)
        self._inputs = Inputs(self.paper.inputs, {} if namespace is None else namespace)
        stem = path.resolve().parent.name if path.stem == "printed" else path.stem
        suffix = "-custom" if self._inputs.changed else ""
        self._recorder = Recorder.for_notebook(stem + suffix, folder)
        self._compared: Findings[list[Cell]] = Findings()
        self._checks: Findings[Check] = Findings()
        show.sentence(self._inputs.scope())

    def unchanged(self, inputs: Collection[str]) -> bool:
        """Whether all these inputs are the paper's.

        Parameters
        ----------
        inputs : list of str
            Names among the file's ``[inputs]``.

        Returns
        -------
        bool

        Examples
        --------
        ``if study.unchanged(["q"]): axes.plot(points_read_off_the_paper)``
        """
        return not self._inputs.why_not([inputs] if isinstance(inputs, str) else inputs)

    def compare(
        self,
        name: str,
        computed: pd.DataFrame | pd.Series[float],
        redo: Callable[[], pd.DataFrame | pd.Series[float]] | None = None,
    ) -> None:
        """Compare a table with print, and show it with the differing cells marked.

        Parameters
        ----------
        name : str
            The table's name in the file.
        computed : DataFrame, or Series for a single row or column
            Rows and columns are found by their labels, as text or as numbers; others are ignored.
            Give 0.12 for a cell that is printed as 12%.
        redo : function, optional
            Returns the table as the calculation that an erratum blames would give it. It is
            called only on the paper's inputs, since a mistake need not make sense for others.

        Examples
        --------
        ``study.compare("Table 1", pd.DataFrame({"tail": S.sf(totals)}, index=totals))``
        """
        self._inputs.require_same()
        table = self.paper.table(name)
        frame = labels.as_frame(table, computed)
        if self._inputs.why_not(table.depends):
            title = f"{table.heading} (not compared)"
            show.frame(title, frame, ".6g", table.corner, folded=table.fold is not None)
            return
        redone = labels.by_place(table, labels.as_frame(table, _called(redo))) if redo else {}
        cells = comparison.compare(table, labels.by_place(table, frame), redone)
        self._compared.add(cells)
        show.marked(table, cells)
        show.redone(table, redone)
        for sentence in labels.lacking(table, frame):
            show.sentence(sentence)

    def check(self, statement: str, holds: object, detail: str = "") -> None:
        """Record a theorem or an identity, which must hold whatever the inputs.

        Every call counts, also in a loop. Running a cell again replaces that cell's own checks.

        Parameters
        ----------
        statement : str
            What is checked, as a sentence without its full stop.
        holds : bool, or an array or list of them
            All must be true, and there must be at least one. See `agree` and `at_most`.
        detail : str, optional
            A further sentence.

        Examples
        --------
        ``study.check("The model has the exact mean", agree(model.mean(), book.mean()))``
        """
        self._record(Check(statement, PASSED if _all_true(holds) else FAILED, detail))

    def claim(
        self,
        statement: str,
        holds: Callable[[], object],
        detail: str = "",
        about: str | Collection[str] | None = None,
    ) -> None:
        """Record a claim on the paper's own example, tested only if its inputs are the paper's.

        Parameters
        ----------
        statement, detail : str
            As for `check`.
        holds : function
            Takes no argument, and returns what `check` takes.
        about : list of str, or str, optional
            The inputs that the claim depends on, or a table that has the same ones. Default: all.

        Examples
        --------
        ``study.claim("The error is below 1%", lambda: error < 0.01, about="Table 1")``
        """
        depends = self.paper.table(about).depends if isinstance(about, str) else about
        if reason := self._inputs.why_not(depends or None):
            self._record(Check(statement, NOT_COMPARED, reason))
        else:
            self.check(statement, _called(holds), detail)

    def show(self, title: str, frame: pd.DataFrame | pd.Series[float], spec: str = ".4f") -> None:
        """Show a table that the paper does not print.

        Parameters
        ----------
        title : str
        frame : DataFrame or Series
        spec : str, optional
            The format of its floats. nbval compares them, so show no digit that is noise.

        Examples
        --------
        ``study.show("Relative errors", errors, ".2%")``
        """
        show.frame(title, pd.DataFrame(frame), spec, str(frame.index.name or ""))

    def note(self, text: str) -> None:
        """Show a sentence.

        Parameters
        ----------
        text : str
            Plain text, in which x^N, x_k and 1e-9 are typeset.

        Examples
        --------
        ``study.note(f"The variance is {S.var():.2f}.")``
        """
        show.sentence(text)

    def figure(self, name: str, figure: Figure | Axes, description: str = "") -> None:
        """Write ``<name>.png`` and show that very file, whatever Matplotlib's backend.

        Parameters
        ----------
        name : str
            The file's name, without a folder.
        figure : Figure, or Axes on it
        description : str, optional
            The caption in the report, and the text for those who cannot see the picture.

        Examples
        --------
        ``study.figure("tail", rr.plots.tail(S), "The probability of exceeding each total")``
        """
        self._inputs.require_same()
        whole: Any = getattr(figure, "figure", None)
        if not hasattr(whole, "savefig"):
            raise InputError(f"Give a Matplotlib Figure or Axes, not a {type(figure).__name__}.")
        if not name or re.search(r'[/\\:*?"<>|]', name):
            raise InputError(f"{name!r} cannot be a file's name. Use letters, digits and spaces.")
        name = name.removesuffix(".png")
        self._recorder.figure(name, whole)
        show.image(self._recorder.path(f"{name}.png").read_bytes(), description or name)
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(whole)  # Or the notebook would show it a second time.

    def errata(self) -> None:
        """Show the file's errata: the differing cells by cause, and the formulas that slip.

        Examples
        --------
        ``study.errata()``
        """
        show.errata(self.paper)

    def finish(self, headline: Mapping[str, float | str] | None = None) -> None:
        """Write the run's tables and give the verdict. Call it in the last cell.

        Parameters
        ----------
        headline : mapping, optional
            A few results by name, for ``results.csv``; a sweep gathers them from its runs.

        Raises
        ------
        StudyFailed
            If a check failed, or a printed number differs or was never compared.

        Examples
        --------
        ``study.finish({"VaR": S.ppf(0.995)})``
        """
        self._inputs.require_same()
        cells = [cell for table in self.paper.tables.values() for cell in self._lines(table)]
        checks = list(self._checks)
        reason = self._inputs.why_not(None)
        if reason and NOT_COMPARED not in [c.status for c in cells] + [c.status for c in checks]:
            checks.append(Check("The inputs are the paper's", NOT_COMPARED, reason))
        if cells:
            self._recorder.table("comparison", Cell._fields, cells)
        self._recorder.table("checks", Check._fields, checks)
        self._recorder.table("errata", _ERRATA, self._errata_rows())
        results = {} if headline is None else headline
        self._recorder.results({name: _short(value) for name, value in results.items()})

        counts = verdict.counts(cells, checks)
        if failures := verdict.failures(cells, checks):
            raise StudyFailed("\n".join([counts, *failures]))
        if reason:
            show.sentence(f"{self._inputs.scope()} {counts}", lead="Nothing failed.")
        else:
            show.sentence(counts, lead=verdict.conclusion(cells, checks))

    def _record(self, check: Check) -> None:
        self._inputs.require_same()
        self._checks.add(check)
        lead = f"{_SIGNS[check.status]} {check.status.capitalize()}:"
        show.sentence(f"{check.check}. {check.detail}".strip(), lead)

    def _lines(self, table: Table) -> list[Cell]:
        """A line for each printed cell. Of several comparisons, one that failed stands."""
        if reason := self._inputs.why_not(table.depends):
            return comparison.leave_out(table, reason)
        attempts = [cells for cells in self._compared if cells[0].table == table.name]
        return [
            max(tries, key=lambda cell: cell.status == FAILED)
            for tries in zip(*attempts or [comparison.compare(table, {}, {})], strict=True)
        ]

    def _errata_rows(self) -> list[tuple[str, ...]]:
        cells = [
            (table.name, *place, printed, erratum.corrected, erratum.cause, erratum.explanation)
            for table in self.paper.tables.values()
            if not self._inputs.why_not(table.depends)
            for place, printed in table.printed.items()
            if (erratum := table.errata.get(place))
        ]
        slips = [(s.where, "", "", s.printed, s.corrected, s.cause, "") for s in self.paper.slips]
        return [*cells, *slips]


def _called(function: Callable[[], object]) -> object:
    if not callable(function):
        raise InputError("Give a function, to be called on the paper's inputs: write lambda: ...")
    return function()


def _all_true(holds: object) -> bool:
    if isinstance(holds, list | tuple):
        return min(map(_all_true, holds), default=False)
    truths = np.asarray(holds)
    if truths.dtype != bool and truths.size:
        raise InputError(f"A check takes truth values, not {truths.dtype}.")
    return truths.size > 0 and bool(truths.all())


def _short(value: float | str) -> str:
    if isinstance(value, str):
        return value
    return "" if math.isnan(value) else f"{float(value):z.6g}"
