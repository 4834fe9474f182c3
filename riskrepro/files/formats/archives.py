"""The file inside a zip, gzip, bzip2 or xz archive."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import Any

from riskrepro.errors import InputError
from riskrepro.files import limits
from riskrepro.files.wording import listed, option, printable, quoted

_STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError)


def unwrapped(
    name: str, data: bytes, sheet: str | None, flag: str
) -> tuple[str, bytes, str | None]:
    """The name and content of what is inside, or else of the file itself.

    `sheet` chooses among the files of a zip archive; it is returned if it was not needed for that.
    """
    for _ in range(3):
        opener = next((use for mark, use in _STREAMS.items() if re.match(mark, data)), None)
        try:
            if opener:
                data = _drained(opener(io.BytesIO(data)), name)
                continue
            if not data.startswith(b"PK\x03\x04"):
                return name, data, sheet
            archive = zipfile.ZipFile(io.BytesIO(data))
            size = sum(part.file_size for part in archive.infolist())
            limits.check(name, "bytes once unpacked", size, limits.UNPACKED_BYTES)
            if _WORKBOOK_PARTS & set(archive.namelist()):
                return name, data, sheet
            member, sheet = _member(archive, name, sheet, flag)
            data = _drained(archive.open(member), name)
            name = f"{printable(posixpath.basename(member))} in {name}"
        except InputError:
            raise
        except (*_DAMAGE, RuntimeError):
            raise InputError(
                f"{name} cannot be unpacked: it is damaged, cut short or protected by a password."
            ) from None
    raise InputError(f"{name} is an archive within archives: unpack it.")


def _member(
    archive: zipfile.ZipFile, name: str, wanted: str | None, flag: str
) -> tuple[str, str | None]:
    files = [path for path in archive.namelist() if not re.search(r"(^|/)(\.|__MACOSX|$)", path)]
    named = [path for path in files if wanted in (path, posixpath.basename(path))]
    if len(named) == 1:
        return named[0], None
    if len(files) == 1:
        return files[0], wanted
    if not files:
        raise InputError(f"{name} is empty.")
    raise InputError(
        f"{name} holds {listed(map(quoted, files))}. Choose one, as in {option(flag, files[0])}."
    )


def _drained(stream: Any, name: str) -> bytes:
    whole = io.BytesIO()
    with stream:
        while part := stream.read(2**24):
            whole.write(part)
            limits.check(name, "bytes once unpacked", whole.tell(), limits.UNPACKED_BYTES)
    return whole.getvalue()
