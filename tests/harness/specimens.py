"""Tiny notebooks for the tests to run, and ways to run them."""

import json
import subprocess
import sys
import time

import psutil
import pytest

from riskrepro.cli import main

COMMAND = [sys.executable, "-m", "riskrepro"]
OUT = "import os, pathlib\nout = pathlib.Path(os.environ['RISKREPRO_OUTPUT_DIR'])"
SLEEPER = f"""{OUT}
import time
if nap:
    pathlib.Path('kernel.tmp').write_text(str(os.getpid()))
    pathlib.Path('kernel.tmp').rename('kernel.pid')
    time.sleep(nap)
"""


def code(source, *tags):
    return {
        "cell_type": "code",
        "source": source,
        "metadata": {"tags": list(tags)},
        "outputs": [],
        "execution_count": None,
    }


def write_notebook(path, parameters, *cells, rules=None, **metadata):
    """A notebook of a heading, a parameters cell unless that is None, and code cells."""
    body = [{"cell_type": "markdown", "source": "# Specimen", "metadata": {}}]
    body += [] if parameters is None else [code(parameters, "parameters")]
    body += [code(cell) if isinstance(cell, str) else cell for cell in cells]
    document = {
        "cells": [{**cell, "id": f"c{number}"} for number, cell in enumerate(body)],
        "metadata": {"riskrepro": {"parameters": rules or {}}, **metadata},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document))
    return path


def invoke(*words):
    """Run the command in this process, and return its exit status."""
    with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stopped:  # noqa: PT012
        patch.setattr(sys, "argv", ["riskrepro", *map(str, words)])
        main()
    return stopped.value.code


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }


def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def sleeping_kernel(folder):
    """The kernel of a notebook that runs `SLEEPER` in this folder, once it sleeps."""
    until((folder / "kernel.pid").exists)
    return psutil.Process(int((folder / "kernel.pid").read_text()))


def start(folder, *words):
    return subprocess.Popen([*COMMAND, *words], cwd=folder, stderr=subprocess.PIPE, text=True)


def gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
