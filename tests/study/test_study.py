import csv

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from riskrepro.errors import InputError
from riskrepro.harness.recording import OUTPUT_VARIABLE
from riskrepro.study import Study, StudyFailed, paper, show

TOY = '''
[inputs]
sides = [2, 3]
power = 2

[[tables]]
name = "Areas"
title = "Powers of the sides"
depends = ["sides", "power"]
cells = """
side, area
2,    4.0
3,    6.0
"""

[[tables]]
name = "Sum"
title = "Sum of the sides"
depends = ["sides"]
cells = """
,    value
sum, 5
"""

[[errata]]
table = "Areas"
cause = "Doubled, not squared."
redo = "notebook"
cells = """
row, column, corrected
3,   area,   9.0
"""
'''


@pytest.fixture(autouse=True)
def shown(tmp_path, monkeypatch):
    """Stands in for a notebook in an empty folder, and collects what it would display."""
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/printed.toml").write_text(TOY, encoding="utf-8")
    monkeypatch.setattr(paper, "FOLDER", tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(OUTPUT_VARIABLE, raising=False)
    outputs = []
    monkeypatch.setattr(show, "display", lambda bundle, **_: outputs.append(bundle))
    return outputs


def begin(sides=(2, 3), power=2):
    study = Study("toy", {"sides": sides, "power": power})
    side = pd.Series(sides, index=sides)
    study.compare("Areas", (side**power).to_frame("area"), lambda: (2 * side).to_frame("area"))
    study.compare("Sum", pd.DataFrame({"value": {"sum": side.sum()}}))
    return study


def column(path, name):
    with open(f"outputs/{path}", encoding="utf-8") as file:
        return [row[name] for row in csv.DictReader(file)]


@pytest.mark.parametrize("sides", [[2, 3], (2, 3), np.array([2, 3])])
def test_the_papers_inputs_give_a_verdict_and_its_files(sides, shown):
    begin(sides).finish({"area": 9.0000000001})
    assert "reproduced" in shown[-1]["text/plain"]
    assert column("toy/comparison.csv", "status") == ["match", "explained", "match"]
    assert column("toy/comparison.csv", "computed") == ["4.0000", "9.0000", "5.000"]
    assert column("toy/errata.csv", "corrected") == ["9.0"]
    assert column("toy/results.csv", "value") == ["9"]


def test_other_inputs_leave_out_only_what_they_affect(shown, tmp_path):
    study = begin(power=3)
    study.claim("On areas", lambda: 1 / 0, about="Areas")
    study.claim("On the sum", lambda: True, about="Sum")
    study.claim("On everything", lambda: False)
    study.check("A theorem", True)
    study.finish({})
    assert column("toy-custom/comparison.csv", "status") == 2 * ["not compared"] + ["match"]
    assert column("toy-custom/checks.csv", "status") == 2 * ["not compared", "passed"]
    assert not (tmp_path / "outputs/toy").exists()
    assert "reproduced" not in str(shown)
    assert "changed: power" in shown[-1]["text/plain"]


@pytest.mark.parametrize(
    "holds", [False, np.array([True, False]), [], pd.DataFrame({"a": [False]})]
)
def test_a_failed_check_raises_after_the_files_are_written(holds):
    study = begin(power=3)
    study.check("A theorem", holds)
    with pytest.raises(StudyFailed, match="A theorem"):
        study.finish({})
    assert column("toy-custom/checks.csv", "status") == ["failed"]


@pytest.mark.parametrize("holds", [0.3, "no", lambda: False, (x for x in [False])])
def test_a_check_of_something_merely_truthy_is_refused(holds):
    with pytest.raises(InputError, match="truth values"):
        begin().check("A theorem", holds)


def test_a_table_that_the_notebook_forgot_fails():
    with pytest.raises(
        StudyFailed, match="Sum, row sum, column value: printed 5, computed nothing"
    ):
        Study("toy", {"sides": [2, 3], "power": 2}).finish({})
    assert column("toy/comparison.csv", "status") == 3 * ["failed"]


def test_an_input_edited_halfway_cannot_pass_for_the_papers(tmp_path):
    namespace = {"sides": [2, 3], "power": 2}
    study = Study("toy", namespace)
    namespace["sides"].append(4)
    with pytest.raises(InputError, match="sides changed after the study began"):
        study.figure("plot", Figure(), "Nothing")
    assert not (tmp_path / "outputs").exists()


def test_a_missing_parameter_is_named():
    with pytest.raises(InputError, match="power not set"):
        Study("toy", {"sides": [2, 3]})


def test_a_table_of_our_own_shows_no_negative_zero(shown):
    begin().show("Noise", pd.DataFrame({"a": [-3e-17, np.nan]}), ".3f")
    assert ">0.000<" in shown[-1]["text/html"]
    assert ">–<" in shown[-1]["text/html"]
