"""A Dask cluster on loopback, whose one worker is a process with a folder of its own."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from riskrepro.harness import execute, executors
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


@pytest.fixture
def scheduler():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_port=0
    ) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def cluster(scheduler, tmp_path_factory):
    options = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-nanny", "--nthreads=2"]
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, *options]
    with subprocess.Popen(command, cwd=tmp_path_factory.mktemp("worker")) as worker:
        yield scheduler
        worker.kill()


def test_inputs_go_out_and_results_come_back_over_the_connection(cluster, tmp_path):
    data = tmp_path / "data.csv"
    data.write_text("6")
    cell = f"""{OUT}
assert data != {str(data.resolve())!r}
(out / 'results.csv').write_text('name,value\\nratio,%g' % (int(open(data).read()) / n))"""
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


def test_a_worker_with_other_code_runs_nothing():
    job = execute.Job("batch", "n", "{}", {}, {}, 1, None, code="another hash")
    assert "the worker's riskrepro differs" in execute.perform(job).error["cause"]


def test_a_cluster_that_is_not_there(scheduler, tmp_path, monkeypatch, capsys):
    words = ["run", write_notebook(tmp_path / "n.ipynb", None), "--out", tmp_path, "--scheduler"]
    monkeypatch.setattr(executors, "PATIENCE", 2)
    assert invoke(*words, scheduler) == 2
    assert "has no worker" in capsys.readouterr().err
    monkeypatch.setattr(executors, "PATIENCE", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert invoke(*words, f"127.0.0.1:{deaf.getsockname()[1]}") == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert invoke(*words, scheduler) == 2
    assert "pip install distributed" in capsys.readouterr().err
