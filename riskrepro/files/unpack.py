"""A program that turns a workbook on standard input into pickled sheets on standard output.

It runs as a process of its own because calamine holds a sheet as a full rectangle: a few bytes
that name a far-off cell can ask for more memory than there is, and that aborts the process.
Arguments: the most cells, the most bytes of memory, and optionally the one sheet to read.
"""

from __future__ import annotations

import contextlib
import io
import pickle
import sys

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def unpack(data: bytes, most_cells: int, wanted: str | None) -> object:
    """A list of (name, visible, rows), rows being None for sheets not wanted; or what is wrong."""
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        return "password"
    sheets = []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        rows = None
        if wanted is None or wanted.strip().casefold() == about.name.strip().casefold():
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            most_cells -= (last_row + 1) * (last_column + 1)
            if most_cells < 0:
                return "size"
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        sheets.append((about.name, about.visible == SheetVisibleEnum.Visible, rows))
    return sheets


def main(cells: str, memory: str, wanted: str | None = None) -> None:
    if sys.platform != "win32":  # Windows refuses an impossible allocation without being told.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (int(memory), int(memory)))
    pickle.dump(unpack(sys.stdin.buffer.read(), int(cells), wanted), sys.stdout.buffer)


if __name__ == "__main__":
    main(*sys.argv[1:])
