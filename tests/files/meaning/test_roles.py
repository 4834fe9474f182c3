import pytest


@pytest.mark.parametrize(
    ("text", "options", "row"),
    [
        ("q;amount\n0,095 %;5", {}, (0.00095, 5, 1)),
        ("q;amount\n0.95‰;5", {}, (0.00095, 5, 1)),
        ("q;amount\n1.250%;5", {}, (0.0125, 5, 1)),
        ("q (%);amount\n0.095%;5", {}, (0.00095, 5, 1)),
        ("q (%);amount\n0.095;5", {}, (0.00095, 5, 1)),
        ("q;amount\n0.95;5", {"rates_per": 1000}, (0.00095, 5, 1)),
        ("q per 1000;amount\n0.5;5", {"rates_per": 1}, (0.5, 5, 1)),
        ("q;amount in thousands\n0.5;1.1", {}, (0.5, 1100, 1)),
        ("q;amount\n0.5;1.1", {"amounts_in": 1e6}, (0.5, 1_100_000, 1)),
        ("q;amount;lives (000s)\n0.5;5;1.1", {}, (0.5, 5, 1100)),
        ("PD;EAD;LGD\n0.5;110000;0.55", {}, (0.5, 60500, 1)),
        ("PD;EAD;LGD %\n0.5;110000;55", {}, (0.5, 60500, 1)),
        ("PD;EAD;LGD\n0.5;110000;55", {"shares_per": 100}, (0.5, 60500, 1)),
        ("q;amount\nper 1000;€ 000\n2;5", {}, (0.002, 5000, 1)),
        ("Amounts in thousands\nq;amount\n0.5;5", {"amounts_in": 1}, (0.5, 5, 1)),
        ("Lives over $500,000, 100% retained\nq;amount\n0.5;5", {}, (0.5, 5, 1)),
    ],
)
def test_scales(triples, text, options, row):
    assert triples(text, **options) == [row]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("q;amount\n1%;5\n0.5;5", "line 3, column 'q': '0.5' has no % or ‰"),
        ("q per 1000;amount\n1%;5", "contradicts the header"),
        ("q % per 1000;amount\n1;5", "scale is unclear"),
        ("q;amount\n120%;5", "more than 100%"),
        ("q;amount\n-0.1;5", "'-0.1' is negative"),
        ("q;amount\n0.1;(5)", "'(5)' is negative"),
        ("q;amount\n0.1;5%", "is a rate"),
        ("q;amount\n$0.1;5", "is a sum of money"),
        ("q;amount\n0.1;1e200", "above the limit"),
        ("q;amount\n0.1;$5\n0.1;5 €", "USD and EUR"),
        ("q;amount;count\n0.1;5;2.5", "not a whole number"),
        ("q;amount;count\n0.1;5;", "column 'count': the cell is empty"),
        ("q;amount;LGD\n0.1;5;45", "--shares-per 100"),
        ("q;amount;LGD (%)\n0.1;5;0.45", "--shares-per 1 for the second"),
        ("All amounts in £000\nq;amount\n0.1;5", "--amounts-in 1000"),
        ("Rates per 1,000\nq;amount\n0.1;5", "--rates-per 1000"),
        ("%;\nq;amount\n0.1;5", "--rates-per"),
        ("q;amount\n0.1;5\n\n* Amounts are in millions", "--amounts-in"),
    ],
)
def test_refusals(refusal, text, said):
    assert said in refusal(text)


def test_an_amount_per_thousand_is_not_taken_for_one_in_thousands(refusal):
    text = "q;amount per 1000\n1;5"
    assert "no column is known as the amount" in refusal(text)
    assert "scale is unclear" in refusal(text, columns={"amount": "#2"})


def test_the_first_few_faults_are_shown_together_in_order(refusal):
    lines = refusal("q,amount\n0.1,x\ny,5\n" + "0.1,-1\n" * 100).splitlines()
    assert [line.split(",")[0].strip() for line in lines[1:6]] == [f"line {n}" for n in range(2, 7)]
    assert lines[6] == "  ... and 97 more."
