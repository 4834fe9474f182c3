import io
import re
import shlex
from pathlib import Path

import pytest

from riskrepro.errors import InputError
from riskrepro.files.options import Options
from riskrepro.files.rows import read_rows


def _source(content):
    if isinstance(content, dict):
        return {key: _source(value) for key, value in content.items()}
    if isinstance(content, str):
        content = content.encode()
    return io.BytesIO(content) if isinstance(content, bytes) else content


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).with_name("samples")


@pytest.fixture(scope="session")
def read():
    """Read policies, and rates, given as text, bytes, a path or a DataFrame."""

    def read(policies, rates=None, *, identify=False, by=None, **options):
        files = _source(policies), _source(rates)
        return read_rows(*files, Options(**options), identify=identify, by=by)

    return read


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


@pytest.fixture(scope="session")
def advised():
    """The options that a message advises, as keywords. Of two for one thing, the first counts."""

    def advised(message):
        options = {}
        for flag, word in re.findall(r"""--([a-z-]+) ("[^"]*"|'[^']*'|\S+)""", message):
            name, value = flag.replace("-", "_"), shlex.split(word.rstrip(".,"))[0]
            if name in ("column", "key"):
                key, _, header = value.partition("=")
                if "HEADER" not in value:
                    options.setdefault(f"{name}s", {}).setdefault(key, header or None)
            elif name == "set":
                options.setdefault(name, []).append(value)
            elif name != "rates":
                options.setdefault(name, float(value) if name.endswith(("_per", "_in")) else value)
        return options

    return advised
