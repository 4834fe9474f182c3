import pytest

LIVES = "age,sex,smoker,amount\n30,M,N,1\n31,F,N,1\n"
MEN, WOMEN = "age,qx\n30,0.1\n31,0.2\n", "age,qx\n30,0.01\n31,0.02\n"


@pytest.mark.parametrize(
    "rates",
    [
        f"Males\n{MEN}\nFemales\n{WOMEN}",
        f"Table 1: men\n\n{MEN}\nTable 2: women\n\n{WOMEN}",
        "Age,Males,,,Females\nx,qx,lx,,qx,lx\n30,0.1,90,,0.01,99\n31,0.2,80,,0.02,97",
        "Exact age,Male,,Female,\n,Death probability,Lives,Death probability,Lives\n"
        "30,0.1,9,0.01,9\n31,0.2,8,0.02,8",
        "Alter;Männer;Frauen\n30;0,1;0,01\n31;0,2;0,02",
        ",Male,,Female,\nAge,Smoker,Non-smoker,Smoker,Non-smoker\n30,0.5,0.1,0.5,0.01\n31,0.5,0.2,0.5,0.02",
        "Age,MS,MNS,FS,FNS\n30,0.5,0.1,0.5,0.01\n31,0.5,0.2,0.5,0.02",
        "Age,Male,Female,Total\n30,0.1,0.01,0.055\n31,0.2,0.02,0.11",
        "x,lx,ly\n30,1000,2000\n31,900,1000\n32,720,980",
        {"male": MEN, "F": WOMEN},
        {"male non-smoker": MEN, "female non-smoker": WOMEN},
        {"sex:M": MEN, "sex:F": WOMEN},
    ],
)
def test_each_sex_gets_its_own_rates_with_no_warning(read, rates):
    rows = read(LIVES, rates)
    assert (rows.q.tolist(), rows.warnings) == ([0.1, 0.02], [])


def test_a_table_for_each_value_of_any_column(read, refusal):
    policies = "plan,age,amount\nB,30,1\nA,30,1\n"
    rows = read(policies, {"A": MEN, "B": WOMEN})
    assert (rows.q.tolist(), [table.key for table in rows.rate_tables]) == ([0.01, 0.1], ["A", "B"])
    assert "line 2, column" in refusal(policies, {"A": MEN})
    assert "no column has values such as 'C'" in refusal(policies, {"C": MEN})
    assert "another --rates" in refusal(LIVES, {"M": MEN, "male": WOMEN})


def test_period_tables_with_prose_above_them(read):
    def table(title, q):
        lines = [
            f"{year},{age},{q * (year - 2019)},9000,8000"
            for year in (2020, 2021)
            for age in (30, 31)
        ]
        head = (
            f"Invented functions at 2.3 percent interest\n{title}\n,,,o,..\nYear,x,q(x),l(x),L(x)\n"
        )
        return head + "\n".join(lines)

    men, women = table("Males", 0.05), table("Females", 0.01)
    rows = read(LIVES, {"male": men, "female": women}, rates_where="Year == 2021")
    assert (rows.q.tolist(), rows.warnings) == ([0.1, 0.02], [])
    assert rows.rates.table_name == "Invented functions at 2.3 percent interest: Males"
    assert rows.rates.filters[0].removed == 2
    swapped = read(LIVES, {"male": women, "female": men}, rates_where="Year == 2021")
    assert "is for females by its title, but is used for males" in swapped.warnings[0]


def test_a_column_for_each_age(read):
    rows = [["Year", *range(100)], [2021, *(age / 1000 for age in range(100))]]
    rates = "Invented, males\n" + "\n".join(",".join(map(str, row)) for row in rows)
    assert read(LIVES, rates).q.tolist() == [0.03, 0.031]


@pytest.mark.parametrize(
    ("header", "by", "wanted"),
    [
        ("Age,0,1,2", "attained", [0.1, 0.5, 0.9, 0.9]),
        ("Age,1,2,3", "issue", [0.1, 0.2, 0.3, 0.3]),
        ("Issue age,Duration 1,Duration 2,Ultimate", None, [0.1, 0.2, 0.3, 0.3]),
        ("x,q[x],q[x]+1,qx+2", None, [0.1, 0.2, 0.3, 0.3]),
        ("Attained age,Duration 0,Duration 1,Durations 2+", None, [0.1, 0.5, 0.9, 0.9]),
    ],
)
def test_select_tables(read, header, by, wanted):
    rates = f"{header}\n30,0.1,0.2,0.3\n31,0.4,0.5,0.6\n32,0.7,0.8,0.9"
    attained = "age,duration,amount\n30,0,1\n31,1,1\n32,2,1\n32,7,1"
    at_entry = "entry age,duration,amount\n30,0,1\n30,1,1\n30,2,1\n25,7,1"
    for policies in (attained, at_entry):
        assert read(policies, rates, select_by=by).q.tolist() == wanted


def test_what_a_select_table_needs(refusal):
    rates, options = "Age,0,1\n30,0.1,0.2", {"select_by": "issue"}
    assert "--select-by attained" in refusal("age,duration,amount\n30,0,1", rates)
    assert "'1.5' is not a whole" in refusal("age,duration,amount\n31,1.5,1", rates, **options)
    assert "--as-of" in refusal("age,issue date,amount\n30,2020-01-01,1", rates, **options)
    assert "not read as a select table" in refusal(LIVES, MEN, **options)


@pytest.mark.parametrize("header", ["Age,new,1,2", "Age,0,1,later"])
def test_durations_do_not_shift_when_a_header_is_not_understood(refusal, header):
    files = "age,duration,amount\n30,0,1", f"{header}\n30,0.1,0.2,0.3"
    assert "its header is no duration" in refusal(*files, select_by="attained")


def test_survivors_give_no_rate_at_the_last_age_and_must_fall(refusal):
    assert "line 3" in refusal(LIVES, "age,lx\n30,100\n31,90")
    assert "line 2, column 'lx'" in refusal(LIVES, "age,lx\n30,100\n31,110\n32,90")


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ("Age,Males,Females\n30,513,487\n31,500,480\n32,490,470", "taken for survivors"),
        ("Age,Sex,qx,lx\n30-34,M,0.1,900\n30-34,F,0.1,900", "abridged life table"),
        (
            "Nowhere, Death rates (period 1x1)\n\n Age Female Male\n 30 0.1 0.1\n 31 0.1 0.1",
            "central",
        ),
    ],
)
def test_a_table_that_may_not_hold_yearly_probabilities(read, rates, said):
    assert [said in warning for warning in read(LIVES, rates).warnings] == [True]
