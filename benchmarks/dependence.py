"""Totals under a factor and contributions, beside a simulation and our own time on W4."""

from __future__ import annotations

import math
import subprocess
import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import special

import riskrepro as rr
from benchmarks.measure import _peak_bytes
from benchmarks.workloads import WORKLOADS, _lives

CORRELATION, CV, SCENARIOS = 0.12, 0.1, 10_000
OBLIGORS = 100_000


def obligors(size: int) -> tuple[np.ndarray, np.ndarray]:
    """W6's q and amounts, which are drawn as W4's are."""
    book = _lives(size, lambda generator: generator.integers(1, 101, size))
    return book.q, book.amount


def simulation(q: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """For each scenario a normal for each obligor, compared with its threshold."""
    generator = np.random.default_rng(2026)
    threshold = (special.ndtri(q) / math.sqrt(1 - CORRELATION)).astype(np.float32)
    common = generator.standard_normal(SCENARIOS) * math.sqrt(CORRELATION / (1 - CORRELATION))
    own, totals = np.empty(len(q), dtype=np.float32), np.empty(SCENARIOS)
    for i, shared in enumerate(common.tolist()):
        generator.standard_normal(dtype=np.float32, out=own)
        totals[i] = amount[own < threshold + shared].sum()
    return totals


def credit(q: np.ndarray, amount: np.ndarray) -> rr.Distribution:
    return rr.exact(rr.Portfolio(q, amount), factor=rr.vasicek(CORRELATION))


def best(call: Callable[[], object], repeat: int = 7) -> float:
    return min(timeit.repeat(call, number=1, repeat=repeat))


def main() -> None:
    lives, loans = WORKLOADS["W4"](), obligors(OBLIGORS)
    w4 = best(lambda: rr.exact(rr.Portfolio(lives.q, lives.amount)))
    w6 = best(lambda: credit(*loans))
    w7 = best(lambda: rr.exact(rr.Portfolio(lives.q, lives.amount), factor=rr.frailty(CV)))
    shares = best(lambda: rr.contributions(rr.Portfolio(lives.q, lives.amount), 0.995))
    begun = time.perf_counter()
    simulated = np.quantile(simulation(*loans), 0.999)
    drawn = time.perf_counter() - begun
    # In a process of its own, so that its memory can be told.
    command = [sys.executable, "-m", "benchmarks.dependence", "million"]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True)
    million, peak = map(float, output.split())
    print(f"\n{'W4':29}{w4:8.3f} s")
    print(
        f"{'W6 by simulation':29}{drawn:8.3f} s; its 99.9% point is {simulated:,.0f}, "
        f"and the exact one {credit(*loans).ppf(0.999):,.0f}"
    )
    for name, seconds, figure, of, most in (
        ("W6", w6, w6 / drawn, "× the simulation", 1 / 10),
        ("W7", w7, w7 / w4, "× W4", 20),
        ("Contributions for W4", shares, shares / w4, "× W4", 5),
        ("W6 with a million obligors", million, million / w6, "× W6", 12),
        ("W6 with a million obligors", million, peak / 1e9, "GB", 2),
    ):
        verdict = "met" if figure <= most else "MISSED"
        print(f"{name:29}{seconds:8.3f} s{figure:8.3f} {of}; target {most:.3g}: {verdict}")


if __name__ == "__main__":
    if sys.argv[1:] == ["million"]:
        book = obligors(10 * OBLIGORS)
        print(best(lambda: credit(*book), 3), _peak_bytes())
    else:
        main()
