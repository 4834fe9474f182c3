"""A batch's counts and headline results as rows of text, for a terminal, a page or a CSV file."""

from __future__ import annotations

import csv
import io
import json
import re
from collections import Counter
from collections.abc import Sequence

from riskrepro.harness.parameters.literals import plain
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs.judging import STATUSES
from riskrepro.harness.runs.results import Result, unsteady

Grid = list[list[str]]
"""A row of headings, then the other rows. The first column labels them."""

EXPLANATIONS = {
    "established": "with an established cause",
    "fitted": "given back only by a fitted size",
    "likely": "with only a likely cause",
}
_LONGEST_VALUE = 40
_GAP = 2


def tally(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """Headings, and a row of counts for each run and one for all. Empty columns are left out."""
    numbers, checks = (
        [Counter(result.record["counts"][table]) for result in results]
        for table in ("comparison", "checks")
    )
    for counts in (numbers, checks):
        counts.append(sum(counts, Counter()))
    columns = {
        status: [f"{counts[status]:,}" if counts else "-" for counts in numbers]
        for status in STATUSES["comparison"]
        if numbers[-1][status] or (numbers[-1] and status == "failed")
    }
    if checks[-1]:
        columns["checks passed"] = [
            f"{counts['passed']}/{counts['passed'] + counts['failed']}" if counts else "-"
            for counts in checks
        ]
    return list(columns), [[cells[i] for cells in columns.values()] for i in range(len(numbers))]


def explained(results: Sequence[Result]) -> str:
    """A sentence on how well the explained numbers are explained, if the runs say."""
    kinds = sum((Counter(r.record.get("explanations", {})) for r in results), Counter())
    total = sum(r.record["counts"]["comparison"].get("explained", 0) for r in results)
    counts = {words: kinds[kind] for kind, words in EXPLANATIONS.items() if kinds[kind]}
    if not counts:
        return ""
    counts["not classed"] = total - sum(counts.values())
    parts = [f"{count:,} {words}" for words, count in counts.items() if count]
    return f"Of the {total:,} explained: {', '.join(parts)}."


def warnings(results: Sequence[Result]) -> list[str]:
    """What a reader must know before comparing the runs."""
    return [
        f"{path} changed while the notebooks ran. Run again with --resume to bring every result "
        "up to date with it."
        for path in unsteady(results)
    ]


def headlines(results: Sequence[Result], width: int) -> list[Grid]:
    """The headline results in tables of at most `width` characters, turned so as to need fewest."""
    names, rows = _gathered(results)
    if not names:
        return []
    grid = [["run", *names]]
    for result, row in zip(results, rows, strict=True):
        cut = [v if len(v) <= _LONGEST_VALUE else v[: _LONGEST_VALUE - 3] + "..." for v in row]
        grid.append([result.name, *cut])
    turned = [list(column) for column in zip(*grid, strict=True)]
    turned[0][0] = "result"
    ways = [turned] if len(results) == 1 else [grid, turned]
    return min((_split(way, width) for way in ways), key=len)


def widths(grid: Grid) -> list[int]:
    """What each column needs, if only its heading may be broken, and only between words."""
    return [max(map(len, [*head.split(), *rest])) for head, *rest in zip(*grid, strict=True)]


def _split(grid: Grid, width: int) -> list[Grid]:
    needs = widths(grid)
    blocks = [[0, 1]]
    for column in range(2, len(needs)):
        if sum(needs[c] + _GAP for c in blocks[-1]) + needs[column] > width:
            blocks.append([0])
        blocks[-1].append(column)
    return [[[row[column] for column in block] for row in grid] for block in blocks]


def sweep(runs: Sequence[Run], results: Sequence[Result]) -> bytes:
    """`sweep.csv`: each run's name, swept values, verdict and headline results."""
    names, rows = _gathered(results)
    swept = [
        f"{name} (parameter)" if name in ("run", "verdict") else name for name in runs[0].swept
    ]
    heading = ["run", *swept, "verdict"]
    heading += [f"{name} (result)" if name in heading else name for name in names]
    body = [
        [run.name, *map(written, run.swept.values()), result.record["verdict"], *row]
        for run, result, row in zip(runs, results, rows, strict=True)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in [heading, *body])
    return text.getvalue().encode(errors="replace")


def _gathered(results: Sequence[Result]) -> tuple[list[str], list[list[str]]]:
    """The names in any run's `results.csv`, and each run's values. A failed run has none."""
    tables = [result.table("results") if result.ok else [] for result in results]
    found = [{r["name"]: r["value"] for r in rows if {"name", "value"} <= {*r}} for rows in tables]
    names = list(dict.fromkeys(name for values in found for name in values))
    return names, [[values.get(name, "") for name in names] for values in found]


def written(value: object) -> str:
    value = plain(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _inert(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    number = re.fullmatch(r"[-+]?([\d.]+([eE][-+]?\d+)?|inf)", text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@", "\t", "\r")) and not number else text
