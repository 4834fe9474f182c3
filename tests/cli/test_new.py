import csv

import pytest

from riskrepro import InputError
from riskrepro.cli.new import new
from tests.test_notebooks import papermill


def test_plain_papermill_finds_the_numbers_beside_the_notebook(tmp_path):
    new(tmp_path / "my study")
    (tmp_path / "my study.toml").write_text("Not this one.")
    run = papermill(tmp_path, "my study/my study.ipynb", "my study/my study.yaml")
    assert run.returncode == 0, run.stderr
    results = tmp_path / "my study/outputs/my study"
    with (results / "comparison.csv").open(encoding="utf-8") as file:
        assert [row["status"] for row in csv.DictReader(file)] == 9 * ["match"]
    assert (results / "errors.png").is_file()


@pytest.mark.parametrize("suffix", ["ipynb", "toml", "yaml"])
def test_nothing_is_written_if_one_file_is_there(suffix, tmp_path):
    mine = tmp_path / f"{tmp_path.name}.{suffix}"
    mine.write_text("mine")
    with pytest.raises(InputError, match="is there already"):
        new(tmp_path)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(mine, "mine")]


@pytest.mark.parametrize("name", ['a"b', ".hidden", "mine.ipynb"])
def test_a_name_that_would_not_work_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="cannot name a study"):
        new(tmp_path / name)
    assert not list(tmp_path.iterdir())
