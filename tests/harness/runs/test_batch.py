"""Real kernels on tiny notebooks, and then the bookkeeping around them."""

import csv
import errno
import hashlib
import json
import os
import signal
import sys

import psutil
import pytest

from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.runs import batch, execute, executors, folders
from riskrepro.harness.runs import manifest as manifests
from tests.harness.specimens import (
    OUT,
    SLEEPER,
    code,
    contents,
    gone,
    invoke,
    manifest,
    sleeping_kernel,
    start,
    until,
    write_notebook,
)

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
FAULTY = f"""{OUT}
import sys
(out / 'results.csv').write_text('name,value\\nlength,%d\\n' % len(fault))
if fault == 'raise': 1 / 0
if fault == 'die': os._exit(0)
if fault == 'exit': sys.exit(0)
if fault == 'quit': exit()
if fault == 'driver': __import__('psutil').Process(os.getppid()).kill()
if fault == 'silent': (out / 'checks.csv').write_text('check,status\\nTheorem 1,failed\\n')
"""


def test_each_failure_ends_its_own_run_only(tmp_path, capsys):
    path = write_notebook(tmp_path / "n.ipynb", "fault: str = ''", FAULTY, "(out / 'end').touch()")
    out = tmp_path / "out"
    sweep = "fault=raise,die,exit,quit,driver,silent,none"
    assert invoke("run", path, "--sweep", sweep, "--out", out, "--jobs", 2) == 1
    stderr = capsys.readouterr().err
    for fault, kind, cell, cause in [
        ("raise", "exception", 3, "ZeroDivisionError: division by zero"),
        ("die", "kernel", 3, "the kernel died"),
        ("exit", "exit", 3, "it called exit()"),
        ("quit", "exit", 3, "it called exit()"),
        ("driver", "worker", None, "the process that ran it ended"),
        ("silent", "comparison", None, "1 of its comparisons and checks failed"),
    ]:
        record = manifest(out / f"fault={fault}")
        assert record["verdict"] == "failed"
        assert (record["error"]["kind"], record["error"]["cell"]) == (kind, cell)
        where = "cell 3, `import os, pathlib...`: " if cell else ""
        assert f"fault={fault} failed: {where}{cause}" in stderr
    assert (out / "fault=none" / "end").exists()
    assert "ZeroDivisionError" in (out / "fault=raise" / "n.html").read_text("utf-8")
    rows = list(csv.reader((out / "sweep.csv").read_text().splitlines()))
    assert rows[0] == ["run", "fault", "verdict", "length"]
    assert rows[1] == ["fault=raise", "raise", "failed", ""]
    assert rows[7] == ["fault=none", "none", "completed", "4"]
    assert 'href="fault%3Dnone/n.html"' in (out / "index.html").read_text("utf-8")


def test_a_time_out_names_the_cell_and_ends_the_kernel(tmp_path):
    path = write_notebook(tmp_path / "n.ipynb", "nap = 600", SLEEPER)
    assert invoke("run", path, "--timeout", 2, "--out", tmp_path / "out") == 1
    error = manifest(tmp_path / "out" / "default")["error"]
    assert (error["kind"], error["cell"]) == ("timeout", 3)
    assert not psutil.pid_exists(int((tmp_path / "kernel.pid").read_text()))


@posix
def test_ctrl_c_leaves_no_kernel_and_keeps_finished_runs(tmp_path):
    write_notebook(tmp_path / "n.ipynb", "nap = 0", SLEEPER)
    with start(tmp_path, "run", "n.ipynb", "--sweep", "nap=0,600,601", "-j", "1") as command:
        kernel = sleeping_kernel(tmp_path)
        driver = kernel.parent()
        command.send_signal(signal.SIGINT)
        stderr = command.communicate(timeout=60)[1]
    assert command.returncode == 130
    assert "--resume" in stderr
    assert "Traceback" not in stderr
    until(lambda: gone(kernel) and gone(driver))
    assert os.listdir(tmp_path / "outputs" / "runs" / "n") == ["nap=0"]


def test_a_command_that_is_killed_leaves_no_kernel(tmp_path):
    write_notebook(tmp_path / "n.ipynb", "nap = 600", SLEEPER)
    with start(tmp_path, "run", "n.ipynb") as command:
        kernel = sleeping_kernel(tmp_path)
        driver = kernel.parent()
        command.kill()
    until(lambda: gone(kernel) and gone(driver))
    assert not (tmp_path / "outputs").exists()


def test_values_arrive_as_data_in_this_interpreter_whatever_the_user_has_set_up(
    tmp_path, monkeypatch
):
    decoy = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    startup = tmp_path / "ipython" / "profile_default" / "startup" / "00.py"
    for path, text in [
        (decoy, json.dumps({"argv": ["absent"], "display_name": "", "language": "python"})),
        (startup, "personal = True"),
        (tmp_path / "data.csv", "1"),
    ]:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setenv("MPLBACKEND", "Agg")
    monkeypatch.chdir(tmp_path)
    values = {"text": "\"; 1/0 #\n%time {x} \\ é'", "pair": (1, 2.5), "table": {1: 1e-7}}
    cell = "text = ''\npair: tuple = ()\ntable: dict[int, float] = {}\nfile: str = ''\nrest = 7"
    seen = "[text, pair, table, sys.executable, 'personal' in dir(), os.environ['MPLBACKEND']]"
    path = write_notebook(
        tmp_path / "{x} y.ipynb",
        cell,
        code("1 / 0", "raises-exception"),
        f"{OUT}\nimport sys\n(out / 'seen').write_text(ascii({seen}))",
        rules={"file": {"path": True}},
    )
    out = tmp_path / "{out} put"
    result = batch.run_one(str(path), {**values, "file": "data.csv"}, out)
    assert result.error is None
    assert result.page == out / "{x} y.html"
    inline = "module://matplotlib_inline.backend_inline"
    assert (out / "seen").read_text() == ascii([*values.values(), sys.executable, False, inline])

    def sha(path):
        return hashlib.sha256(path.read_bytes()).hexdigest()

    record, data = manifest(out), (tmp_path / "data.csv").resolve()
    assert (record["format"], record["verdict"], record["error"]) == (1, "completed", None)
    assert record["parameters"] == json.loads(json.dumps({**values, "file": str(data), "rest": 7}))
    assert record["notebook"]["sha256"] == sha(path)
    assert record["inputs"] == {str(data): sha(data)}
    assert record["outputs"] == {n: sha(out / n) for n in ("seen", "{x} y.html", "{x} y.ipynb")}
    assert record["environment"]["packages"]["pytest"] == pytest.__version__
    assert record["environment"]["platform"]
    assert record["duration"] > 0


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
    "package": lambda _, patch: patch.setattr(manifests, "package_hash", lambda: "other"),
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
    for name in ("a.py", "published/a.toml", "__pycache__/a.pyc", "_shipped/params/a.yaml"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
        hashes.append(manifests.package_hash.__wrapped__())
    assert hashes[0] != hashes[1] == hashes[2] == hashes[3]


def test_good_results_survive_a_failed_rerun(study):
    good = contents(study.out)
    study.error = manifests.failure("exception", "no")
    assert study.run().folder == study.out / "failed"
    assert not batch.latest(study.out).ok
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
