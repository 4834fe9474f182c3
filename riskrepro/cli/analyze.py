"""`riskrepro analyze`: its flags, each named as the `portfolio` notebook's parameter."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from riskrepro.cli.terminal import examples

EXAMPLES = examples(
    "riskrepro analyze --example",
    "riskrepro analyze policies.xlsx --level 99.5% --retention 2.5m",
    "riskrepro analyze census.csv --rates qx.csv --column amount=INSAMT",
    'riskrepro analyze policies.csv --per-life-limit 500k --layer "2m xs 1m"',
    "riskrepro analyze policies.csv --compare --out report",
)

One = str | None
Many = list[str] | None


def _flag(usage: str, text: str) -> Any:
    name, _, value = usage.partition(" ")
    return typer.Option(name, metavar=value or None, help=text, show_default=False)


def analyze(
    context: typer.Context,
    policies: Annotated[
        One,
        typer.Argument(
            metavar="FILE", help="Text, xlsx, xls, ods or Parquet; - is standard input."
        ),
    ] = None,
    example: Annotated[bool, _flag("--example", "Use an invented census and its rates.")] = False,
    # What to compute
    levels: Annotated[Many, _flag("--level P", "For VaR and TVaR: 0.995 or 99.5%. [*]")] = None,
    retentions: Annotated[Many, _flag("--retention SUM", "For a stop-loss: 2.5m. [*]")] = None,
    layers: Annotated[Many, _flag("--layer LAYER", 'Of the total: "2m xs 1m". [*]')] = None,
    per_life_limit: Annotated[One, _flag("--per-life-limit SUM", "Cap each amount.")] = None,
    unit: Annotated[One, _flag("--unit SUM", "The step between totals.")] = None,
    compare: Annotated[bool, _flag("--compare", "Add the approximations' errors.")] = False,
    as_json: Annotated[bool, _flag("--json", "Print JSON, for programs.")] = False,
    out: Annotated[Path | None, _flag("--out DIR", "Also write a report, plots and CSV.")] = None,
    # What the rows mean
    columns: Annotated[
        Many, _flag("--column ROLE=HEADER", "Name the column of q, amount, frequency, ... [*]")
    ] = None,
    set: Annotated[Many, _flag("--set NAME=EXPR", 'A column: "amount = 4 * Salary". [*]')] = None,
    where: Annotated[Many, _flag("--where EXPR", "Keep only these rows. [*]")] = None,
    skip: Annotated[Many, _flag("--skip N,N-N", "Leave out the rows on these lines. [*]")] = None,
    as_of: Annotated[One, _flag("--as-of DATE", "Find age and duration from dates.")] = None,
    age_basis: Annotated[
        One, _flag("--age-basis BASIS", "last (default), nearest or next.")
    ] = None,
    life: Annotated[One, _flag("--life HEADER", "Rows alike in it are one life.")] = None,
    years: Annotated[One, _flag("--years N", "The rows are the claims of N years.")] = None,
    # The rate table
    rates: Annotated[
        Many, _flag("--rates FILE", "Look q up in it. Also male=FILE, female=FILE. [*]")
    ] = None,
    keys: Annotated[
        Many, _flag("--key HEADER=HEADER", "Pair columns of the policies and rates. [*]")
    ] = None,
    rates_where: Annotated[Many, _flag("--rates-where EXPR", "Keep only these rates. [*]")] = None,
    select_by: Annotated[
        One, _flag("--select-by AGE", "A select table's rows: issue or attained.")
    ] = None,
    # How the files are written
    sheet: Annotated[One, _flag("--sheet NAME", "The sheet of the policies.")] = None,
    range: Annotated[One, _flag("--range A1:F26", "Where the policies are.")] = None,
    rates_sheet: Annotated[One, _flag("--rates-sheet NAME", "The sheet of the rates.")] = None,
    rates_range: Annotated[One, _flag("--rates-range A1:F26", "Where the rates are.")] = None,
    rates_per: Annotated[One, _flag("--rates-per N", "1000 if q is per mille.")] = None,
    amounts_in: Annotated[One, _flag("--amounts-in N", "1000 if amounts are thousands.")] = None,
    shares_per: Annotated[One, _flag("--shares-per N", "100 if shares are per cent.")] = None,
    decimal: Annotated[One, _flag("--decimal point|comma", "Settles 1.250.")] = None,
    date_order: Annotated[One, _flag("--date-order ORDER", "day-first or month-first.")] = None,
    separator: Annotated[One, _flag("--separator CHAR", "Between cells.")] = None,
    encoding: Annotated[One, _flag("--encoding NAME", "Such as cp1250.")] = None,
) -> None:
    """Give the mean, VaR, TVaR and stop-loss premiums of a policy file's total claims.

    The file needs a header row, an amount for each policy, and a claim probability or the keys to
    one in --rates. Policies are taken to be independent, with at most one claim each.
    Options marked [*] can be repeated.
    """
    from riskrepro.cli.answering import answer
    from riskrepro.cli.flags import parameters

    flags = {k: v for k, v in context.params.items() if k not in ("example", "as_json", "out")}
    answer(parameters(flags), example=example, as_json=as_json, out=out)
