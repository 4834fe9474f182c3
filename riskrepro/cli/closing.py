"""How `reproduce` and `run` end: the report, the table of verdicts and the exit status."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from riskrepro.cli.terminal import say, visible

if TYPE_CHECKING:
    from rich.table import Table

    from riskrepro.harness.runs.results import Result

_MOST_LISTED = 40
_NARROWEST_LABEL = 8
_COLOURS = {"reproduced": "green", "failed": "bold red"}


def conclude(
    results: Sequence[Result],
    heading: str,
    write_report: Callable[[], list[Path]],
    written: Sequence[Path],
) -> None:
    """Write the report, print the counts and the failures, and set the exit status."""
    from riskrepro.harness.pages import tallies
    from riskrepro.harness.runs.folders import describe

    kept = [path for result in results for path in result.kept]
    faults = [
        f"{result.name} failed: {result.error}" + _see(result)
        for result in results
        if not result.ok
    ]
    try:
        kept += write_report()
    except OSError as error:
        faults.append(
            f"The report could not be written: {describe(error)}. The runs are kept: --resume "
            "spares them."
        )
        written = []
    _print_tables(results, heading)
    if sentence := tallies.explained(results):
        say(sentence)
    for result in results:
        for note in result.record.get("notes", []):
            say(f"{result.name}: {note}", err=True)
    for warning in tallies.warnings(results):
        say(f"Warning: {warning}", err=True)
    for folder in dict.fromkeys(path.parent for path in kept):
        names = ", ".join(path.name for path in kept if path.parent == folder)
        say(f"Files in the way, edited or from elsewhere, are now in {folder}: {names}")
    for path in written:
        say(f"Wrote {path}")
    for fault in faults:
        say(fault, err=True)
    if faults:
        raise typer.Exit(1)


def _see(result: Result) -> str:
    if result.record["error"]["kind"] == "output" and result.folder:
        return f"\n  This run's files are in {result.folder}"
    return f"\n  See {result.page}" if result.page else ""


def _print_tables(results: Sequence[Result], heading: str) -> None:
    from rich.console import Console

    from riskrepro.harness.pages import tallies

    console = Console(highlight=False, width=None if sys.stdout.isatty() else 10_000)
    listed = results if len(results) <= _MOST_LISTED else []
    headings, counts = tallies.tally(results)
    grid = [[heading, "verdict", *headings]]
    grid += [[r.name, r.record["verdict"], *row] for r, row in zip(listed, counts, strict=False)]
    if len(results) > 1:
        failed = sum(not result.ok for result in results)
        grid.append([f"all {len(results)}", f"{failed} failed", *counts[-1]])
    console.print(_table(grid, console.width))
    for block in tallies.headlines(listed if heading == "run" else [], console.width):
        console.print("", _table(block, console.width))


def _table(grid: list[list[str]], room: int) -> Table:
    """Headings are broken only where the table would not fit, and the labels only after that."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from riskrepro.harness.pages.tallies import widths

    head, *rows = grid = [[visible(text) for text in row] for row in grid]
    needs = [max(map(len, column)) for column in zip(*grid, strict=True)]
    gaps = len(needs) - 1
    if sum(needs) + 2 * gaps > room:
        needs = widths(grid)
    gap = 2 if sum(needs) + 2 * gaps <= room else 1
    needs[0] = min(needs[0], max(_NARROWEST_LABEL, room - sum(needs[1:]) - gap * gaps))
    rule = box.SIMPLE_HEAD if sys.stdout.isatty() else None
    padding = (0, 0, 0, gap - 1 if rule else gap)  # A box sets the columns one apart by itself.
    table = Table(box=rule, show_edge=False, pad_edge=False, padding=padding)
    for number, (name, need) in enumerate(zip(head, needs, strict=True)):
        words = number == 0 or name == "verdict"
        table.add_column(
            Text(name), justify="left" if words else "right", overflow="fold", max_width=need
        )
    for label, *cells in rows:
        table.add_row(Text(label), *(Text(cell, _COLOURS.get(cell, "")) for cell in cells))
    return table
