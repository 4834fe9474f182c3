"""Which files a notebook reads, so that a run can be told from one on other data or code.

The kernel runs this file's text before the first cell. It imports only the standard library, so
that a notebook still finds nothing loaded.
"""

from __future__ import annotations

import contextlib
import importlib.util
import json
import os
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

_AFRESH = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_SYSTEM = ("/proc", "/sys", "/dev", "/etc", "/usr/share")


def install(profile: Path, log: Path, ignored: Sequence[Path]) -> None:
    """Have the kernel of this IPython profile log what it reads outside the `ignored` folders."""
    call = f"\n_listen({str(log)!r}, {[str(folder) for folder in ignored]!r})"
    (profile / "startup").mkdir(parents=True)
    source = Path(__file__).read_text("utf-8") + call
    (profile / "startup" / "watch.py").write_text(f"exec({source!a}, {{}})", "ascii")


def files_read(log: Path) -> dict[str, bool]:
    """Each file in the log, and whether it is still as it was whenever it was opened."""
    steady: dict[str, bool] = {}
    for line in log.read_bytes().split(b"\n")[:-1] if log.exists() else []:
        path, stamp = json.loads(line)
        now = _stamp(path)
        if now or not path.startswith(tempfile.gettempdir()):
            steady[path] = steady.get(path, True) and now == stamp
    return dict(sorted(steady.items()))


def _stamp(path: str) -> str | None:
    if not os.path.isfile(path):
        return None
    status = os.stat(path)
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns}"


def _listen(log: str, ignored: list[str]) -> None:
    home = Path.cwd()
    folders = [*ignored, sysconfig.get_path("stdlib"), *_SYSTEM]
    elsewhere = tuple(os.path.join(folder, "") for folder in folders)
    written: set[str] = set()
    logged: set[str] = set()

    def opened(path: str, flags: int) -> None:
        if path.startswith(elsewhere) or "-packages" + os.sep in path:
            return
        if path.endswith(".pyc") and "__pycache__" in path:
            path = importlib.util.source_from_cache(path)
        hidden = any(part[0] == "." and part not in home.parts for part in Path(path).parts)
        if flags & _AFRESH:
            written.add(path)
        elif not hidden and path not in written and (stamp := _stamp(path)):
            line = json.dumps([path, stamp]) + "\n"
            if line not in logged:
                logged.add(line)
                with open(log, "a", encoding="ascii") as file:
                    file.write(line)

    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            with contextlib.suppress(Exception):  # Or the notebook's own call would fail.
                opened(os.path.abspath(os.fsdecode(arguments[0])), arguments[2])

    sys.addaudithook(hook)
