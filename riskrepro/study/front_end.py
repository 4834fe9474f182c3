"""What a kernel can learn of the program that runs its notebook: where it is, which cell runs."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

import psutil
from IPython.core.getipython import get_ipython

Finding = TypeVar("Finding")


def folders() -> list[Path]:
    """Where the running notebook may be, the likeliest first.

    Jupyter, nbval and riskrepro start a kernel in the notebook's folder. papermill starts it in
    the caller's, and tells it nothing; but its command line names the notebook.
    """
    shell = _shell()
    if not hasattr(shell, "kernel"):
        return [Path.cwd()]
    return [*_given_to_papermill(), Path(shell.starting_dir), Path.cwd()]


def _given_to_papermill() -> list[Path]:
    with contextlib.suppress(psutil.Error, OSError):
        for parent in psutil.Process().parents()[:2]:  # On Windows a launcher stands between.
            words = parent.cmdline()
            if any(Path(word).stem == "papermill" for word in words[:3]):
                named = [Path(parent.cwd(), word) for word in words if word.endswith(".ipynb")]
                return [path.parent for path in named[:1] if path.is_file()]
    return []


class Findings(Generic[Finding]):
    """All that a notebook's cells have found. Only running a cell again takes back its own."""

    def __init__(self) -> None:
        self._current: list[Finding] = []
        self._by_cell: dict[Hashable, list[Finding]] = {object(): self._current}
        if shell := _shell():
            shell.events.register("pre_run_cell", self._begin)

    def add(self, finding: Finding) -> None:
        self._current.append(finding)

    def __iter__(self) -> Iterator[Finding]:
        return (finding for findings in self._by_cell.values() for finding in findings)

    def _begin(self, cell: Any) -> None:
        # Most editors send an id with each cell; with the others, its text must serve. A program
        # that takes no input, such as papermill, runs each cell once, even if two read the same.
        request = getattr(_shell(), "parent_header", {}).get("content", {})
        unnamed = cell.raw_cell if request.get("allow_stdin", True) else object()
        self._current = self._by_cell[getattr(cell, "cell_id", None) or unnamed] = []


def _shell() -> Any:
    return get_ipython()
