"""The list of commands. Each reads its flags, calls one public function, and leaves the rest to `execute`."""

from typing import Annotated

import typer
from typer import Option

from . import programs, solving, studies

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"beamcheck {version('beamcheck')}")
        raise typer.Exit


@app.callback()
def _root(
    _: Annotated[bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """Solve a beam by finite elements and exactly, and see how far apart the answers are.

    Exit status 0: all within tolerance. 1: something is not. 2: bad input.
    """


for command in (
    solving.run,
    solving.example,
    solving.validate,
    studies.converge,
    studies.mesh,
    programs.check,
    programs.gci,
):
    app.command()(command)
app.command(context_settings={"allow_extra_args": True})(studies.sweep)
app.command("report")(solving.render)
app.command("import")(programs.import_deck)
app.command()(programs.export)
