"""Bulk cards in large field, and the control lines above them."""

from ..driving.job import Job
from ..driving.process import plain_title

SOLUTIONS = {"static": 101, "modal": 103, "buckling": 105}
SUPPORTS, EQUATIONS, LOADS, _METHOD = 1, 1, 2, 3
"""The numbers of the sets."""


def _real(value: float) -> str:
    """At most sixteen characters, with the point that marks a real number."""
    digits, _, exponent = f"{value + 0.0:.{10 if value >= 0 else 9}E}".partition("E")
    return digits.rstrip("0") + (f"E{int(exponent)}" if int(exponent) else "")


def card(name: str, *fields: object) -> str:
    texts = [_real(field) if isinstance(field, float) else str(field) for field in fields]
    while len(texts) % 8:
        texts.append("")
    lines = ("".join(f"{text:>16}" for text in texts[n : n + 4]) for n in range(0, len(texts), 4))
    return "\n".join(f"{'*' if n else name + '*':8}{line}".rstrip() for n, line in enumerate(lines))


def heading(job: Job, *, has_equations: bool = False) -> list[str]:
    """Up to the first cards of the model."""
    requests = {
        "static": [f"LOAD = {LOADS}", "SPCFORCE = ALL", "FORCE = ALL"],
        "modal": [f"METHOD = {_METHOD}"],
        "buckling": ["SUBCASE 1", f"LOAD = {LOADS}", "SUBCASE 2", f"METHOD = {_METHOD}"],
    }
    return [
        "$ Written by beamcheck. Units: m, N, s.",
        f"SOL {SOLUTIONS[job.analysis]}",
        "CEND",
        f"TITLE = {plain_title(job.case.name, 60)}",
        *(
            "ECHO = NONE",
            f"SPC = {SUPPORTS}",
            *([f"MPC = {EQUATIONS}"] if has_equations else []),
            "DISPLACEMENT = ALL",
            *requests[job.analysis],
            "BEGIN BULK",
        ),
        *(["PARAM,COUPMASS,1"] if job.case.fem.mass == "consistent" else []),
        *([] if job.analysis == "static" else [card("EIGRL", _METHOD, "", "", job.modes)]),
    ]
