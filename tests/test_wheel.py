"""The wheel, in an environment of its own that borrows only the dependencies from this one."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


def test_it_holds_the_package_and_the_notebooks_and_nothing_else(wheel):
    def files(folder, pattern):
        paths = [p for p in (ROOT / folder).glob(pattern) if p.is_file() and p.name[0] != "."]
        return {p.relative_to(ROOT).as_posix() for p in paths if "__pycache__" not in p.parts}

    packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
    assert "riskrepro/py.typed" in packed
    shipped = files("notebooks", "*.ipynb") | files("params", "**/*")
    assert packed == files("riskrepro", "**/*") | {f"riskrepro/_shipped/{n}" for n in shipped}


def test_it_works_unactivated_in_an_empty_folder(wheel, tmp_path):
    environment, folder = tmp_path / "new env", tmp_path / "empty folder"
    folder.mkdir()
    venv.create(environment, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": environment, "platbase": environment})
    python = Path(paths["scripts"], Path(sys.executable).name)
    install = ["install", "--no-deps", "--no-index", "--no-compile", "--quiet", wheel]
    subprocess.run([sys.executable, "-m", "pip", "--python", python, *install], check=True)
    # A folder named in a .pth file has its own .pth files ignored, so the checkout stays unseen.
    borrowed = [path for path in sys.path if path.endswith("-packages")]
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(borrowed))
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    variables["PATH"] = os.defpath

    def run(program, *words):
        return subprocess.check_output([program, *words], cwd=folder, env=variables, text=True)

    assert "new env" in run(python, "-c", "import riskrepro; print(riskrepro.__file__)")
    command = Path(paths["scripts"], "riskrepro")
    assert "reproduced" in run(command, "reproduce", "sundt")
    table = Path("outputs", "sundt", "comparison.csv")
    assert (folder / table).read_text("utf-8") == (ROOT / table).read_text("utf-8")
    run(command, "new", "mine")
    assert "reproduced" in run(command, "reproduce", "mine/mine.ipynb")
    assert "2 of 2 papers" in (folder / "outputs" / "index.html").read_text("utf-8")
    assert json.loads(run(command, "analyze", "--example", "--json"))["mean"] > 0
    (folder / "policies.csv").write_text("q,amount\n0.5,10\n0.25,4\n")
    assert json.loads(run(command, "analyze", "policies.csv", "--json"))["mean"] == pytest.approx(6)
