"""Quantiles of totals of continuous claims: time, memory and error beside aggregate and gemact."""

from __future__ import annotations

import logging
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from scipy import stats

from benchmarks.measure import Result, Skipped, _peak_bytes
from benchmarks.workloads import WORKLOADS

Call = Callable[[], float]


class Row(NamedTuple):
    """The quantile at `level` of `claims` claims: exactly so many if `fixed`, else Poisson."""

    claims: float
    family: str
    shape: float
    scale: float = 1.0
    level: float = 0.999
    fixed: bool = False

    def __str__(self) -> str:
        count = f"{self.claims:,} times" if self.fixed else f"Poisson({self.claims:,})"
        scale = f", scale={self.scale:g}" if self.scale != 1 else ""
        return f"{count} {self.family}({self.shape:g}{scale}), {self.level:.1%}"


ROWS = [
    Row(100, "lognorm", 2),  # W8
    Row(0.1, "lognorm", 2),
    Row(10_000, "lognorm", 2),
    Row(1, "genpareto", 1),
    Row(1000, "genpareto", 1),
    Row(100, "lomax", 1.5, 1e4),
    Row(2, "gamma", 0.25, 1000),
    Row(100_000, "pareto", 0.5, level=0.5, fixed=True),
]


def riskrepro(row: Row, _: float) -> Call:
    import riskrepro as rr

    count = stats.binom(row.claims, 1) if row.fixed else stats.poisson(row.claims)
    law = getattr(stats, row.family)(row.shape, scale=row.scale)
    return lambda: rr.compound(count, law).ppf(row.level)


def aggregate(row: Row, _: float) -> Call:
    """On its automatic grid."""
    from aggregate import build

    count = "fixed" if row.fixed else "poisson"
    program = f"agg Row {row.claims} claims sev {row.scale} * {row.family} {row.shape} {count}"
    return lambda: build(program).q(row.level)


def gemact(row: Row, answer: float) -> Call:
    """It has no automatic grid, so it is given 2^20 points that reach 4 to 8 times the answer."""
    from gemact import Frequency, LossModel, Severity

    count: tuple[str, dict[str, Any]] = ("poisson", {"mu": row.claims})
    if row.fixed:
        count = "binom", {"n": row.claims, "p": 1.0}
    severity = {
        "lognorm": ("lognormal", {"shape": row.shape, "scale": row.scale}),
        "genpareto": ("genpareto", {"c": row.shape, "scale": row.scale}),
        "lomax": ("genpareto", {"c": 1 / row.shape, "scale": row.scale / row.shape}),
        "gamma": ("gamma", {"a": row.shape, "scale": row.scale}),
        "pareto": (
            "genpareto",
            {"c": 1 / row.shape, "scale": row.scale / row.shape, "loc": row.scale},
        ),
    }[row.family]
    # Its default, which keeps the mean, fails where that is infinite.
    method = "massdispersal" if severity[1].get("c", 0) >= 1 else "localmoments"

    def call() -> float:
        model = LossModel(
            frequency=Frequency(dist=count[0], par=count[1]),
            severity=Severity(dist=severity[0], par=severity[1]),
            aggr_loss_dist_method="fft",
            n_aggr_dist_nodes=2**20,
            n_sev_discr_nodes=2**19,
            sev_discr_step=2.0 ** math.ceil(math.log2(4 * answer) - 20),
            sev_discr_method=method,
            tilt=True,
            tilt_value=5 / 2**20,
        )
        return model.ppf(row.level)

    return call


CONTENDERS = {"riskrepro": riskrepro, "aggregate": aggregate, "gemact": gemact}


def truth(row: Row, near: float) -> float:
    """The quantile by Laplace inversion in 40 digits, and one secant step from `near`."""
    import mpmath as mp

    from tests import continuous_references as references

    transform = {
        "lognorm": references.lognormal_transform(row.shape),
        "genpareto": lambda s: references.lomax_transform(1 / row.shape)(s / row.shape),
        "lomax": references.lomax_transform(row.shape),
        "gamma": lambda s: (1 + s) ** -row.shape,
        "pareto": lambda s: mp.exp(-s) * references.lomax_transform(row.shape)(s),
    }[row.family]

    def generating(z: Any) -> Any:
        return z**row.claims if row.fixed else mp.exp(row.claims * (z - 1))

    x, step = near / row.scale, 1e-6
    a, b = (references.by_laplace(generating, transform, y, terms=120) for y in (x, x + step * x))
    return near * (1 + step * (a - (1 - row.level)) / (a - b))


def measure(contender: str, number: int, answer: float) -> Result:
    """In a process of its own, with a scratch home folder, into which aggregate writes."""
    command = [sys.executable, "-m", "benchmarks.heavy", contender, str(number), str(answer)]
    with tempfile.TemporaryDirectory() as home:
        env = os.environ | {"HOME": home, "USERPROFILE": home}
        root = Path(__file__).parents[1]
        done = subprocess.run(command, cwd=root, env=env, capture_output=True, text=True)
    if done.returncode:
        raise Skipped([f"exit status {done.returncode}", *done.stderr.splitlines()][-1][:90])
    return Result(*map(float, done.stdout.split()[-3:]))


def _best(call: Callable[[], object], repeat: int) -> float:
    return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


def _time(contender: str, number: str, answer: str) -> None:
    logging.disable(logging.WARNING)
    warnings.simplefilter("error" if contender == "riskrepro" else "ignore", UserWarning)
    call = CONTENDERS[contender](ROWS[int(number)], float(answer))
    value = call()  # unmeasured: it may import or compile
    print(_best(call, 3), _peak_bytes(), float(value))


def main() -> None:
    import riskrepro as rr

    lives = WORKLOADS["W4"]()
    w4 = _best(lambda: rr.exact(rr.Portfolio(lives.q, lives.amount)), 10)
    print(f"\n{'':13}{'time':>11}{'÷ W4':>8}{'peak':>10}  relative error")
    results: dict[tuple[int, str], Result] = {}
    for number, row in enumerate(ROWS):
        answer = truth(row, riskrepro(row, math.nan)())
        print(f"{'' if number else 'W8: '}{row}: {answer:,.9g}")
        for contender in CONTENDERS:
            try:
                seconds, peak, value = results[number, contender] = measure(
                    contender, number, answer
                )
            except Skipped as reason:
                print(f"  {contender:11}skipped: {reason}")
                continue
            print(
                f"  {contender:11}{1000 * seconds:8.0f} ms{seconds / w4:8.1f}{peak / 1e6:7.0f} MB"
                f"  {abs(value / answer - 1):.0e}",
                flush=True,
            )
    ours = [result for (_, contender), result in results.items() if contender == "riskrepro"]
    targets = [
        ("The slowest row ÷ W4", max(result.seconds for result in ours) / w4, 40),
        ("The largest peak in MB", max(result.peak_bytes for result in ours) / 1e6, 500),
    ]
    if (0, "aggregate") in results:
        targets.append(("W8 ÷ aggregate", ours[0].seconds / results[0, "aggregate"].seconds, 1))
    for name, figure, most in targets:
        print(f"{name}: {figure:.3g}; target {most}: {'met' if figure <= most else 'MISSED'}")


if __name__ == "__main__":
    _time(*sys.argv[1:]) if sys.argv[1:] else main()
