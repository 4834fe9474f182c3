"""The four paper notebooks as files, and as runs under plain papermill."""

import ast
import csv
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import nbformat
import pytest
import yaml

from riskrepro.harness.recording import OUTPUT_VARIABLE
from riskrepro.published.paper import load

ROOT = Path(__file__).parents[1]
VARIATIONS = {
    "kuon": "old_age",
    "sundt": "jumbo",
    "kornya": "pandemic",
    "sundt_dhaene": "stress",
}
every_paper = pytest.mark.parametrize("name", VARIATIONS)


def read(name):
    return nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def papermill(folder, name, parameters):
    """Run as the README says, in `folder`. A copy of the package there is the one imported."""
    kernel = folder / "jupyter/kernels/python3"
    kernel.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
    (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    environment = {key: value for key, value in os.environ.items() if key != OUTPUT_VARIABLE}
    environment |= {
        "PYTHONPATH": str(folder),
        "JUPYTER_PATH": str(folder / "jupyter"),
        "IPYTHONDIR": str(folder / "ipython"),
    }
    notebook, file = ROOT / f"notebooks/{name}.ipynb", ROOT / f"params/{parameters}.yaml"
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", "-f", file]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=300
    )


def spoil(folder, path, old, new):
    shutil.copytree(ROOT / "riskrepro", folder / "riskrepro")
    file = folder / "riskrepro" / path
    text = file.read_text(encoding="utf-8")
    assert text.count(old) == 1
    file.write_text(text.replace(old, new), encoding="utf-8")


@every_paper
def test_the_parameters_cell_the_parameter_file_and_the_papers_inputs_are_the_same(name):
    (cell,) = [cell for cell in read(name).cells if "parameters" in cell.metadata.get("tags", [])]
    defaults = {
        line.target.id: ast.literal_eval(line.value) for line in ast.parse(cell.source).body
    }
    assert defaults == yaml.safe_load((ROOT / f"params/{name}.yaml").read_text(encoding="utf-8"))
    assert defaults == load(name).inputs
    assert read(name).metadata.riskrepro.parameters.keys() == defaults.keys()


@every_paper
def test_nbval_sees_every_cell(name):
    code = [cell for cell in read(name).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert {tag for cell in code for tag in cell.metadata.get("tags", [])} == {"parameters"}
    assert not any("NBVAL" in cell.source.upper() for cell in code)
    assert {output.output_type for cell in code for output in cell.outputs} == {"display_data"}


@every_paper
def test_a_notebook_holds_nothing_of_the_machine_that_ran_it(name):
    notebook = read(name)
    assert notebook.metadata.keys() == {"kernelspec", "language_info", "riskrepro"}
    assert {key for cell in notebook.cells for key in cell.metadata} == {"tags"}
    assert not re.search(r"site-packages|at 0x|[−-]0\.0+<", str(notebook))


@pytest.mark.parametrize("name", ["kuon", "sundt", "kornya"])
def test_the_opening_verdict_has_the_counts_of_the_tracked_comparison(name):
    cells = rows(ROOT / f"outputs/{name}/comparison.csv")
    counts = Counter(cell["status"] for cell in cells)
    verdict = "Of {} printed numbers, {match} match and {explained} are explained"
    assert verdict.format(len(cells), **counts) in read(name).cells[0].source
    assert counts.keys() <= {"match", "explained", "unverified"}
    assert len(cells) == sum(len(table.printed) for table in load(name).tables.values())


@every_paper
def test_the_tracked_figures_are_those_of_the_notebook(name):
    notebook, tracked = read(name), {png.stem for png in (ROOT / "outputs" / name).glob("*.png")}
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert len(tracked) == sum("image/png" in output.data for output in outputs)
    assert set(notebook.metadata.riskrepro.figures) <= tracked


def test_plain_papermill_writes_the_tracked_tables_again(tmp_path):
    run = papermill(tmp_path, "sundt", "sundt")
    assert run.returncode == 0, run.stderr
    assert "reproduced" in (tmp_path / "out.ipynb").read_text(encoding="utf-8")
    for table in ("comparison", "checks", "errata", "results"):
        path = f"outputs/sundt/{table}.csv"
        assert rows(tmp_path / path) == rows(ROOT / path)


def test_one_wrong_printed_digit_turns_the_run_red(tmp_path):
    spoil(tmp_path, "published/sundt.toml", "0.06543", "0.06544")
    run = papermill(tmp_path, "sundt", "sundt")
    assert run.returncode == 1
    assert "Table 5, row 7, column Poisson: printed 0.06544, computed 0.0654" in run.stderr
    cells = rows(tmp_path / "outputs/sundt/comparison.csv")
    assert [cell["printed"] for cell in cells if cell["status"] == "failed"] == ["0.06544"]


def test_one_wrong_formula_turns_the_run_red(tmp_path):
    spoil(tmp_path, "bounds/stop_loss.py", "both - both.min(axis=0)", "both - both.max(axis=0)")
    run = papermill(tmp_path, "sundt_dhaene", "sundt_dhaene")
    assert run.returncode == 1
    assert "StudyFailed" in run.stderr
    checks = rows(tmp_path / "outputs/sundt_dhaene/checks.csv")
    status = {check["check"].partition(" brackets")[0]: check["status"] for check in checks}
    assert (status["Lemma 2"], status["Theorem 2"]) == ("passed", "failed")


@every_paper
def test_other_inputs_check_the_theorems_and_never_say_reproduced(name, tmp_path):
    run = papermill(tmp_path, name, f"{name}_{VARIATIONS[name]}")
    assert run.returncode == 0, run.stderr
    executed = nbformat.read(tmp_path / "out.ipynb", 4)
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    assert "reproduced" not in str(executed.cells).lower()
    assert "compares nothing that those inputs affect" in outputs[-1].data["text/plain"]
    assert {output.output_type for output in outputs} == {"display_data"}
    (folder,) = (tmp_path / "outputs").iterdir()
    assert folder.name == f"{name}-custom"
    assert {check["status"] for check in rows(folder / "checks.csv")} == {"passed", "not compared"}
    assert sorted(os.listdir(folder)) == sorted(
        file.name for file in (ROOT / "outputs" / name).iterdir() if file.suffix in (".csv", ".png")
    )
