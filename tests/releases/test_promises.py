"""Programs written against a release keep working, and what it stored still opens."""

import csv
import json
import shutil
import sys
from hashlib import sha256

import matplotlib
import pytest
import yaml

from riskrepro.cli import main
from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from tests.releases import record

RELEASES = [path.parent for path in sorted(record.HERE.glob("*/interface.json"))]
# Defaults that are written another way, and mean the same in every call that was possible before.
RESPELT = {("riskrepro.exact", "keyword tail=1e-30"): "keyword tail=None"}
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def every(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parts[-3]}-{p.stem}")


def load(path):
    return json.loads(path.read_bytes())


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def riskrepro(monkeypatch, capsys):
    def call(*arguments, cwd):
        monkeypatch.chdir(cwd)
        monkeypatch.setattr(sys, "argv", ["riskrepro", *arguments])
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        assert not end.value.code, printed.err
        return printed

    return call


@every_release
def test_calls_only_gain_optional_parameters(release):
    today = record.calls()
    for name, before in load(release / "interface.json")["calls"].items():
        before = [RESPELT.get((name, parameter), parameter) for parameter in before]
        # A parameter that was required may have gained a default.
        now = [p if p in before else p.partition("=")[0] for p in today[name]]
        positional = [p for p in before if not p.startswith("keyword ")]
        assert now[: len(positional)] == positional, name
        assert set(before) <= set(now), name
        added = [p for p, bare in zip(today[name], now, strict=True) if bare not in before]
        assert all("=" in p or "*" in p for p in added), name


@every_release
def test_commands_only_gain_flags(release):
    today = record.flags()
    for name, before in load(release / "interface.json")["flags"].items():
        assert set(before) <= set(today[name]), name


@every("notebooks/*.json")
def test_a_users_copy_of_a_notebook_runs_to_the_same_results(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RISKREPRO_OUTPUT_DIR", str(tmp_path))
    names = {}
    with matplotlib.rc_context():
        for cell in load(path)["cells"]:
            exec(cell, names)
    results, stored = rows(tmp_path / "results.csv"), path.parents[1] / f"results/{path.stem}.csv"
    assert results
    if stored.exists():
        assert [row for row in rows(stored) if row not in results] == []


@every("notebooks/*.json")
def test_notebooks_keep_their_parameters_and_defaults(path):
    before, today = {}, {}
    exec(load(path)["parameters"], before)
    exec(record.code_cells(record.CHECKOUT / f"notebooks/{path.stem}.ipynb")["parameters"], today)
    del before["__annotations__"]
    assert before.items() <= today.items()


@every("params/*.yaml")
def test_parameter_files_open(path):
    notebooks = [other.stem for other in path.parents[1].glob("notebooks/*")]
    name = max((name for name in notebooks if path.stem.startswith(name)), key=len)
    (run,) = plan.batch(find(name), [path])
    assert json.loads(json.dumps(run.given)) == yaml.safe_load(path.read_bytes())


def assert_kept(before, today, where):
    """All of `before` is in `today`. Wording may change, and a bracket may tighten."""
    if where.endswith(("notes", "note", "version")):
        assert type(today) is type(before), where
    elif where.endswith("_bracket") and before:
        assert before[0] * (1 - 1e-9) <= today[0] <= today[1] <= before[1] * (1 + 1e-9), where
    elif isinstance(before, dict):
        for key, value in before.items():
            assert_kept(value, today[key], f"{where}.{key}")
    elif isinstance(before, list):
        for value, other in zip(before, today, strict=True):
            assert_kept(value, other, where)
    elif isinstance(before, float):
        assert today == pytest.approx(before, rel=1e-7, abs=1e-11), where
    else:
        assert today == before, where


@every("analyze/*.json")
def test_the_json_of_analyze_only_gains_keys(path, riskrepro):
    before = load(path)
    arguments = before.pop("arguments").split()
    printed = riskrepro("analyze", *arguments, "--json", cwd=record.HERE / "inputs")
    assert_kept(before, json.loads(printed.out), path.stem)


@every_release
def test_a_sweep_goes_on_in_its_stored_folder(release, tmp_path, riskrepro):
    shutil.copytree(release / "sweep", tmp_path / "sweep")
    shutil.copy(record.HERE / "inputs/doubling.ipynb", tmp_path)
    riskrepro(*(word.replace("x=1,2", "x=2") for word in record.SWEEP), "--resume", cwd=tmp_path)
    assert rows(tmp_path / "sweep/sweep.csv") == rows(release / "sweep/sweep.csv")[1:]
    # The stored files were known as riskrepro's own: none was set aside, and none was lost.
    for folder in ("", "x=1", "x=2"):
        before, today = (
            {path.name for path in (root / "sweep" / folder).iterdir() if path.name[0] != "."}
            for root in (release, tmp_path)
        )
        assert before == today


@every_release
def test_a_stored_paper_stays_in_the_report(release, tmp_path, riskrepro):
    folder = shutil.copytree(release / "papers", tmp_path / "papers") / "sundt"
    manifest = load(folder / "manifest.json")
    for name in manifest["outputs"].keys() - {path.name for path in folder.iterdir()}:
        (folder / name).write_bytes(b"")
        manifest["outputs"][name] = sha256(b"").hexdigest()
    record.write(folder / "manifest.json", manifest)
    riskrepro("reproduce", "sundt_dhaene", "--out", "papers", cwd=tmp_path)
    page = (tmp_path / "papers/index.html").read_text("utf-8")
    assert 'href="sundt/sundt.html"' in page
    assert all(f">{count}<" in page for count in manifest["counts"]["comparison"].values())
