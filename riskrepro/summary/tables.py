"""A summary as tables of text, which the terminal and the report both show."""

from __future__ import annotations

from collections.abc import Sequence

from riskrepro.files.wording import counted
from riskrepro.summary import sentences
from riskrepro.summary.answers import Summary
from riskrepro.summary.digits import Record, as_given, between, money, percent, significant
from riskrepro.summary.exhibit import Exhibit
from riskrepro.summary.extras import comparison, contributions

__all__ = [
    "comparison",
    "contributions",
    "every_table",
    "layers",
    "levels",
    "moments",
    "reading",
    "retentions",
    "return_periods",
    "warnings",
]


def every_table(summary: Summary) -> list[Exhibit]:
    makers = (reading, moments, warnings, levels, return_periods, retentions, layers)
    exhibits = [*(make(summary) for make in makers), *contributions(summary), *comparison(summary)]
    return list(filter(None, exhibits))


def reading(summary: Summary) -> Exhibit:
    rows, record = summary.rows, summary.record
    facts = rows.policies.facts(sentences.noun(record).capitalize())
    facts += [fact for table in rows.rate_tables for fact in table.facts("Rates")]
    if (limit := record["per_life_limit"]) is not None:
        cut = counted(record["policies_limited"], "amount")
        each = "claim" if record["poisson_rows"] else "life"
        facts.append(("Limit", f"{as_given(limit)} a {each}, which cuts {cut}"))
    how = "amounts between its multiples were" if record["rounded"] else "nothing was"
    facts.append(("Unit", f"{as_given(record['unit'])}; {how} rounded"))
    notes = [f"Note: {note}" for note in record["notes"] if note not in record["warnings"]]
    return Exhibit("How it was read", (), facts, "<<", notes)


def warnings(summary: Summary) -> Exhibit:
    found = summary.record["warnings"]
    return Exhibit("Warning" if len(found) == 1 else "Warnings", notes=found, alert=True)


def moments(summary: Summary) -> Exhibit:
    record = summary.record
    models = _models(record)
    sizes = [
        (sentences.noun(record).capitalize(), f"{record['size']:,}"),
        ("Sum of amounts", money(record["total_amount"], record)),
        ("Largest amount", money(record["largest_amount"], record)),
    ]
    rows = [(name, *[text] * len(models)) for name, text in sizes] + [
        ("Expected number of claims", *(significant(m["expected_claims"], 4) for m in models)),
        ("Mean", *(money(m["mean"], record) for m in models)),
        ("Standard deviation", *(money(m["std"], record) for m in models)),
        ("Skewness", *("none" if m["skew"] is None else f"{m['skew']:z.4g}" for m in models)),
    ]
    header = ("", "Dependent", "Independent") if record["factors"] else ()
    notes = sentences.model(record)
    if record["factors"] and record["rounded"]:
        notes.append("The dependent standard deviation and skewness are of the rounded amounts.")
    return Exhibit("Total claims", header, rows, "<" + ">" * len(models), notes)


def levels(summary: Summary) -> Exhibit:
    record = summary.record
    notes = [sentences.BRACKETS] * record["rounded"]
    if not record["factors"]:
        header = ["Level", "VaR", "TVaR", *["VaR bracket", "TVaR bracket"] * record["rounded"]]
        rows = [
            [percent(row["level"]), *_cells(row, record, "var", "tvar")] for row in record["levels"]
        ]
        return Exhibit("Value at risk", header, rows, ">" * len(header), notes)
    header = ["Level", "Dependent", "Independent", "Ratio"]
    header += ["Dependent bracket"] * record["rounded"]
    rows = []
    for name, key in (("VaR", "var"), ("TVaR", "tvar")):
        for row, alone in zip(record["levels"], record["independent"]["levels"], strict=True):
            figure, *bracket = _cells(row, record, key)
            ratio = f"{row[key] / alone[key]:,.2f}" if alone[key] else "-"
            label = f"{name} {percent(row['level'])}"
            rows.append([label, figure, money(alone[key], record), ratio, *bracket])
    return Exhibit("Value at risk", header, rows, "<" + ">" * (len(header) - 1), notes)


def return_periods(summary: Summary) -> Exhibit:
    record = summary.record
    header = ["Years", "Aggregate", "Occurrence", *["Aggregate bracket"] * record["rounded"]]
    rows = [
        [f"{row['years']:,}", *_cells(row, record, "aggregate", "occurrence")]
        for row in record["return_periods"] or []
    ]
    note = "Aggregate (AEP) is a year's total, and occurrence (OEP) its largest claim."
    return Exhibit("Losses by return period", header, rows, ">" * len(header), [note])


def retentions(summary: Summary) -> Exhibit:
    labels = [as_given(row["retention"]) for row in summary.record["retentions"]]
    return _premiums("Stop-loss premiums", "retentions", labels, summary.record)


def layers(summary: Summary) -> Exhibit:
    labels = [sentences.layer(row) for row in summary.record["layers"]]
    return _premiums("Layers of the total", "layers", labels, summary.record)


def _models(record: Record) -> list[Record]:
    return [record, record["independent"]] if record["factors"] else [record]


def _cells(row: Record, record: Record, *names: str) -> list[str]:
    """The figures, then any brackets, so that a narrow screen shows what matters most."""
    brackets = filter(None, (row.get(f"{name}_bracket") for name in names))
    return [money(row[name], record) for name in names] + [between(b, record) for b in brackets]


def _premiums(title: str, key: str, labels: Sequence[str], record: Record) -> Exhibit:
    header = [key[:-1].capitalize(), "P(total above)", "Net premium"]
    header += ["If independent"] * bool(record["factors"]) + ["Premium bracket"] * record["rounded"]

    def negligible(model: Record, i: int) -> bool:
        row = model[key][i]
        start = row.get("retention", row.get("attachment"))
        possible = record["poisson_rows"] or start < record["total_amount"]
        return bool(possible and row["probability"] < model["tail"])

    rows = []
    for i, (label, row) in enumerate(zip(labels, record[key], strict=True)):
        chance, cells = significant(row["probability"], 3), _cells(row, record, "premium")
        if negligible(record, i):
            chance, cells[0] = f"below {record['tail']:.0e}", "negligible"
        if alone := record["independent"]:
            premium = money(alone[key][i]["premium"], record)
            cells.insert(1, "negligible" if negligible(alone, i) else premium)
        rows.append([label, chance, *cells])
    return Exhibit(title, header, rows, ">" * len(header))
