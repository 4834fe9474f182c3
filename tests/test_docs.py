"""Every Python example in the docstrings, README and docs runs, and prints what it shows."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

import riskrepro as rr

ROOT = Path(__file__).parents[1]
MODULES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "riskrepro").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(python|pycon)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    result = doctest.testmod(importlib.import_module(name))
    assert result.attempted
    assert not result.failed


@pytest.fixture
def drawing():
    """Examples may restyle Matplotlib, and leave figures open."""
    from matplotlib import pyplot

    with matplotlib.rc_context({"backend": "agg"}):
        yield
    pyplot.close("all")


@pytest.mark.usefixtures("drawing")
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names, runner = {}, doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for kind, code in blocks(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, page.name, 0)
            assert not runner.run(test, clear_globs=False).failed
            names = test.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            anchors = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in anchors, (file, anchor)


def test_the_reference_page_names_everything_that_is_exported():
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    names = [*rr.__all__, *rr.plots.__all__]
    names += [name for kind in (rr.Portfolio, rr.Distribution) for name in dir(kind)]
    assert [n for n in names if n[0] != "_" and not re.search(rf"[`.]{n}\b", text)] == []


def test_importing_loads_no_heavy_library():
    code = "import sys, riskrepro; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    heavy = {"pandas", "matplotlib", "scipy", "IPython", "pyarrow", "papermill"}
    assert "riskrepro" in loaded.stdout
    assert not heavy & set(loaded.stdout.split())
