"""The report's CSV files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.csv

from riskrepro.files.wording import printable
from riskrepro.model.distribution import Distribution
from riskrepro.summary.carriers import Carriers

_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def distribution(path: Path, total: Distribution) -> int:
    """Write a row for each possible total within the depth that holds, and count them."""
    points, masses = total.points, total.masses
    cdf, sf = total.cdf(points), total.sf(points)
    kept = (masses > 0) & (cdf >= total.tail) & (sf + masses >= total.tail)
    columns = {
        "total": points[kept],
        "probability": masses[kept],
        "cdf": cdf[kept],
        "sf": sf[kept],
        "stop_loss": total.stop_loss(points[kept]),
    }
    _write(path, columns)
    return int(kept.sum())


def contributions(path: Path, carriers: Carriers) -> None:
    """Write a row for each row of the portfolio."""
    rows = carriers.rows
    columns: dict[str, Any] = {"line": rows.lines}
    for name, labels in (("identifier", rows.identifiers), ("group", rows.groups)):
        if labels:
            columns[name] = _as_text(labels.texts).take(labels.codes)
    _write(path, {**columns, "size": rows.count, "amount": rows.amount, **carriers.parts})


def groups(path: Path, records: Sequence[Mapping[str, Any]]) -> None:
    columns = {name: [record[name] for record in records] for name in records[0]}
    _write(path, {**columns, "group": _as_text(columns["group"])})


def _as_text(texts: Sequence[str]) -> Any:
    """An apostrophe keeps a spreadsheet from running a cell as a formula."""
    shown = (text if text.isprintable() else printable(text) for text in texts)
    return pa.array(["'" * text.lstrip().startswith(_STARTS_A_FORMULA) + text for text in shown])


def _write(path: Path, columns: Mapping[str, Any]) -> None:
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False)
        pyarrow.csv.write_csv(pa.table(columns), file, options)
