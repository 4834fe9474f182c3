"""`riskrepro analyze`."""

from __future__ import annotations

import contextlib
import json
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from riskrepro.cli.terminal import examples, say
from riskrepro.errors import InputError
from riskrepro.files.example import or_example
from riskrepro.summary.questions import LEVELS, Questions

EXAMPLES = examples(
    "riskrepro analyze --example",
    "riskrepro analyze policies.xlsx --level 99.5% --retention 2.5m",
    "riskrepro analyze census.csv --rates qx.csv --column amount=INSAMT",
    'riskrepro analyze policies.csv --per-life-limit 500k --layer "2m xs 1m"',
    "riskrepro analyze policies.csv --compare --out report",
)

_NUMBER = re.compile(
    r"(?i)\s*(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+(?:_\d+)*|(?=\.\d))(?:\.\d*)?)"
    r"(?:e([-+]?\d{1,3}))?\s*(k|m|bn|%)?\s*",
    re.ASCII,
)
_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "bn": 9}


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def analyze(
    policies: Annotated[
        str | None,
        typer.Argument(
            metavar="FILE", help="Text, xlsx, xls, ods or Parquet; - is standard input."
        ),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Use an invented census and its rates as the files.")
    ] = False,
    rates: Annotated[
        str | None,
        _option("--rates", "FILE", "Look q up in this table, by the columns that both files have."),
    ] = None,
    levels: Annotated[
        list[str] | None,
        _option("--level", "P", "For VaR and TVaR, as 0.995 or 99.5%. Repeat it for several."),
    ] = None,
    retentions: Annotated[
        list[str] | None,
        _option("--retention", "SUM", "For a stop-loss premium, as 2500000 or 2.5m. Repeatable."),
    ] = None,
    layers: Annotated[
        list[str] | None,
        _option("--layer", "LAYER", 'A layer of the total, as "2m xs 1m". Repeatable.'),
    ] = None,
    per_life_limit: Annotated[
        str | None, _option("--per-life-limit", "SUM", "Retain at most this much of each amount.")
    ] = None,
    unit: Annotated[
        str | None,
        _option("--unit", "SUM", "The step between totals. Default: found from the amounts."),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Add the errors of the approximations.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")] = False,
    out: Annotated[
        Path | None,
        _option("--out", "DIR", "Also write a report with plots, and the distribution as CSV."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        _option("--column", "ROLE=HEADER", "Name the column of q, amount, count or share."),
    ] = None,
    keys: Annotated[
        list[str] | None,
        _option("--key", "HEADER=HEADER", "Pair a column of the policies with one of the rates."),
    ] = None,
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The sheet of the policies.")] = None,
    rates_sheet: Annotated[
        str | None, _option("--rates-sheet", "NAME", "The sheet of the rates.")
    ] = None,
    rates_per: Annotated[
        str | None, _option("--rates-per", "N", "100 if q is per cent, 1000 if per mille.")
    ] = None,
    amounts_in: Annotated[
        str | None, _option("--amounts-in", "N", "1000 if the file's amounts are in thousands.")
    ] = None,
    shares_per: Annotated[
        str | None, _option("--shares-per", "N", "100 if shares are per cent.")
    ] = None,
    decimal: Annotated[
        str | None, _option("--decimal", "point|comma", "Settles numbers such as 1.250.")
    ] = None,
    separator: Annotated[
        str | None, _option("--separator", "CHAR", "Between cells. Default: found from the text.")
    ] = None,
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "Such as cp1250. Default: found from the text.")
    ] = None,
    skip: Annotated[
        list[str] | None, _option("--skip", "N,N", "Leave out the policies on these lines.")
    ] = None,
) -> None:
    """Give the mean, VaR, TVaR and stop-loss premiums of a policy file's total claims.

    The file needs a header row, an amount for each policy, and a claim probability or the keys to
    one in --rates. Policies are taken to be independent, with at most one claim each.
    """
    from riskrepro.files.options import Options
    from riskrepro.files.rows import read_rows
    from riskrepro.summary.answers import summarise
    from riskrepro.summary.tables import every_table

    files = _files(policies, rates, example)
    listed_levels = [part for text in levels or [] for part in text.split(",")]
    questions = Questions(
        levels=[_number(text, "--level") for text in listed_levels] or LEVELS,
        retentions=[_number(text, "--retention") for text in retentions or []] or None,
        layers=[_layer(text) for text in layers or []],
        per_life_limit=_optional(per_life_limit, "--per-life-limit"),
        unit=_optional(unit, "--unit"),
        compare=compare,
    )
    options = Options(
        columns=_pairs(columns, "--column", "amount=INSAMT"),
        keys=_pairs(keys, "--key", "entry_age=Age"),
        sheet=sheet,
        rates_sheet=rates_sheet,
        rates_per=_optional(rates_per, "--rates-per"),
        amounts_in=_optional(amounts_in, "--amounts-in"),
        shares_per=_optional(shares_per, "--shares-per"),
        decimal=decimal,
        separator=separator,
        encoding=encoding,
        skip=_lines(skip),
    )
    with contextlib.ExitStack() as stack:
        if out is not None:
            from riskrepro.harness.folders import require_writable

            require_writable(out)
            files = _rereadable(files, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        with _progress() as show:
            rows = read_rows(
                files["policies"], files.get("rates"), options, lambda done: show("Reading", done)
            )
            show("Computing", None)
            try:
                summary = summarise(rows, questions)
            except InputError as error:
                raise InputError(str(error).replace(" unit=", " --unit ")) from None
        if as_json:
            typer.echo(json.dumps(summary.record, indent=2, allow_nan=False))
        else:
            for i, grid in enumerate(every_table(summary)):
                typer.secho("\n" * bool(i) + grid.title, bold=True)
                say(grid.text())
        if out is not None:
            del rows, summary  # The notebook's kernel needs the same memory again.
            _report({**files, **asdict(options), **asdict(questions)}, out)


def _files(policies: str | None, rates: str | None, example: bool) -> dict[str, str]:
    if example and policies is not None:
        raise InputError("Give a policy file or --example, not both.")
    if not example and policies is None:
        raise InputError("Name a policy file, or - for standard input, or try --example.")
    policies, rates = or_example(policies, rates)
    return {"policies": policies} | ({} if rates is None else {"rates": rates})


def _number(text: str, flag: str) -> float:
    found = _NUMBER.fullmatch(text)
    suffix = (found[3] or "").lower() if found else ""
    if not found or (suffix and (suffix == "%") != (flag == "--level")):
        forms = "0.995 or 99.5%" if flag == "--level" else "1000, 2,500,000, 1e6, 500k or 2.5m"
        again = " Repeat the option for several." * (flag in ("--retention", "--layer"))
        raise InputError(f"{flag} takes a number such as {forms}, not {text!r}.{again}")
    return float(f"{found[1].replace(',', '')}e{int(found[2] or 0) + _POWERS[suffix]}")


def _optional(text: str | None, flag: str) -> float | None:
    return None if text is None else _number(text, flag)


def _layer(text: str) -> tuple[float, float]:
    limit, between, attachment = text.lower().partition("xs")
    if not between:
        raise InputError(f'--layer takes LIMIT xs ATTACHMENT, as in "2m xs 1m", not {text!r}.')
    return _number(attachment.strip(), "--layer"), _number(limit.strip(), "--layer")


def _pairs(texts: list[str] | None, flag: str, model: str) -> dict[str, str | None]:
    pairs: dict[str, str | None] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        name = name.lower() if flag == "--column" else name
        if not equals:
            raise InputError(f"{flag} {text!r} has no equals sign. Write it as in {flag} {model}.")
        if name in pairs:
            raise InputError(f"{flag} is given twice for {name!r}. Give it once.")
        pairs[name] = value or None
    return pairs


def _lines(texts: list[str] | None) -> list[int]:
    parts = [part.strip() for text in texts or [] for part in text.split(",")]
    for part in parts:
        if not re.fullmatch(r"[0-9]{1,12}", part):
            raise InputError(f"--skip takes line numbers, as in --skip 3,17, not {part!r}.")
    return [int(part) for part in parts]


def _rereadable(files: Mapping[str, str], scratch: Path) -> dict[str, str]:
    """Save what comes through a pipe, since the notebook will read it a second time."""
    from riskrepro.files.table import load

    saved = dict(files)
    for role, source in files.items():
        is_pipe = source == "-" or (os.path.exists(source) and not os.path.isfile(source))
        if is_pipe and list(files.values()) != ["-", "-"]:
            name, content = load(source)
            assert isinstance(content, bytes)
            (scratch / role).mkdir()
            (scratch / role / name).write_bytes(content)
            saved[role] = str(scratch / role / name)
    return saved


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
                bar.add_task(stage, total=None if done is None else 1)
            bar.update(bar.task_ids[0], completed=done)

        yield show


def _report(parameters: Mapping[str, object], out: Path) -> None:
    from riskrepro.harness.batch import run_one

    with _progress() as show:
        show("Writing the report", None)
        result = run_one("portfolio", parameters, out)
    for path in result.kept:
        say(f"A file that riskrepro did not write was in the way; now {path}", err=True)
    if not result.ok:
        say(f"The report failed: {result.error}", err=True)
        raise typer.Exit(1)
    say(f"\nWrote {result.page} and {result.file('distribution.csv')}", err=True)
