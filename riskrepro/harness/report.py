"""What gathers a folder's runs: `index.html`, and `sweep.csv` for a sweep."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness import batch, folders, markup, section, shipped
from riskrepro.harness.batch import Result
from riskrepro.harness.plan import Run

INDEX = "index.html"
SWEEP = "sweep.csv"
LEDGER = "batch.json"
STATUSES = ("match", "explained", "unverified", "failed", "not compared")
_MOST_ILLUSTRATED = 12
_PACKAGES = ("riskrepro", "numpy", "scipy", "pandas", "matplotlib", "papermill", "ipykernel")


def tally(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row of counts for each run and one for all. Empty columns are left out."""
    numbers, checks = (
        [Counter(result.record["counts"][table]) for result in results]
        for table in ("comparison", "checks")
    )
    for counts in (numbers, checks):
        counts.append(sum(counts, Counter()))
    columns = {
        status: [f"{counts[status]:,}" if counts else "-" for counts in numbers]
        for status in STATUSES
        if numbers[-1][status] or (numbers[-1] and status == "failed")
    }
    if checks[-1]:
        columns["checks passed"] = [
            f"{counts['passed']}/{counts['passed'] + counts['failed']}" if counts else "-"
            for counts in checks
        ]
    return list(columns), [[cells[i] for cells in columns.values()] for i in range(len(numbers))]


def refuse_reproduction(out: Path) -> None:
    """A batch must not take the place of the papers' report."""
    if (folders.read_ledger(out / LEDGER) or {}).get("command") == "reproduce":
        raise InputError(f"{out} holds the papers' report. Choose another folder with --out.")


def write_papers(out: Path, results: Sequence[Result]) -> list[Path]:
    """Report on the papers just run, and on those whose earlier results are still in `out`."""
    fresh = {result.name: result for result in results}
    found = {name: fresh.get(name) or batch.latest(out / name) for name in shipped.PAPERS}
    shown = [result for result in found.values() if result]
    absent = [name for name, result in found.items() if result is None]
    index = _index(out, shown, papers=True, absent=absent, varied=[{}] * len(shown))
    return folders.publish(out, {INDEX: index}, LEDGER, {"command": "reproduce"}, prune=False)


def write_batch(out: Path, runs: Sequence[Run], results: Sequence[Result]) -> list[Path]:
    varied = [{name: _cell(value) for name, value in run.changed.items()} for run in runs]
    gathered = sweep_table(runs, results)
    files = {INDEX: _index(out, results, papers=False, varied=varied, gathered=gathered)}
    if runs[0].swept:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows([map(_inert, row) for row in gathered])
        files[SWEEP] = text.getvalue().encode(errors="replace")
    return folders.publish(out, files, LEDGER, {"command": "run"}, prune=False)


def sweep_table(runs: Sequence[Run], results: Sequence[Result]) -> list[list[str]]:
    """A heading row, then each run's name, swept values, verdict and headline results."""
    headlines = [
        {
            row["name"]: row["value"]
            for row in result.table("results")
            if {"name", "value"} <= {*row}
        }
        if result.ok
        else {}
        for result in results
    ]
    names = list(dict.fromkeys(name for headline in headlines for name in headline))
    heading = ["run", "verdict"]
    for name in runs[0].swept:
        heading.insert(-1, f"{name} (parameter)" if name in ("run", "verdict") else name)
    heading += [f"{name} (result)" if name in heading else name for name in names]
    return [heading] + [
        [
            run.name,
            *map(_cell, run.swept.values()),
            result.record["verdict"],
            *(headline.get(name, "") for name in names),
        ]
        for run, result, headline in zip(runs, results, headlines, strict=True)
    ]


def _cell(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    number = re.fullmatch(r"[-+]?([\d.]+([eE][-+]?\d+)?|inf)", text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not number else text


def _index(
    out: Path,
    results: Sequence[Result],
    *,
    papers: bool,
    varied: Sequence[Mapping[str, str]],
    absent: Sequence[str] = (),
    gathered: Sequence[Sequence[str]] = (),
) -> bytes:
    headings, counts = tally(results)
    illustrated = len(results) <= _MOST_ILLUSTRATED
    sections = [
        section.describe(out, result, paper=papers, illustrated=illustrated)
        | {"counts": row, "varied": values}
        for result, row, values in zip(results, counts[:-1], varied, strict=True)
    ]
    environments = Counter(
        _environment(result.record) for result in results if "environment" in result.record
    )
    page = markup.template("index.html").render(
        papers=papers,
        about=results[0].record["notebook"],
        sections=sections,
        headings=headings,
        total=counts[-1],
        numbers=sum((Counter(r.record["counts"]["comparison"]) for r in results), Counter()),
        verdicts=Counter(result.record["verdict"] for result in results),
        absent=absent,
        gathered=gathered,
        environments=environments,
    )
    return page.encode(errors="replace")


def _environment(record: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
    environment = record["environment"]
    packages = environment["packages"]
    return (
        ("Platform", environment["platform"]),
        ("Python", environment["python"]),
        *((name, packages[name]) for name in _PACKAGES if name in packages),
        ("riskrepro's SHA-256", record["code"]["riskrepro"][:16]),
    )
