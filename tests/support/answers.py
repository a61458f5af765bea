"""The reference cases, and the errors of any solver module on them."""

import json

import numpy as np
from beams import REFERENCE

import beamcheck as bc
from beamcheck.compare.rows import UNITS

_OF_FRAMES = ("frame-", "second-")
_ALL = sorted(path.stem for path in REFERENCE.glob("*.toml") if not path.stem.startswith(_OF_FRAMES))
FRAMES = sorted(path.stem for path in REFERENCE.glob("*.toml") if path.stem.startswith(_OF_FRAMES))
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


def frame_errors(name, side):
    """The largest by analysis, of the value or of 1% of the largest of its dimension."""
    case, rows = bc.load(REFERENCE / f"{name}.toml"), json.loads((REFERENCE / f"{name}.json").read_text())
    solvers = {
        "static": lambda: side.static(case.frame),
        "modal": lambda: side.modal(case.frame, case.modal.modes, preload=case.modal.preload),
        "buckling": lambda: side.buckling(case.frame, case.buckling.modes),
        "harmonic": lambda: side.harmonic(case.frame, case.harmonic),
    }
    errors = {}
    for analysis in case.analyses:
        result, own = solvers[analysis](), [row for row in rows if row["analysis"] == analysis]
        for row in own:
            if "mode" in row:
                value, scale = getattr(result, row["quantity"])[row["mode"] - 1], row["value"] or 1
            else:
                value = result.at(row["quantity"], row.get("node") or row["member"], row.get("x"))
                if "frequency" in row:
                    value = abs(value[case.harmonic.frequency.index(row["frequency"])])
                alike = [abs(other["value"]) for other in own if UNITS[other["quantity"]] == UNITS[row["quantity"]]]
                scale = max(abs(row["value"]), 0.01 * max(alike))
            errors[analysis] = np.max([errors.get(analysis, 0), abs(value - row["value"]) / scale])
    return errors
