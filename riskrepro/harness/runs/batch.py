"""Take runs to a pool, and their outcomes to their folders."""

from __future__ import annotations

import itertools
import uuid
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import replace
from pathlib import Path
from typing import Any

from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.literals import plain
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs import execute, executors, folders, manifest, ownership
from riskrepro.harness.runs.execute import Job, Outcome
from riskrepro.harness.runs.executors import Pool
from riskrepro.harness.runs.results import Result, store, unchanged

TIMEOUT = 3600.0


def run_one(notebook: str, parameters: Mapping[str, object], folder: Path) -> Result:
    """Run one notebook into `folder`. A relative input file starts from the current folder."""
    run = plan.single(find(notebook), parameters)
    with ownership.locked(folder), executors.local(1) as pool:
        return run_all([(run, folder)], pool)[0]


def run_all(
    runs: Sequence[tuple[Run, Path]],
    pool: Pool,
    *,
    timeout: float = TIMEOUT,
    resume: bool = False,
    finished: Callable[[Result], object] = lambda result: None,
) -> list[Result]:
    """Run each into its folder. One run's failure does not touch the others."""
    hashes: dict[Path, str | None] = {}
    for run, folder in runs:
        manifest.require_readable(run, hashes)
        folders.require_writable(folder)
        ownership.refuse_another_notebooks(folder, folders.read_ledger(folder / manifest.NAME), run)
    batch = uuid.uuid4().hex
    results: dict[int, Result] = {}
    # A cluster's packages are its own affair: it may well differ from this machine.
    setting = {} if pool.remote else {"environment": manifest.environment()}
    for index, (run, folder) in enumerate(runs if resume else []):
        if earlier := unchanged(run, folder, {**manifest.identity(run, hashes), **setting}):
            results[index] = earlier
            finished(earlier)
    waiting = iter([index for index in range(len(runs)) if index not in results])
    running: dict[Future[Outcome], tuple[int, dict[str, Any]]] = {}
    try:
        while len(results) < len(runs):
            for index in itertools.islice(waiting, pool.width - len(running)):
                identity = manifest.identity(runs[index][0], {})  # As the files are by now.
                running[_submit(runs[index][0], identity, batch, timeout, pool)] = index, identity
            # On Windows, Ctrl-C cannot break into a wait that has no time limit.
            wait(running, timeout=0 if pool.lost() else 0.5, return_when=FIRST_COMPLETED)
            for future in [future for future in running if future.done() or pool.lost()]:
                index, identity = running.pop(future)
                results[index] = store(*runs[index], identity, _outcome(future))
                finished(results[index])
    except BaseException:
        pool.stop(batch)
        raise
    return [results[index] for index in range(len(runs))]


def _submit(
    run: Run, identity: Mapping[str, Any], batch: str, timeout: float, pool: Pool
) -> Future[Outcome]:
    notebook = run.notebook
    home = None if notebook.shipped else str(notebook.path.parent)
    job = Job(
        batch,
        notebook.name,
        notebook.source,
        notebook.about,
        run.given,
        timeout,
        home,
        as_written=not run.changed,
    )
    try:
        if pool.remote:
            named = set(manifest.texts(plain(dict(run.given))))
            inputs = {path: Path(path).read_bytes() for path in identity["inputs"] if path in named}
            job = replace(job, code=identity["code"]["riskrepro"], attachments=inputs)
        return pool.executor.submit(execute.perform, job)
    except Exception as error:
        refused: Future[Outcome] = Future()
        refused.set_exception(error)
        return refused


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result(timeout=0)
    except (CancelledError, TimeoutError):
        return Outcome(manifest.failure("worker", "the scheduler cancelled it, or went away"))
    except Exception as error:
        return Outcome(manifest.failure("worker", f"{type(error).__name__}: {error}"))
