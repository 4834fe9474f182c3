"""Parameter files, settings and sweeps, from their bytes to checked runs."""

import contextlib
import json
import re
from pathlib import Path, PurePath

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from riskrepro import InputError
from riskrepro.harness.parameters import entries, plan
from riskrepro.harness.parameters.notebook import find
from tests.harness.specimens import write_notebook

CELL = """\
order: int = 2
tolerance: float = 1e-3
q: list[float] = [0.1]
amount: list[int] = [1]
label: str = "a=b"
model: Literal["poisson", "binomial"] = "poisson"
link: str = "standard"
plot: bool = True
limit: float | None = None
layer: Optional[tuple[float, float]] = None
weights: dict[int, float] = {}
policies: str | None = None
extra: "list[Path]" = []
anything = None
rate = 1
"""
RULES = {
    "order": {"min": 1, "max": 30},
    "q": {"above": 0, "below": 1},
    "link": {"choices": ["standard", "modified"]},
    "policies": {"path": True},
}


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    return find(str(write_notebook(tmp_path_factory.mktemp("n") / "n.ipynb", CELL, rules=RULES)))


@pytest.fixture(scope="module")
def read(notebook):
    def read(content):
        path = notebook.path.with_name("p.yaml")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return plan.batch(notebook, [path])[0].given

    return read


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("tolerance: 1e-7", 1e-7),
        ("tolerance: -.5E+1", -5.0),
        ("tolerance: 0e999999999999999999999", 0.0),
        ("order: 010", 10),
        ("order: 3.0", 3),
        ("order:\t3\t# why", 3),
        ("order:\xa03\xa0", 3),
        ("amount: [1e6, 1_000, 1e23]", [10**6, 1000, 10**23]),
        ("amount: [1,2,\n  3,0]", [1, 2, 3, 0]),
        ("amount:\n\xa0\xa0-\xa07", [7]),
        ("label: no", "no"),
        ("label: 010", "010"),
        ("label: 12:30", "12:30"),
        ("label: 2024-01-02", "2024-01-02"),
        ("label: 'null'", "null"),
        ("label: a\xa0b", "a\xa0b"),
        ("plot: No", False),
        ("limit: ~", None),
        ("limit: 5", 5),
        ("layer: [1, 2.5]", (1, 2.5)),
        ("weights: {1: 0.5}", {1: 0.5}),
        ("model: binomial", "binomial"),
        ("anything: [1e-7, no, true, null, {a: 1}]", [1e-7, "no", True, None, {"a": 1}]),
        ("rate: 0.5", 0.5),
        ("anything: [&a {x: 1, y: 2}, {y: 3, <<: *a}]", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
        ("weights: {<<: [{1: 1}, {1: 2, 2: 2}]}", {1: 1, 2: 2}),
        ("anything: {'<<': '.inf'}", {"<<": ".inf"}),
        ("label: .inf", ".inf"),
    ],
)
def test_a_value_is_read_by_its_parameters_type(read, line, value):
    assert repr(read(line)) == repr({line.partition(":")[0]: value})


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_any_unicode_encoding_and_line_end(read, encoding, end):
    text = f"order: 3{end}label: Zürich{end}"
    assert read(text.encode(encoding)) == {"order": 3, "label": "Zürich"}


def test_a_legacy_code_page_is_refused_only_where_it_matters(read):
    assert read("# für\norder: 3".encode("cp1252")) == {"order": 3}
    with pytest.raises(InputError, match=r"line 2: .*not UTF-8"):
        read("order: 3\nlabel: für".encode("cp1252"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("oder: 3", "no parameter 'oder'. Did you mean 'order'?"),
        ("ORDER: 3", "Did you mean 'order'?"),
        ("zzz: 3", "Choose from: order, tolerance"),
        ("order: three", "order must be a whole number, not 'three'"),
        ("order: 2.5", "must be a whole number"),
        ("order: true", "must be a whole number"),
        ("order:", "not empty"),
        ("order: '3'", "Remove the quotes"),
        ("order: [3]", "not a list of 1"),
        ("order: 0", "must be at least 1, not 0"),
        ("order: 31", "must be at most 30"),
        ("q: [0.1, 1]", "item 2 of q must be below 1"),
        ("q: [0]", "must be above 0"),
        ("q: 0.1", "in brackets"),
        ("q: [0,03]", "the comma separates two values"),
        ("amount: [1,500, 2,500]", "the comma separates two values"),
        ("tolerance: 0,5", "decimal point"),
        ("tolerance: .nan", "must be a number"),
        ("tolerance: 1e999", "must be a number"),
        ("tolerance: 1e-999", "must be a number"),
        ("limit: .inf", "must be a number that is finite"),
        ("anything: [-.Inf]", "item 1 of anything must be a number that is finite"),
        ("anything: {a: .nan}", "Put text in quotes"),
        ("anything: 1e999", "within a float's range"),
        ("anything: 0x1F", "decimal"),
        ("weights: {<<: 1}", "merges a mapping"),
        ("layer: [1, 2, 3]", "a list of 2 values or null"),
        ("weights: {a: 1}", "a key of weights must be a whole number"),
        ("weights: {1: 1, 01: 2}", "has the key 1 twice"),
        ("model: gamma", "one of 'poisson', 'binomial'"),
        ("link: modifed", "Did you mean 'modified'?"),
        ("policies: absent.csv", "must name a file"),
        ("plot: false", "'plot' is set twice (first at "),
        ("label: !!python/name:os.getcwd ''", "values are plain data"),
        ("\torder: 3", "spaces, not tabs"),
        ('label: "C:\\data"', "single quotes"),
        ("label: \x00", "control character"),
        ("anything: &a [*a]", "nested more than 20 deep"),
    ],
)
def test_a_fault_is_named_with_its_line(read, line, message):
    with pytest.raises(InputError, match=r"p\.yaml, line 3: .*" + re.escape(message)):
        read(f"plot: true\n# comment\n{line}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file sets no parameter"),
        ("# nothing\n", "line 1: the file sets no parameter"),
        ("---\n", "line 1: the file sets no parameter"),
        ("{}", "line 1: the file sets no parameter"),
        ("- 1\n", "line 1: expected lines like"),
        ("order=3\n", "line 1: expected lines like"),
        ("order: 3\n---\norder: 4\n", "line 2: not valid YAML"),
        pytest.param("q: " + "[" * 1000, "nested more than 20 deep", id="deep"),
        pytest.param("#" * (entries.MAX_BYTES + 1), "larger than 256 KiB", id="large"),
        pytest.param(
            "a0: &a0 [1]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 10}]\n" for i in range(9)),
            "more than 200,000 values",
            id="aliases",
        ),
    ],
)
def test_a_file_that_is_no_table_of_parameters(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_all_of_a_files_faults_come_together(read):
    with pytest.raises(InputError, match=r"line 1: .*\n.*line 3: "):
        read("order: 0\nplot: true\nq: [2]\n")


@pytest.mark.fuzz
@given(st.binary(max_size=40) | st.text("order:q[]{},-#&*!?|>'\"\\ \n\t01.e", max_size=30))
def test_any_bytes_give_values_or_an_input_error(read, content):
    with contextlib.suppress(InputError):
        assert set(read(content)) <= {"order", "q"}


@pytest.mark.fuzz
@given(
    st.fixed_dictionaries(
        {
            "tolerance": st.floats(allow_nan=False, allow_infinity=False),
            "amount": st.lists(st.integers()),
            "label": st.text(),
            "limit": st.none() | st.integers(),
            "plot": st.booleans(),
        }
    )
)
def test_what_a_yaml_writer_wrote_reads_back(read, notebook, values):
    values["label"] = values["label"].replace("\ufffd", "")
    assert read(yaml.safe_dump(values)) == values
    assert plan.single(notebook, values).given == values


def test_a_path_is_relative_to_its_file_and_a_setting_to_the_caller(
    notebook, tmp_path, monkeypatch
):
    for name in ("params/data/p.csv", "data/p.csv", "[a] #1: b.csv"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    file = tmp_path / "params" / "p.yaml"
    file.write_text("policies: data/p.csv\nextra: [data\\p.csv]\n")
    monkeypatch.chdir(tmp_path)
    beside = str(file.parent.resolve() / "data" / "p.csv")
    assert plan.batch(notebook, [file])[0].given == {"policies": beside, "extra": [Path(beside)]}
    for name in ("data/p.csv", "[a] #1: b.csv"):
        (run,) = plan.batch(notebook, [file], [("policies", name)])
        assert run.given["policies"] == str(tmp_path.resolve() / name)


def test_files_times_grid_with_the_command_line_on_top(notebook, tmp_path):
    files = [tmp_path / "low.yaml", tmp_path / "high.json"]
    files[0].write_text("order: 9\nlimit: 1\nplot: true")
    files[1].write_text(json.dumps({"limit": 2}))
    runs = plan.batch(
        notebook, files, [("plot", "false")], [("order", "1,2"), ("q", "[0.1],[0.2, 0.3]")]
    )
    assert [run.given for run in runs] == [
        {"order": order, "limit": limit, "plot": False, "q": q}
        for limit in (1, 2)
        for order in (1, 2)
        for q in ([0.1], [0.2, 0.3])
    ]
    assert runs[0].swept == {"order": 1, "q": [0.1]}
    assert runs[0].parameters["tolerance"] == 1e-3


@pytest.mark.parametrize(
    ("settings", "sweeps", "message"),
    [
        ([("order", "0")], [], "-p order: order must be at least 1"),
        ([], [("order", "1,x")], "--sweep order: order must be a whole number"),
        ([], [("order", "")], "expected values"),
        ([], [("order", "1,1.0")], "is there 2 times"),
        ([("order", "1")], [("order", "2,3")], "is set 2 times"),
        ([], [(name, ",".join(map(str, range(101)))) for name in ("rate", "limit")], "10,201 runs"),
    ],
)
def test_a_bad_command_line(notebook, settings, sweeps, message):
    with pytest.raises(InputError, match=message):
        plan.batch(notebook, [], settings, sweeps)


def test_folder_names_suit_every_file_system(notebook, tmp_path):
    files = [tmp_path / name for name in ("nul.yaml", "kept.yaml", "a/p.yaml", "b/p.yaml")]
    for order, file in enumerate(files, start=1):
        file.parent.mkdir(exist_ok=True)
        file.write_text(f"order: {order}")
    labels = f"a,A,../..,'x:y','x?y',end.,{'w' * 300}"
    runs = plan.batch(notebook, files) + plan.batch(notebook, sweeps=[("label", labels)])
    names = {run.name.lower() for run in runs}
    assert len(names) == 11
    assert not names & {"nul", "kept"}
    assert all(re.fullmatch(r"[\w=,.-]{0,89}\w", name) for name in names)
    assert [run.name for run in plan.batch(notebook, sweeps=[("rate", "1,2.5")])] == [
        "rate=1",
        "rate=2.5",
    ]


@pytest.mark.parametrize(
    ("cell", "kind"),
    [
        ("src: Path = Path('a')", PurePath),
        ("src = Path('a')", PurePath),
        ("src = Path.home() / 'a'", PurePath),
        ("src: str | Path = 'a'", str),
    ],
)
def test_a_path_arrives_as_the_type_of_its_parameter(tmp_path, cell, kind):
    path = write_notebook(tmp_path / "n.ipynb", cell).resolve()
    (run,) = plan.batch(find(str(path)), settings=[("src", str(path))])
    assert isinstance(run.given["src"], kind)
    assert str(run.given["src"]) == str(path)
