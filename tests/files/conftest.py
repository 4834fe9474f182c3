import io
from pathlib import Path

import pytest

from riskrepro.errors import InputError
from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows


def _source(content):
    if isinstance(content, str):
        content = content.encode()
    return io.BytesIO(content) if isinstance(content, bytes) else content


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).with_name("samples")


@pytest.fixture(scope="session")
def read():
    """Read policies, and rates, given as text, bytes, a path or a DataFrame."""
    return lambda policies, rates=None, **options: read_rows(
        _source(policies), _source(rates), Options(**options)
    )


@pytest.fixture(scope="session")
def triples(read):
    """Each row read, as (q, amount, count)."""

    def triples(*files, **options):
        rows = read(*files, **options)
        return list(zip(rows.q.tolist(), rows.amount.tolist(), rows.count.tolist(), strict=True))

    return triples


@pytest.fixture(scope="session")
def refusal(read):
    """The message with which files are refused."""

    def refusal(*files, **options):
        with pytest.raises(InputError) as caught:
            read(*files, **options)
        return str(caught.value)

    return refusal
