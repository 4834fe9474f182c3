"""Store what a release offers and what it writes, for `test_promises.py` to hold later code to.

At a release, in a clean checkout: `python -m tests.releases.record NAME`, with the commit as NAME.
"""

import inspect
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import typer

import riskrepro as rr
from riskrepro.cli import app

HERE = Path(__file__).resolve().parent
CHECKOUT = Path(rr.__file__).parents[1]
SWEEP = ["run", "doubling.ipynb", "--sweep", "x=1,2", "--out", "sweep", "--jobs", "1"]
ANALYSES = {
    "example": "--example --compare",
    "census": "census.csv --rates census-rates.csv --level 0.9 --retention 100000",
    "rounded": "clean.csv --unit 70000 --per-life-limit 180000",
}


def command(*arguments, cwd):
    run = [sys.executable, "-m", "riskrepro", *arguments]
    return subprocess.run(run, cwd=cwd, check=True, stdout=subprocess.PIPE).stdout


def calls():
    """Each public name, with its parameters if it can be called."""
    from riskrepro import study

    named = {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in (rr, rr.plots, study)
        for name in module.__all__
    }
    for name, kind in list(named.items()):
        if inspect.isclass(kind) and not issubclass(kind, BaseException):
            members = [m for m in dir(kind) if m[0] != "_" or m.endswith(("add__", "mul__"))]
            named |= {f"{name}.{member}": getattr(kind, member) for member in members}

    def parameters(call):
        return [
            ("keyword " if p.kind is p.KEYWORD_ONLY else "") + str(p.replace(annotation=p.empty))
            for p in inspect.signature(call).parameters.values()
        ]

    def plain(value):
        return not callable(value) or (inspect.isclass(value) and issubclass(value, BaseException))

    return {name: [] if plain(value) else parameters(value) for name, value in named.items()}


def flags():
    return {
        name: sorted(
            flag for p in sub.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-"
        )
        for name, sub in typer.main.get_command(app).commands.items()
    }


def code_cells(path):
    """The parameters cell, and all code cells in order."""
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    (given,) = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    return {"parameters": given, "cells": [cell.source for cell in cells]}


def write(path, data):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps(data, indent=1, ensure_ascii=False) + "\n", "utf-8", newline="\n")


def record(out):
    out.mkdir()
    write(out / "interface.json", {"calls": calls(), "flags": flags()})
    shutil.copytree(CHECKOUT / "params", out / "params")
    for path in sorted((CHECKOUT / "notebooks").glob("*.ipynb")):
        write(out / "notebooks" / f"{path.stem}.json", code_cells(path))
    for table in (CHECKOUT / "outputs").glob("*/results.csv"):
        (out / "results").mkdir(exist_ok=True)
        shutil.copy(table, out / "results" / f"{table.parent.name}.csv")
    for name, arguments in ANALYSES.items():
        printed = command("analyze", *arguments.split(), "--json", cwd=HERE / "inputs")
        write(out / "analyze" / f"{name}.json", {"arguments": arguments, **json.loads(printed)})
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copy(HERE / "inputs/doubling.ipynb", scratch)
        command(*SWEEP, cwd=scratch)
        command("reproduce", "sundt", "--out", "papers", cwd=scratch)
        shutil.copytree(Path(scratch, "sweep"), out / "sweep")
        # A paper's pages and figures are large, and nothing reads them back.
        large = shutil.ignore_patterns("*.png", "*.html", "*.ipynb")
        shutil.copytree(Path(scratch, "papers"), out / "papers", ignore=large)


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)
    record(HERE / sys.argv[1])
