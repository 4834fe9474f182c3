"""A run's results in its folder: storing them, and finding them again."""

from __future__ import annotations

import contextlib
import itertools
import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from riskrepro.harness.hashing import fingerprint
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs import folders, judging, manifest, ownership
from riskrepro.harness.runs.execute import Outcome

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
        return judging.rows(path.read_bytes()) if path else []


def latest(folder: Path) -> Result | None:
    """The last run into this folder, if its files are still as it left them."""
    for place in (folder / FAILED, folder):
        if record := folders.read_ledger(place / manifest.NAME):
            whole = "verdict" in record and folders.intact(place, record)
            return Result(folder.name, record, place, skipped=True) if whole else None
    return None


def unchanged(run: Run, folder: Path, expected: Mapping[str, Any]) -> Result | None:
    """The earlier success in `folder`, if running it again would be the same run."""
    record = folders.read_ledger(folder / manifest.NAME)
    if record is None or record.get("verdict") not in ("reproduced", "completed"):
        return None
    # As text, since in Python true == 1 == 1.0.
    if json.dumps({key: record.get(key) for key in expected}) != json.dumps(expected):
        return None
    if not all(was and fingerprint(Path(p)) == was for p, was in record.get("read", {}).items()):
        return None
    if not folders.intact(folder, record):
        return None
    _forget_failure(folder)
    return Result(run.name, record, folder, skipped=True)


def unsteady(results: Sequence[Result]) -> list[str]:
    """The files that changed during a run, or from one run to another."""
    seen: defaultdict[tuple[str, str], set[str | None]] = defaultdict(set)
    for result, key in itertools.product(results, ("inputs", "read")):
        for path, state in result.record.get(key, {}).items():
            seen[key, path].add(state)
    return sorted(
        {
            path
            for (key, path), states in seen.items()
            if len(states) > 1 or (key == "read" and None in states)
        }
    )


def store(run: Run, folder: Path, identity: Mapping[str, Any], outcome: Outcome) -> Result:
    """Put the outcome into `folder` or, as a failure, beside the results that are there."""
    record = {**judging.judge(run, outcome.files, outcome.error), **identity, **outcome.facts}
    record["notes"] += outcome.notes
    record["origin"] = ownership.origin(run, folder)
    moved = [
        path for path, sha in manifest.inputs(run, {}).items() if sha != record["inputs"][path]
    ]
    record["read"] = {**record.get("read", {}), **dict.fromkeys(moved)}

    def publish(place: Path) -> Result:
        earlier = folders.read_ledger(place / manifest.NAME)
        keep = earlier is not None and not ownership.supersedes(run, folder, record, earlier)
        kept = folders.publish(place, outcome.files, manifest.NAME, record, keep=keep)
        if place == folder:
            _forget_failure(folder)
        return Result(run.name, {**record, "outputs": set(outcome.files)}, place, kept=kept)

    try:
        return publish(folder / FAILED if record["error"] and _worth_keeping(folder) else folder)
    except OSError as error:
        cause = f"its results could not be written to {folder}: {folders.describe(error)}"
    if record["error"]:
        cause = f"{manifest.explain(record['error'])}; and {cause}"
    record.update(verdict="failed", error=manifest.failure("output", cause))
    for place in (folder / FAILED, folders.free_name(folder / FAILED)):
        with contextlib.suppress(OSError):
            return publish(place)
    return Result(run.name, {**record, "outputs": {}}, None)


def _forget_failure(folder: Path) -> None:
    # A file of it that is open elsewhere goes at the next success.
    with contextlib.suppress(OSError):
        folders.withdraw(folder / FAILED, manifest.NAME)


def _worth_keeping(folder: Path) -> bool:
    """Whether the folder holds anything but an earlier failure."""
    if record := folders.read_ledger(folder / manifest.NAME):
        return record.get("verdict") != "failed"
    return folder.is_dir() and any(path.name != ownership.LOCK for path in folder.iterdir())
