"""The tables that are shown on request: contributions, and the errors of the approximations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from riskrepro.files.wording import printable
from riskrepro.summary import sentences
from riskrepro.summary.answers import Summary
from riskrepro.summary.digits import Record, money, percent, places
from riskrepro.summary.exhibit import Exhibit

GROUPS = 20  # that are listed
_LONGEST = 30  # characters of a name


def contributions(summary: Summary) -> list[Exhibit]:
    record, exhibits = summary.record, []
    if not (whole := record["contributions"]):
        return []
    if rows := whole["rows"]:
        named = whole["identifier"] is not None
        header = [summary.rows.policies.noun.capitalize(), *[name(whole["identifier"])] * named]
        labels = [[str(row["line"]), *[name(row["identifier"])] * named] for row in rows]
        exhibits.append(_shares("the largest rows", header, labels, rows, record))
    if groups := (whole["groups"] or [])[:GROUPS]:
        labels = [[name(group["group"])] for group in groups]
        exhibits.append(_shares("groups", [name(whole["by"])], labels, groups, record))
    return exhibits


def name(text: str | None) -> str:
    """Text from a file, fit for a cell or a label."""
    text = printable(" ".join((text or "").split())) or "(empty)"
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."


def _shares(
    what: str,
    header: Sequence[str],
    labels: Sequence[Sequence[str]],
    parts: Sequence[Record],
    record: Record,
) -> Exhibit:
    whole = {**record["contributions"], "size": record["size"]}
    rest = {key: whole[key] - sum(part[key] for part in parts) for key in ("size", "mean", "tvar")}
    blanks = [""] * (len(header) - 1)
    entries = [*zip(labels, parts, strict=True)]
    entries += [(["Others", *blanks], rest)] * (rest["size"] > 0) + [(["All", *blanks], whole)]

    def cells(part: Record, key: str) -> list[str]:
        return [money(part[key], record), f"{part[key] / whole[key]:z.2%}" if whole[key] else "-"]

    rows = [
        [*label, f"{part['size']:,}", *cells(part, "mean"), *cells(part, "tvar")]
        for label, part in entries
    ]
    tvar, size = f"TVaR {percent(whole['level'])}", sentences.noun(record).capitalize()
    return Exhibit(
        f"Who carries the tail: {what}",
        [*header, size, "Mean", "share", tvar, "share"],
        rows,
        "<" * len(header) + ">" * 5,
    )


def comparison(summary: Summary) -> list[Exhibit]:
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
        [row["method"], *written(row["var_errors"], f"+z,.{places(record)}f")] for row in applied
    ]
    of_premium = [[row["method"], *written(row["premium_errors"], "+z.3%")] for row in applied]
    noted = defaultdict(list)
    for row in methods:
        noted[row["note"]].append(row["method"])
    notes = [f"{'; '.join(which)}: {note}" for note, which in noted.items() if note]
    notes += ["The errors are against the independent model."] * bool(record["factors"])
    header, align = ["Method", *names], "<" + ">" * len(names)
    return [
        Exhibit(
            "Approximations: largest error in the distribution function",
            ["Method", "Error", "Proven bound"],
            distances,
            "<>>",
            notes,
        ),
        Exhibit("Approximations: error in the VaR", header, of_var, align),
        Exhibit(
            "Approximations: error in the stop-loss premium at the VaR", header, of_premium, align
        ),
    ]
