import csv
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from riskrepro.errors import InputError
from riskrepro.harness.recording import OUTPUT_VARIABLE
from riskrepro.study import Study, StudyFailed, show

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
    (tmp_path / "toy.toml").write_text(TOY, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(OUTPUT_VARIABLE, raising=False)
    outputs = []
    monkeypatch.setattr(show, "display", lambda bundle, **_: outputs.append(bundle))
    return outputs


def begin(sides=(2, 3), power=2):
    study = Study("toy.toml", {"sides": sides, "power": power})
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
    assert column("toy/comparison.csv", "explanation") == ["", "established", ""]
    assert "Explained: 1 with an established cause." in shown[-1]["text/plain"]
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
        Study("toy.toml", {"sides": [2, 3], "power": 2}).finish({})
    assert column("toy/comparison.csv", "status") == 3 * ["failed"]


def test_an_input_edited_halfway_cannot_pass_for_the_papers(tmp_path):
    namespace = {"sides": [2, 3], "power": 2}
    study = Study("toy.toml", namespace)
    namespace["sides"].append(4)
    with pytest.raises(InputError, match="sides changed after the study began"):
        study.figure("plot", Figure(), "Nothing")
    assert not (tmp_path / "outputs").exists()


def test_a_missing_parameter_is_named():
    with pytest.raises(InputError, match="power not set"):
        Study("toy.toml", {"sides": [2, 3]})


def test_a_table_of_our_own_shows_no_negative_zero(shown):
    begin().show("Noise", pd.DataFrame({"a": [-3e-17, np.nan]}), ".3f")
    assert ">0.000<" in shown[-1]["text/html"]
    assert ">–<" in shown[-1]["text/html"]


@pytest.mark.parametrize("truths", [(False, True), (True, False)])
def test_a_check_in_a_loop_keeps_its_failure(truths):
    study = begin()
    for ok in truths:
        study.check("It holds", ok)
    with pytest.raises(StudyFailed, match="1 passed, 1 failed"):
        study.finish()


@pytest.mark.parametrize("sums", [(6, 5), (5, 6)])
def test_a_comparison_in_a_loop_keeps_its_failure(sums):
    study = begin()
    for value in sums:
        study.compare("Sum", pd.Series({"sum": value}))
    with pytest.raises(StudyFailed, match=r"printed 5, computed 6\.000"):
        study.finish()


def own(text, **namespace):
    Path("own.toml").write_text(text, encoding="utf-8")
    return Study(Path("own.toml"), namespace)


LEVELS = "[[tables]]\nname = 'T'\ncells = '''\nlevel, 10,000, 0.50\n99.5%, 1, 2'''"


def test_labels_are_found_by_value_and_other_columns_are_ignored():
    study = own(LEVELS)
    study.compare("T", pd.DataFrame({"remark": "text", 0.5: 2, 1e4: 1}, index=[99.5 / 100]))
    study.finish({"method": "exact"})
    assert column("own/comparison.csv", "status") == ["match", "match"]


def test_a_label_that_is_missing_is_shown_beside_those_there(shown):
    own(LEVELS).compare("T", pd.DataFrame({0.5: 2, 1e4: 1}, index=[99.5]))
    assert shown[-1]["text/plain"] == "The computed table has no row '99.5%'; it has '99.5'."


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda s: s.compare("sum", pd.DataFrame()), "no table 'sum'. Did you mean 'Sum'"),
        (lambda s: s.compare("Sum", [[5]]), "DataFrame with the rows 'sum'"),
        (lambda s: s.compare("Sum", pd.Series([6, 5], ["sum", "sum"])), "more than once"),
        (lambda s: s.compare("Sum", pd.Series({"sum": "5"})), "'5', which is not a number"),
        (lambda s: s.claim("It holds", True), "write lambda"),
        (lambda s: s.claim("It holds", lambda: True, about=["side"]), "Did you mean 'sides'"),
        (lambda s: s.figure("../plot", Figure()), "cannot be a file's name"),
        (lambda s: s.figure("plot", [1, 2]), "Figure or Axes, not a list"),
    ],
)
def test_a_misuse_is_named(misuse, message):
    with pytest.raises(InputError, match=message):
        misuse(begin())


@pytest.mark.parametrize(("text", "message"), [("", "is empty"), ("inputs.n = '1'", "quotes")])
def test_a_file_that_would_quietly_compare_nothing_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        own(text, n=1)


def test_a_study_of_nothing_reproduces_nothing(shown):
    own("[inputs]").finish()
    assert shown[-1]["text/plain"].startswith("Nothing was compared or checked.")


def test_other_inputs_show_in_the_tables_even_if_nothing_depends_on_them():
    study = own("[inputs]\nn = 1", n=2)
    study.check("A theorem", True)
    study.finish()
    assert column("own-custom/checks.csv", "status") == ["passed", "not compared"]


def test_inputs_equal_the_papers_whatever_holds_them():
    text = "[inputs]\nfile = 'a/b.csv'\nrates = {40 = [1, 2]}\nq = 0.5\nbook = {x = [1, nan]}"
    book = pd.DataFrame({"x": [1, np.nan]})
    study = own(text, file=Path("a/b.csv"), rates={40: (1, 2)}, q=np.array(0.5), book=book)
    assert study.unchanged(["file", "rates", "q", "book"])


def test_the_example_in_the_manual_works():
    page = (Path(__file__).parents[2] / "docs/study.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"^```(toml|py)\n(.*?)^```", page, re.M | re.S))
    Path("mine.toml").write_text(blocks["toml"], encoding="utf-8")
    exec(blocks["py"], {})
    assert column("mine/comparison.csv", "explanation") == ["", "", "", "likely"]
