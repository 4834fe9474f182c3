import io
import warnings

import pytest

import riskrepro as rr


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("clean.csv", None),
        ("semicolon-cp1252.csv", None),
        ("per-mille-utf16.txt", None),
        ("census.csv", "census-rates.csv"),
        ("workbook.xlsx", None),
    ],
)
def test_one_portfolio_in_five_forms(samples, name, rates):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        book = rr.read_portfolio(samples / name, rates=rates and str(samples / rates))
    assert (book.size, book.unit) == (11, 25_000)
    assert book.mean() == pytest.approx(21_297, rel=1e-14)
    assert book.var() == pytest.approx(22_193_176_692.75, rel=1e-14)
    said = [str(warning.message) for warning in caught]
    assert said == ["Left out the total on line 7."] * (name == "per-mille-utf16.txt")


@pytest.mark.parametrize(
    ("name", "words", "remedy", "mean"),
    [
        ("bad-rates.csv", ["line 3", "'2.22'", "--rates-per 1000"], {"rates_per": 1000}, 4112.5),
        ("bad-cell.csv", ["line 3", "'amount'", "'n/a'", "--skip 3"], {"skip": [3]}, 275),
        ("bad-ambiguous.csv", ["1.25 or 1250", "--decimal comma"], {"decimal": "comma"}, 62.5),
    ],
)
@pytest.mark.filterwarnings("ignore:Left out")
def test_the_option_that_a_refusal_names_settles_it(samples, name, words, remedy, mean):
    with pytest.raises(rr.InputError) as caught:
        rr.read_portfolio(samples / name)
    assert [word for word in [name, *words] if word not in str(caught.value)] == []
    assert rr.read_portfolio(samples / name, **remedy).mean() == pytest.approx(mean)


def test_unit_and_rounding_reach_the_portfolio():
    book = rr.read_portfolio(io.StringIO("q,amount\n0.5,130"), unit=100, rounding="up")
    assert (book.unit, rr.exact(book).ppf(1)) == (100, 200)


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"premium": "q"}},
        {"columns": {"q": None}},
        {"columns": {"q": "q", "amount": "q"}},
        {"columns": ["q"]},
        {"keys": {"age": "age"}},
        {"sheet": 0},
        {"sheet": "Data"},
        {"rates_per": 0},
        {"amounts_in": float("nan")},
        {"decimal": "dot"},
        {"skip": 2},
        {"skip": "3-2"},
        {"set": ["amount"]},
        {"set": [3]},
        {"where": "q" * 3000},
        {"range": "B2:A1"},
        {"rates_where": "q > 0"},
        {"as_of": "01/02/2026"},
        {"age_basis": "nearest"},
        {"age_basis": "exact"},
        {"select_by": "row"},
        {"years": 0},
        {"years": 2, "columns": {"frequency": "q"}},
        {"life": "member"},
        {"rates": {}},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(rr.InputError):
        rr.read_portfolio(io.StringIO("q,amount\n0.5,1"), **options)
