"""Work that no peer does, as a multiple of our own time on W4."""

from __future__ import annotations

import contextlib
import timeit
import tracemalloc
import warnings
from collections.abc import Callable

import numpy as np
from scipy import stats

import riskrepro as rr
from benchmarks.workloads import WORKLOADS


def _compound(rate: float, law: object, unit: float, limit: float | None = None) -> object:
    return rr.compound(stats.poisson(rate), rr.discretize(law, unit, limit=limit))


def _refused(book: rr.Portfolio) -> None:
    with contextlib.suppress(rr.InputError):
        rr.hipp(book, tolerance=1e-3)


def main() -> None:
    lives, generator = WORKLOADS["W4"](), np.random.default_rng(2026)
    q, amount = lives.q, lives.amount
    any_q, cents = generator.random(len(q)), generator.lognormal(12, 1, len(q)).round(2)
    old = generator.uniform(0.05, 0.5, len(q))
    cases: dict[str, Callable[[], object]] = {
        "W4": lambda: rr.exact(rr.Portfolio(q, amount)),
        "W4 to a tail of 1e-200": lambda: rr.exact(rr.Portfolio(q, amount), tail=1e-200),
        "W4 by Hipp, tolerance 1e-6": lambda: rr.hipp(rr.Portfolio(q, amount), tolerance=1e-6),
        "W4 with q uniform on [0, 1]": lambda: rr.exact(rr.Portfolio(any_q, amount)),
        "W4 with q uniform on [0.05, 0.5]": lambda: rr.exact(rr.Portfolio(old, amount)),
        "W4 with lognormal(12, 1) sums in cents": lambda: rr.exact(rr.Portfolio(q, cents)),
        "400 old lives in cents": lambda: rr.exact(rr.Portfolio(old[:400], cents[:400])),
        "32,000 events in cents": lambda: rr.exact(
            rr.Portfolio.from_frequencies(q[:32_000] / 100, cents[:32_000])
        ),
        "Poisson(50), lognormal(0, 2) on 10,000 points": lambda: _compound(
            50, stats.lognorm(2), 1, limit=10_000
        ),
        "Poisson(10), lognormal(0.8) on 620,000 points": lambda: _compound(
            10, stats.lognorm(0.8, scale=2000), 500
        ),
        "Poisson(100), Lomax(3.5) on 100,000 points": lambda: _compound(
            100, stats.lomax(3.5, scale=1000), 100, limit=1e7
        ),
        "Poisson(0.01), lognormal(0.7) on 1,250,000 points": lambda: _compound(
            0.01, stats.lognorm(0.7, scale=3.16e6), 1e5
        ),
        "Hipp refusing a tolerance on 1,000 old lives": lambda: _refused(
            rr.Portfolio(np.linspace(0.05, 0.49, 1000), cents[:1000])
        ),
        "compare on W4": lambda: rr.compare(rr.Portfolio(q, amount)),
        "compare on 100 policies in cents": lambda: rr.compare(rr.Portfolio(q[:100], cents[:100])),
        "compare on 1,000 lives in cents": lambda: rr.compare(rr.Portfolio(q[:1000], cents[:1000])),
        "compare on 100,000 lives in steps of 100": lambda: rr.compare(
            rr.Portfolio(q[:100_000], cents[:100_000].round(-2))
        ),
    }
    warnings.simplefilter("ignore", rr.RoundingWarning)
    seconds = {}
    for name, call in cases.items():
        seconds[name] = min(timeit.repeat(call, number=1, repeat=20 if name == "W4" else 3))
        tracemalloc.start()
        call()
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        ratio = seconds[name] / seconds["W4"]
        print(f"{name:52}{seconds[name]:7.3f} s{ratio:7.1f} × W4{peak / 1e6:6.0f} MB", flush=True)
