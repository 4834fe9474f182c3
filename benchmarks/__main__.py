"""`python -m benchmarks [NAME ...]`: the workloads W1, W2, ..., and the names of `PARTS`."""

from __future__ import annotations

import compileall
import subprocess
import sys
import time
from pathlib import Path

from benchmarks import dependence, files, heavy, others
from benchmarks.contenders import PEERS
from benchmarks.measure import Result, Skipped, measure
from benchmarks.workloads import WORKLOADS, probe

TURNS = 4
# Our time on a workload, as a multiple of another time, should be at most the last number.
TARGETS = [
    ("W1", "W1", "actuar", 1),
    ("W2", "W2", "gemact FFT", 1 / 3),
    ("W3", "W3", "baseline", 1 / 6),
    ("W4", "W4", "baseline", 1 / 20),
    ("W5", "W5", "baseline", 1 / 15),
    ("W4-lognormal", "W4", "baseline", 3),
    ("W4-split", "W4", "riskrepro", 5),
    ("W4-10M", "W4", "riskrepro", 12),
]


def in_turns(name: str, x: int) -> dict[str, Result]:
    """Each contender's best. They take turns, so that a busy spell slows them alike."""
    best: dict[str, Result] = {}
    for contender in ["riskrepro", *PEERS.get(name, [])]:
        try:
            best[contender] = measure(contender, name, x)
        except Skipped as reason:
            print(f"{name:13}{contender:25}skipped: {reason}")
    for _ in range(TURNS - 1):
        for contender, result in best.items():
            if result.seconds < 2:
                best[contender] = min(result, measure(contender, name, x))
    return best


def workloads(names: list[str]) -> None:
    results: dict[tuple[str, str], Result] = {}
    print(f"{'':13}{'':25}{'time':>11}{'÷ ours':>9}{'peak':>10}  relative error at 1e-30")
    for name in names:
        x, truth = probe(WORKLOADS[name]())
        for contender, result in in_turns(name, x).items():
            results[name, contender] = result
            ratio = result.seconds / results.get((name, "riskrepro"), result).seconds
            print(
                f"{name:13}{contender:25}{1000 * result.seconds:8.2f} ms{ratio:9.2f}"
                f"{result.peak_bytes / 1e6:7.0f} MB  {abs(result.mass / truth - 1):.0e}",
                flush=True,
            )
    print("\nOur time as a multiple of another:")
    for name, other, contender, most in TARGETS:
        if (name, "riskrepro") in results and (other, contender) in results:
            ratio = results[name, "riskrepro"].seconds / results[other, contender].seconds
            verdict = "met" if ratio <= most else "MISSED"
            print(f"{name:13}{ratio:7.3f} × {contender} on {other}; target {most:.3g}: {verdict}")


def imports() -> None:
    def once(module: str) -> float:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"import {module}"], check=True)
        return time.perf_counter() - start

    compileall.compile_dir(Path(__file__).parents[1] / "riskrepro", quiet=1)  # as pip would
    rounds = [(once("numpy"), once("riskrepro")) for _ in range(10)]
    numpy, ours = map(min, zip(*rounds, strict=True))
    print(f"\nA process that imports riskrepro takes {ours / numpy:.2f} × one that imports NumPy")
    print(f"({1000 * ours:.0f} ms and {1000 * numpy:.0f} ms).\n")


PARTS = {
    "others": others.main,
    "dependence": dependence.main,
    "heavy": heavy.main,
    "import": imports,
    "files": files.main,
}


def main(names: list[str]) -> None:
    known = [*WORKLOADS, *PARTS]
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from {', '.join(known)}.")
    names = names or known
    if chosen := [name for name in names if name in WORKLOADS]:
        workloads(chosen)
    for name in names:
        if name in PARTS:
            print()
            PARTS[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
