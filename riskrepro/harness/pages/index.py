"""What gathers a folder's runs: `index.html`, and `sweep.csv` for a sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from riskrepro.errors import InputError
from riskrepro.harness import shipped
from riskrepro.harness.pages import markup, section, tallies
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs import folders, ownership
from riskrepro.harness.runs.results import Result, latest

INDEX = "index.html"
SWEEP = "sweep.csv"
LEDGER = "batch.json"
_MOST_ILLUSTRATED = 12
_PAGE_WIDTH = 96
_PACKAGES = ("riskrepro", "numpy", "scipy", "pandas", "matplotlib", "papermill", "ipykernel")


def refuse_anothers(out: Path, runs: Sequence[Run]) -> None:
    """One folder holds the report on papers, or that on the runs of one notebook."""
    ledger = folders.read_ledger(out / LEDGER) or {}
    if ledger.get("command") == ("run" if runs[0].paper else "reproduce"):
        held = "the report of `riskrepro run`" if runs[0].paper else "the papers' report"
        raise InputError(f"{out} holds {held}. Choose another folder with --out.")
    ownership.refuse_another_notebooks(out, ledger, runs[0])


def write_papers(out: Path, results: Sequence[Result]) -> list[Path]:
    """Report on the papers just run, and on those whose earlier results are still in `out`."""
    fresh = {result.name: result for result in results}
    earlier = (folders.read_ledger(out / LEDGER) or {}).get("papers", [])
    names = dict.fromkeys([*shipped.papers(), *earlier, *fresh])
    found = {name: fresh.get(name) or latest(out / name) for name in names}
    shown = [result for result in found.values() if result]
    absent = [name for name in shipped.papers() if not found[name]]
    absent = absent if any(map(section.is_ours, shown)) else []
    index = _index(out, shown, papers=True, absent=absent, varied=[{}] * len(shown))
    record = {"command": "reproduce", "papers": [result.name for result in shown]}
    return folders.publish(out, {INDEX: index}, LEDGER, record, prune=False)


def write_batch(out: Path, runs: Sequence[Run], results: Sequence[Result]) -> list[Path]:
    varied = [{name: tallies.written(value) for name, value in run.changed.items()} for run in runs]
    files = {INDEX: _index(out, results, papers=False, varied=varied)}
    if runs[0].swept:
        files[SWEEP] = tallies.sweep(runs, results)
    record = {
        "command": "run",
        "notebook": {"name": runs[0].notebook.name},
        "origin": {"notebook": ownership.origin(runs[0], out)["notebook"]},
    }
    return folders.publish(out, files, LEDGER, record, prune=False)


def _index(
    out: Path,
    results: Sequence[Result],
    *,
    papers: bool,
    varied: Sequence[Mapping[str, str]],
    absent: Sequence[str] = (),
) -> bytes:
    headings, counts = tallies.tally(results)
    illustrated = len(results) <= _MOST_ILLUSTRATED
    sections: list[dict[str, Any]] = [
        section.describe(out, result, paper=papers, illustrated=illustrated)
        | {"counts": row, "varied": values}
        for result, row, values in zip(results, counts[:-1], varied, strict=True)
    ]
    seen: set[str] = set()
    for part in [] if papers else sections:
        figures = part["figures"]
        part["figures"] = [figure for figure in figures if figure["address"] not in seen]
        part["repeats"] = len(figures) - len(part["figures"])
        seen.update(figure["address"] for figure in figures)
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
        explained=tallies.explained(results),
        warnings=[] if papers else tallies.warnings(results),
        headlines=[] if papers else tallies.headlines(results, _PAGE_WIDTH),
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
