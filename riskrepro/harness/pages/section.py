"""What a report says of one run, drawn from the files that the run left."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

from riskrepro.harness.pages import markup
from riskrepro.harness.runs import manifest
from riskrepro.harness.runs.results import Result

_ERRATUM = ("table", "row", "column", "printed", "corrected", "cause", "explanation")
_SETTLED = ("match", "explained", "passed", "not compared")


def describe(out: Path, result: Result, *, paper: bool, illustrated: bool) -> dict[str, Any]:
    """The values for one section of `index.html`, whose links start from `out`."""
    record = result.record

    def link(path: Path | None) -> str | None:
        return quote(path.relative_to(out).as_posix()) if path else None

    files = {name: result.file(name) for name in sorted(record["outputs"]) if name.endswith(".csv")}
    if result.folder:
        files[manifest.NAME] = result.folder / manifest.NAME
    cells = _cells(result) if illustrated else []
    rows = result.table("errata") if paper else []
    errata = [{key: row.get(key, "") for key in _ERRATUM} for row in rows]
    comparison = result.table("comparison") if illustrated else []
    return {
        "name": result.name,
        "about": record["notebook"],
        "verdict": record["verdict"],
        "error": result.error,
        "notes": record.get("notes", []),
        "ours": is_ours(result),
        "started": record.get("started"),
        "duration": record.get("duration"),
        "page": link(result.page),
        "files": {name: link(path) for name, path in files.items()},
        # The opening states a verdict, which only a run that bears it out may quote.
        "opening": _opening(result, cells) if paper and record["verdict"] == "reproduced" else None,
        "figures": list(_figures(result, cells)) if illustrated else [],
        "misprints": _by_cause([row for row in errata if row["row"]]),
        "slips": _by_cause([row for row in errata if not row["row"]]),
        "open": [row for row in comparison if row.get("status", "match") not in _SETTLED],
        "broken": [
            row for row in result.table("checks") if row.get("status", "passed") not in _SETTLED
        ],
    }


def is_ours(result: Result) -> bool:
    """Whether it ran a notebook that comes with riskrepro."""
    return not result.record.get("origin", {}).get("notebook")


def _cells(result: Result) -> list[Any]:
    path = result.file(f"{result.record['notebook']['name']}.ipynb")
    try:
        return list(json.loads(path.read_bytes())["cells"]) if path else []
    except (ValueError, LookupError, TypeError):
        return []


def _opening(result: Result, cells: list[Any]) -> str | None:
    """The notebook's first cell, with its headings two levels down."""
    if not cells or cells[0]["cell_type"] != "markdown":
        return None
    text = "".join(cells[0]["source"])
    path = result.record.get("origin", {}).get("notebook")
    home = str((result.folder / path).parent) if result.folder and path else None
    return markup.Document([text], home, demote=2).markdown(text, cells[0].get("attachments"))


def _figures(result: Result, cells: list[Any]) -> Iterator[dict[str, str]]:
    """The key figures, each with the description that the notebook showed it with, if any."""
    captions = {
        base64.b64decode("".join(output["data"]["image/png"])): alt
        for cell in cells
        for output in cell.get("outputs", [])
        if (alt := output.get("metadata", {}).get("image/png", {}).get("alt"))
        and "image/png" in output["data"]
    }
    record = result.record
    names = [f"{name.removesuffix('.png')}.png" for name in record["notebook"]["figures"]]
    for name in names or sorted(name for name in record["outputs"] if name.endswith(".png"))[:2]:
        if path := result.file(name):
            data = path.read_bytes()
            yield {"address": markup.data_address(data, name), "caption": captions.get(data, name)}


def _by_cause(errata: list[dict[str, str]]) -> dict[tuple[str, str], list[dict[str, str]]]:
    causes: dict[tuple[str, str], list[dict[str, str]]] = {}
    for erratum in errata:
        causes.setdefault((erratum["cause"], erratum["explanation"]), []).append(erratum)
    return causes
