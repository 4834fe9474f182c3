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
    'riskrepro analyze policies.csv --frailty 5% --shock "1% +0.0015" --by Sex',
    "riskrepro analyze events.csv --column frequency=Rate --column amount=Loss",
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
    levels: Annotated[Many, _flag("--level P", "For VaR and TVaR, as 0.995 or 99.5%. [*]")] = None,
    retentions: Annotated[
        Many, _flag("--retention SUM", "For a stop-loss premium, as 2500000 or 2.5m. [*]")
    ] = None,
    layers: Annotated[
        Many, _flag("--layer LAYER", 'A layer of the total, as "2m xs 1m". [*]')
    ] = None,
    per_life_limit: Annotated[
        One, _flag("--per-life-limit SUM", "Retain at most this much of each amount.")
    ] = None,
    unit: Annotated[
        One, _flag("--unit SUM", "The step between totals. Default: found from the amounts.")
    ] = None,
    compare: Annotated[bool, _flag("--compare", "Add the approximations' errors.")] = False,
    contributions: Annotated[
        bool, _flag("--contributions", "List the rows that carry the tail.")
    ] = False,
    by: Annotated[One, _flag("--by HEADER", "List the groups that carry the tail.")] = None,
    as_json: Annotated[bool, _flag("--json", "Print JSON, for programs.")] = False,
    out: Annotated[Path | None, _flag("--out DIR", "Also write a report, plots and CSV.")] = None,
    # What strikes many policies at once
    frailty: Annotated[
        One, _flag("--frailty CV", "A relative error that all rates share, as 5%.")
    ] = None,
    correlation: Annotated[
        One, _flag("--correlation RHO", "The asset correlation of loans, as 0.12.")
    ] = None,
    shock: Annotated[
        Many,
        _flag(
            "--shock SHOCK",
            'Its probability, and what it does to each rate: "1% +0.0015" or "1% x1.5". [*]',
        ),
    ] = None,
    # What the rows mean
    columns: Annotated[
        Many,
        _flag(
            "--column ROLE=HEADER",
            "Name the column of q, amount, count, share, frequency, id, birth or issue, "
            "or of the male or female rates. [*]",
        ),
    ] = None,
    set: Annotated[
        Many, _flag("--set NAME=EXPR", 'Make a column, as "amount = 4 * Salary". [*]')
    ] = None,
    where: Annotated[
        Many, _flag("--where EXPR", 'Keep only these rows, as "age < 65". [*]')
    ] = None,
    skip: Annotated[Many, _flag("--skip N,N-N", "Leave out the rows on these lines. [*]")] = None,
    as_of: Annotated[
        One, _flag("--as-of DATE", "Find age and duration from dates of birth and issue.")
    ] = None,
    age_basis: Annotated[
        One, _flag("--age-basis BASIS", "The birthday: last (default), nearest or next.")
    ] = None,
    life: Annotated[
        One, _flag("--life HEADER", "Rows that agree in this column are one life.")
    ] = None,
    years: Annotated[One, _flag("--years N", "The rows are the claims of N years.")] = None,
    # The rate table
    rates: Annotated[
        Many,
        _flag(
            "--rates FILE",
            "Look q up in this table, by the columns that both files have. "
            "For a table for each sex, give male=FILE and female=FILE. [*]",
        ),
    ] = None,
    keys: Annotated[
        Many, _flag("--key HEADER=HEADER", "Pair columns of the policies and rates. [*]")
    ] = None,
    rates_where: Annotated[Many, _flag("--rates-where EXPR", "Keep only these rates. [*]")] = None,
    select_by: Annotated[
        One, _flag("--select-by AGE", "The age in a select table's rows: issue or attained.")
    ] = None,
    # How the files are written
    sheet: Annotated[One, _flag("--sheet NAME", "The sheet of the policies.")] = None,
    range: Annotated[One, _flag("--range A1:F26", "Where the policies are.")] = None,
    rates_sheet: Annotated[One, _flag("--rates-sheet NAME", "The sheet of the rates.")] = None,
    rates_range: Annotated[One, _flag("--rates-range A1:F26", "Where the rates are.")] = None,
    rates_per: Annotated[
        One, _flag("--rates-per N", "100 if q is per cent, 1000 if per mille.")
    ] = None,
    amounts_in: Annotated[One, _flag("--amounts-in N", "1000 if amounts are thousands.")] = None,
    shares_per: Annotated[One, _flag("--shares-per N", "100 if shares are per cent.")] = None,
    decimal: Annotated[
        One, _flag("--decimal point|comma", "Settles numbers such as 1.250.")
    ] = None,
    date_order: Annotated[
        One, _flag("--date-order ORDER", "Settles 01/02/1990: day-first or month-first.")
    ] = None,
    separator: Annotated[
        One, _flag("--separator CHAR", "Between cells. Default: found from the text.")
    ] = None,
    encoding: Annotated[
        One, _flag("--encoding NAME", "Such as cp1250. Default: found from the text.")
    ] = None,
) -> None:
    """Give the mean, VaR, TVaR and stop-loss premiums of a policy file's total claims.

    The file needs a header row, an amount for each policy, and a claim probability or the keys to
    one in --rates. For an event loss table give --column frequency=HEADER, and for a listing of
    claims --years. Rows are independent unless --frailty, --correlation or --shock ties them.
    Options marked [*] can be repeated.
    """
    from riskrepro.cli.answering import answer
    from riskrepro.cli.flags import parameters

    flags = {k: v for k, v in context.params.items() if k not in ("example", "as_json", "out")}
    answer(parameters(flags), example=example, as_json=as_json, out=out)
