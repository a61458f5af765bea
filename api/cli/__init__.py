"""The command line. Exit status 0: all within tolerance; 1: something is not; 2: bad input, or a fault."""

import os
import sys

from .commands import app
from .execution import output_failed


def main() -> None:
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115
    if sys.stdout is None:
        sys.exit(output_failed("it is closed"))
    try:
        app(prog_name="beamcheck")
    except OSError as error:  # in writing the help or the version
        sys.exit(output_failed(error.strerror))
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # Typer and Rich would give this status 1
            sys.exit(output_failed("broken pipe"))
        raise
