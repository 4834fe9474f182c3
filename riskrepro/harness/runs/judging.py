"""A run's verdict, read from the tables that it wrote."""

from __future__ import annotations

import codecs
import csv
import io
from collections import Counter
from collections.abc import Mapping
from typing import Any

from riskrepro.harness import shipped
from riskrepro.harness.parameters.plan import Run
from riskrepro.harness.runs.manifest import failure

STATUSES = {
    "comparison": ("match", "explained", "unverified", "failed", "not compared"),
    "checks": ("passed", "failed", "not compared"),
}


def rows(data: bytes) -> list[dict[str, str]]:
    """The rows of a CSV file that a notebook wrote. Headings and statuses are in lower case."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if wide else "utf-8-sig", "replace")
    csv.field_size_limit(max(csv.field_size_limit(), min(len(text), 2**31 - 1)))
    separator = max(",;\t", key=text.partition("\n")[0].count)
    reader = csv.DictReader(io.StringIO(text, newline=""), restval="", delimiter=separator)
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or []]
    return [
        {**row, "status": row["status"].strip().lower()} if "status" in row else row
        for row in reader
    ]


def judge(run: Run, files: Mapping[str, bytes], error: dict[str, Any] | None) -> dict[str, Any]:
    """The verdict, with the error, counts and notes that it rests on."""
    counts: dict[str, Counter[str]] = {table: Counter() for table in STATUSES}
    explanations: Counter[str] = Counter()
    notes, unknown = [], []
    for table, known in STATUSES.items():
        for row in rows(files.get(f"{table}.csv", b"")):
            if (status := row.get("status")) is None:
                notes.append(f"{table}.csv has no column `status`, so the verdict leaves it out.")
                break
            counts[table][status if status in known else "failed"] += 1
            if status not in known:
                unknown.append(f"{table}.csv has {status[:40]!r}, not one of {', '.join(known)}")
            elif status == "explained" and row.get("explanation"):
                explanations[row["explanation"]] += 1
    total = sum(counts.values(), Counter())
    if error is None and total["failed"]:
        cause = f"{total['failed']} of its comparisons and checks failed"
        error = failure("comparison", "; the column `status` of ".join([cause, *unknown[:1]]))
    if error is None and run.paper and not total:
        cause = "it recorded no comparison and no check. End it with study.finish(...)"
        error = failure("comparison", cause)
    notebook = run.notebook
    ours = notebook.shipped and notebook.name in shipped.papers() and not run.changed
    as_published = (run.paper or ours) and total and not total["not compared"]
    if run.paper and not error and not as_published:
        notes.append("Its inputs are not the paper's, so not everything was compared.")
    return {
        "verdict": "failed" if error else "reproduced" if as_published else "completed",
        "error": error,
        "counts": counts,
        "explanations": explanations,
        "notes": notes,
    }
