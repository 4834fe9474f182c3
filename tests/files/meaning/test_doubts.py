import pytest


def book(header, *cells):
    return f"q,amount,{header}\n" + "".join(f"0.1,5,{cell}\n" for cell in cells)


@pytest.mark.parametrize(
    ("header", "matters", "does_not"),
    [
        ("Rating factor", ["1", "1.5"], ["1", "1"]),
        ("EM loading", ["0", "50"], ["0", ""]),
        ("Rating", ["100", "150"], ["AA", "B"]),
        ("Duration", ["3", "3"], ["0", "0"]),
        ("Policy status", ["Active", "Lapsed"], ["Active", "ACTIVE"]),
        ("DOB 2", ["", "1990-01-01"], ["", ""]),
        ("Spouse age", ["30", ""], ["", "n/a"]),
        ("Asset correlation", ["0.12", "0.12"], ["0", "0"]),
        ("Policyholder", ["A", "A"], ["A", "B"]),
        ("id", ["7", "7"], ["7", "8"]),
    ],
)
def test_an_unused_column_is_warned_of_if_its_values_could_matter(read, header, matters, does_not):
    assert [header in warning for warning in read(book(header, *matters)).warnings] == [True]
    assert read(book(header, *does_not)).warnings == []


def test_warnings_are_few_and_stop_once_a_column_is_heeded(read):
    text = book("factor 1,factor 2,Status,Marital status,Region", "1,1,in,S,x", "2,2,out,M,y")
    assert len(read(text).warnings) == 2
    assert read(text, set="q = q * `factor 1` * `factor 2`", where="Status != 'out'").warnings == []


@pytest.mark.parametrize(
    ("column", "said"),
    [
        ("Gender\n1\n2", "both sexes"),
        ("SX\nm\nw", "both sexes"),
        ("Smoker status\nY\nN", "smokers"),
    ],
)
def test_rates_that_do_not_tell_the_policies_apart(read, column, said):
    header, *cells = column.split("\n")
    text = f"age,amount,{header}\n30,1,{cells[0]}\n30,2,{cells[1]}"
    assert [said in warning for warning in read(text, "age,q\n30,0.1").warnings] == [True]
    assert read(text, "age,q\n30,0.1", where="amount == 1").warnings == []


@pytest.mark.parametrize(
    ("policies", "rates", "options"),
    [
        ("Rate,amount\n0.5,1", None, {"columns": {"q": "Rate"}}),
        ("Event,Claim rate,amount\n1,0.5,1", None, {}),
        ("Event ID,amount\n1,1", "Event ID,Rate\n1,0.5", {}),
    ],
)
def test_an_events_rate_is_not_read_as_q_without_a_word(read, advised, policies, rates, options):
    (warning,) = read(policies, rates, **options).warnings
    rows = read(policies, rates, **advised(warning))
    assert (rows.q.tolist(), rows.frequency.tolist(), rows.warnings) == ([0], [0.5], [])
