"""`riskrepro analyze`, against the outcomes of a small portfolio counted in fractions."""

import csv
import inspect
import io
import itertools
import json
import math
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from riskrepro.cli import main
from riskrepro.cli.analyze import analyze as command
from riskrepro.harness.parameters.notebook import find

SAMPLES = Path(__file__).parents[1] / "files" / "samples"
POLICIES = [("0.1", 1300), ("0.25", 2700), ("0.03", 10_900), ("0.5", 500), ("0.07", 4100)]
TEXT = "q,amount\n" + "".join(f"{q},{amount}\n" for q, amount in POLICIES)


def outcomes(limit=math.inf):
    masses = Counter()
    for claims in itertools.product([0, 1], repeat=len(POLICIES)):
        pairs = list(zip(claims, POLICIES, strict=True))
        total = sum(claim * min(amount, limit) for claim, (_, amount) in pairs)
        masses[total] += math.prod(Fraction(q) if c else 1 - Fraction(q) for c, (q, _) in pairs)
    return dict(sorted(masses.items()))


def premium(masses, retention, limit=math.inf):
    return float(sum(min(max(x - retention, 0), limit) * mass for x, mass in masses.items()))


def var_and_tvar(masses, level):
    below = itertools.accumulate(masses.values())
    var = next(x for x, cdf in zip(masses, below, strict=True) if cdf >= level)
    return var, var + premium(masses, var) / (1 - level)


@pytest.fixture
def analyze(monkeypatch, capsys, tmp_path):
    """Run the command in `tmp_path`; give its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def analyze(*words, text=TEXT):
        monkeypatch.setattr(sys, "argv", ["riskrepro", "analyze", *map(str, words)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return analyze


@pytest.fixture
def answer(analyze):
    def answer(*words, **keywords):
        status, out, errors = analyze(*words, "--json", **keywords)
        assert (status, errors) == (0, "")
        return json.loads(out)

    return answer


@pytest.mark.parametrize("limit", [math.inf, 3000])
def test_every_figure_is_that_of_the_outcomes(answer, limit):
    asked = ["--level", "0.9,99.5%", "--retention", "2.5k", "--layer", "4,000 xs 1e3"]
    found = answer("-", *asked, *["--per-life-limit", limit] * (limit < math.inf))
    masses = outcomes(limit)
    mean = premium(masses, 0)
    second, third = (sum((x - mean) ** k * mass for x, mass in masses.items()) for k in (2, 3))
    wanted = {"mean": mean, "std": second**0.5, "skew": third / second**1.5, "size": 5, "unit": 100}
    assert {name: found[name] for name in wanted} == pytest.approx(wanted, rel=1e-12)
    assert found["policies_limited"] == 2 * (limit < math.inf)
    for row, level in zip(found["levels"], [0.9, 0.995], strict=True):
        assert (row["level"], row["var_bracket"]) == (level, None)
        assert (row["var"], row["tvar"]) == pytest.approx(var_and_tvar(masses, level), rel=1e-12)
    (stop_loss,), (layer,) = found["retentions"], found["layers"]
    assert stop_loss["premium"] == pytest.approx(premium(masses, 2500), rel=1e-12)
    assert layer["premium"] == pytest.approx(premium(masses, 1000, 4000), rel=1e-12)
    assert layer["probability"] == pytest.approx(sum(m for x, m in masses.items() if x > 1000))


@pytest.mark.parametrize("unit", [70, 1000, 50_000])
def test_the_bracket_holds_the_figures_of_the_amounts_as_written(answer, analyze, unit):
    found, masses = answer("-", "--unit", unit, "--layer", "4kxs1k"), outcomes()
    assert found["rounded"]
    assert found["std"] == answer("-")["std"]
    truths = [(found["layers"][0], "premium", premium(masses, 1000, 4000))]
    truths += [(row, "premium", premium(masses, row["retention"])) for row in found["retentions"]]
    for row in found["levels"]:
        var, tvar = var_and_tvar(masses, row["level"])
        truths += [(row, "var", var), (row, "tvar", tvar)]
    for row, name, truth in truths:
        low, high = row[f"{name}_bracket"]
        assert low <= min(truth, row[name])
        assert max(truth, row[name]) <= high
    assert "VaR bracket" in analyze("-", "--unit", unit)[1]


def test_it_says_how_the_file_was_read(analyze):
    status, out, _ = analyze(SAMPLES / "per-mille-utf16.txt")
    said = ["UTF-16", "per 1,000, from the header", "Face Amount", "25,000; nothing was rounded"]
    said += ["Left out the total on line 7", "21,297", "148,974", "independent"]
    assert (status, [words for words in said if words not in " ".join(out.split())]) == (0, [])
    assert "sheet Policies" in analyze(SAMPLES / "workbook.xlsx")[1]
    assert "bracket" not in out


def test_each_reading_option_reaches_the_reader(answer, tmp_path):
    (tmp_path / "rates.txt").write_text("x~0~1\n30~5~9\n", encoding="cp1250")
    text = "entry~Częśc~SI~lives\n30~50~1.250~x\n31~50~1~x\n"
    (tmp_path / "book.txt").write_text(text, encoding="cp1250")
    words = "book.txt --rates rates.txt --separator ~ --encoding cp1250 --key entry=x --skip 3"
    words += " --column q=0 --column Amount=SI --column share=Częśc --column count="
    words += " --rates-per 1000 --amounts-in 1k --shares-per 100 --decimal comma"
    assert answer(*words.split())["mean"] == pytest.approx(0.005 * 1250 * 1000 * 0.5)


def test_every_flag_is_a_parameter_of_the_notebook():
    flags = inspect.signature(command).parameters.keys() - {"context", "example", "as_json", "out"}
    assert flags == find("portfolio").defaults.keys()


def test_the_reading_of_a_book_in_force_and_its_warning(analyze, answer, tmp_path):
    (tmp_path / "men.csv").write_text("age,q\n40,0.1\n41,0.2\n")
    (tmp_path / "women.csv").write_text("age,q\n40,0.01\n41,0.02\n")
    text = "born,sex,pay,active,rating factor\n1985-03-20,M,10,1,2\n1985-12-20,F,20,1,1\n"
    text += "1985-12-20,F,30,0,1\n"
    words = ["-", "--rates", "male=men.csv", "--rates", "female=women.csv", "--as-of", "2026-01-01"]
    words += ["--age-basis", "nearest", "--set", "amount = 4 * pay", "--where", "active == 1"]
    found, out = answer(*words, text=text), analyze(*words, text=text)[1]
    assert found["mean"] == pytest.approx(0.2 * 40 + 0.01 * 80)
    assert [table["file"] for table in found["rate_tables"]] == ["men.csv", "women.csv"]
    assert found["policies"]["filters"] == [{"expression": "active == 1", "removed": 1}]
    (warning,) = found["warnings"]
    assert ("rating factor" in warning, warning in found["notes"]) == (True, True)
    reading, rest = " ".join(out.split()).split("Total claims")
    assert all(said in reading for said in ("women.csv", "amount = 4 * pay", "active == 1"))
    assert f"Warning {warning} Value at risk" in rest


def test_the_example_is_the_shipped_census_with_its_rates(answer):
    from riskrepro.files.example import CENSUS, RATES

    rates = {row["Age"]: row for row in csv.DictReader(RATES.read_text().splitlines())}
    heading = {"M": "Male per 1000", "F": "Female per 1000"}
    mean = sum(
        float(rates[life["Age"]][heading[life["Sex"]]]) / 1000 * int(life["Sum assured"])
        for life in csv.DictReader(CENSUS.read_text().splitlines())
    )
    assert answer("--example")["mean"] == pytest.approx(mean, rel=1e-12)


@pytest.mark.parametrize(
    ("rows", "mean"),
    [("0,5", 0), ("0.5,0", 0), ("1,5", 5), ("1e-12,0.001", 1e-15), ("0.5,1e20", 5e19)],
)
def test_portfolios_at_the_edge(analyze, answer, rows, mean):
    text = f"q,amount\n{rows}\n"
    assert answer("-", "--compare", text=text)["mean"] == pytest.approx(mean, abs=0)
    status, out, errors = analyze("-", "--compare", text=text)
    assert (status, errors, "nan" in out) == (0, "", False)


def test_the_comparison_has_the_poisson_models_errors(answer, analyze):
    text, asked = "q,amount,count\n0.6,10,20\n", ["-", "--compare", "--level", "0.9"]
    rows = {row["method"]: row for row in answer(*asked, text=text)["comparison"]}
    truth, model, claims = stats.binom(20, 0.6), stats.poisson(12), np.arange(100)
    ours, theirs = (law.sf(claims[claims >= truth.ppf(0.9)]).sum() for law in (truth, model))
    poisson = rows["Poisson"]
    assert poisson["distance"] == pytest.approx(abs(truth.cdf(claims) - model.cdf(claims)).max())
    assert poisson["var_errors"] == [10 * (model.ppf(0.9) - truth.ppf(0.9))]
    assert poisson["premium_errors"] == pytest.approx([theirs / ours - 1])
    assert rows["Kornya, order 2"]["distance"] is None
    out = analyze(*asked, text=text)[1]
    assert f"{theirs / ours - 1:+.3%}" in out
    assert "Kornya, order 2; De Pril, order 2: " in out


def test_a_far_retention_gets_its_digits_or_none(answer, analyze):
    text = "q,amount,count\n0.01,1,1000000\n"
    far, too_far = answer("-", "--retention", "11k", "--retention", "12k", text=text)["retentions"]
    assert far["probability"] == pytest.approx(stats.binom.sf(11_000, 10**6, 0.01), rel=1e-9, abs=0)
    assert (too_far["probability"], too_far["premium"]) == (0, 0)
    out = analyze("-", "--retention", "12k", text=text)[1]
    assert out.split()[-4:] == ["12,000", "below", "1e-30", "negligible"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "try --example"),
        (["-", "--example"], "not both"),
        (["none.csv"], "Cannot read none.csv"),
        (["-", "--rates", "-"], "not both"),
        (["-", "--level", "99.5"], "Write 99.5% or 0.995"),
        (["-", "--level", "1e-40"], "at least 1e-30 away"),
        (["-", "--level", "5k"], "0.995 or 99.5%"),
        (["-", "--retention", "2,5m"], "Repeat the option"),
        (["-", "--retention", "120%"], "--retention takes a number"),
        (["-", "--retention", "-1"], "0 or more"),
        (["-", "--retention", "1e999"], "finite"),
        (["-", "--layer", "1m:2m"], "LIMIT xs ATTACHMENT"),
        (["-", "--layer", "0 xs 5"], "limit must be"),
        (["-", "--unit", "0"], "above 0"),
        (["-", "--unit", "0.0000001"], "--unit 0."),
        (["-", "--per-life-limit", "nan"], "takes a number"),
        (["-", "--column", "amount"], "equals sign"),
        (["-", "--column", "q=a", "--column", "Q=b"], "twice"),
        (["-", "--skip", "3to5"], "--skip"),
        (["-", "--shock", "1%"], "a probability and an effect"),
        (["-", "--shock", "1% x1,5"], "--shock takes a number"),
        (["-", "--shock", "150% x2"], "--shock: probability"),
        (["-", "--frailty", "5k"], "0.05 or 5%"),
        (["-", "--frailty", "5"], "5%"),
        (["-", "--correlation", "12"], "12%"),
        (["-", "--column", "frequency=q", "--correlation", "0.1"], "--frailty takes"),
        (["-", "--by", "desk"], "'desk'"),
        (["-", "--out", SAMPLES / "clean.csv"], "is not a folder"),
        ([SAMPLES / "bad-cell.csv"], "bad-cell.csv, line 3, column 'amount': 'n/a'"),
    ],
)
def test_bad_input_ends_with_status_2_and_the_cause(analyze, words, said):
    status, out, errors = analyze(*words)
    assert (status, out) == (2, "")
    assert said in errors


def test_a_terminal_gets_a_progress_bar_and_the_same_answer(analyze, monkeypatch):
    piped = analyze("-")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    _, out, errors = analyze("-")
    assert (out, "") == piped[1:]
    assert "Reading" in errors


def test_a_report_from_standard_input_keeps_the_files_text_as_text(analyze, tmp_path):
    header = "=A1 <script>alert(1)</script> $x$ \x1b[31m"
    text = TEXT.replace("amount", f"amount,{header}").replace("00\n", "00,x\n")
    asked = ["--json", "--layer", "4k xs 1k", "--per-life-limit", "3000", "--out", "my report"]
    status, out, errors = analyze("-", *asked, "--contributions", "--by", "#3", text=text)
    folder = tmp_path / "my report"
    assert (status, "portfolio.html" in errors) == (0, True)
    assert json.loads((folder / "summary.json").read_bytes()) == json.loads(out)
    assert json.loads(out)["policies"]["file"] == "standard input"

    page = (folder / "portfolio.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)&lt;/script&gt; $x$ \\x1b[31m" in page
    assert 'id="code">' in page  # A report opens on its results.
    assert ("<script" in page, page.count("<img")) == (False, 4)
    assert not any("A1" in path.read_text("utf-8") for path in folder.glob("*.csv"))
    assert "\x1b" not in analyze("-", text=text)[1]

    shares = csv.DictReader((folder / "contributions.csv").read_text().splitlines())
    tvar = var_and_tvar(outcomes(3000), 0.999)[1]
    assert sum(float(row["tvar"]) for row in shares) == pytest.approx(tvar)

    rows = list(csv.DictReader((folder / "distribution.csv").read_text().splitlines()))
    masses = outcomes(3000)
    assert {float(row["total"]): float(row["probability"]) for row in rows} == pytest.approx(masses)
    assert [float(row["stop_loss"]) for row in rows] == pytest.approx(
        [premium(masses, x) for x in masses]
    )
