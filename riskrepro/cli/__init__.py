"""The `riskrepro` command. Each subcommand imports what it needs only when it is called."""

from __future__ import annotations

import io
import sys
from typing import Annotated

import typer

from riskrepro._version import __version__
from riskrepro.cli import analyze, lab, new, reproduce, run
from riskrepro.cli.terminal import examples, say
from riskrepro.errors import InputError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples(
        "riskrepro analyze policies.xlsx",
        "riskrepro reproduce",
        "riskrepro run kornya --sweep order=1,2,3",
        "riskrepro lab my-notebooks",
    ),
)
app.command(
    epilog=analyze.EXAMPLES, short_help="Give the VaR, TVaR and premiums for a policy file."
)(analyze.analyze)
app.command(epilog=reproduce.EXAMPLES)(reproduce.reproduce)
app.command(epilog=run.EXAMPLES, cls=run.Command)(run.run)
app.command(epilog=new.EXAMPLES)(new.new)
app.command(epilog=lab.EXAMPLES)(lab.lab)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"riskrepro {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The exact distribution of a portfolio's total claims, and papers on it recomputed.

    Exit status: 0 if all went well, 1 if a run failed, 2 for bad input, 130 after Ctrl-C.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A pipe on Windows has a legacy code page, which lacks Greek letters.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="riskrepro")
    except InputError as error:
        say(f"Error: {error}", err=True)
        sys.exit(2)
