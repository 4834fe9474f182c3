"""What is said in words about a summary."""

from __future__ import annotations

from riskrepro.files.wording import printable
from riskrepro.summary.digits import Record, as_given, between, money, percent

BRACKETS = "A bracket is proven to hold the figure for unrounded amounts. A finer unit narrows it."


def noun(record: Record, *, counted: bool = False) -> str:
    """What the rows are."""
    one, many = ("row", "rows") if record["poisson_rows"] else ("policy", "policies")
    return f"{record['size']:,} {one if record['size'] == 1 else many}" if counted else many


def layer(row: Record) -> str:
    return f"{as_given(row['limit'])} xs {as_given(row['attachment'])}"


def headline(record: Record) -> str:
    top = max(record["levels"], key=lambda row: row["level"])
    text = (
        f"Total claims on the {noun(record, counted=True)} in "
        f"{printable(record['policies']['file'])} have a mean of {money(record['mean'], record)} "
        f"and a standard deviation of {money(record['std'], record)}. With a probability of at "
        f"least {percent(top['level'])} they do not pass {money(top['var'], record)}"
    )
    if ends := top["var_bracket"]:
        text += f" (between {between(ends, record, 'and')}, allowing for the rounding of amounts)"
    if alone := record["independent"]:
        var = alone["levels"][record["levels"].index(top)]["var"]
        text += f". If claims were independent, that would be {money(var, record)}"
    return f"{text}."


def model(record: Record) -> list[str]:
    """What is assumed and, with no factor, what is left out."""
    events = record["poisson_rows"]
    claims = "Each policy claims at most once"
    if events:
        claims = "A row with a frequency claims a Poisson number of times"
    if not record["factors"]:
        flags = "--frailty or --shock" if events else "--frailty, --correlation or --shock"
        return [
            f"{claims}, and all are taken to be independent.",
            f"Whatever strikes many at once is left out; {flags} adds it.",
        ]
    return [f"{claims}, and all are independent but for this:", *map(_factor, record["factors"])]


def _factor(factor: Record) -> str:
    if factor["factor"] == "frailty":
        spread = percent(factor["cv"])
        return f"A frailty scales all rates together, with a standard deviation of {spread}."
    if factor["factor"] == "vasicek":
        return f"One economy drives all defaults (Vasicek), correlation {factor['correlation']:g}."
    times, plus = factor["times"], factor["plus"]
    effects = [f"multiplies each rate by {times:g}"] * (times != 1 or not plus)
    effects += [f"adds {plus:g}" + " to each rate" * (times == 1)] * bool(plus)
    return (
        f"A shock with a probability of {percent(factor['probability'])} {' and '.join(effects)}."
    )
