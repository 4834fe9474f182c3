"""`riskrepro analyze` on large CSV files, from command to answer, beside pandas' `read_csv`."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

ROWS = 1_000_000
REPEATS = 3
AGES = np.arange(18, 70)


def round_sums(rng: np.random.Generator, first: int) -> pd.DataFrame:
    q = np.exp(rng.uniform(np.log(1e-4), np.log(3e-2), ROWS))
    return pd.DataFrame({"q": q.round(6), "amount": 10_000 * rng.integers(1, 101, ROWS)})


def sums_in_cents(rng: np.random.Generator, first: int) -> pd.DataFrame:
    """These must be rounded, so the command computes three distributions."""
    return round_sums(rng, first).assign(amount=rng.lognormal(11.5, 0.9, ROWS).round(2))


def census(rng: np.random.Generator, first: int) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Policy": [f"P{number:08}" for number in range(first, first + ROWS)],
            "Age": rng.choice(AGES, ROWS),
            "Sex": rng.choice(["M", "F"], ROWS),
            "Sum insured": 1000 * np.ceil(rng.lognormal(4.6, 0.9, ROWS)).astype(int),
        }
    )


def dated_census(rng: np.random.Generator, first: int) -> pd.DataFrame:
    born = np.datetime64("1957-01-01") + rng.integers(0, 365 * 50, ROWS)
    return pd.DataFrame(
        {
            "Policy": [f"P{number:08}" for number in range(first, first + ROWS)],
            "DOB": born.astype(str),
            "Sex": rng.choice(["M", "F"], ROWS),
            "Salary": 1000 * np.ceil(rng.lognormal(3.8, 0.6, ROWS)).astype(int),
            "Multiple": rng.integers(1, 5, ROWS),
            "Status": np.where(np.arange(ROWS) % 10, "Active", "Left"),
        }
    )


IN_FORCE = ["--as-of=2026-01-01", "--set=amount = Salary * Multiple", "--where=Status == 'Active'"]
# Each has what makes the rows, the options, and the share of the rows that they keep.
CASES = {
    "round sums": (round_sums, [], 1),
    "sums in cents": (sums_in_cents, [], 1),
    "census with rates": (census, [], 1),
    "dates and a filter": (dated_census, IN_FORCE, 0.9),
}


def write(path: Path, make, millions: int) -> None:
    rng = np.random.default_rng(5)
    with path.open("wb") as file:
        for i in range(millions):
            options = pyarrow.csv.WriteOptions(include_header=not i, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(make(rng, i * ROWS)), file, options)


def best_times(commands: list[list[str]], folder: Path) -> tuple[list[float], list[bytes]]:
    """The commands take turns, so that a busy spell slows them alike."""
    # Both sides start from compiled modules, as after an ordinary install.
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    variables["PYTHONPYCACHEPREFIX"] = str(folder / "compiled")
    times, outputs = [float("inf")] * len(commands), [b""] * len(commands)
    for _ in range(REPEATS):
        for i, command in enumerate(commands):
            start = time.perf_counter()
            outputs[i] = subprocess.check_output([sys.executable, *command], env=variables)
            times[i] = min(times[i], time.perf_counter() - start)
    return times, outputs


def main() -> None:
    print(f"{'':18}{'read_csv':>10}{'1m rows':>10}{'ratio':>8}{'10m rows':>10}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small, large, rates = (folder / f"{stem}.csv" for stem in ("small", "large", "rates"))
        male = np.geomspace(5e-4, 2e-2, len(AGES)).round(6)
        pd.DataFrame({"Age": AGES, "Male": male, "Female": male / 2}).to_csv(rates, index=False)
        for case, (make, options, kept) in CASES.items():
            write(small, make, 1)
            write(large, make, 10)
            analyze = ["-m", "riskrepro", "analyze", "--json", *options]
            analyze += ["--rates", str(rates)] * (make in (census, dated_census))
            baseline = ["-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", str(small)]
            commands = [baseline, [*analyze, str(small)], [*analyze, str(large)]]
            (theirs, one, ten), outputs = best_times(commands, folder)
            sizes = [json.loads(output)["size"] for output in outputs[1:]]
            assert sizes == [kept * ROWS, kept * 10 * ROWS]
            print(
                f"{case:18}{theirs:8.2f} s{one:8.2f} s{one / theirs:7.1f}x"
                f"{ten:8.2f} s{ten / one:7.1f}x",
                flush=True,
            )
