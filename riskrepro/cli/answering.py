"""What `riskrepro analyze` does: read, compute, print, and have the report written."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import typer

from riskrepro.cli.terminal import say
from riskrepro.errors import InputError
from riskrepro.files.example import or_example
from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows
from riskrepro.model.progress import reporting
from riskrepro.summary.answers import summarise
from riskrepro.summary.questions import Questions, from_parameters
from riskrepro.summary.tables import every_table


def answer(given: Mapping[str, Any], *, example: bool, as_json: bool, out: Path | None) -> None:
    """`given` has the notebook's parameters, as far as the user set them."""
    if example and "policies" in given:
        raise InputError("Give a policy file or --example, not both.")
    if not example and "policies" not in given:
        raise InputError("Name a policy file, or - for standard input, or try --example.")
    policies, rates = or_example(given.get("policies"), given.get("rates"))
    questions, options = from_parameters(Questions, given), from_parameters(Options, given)
    with contextlib.ExitStack() as stack:
        if out is not None:
            from riskrepro.harness.runs.folders import require_writable

            require_writable(out)
            if (policies, rates) != ("-", "-"):  # which the reader refuses
                scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
                policies, rates = _rereadable(policies, scratch), _rereadable(rates, scratch)
        with _progress() as show:
            rows = read_rows(
                policies, rates, options, lambda done: show("Reading", done), **questions.labels
            )
            show("Computing", None)
            try:
                with reporting(lambda done: show("Computing", done)):
                    summary = summarise(rows, questions)
            except InputError as error:
                raise InputError(str(error).replace(" unit=", " --unit ")) from None
        if as_json:
            typer.echo(json.dumps(summary.record, indent=2, allow_nan=False))
        else:
            for i, exhibit in enumerate(every_table(summary)):
                typer.secho(
                    "\n" * bool(i) + exhibit.title,
                    bold=True,
                    fg="yellow" if exhibit.alert else None,
                )
                say(exhibit.text())
        if out is not None:
            del rows, summary  # The notebook's kernel needs the same memory again.
            _report({**given, "policies": policies, "rates": rates}, out)


def _rereadable(source: Any, scratch: Path) -> Any:
    """Save what comes through a pipe, since the notebook will read it a second time."""
    from riskrepro.files.formats.sources import load

    if isinstance(source, Mapping):
        return {key: _rereadable(each, scratch) for key, each in source.items()}
    if source != "-" and (source is None or os.path.isfile(source) or not os.path.exists(source)):
        return source
    name, content = load(source)
    assert isinstance(content, bytes)
    copy = Path(tempfile.mkdtemp(dir=scratch)) / name
    copy.write_bytes(content)
    return str(copy)


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[str, float | None], None]]:
    """A bar on a terminal, told of a stage and of the share of it that is done, if known."""
    if not sys.stderr.isatty():
        yield lambda stage, done: None
        return
    from rich import progress
    from rich.console import Console

    columns = (*progress.Progress.get_default_columns()[:3], progress.TimeElapsedColumn())
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:

        def show(stage: str, done: float | None) -> None:
            if not bar.tasks or bar.tasks[0].description != stage:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=None)
            bar.update(bar.task_ids[0], total=None if done is None else 1, completed=done)

        yield show


def _report(parameters: Mapping[str, object], out: Path) -> None:
    from riskrepro.harness.runs.batch import run_one

    with _progress() as show:
        show("Writing the report", None)
        result = run_one("portfolio", parameters, out)
    for path in result.kept:
        say(f"A file that riskrepro did not write was in the way; now {path}", err=True)
    if not result.ok:
        say(f"The report failed: {result.error}", err=True)
        raise typer.Exit(1)
    say(f"\nWrote {result.page} and {result.file('distribution.csv')}", err=True)
