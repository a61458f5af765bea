"""The command line. Exit status 0: all within tolerance; 1: something is not; 2: bad input."""

from .commands import app


def main() -> None:
    app(prog_name="beamcheck")
