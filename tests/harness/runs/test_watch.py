import os
import py_compile
import subprocess
import sys

from riskrepro.harness.runs import watch


def test_a_file_that_changes_after_it_was_read_and_a_module_read_from_its_cache(tmp_path):
    watch.install(tmp_path / "profile", tmp_path / "log", [])
    for name in ("same", "changed", "module.py"):
        (tmp_path / name).write_text("1")
    py_compile.compile(tmp_path / "module.py")
    script = (tmp_path / "profile/startup/watch.py").read_text()
    script += "\nimport module; open('same'); open(b'changed'); open(1, closefd=False)"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    (tmp_path / "changed").write_text("22")
    read = {os.path.basename(p): same for p, same in watch.files_read(tmp_path / "log").items()}
    assert read == {"changed": False, "module.py": True, "same": True}
