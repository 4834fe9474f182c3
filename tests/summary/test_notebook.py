"""The `portfolio` notebook as a file, and the parts that it calls."""

import inspect
from dataclasses import fields
from pathlib import Path

import nbformat
import numpy as np
import pytest
import yaml

from riskrepro.files.example import CENSUS, RATES
from riskrepro.files.options import Options
from riskrepro.files.policies import read_portfolio
from riskrepro.files.rows import read_rows
from riskrepro.harness.parameters import notebook, plan
from riskrepro.summary.answers import summarise
from riskrepro.summary.questions import Questions
from riskrepro.summary.report import from_parameters

ROOT = Path(__file__).parents[2]


def test_the_parameters_cell_the_file_and_the_options_are_the_same():
    defaults = notebook.find("portfolio").defaults
    assert defaults == yaml.safe_load((ROOT / "params/portfolio.yaml").read_text("utf-8"))
    options, questions = ({field.name for field in fields(kind)} for kind in (Options, Questions))
    assert defaults.keys() == {"policies", "rates"} | options | questions
    assert options <= inspect.signature(read_portfolio).parameters.keys()
    assert tuple(defaults["levels"]) == Questions().levels


def test_nbval_sees_every_cell_and_nothing_of_the_machine():
    stored = nbformat.read(ROOT / "notebooks/portfolio.ipynb", 4)
    code = [cell for cell in stored.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert {tag for cell in code for tag in cell.metadata.get("tags", [])} == {"parameters"}
    assert {output.output_type for cell in code for output in cell.outputs} == {"display_data"}
    assert "NBVAL" not in "".join(cell.source for cell in code).upper()
    assert str(CENSUS.parent) not in str(stored)


@pytest.fixture(scope="module")
def records():
    rows = read_rows(CENSUS, RATES, Options())
    files = [ROOT / "params" / f"{name}.yaml" for name in ("portfolio", "portfolio_reinsured")]
    runs = plan.batch(notebook.find("portfolio"), files, [("compare", "false")])
    return [summarise(rows, from_parameters(Questions, run.parameters)).record for run in runs]


def test_the_variation_cuts_the_var_far_more_than_the_mean(records):
    gross, net = (np.array([each["mean"], each["levels"][-1]["var"]]) for each in records)
    of_mean, of_var = 1 - net / gross
    assert of_var > 2 * of_mean > 0
