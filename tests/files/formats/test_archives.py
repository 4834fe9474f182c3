import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from riskrepro.files import limits

TEXT = b"q,amount\n0.5,7\n"


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("__MACOSX/._a", b"\0")
        for name, content in files.items():
            archive.writestr(f"folder/{name}.csv", content)
    return data.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped(a=data)]


@pytest.mark.parametrize("pack", PACKERS)
def test_an_archive_is_read_as_its_file_within_the_limit(triples, refusal, monkeypatch, pack):
    assert triples(pack(TEXT)) == [(0.5, 7, 1)]
    assert "cut short" in refusal(pack(TEXT)[:-12])
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "1,000 bytes once unpacked" in refusal(pack(TEXT + b"\n" * 1000))


def test_one_of_several_files_must_be_chosen(triples, refusal, advised):
    data = zipped(a=TEXT, b=TEXT.replace(b"7", b"8"))
    assert triples(data, **advised(refusal(data))) == [(0.5, 7, 1)]
    assert triples(data, sheet="b.csv") == [(0.5, 8, 1)]


def test_archives_are_not_opened_without_end(refusal):
    assert "within archives" in refusal(gzip.compress(gzip.compress(gzip.compress(TEXT))))
