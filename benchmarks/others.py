"""Work that no peer does, as a multiple of our own time on W4."""

from __future__ import annotations

import timeit
import warnings
from collections.abc import Callable

import numpy as np
from scipy import stats

import riskrepro as rr
from benchmarks.workloads import WORKLOADS


def main() -> None:
    lives, generator = WORKLOADS["W4"](), np.random.default_rng(2026)
    q, amount = lives.q, lives.amount
    any_q, cents = generator.random(len(q)), generator.lognormal(12, 1, len(q)).round(2)
    cases: dict[str, Callable[[], object]] = {
        "W4": lambda: rr.exact(rr.Portfolio(q, amount)),
        "W4 to a tail of 1e-200": lambda: rr.exact(rr.Portfolio(q, amount), tail=1e-200),
        "W4 by Hipp, tolerance 1e-6": lambda: rr.hipp(rr.Portfolio(q, amount), tolerance=1e-6),
        "W4 with q uniform on [0, 1]": lambda: rr.exact(rr.Portfolio(any_q, amount)),
        "W4 with lognormal(12, 1) sums in cents": lambda: rr.exact(rr.Portfolio(q, cents)),
        "Poisson(50), lognormal(0, 2) on 10,000 points": lambda: rr.compound(
            stats.poisson(50), rr.discretize(stats.lognorm(2), 1, limit=10_000)
        ),
        "compare on W4": lambda: rr.compare(rr.Portfolio(q, amount)),
        "compare on 100 policies in cents": lambda: rr.compare(rr.Portfolio(q[:100], cents[:100])),
    }
    warnings.simplefilter("ignore", rr.RoundingWarning)
    seconds = {}
    for name, call in cases.items():
        seconds[name] = min(timeit.repeat(call, number=1, repeat=3))
        print(f"{name:47}{seconds[name]:8.3f} s{seconds[name] / seconds['W4']:8.1f} × W4")
