"""A Dask cluster on loopback, whose one worker is a process with a folder of its own."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import threading

import pytest
from distributed import Client

from riskrepro.harness.runs import execute, executors
from tests.harness.specimens import (
    OUT,
    SLEEPER,
    gone,
    invoke,
    manifest,
    sleeping_kernel,
    start,
    until,
    write_notebook,
)


@contextlib.contextmanager
def dask(program, folder, *options):
    loopback = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
    command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *loopback, *options]
    with subprocess.Popen(command, cwd=folder) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def scheduler(folder):
    file = folder / "scheduler.json"
    with dask("scheduler", folder, "--port=0", f"--scheduler-file={file}") as process:
        until(lambda: file.exists() and file.read_text().endswith("\n}"))
        process.address = json.loads(file.read_text())["address"]
        yield process


@contextlib.contextmanager
def worker(folder, address):
    with dask("worker", folder, address, "--no-nanny", "--nthreads=2"):
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=120)
        yield


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("worker")
    with scheduler(folder) as process, worker(folder, process.address):
        yield process.address


def test_inputs_go_out_and_results_come_back_over_the_connection(cluster, tmp_path):
    data = tmp_path / "data.csv"
    data.write_text("6")
    cell = f"""{OUT}
assert str(data) != {str(data.resolve())!r}
(out / 'results.csv').write_text('name,value\\nratio,%g' % (int(data.read_text()) / n))"""
    path = write_notebook(tmp_path / "n.ipynb", "data: 'Path' = None\nn: int = 1", cell)
    out = tmp_path / "out"
    words = ["run", path, "-p", "data", data, "--out", out, "--scheduler", cluster]
    assert invoke(*words, "--sweep", "n=0,2") == 1
    rows = [line.split(",")[1:] for line in (out / "sweep.csv").read_text().splitlines()]
    assert rows == [["n", "verdict", "ratio"], ["0", "failed", ""], ["2", "completed", "3"]]
    (folder,) = out.glob("data=data-*_n=2")
    before = manifest(folder)
    assert invoke(*words, "--sweep", "n=2", "--resume") == 0
    assert manifest(folder) == before


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_ends_the_kernel_on_the_worker(cluster, tmp_path):
    write_notebook(tmp_path / "n.ipynb", "nap = 600", SLEEPER)
    with start(tmp_path, "run", "n.ipynb", "--scheduler", cluster) as command:
        kernel = sleeping_kernel(tmp_path)
        command.send_signal(signal.SIGINT)
        command.communicate(timeout=60)
    assert command.returncode == 130
    until(lambda: gone(kernel))


def test_a_scheduler_that_has_no_worker_and_then_dies(tmp_path, monkeypatch, capsys):
    path = write_notebook(tmp_path / "n.ipynb", "nap = 0", SLEEPER)
    with scheduler(tmp_path) as process:
        words = ["run", path, "--out", tmp_path / "out", "--scheduler", process.address]
        with monkeypatch.context() as patch:
            wait = Client.wait_for_workers
            patch.setattr(
                Client, "wait_for_workers", lambda c, n, timeout: wait(c, n, timeout / 100)
            )
            assert invoke(*words) == 2
        assert "has no worker" in capsys.readouterr().err
        monkeypatch.setattr(executors, "PATIENCE", 5)
        with worker(tmp_path, process.address):
            threading.Thread(
                target=lambda: sleeping_kernel(tmp_path) and process.kill(), daemon=True
            ).start()
            assert invoke(*words, "--sweep", "nap=600,601,602", "--jobs", 1) == 1
    assert "nap=600 failed: the scheduler" in capsys.readouterr().err
    assert manifest(tmp_path / "out" / "nap=602")["error"]["kind"] == "worker"


def test_a_worker_with_other_code_runs_nothing():
    job = execute.Job("batch", "n", "{}", {}, {}, 1, None, code="another hash")
    assert "the worker's riskrepro differs" in execute.perform(job).error["cause"]


def test_a_cluster_that_is_not_there(tmp_path, monkeypatch, capsys):
    words = ["run", write_notebook(tmp_path / "n.ipynb", None), "--out", tmp_path, "--scheduler"]
    monkeypatch.setattr(executors, "PATIENCE", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        words.append(f"127.0.0.1:{deaf.getsockname()[1]}")
        assert invoke(*words) == 2
        assert "No Dask scheduler answers" in capsys.readouterr().err
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert invoke(*words) == 2
        assert "pip install distributed" in capsys.readouterr().err
