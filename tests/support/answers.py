"""The reference cases, and the errors of any solver module on them."""

import json

import numpy as np
from beams import REFERENCE

import beamcheck as bc

_ALL = sorted(path.stem for path in REFERENCE.glob("*.toml"))
# These references hold ten digits or fewer, and have tests of their own.
VARYING, FORCED, TRAINS = (
    [name for name in _ALL if name.startswith(kinds)]
    for kinds in (("tapered", "heated"), ("harmonic", "transient"), ("train", "riding"))
)
NAMES = [name for name in _ALL if name not in VARYING + FORCED + TRAINS]


def reference_errors(name, side):
    """Relative errors by analysis; for statics, of the quantity's peak."""
    case = bc.load(REFERENCE / f"{name}.toml")
    mesh = {"elements": case.fem.elements} if side is bc.fem else {}
    rows = json.loads((REFERENCE / f"{name}.json").read_text())
    errors = {}
    for analysis in {row["analysis"] for row in rows}:
        own = [row for row in rows if row["analysis"] == analysis]
        right = np.array([row["value"] for row in own])
        if analysis == "static":
            result = side.static(case.beam, **mesh)
            values, scales = np.transpose([_static(result, row["quantity"], row["x"]) for row in own])
        elif analysis == "moving":
            values, scales = side.moving(case.beam, case.moving, **mesh).peak_deflection[0], right
        else:
            result = getattr(side, analysis)(case.beam, len(own), **mesh)
            values, scales = result.omega if analysis == "modal" else result.load_factor, np.where(right, right, 1)
        errors[analysis] = np.abs((values - right) / scales).max()
    return errors


def _static(result, quantity, x):
    if quantity == "reaction":
        return result.reactions[np.argmin(np.abs(result.supports - x))], np.abs(result.reactions).max()
    return result.at(quantity, x), abs(result.largest(quantity).value)
