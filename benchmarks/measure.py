"""One contender on one workload, in a process of its own so that its memory can be told."""

from __future__ import annotations

import dataclasses
import math
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from benchmarks import contenders
from benchmarks.workloads import WORKLOADS

# The best time counts: of three calls at least, and of as many as fit into this many seconds.
_SECONDS = 1.5
_R = """
suppressMessages(library({package}))
a <- readBin("a", "double", 1e6); b <- readBin("b", "double", 1e6); x <- {x}
best <- Inf; calls <- 0; begun <- as.numeric(Sys.time())
while (calls < 3 || as.numeric(Sys.time()) - begun < {seconds}) {{
  start <- as.numeric(Sys.time()); mass <- {expression}
  best <- min(best, as.numeric(Sys.time()) - start); calls <- calls + 1
}}
peak <- NaN
if (file.exists(status <- "/proc/self/status"))
  peak <- 1024 * as.numeric(gsub("[^0-9]", "", grep("VmHWM", readLines(status), value = TRUE)))
cat(sprintf("%.17g", c(best, peak, if (is.na(mass)) 0 else mass)))
"""


class Result(NamedTuple):
    seconds: float
    peak_bytes: float
    mass: float


class Skipped(Exception):
    """The contender is not installed, or it failed."""


def measure(contender: str, workload: str, x: int) -> Result:
    if contender in contenders.PYTHON:
        command = [sys.executable, "-m", "benchmarks.measure", contender, workload, str(x)]
        return _run(command, Path(__file__).parents[1])
    if not (rscript := shutil.which("Rscript")):
        raise Skipped("R is not installed (Debian: r-cran-actuar r-cran-poissonbinomial)")
    package, expression = contenders.R[contender]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, values in zip("ab", dataclasses.astuple(WORKLOADS[workload]()), strict=True):
            np.asarray(values, dtype=float).tofile(folder / file)
        script = _R.format(package=package, expression=expression, x=x, seconds=_SECONDS)
        (folder / "time.R").write_text(script, encoding="utf-8")
        return _run([rscript, "time.R"], folder)


def _run(command: list[str], folder: Path) -> Result:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        errors = [line for line in done.stderr.splitlines() if "Error" in line]
        raise Skipped(errors[-1] if errors else f"exit status {done.returncode}")
    return Result(*map(float, done.stdout.split()[-3:]))


def _peak_bytes() -> float:
    if (status := Path("/proc/self/status")).exists():
        return 1024.0 * int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0])
    return float(getattr(psutil.Process().memory_info(), "peak_wset", math.nan))


def _time(contender: str, workload: str, x: str) -> None:
    call = contenders.PYTHON[contender](WORKLOADS[workload]())
    mass = call()(int(x))  # unmeasured: it may import or compile
    times: list[float] = []
    while len(times) < 3 or sum(times) < _SECONDS:
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    print(min(times), _peak_bytes(), mass)


if __name__ == "__main__":
    _time(*sys.argv[1:])
