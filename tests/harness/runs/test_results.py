"""The bookkeeping around a run, with a stand-in for its kernel."""

import errno
import os
from pathlib import Path

import pytest

from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.runs import batch, execute, executors, folders, results
from riskrepro.harness.runs import manifest as manifests
from tests.harness.specimens import contents, invoke, manifest, write_notebook


class Study:
    """A notebook with an input file and a module, and a stand-in for its kernel."""

    def __init__(self, folder, monkeypatch):
        self.home, self.out, self.performed, self.error = folder, folder / "out", 0, None
        self.settings = [("data", str(folder / "data.csv"))]
        write_notebook(folder / "n.ipynb", "data: Path = None\nn = 1")
        (folder / "data.csv").write_text("1")
        (folder / "model.py").write_text("")
        monkeypatch.setattr(execute, "perform", self.perform)

    def perform(self, job):
        self.performed += 1
        files = {"table.csv": str(self.performed).encode()}
        return execute.Outcome(self.error, files, {"environment": manifests.environment()})

    def run(self, resume=False):
        (run,) = plan.batch(find(str(self.home / "n.ipynb")), settings=self.settings)
        with executors.local(1) as pool:
            return batch.run_all([(run, self.out)], pool, resume=resume)[0]


@pytest.fixture
def study(tmp_path, monkeypatch):
    study = Study(tmp_path, monkeypatch)
    assert study.run(resume=True).ok
    return study


CHANGES = {
    "notebook": lambda s, _: write_notebook(s.home / "n.ipynb", "data: Path = None\nn = 1", "n"),
    "parameter": lambda s, _: s.settings.append(("n", "1.0")),
    "input": lambda s, _: (s.home / "data.csv").write_text("2"),
    "module": lambda s, _: (s.home / "model.py").write_text("x = 1"),
    "package": lambda _, patch: patch.setattr(manifests, "package_hash", lambda _: "other"),
    "versions": lambda _, patch: patch.setattr(manifests, "environment", lambda: {"python": "4"}),
    "output": lambda s, _: (s.out / "table.csv").unlink(),
    "manifest": lambda s, _: (s.out / "manifest.json").write_text("{"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_resume_skips_a_run_until_something_changes(study, monkeypatch, change):
    assert study.run(resume=True).skipped
    assert study.performed == 1
    CHANGES[change](study, monkeypatch)
    assert not study.run(resume=True).skipped
    assert study.performed == 2


def test_the_package_hash_follows_code_and_data(tmp_path, monkeypatch):
    monkeypatch.setattr(manifests.shipped, "PACKAGE", tmp_path)
    hashes = []
    for name in ("a.py", "papers/a/printed.toml", "__pycache__/a.pyc", "_shipped/params/a.yaml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
        hashes.append(manifests.package_hash())
    assert hashes[0] != hashes[1] == hashes[2] == hashes[3]


def test_good_results_survive_a_failed_rerun(study):
    good = contents(study.out)
    study.error = manifests.failure("exception", "no")
    assert study.run().folder == study.out / "failed"
    assert not results.latest(study.out).ok
    assert {n: d for n, d in contents(study.out).items() if not n.startswith("failed/")} == good
    study.error = None
    assert study.run().ok
    assert sorted(os.listdir(study.out)) == ["manifest.json", "table.csv"]


def test_resume_tries_a_failed_run_again(tmp_path, monkeypatch):
    study = Study(tmp_path, monkeypatch)
    study.error = manifests.failure("exception", "no")
    assert [study.run(resume=True).folder for _ in range(2)] == [study.out] * 2
    assert study.performed == 2


def test_results_that_cannot_be_written_fail_the_run(study, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    good = contents(study.out)
    monkeypatch.setattr(folders.os, "fsync", full)
    result = study.run()
    assert "No space left on device" in result.error
    assert result.page is None
    assert contents(study.out) == good


def test_a_result_that_cannot_be_replaced_costs_neither_run(study, monkeypatch):
    rename, held = Path.rename, {study.out / "table.csv"}

    def as_on_windows(source, target):
        if source in held:
            raise PermissionError(errno.EACCES, "It is in use", str(source))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    result = study.run()
    assert "table.csv cannot be replaced (It is in use). Close it" in result.error
    held.add(result.file("table.csv"))
    assert not study.run().ok
    tables = {name: data for name, data in contents(study.out).items() if name.endswith(".csv")}
    assert tables == {"table.csv": b"1", "failed/table.csv": b"2", "failed-2/table.csv": b"3"}
    held.clear()
    assert study.run().file("table.csv").read_text() == "4"


def test_an_input_that_changes_during_a_sweep(study, monkeypatch, capsys):
    data, seen = study.home / "data.csv", []

    def perform(job):
        if not seen[1:] and job.parameters["n"] == 2:
            data.write_text("2")
        seen.append(job.parameters["n"])
        return study.perform(job)

    monkeypatch.setattr(execute, "perform", perform)
    (study.home / "p.yaml").write_text("data: data.csv")
    out = study.home / "sweep"
    words = ["run", study.home / "n.ipynb", study.home / "p.yaml", "--sweep", "n=1,2,3", "-j", 1]
    assert invoke(*words, "--out", out) == 0
    assert "data.csv changed while the notebooks ran" in capsys.readouterr().err
    assert "data.csv changed" in (out / "index.html").read_text("utf-8")
    assert manifest(out / "p_n=1")["inputs"] != manifest(out / "p_n=3")["inputs"]
    data.write_text("1")
    assert invoke(*words, "--out", out, "--resume") == 0
    assert seen == [1, 2, 3, 2, 3]
    assert "changed while" not in capsys.readouterr().err


@pytest.mark.parametrize(
    "cell",
    ["src: Path = Path('data/x')", "src = pathlib.Path('data') / 'x'", "src = Path('data')"],
)
def test_a_default_path_is_an_input(study, cell):
    write_notebook(study.home / "n.ipynb", cell)
    study.settings = []
    (study.home / "data").mkdir()
    study.run()
    assert study.run(resume=True).skipped
    (study.home / "data" / "x").touch()
    assert not study.run(resume=True).skipped
