"""Run one notebook in a process of its own, here or on a cluster's worker.

A job carries all that it needs and an outcome all that it made, so no disk need be shared.
"""

from __future__ import annotations

import contextlib
import json
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import Any

import psutil

from riskrepro.harness import shipped
from riskrepro.harness.hashing import fingerprint
from riskrepro.harness.parameters.literals import mapped
from riskrepro.harness.recording import OUTPUT_VARIABLE
from riskrepro.harness.runs import folders, manifest, watch

MAX_OUTPUT_BYTES = 2 * 1024**3
GRACE = 120
"""Seconds past a run's time limit after which its driver, too, is taken to hang."""

_stopped: set[str] = set()


@dataclass(frozen=True)
class Job:
    batch: str
    name: str
    source: str
    about: Mapping[str, Any]
    parameters: Mapping[str, Any]
    timeout: float
    home: str | None
    """Where the kernel starts: a user's notebook's own folder, and an empty one for ours."""
    as_written: bool = False
    """Whether the parameters only repeat the notebook's defaults."""
    code: str | None = None
    """For another machine: the hash that its riskrepro must have."""
    attachments: Mapping[str, bytes] = field(default_factory=dict)
    """For another machine: the input files, by the paths that the parameters give."""


@dataclass(frozen=True)
class Outcome:
    error: dict[str, Any] | None
    files: Mapping[str, bytes] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()


def stop(batch: str) -> None:
    """End the batch's jobs in this process, and their kernels."""
    _stopped.add(batch)


def kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with contextlib.suppress(psutil.Error):
            process.kill()


def perform(job: Job) -> Outcome:
    if job.code and job.code != manifest.package_hash():
        cause = "the worker's riskrepro differs from this one; install the same and restart it"
        return Outcome(manifest.failure("worker", cause))
    started, clock = datetime.now(UTC), time.monotonic()
    with tempfile.TemporaryDirectory(prefix="riskrepro-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        (scratch / "out").mkdir()
        (scratch / "job").write_bytes(pickle.dumps(_unpacked(job, scratch)))
        if job.home:
            profile = scratch / "ipython" / "profile_default"
            watch.install(profile, scratch / "read", [scratch, scratch.resolve(), shipped.PACKAGE])
        error = _drive(job, scratch)
        read = watch.files_read(scratch / "read")
        notes = _add_notebook(job, scratch)
        paths = sorted(path for path in (scratch / "out").rglob("*") if path.is_file())
        if sum(path.stat().st_size for path in paths) > MAX_OUTPUT_BYTES:
            cause = f"it wrote more than {MAX_OUTPUT_BYTES // 1024**3} GiB, the limit for a run"
            error, paths = manifest.failure("output", cause), []
        files = {path.relative_to(scratch / "out").as_posix(): path.read_bytes() for path in paths}
    facts = {
        "environment": manifest.environment(),
        "started": started.isoformat(timespec="seconds"),
        "duration": round(time.monotonic() - clock, 2),
        "read": {path: fingerprint(Path(path)) if same else None for path, same in read.items()},
    }
    return Outcome(error, files, facts, notes)


def _add_notebook(job: Job, scratch: Path) -> list[str]:
    """Put the executed notebook and its page among the results, whose names give way to ours."""
    pages = {f"{job.name}.{suffix}": scratch / f"executed.{suffix}" for suffix in ("ipynb", "html")}
    needed = {name.casefold() for name in (*pages, manifest.NAME)}
    notes = []
    (scratch / "out").mkdir(exist_ok=True)
    for path in sorted((scratch / "out").iterdir()):
        if path.name.casefold() in needed:
            new = path.rename(folders.free_name(path))
            notes.append(f"The notebook's {path.name} is saved as {new.name}: that name is taken.")
    for name, path in pages.items():
        if path.exists():
            path.rename(scratch / "out" / name)
    return notes


def _unpacked(job: Job, scratch: Path) -> Job:
    """The job with its attachments on this machine's disk, and its parameters naming them."""
    moved = {}
    for number, (path, data) in enumerate(job.attachments.items()):
        copy = scratch / f"input-{number}" / path.replace("\\", "/").rpartition("/")[2]
        copy.parent.mkdir()
        copy.write_bytes(data)
        moved[path] = str(copy)

    def swap(value: Any) -> Any:
        copy = moved.get(str(value), value) if isinstance(value, str | PurePath) else value
        return PurePath(copy) if isinstance(value, PurePath) else copy

    return replace(job, parameters=mapped(dict(job.parameters), swap), attachments={})


def _drive(job: Job, scratch: Path) -> dict[str, Any] | None:
    """Start the driver, wait for it, and return the run's error."""
    command = [
        sys.executable,
        "-P",
        "-m",
        "riskrepro.harness.driver",
        str(scratch),
        str(os.getpid()),
    ]
    deadline = time.monotonic() + job.timeout + GRACE
    with (scratch / "log").open("wb") as log:
        driver = psutil.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=_variables(job, scratch),
            # Ctrl-C must reach this process alone, which then ends the others in good order.
            start_new_session=True,  # POSIX
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # Windows
        )
    try:
        while driver.poll() is None:
            if job.batch in _stopped or time.monotonic() > deadline:
                return manifest.failure("timeout", "the process that ran it had to be stopped")
            time.sleep(0.05)
    finally:
        if driver.poll() is None:
            with contextlib.suppress(psutil.Error):
                driver.suspend()  # So that it starts no kernel after the count is taken.
                kill(driver.children(recursive=True))
            kill([driver])
            driver.wait()
    if driver.returncode == 0:
        error: dict[str, Any] | None = json.loads((scratch / "error").read_bytes())
        return error
    last = (scratch / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
    if shutil.disk_usage(scratch).free < 1024**2:
        last = f"The temporary folder {scratch.parent} is full."
    cause = f"the process that ran it ended with status {driver.returncode}. {last}"
    return manifest.failure("worker", cause.strip())


def _variables(job: Job, scratch: Path) -> dict[str, str]:
    """The environment, less the personal settings that would change or hide results."""
    variables = {k: v for k, v in os.environ.items() if k not in ("MPLBACKEND", "PYTHONSTARTUP")}
    variables[OUTPUT_VARIABLE] = str(scratch / "out")
    variables["IPYTHONDIR"] = str(scratch / "ipython")
    if job.home is None:
        (scratch / "matplotlibrc").touch()
        variables["MATPLOTLIBRC"] = str(scratch / "matplotlibrc")
    # The kernel starts in another folder, and must import the riskrepro that is running here.
    paths = [os.path.abspath(p) for p in variables.get("PYTHONPATH", "").split(os.pathsep) if p]
    if shipped.root() == shipped.PACKAGE.parent:
        paths.insert(0, str(shipped.PACKAGE.parent))
    variables["PYTHONPATH"] = os.pathsep.join(paths)
    return variables
