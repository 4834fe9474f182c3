import errno
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from riskrepro import InputError
from riskrepro.harness import workspace
from riskrepro.harness.runs import folders
from tests.harness.specimens import contents

LEDGER = "manifest.json"


def publish(folder, **files):
    return folders.publish(
        folder, {name: text.encode() for name, text in files.items()}, LEDGER, {}
    )


def files(folder):
    return {name: data.decode() for name, data in contents(folder).items() if name != LEDGER}


def test_a_rerun_replaces_our_files_and_no_others(tmp_path):
    publish(tmp_path, same="1", stale="1", edited="1", dropped="1")
    for name in ("notes", "edited", "dropped", "taken"):
        (tmp_path / name).write_text("mine")
    kept = publish(tmp_path, same="2", edited="2", taken="2")
    assert kept == [tmp_path / "kept" / "edited", tmp_path / "kept" / "taken"]
    (tmp_path / "taken").write_text("mine again")
    publish(tmp_path, same="3", edited="3", taken="3")
    assert files(tmp_path) == {
        **dict.fromkeys(["same", "edited", "taken"], "3"),
        **dict.fromkeys(["notes", "dropped", "kept/edited", "kept/taken"], "mine"),
        "kept/taken-2": "mine again",
    }


def test_a_fresh_clones_results_have_no_ledger_and_leave_no_copy(tmp_path):
    (tmp_path / "table").write_text("1")
    assert publish(tmp_path, table="1") == []
    assert sorted(os.listdir(tmp_path)) == [LEDGER, "table"]


@pytest.mark.parametrize("generator", ["someone else", "riskrepro"])
def test_a_ledger_that_is_not_ours_deletes_nothing(tmp_path, generator):
    (tmp_path / "run").mkdir()
    (tmp_path / "outside").write_text("mine")
    outputs = {"../outside": folders.digest(b"mine")}
    text = json.dumps({"generator": generator, "format": 1, "outputs": outputs})
    (tmp_path / "run" / LEDGER).write_text(text)
    publish(tmp_path / "run", table="1")
    assert (tmp_path / "outside").read_text() == "mine"
    assert (tmp_path / "run" / "kept" / LEDGER).read_text() == text


@pytest.mark.parametrize("name", ["../x", "/x", LEDGER])
def test_a_file_name_that_cannot_be_allowed(tmp_path, name):
    with pytest.raises(OSError, match="may not write"):
        folders.publish(tmp_path / "run", {name: b""}, LEDGER, {})


@pytest.mark.parametrize("fault", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(7))
def test_a_fault_at_any_move_puts_everything_back(tmp_path, monkeypatch, step, fault):
    publish(tmp_path, a="1", b="1")
    (tmp_path / "c").write_text("mine")
    before, rename, steps = contents(tmp_path), Path.rename, iter(range(100))

    def faulty(source, target):
        if next(steps) == step:
            raise fault
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", faulty)
    with pytest.raises(type(fault)):
        publish(tmp_path, a="2", c="2")
    assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
@pytest.mark.parametrize("earlier", [True, False])
def test_a_disk_that_fills_changes_nothing(tmp_path, earlier):
    if earlier:
        publish(tmp_path / "run", small="1", large="1")
    before = contents(tmp_path), sorted(tmp_path.rglob("*"))
    script = (
        "import pathlib, resource; from riskrepro.harness.runs.folders import publish;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096));"
        f"publish(pathlib.Path('run'), dict(small=b'2', large=bytes(9999)), {LEDGER!r}, dict())"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert b"File too large" in done.stderr
    assert (contents(tmp_path), sorted(tmp_path.rglob("*"))) == before


def test_withdrawing_leaves_what_is_not_ours(tmp_path):
    for name in ("plain", "noted"):
        folders.publish(tmp_path / name, {"deep/er/file": b"1"}, LEDGER, {})
    (tmp_path / "noted" / "notes").write_text("mine")
    for name in ("plain", "noted", "absent"):
        folders.withdraw(tmp_path / name, LEDGER)
    assert sorted(tmp_path.rglob("*")) == [tmp_path / "noted", tmp_path / "noted" / "notes"]


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "out").touch()
    with pytest.raises(InputError, match="is not a folder"):
        folders.require_writable(tmp_path / "out" / "run")


def test_files_are_staged_with_the_permissions_of_any_folder(tmp_path, monkeypatch):
    (tmp_path / "ordinary").mkdir()
    rename, modes = Path.rename, set()

    def watched(source, target):
        modes.update(p.stat().st_mode for p in source.parents if p.name.startswith(".partial"))
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", watched)
    publish(tmp_path / "run", table="1")
    workspace.create(tmp_path / "copy", b"1")
    assert modes == {(tmp_path / "ordinary").stat().st_mode}
