"""Real kernels on tiny notebooks."""

import csv
import hashlib
import json
import os
import signal
import sys
from pathlib import Path

import psutil
import pytest

from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.runs import batch, execute, ownership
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
"""


def test_each_failure_ends_its_own_run_only(tmp_path, capsys):
    path = write_notebook(tmp_path / "n.ipynb", "fault: str = ''", FAULTY, "(out / 'end').touch()")
    out = tmp_path / "out"
    sweep = "fault=raise,die,exit,quit,driver,none"
    assert invoke("run", path, "--sweep", sweep, "--out", out, "--jobs", 2) == 1
    stderr = capsys.readouterr().err
    for fault, kind, cell, cause in [
        ("raise", "exception", 3, "ZeroDivisionError: division by zero"),
        ("die", "kernel", 3, "the kernel died"),
        ("exit", "exit", 3, "it called exit()"),
        ("quit", "exit", 3, "it called exit()"),
        ("driver", "worker", None, "the process that ran it ended"),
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
    assert rows[6] == ["fault=none", "none", "completed", "4"]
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


def test_a_command_that_is_killed_leaves_no_kernel_and_holds_no_lock(tmp_path):
    write_notebook(tmp_path / "n.ipynb", "nap = 600", SLEEPER)
    with start(tmp_path, "run", "n.ipynb") as command:
        kernel = sleeping_kernel(tmp_path)
        driver = kernel.parent()
        command.kill()
    until(lambda: gone(kernel) and gone(driver))
    with ownership.locked(tmp_path / "outputs" / "runs" / "n"):
        assert list(contents(tmp_path / "outputs")) == [f"runs/n/{ownership.LOCK}"]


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


READER = f"""{OUT}
import comm, sys
sys.path.append('../library')
import pack.part
Path('scratch.txt').write_text(str(Path('scratch.txt').exists()))
texts = [path.read_text() for path in (src, other, Path('rates' + '.txt'), Path('scratch.txt'))]
Path('.hidden').read_text()
(out / 'manifest.json').write_text('mine')
(out / 'n.html').write_text('mine too')
(out / 'checks.csv').write_text('check,status\\nIt holds,passed')
state = dict(_model_name='IntSliderModel', description='level', value=7)
state.update(_model_module='@jupyter-widgets/controls', _model_module_version='2')
slider = comm.create_comm(target_name='jupyter.widget', data=dict(state=state))
display({{'application/vnd.jupyter.widget-view+json': dict(model_id=slider.comm_id)}}, raw=True)
"""


def test_a_notebook_of_ones_own_is_watched_and_loses_nothing(tmp_path, monkeypatch, capsys):
    read = ["library/pack/__init__.py", "library/pack/part.py", "mine/data/x.csv"]
    read += ["mine/rates.txt", "mine/y.csv"]
    for name in [*read, "mine/.hidden"]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text("1")
    cell = "src: Path = Path('data/x.csv')\nother: Path | None = None"
    write_notebook(tmp_path / "mine/n.ipynb", f"from pathlib import Path\n{cell}", READER)
    (tmp_path / "mine/n.yaml").write_text("other: y.csv")
    monkeypatch.chdir(tmp_path)
    assert invoke("reproduce", "mine/n.ipynb") == 0
    assert "manifest.json is saved as manifest-2.json" in capsys.readouterr().err
    out = tmp_path / "outputs" / "n"
    record = manifest(out)
    assert record["verdict"] == "reproduced"
    assert [Path(path) for path in record["read"]] == [tmp_path.resolve() / name for name in read]
    assert [(out / name).read_text() for name in ("manifest-2.json", "n-2.html")] == [
        "mine",
        "mine too",
    ]
    assert "level: 7" in (out / "n.html").read_text("utf-8")
    executed = find(str(out / "n.ipynb"))
    assert "widgets" in json.loads(executed.source)["metadata"]
    assert executed.injected == {"other": tmp_path.resolve() / "mine/y.csv"}

    monkeypatch.setattr(execute, "perform", lambda job: 1 / 0)
    for name in read:
        assert invoke("reproduce", "mine/n.ipynb", "--resume") == 0
        (tmp_path / name).write_text("2")
        assert invoke("reproduce", "mine/n.ipynb", "--resume") == 1
        (tmp_path / name).write_text("1")
