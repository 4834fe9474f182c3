"""Each piece of advice is followed as it is worded, and must give the right mean."""

import pytest

LIVES = "age,sex,amount\n30,M,100\n31,M,1000\n"
AGED = "age,q\n30,0.1\n31,0.2\n"
MANY = "age,q\n" + "".join(
    f"{age},{(age - 29) / 10 if age < 32 else 0.5}\n" for age in range(30, 108)
)


def mean(rows):
    return pytest.approx(rows.portfolio().mean(), rel=1e-12)


@pytest.mark.parametrize(
    ("policies", "rates", "wanted"),
    [
        ("q,amount\n2,100\n30,1000", None, 302),
        ("q,amount\n0.5,100\n300,1000", None, 300.05),
        ("q,amount,LGD\n0.1,100,45", None, 4.5),
        ("q,amount\n1%,100\n2,1000", None, 21),
        ("q per 1000,amount\n1%,100", None, 1),
        ("q,amount,LGD (%)\n0.1,100,0.5", None, 0.05),
        ("In thousands\nq,amount\n0.1,5", None, 500),
        ("q;amount\n10%;1.250", None, 0.125),
        ("q,amount,exposure\n0.1,5,7", None, 0.5),
        ("q,amount,lives\n0.1,5,\n0.1,5,", None, 1),
        ("q,amount\n0.1,5\n0.1,n/a", None, 0.5),
        ("PD,EAD\n0.02,100\n0.05,100\n12.5,10", None, 132),
        ("Event,Rate,amount\n1,2.5,10", None, 25),
        (LIVES, MANY + "108,1.2\n109,.\n110+,3", 210),
        (LIVES, "age,q,qx loaded\n30,0.1,0.3\n31,0.2,0.4", 210),
        (LIVES, ",Net,,Gross,\nage,M,F,M,F\n30,0.1,0.5,0.6,0.7\n31,0.2,0.5,0.6,0.7", 210),
        (LIVES, "Year,age,mx,q\n2020,30,0.6,0.5\n2021,30,0.11,0.1\n2021,31,0.22,0.2", 210),
        (LIVES, f"Net\n{AGED}\nGross\nage,q\n30,0.5\n31,0.5", 210),
        ("age,note,amount\n30,new,100", "age,note,q\n30,smoothed,0.1", 10),
        ("age,duration,amount\n31,1,100", "age,0,1\n30,0.1,0.2\n31,0.3,0.4", 20),
    ],
)
def test_a_refusal(read, refusal, advised, policies, rates, wanted):
    options = advised(refusal(policies, rates))
    assert mean(read(policies, rates, **options)) == wanted


@pytest.mark.parametrize(
    ("policies", "rates", "given", "wanted"),
    [
        ("q,amount\n0.6,10", None, {"set": ["q = 2 * q"]}, 10),
        ("id,q,amount,count\nA,0.1,5,2\nA,0.1,7,1", None, {"life": "id"}, 1.7),
        ("age,amount\n30,100", "Issue age,0,1\n30,0.1,0.2", {}, 10),
    ],
)
def test_a_refusal_of_what_was_asked(read, refusal, advised, policies, rates, given, wanted):
    advice = advised(refusal(policies, rates, **given).split("If all are new")[-1])
    options = given | {"set": given.get("set", []) + advice["set"]}
    assert mean(read(policies, rates, **options)) == wanted


@pytest.mark.parametrize(
    ("policies", "rates", "given", "wanted"),
    [
        ("q,amount,factor\n0.1,10,1\n0.1,10,2", None, {}, 3),
        ("q,amount,Mortality factor\n0.1,10,100\n0.1,10,250", None, {}, 3.5),
        ("q,amount,factor\n0.1,10,100%\n0.1,10,250%", None, {}, 3.5),
        ("q,amount,status\n0.1,10,Lapsed\n0.1,20,In force", None, {}, 2),
        ("q,amount,lives,age2\n0.1,10,2,30", None, {}, 1),
        ("q,amount,Issued\n0.1,10,2020-01-01\n0.1,9,2027-01-01", None, {"as_of": "2026-01-01"}, 1),
        ("q,amount,n\n0.1,10,3", None, {}, 3),
        ("q,amount,Downturn LGD\n0.1,10,0.5", None, {}, 0.5),
        ("q,amount,member\n0.1,10,A\n0.1,20,A", None, {}, 3),
        (LIVES, "age,q,Basis B\n30,0.15,0.1\n31,0.25,0.2", {}, 210),
        (LIVES, "age,mx\n30,0.5\n31,0.5", {"columns": {"q": "mx"}}, 440),
        ("DOB,amount\n1995-03-01,10", f"Age nearest birthday\n{AGED}", {"as_of": "2026-01-01"}, 2),
    ],
)
def test_a_warning(read, advised, policies, rates, given, wanted):
    (warning,) = read(policies, rates, **given).warnings
    assert mean(read(policies, rates, **given, **advised(warning))) == wanted


@pytest.mark.parametrize(
    ("policies", "rates"),
    [
        ("q,amount\n" + "0.01,5\n" * 1480 + "1.5,5\n" * 3, None),
        ("q,amount\n" + "0.5,5\n" * 1480 + "1.5,5\n" * 3, None),
        (LIVES, "age,q\n32,98000\n31,99000\n30,100000"),
    ],
    ids=["few small", "few large", "oldest first"],
)
def test_no_scale_is_advised_against_the_evidence(refusal, policies, rates):
    assert "--rates-per" not in refusal(policies, rates)
