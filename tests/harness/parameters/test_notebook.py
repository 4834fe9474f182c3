import json

import pytest
import yaml

from riskrepro import InputError
from riskrepro.harness import shipped
from riskrepro.harness.parameters import plan
from riskrepro.harness.parameters.notebook import find
from tests.harness.specimens import code, write_notebook


def test_parameters_that_papermill_would_miss(tmp_path):
    cell = "%time\ns = 'a=b'\nm: Literal['a', 'b'] = 'a'\nn = 10**6\nx, y = 1, 2\n"
    notebook = find(str(write_notebook(tmp_path / "n.ipynb", cell)))
    assert list(notebook.parameters) == ["s", "m", "n", "x", "y"]
    assert notebook.defaults == {"s": "a=b", "m": "a"}


@pytest.mark.parametrize(
    ("cell", "message"),
    [(None, "tag it 'parameters'"), ("n = 1\nm = 2 * n", "line 2 of the parameters cell uses n")],
)
def test_a_setting_that_would_have_no_effect_is_refused(tmp_path, cell, message):
    notebook = find(str(write_notebook(tmp_path / "n.ipynb", cell)))
    assert plan.batch(notebook)[0].given == {}
    with pytest.raises(InputError, match=message):
        plan.batch(notebook, settings=[("n", "5")])


def test_an_executed_copy_keeps_the_values_that_it_was_run_with(tmp_path):
    injected = code("a = 5\nb = 6", "injected-parameters")
    notebook = find(str(write_notebook(tmp_path / "n.ipynb", "a = 1\nb = 2", injected)))
    assert plan.batch(notebook, settings=[("b", "7")])[0].parameters == {"a": 5, "b": 7}


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["a = 1", code("b = 1", "parameters")], {}, "2 cells are tagged"),
        (["a = = 1"], {}, "line 1 of the parameters cell"),
        (["a = 1"], {"kernelspec": {"language": "R"}}, "runs only Python"),
        (["a <- 1"], {"kernelspec": {"name": "x"}, "language_info": {"name": "R"}}, "in R,"),
        (["a <- 1"], {"kernelspec": {"name": "ir"}}, "written in R,"),
        (["a = 1"], {"kernelspec": {"name": "julia-1.10"}}, "written in Julia"),
        (["a = 1"], {"rules": {"b": {"min": 0}}}, "names no parameter"),
        (["a = 1"], {"rules": {"a": {"mini": 0}}}, "Did you mean 'min'"),
        (["a = 1"], {"rules": {"a": {"min": "0"}}}, "min cannot be '0'"),
    ],
)
def test_a_notebook_that_cannot_be_run(tmp_path, cells, options, message):
    with pytest.raises(InputError, match=message):
        find(str(write_notebook(tmp_path / "n.ipynb", *cells, **options)))


@pytest.mark.parametrize("content", ["", "[]", "{}", '{"metadata": {}, "cells": [1]}'])
def test_a_file_that_is_no_notebook(tmp_path, content):
    (tmp_path / "n.ipynb").write_text(content)
    with pytest.raises(InputError, match="not a Jupyter notebook"):
        find(str(tmp_path / "n.ipynb"))


@pytest.mark.parametrize("name", [*shipped.papers(), "portfolio"])
def test_shipped_parameter_files_mean_the_same_to_us_and_to_papermill(name):
    notebook = find(name)
    files = {
        stem: path
        for stem, path in shipped.parameter_files().items()
        if max((n for n in shipped.notebooks() if f"{stem}_".startswith(f"{n}_")), key=len) == name
    }
    assert len(files) >= 2, "each notebook has its own inputs and a variation"
    for stem, path in files.items():
        (run,) = plan.batch(notebook, [path])
        assert (run.parameters == notebook.defaults) == (stem == name)
        for key, value in yaml.safe_load(path.read_bytes()).items():
            as_lists = json.loads(json.dumps(run.given[key]))
            assert notebook.parameters[key].is_path or as_lists == value
