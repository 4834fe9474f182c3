"""Take runs to a pool, and their outcomes to their folders."""

from __future__ import annotations

import itertools
import json
import uuid
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs import execute, executors, folders, manifest
from riskrepro.harness.runs.execute import Job, Outcome
from riskrepro.harness.runs.executors import Pool

TIMEOUT = 3600.0
FAILED = "failed"
"""The subfolder for a failed run, where its own folder holds anything better."""


@dataclass(frozen=True)
class Result:
    """How a run ended. `folder` is None if nothing could be written."""

    name: str
    record: Mapping[str, Any]
    folder: Path | None
    skipped: bool = False
    kept: Sequence[Path] = ()

    @property
    def ok(self) -> bool:
        return self.record["error"] is None

    @property
    def error(self) -> str | None:
        return None if self.ok else manifest.explain(self.record["error"])

    @property
    def page(self) -> Path | None:
        """The executed notebook as a web page."""
        return self.file(f"{self.record['notebook']['name']}.html")

    def file(self, name: str) -> Path | None:
        """The file of that name, if this run wrote one."""
        return self.folder / name if self.folder and name in self.record["outputs"] else None

    def table(self, name: str) -> list[dict[str, str]]:
        path = self.file(f"{name}.csv")
        return manifest.rows(path.read_bytes()) if path else []


def run_one(notebook: str, parameters: Mapping[str, object], folder: Path) -> Result:
    """Run one notebook into `folder`. A relative input file starts from the current folder."""
    run = plan.single(find(notebook), parameters)
    with executors.local(1) as pool:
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
    identities = [manifest.identity(run, hashes) for run, _ in runs]
    for _, folder in runs:
        folders.require_writable(folder)
    batch = uuid.uuid4().hex
    results: dict[int, Result] = {}
    for index, (run, folder) in enumerate(runs):
        if resume and (earlier := _unchanged(run, folder, identities[index], pool)):
            results[index] = earlier
            finished(earlier)
    waiting = iter([index for index in range(len(runs)) if index not in results])
    running: dict[Future[Outcome], int] = {}
    try:
        while len(results) < len(runs):
            for index in itertools.islice(waiting, pool.width - len(running)):
                running[_submit(runs[index][0], identities[index], batch, timeout, pool)] = index
            # On Windows, Ctrl-C cannot break into a wait that has no time limit.
            wait(running, timeout=0 if pool.lost() else 0.5, return_when=FIRST_COMPLETED)
            for future in [future for future in running if future.done() or pool.lost()]:
                index = running.pop(future)
                results[index] = _store(*runs[index], identities[index], _outcome(future))
                finished(results[index])
    except BaseException:
        pool.stop(batch)
        raise
    return [results[index] for index in range(len(runs))]


def latest(folder: Path) -> Result | None:
    """The last run into this folder, if its files are still as it left them."""
    for place in (folder / FAILED, folder):
        if record := folders.read_ledger(place / manifest.NAME):
            whole = "verdict" in record and folders.intact(place, record)
            return Result(folder.name, record, place, skipped=True) if whole else None
    return None


def _unchanged(run: Run, folder: Path, identity: Mapping[str, Any], pool: Pool) -> Result | None:
    record = folders.read_ledger(folder / manifest.NAME)
    if record is None or record.get("verdict") not in ("reproduced", "completed"):
        return None
    # A cluster's packages are its own affair: it may well differ from this machine.
    expected = identity if pool.remote else {**identity, "environment": manifest.environment()}
    # As text, since in Python true == 1 == 1.0.
    if json.dumps({key: record.get(key) for key in expected}) != json.dumps(expected):
        return None
    if not folders.intact(folder, record):
        return None
    folders.withdraw(folder / FAILED, manifest.NAME)
    return Result(run.name, record, folder, skipped=True)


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
            named = set(manifest.texts(dict(run.given)))
            inputs = {path: Path(path).read_bytes() for path in identity["inputs"] if path in named}
            job = replace(job, code=manifest.package_hash(), attachments=inputs)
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


def _store(run: Run, folder: Path, identity: Mapping[str, Any], outcome: Outcome) -> Result:
    record = {**manifest.ending(run, outcome.files, outcome.error), **identity, **outcome.facts}
    try:
        place = folder / FAILED if record["error"] and _worth_keeping(folder) else folder
        kept = folders.publish(place, outcome.files, manifest.NAME, record)
        if place == folder:
            folders.withdraw(folder / FAILED, manifest.NAME)
    except OSError as error:
        cause = f"its results could not be written to {folder}: {error.strerror or error}"
        if record["error"]:
            cause = f"{manifest.explain(record['error'])}; and {cause}"
        failed = manifest.ending(run, {}, manifest.failure("output", cause))
        return Result(run.name, {**record, **failed, "outputs": {}}, None)
    return Result(run.name, {**record, "outputs": set(outcome.files)}, place, kept=kept)


def _worth_keeping(folder: Path) -> bool:
    """Whether the folder holds anything but an earlier failure."""
    if record := folders.read_ledger(folder / manifest.NAME):
        return record.get("verdict") != "failed"
    return folder.is_dir() and any(folder.iterdir())
