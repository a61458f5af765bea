"""Words for people, in place of the names in the columns of CSV and JSON."""

import re

from ..compare.rows import Row, percent
from .numbers import in_units, measures_in_units

ROUND_OFF = 2e-10
_QUANTITIES = {
    "omega": "Frequency",
    "mac": "Mode shape match (MAC)",
    "load_factor": "Buckling factor",
    "root": "Frequency parameter",
    "shear_root": "Shear frequency parameter",
    "sine_coefficient": "Shape coefficient A/C",
    "cosine_coefficient": "Shape coefficient B/C",
    "max_deflection": "Largest deflection",
    "max_deflection_at": "Place of largest deflection",
    "max_moment": "Largest moment",
    "effective_mass": "Effective mass",
    "mass_share": "Running share of the mass",
    "mode_shape": "Mode shape",
    "reaction_moment": "Reaction moment",
    "stray_motion": "Stray motion",
    "stray_rotation": "Stray rotation",
    "stray_force": "Stray reaction",
    "stray_moment": "Stray reaction moment",
    "history": "Deflection history",
    "peak_frequency": "Frequency of the peak",
    "peak_time": "Time of the peak",
    **{
        name: name.replace("_", " ").capitalize()
        for name in ("deflection", "rotation", "moment", "shear", "reaction", "amplification", "midspan_factor")
    },
    **{f"peak_{name}": f"Peak {name}" for name in ("deflection", "moment", "acceleration")},
}
_ANALYSES = {"static": "Statics", "modal": "Modes", "moving": "Moving loads", "harmonic": "Harmonic response"}
_METHODS = {"fem": "FE", "external": "program"}
_NAMED = "|".join(_QUANTITIES)


def quantity_name(quantity: str | None) -> str:
    """A name that is not ours, such as a column of the user's, stays as it is."""
    return _QUANTITIES.get(quantity or "", quantity or "")


def analysis_name(analysis: str | None) -> str:
    return _ANALYSES.get(analysis or "", (analysis or "not solved").capitalize())


def method_name(method: str) -> str:
    return _METHODS.get(method, method)


def label(row: Row) -> str:
    name = quantity_name(row.quantity) or analysis_name(row.analysis)
    return f"{name}, {in_units(row.place)}" if row.place else name


def worded(sentence: str) -> str:
    """One of our own notes or captions, which saved results hold with the columns' names and in SI."""
    sentence = re.sub(rf"\b({_NAMED}) \(((?:mode|x =)[^()]*)\)", lambda m: f"{quantity_name(m[1])}, {m[2]}", sentence)
    sentence = re.sub(rf"(?<=: )({_NAMED})(?=: )|(?<=^exact )({_NAMED})\b", lambda m: quantity_name(m[0]), sentence)
    return in_units(re.sub(r"^fem\b(?!\.)", "FE", sentence))


def left_out_sentence(what: str, analysis: str = "") -> str:
    return f"Left out{f' of {analysis}' if analysis else ''}: {measures_in_units(what)}."


def error_text(error: float | None, *, signed: bool = True) -> str:
    if error is not None and abs(error) < ROUND_OFF:
        return "round-off"
    return percent(error if signed or error is None else abs(error), signed=signed)
