"""From a path, a stream or a DataFrame to grids of cells. Content decides the format."""

from __future__ import annotations

import io
import os
import sys
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.formats import soa
from riskrepro.files.formats.archives import unwrapped
from riskrepro.files.formats.cells import Grid, Progress
from riskrepro.files.formats.delimited import read_text
from riskrepro.files.formats.frames import read_frame, read_parquet
from riskrepro.files.formats.workbook import read_workbook
from riskrepro.files.wording import printable

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | IO[bytes] | IO[str] | pd.DataFrame"

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_KINDS = {
    (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!\x1a"): "compressed: unpack it",
    (b"%pdf",): "a PDF document: export the table as CSV or xlsx",
    (b"<?xml", b"<html", b"<!doctype", b"<table"): "a web page or XML: save it as CSV or xlsx",
    (b'{"', b"[{", b"{\n", b"[\n"): "JSON: save the table as CSV or xlsx",
}


def read_grids(
    source: Source,
    *,
    sheet: str | None = None,
    sheet_flag: str = "--sheet",
    separator: str | None = None,
    encoding: str | None = None,
    progress: Progress = lambda share: None,
) -> list[Grid]:
    """A grid for each sheet, or for the one named. The path "-" is standard input."""
    if "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame):
        return [read_frame(source, "the DataFrame")]
    name, content = load(source)
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "UTF-8"
    name, content, sheet = unwrapped(name, content, sheet, sheet_flag)
    if not content or content.isspace():
        raise InputError(f"{name} is empty.")
    if content.startswith(_WORKBOOKS):
        return soa.recognised(read_workbook(content, name, sheet, sheet_flag), None, sheet_flag)
    if soa.is_xtbml(content):
        return soa.read_xtbml(content, name, sheet, sheet_flag)
    for starts, advice in _OTHER_KINDS.items():
        if content.startswith(starts) or content[:100].lstrip().lower().startswith(starts):
            raise InputError(f"{name} is {advice}.")
    if content.startswith(b"PAR1\x15"):
        grid = read_parquet(content, name)
    else:
        grid = read_text(content, name, separator=separator, encoding=encoding, progress=progress)
    grids = soa.recognised([grid], sheet, sheet_flag)
    if sheet is not None and grids[0].about is None:
        raise InputError(f"{name} is not a workbook, so it has no sheets: leave out {sheet_flag}.")
    return grids


def load(source: object) -> tuple[str, bytes | str]:
    """The name to call a path or an open file by, and all that it holds."""
    if isinstance(source, str) and source == "-":
        return "standard input", _drain(sys.stdin.buffer, "standard input")
    if hasattr(source, "read"):
        name = printable(os.path.basename(str(getattr(source, "name", "the stream"))))
        return name, _drain(source, name)  # type: ignore[arg-type]
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Expected a path, an open file or a DataFrame, not {type(source)}.")
    path = Path(os.path.expanduser(source))
    name = printable(path.name or str(path))
    try:
        limits.check(name, "bytes", path.stat().st_size, limits.FILE_BYTES)
        with path.open("rb") as file:
            return name, file.read() if path.is_file() else _drain(file, name)
    except OSError as error:
        raise InputError(f"Cannot read {printable(str(path))}: {error.strerror}.") from None


def _drain(stream: IO[bytes] | IO[str], name: str) -> bytes | str:
    """Read a stream of unknown length, stopping once it passes the limit."""
    whole, is_text = io.BytesIO(), False
    try:
        while part := stream.read(2**24):
            is_text = isinstance(part, str)
            whole.write(part.encode(errors="replace") if isinstance(part, str) else part)
            limits.check(name, "bytes", whole.tell(), limits.FILE_BYTES)
    except UnicodeError:
        raise InputError(f"{name} was opened in the wrong encoding: open it as binary.") from None
    return whole.getvalue().decode() if is_text else whole.getvalue()
