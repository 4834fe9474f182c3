import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from riskrepro.study import front_end


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """An IPython shell whose `found` has just been made, as by a notebook's first cell."""
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shell = InteractiveShell(config=Config({"HistoryManager": {"enabled": False}}))
    monkeypatch.setattr(front_end, "get_ipython", lambda: shell)
    shell.user_ns["found"] = front_end.Findings()
    yield shell
    shell.restore_sys_module_state()


def test_a_cell_that_is_edited_and_run_again_replaces_only_its_own(shell):
    shell.run_cell("found.add('a'); found.add('b')", cell_id="first")
    shell.run_cell("found.add('a')", cell_id="second")
    shell.run_cell("found.add('c')", cell_id="first")
    assert list(shell.user_ns["found"]) == ["c", "a"]
    shell.run_cell("pass", cell_id="second")
    assert list(shell.user_ns["found"]) == ["c"]


@pytest.mark.parametrize(("person", "expected"), [(True, [2]), (False, [1, 2])])
def test_without_ids_the_same_text_is_the_same_cell_except_in_a_batch(shell, person, expected):
    shell.parent_header = {"content": {"allow_stdin": person}}
    for source in ("x = 1", "found.add(x)", "x = 2", "found.add(x)"):
        shell.run_cell(source)
    assert list(shell.user_ns["found"]) == expected
