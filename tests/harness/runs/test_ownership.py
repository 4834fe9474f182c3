import json
import shutil
from pathlib import Path

import pytest

from riskrepro import InputError
from riskrepro.harness.runs import batch, execute, ownership
from tests.harness.specimens import contents, invoke, manifest, write_notebook


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    """Notebooks with the same text, and a stand-in for their kernel."""

    def perform(job):
        table = f"check,status\n{Path(job.home).name} {job.parameters},passed"
        return execute.Outcome(None, {"checks.csv": table.encode()})

    for name in ("motor/analysis", "life/analysis", "life/other"):
        write_notebook(tmp_path / "project" / f"{name}.ipynb", "n = 1")
    monkeypatch.setattr(execute, "perform", perform)
    monkeypatch.chdir(tmp_path / "project")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("run motor/analysis.ipynb", "run life/analysis.ipynb"),
        ("run life/analysis.ipynb --out outputs", "run life/other.ipynb -p n 2 --out outputs"),
        ("reproduce motor/analysis.ipynb", "reproduce life/analysis.ipynb"),
        ("run life/analysis.ipynb --out outputs", "reproduce life/other.ipynb"),
    ],
)
def test_another_notebooks_results_are_never_replaced(first, second, capsys):
    assert invoke(*first.split()) == 0
    before = contents(Path())
    assert invoke(*second.split()) == 2
    assert "Choose another folder with --out" in capsys.readouterr().err
    assert contents(Path()) == before
    assert invoke(*second.split(), "--out", "another") == 0


def test_a_notebook_that_is_edited_or_moved_keeps_its_folder(tmp_path, monkeypatch):
    assert invoke("run", "motor/analysis.ipynb") == 0
    monkeypatch.chdir(shutil.copytree(".", tmp_path / "copy"))
    write_notebook(Path("motor/analysis.ipynb"), "n = 2")
    assert invoke("run", "motor/analysis.ipynb") == 0
    Path("motor").rename("cars")
    assert invoke("run", "cars/analysis.ipynb") == 0
    assert sorted(contents(Path("outputs/runs/analysis/default"))) == [
        "checks.csv",
        "manifest.json",
    ]


def test_results_of_another_parameter_file_of_the_same_name_are_set_aside(capsys):
    for n, folder in enumerate(["motor", "life"]):
        Path(folder, "p.yaml").write_text(f"n: {n}")
        assert invoke("run", "life/other.ipynb", f"{folder}/p.yaml", "--out", "o") == 0
    assert [manifest(Path(p))["parameters"]["n"] for p in ("o/p/kept", "o/p")] == [0, 1]
    assert "kept" in capsys.readouterr().out


def test_results_that_do_not_say_where_their_notebook_was_are_set_aside():
    out = Path("o")
    batch.run_one("motor/analysis.ipynb", {}, out)
    record = manifest(out)
    del record["origin"]
    (out / "manifest.json").write_text(json.dumps(record))
    write_notebook(Path("life/analysis.ipynb"), "n = 2")
    assert batch.run_one("life/analysis.ipynb", {}, out).kept
    assert "motor" in (out / "kept/checks.csv").read_text()


def test_one_command_at_a_time_writes_to_a_folder(capsys):
    out = Path("deep/er")
    with ownership.locked(out):
        for command in ("run", "reproduce"):
            assert invoke(command, "life/other.ipynb", "--out", out) == 2
            assert "Another riskrepro command is writing" in capsys.readouterr().err
        with pytest.raises(InputError, match="Another riskrepro command"):
            batch.run_one("life/other.ipynb", {}, out)
    assert not out.parent.exists()
