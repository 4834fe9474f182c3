"""`riskrepro reproduce` and its report, with a stand-in for the kernel and for the papers."""

import csv
import json
import re
import sys
from pathlib import Path

import pytest

from riskrepro.harness import shipped
from riskrepro.harness.runs import execute, manifest
from tests.harness.specimens import contents, invoke, write_notebook

PAPERS = ["kuon", "sundt", "kornya", "sundt_dhaene"]
COMPARISON = """table,row,column,printed,computed,status,note
Table 1,a,x,1.0,1.0000,match,
Table 1,b,x,2.0,2.0000,match,
Table 1,c,x,3.9,3.0000,explained,a slip
Table 2,d,x,4.7,4.0000,{last},<unknown>
"""
FIGURE = {"data": {"image/png": "a2V5\n"}, "metadata": {"image/png": {"alt": "The <key> figure"}}}
CELLS = [
    {"cell_type": "markdown", "source": ["# Is it so?\n", "The claim holds. ![](logo.png)"]},
    {"cell_type": "code", "outputs": [FIGURE]},
]


@pytest.fixture
def last(tmp_path, monkeypatch):
    """The status of each paper's last number, for a test to change."""
    last = dict.fromkeys(PAPERS, "unverified")

    def perform(job):
        files = {
            "comparison.csv": COMPARISON.format(last=last[job.name]),
            "checks.csv": "check,status,detail\nTheorem 1,passed,\n",
            "errata.csv": "table,row,column,printed,corrected,cause\nTable 1,c,x,3.9,3.0,a < b\n"
            "(2),,,x^N,x_k,a slip\n",
            "results.csv": f"name,value\nn,{job.parameters['n'] * 2}\nnote,=1+1\nloss,-1e-3\n",
            "key.png": "key",
            "other.png": "other",
            f"{job.name}.html": "",
            f"{job.name}.ipynb": json.dumps({"cells": CELLS}),
        }
        facts = {"environment": manifest.environment()}
        return execute.Outcome(None, {name: text.encode() for name, text in files.items()}, facts)

    home = tmp_path / "shipped"
    (home / "params").mkdir(parents=True)
    for name in PAPERS:
        about = {"title": f"On {name}", "citation": "A journal", "figures": ["key"]}
        write_notebook(home / "notebooks" / f"{name}.ipynb", "n: int = 1", riskrepro=about)
        (home / "params" / f"{name}.yaml").write_text("n: 1")
    (home / "params" / "kuon_more.yaml").write_text("n: 2")
    monkeypatch.setattr(shipped, "root", lambda: home)
    monkeypatch.setattr(shipped, "papers", lambda: PAPERS)
    monkeypatch.setattr(execute, "perform", perform)
    monkeypatch.chdir(tmp_path)
    return last


def words(path):
    """A page as it reads."""
    html = re.sub(r"(?s)<style>.*</style>", "", path.read_text("utf-8"))
    return " ".join(re.sub("<[^>]*>", " ", html).split())


def test_counts_in_the_terminal_and_all_the_rest_in_the_report(last, tmp_path, capsys):
    assert invoke("reproduce") == 0
    captured = capsys.readouterr()
    lines = [line.split() for line in captured.out.splitlines()]
    assert " ".join(lines[0]) == "paper verdict match explained unverified failed checks passed"
    assert lines[1] == ["kuon", "reproduced", "2", "1", "1", "0", "1/1"]
    assert lines[5][-5:] == ["8", "4", "4", "0", "4/4"]
    assert "[4/4]" in captured.err
    assert "\x1b" not in captured.out + captured.err
    assert captured.out.isascii()
    index = tmp_path / "outputs" / "index.html"
    for expected in (
        "4 of 4 papers",
        "Of 16 printed numbers, 8 match",
        "On kuon reproduced 2 1 1 0 1/1",
        "On sundt reproduced Is it so? The claim holds.",
        "The &lt;key&gt; figure",
        "Table 1 c x 3.9 3.0 a &lt; b",
        "Table 2 d x 4.7 4.0000 unverified &lt;unknown&gt;",
        f"Python {manifest.environment()['python']}",
    ):
        assert expected in words(index)
    html = index.read_text("utf-8")
    assert re.findall('src="([^"]*)"', html) == ["data:image/png;base64,a2V5"] * 4
    assert "<td>(2)</td><td>x<sup>N</sup></td><td>x<sub>k</sub></td>" in html
    links = re.findall('<a href="([^#"]+)"', html)
    assert "kornya/kornya.html" in links
    assert all((index.parent / link).is_file() for link in links)


def test_one_failed_number_fails_the_command_and_the_report(last, tmp_path):
    assert invoke("reproduce", "kuon", "sundt") == 0
    good = contents(tmp_path / "outputs" / "sundt")
    last["sundt"] = "failed"
    assert invoke("reproduce", "sundt") == 1
    assert invoke("reproduce", "kornya") == 0
    page = words(tmp_path / "outputs" / "index.html")
    assert "2 of 3 papers" in page
    assert "sundt failed 2 1 0 1" in page
    assert "On sundt failed A journal" in page
    assert page.count("The claim holds.") == 2
    assert "Not run: sundt_dhaene" in page
    assert good.items() < contents(tmp_path / "outputs" / "sundt").items()


def test_the_report_leaves_out_results_that_were_changed_since(last, tmp_path):
    invoke("reproduce")
    (tmp_path / "outputs" / "kuon" / "comparison.csv").write_text("edited")
    invoke("reproduce", "sundt")
    assert "Not run: kuon." in words(tmp_path / "outputs" / "index.html")


def test_other_inputs_are_never_reproduced_and_never_touch_the_papers_results(last, tmp_path):
    invoke("reproduce")
    before = contents(tmp_path / "outputs")
    assert invoke("run", "kuon", "kuon_more") == 0
    assert invoke("run", "kuon", "-p", "n", "3", "--out", "outputs") == 2
    assert before.items() < contents(tmp_path / "outputs").items()
    page = words(tmp_path / "outputs" / "runs" / "kuon" / "index.html")
    assert "kuon_more completed" in page
    assert "reproduced" not in page


def test_a_sweeps_table(last, tmp_path):
    assert invoke("run", "kuon", "--sweep", "n=2,-3", "--out", "sweep") == 0
    assert invoke("run", "kuon", "-p", "n=5", "--out", "sweep") == 0
    assert list(csv.reader((tmp_path / "sweep" / "sweep.csv").read_text().splitlines())) == [
        ["run", "n", "verdict", "n (result)", "note", "loss"],
        ["n=2", "2", "completed", "4", "'=1+1", "-1e-3"],
        ["n=-3", "-3", "completed", "-6", "'=1+1", "-1e-3"],
    ]


def test_a_batch_shows_its_headline_results_and_each_figure_once(last, tmp_path, capsys):
    invoke("run", "kuon", "--sweep", "n=2,3", "--out", "sweep")
    assert "run n note loss n=2 4 =1+1 -1e-3 n=3 6" in " ".join(capsys.readouterr().out.split())
    index = tmp_path / "sweep" / "index.html"
    assert "run n note loss n=2 4 =1+1 -1e-3 n=3 6" in words(index)
    assert index.read_text("utf-8").count("<img") == 1
    invoke("run", "kuon", "-p", "n", 7)
    assert "result n=7 n 14 note =1+1 loss -1e-3" in " ".join(capsys.readouterr().out.split())


def test_a_narrow_terminal_loses_no_result(last, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TTY_COMPATIBLE", "0")
    monkeypatch.setenv("COLUMNS", "24")
    invoke("run", "kuon", "--sweep", "n=1000,2000,3000")
    *_, first, second = capsys.readouterr().out.split("\n\n")
    assert first.splitlines()[-1].split() == ["n=3000", "6000", "=1+1"]
    assert second.splitlines()[4].split() == ["n=3000", "-1e-3"]


def test_someone_elses_index_is_kept(last, tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert invoke("reproduce", "--out", ".") == 0
    assert (tmp_path / "kept" / "index.html").read_text() == "mine"
    assert "kept" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("reproduce kuon sund", "Did you mean 'sundt'?"),
        ("reproduce --out shipped/params/kuon.yaml", "is not a folder"),
        ("reproduce --timeout nan", "must be above 0"),
        ("reproduce shipped/notebooks", "Did you mean shipped"),
        ("reproduce --jobs 0", "--jobs"),
        ("run korny", "Did you mean 'kornya'?"),
        ("run kuon kuon absent.yaml", "no parameter file absent.yaml"),
        ("run kuon kuon kuon", "named twice"),
        ("run kuon shipped", "cannot be read"),
        ("run kuon -p n -1.5", "must be a whole number"),
        ("run kuon -p n", "Write -p NAME VALUE"),
        ("run kuon --sweep n", "Write --sweep NAME=V1,V2"),
    ],
)
def test_bad_input_is_status_2_before_anything_runs(last, tmp_path, capsys, command, message):
    last.clear()
    assert invoke(*command.split()) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "outputs").exists()


def test_anyones_paper_gets_the_same_report(last, tmp_path, capsys):
    last.update({"my paper": "unverified", "second": "failed"})
    for name in ("my paper", "second", "twin/second"):
        write_notebook(tmp_path / "mine" / f"{name}.ipynb", "n: int = 1")
        (tmp_path / "mine" / f"{name}.yaml").write_text("n: 4")
    (tmp_path / "mine" / "logo.png").write_text("pic")
    assert invoke("reproduce", "mine/my paper.ipynb") == 0
    assert "base64,cGlj" in (tmp_path / "outputs/index.html").read_text("utf-8")
    assert "n,8" in (tmp_path / "outputs/my paper/results.csv").read_text()
    assert invoke("reproduce", "mine/second.ipynb") == 1
    page = words(tmp_path / "outputs" / "index.html")
    assert "1 of 2 papers reproduced; 1 failed" in page
    assert "my paper reproduced Is it so?" in page
    assert "Not run" not in page
    assert "transcription" not in page
    assert invoke("reproduce", "mine/second.ipynb", "mine/twin/second.ipynb") == 2
    assert "would share the folder" in capsys.readouterr().err


def test_the_explained_are_counted_by_how_well_they_are_explained(last, monkeypatch, capsys):
    assert invoke("reproduce", "kuon") == 0
    assert "explained:" not in capsys.readouterr().out
    kinds = ["established"] * 3 + ["fitted"] * 2 + ["likely"]
    files = {
        "comparison.csv": "status,explanation\n" + "".join(f"explained,{k}\n" for k in kinds),
        "errata.csv": "row,cause,explanation\n1,A guess,likely",
    }
    outcome = execute.Outcome(None, {name: text.encode() for name, text in files.items()})
    monkeypatch.setattr(execute, "perform", lambda job: outcome)
    assert invoke("reproduce", "sundt") == 0
    split = "3 with an established cause, 2 given back only by a fitted size, "
    split += "1 with only a likely cause"
    assert f"Of the 6 explained: {split}." in capsys.readouterr().out
    page = words(Path("outputs/index.html"))
    assert f"Of the 7 explained: {split}, 1 not classed." in page
    assert "likely A guess" in page
