"""The record of a run: what went in, where it ran, and how it ended."""

from __future__ import annotations

import functools
import json
import os
import platform
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from riskrepro._version import __version__
from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.hashing import digest, digest_file, digest_names
from riskrepro.harness.parameters.literals import plain
from riskrepro.harness.parameters.plan import Run

NAME = "manifest.json"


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


def package_hash(hashes: dict[Path, str | None] | None = None) -> str:
    """One hash of riskrepro's code and data, the same in a checkout as in a wheel."""
    hashes = {} if hashes is None else hashes
    if known := hashes.get(shipped.PACKAGE):
        return known
    files = {
        path.relative_to(shipped.PACKAGE).as_posix(): path for path in shipped.PACKAGE.rglob("*")
    }
    parts = {
        name: digest(path.read_bytes().replace(b"\r\n", b"\n"))
        for name, path in files.items()
        if not any(p in ("__pycache__", "_shipped") or p[0] == "." for p in name.split("/"))
        and path.is_file()
    }
    whole = hashes[shipped.PACKAGE] = digest(json.dumps(parts, sort_keys=True).encode())
    return whole


def identity(run: Run, hashes: dict[Path, str | None]) -> dict[str, Any]:
    """What is known to decide a run's results before it starts.

    `hashes` spares a batch from reading a file twice.
    """
    notebook = run.notebook
    modules = [] if notebook.shipped else sorted(notebook.path.parent.glob("*.py"))
    return {
        "notebook": {"name": notebook.name, "sha256": notebook.sha256, **notebook.about},
        "parameters": json.loads(json.dumps(plain(run.parameters))),
        "inputs": inputs(run, hashes),
        "code": {
            "riskrepro": package_hash(hashes),
            **{path.name: _hashed(path, hashes) for path in modules},
        },
    }


def inputs(run: Run, hashes: dict[Path, str | None]) -> dict[str, str | None]:
    """The hash of each file that a path parameter names."""
    notebook = run.notebook
    return {
        str(path): _hashed(path, hashes)
        for name, value in run.parameters.items()
        if name in notebook.parameters and notebook.parameters[name].is_path
        for path in (notebook.path.parent / text for text in texts(plain(value)))
    }


def require_readable(run: Run, hashes: dict[Path, str | None]) -> None:
    for path, sha in inputs(run, hashes).items():
        if sha is None and os.path.isfile(path):
            raise InputError(f"The input file {path} cannot be read.")


def _hashed(path: Path, hashes: dict[Path, str | None]) -> str | None:
    if path not in hashes:
        hashes[path] = digest_names(path) if os.path.isdir(path) else digest_file(path)
    return hashes[path]


def texts(value: object) -> Iterator[str]:
    """Every piece of text in a value, such as the file names in a list."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple | dict):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def failure(kind: str, cause: str, cell: int | None = None, source: str = "") -> dict[str, Any]:
    """A manifest's "error". Cells count from 1, in the notebook as it was given."""
    return {"kind": kind, "cause": cause, "cell": cell, "source": source}


def explain(error: Mapping[str, Any]) -> str:
    if error["cell"] is None:
        return str(error["cause"])
    source = error["source"].strip()
    start = source.partition("\n")[0][:50]
    return f"cell {error['cell']}, `{start}{'...' * (start != source)}`: {error['cause']}"
