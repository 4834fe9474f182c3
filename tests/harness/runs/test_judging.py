from dataclasses import replace

import pytest

from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from riskrepro.harness.runs.judging import judge
from tests.harness.specimens import write_notebook


@pytest.fixture
def run(tmp_path):
    return plan.single(find(str(write_notebook(tmp_path / "n.ipynb", None))), {})


@pytest.mark.parametrize("table", ["checks.csv", "comparison.csv"])
@pytest.mark.parametrize(
    "data",
    [
        *(f"check,status\na,{s}".encode() for s in ("failed", "FAILED", "fail", "ok", "False", "")),
        b"check,status\na",
        b"Check, Status\na, Failed",
        b"check;status\r\na,b;failed\r\n",
        "check,status\né,failed".encode("cp1252"),
        "check\tstatus\na\tfailed".encode("utf-16"),
        pytest.param(b"check,status\n" + b"x" * 200_000 + b",failed", id="long"),
    ],
)
def test_only_a_known_good_status_passes(run, table, data):
    ending = judge(run, {table: data}, None)
    assert (ending["verdict"], ending["error"]["kind"]) == ("failed", "comparison")
    assert ending["counts"][table.removesuffix(".csv")] == {"failed": 1}


def test_an_unknown_status_is_named(run):
    cause = judge(run, {"checks.csv": b"check,status\na,ok"}, None)["error"]["cause"]
    assert "checks.csv has 'ok', not one of passed, failed, not compared" in cause


def test_a_table_without_statuses_is_left_out_with_a_note(run):
    ending = judge(run, {"checks.csv": b"check,holds\na,False"}, None)
    assert ending["verdict"] == "completed"
    assert "no column `status`" in ending["notes"][0]


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [("a,passed", "reproduced"), ("a,passed\nb,not compared", "completed"), ("", "failed")],
)
def test_a_paper_is_reproduced_only_if_all_was_compared(run, rows, verdict):
    files = {"checks.csv": f"check,status\n{rows}".encode()}
    assert judge(replace(run, paper=True), files, None)["verdict"] == verdict
    assert judge(run, files, None)["verdict"] == "completed"
