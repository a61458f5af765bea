"""Commands for OpenSeesPy, run in a process of its own, since it ends its process on some errors."""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import eigh

from ....model.arrays import Floats
from ..driving.job import Declined
from ..driving.process import finished_run, last_words

MOST_DENSE_UNKNOWNS = 1500


class Script:
    """Commands for OpenSees. Each call returns the place of its reply."""

    def __init__(self) -> None:
        self.commands: list[tuple[Any, ...]] = []
        self.recorded = np.zeros(0)

    def __call__(self, *command: Any) -> int:
        self.commands.append(command)
        return len(self.commands) - 1

    def run(self) -> list[Any]:
        command = [sys.executable, "-P", str(Path(__file__).with_name("runner.py"))]
        files = {"commands.json": json.dumps(self.commands, default=lambda number: number.item())}
        with finished_run("OpenSees", command, files) as (folder, printed):
            if not (folder / "replies.json").exists():
                raise RuntimeError(f"OpenSees stopped: {last_words(printed)}")
            replies: list[Any] = json.loads((folder / "replies.json").read_text())
            if any(reply for (name, *_), reply in zip(self.commands, replies, strict=True) if name == "analyze"):
                raise RuntimeError(f"OpenSees could not solve the equations: {last_words(printed)}")
            if (folder / "recorded").exists():
                self.recorded = np.loadtxt(folder / "recorded", ndmin=2).T
        return replies


def buckling_factors(unloaded: list[float], loaded: list[float], count: int) -> Floats:
    """From its tangent matrices without the load and with it."""
    size = round(len(unloaded) ** 0.5)
    elastic, softened = (np.reshape(state, (size, size)) for state in (unloaded, loaded))
    geometric_stiffness = elastic - softened
    inverses = eigh((geometric_stiffness + geometric_stiffness.T) / 2, (elastic + elastic.T) / 2, eigvals_only=True)[
        ::-1
    ][:count]
    if len(inverses) < count or inverses[-1] <= 0:
        raise Declined(f"this mesh has fewer than {count} buckling modes")
    return np.asarray(1 / inverses)
