"""The record of a run: what went in, where it ran, and how it ended."""

from __future__ import annotations

import csv
import functools
import io
import json
import platform
from collections import Counter
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from riskrepro._version import __version__
from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.hashing import digest, digest_file
from riskrepro.harness.parameters.plan import Run

NAME = "manifest.json"
TABLES = ("comparison", "checks")


@functools.cache
def environment() -> dict[str, Any]:
    """This interpreter, its platform and every installed package."""
    found = (distribution.metadata for distribution in metadata.distributions())
    # Of two copies of a package, the one that is found first is the one that is imported.
    packages = {str(m["Name"]).lower(): m["Version"] for m in reversed(list(found)) if "Name" in m}
    return {
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": dict(sorted({**packages, "riskrepro": __version__}.items())),
    }


@functools.cache
def package_hash() -> str:
    """One hash of riskrepro's code and data, the same in a checkout as in a wheel."""
    files = {
        path.relative_to(shipped.PACKAGE).as_posix(): path for path in shipped.PACKAGE.rglob("*")
    }
    hashes = {
        name: digest(path.read_bytes().replace(b"\r\n", b"\n"))
        for name, path in files.items()
        if path.is_file()
        and not any(p in ("__pycache__", "_shipped") or p[0] == "." for p in name.split("/"))
    }
    return digest(json.dumps(hashes, sort_keys=True).encode())


def identity(run: Run, hashes: dict[Path, str | None]) -> dict[str, Any]:
    """All that decides a run's results. `hashes` spares a batch from reading a file twice."""

    def hashed(path: Path) -> str | None:
        if path not in hashes:
            hashes[path] = digest_file(path)
        return hashes[path]

    notebook = run.notebook
    inputs = {
        str(path): hashed(path)
        for name, value in run.parameters.items()
        if name in notebook.parameters and notebook.parameters[name].is_path
        for path in (notebook.path.parent / text for text in texts(value))
    }
    for path, sha in inputs.items():
        if sha is None and Path(path).is_file():
            raise InputError(f"The input file {path} cannot be read.")
    modules = [] if notebook.shipped else sorted(notebook.path.parent.glob("*.py"))
    return {
        "notebook": {"name": notebook.name, "sha256": notebook.sha256, **notebook.about},
        "parameters": run.parameters,
        "inputs": inputs,
        "code": {"riskrepro": package_hash(), **{path.name: hashed(path) for path in modules}},
    }


def texts(value: object) -> Iterator[str]:
    """Every piece of text in a value, such as the file names in a list."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def rows(data: bytes) -> list[dict[str, str]]:
    """The rows of a CSV file that a notebook wrote; none if it is something else."""
    try:
        text = io.StringIO(data.decode("utf-8-sig"), newline="")
        return list(csv.DictReader(text, restval=""))
    except (UnicodeError, csv.Error):
        return []


def ending(run: Run, files: Mapping[str, bytes], error: dict[str, Any] | None) -> dict[str, Any]:
    """The verdict, with the counts and the error that it rests on."""
    counts = {
        table: Counter(
            row["status"] for row in rows(files.get(f"{table}.csv", b"")) if "status" in row
        )
        for table in TABLES
    }
    total = sum(counts.values(), Counter())
    if error is None and total["failed"]:
        error = failure("comparison", f"{total['failed']} of its comparisons and checks failed")
    as_published = (
        run.notebook.shipped
        and run.notebook.name in shipped.PAPERS
        and run.parameters == run.notebook.defaults
        and total
        and not total["not compared"]
    )
    verdict = "failed" if error else "reproduced" if as_published else "completed"
    return {"verdict": verdict, "error": error, "counts": counts}


def failure(kind: str, cause: str, cell: int | None = None, source: str = "") -> dict[str, Any]:
    """A manifest's "error". Cells count from 1, in the notebook as it was given."""
    return {"kind": kind, "cause": cause, "cell": cell, "source": source}


def explain(error: Mapping[str, Any]) -> str:
    if error["cell"] is None:
        return str(error["cause"])
    source = error["source"].strip()
    start = source.partition("\n")[0][:50]
    return f"cell {error['cell']}, `{start}{'...' * (start != source)}`: {error['cause']}"
