"""SHA-256, by which a run knows its inputs and its own files."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

_LARGEST_HASHED = 1024**3


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def digest_file(path: Path) -> str | None:
    """The file's SHA-256, or None where there is no file that can be read."""
    if not os.path.isfile(path):
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def digest_names(folder: Path) -> str:
    """A hash of the names in a folder, at any depth."""
    return digest(ascii(sorted(str(p.relative_to(folder)) for p in folder.rglob("*"))).encode())


def fingerprint(path: Path) -> str | None:
    """The file's hash or, if it is huge and may be read only in part, its size and time."""
    if os.path.isfile(path) and (status := path.stat()).st_size > _LARGEST_HASHED:
        return f"{status.st_size} bytes at {status.st_mtime_ns} ns"
    return digest_file(path)
