"""pyproject.toml, constraints.txt, environment.yml and the code agree with one another."""

import ast
import re
import sys
import tomllib
from importlib import metadata
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import riskrepro as rr

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def required(*extras):
    lines = [*PROJECT["dependencies"]]
    lines += [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    return {canonicalize_name(r.name): r for r in map(Requirement, lines)}


def test_every_requirement_has_a_pin_in_its_range_and_no_address():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)( ; [^/]+)?", x) for x in lines if x[0] != "#"]
    assert all(pins)
    for name, requirement in required("dask", "test").items():
        versions = [pin[2] for pin in pins if pin[1] == name]
        assert versions, f"{name} has no pin: run `make pins`"
        assert all(version in requirement.specifier for version in versions), name


def test_conda_installs_what_make_installs():
    python, pip, section = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert pip == "pip"
    makefile = (ROOT / "Makefile").read_text("utf-8").replace('"', "")
    assert section["pip"] == ["--constraint constraints.txt", "--editable .[test]"]
    assert all(option in makefile for option in section["pip"])


def test_everything_that_the_package_imports_is_declared():
    modules = set()
    for path in (ROOT / "riskrepro").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module.partition(".")[0])
    providers, declared = metadata.packages_distributions(), required("dask")
    for module in modules - sys.stdlib_module_names - {"riskrepro"}:
        assert any(canonicalize_name(name) in declared for name in providers[module]), module


def test_the_workbook_reader_is_new_enough_for_sound_files(tmp_path):
    """Older ones refuse Excel's newer errors, and any prefix for relationships but the usual."""
    book = openpyxl.Workbook()
    book.active.append(["q", "amount", "remark"])
    book.active.append([0.5, 10, "#N/A"])
    book.save(tmp_path / "usual.xlsx")
    with ZipFile(tmp_path / "usual.xlsx") as usual, ZipFile(tmp_path / "rare.xlsx", "w") as rare:
        for name in usual.namelist():
            text = usual.read(name).decode().replace("#N/A", "#SPILL!")
            rare.writestr(name, text.replace("xmlns:r=", "xmlns:n=").replace(" r:id", " n:id"))
    assert rr.exact(rr.read_portfolio(tmp_path / "rare.xlsx")).pmf(10) == pytest.approx(0.5)
