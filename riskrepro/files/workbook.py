"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import pickle
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.cells import Column, HeaderTest, Table, best_header, header_names, titles_of
from riskrepro.files.percent import percent_rows
from riskrepro.files.wording import listed, option, quoted

_Sheet = tuple[str, bool, list[list[Any]] | None]


def read_workbook(data: bytes, name: str, test: HeaderTest, sheet: str | None, flag: str) -> Table:
    """Read `sheet`, or else the one sheet that has the header. `flag` is the option naming it."""
    sheets = _unpack(data, name, sheet, flag)
    if sheet is not None and all(rows is None for _, _, rows in sheets):
        names = listed(quoted(title) for title, _, _ in sheets)
        raise InputError(f"{name} has no sheet {quoted(sheet)}. It has {names}.")
    cells = {title: rows for title, _, rows in sheets if rows}
    if not cells:
        raise InputError(f"{name} is empty{'' if sheet is None else f' in sheet {quoted(sheet)}'}.")
    heads = {
        title: [header_names(row) for row in rows[: limits.HEADER_LINES]]
        for title, rows in cells.items()
    }
    ranked = {title: best_header(head, test) for title, head in heads.items()}
    complete = [title for title, (rank, _) in ranked.items() if rank[0]]
    visible = [title for title, shown, _ in sheets if shown and title in complete]
    if len(rivals := visible or complete) > 1:
        raise InputError(
            f"{name} has the columns needed in sheets {listed(map(quoted, rivals))}. "
            f"Choose one, as in {option(flag, rivals[0])}."
        )
    title = rivals[0] if rivals else max(ranked, key=lambda title: ranked[title][0])
    top = ranked[title][1]
    body = cells[title][top + 1 :]
    return Table(
        name,
        tuple(
            Column.of_values(heading, i, [row[i] for row in body])
            for i, heading in enumerate(heads[title][top])
        ),
        lines=np.arange(len(body)) + top + 2,
        form={"format": "workbook", "sheet": title},
        header_line=top + 1,
        titles=titles_of(heads[title][:top]),
        percent_lines=partial(percent_rows, data, title),
        notes=tuple(
            f"The hidden sheet {quoted(other)} has such columns too, and was not read."
            for other in complete
            if other != title
        ),
    )


def _unpack(data: bytes, name: str, sheet: str | None, flag: str) -> list[_Sheet]:
    damaged = InputError(
        f"{name} cannot be opened as a workbook: it is damaged, or some other kind of archive. "
        "Unpack it, or save it again as xlsx or CSV."
    )
    if data.startswith(b"PK"):
        try:
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise damaged from None
        unpacked = sum(part.file_size for part in parts)
        limits.check(name, "bytes once unpacked", unpacked, limits.UNPACKED_BYTES)
    program = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    arguments = [str(limits.WORKBOOK_CELLS), str(limits.WORKBOOK_MEMORY)]
    arguments += [] if sheet is None else [sheet.replace("\0", "")]
    done = subprocess.run(program + arguments, input=data, capture_output=True, check=False)
    if done.returncode == 0:
        answer: list[_Sheet] | str = pickle.loads(done.stdout)
    elif any(sign in done.stderr for sign in (b"memory allocation", b"MemoryError", b"limit")):
        answer = "size"
    else:
        raise damaged
    if answer == "password":
        raise InputError(f"{name} is protected by a password. Save a copy without one.")
    if isinstance(answer, str):
        raise InputError(
            f"{name} is too large: its sheets span more than the limit of "
            f"{limits.WORKBOOK_CELLS:,} cells. Clear stray cells far from the table, name one "
            f"sheet with {flag}, or save it as CSV."
        )
    return answer
