"""Whose results a folder holds, and who is writing to it now."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock

from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs import folders

LOCK = ".riskrepro.lock"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands out. The system frees the lock of a command that is killed."""
    folders.require_writable(folder)
    made = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    lock = filelock.FileLock(folder / LOCK, blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"Another riskrepro command is writing to {folder}. Wait until it ends, or choose "
            "another folder with --out."
        ) from None
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written to: {error.strerror}. Choose another folder with --out."
        ) from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # filelock never grants a lock on a deleted file.
            (folder / LOCK).unlink()
        lock.release()
        with contextlib.suppress(OSError):
            for path in made:
                path.rmdir()


def origin(run: Run, folder: Path) -> dict[str, str | None]:
    """The run's notebook and parameter file as seen from `folder`: all may move together."""

    def seen(path: Path) -> str:
        try:
            return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
        except ValueError:  # It is on another drive.
            return str(path.resolve())

    own_file = None if run.file in shipped.parameter_files().values() else run.file
    return {
        "notebook": None if run.notebook.shipped else seen(run.notebook.path),
        "parameters": seen(own_file) if own_file else None,
    }


def refuse_another_notebooks(folder: Path, record: Mapping[str, Any] | None, run: Run) -> None:
    """Refuse a folder whose manifest or batch `record` is certainly of another notebook."""
    if not record or "notebook" not in record:
        return
    ours = origin(run, folder)["notebook"]
    theirs = record.get("origin", {}).get("notebook", ours)
    name = record["notebook"]["name"]
    path = (folder / theirs).resolve() if theirs and "origin" in record else None
    moved = ours and path and not path.exists()
    if name != run.notebook.name or (theirs != ours and not moved):
        raise InputError(
            f"{folder} holds the results of another notebook, {path or name}. Choose another "
            "folder with --out, or delete that one."
        )


def supersedes(run: Run, folder: Path, new: Mapping[str, Any], old: Mapping[str, Any]) -> bool:
    """Whether the earlier run is certainly this one, before an edit to its notebook or its file."""
    here, there = new["origin"], old.get("origin", {})
    same_notebook = (
        run.notebook.shipped
        or there.get("notebook") == here["notebook"]
        or old.get("notebook", {}).get("sha256") == run.notebook.sha256
    )
    same_file = there.get("parameters", here["parameters"]) == here["parameters"]
    return bool(same_notebook and (same_file or old.get("parameters") == new["parameters"]))
