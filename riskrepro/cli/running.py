"""What `reproduce` and `run` share: options, progress and the closing table."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskrepro.cli.terminal import say, visible
from riskrepro.errors import InputError

if TYPE_CHECKING:
    from rich.table import Table

    from riskrepro.harness.batch import Result
    from riskrepro.harness.plan import Run

Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs", "-j", min=1, metavar="N", help="Runs at a time. Default: one for each core."
    ),
]
Timeout = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Fail a run whose cells take longer. Default: an hour."),
]
Resume = Annotated[
    bool,
    typer.Option(
        "--resume", help="Skip runs whose notebook, parameters, input files and code are unchanged."
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there."),
]

_MOST_LISTED = 40
_NARROWEST_LABEL = 8
_COLOURS = {"reproduced": "green", "failed": "bold red"}


def carry_out(
    runs: Sequence[Run],
    out: Path,
    jobs: int | None,
    timeout: float | None,
    resume: bool,
    scheduler: str | None,
) -> list[Result]:
    """Run each into its folder under `out`, with progress on standard error."""
    from rich import progress
    from rich.console import Console

    from riskrepro.harness import batch, executors

    if timeout is not None and not timeout > 0:
        raise InputError(f"--timeout must be above 0, not {timeout:g}.")
    bar = progress.Progress(
        progress.SpinnerColumn("line"),
        progress.TextColumn("Running notebooks"),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True, soft_wrap=True),
        transient=True,
        disable=not sys.stderr.isatty(),
    )
    task = bar.add_task("", total=len(runs))

    def finished(result: Result) -> None:
        bar.advance(task)
        took = f" in {result.record['duration']:.1f} s" if "duration" in result.record else ""
        state = "unchanged, skipped" if result.skipped else result.record["verdict"] + took
        done = int(bar.tasks[0].completed)
        print(f"[{done}/{len(runs)}] {result.name}: {state}", file=sys.stderr, flush=True)

    pool = executors.local(jobs) if scheduler is None else executors.cluster(scheduler, jobs)
    try:
        with pool as ready, bar:
            return batch.run_all(
                [(run, out / run.name) for run in runs],
                ready,
                timeout=timeout or batch.TIMEOUT,
                resume=resume,
                finished=finished,
            )
    except KeyboardInterrupt:
        say("Interrupted. Finished runs are kept; add --resume to go on from here.", err=True)
        raise typer.Exit(130) from None


def conclude(
    results: Sequence[Result],
    heading: str,
    write_report: Callable[[], list[Path]],
    written: Sequence[Path],
) -> None:
    """Write the report, print the counts and the failures, and set the exit status."""
    kept = [path for result in results for path in result.kept]
    faults = [
        f"{result.name} failed: {result.error}" + _see(result)
        for result in results
        if not result.ok
    ]
    try:
        kept += write_report()
    except OSError as error:
        faults.append(f"{written[0]} could not be written: {error.strerror or error}")
        written = []
    _print_tables(results, heading)
    for folder in dict.fromkeys(path.parent for path in kept):
        names = ", ".join(path.name for path in kept if path.parent == folder)
        say(f"Files in the way, edited or not written by riskrepro, are now in {folder}: {names}")
    for path in written:
        say(f"Wrote {path}")
    for fault in faults:
        say(fault, err=True)
    if faults:
        raise typer.Exit(1)


def _see(result: Result) -> str:
    return f"\n  See {result.page}" if result.page else ""


def _print_tables(results: Sequence[Result], heading: str) -> None:
    from rich.console import Console

    from riskrepro.harness import tables

    console = Console(highlight=False, width=None if sys.stdout.isatty() else 10_000)
    listed = results if len(results) <= _MOST_LISTED else []
    headings, counts = tables.tally(results)
    grid = [[heading, "verdict", *headings]]
    grid += [[r.name, r.record["verdict"], *row] for r, row in zip(listed, counts, strict=False)]
    if len(results) > 1:
        failed = sum(not result.ok for result in results)
        grid.append([f"all {len(results)}", f"{failed} failed", *counts[-1]])
    console.print(_table(grid, console.width))
    for block in tables.headlines(listed if heading == "run" else [], console.width):
        console.print("", _table(block, console.width))


def _table(grid: list[list[str]], room: int) -> Table:
    """Headings are broken only where the table would not fit, and the labels only after that."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    from riskrepro.harness.tables import widths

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
