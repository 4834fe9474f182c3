"""Put files on disk so that a failure loses nothing, and nobody else's file is deleted.

A folder's ledger is a JSON file in it whose "outputs" maps the names of the files that we wrote
to their hashes. A file is ours to replace only while its hash is still the one in the ledger.
"""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import shutil
import uuid
from collections.abc import Mapping
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness.hashing import digest, digest_file

FORMAT = 1
KEPT = "kept"


def require_writable(folder: Path) -> None:
    """Refuse, before any work is done, a folder that could never be written."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder. Choose another with --out.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to. Choose another folder with --out.")


def read_ledger(path: Path) -> dict[str, Any] | None:
    """The ledger at `path`, if it is one that this release wrote and can read."""
    try:
        ledger: dict[str, Any] = json.loads(path.read_bytes())
        ours = ledger["generator"] == "riskrepro" and ledger["format"] == FORMAT
        return ledger if ours and all(map(_stays_inside, ledger["outputs"].keys())) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def intact(folder: Path, ledger: Mapping[str, Any]) -> bool:
    """Whether every file in the ledger is still as it was written."""
    return all(digest_file(folder / name) == sha for name, sha in ledger["outputs"].items())


def publish(
    folder: Path,
    files: Mapping[str, bytes],
    ledger_name: str,
    record: Mapping[str, Any],
    *,
    prune: bool = True,
    keep: bool = False,
) -> list[Path]:
    """Write `files` and their ledger, which also holds `record`: all of them or none.

    Our earlier files are replaced, and with `prune` those that have no successor go too. Any
    other file that is in the way moves into `kept/`; the new places of those are returned.
    With `keep`, our earlier files move there too.
    """
    if bad := [name for name in files if not _stays_inside(name) or name == ledger_name]:
        raise OSError(f"a run may not write a file named {bad[0]!r}")
    ours = _ours(folder, ledger_name)
    hashes = {name: digest(data) for name, data in files.items()}
    outputs = hashes if prune else {**{n: s for n, s in ours.items() if n != ledger_name}, **hashes}
    ledger = {"generator": "riskrepro", "format": FORMAT, **record, "outputs": outputs}
    # The ledger leaves first and arrives last, so a folder that has one is whole.
    arriving = {**files, ledger_name: (json.dumps(ledger, indent=2) + "\n").encode()}
    leaving = dict.fromkeys([ledger_name, *(ours if prune else ()), *files])

    exists = folder.is_dir()
    folder.parent.mkdir(parents=True, exist_ok=True)
    stage = new_stage(folder if exists else folder.parent)
    moves, kept = [], []
    try:
        for name, data in arriving.items():
            _write(stage / "new" / name, data)
        for name in leaving:
            if not os.path.lexists(path := folder / name):
                continue
            same = name in hashes and digest_file(path) == hashes[name]
            if not keep and (name in ours or same):
                moves.append((path, stage / "old" / name))
            else:
                kept.append(free_name(folder / KEPT / name))
                moves.append((path, kept[-1]))
        moves += [(stage / "new" / name, folder / name) for name in (arriving if exists else [""])]
        _move_all(moves)
    except BaseException:
        # Should the way back have failed too, the earlier files stay in the stage.
        stranded = any(path.is_file() for path in stage.glob("old/**/*"))
        shutil.rmtree(stage / "new" if stranded else stage, ignore_errors=True)
        raise
    shutil.rmtree(stage, ignore_errors=True)
    return kept


def new_stage(parent: Path) -> Path:
    """A folder in which to prepare files, with ordinary permissions.

    On Windows a file from one of `tempfile`'s would stay its owner's alone after it was moved.
    """
    stage = parent / f".partial-{uuid.uuid4().hex[:8]}"
    stage.mkdir()
    return stage


def describe(error: OSError) -> str:
    """Why `publish` failed, and what may help."""
    if isinstance(error, PermissionError) and error.filename:
        name = Path(error.filename).name
        return (
            f"{name} cannot be replaced ({error.strerror}). Close it if it is open, and run again"
        )
    return str(error.strerror or error)


def withdraw(folder: Path, ledger_name: str) -> None:
    """Delete our own files from the folder, and the folder if that empties it."""
    ours = _ours(folder, ledger_name)
    parents = {folder / parent for name in ours for parent in PurePosixPath(name).parents}
    for name in reversed(ours):  # The ledger last, so that a second try can finish.
        (folder / name).unlink()
    for parent in sorted(parents, reverse=True):
        with contextlib.suppress(OSError):
            parent.rmdir()


def _ours(folder: Path, ledger_name: str) -> dict[str, str]:
    ledger = read_ledger(folder / ledger_name)
    if ledger is None:
        return {}
    same = {n: sha for n, sha in ledger["outputs"].items() if digest_file(folder / n) == sha}
    return {ledger_name: "", **same}


def _stays_inside(name: str) -> bool:
    path = PureWindowsPath(name) if os.name == "nt" else PurePosixPath(name)
    return bool(path.parts) and not path.anchor and ".." not in path.parts


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())  # Some file systems report a full disk only now.


def free_name(path: Path) -> Path:
    numbered = (path.with_name(f"{path.stem}-{n}{path.suffix}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], numbered) if not os.path.lexists(p))


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or, after an error or Ctrl-C, none."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.rename(source)
        raise
