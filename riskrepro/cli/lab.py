"""`riskrepro lab`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from riskrepro.cli.terminal import examples, say

EXAMPLES = examples(
    "riskrepro lab my-notebooks",
    "riskrepro lab my-notebooks --copy-only",
    "riskrepro lab . -- --no-browser --port 8899",
)


def lab(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="Where to put notebooks/ and params/.")
    ] = Path(),
    options: Annotated[
        list[str] | None,
        typer.Argument(metavar="OPTION", help="After --, options for JupyterLab itself."),
    ] = None,
    copy_only: Annotated[
        bool, typer.Option("--copy-only", help="Copy the files, and do not start JupyterLab.")
    ] = False,
) -> None:
    """Copy the notebooks to a folder, and open JupyterLab there.

    A file that is there already is never overwritten.
    """
    from riskrepro.harness import workspace

    options = options or []
    if str(folder).startswith("--"):  # No folder was named before the `--`.
        folder, options = Path(), [str(folder), *options]
    copied, differing = workspace.furnish(folder)
    say(f"Copied {len(copied)} files to {folder.resolve()}")
    for path in differing:
        say(f"Kept your {path}, which differs from ours; delete it to get a fresh copy.")
    if not copy_only:
        workspace.serve(folder, options)
