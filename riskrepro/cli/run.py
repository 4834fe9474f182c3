"""`riskrepro run`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from riskrepro.cli.closing import conclude
from riskrepro.cli.launch import Jobs, Resume, Scheduler, Timeout, carry_out
from riskrepro.cli.terminal import examples
from riskrepro.errors import InputError

EXAMPLES = examples(
    "riskrepro run kornya -p order 3",
    "riskrepro run kornya --sweep order=1,2,3,4 --jobs 2",
    "riskrepro run study.ipynb low.yaml high.yaml --out study --resume",
)


class Command(TyperCommand):
    """Typer has no repeatable option of two words, so `-p NAME VALUE` becomes `-p NAME=VALUE`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        joined, rest = [], list(args)
        while rest:
            joined.append(rest.pop(0))
            if joined[-1] in ("-p", "--parameter") and len(rest) > 1 and "=" not in rest[0]:
                joined.append(f"{rest.pop(0)}={rest.pop(0)}")
        return super().parse_args(ctx, joined)


def run(
    notebook: Annotated[
        str,
        typer.Argument(
            metavar="NOTEBOOK", help="The name of one of ours, or the path of your own."
        ),
    ],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="PARAMS.yaml", help="Parameter files: one run for each."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-p", metavar="NAME VALUE", help="Set a value in every run."),
    ] = None,
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep", metavar="NAME=V1,V2", help="Run once for each value. Several make a grid."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The folder for the runs. Default: outputs/runs/NOTEBOOK."
        ),
    ] = None,
    jobs: Jobs = None,
    timeout: Timeout = None,
    resume: Resume = False,
    scheduler: Scheduler = None,
) -> None:
    """Run a notebook once for each parameter file and grid point."""
    from riskrepro.harness.pages import index
    from riskrepro.harness.parameters import plan
    from riskrepro.harness.parameters.notebook import find
    from riskrepro.harness.runs.ownership import locked

    found = find(notebook)
    runs = plan.batch(
        found, files or [], _pairs(settings, "-p NAME VALUE"), _pairs(sweeps, "--sweep NAME=V1,V2")
    )
    folder = out or Path("outputs", "runs", found.name)
    written = [folder / index.INDEX, *([folder / index.SWEEP] if sweeps else [])]
    with locked(folder):
        index.refuse_anothers(folder, runs)
        results = carry_out(runs, folder, jobs, timeout, resume, scheduler)
        conclude(results, "run", lambda: index.write_batch(folder, runs, results), written)


def _pairs(options: list[str] | None, form: str) -> list[tuple[str, str]]:
    pairs = []
    for option in options or []:
        name, equals, value = option.partition("=")
        if not equals:
            raise InputError(f"{option!r} has no value. Write {form}.")
        pairs.append((name.strip(), value))
    return pairs
