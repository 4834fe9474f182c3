"""Nothing that computes may read a printed number, though `printed.toml` lies beside the code.

import-linter keeps these modules from importing the reader. This keeps them from being one.
"""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[2] / "riskrepro"
COMPUTING = ("papers", "methods", "bounds", "model", "kernels")
READERS = {"open", "pathlib", "tomllib", "importlib", "pkgutil", "loadtxt"}


def ways_to_a_file(source):
    words = set()
    for node in ast.walk(ast.parse(source)):
        for field in ("id", "attr", "name", "module"):
            words.update((getattr(node, field, None) or "").split("."))
        if isinstance(node, ast.Constant) and str(node.value).endswith(".toml"):
            words.add(node.value)
    return {w for w in words if w in READERS or w.startswith("read_") or w.endswith(".toml")}


@pytest.mark.parametrize("folder", COMPUTING)
def test_nothing_that_computes_reads_a_file(folder):
    modules = list((PACKAGE / folder).rglob("*.py"))
    found = {path: ways_to_a_file(path.read_text(encoding="utf-8")) for path in modules}
    assert modules
    assert {path: words for path, words in found.items() if words} == {}


@pytest.mark.parametrize(
    "source",
    [
        "import tomllib",
        "from importlib.resources import files",
        "text = open(name).read()",
        "table = pd.read_csv(name)",
        "name = folder + '/printed.toml'",
    ],
)
def test_a_reader_would_be_noticed(source):
    assert ways_to_a_file(source)
