import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

LIVES = "id,Age,Gender,benefit\nA,30,M,5\nB,031.0,female,6\nC,3.0E+01,F,7\n"


@pytest.mark.parametrize(
    "rates",
    [
        "age,sex,qx\n30,male,0.001\n30,f,0.002\n31,m,0.003\n31,f,0.004",
        "Table 1\nAGE;Male;Female\n30;0,001;0,002\n31;;0,004",
        "age,male,female\n29,-,n/a\n30,0.001,0.002\n31,NA,0.004",
        "age,qx_m per 1000,qx_f per 1000\n30,1,2\n31,3,4",
        "age,Males,Females\nyears,‰,‰\n30,1,2\n31,3,4",
        "Age band,M,F\n<30,0,0\n30-30,0.1%,0.2%\n31+,0.3%,0.4%",
        "sex,age,Rate,source\nM,30,0.001,x\nF,30,0.002,x\nF,31,0.004,x",
        pd.DataFrame({"male": [0.001, 0.003], "female": [0.002, 0.004]}).set_axis(
            pd.Index([30, 31], name="age")
        ),
    ],
)
def test_long_and_wide_tables(read, rates):
    assert read(LIVES, rates).q.tolist() == [0.001, 0.004, 0.002]


@given(
    table=st.dictionaries(st.integers(0, 120), st.tuples(*[st.integers(0, 10**5)] * 2), min_size=1),
    wide=st.booleans(),
    data=st.data(),
)
def test_each_life_gets_the_rate_of_its_own_keys(read, table, wide, data):
    life = st.tuples(st.sampled_from(sorted(table)), st.integers(0, 1))
    lives = data.draw(st.lists(life, min_size=1))
    census = ["Gender,AGE,benefit", *(f"{'MF'[sex]},{age:03},1" for age, sex in lives)]
    rates = ["age;q per 100 000 male;q per 100 000 female" if wide else "age;sex;q per 100 000"]
    for age, (male, female) in table.items():
        rates += [f"{age};{male};{female}" if wide else f"{age};m;{male}\n{age};woman;{female}"]
    found = read("\n".join(census), "\n".join(rates)).q
    assert found.tolist() == [table[age][sex] / 10**5 for age, sex in lives]


def test_smoker_and_rating_keys(read):
    rates = "smoker,rating,PD\nSmoker,AA+,0.1\nNon-smoker,AA+,0.2\nNon-smoker,AA-,0.3"
    lives = "Smoker status,Rating,EAD\nN,aa-,1\nyes,AA+,1\nfalse,AA+ ,1"
    assert read(lives, rates).q.tolist() == [0.3, 0.1, 0.2]


def test_keys_and_a_rate_column_under_other_headers(read, refusal):
    lives, rates = "entry_age,sum_assured\n41,5\n40,6", "Age,0,1\n40,0.1,0.2\n41,0.3,0.4"
    assert "--column q=HEADER" in refusal(lives, rates)
    assert "--key POLICY_HEADER=RATE_HEADER" in refusal(lives, rates, columns={"q": "1"})
    rows = read(lives, rates, columns={"q": "1"}, keys={"entry_age": "age"})
    assert rows.q.tolist() == [0.4, 0.2]
    assert rows.rates.ignored == ("0",)


def test_the_sex_column_can_be_named(read, refusal):
    lives, rates = "age,SX,amount\n30,F,5", "age,male,female\n30,0.1,0.2"
    assert "--key HEADER=sex" in refusal(lives, rates)
    assert read(lives, rates, keys={"SX": "sex"}).q.tolist() == [0.2]
    assert read(lives, rates, columns={"q": "male"}).q.tolist() == [0.1]


def test_a_shared_column_that_is_no_key_can_be_dropped(read, refusal):
    lives, rates = "age,note,amount\n30,new,5", "age,note,q\n30,smoothed,0.1"
    assert "--key note=" in refusal(lives, rates)
    assert read(lives, rates, keys={"note": None}).q.tolist() == [0.1]


@pytest.mark.parametrize(
    ("rates", "said"),
    [
        ("age,q\n30,0.1", "line 3, column 'Age' = '031.0': the stream has no rate"),
        ("age,q\n30,0.1\n31,", "'031.0': the stream has no rate for that on its line 3"),
        ("age,male\n30,0.1\n31,0.1", "line 4, columns 'Age' = '3.0E+01', 'Gender' = 'F'"),
        ("age,q\n30,0.1\n31,0.1\n30.0,0.1", "line 4, column 'age' = '30.0': line 2 has a rate"),
        ("age,q\n25-30,0.1\n30-35,0.2", "line 2 has a rate"),
        ("age,class,q\n30,a,0.1\n30,b,0.2", "--key POLICY_HEADER=class"),
        ("age,q\n30,0.1\n,0.2\n31,0.1", "a key is empty"),
        ("age,q\n30,0.5\n31,0.6\n80,55", "--rates-per 1000"),
        ("age,q,PD\n30,0.1,0.1", "'q' and 'PD'"),
        ("age,q\n30,0,1\n31,0,2", "3 cells under 2 headers"),
    ],
)
def test_refusals(refusal, rates, said):
    assert said in refusal(LIVES, rates)


def test_the_table_takes_the_place_of_a_q_column_and_says_so(read):
    rows = read("age,q,amount\n30,0.9,5\nTotal,,5", "age,q\n30,0.1")
    assert rows.q.tolist() == [0.1]
    assert "q comes from the rate table" in rows.notes[1]
