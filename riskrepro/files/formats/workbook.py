"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats.cells import Column, Grid
from riskrepro.files.formats.percent import percent_rows
from riskrepro.files.wording import listed, quoted

_Sheet = tuple[str, bool, list[list[Any]] | None]


def read_workbook(data: bytes, name: str, sheet: str | None, flag: str) -> list[Grid]:
    """The grid of `sheet`, or else of each sheet in use. `flag` is the option that names one."""
    sheets = _unpack(data, name, sheet, flag)
    if sheet is not None and all(rows is None for _, _, rows in sheets):
        names = listed((quoted(title) for title, _, _ in sheets), most=60)
        raise InputError(f"{name} has no sheet {quoted(sheet)}. It has {names}.")
    grids = [
        Grid(
            name,
            tuple(Column.of_values("", i, [row[i] for row in rows]) for i in range(len(rows[0]))),
            lines=np.arange(len(rows)) + 1,
            form={"format": "workbook", "sheet": title},
            hidden=not visible,
            percent_lines=partial(percent_rows, data, title),
        )
        for title, visible, rows in sheets
        if rows
    ]
    if not grids:
        raise InputError(f"{name} is empty{'' if sheet is None else f' in sheet {quoted(sheet)}'}.")
    return grids


def _unpack(data: bytes, name: str, sheet: str | None, flag: str) -> list[_Sheet]:
    program = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    arguments = [str(limits.WORKBOOK_CELLS), str(limits.WORKBOOK_MEMORY)]
    arguments += [] if sheet is None else [sheet.replace("\0", "")]
    done = subprocess.run(program + arguments, input=data, capture_output=True, check=False)
    if done.returncode == 0:
        answer: list[_Sheet] | str = pickle.loads(done.stdout)
    elif any(sign in done.stderr for sign in (b"memory allocation", b"MemoryError", b"limit")):
        answer = "size"
    else:
        raise InputError(
            f"{name} cannot be opened as a workbook: it is damaged. Save it again as xlsx or CSV."
        )
    if answer == "password":
        raise InputError(f"{name} is protected by a password. Save a copy without one.")
    if isinstance(answer, str):
        raise InputError(
            f"{name} is too large: its sheets span more than the limit of "
            f"{limits.WORKBOOK_CELLS:,} cells. Clear stray cells far from the table, name one "
            f"sheet with {flag}, or save it as CSV."
        )
    return answer
