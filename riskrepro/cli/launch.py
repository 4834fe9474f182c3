"""How `reproduce` and `run` start their runs: the options that they share, and progress."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from riskrepro.cli.terminal import say
from riskrepro.errors import InputError

if TYPE_CHECKING:
    from riskrepro.harness.parameters.plan import Run
    from riskrepro.harness.runs.results import Result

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
        "--resume",
        help="Skip runs whose notebook, parameters, code and input files are unchanged.",
    ),
]
Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there."),
]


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

    from riskrepro.harness.runs import batch, executors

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
