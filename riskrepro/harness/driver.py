"""The process that takes one job through papermill: `python -m` this, SCRATCH, PARENT_PID."""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import shutil
import sys
import threading
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from riskrepro.harness.pages import page
from riskrepro.harness.parameters.literals import as_source, plain
from riskrepro.harness.runs import manifest
from riskrepro.harness.runs.execute import Job, kill

_LONGEST_SOCKET_FOLDER = 80  # A socket's whole path must fit in about 100 bytes.


class _EarlyExit(Exception):
    """A cell asked the kernel to quit, which papermill would count as success."""


@dataclass
class _Progress:
    """What papermill has done so far. It returns nothing when it raises."""

    notebook: Any = None
    cells: list[Any] = field(default_factory=list)
    current: int | None = None
    deadline: float = float("inf")
    timed_out: bool = False


def main(scratch: Path, parent: int) -> None:
    job: Job = pickle.loads((scratch / "job").read_bytes())
    progress = _Progress()
    threading.Thread(target=_watch, args=(progress, parent, scratch), daemon=True).start()
    # Optional imports of jsonschema and papermill: no use here, and four fifths of the start-up.
    sys.modules.update(dict.fromkeys(("rfc3987_syntax", "pyarrow")))  # type: ignore[arg-type]
    import nbformat

    notebook = nbformat.reads(job.source, as_version=4)
    notebook.metadata.pop("widgets", None)  # The state of an earlier run.
    original = [_is_injected(cell) for cell in notebook.cells]
    error = None
    try:
        _execute(notebook, job, scratch, progress)
    except Exception as exception:
        kind, cause = _diagnose(exception, progress, job, scratch)
        error = manifest.failure(kind, cause)
        if progress.current is not None:
            reached = progress.cells[: progress.current + 1]
            added = 0 if any(original) else sum(map(_is_injected, reached))
            error = manifest.failure(kind, cause, len(reached) - added, reached[-1].source)
    finally:
        progress.deadline = float("inf")
        kill(psutil.Process().children(recursive=True))
    if progress.notebook:
        notebook.update(cells=progress.cells, nbformat_minor=nbformat.v4.nbformat_minor)
        if "widgets" in progress.notebook.metadata:
            notebook.metadata.widgets = progress.notebook.metadata.widgets
    text = nbformat.writes(notebook) + "\n"
    (scratch / "executed.ipynb").write_bytes(text.encode(errors="replace"))
    if job.as_written:
        notebook.cells = [cell for cell in notebook.cells if not _is_injected(cell)]
    html = page.render(notebook, job.about, error, job.home)
    (scratch / "executed.html").write_bytes(html.encode(errors="replace"))
    (scratch / "error").write_text(json.dumps(error), "ascii")


def _execute(notebook: Any, job: Job, scratch: Path, progress: _Progress) -> None:
    import papermill
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager
    from papermill.translators import PythonTranslator, papermill_translators

    class Literals(PythonTranslator):  # type: ignore[misc]
        """papermill's own would turn paths, tuples and the keys of a mapping into text."""

        @classmethod
        def assign(cls, name: str, translated: str) -> str:
            return f"{name} = {as_source(job.parameters[name])}"

    class ThisInterpreter(AsyncKernelManager):
        """With no folder of kernels to search, `python3` can only be the running interpreter."""

        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(os.fsencode(scratch)) < _LONGEST_SOCKET_FOLDER:
                options.update(transport="ipc", ip=str(scratch / "socket"))
            super().__init__(
                kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
                connection_file=str(scratch / "kernel.json"),
                **options,
            )

    def started(notebook: Any) -> None:
        progress.notebook, progress.cells = notebook, list(notebook.cells)
        progress.deadline = time.monotonic() + job.timeout

    def entered(cell: Any, cell_index: int) -> None:
        progress.current = cell_index

    def executed(cell: Any, cell_index: int, execute_reply: dict[str, Any]) -> None:
        reply = execute_reply["content"]
        asked = any(item.get("source") == "ask_exit" for item in reply.get("payload", []))
        if asked or reply.get("ename") == "SystemExit":
            raise _EarlyExit

    papermill_translators.register("python3", Literals)
    home = job.home if job.home and os.path.isdir(job.home) else str(scratch)
    try:
        papermill.execute_notebook(
            notebook,
            None,
            plain(dict(job.parameters)),  # It records them as JSON.
            kernel_name="python3",
            language="python",
            cwd=home,
            progress_bar=False,
            kernel_manager_class=ThisInterpreter,
            iopub_timeout=60,
            record_timing=False,
            on_notebook_start=started,
            on_cell_execute=entered,
            on_cell_executed=executed,
        )
    except papermill.PapermillExecutionError:
        # It also raises for an error that a cell tagged `raises-exception` was meant to show.
        if any(cell.metadata.papermill["exception"] for cell in progress.cells):
            raise


def _diagnose(error: Exception, progress: _Progress, job: Job, scratch: Path) -> tuple[str, str]:
    if progress.timed_out:
        return "timeout", f"still running after {job.timeout:g} s, the limit that --timeout sets"
    if isinstance(error, _EarlyExit):
        return "exit", "it called exit() before the notebook was over"
    if progress.current is None:
        last = (scratch / "log").read_text("utf-8", "replace").strip().splitlines()[-3:]
        return "kernel", " ".join([f"the kernel did not start: {error}.", *last])
    if type(error).__name__ == "DeadKernelError":
        return "kernel", "the kernel died: it crashed, was killed or ran out of memory"
    for output in progress.cells[progress.current].outputs:
        if output.output_type == "error":
            return "exception", f"{output.ename}: {output.evalue}"
    return "exception", f"{type(error).__name__}: {error}"


def _is_injected(cell: Any) -> bool:
    return "injected-parameters" in cell.metadata.get("tags", [])


def _watch(progress: _Progress, parent: int, scratch: Path) -> None:
    """End the kernel when its time is up, and everything if the process that started us dies."""
    with contextlib.suppress(psutil.NoSuchProcess):
        starter = psutil.Process(parent)
        while starter.is_running() and starter.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > progress.deadline:
                progress.timed_out = True
                kill(psutil.Process().children(recursive=True))
            time.sleep(0.1)
    kill(psutil.Process().children(recursive=True))
    shutil.rmtree(scratch, ignore_errors=True)
    os._exit(1)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
