"""A folder of the shipped notebooks to play in, and JupyterLab on it."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from riskrepro.errors import InputError
from riskrepro.harness import hashing, shipped
from riskrepro.harness.runs.folders import new_stage


def furnish(folder: Path) -> tuple[list[Path], list[Path]]:
    """Copy what the folder lacks. Returns the files copied, and those there that differ."""
    copied, differing = [], []
    for source in [*shipped.notebooks().values(), *shipped.parameter_files().values()]:
        target = folder / source.relative_to(shipped.root())
        data = source.read_bytes()
        if not os.path.lexists(target):
            create(target, data)
            copied.append(target)
        elif hashing.digest_file(target) != hashing.digest(data):
            differing.append(target)
    return copied, differing


def create(target: Path, data: bytes) -> None:
    """Write a new file whole: half of one would pass for an edited one ever after."""
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        stage = new_stage(target.parent)
        try:
            (stage / target.name).write_bytes(data)
            (stage / target.name).rename(target)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from None


def serve(folder: Path, options: Sequence[str]) -> None:
    """Run JupyterLab until it is stopped, with this interpreter as its `python3` kernel."""
    from ipykernel.kernelspec import write_kernel_spec
    from jupyterlab.labapp import LabApp

    with tempfile.TemporaryDirectory(prefix="riskrepro-") as data:
        write_kernel_spec(Path(data, "kernels", "python3"), {"display_name": "Python (riskrepro)"})
        searched = filter(None, [data, os.environ.get("JUPYTER_PATH")])
        os.environ["JUPYTER_PATH"] = os.pathsep.join(searched)
        os.environ.pop("MPLBACKEND", None)
        LabApp.launch_instance(
            argv=[
                f"--ServerApp.root_dir={folder.resolve()}",
                "--LabApp.default_url=/lab/tree/notebooks",
                *options,
            ]
        )
