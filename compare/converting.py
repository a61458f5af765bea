"""A deck as a case, and a case as a deck."""

import os
from dataclasses import replace

from ..model import Case, InputError
from ..model.errors import located, warn
from ..model.reading.fields import read_choice
from .analyses import KINDS, kind_of
from .analyses.structures import mesh_of
from .deck_cases import read_deck
from .loading import CaseLike, as_case
from .programs.driving.job import Declined
from .programs.registry import WRITERS


def import_deck(
    path: str | os.PathLike[str],
    model_units: str,
    *,
    plane: str | None = None,
    subcase: int | None = None,
    dialect: str | None = None,
    whole: bool = False,
) -> Case:
    """The beam or the frame of the Nastran, Abaqus or CalculiX deck at `path`, as a case in SI.

    Args:
        model_units: The deck's length, force and time, as in "mm,N,s".
        plane, subcase, dialect: The direction in which a beam deflects, one subcase, and the deck's program.
        whole: Give a frame, even if it is straight.

    Raises:
        InputError: The deck holds something that cannot be modelled. The message gives its line.
    """
    return read_deck(path, model_units, plane, dialect, whole=whole or None).whole(subcase)


def export_deck(case: CaseLike, to: str, analysis: str | None = None, *, line_loads: bool = False) -> str:
    """The text of one `analysis` of a `case` as a deck, in SI and on the case's mesh.

    Args:
        to: "nastran" or "calculix".
        line_loads: Write distributed loads as such, and not as their equivalents at the nodes.

    Raises:
        InputError: The program cannot hold the case.
    """
    case = as_case(case)
    with located(key="--to", file=case.file):
        to = read_choice(to, WRITERS)
    with located(key="--analysis", file=case.file):
        if analysis is None and len(case.analyses) > 1:
            raise InputError(f"a deck holds one analysis; choose one of {', '.join(case.analyses)}")
        name = read_choice(analysis or case.analyses[0], KINDS)
        if name not in case.analyses:
            raise InputError(f"the case has no [{name}] table; add one, or choose one of {', '.join(case.analyses)}")
    chosen = kind_of(case, name)(case)
    chosen.refuse_early()
    job = replace(chosen.job(mesh_of(case)), stations=tuple(getattr(chosen.settings, "stations", ())))
    try:
        deck = WRITERS[to](job, line_loads=line_loads)
    except Declined as declined:
        raise InputError(f"cannot be written, since {declined}", f"--to {to}", case.file) from None
    if case.varies:
        warn("the deck's elements are uniform, each with its midpoint's properties, so what varies is in steps")
    if to == "calculix" and case.structure.theory != "timoshenko":
        warn(f"CalculiX's beams are solids, so the deck is nearer timoshenko theory than {case.structure.theory}")
    return deck
