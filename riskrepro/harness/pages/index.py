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
from riskrepro.harness.runs import batch, folders
from riskrepro.harness.runs.batch import Result

INDEX = "index.html"
SWEEP = "sweep.csv"
LEDGER = "batch.json"
_MOST_ILLUSTRATED = 12
_PAGE_WIDTH = 96
_PACKAGES = ("riskrepro", "numpy", "scipy", "pandas", "matplotlib", "papermill", "ipykernel")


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
    varied = [{name: tallies.written(value) for name, value in run.changed.items()} for run in runs]
    files = {INDEX: _index(out, results, papers=False, varied=varied)}
    if runs[0].swept:
        files[SWEEP] = tallies.sweep(runs, results)
    return folders.publish(out, files, LEDGER, {"command": "run"}, prune=False)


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
