"""The papers' notebooks as files, and as runs under plain papermill."""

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

import matplotlib
import nbformat
import pytest
import yaml

from riskrepro import InputError
from riskrepro.harness import shipped
from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.recording import OUTPUT_VARIABLE
from riskrepro.study import Study, show
from riskrepro.study.printed_file import load

ROOT = Path(__file__).parents[1]
PAPERS = shipped.papers()
VARIATIONS = [
    (max(names, key=len), file.stem)
    for file in sorted((ROOT / "params").glob("*_*.yaml"))
    if file.stem not in PAPERS and (names := [n for n in PAPERS if file.stem.startswith(f"{n}_")])
]
every_paper = pytest.mark.parametrize("name", PAPERS)
every_variation = pytest.mark.parametrize(("name", "variation"), VARIATIONS)


def read(name):
    return nbformat.read(ROOT / f"notebooks/{name}.ipynb", 4)


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def papermill(folder, notebook, file):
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
    command = [sys.executable, "-m", "papermill", notebook, "out.ipynb", "-f", file]
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8", timeout=300
    )


def ours(name, parameters):
    return ROOT / f"notebooks/{name}.ipynb", ROOT / f"params/{parameters}.yaml"


def spoil(folder, path, old, new):
    shutil.copytree(ROOT / "riskrepro", folder / "riskrepro", ignore=lambda *_: ["__pycache__"])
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


@every_variation
def test_riskrepro_run_reads_the_variation_as_papermill_does(name, variation):
    file = ROOT / f"params/{variation}.yaml"
    (run,) = plan.batch(find(name), [file])
    assert run.given == yaml.safe_load(file.read_text(encoding="utf-8"))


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


@pytest.mark.parametrize("name", [name for name in PAPERS if load(name).tables])
def test_the_opening_verdict_has_the_counts_of_the_tracked_comparison(name):
    cells = rows(ROOT / f"outputs/{name}/comparison.csv")
    counts = Counter(cell["status"] for cell in cells)
    verdict = f"Of {len(cells)} printed numbers, {counts['match']} match"
    verdict += f" and {counts['explained']} are explained" if counts["explained"] else ""
    opening = read(name).cells[0].source
    assert verdict in opening
    assert all(cell["explanation"] in opening for cell in cells)
    assert counts.keys() <= {"match", "explained", "unverified"}
    assert len(cells) == sum(len(table.printed) for table in load(name).tables.values())


@every_paper
def test_the_tracked_figures_are_those_of_the_notebook(name):
    notebook, tracked = read(name), {png.stem for png in (ROOT / "outputs" / name).glob("*.png")}
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert len(tracked) == sum("image/png" in output.data for output in outputs)
    assert set(notebook.metadata.riskrepro.figures) <= tracked


def test_one_wrong_printed_digit_turns_the_run_red_and_changes_nothing_else(tmp_path):
    spoil(tmp_path, "papers/sundt/printed.toml", "0.06543", "0.06544")
    run = papermill(tmp_path, *ours("sundt", "sundt"))
    assert run.returncode == 1
    assert "Table 5, row 7, column Poisson: printed 0.06544, computed 0.0654" in run.stderr
    written, tracked = tmp_path / "outputs/sundt", ROOT / "outputs/sundt"
    cells = zip(rows(written / "comparison.csv"), rows(tracked / "comparison.csv"), strict=True)
    changed = [(new["printed"], new["status"]) for new, old in cells if new != old]
    assert changed == [("0.06544", "failed")]
    for table in ("checks.csv", "errata.csv", "results.csv"):
        assert rows(written / table) == rows(tracked / table)


def test_one_wrong_formula_turns_the_run_red(tmp_path):
    spoil(tmp_path, "bounds/stop_loss.py", "both - both.min(axis=0)", "both - both.max(axis=0)")
    run = papermill(tmp_path, *ours("sundt_dhaene", "sundt_dhaene"))
    assert run.returncode == 1
    assert "StudyFailed" in run.stderr
    checks = rows(tmp_path / "outputs/sundt_dhaene/checks.csv")
    status = {check["check"].partition(" brackets")[0]: check["status"] for check in checks}
    assert (status["Lemma 2"], status["Theorem 2"]) == ("passed", "failed")


@every_variation
def test_other_inputs_check_the_theorems_and_never_say_reproduced(name, variation, tmp_path):
    run = papermill(tmp_path, *ours(name, variation))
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


@pytest.fixture
def run_here(tmp_path, monkeypatch):
    """Runs a notebook's cells in this process, without drawing, and returns what they show."""
    shown = []
    monkeypatch.setenv(OUTPUT_VARIABLE, str(tmp_path))
    monkeypatch.setattr(show, "display", lambda bundle, **_: shown.append(bundle["text/plain"]))
    monkeypatch.setattr(Study, "figure", lambda *_: None)

    def run(name, parameters):
        namespace = {}
        for cell in read(name).cells:
            if cell.cell_type == "code":
                exec(cell.source, namespace)
            if cell.metadata.get("tags"):
                namespace |= parameters
        return shown

    with matplotlib.rc_context():
        yield run


ONE_POLICY = {"q": [0.5], "amounts": [3], "counts": [[1]]}


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("kuon", {**ONE_POLICY, "copies": 1, "largest_copies": 1}),
        ("kuon", {"levels": [0.001, 50, 99.9999], "exponent": 0.1, "largest_copies": 7}),
        ("sundt", {**ONE_POLICY, "totals": [0, 1000], "pair": [[0, 0, 1], [1, 2, 3, 4], [5, 1]]}),
        ("sundt", {"q": [0.6, 0.7, 0.8, 0.9]}),
        ("creditrisk", {"rate_sds": 25 * [0], "bands": 1, "levels": [1], "largest_copies": 1}),
        ("kornya", {"q": 0.4, "sizes": [1, 10], "rates": [300], "lives": [[0], [3]], "order": 1}),
        ("kornya", {"q": 0.05, "sizes": [90000], "unit": 0.1, "levels": [99.99999]}),
        ("sundt_dhaene", {"trials": 10**9, "gamma_shape": 0.2, "retention": 0, "largest_r": 3}),
        ("sundt_dhaene", {"binomial_mean": 3, "trials": 3, "weights": [5, 1], "largest_r": 3}),
    ],
)
def test_the_theorems_hold_at_the_edges_of_the_inputs(name, parameters, run_here):
    assert run_here(name, parameters)[-1].startswith("Nothing failed.")


@pytest.mark.parametrize(
    ("name", "parameters", "model"),
    [
        ("kuon", {"q": [0.6, 0.7, 0.8, 0.9], "largest_copies": 3}, "Model 3.3 negative binomial"),
        ("sundt", {"q": [0.9], "amounts": [1, 30], "counts": [[10, 1]]}, "Model k^M"),
        ("kornya", {"q": 0.3, "sizes": [90000], "largest_order": 1}, "De Pril's series"),
        ("kornya", {"rates": [480], "lives": [[5000]], "largest_order": 2}, "Kornya's series"),
    ],
)
def test_a_model_that_does_not_exist_is_named_and_the_rest_go_on(name, parameters, model, run_here):
    shown = run_here(name, parameters)
    assert any(line.startswith(f"{model} does not exist") for line in shown)
    assert shown[-1].startswith("Nothing failed.")


@pytest.mark.parametrize(
    ("name", "parameters", "message"),
    [
        ("kuon", {"counts": [[1, 2]]}, "counts needs 4 rows"),
        ("sundt", {**ONE_POLICY, "counts": [[0]]}, "no policy"),
        ("sundt", {"pair": [[1], [1, 1]]}, "pair needs a positive weight"),
        ("creditrisk", {"sectors": [1]}, "need the same length"),
        ("creditrisk", {"weights": 25 * [[50, 40]]}, "add up to 100"),
        ("kornya", {"sizes": []}, "sizes needs"),
        ("kornya", {"sizes": [10], "lives": [[1]]}, "lives needs 5 entries"),
        ("sundt_dhaene", {"trials": 1}, "cannot exceed 1 trials"),
        ("sundt_dhaene", {"weights": [1]}, "weights needs a positive weight"),
    ],
)
def test_inputs_that_do_not_fit_together_are_named(name, parameters, message, run_here):
    with pytest.raises(InputError, match=message):
        run_here(name, parameters)
