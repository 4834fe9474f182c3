"""`riskrepro reproduce`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from riskrepro.cli.closing import conclude
from riskrepro.cli.launch import Jobs, Resume, Scheduler, Timeout, carry_out
from riskrepro.cli.terminal import examples
from riskrepro.harness.shipped import papers

EXAMPLES = examples(
    "riskrepro reproduce",
    "riskrepro reproduce sundt kornya --out report",
    "riskrepro reproduce mine/mine.ipynb",
)


def reproduce(
    notebooks: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NOTEBOOK",
            help=f"Your own, by its path, or any of {', '.join(papers())}. Default: all of ours.",
        ),
    ] = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the results and the report.")
    ] = Path("outputs"),
    jobs: Jobs = None,
    timeout: Timeout = None,
    resume: Resume = False,
    scheduler: Scheduler = None,
) -> None:
    """Recompute every number that a paper prints, and compare."""
    from riskrepro.harness.pages import index
    from riskrepro.harness.parameters import plan
    from riskrepro.harness.runs.ownership import locked

    runs = plan.papers(notebooks or [])
    with locked(out):
        index.refuse_anothers(out, runs)
        results = carry_out(runs, out, jobs, timeout, resume, scheduler)
        conclude(results, "paper", lambda: index.write_papers(out, results), [out / index.INDEX])
