"""`riskrepro new`."""

from __future__ import annotations

import os
import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from riskrepro.cli.terminal import examples, say
from riskrepro.errors import InputError

EXAMPLES = examples("riskrepro new mine", "riskrepro new studies/panjer-1981")

_STARTER = Path(__file__).parents[1] / "study" / "starter"
_PARTS = {
    ".ipynb": "the notebook",
    ".toml": "the numbers that the paper prints",
    ".yaml": "the notebook's parameters",
}


def new(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to put it. The files take its name.")
    ],
) -> None:
    """Start a study of a paper of your own, from a small one that works.

    A file that is there already is never overwritten.
    """
    from riskrepro.harness import workspace

    folder = Path(os.path.expanduser(folder))
    name = Path(os.path.abspath(folder)).name
    if not re.fullmatch(r"\w[\w .,&'()+-]*", name) or name.endswith(tuple(_PARTS)):
        raise InputError(
            f"{name!r} cannot name a study. Give a folder whose name has letters, digits, "
            "hyphens or spaces, as in: riskrepro new mine"
        )
    targets = {suffix: folder / f"{name}{suffix}" for suffix in _PARTS}
    if taken := [path for path in targets.values() if os.path.lexists(path)]:
        raise InputError(f"{taken[0]} is there already, so nothing was written. Name a new folder.")
    for suffix, target in targets.items():
        data = (_STARTER / f"starter{suffix}").read_bytes()
        workspace.create(target, data.replace(b"starter", name.encode()))
        say(f"Wrote {target}: {_PARTS[suffix]}")
    notebook = str(targets[".ipynb"])
    if not re.fullmatch(r"[\w./\\:-]+", notebook):
        notebook = f'"{notebook}"' if os.name == "nt" else shlex.quote(notebook)
    say(f"Run it with: riskrepro reproduce {notebook}")
