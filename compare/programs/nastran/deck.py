"""Nastran bulk data as a model. Whatever could change the answer and is not read is refused, all at once."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..decks.deck_model import DeckModel, Equation, Link, Loading, Request, Restraint, Step, refusal, require_all_read
from .assumptions import DIALECTS, dropped
from .bulk import Bulk
from .cards import Card, read_cards
from .case_control import Control, Subcase, read_control
from .elements import Elements
from .faults import mystran_faults
from .loads import Selected

# Each with the values at which it does nothing. Any other PARAM steers printing or the solver.
_CHANGE_THE_ANSWER = {
    "INREL": ("0",),
    "LGDISP": ("-1", "0"),
    "ART_MASS": ("N",),
    **dict.fromkeys(("CK1", "CK3", "CM1", "CP1"), ("1.", "1.0")),
}


def is_deck(text: str) -> bool:
    return bool(re.search(r"^\s*BEGIN\s+BULK|^(GRID|CBAR|CBEAM)[*,\s]", text, re.IGNORECASE | re.MULTILINE))


def read_model(path: Path, dialect: str | None) -> DeckModel:
    lines, cards = read_cards(path)
    bulk, program = Bulk(cards), DIALECTS.get(dialect or "", DIALECTS["nastran"])
    control = read_control(lines)
    parameters = {card.text(1): card for card in (*bulk.named("PARAM"), *control.parameters)}
    changing = {
        f"PARAM {name}": card.where
        for name, card in parameters.items()
        if card.text(2) not in _CHANGE_THE_ANSWER.get(name, (card.text(2),))
    }
    require_all_read(control.unread | bulk.unread() | changing)

    model = DeckModel(control.title, lumped=_is_lumped(parameters.get("COUPMASS")), holds_loose_nodes=True)
    model.notes += [
        f"{name} is the program's approximation, and is on trial with it"
        for name in ("ASET", "ASET1", "OMIT", "OMIT1")
        if name in bulk.cards
    ]
    model.dropped = [dropped(name) for name in program.drops if name in bulk.cards]
    permanent = _read_grids(bulk, model)
    mass_scale = parameters["WTMASS"].real(2) if "WTMASS" in parameters else 1.0
    elements = Elements(bulk, model, mass_scale, program)
    elements.read()
    model.steps = list(_steps(control, Selected(elements, permanent)))
    if dialect == "mystran":
        model.faults = list(mystran_faults(bulk, model))
    return model


def _is_lumped(coupled: Card | None) -> bool:
    return coupled is None or coupled.text(2) in ("NO", "0") or coupled.text(2).startswith("-")


def _read_grids(bulk: Bulk, model: DeckModel) -> list[Restraint]:
    """Gives the supports that the grids themselves state."""
    permanent = []
    for listed in bulk.named("GRID"):
        node = listed.whole(1)
        card, model.nodes[node] = bulk.grid(listed.where, node), bulk.place(listed.where, node)
        if card.whole(6, 0):
            model.bases[node] = bulk.system(card.where, card.whole(6)).axes_at(model.nodes[node])
        permanent += [Restraint(card.where, node, model.component(node, n)) for n in card.components(7)]
    return permanent


def _steps(control: Control, selected: Selected) -> Iterator[Step]:
    preloads = {
        subcase.selected[key].number
        for subcase in control.subcases.values()
        for key in ("STAT", "PREL")
        if key in subcase.selected
    }
    static: dict[int, Loading] = {}
    for number, subcase in control.subcases.items():
        chosen, ties = subcase.selected, selected.ties(subcase)
        step = Step(subcase.where, number, "static", selected.loading(subcase), requests=_requests(subcase, selected))
        step.mass_scale = selected.elements.mass_scale
        step.ties, step.equations = (
            [tie for tie in ties if isinstance(tie, Link)],
            [tie for tie in ties if isinstance(tie, Equation)],
        )
        may_have_modes = control.analysis == "modal" or (control.analysis == "buckling" and static)
        if may_have_modes and "METH" in chosen and number not in preloads and not subcase.is_static:
            step.analysis = control.analysis
            step.modes, step.band = _modes_asked(selected.bulk.one(*chosen["METH"], "EIGRL", "EIGR", "EIGB"))
            step.preload = _preload(subcase, step.analysis, static)
        elif control.analysis == "modal" and "LOAD" not in chosen and "TEMP" not in chosen:
            raise refusal(subcase.where, "this subcase has no METHOD; add one")
        else:
            static[number] = step.loading
        yield step


def _preload(subcase: Subcase, analysis: str, static: dict[int, Loading]) -> Loading | None:
    if "PREL" in subcase.selected and analysis == "buckling":
        problem = "STATSUB(PRELOAD) adds a load that the factor does not scale, which a case cannot hold"
        raise refusal(subcase.selected["PREL"].where, f"{problem}; put all the load in the buckling subcase")
    named = subcase.selected.get("STAT") or subcase.selected.get("PREL")
    if named is None:
        return next(iter(static.values())) if analysis == "buckling" else None
    if named.number not in static:
        raise refusal(subcase.where, f"subcase {named.number} is no earlier static subcase; correct STATSUB")
    return static[named.number]


def _requests(subcase: Subcase, selected: Selected) -> list[Request]:
    among = {"element forces": selected.elements.members.keys()}
    requests = [
        Request(table, subcase.printed_among(table, among.get(table, selected.model.nodes.keys())))
        for table in subcase.printed
    ]
    return [request for request in requests if request.numbers]


def _modes_asked(method: Card) -> tuple[int | None, tuple[float, float]]:
    """How many, and in which band."""
    low, count = (2, 4) if method.name == "EIGRL" else (3, 6)
    return method.whole(count, 0) or None, (max(method.real(low), 0.0), method.real(low + 1) or np.inf)
