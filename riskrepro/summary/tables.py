"""A summary as tables of text, which the terminal and the report both show."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from riskrepro.files.wording import counted
from riskrepro.summary.answers import Summary

_BRACKET = "rounded down to up"


@dataclass(frozen=True)
class Grid:
    """`align` has a < or > for each column. A grid with no `header` lists facts by name."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    notes: Sequence[str] = ()

    def text(self) -> str:
        """All but the title."""
        rows = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [
            "  ".join(
                format(cell, f"{side}{width}")
                for cell, side, width in zip(row, self.align, widths, strict=True)
            ).rstrip()
            for row in rows
        ]
        for note in self.notes:
            lines += textwrap.wrap(note, 96, subsequent_indent="  ", break_long_words=False)
        return "\n".join(f"  {line}" for line in lines)


def every_table(summary: Summary) -> list[Grid]:
    grids = [make(summary) for make in (reading, moments, levels, retentions, layers)]
    return [grid for grid in (*grids, *comparison(summary)) if grid.rows]


def reading(summary: Summary) -> Grid:
    rows, record = summary.rows, summary.record
    facts = rows.policies.facts("Policies") + (rows.rates.facts("Rates") if rows.rates else [])
    if (limit := record["per_life_limit"]) is not None:
        cut = counted(record["policies_limited"], "amount")
        facts.append(("Limit", f"{as_given(limit)} a life, which cuts {cut}"))
    how = "amounts between its multiples were rounded" if summary.bracket else "nothing was rounded"
    facts.append(("Unit", f"{as_given(record['unit'])}; {how}"))
    return Grid("How it was read", (), facts, "<<", [f"Note: {note}" for note in record["notes"]])


def moments(summary: Summary) -> Grid:
    record = summary.record
    rows = [
        ("Policies", f"{record['size']:,}"),
        ("Sum of amounts", money(record["total_amount"], record)),
        ("Largest amount", money(record["largest_amount"], record)),
        ("Expected number of claims", _significant(record["expected_claims"], 4)),
        ("Mean", money(record["mean"], record)),
        ("Standard deviation", money(record["std"], record)),
        ("Skewness", "none" if record["skew"] is None else f"{record['skew']:z.4g}"),
    ]
    note = "Policies are taken to be independent, with at most one claim each."
    return Grid("Total claims", (), rows, "<>", [note])


def levels(summary: Summary) -> Grid:
    record = summary.record
    header = ["Level", *_headings("VaR", record), *_headings("TVaR", record)]
    rows = [
        [percent(row["level"]), *_cells(row, "var", record), *_cells(row, "tvar", record)]
        for row in record["levels"]
    ]
    note = "The figure for the amounts as written lies in each bracket. A smaller unit narrows it."
    return Grid("Value at risk", header, rows, ">" * len(header), [note] * record["rounded"])


def retentions(summary: Summary) -> Grid:
    rows = [
        (as_given(row["retention"]), row["retention"], row) for row in summary.record["retentions"]
    ]
    return _premiums("Stop-loss premiums", "Retention", rows, summary.record)


def layers(summary: Summary) -> Grid:
    rows = [
        (f"{as_given(row['limit'])} xs {as_given(row['attachment'])}", row["attachment"], row)
        for row in summary.record["layers"]
    ]
    return _premiums("Layers of the total", "Layer", rows, summary.record)


def comparison(summary: Summary) -> list[Grid]:
    record = summary.record
    methods = record["comparison"] or []
    applied = [row for row in methods if row["distance"] is not None]
    names = [percent(row["level"]) for row in record["levels"]]

    def written(values: Sequence[float | None], spec: str) -> list[str]:
        texts = ["-" if value is None else format(value, spec) for value in values]
        return [text if text.strip("+0.%") else text.lstrip("+") for text in texts]

    distances = [
        [row["method"], *written([row["distance"], row["bound"]], ".2e")] for row in methods
    ]
    of_var = [
        [row["method"], *written(row["var_errors"], f"+z,.{_places(record)}f")] for row in applied
    ]
    of_premium = [[row["method"], *written(row["premium_errors"], "+z.3%")] for row in applied]
    notes = [f"{row['method']}: {row['note']}" for row in methods if row["note"]]
    header, align = ["Method", *names], "<" + ">" * len(names)
    return [
        Grid(
            "Approximations: largest error in the distribution function",
            ["Method", "Error", "Proven bound"],
            distances,
            "<>>",
            notes,
        ),
        Grid("Approximations: error in the VaR", header, of_var, align),
        Grid(
            "Approximations: error in the stop-loss premium at the VaR", header, of_premium, align
        ),
    ]


def money(value: float, record: Mapping[str, Any]) -> str:
    """With five digits of the standard deviation, and at least three of the value itself."""
    places = _places(record)
    if value and abs(value) < 10.0 ** (2 - places):
        return _significant(value, 3)
    return f"{value:z,.{places}f}"


def as_given(value: float) -> str:
    return f"{value:,.15g}"


def percent(level: float) -> str:
    return f"{(100 * Decimal(repr(level))).normalize():f}%"


def _places(record: Mapping[str, Any]) -> int:
    places = max(0, 4 - math.floor(math.log10(record["std"] or record["mean"] or 1e4)))
    return 2 if places == 1 else places


def _significant(value: float, digits: int) -> str:
    if value and abs(value) < 1e-4:
        return f"{value:.{digits - 1}e}"
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:z,.{max(places, 0)}f}"


def _headings(name: str, record: Mapping[str, Any]) -> list[str]:
    return [name, _BRACKET] if record["rounded"] else [name]


def _cells(row: Mapping[str, Any], name: str, record: Mapping[str, Any]) -> list[str]:
    cells = [money(row[name], record)]
    if ends := row[f"{name}_bracket"]:
        cells.append(" to ".join(money(end, record) for end in ends))
    return cells


def _premiums(
    title: str,
    heading: str,
    entries: Sequence[tuple[str, float, Mapping[str, Any]]],
    record: Mapping[str, Any],
) -> Grid:
    header = [heading, "P(total above)", *_headings("Net premium", record)]
    rows = []
    for label, start, row in entries:
        chance, cells = _significant(row["probability"], 3), _cells(row, "premium", record)
        if row["probability"] < record["tail"] and start < record["total_amount"]:
            chance, cells[0] = f"below {record['tail']:.0e}", "negligible"
        rows.append([label, chance, *cells])
    return Grid(title, header, rows, ">" * len(header))
