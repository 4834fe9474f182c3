import shlex
import subprocess
import sys

import pytest
from typer.main import get_command

import riskrepro
from riskrepro.cli import app
from riskrepro.cli.terminal import say
from tests.harness.specimens import COMMAND, invoke


def test_version_by_python_dash_m():
    printed = subprocess.check_output([*COMMAND, "--version"], text=True)
    assert printed == f"riskrepro {riskrepro.__version__}\n"


def test_starting_the_command_imports_nothing_slow():
    script = "import sys, riskrepro.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"papermill", "nbformat", "pandas", "matplotlib", "distributed"} & set(loaded)


@pytest.mark.parametrize("command", ["", "analyze", "reproduce", "run", "new", "lab"])
def test_help_has_examples_that_parse(capsys, command):
    assert invoke(*command.split(), "--help") == 0
    examples = capsys.readouterr().out.partition("Examples:\n")[2].splitlines()
    assert len(examples) >= 2
    for example in examples:
        words = shlex.split(example.rpartition("|")[2])
        assert words[0] == "riskrepro"
        get_command(app).commands[words[1]].make_context(words[1], words[2:])


def test_control_characters_are_shown_not_obeyed(capsys):
    say("a\x1b[2Jb\r\nc")
    assert capsys.readouterr().out == "a\\x1b[2Jb\\r\nc\n"
