"""Whether another program is here, and running it as its user would."""

import subprocess
from functools import cache

from beamcheck import InputError
from beamcheck.compare.solvers import load_solver


@cache
def solver(name):
    try:
        return load_solver(name)
    except InputError:
        return None


def run_deck(name, path):
    command = [solver(name).program, path.name if name == "mystran" else path.stem]
    subprocess.run(command, cwd=path.parent, capture_output=True, check=True, timeout=120)
