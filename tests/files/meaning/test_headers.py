import pytest

from riskrepro.files.meaning.headers import role_of, split_scale


@pytest.mark.parametrize(
    ("role", "headers"),
    [
        ("q", "q|Qx|q_x|q(x)|PD|PD (%)|mortalityRate|Mortality rate (qx)|1000qx|Claim Probability"),
        (
            "amount",
            "SUM_ASSURED|SumInsured|Sum insured (EUR)|face-amount|Exposure at default (EAD)",
        ),
        ("amount", "Benefit £|Amount in USD|sum assured €'000|EAD ($m)|Ｓｕｍ ｉｎｓｕｒｅｄ"),
        ("count", "Lives|policy_count|No. of lives|# lives|# of policies|Number of policies"),
        ("q", "Annual mortality rate|pd_1y|One-year PD|12m PD (%)"),
        (None, "Monthly mortality rate|pd_5y|Annual benefit"),
        ("share", "LGD|lgd %|Retained share"),
        (None, "Policy #|Policy no|Number|n|rate|Premium rate|Premium amount|Benefit term|Q1|"),
    ],
)
def test_roles(role, headers):
    assert {h: role_of(h) for h in headers.split("|")} == dict.fromkeys(headers.split("|"), role)


@pytest.mark.parametrize(
    ("role", "scale", "headers"),
    [
        (
            "q",
            1000,
            "q per 1000|q per 1,000|q_per_1000|qPer1000|q (‰)|q per mille|1000 qx|q x 1000",
        ),
        ("q", 100, "q %|q (percent)|q_pct|q per 100|PD in %"),
        ("q", 10_000, "PD (bps)|q per 10 000"),
        ("q", 100_000, "q per 100,000|q/100000"),
        ("q", None, "q|q2000|qx 100|q_m|q 2019"),
        ("amount", 1000, "Amount in thousands|Amount ($000s)|Amount £'000|Amount (000)|amount_k"),
        ("amount", 1000, "Amount kEUR|Amount (TEUR)|Amount x 1.000|Amount in 1000 EUR|EAD k€"),
        ("amount", 10**6, "EAD (millions)|EAD $m|EAD EUR mn|EAD (Mio. €)|EAD MEUR"),
        ("amount", None, "INSAMT|SA_M|Amount EUR|Amount 2000|Amount max 50 000|Amount USD max"),
        ("amount", None, "Sum at risk|Amount SEK|Benefit USD|Amount over 50,000"),
    ],
)
def test_scales(role, scale, headers):
    found = {header: split_scale(header, role)[1] for header in headers.split("|")}
    assert found == {header: {scale} - {None} for header in found}


def test_two_candidates_are_both_listed(refusal, triples):
    text = "q,Face amount,Exposure\n0.1,5,7"
    message = refusal(text)
    assert "'Face amount' and 'Exposure'" in message
    assert '--column "amount=Face amount"' in message
    assert triples(text, columns={"amount": "exposure"}) == [(0.1, 7, 1)]


def test_equal_headers_are_told_apart_by_position(refusal, triples):
    assert "amount=#2" in refusal("q,amount,amount\n0.1,5,7")
    assert triples("q,amount,amount\n0.1,5,7", columns={"amount": "#3"}) == [(0.1, 7, 1)]


def test_any_header_can_be_named_and_a_role_left_unused(triples):
    text = "Title\nP,INSAMT,lives\n0.1,5,7"
    assert triples(text, columns={"q": "p", "amount": "INSAMT", "count": None}) == [(0.1, 5, 1)]


def test_a_first_row_of_data_is_never_eaten_as_a_header(refusal):
    assert "add a header row" in refusal("0.1,5\n0.2,6")
    assert "add a header row" in refusal("1e-3,5e3\n0.2,6", columns={"q": "#1", "amount": "#2"})


def test_what_is_missing_is_said_with_the_headers_found(refusal):
    message = refusal("Scheme\nid;q;INSAMT\n1;0,1;5")
    assert "line 2: no column is known as the amount" in message
    assert "'id', 'q' and 'INSAMT'" in message
    assert "Did you mean 'INSAMT'?" in refusal("q,INSAMT\n0.1,5", columns={"amount": "INSAMNT"})


def test_an_unused_column_that_may_matter_is_pointed_out(read):
    notes = read("q,amount,Insured lives,Downturn LGD,ccy\n0.1,5,2,1,EUR\n0.1,5,2,1,USD").notes
    assert '"count=Insured lives"' in notes[0]
    assert '"share=Downturn LGD"' in notes[1]
    assert "'EUR' and 'USD'" in notes[2]
    assert "--column count=n" in read("q,amount,n\n0.1,5,2").notes[0]
