"""Another program's deck as cases: one for each of its subcases or steps."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..analytic.frames.solvers import first_order
from ..model import Case, Frame, InputError, limits
from ..model.arrays import Floats
from ..model.case import MoreThanABeam
from ..model.casefile import restore
from ..model.errors import collected, located, taken_as_si
from ..model.reading.fields import read_choice
from ..model.reading.text import read_bytes
from .programs.decks.as_beam import FrameAsBeam
from .programs.decks.as_frame import DeckAsFrame
from .programs.decks.compression import compression_under
from .programs.decks.deck_model import DeckModel, Loading, Step
from .programs.decks.keys import Keys
from .programs.decks.straight import Straight
from .programs.geometry import Bar, FrameGeometry, Geometry, read_plane
from .programs.model_units import ModelUnits
from .programs.registry import DIALECTS, deck_reader


@dataclass(frozen=True)
class Deck:
    """`documents` holds each step's case file by the step's number; `notes` say what was inferred."""

    file: str
    title: str
    documents: dict[int, dict[str, Any]]
    geometry: Geometry | FrameGeometry
    notes: list[str]
    steps: dict[int, Step]
    """All of them, even those that do not bend the beam and so have no case."""
    dropped: list[str]
    faults: list[str]

    def case(self, step: int) -> Case:
        title = (self.title or Path(self.file).name) + (f", subcase {step}" if len(self.documents) > 1 else "")
        return restore({"title": title, "source": Path(self.file).name, **self.documents[step]}, self.file)

    def whole(self, subcase: int | None = None) -> Case:
        return restore(self.merged(subcase), self.file)

    def merged(self, subcase: int | None) -> dict[str, Any]:
        """All the steps as one case file, if they describe one structure with one set of loads."""
        if subcase is not None and subcase not in self.documents:
            raise InputError(f"there is no subcase {subcase}; use one of {self.listed}", "--subcase", self.file)
        merged: dict[str, Any] = {"title": self.title or Path(self.file).name, "source": Path(self.file).name}
        chosen = [document for step, document in self.documents.items() if subcase in (None, step)]
        for document in chosen:
            parts = ("support", "hinge", "link", "equation")
            is_held_otherwise = "fem" in merged and any((key in merged) != (key in document) for key in parts)
            if "static" not in document and _unsettled(merged.get("support")) == document.get("support"):
                document = {key: value for key, value in document.items() if key != "support"}
            if is_held_otherwise or any(merged.get(key, value) != value for key, value in document.items()):
                problem = f"its subcases differ in loads, supports or preload; choose one of {self.listed}"
                raise InputError(problem, "--subcase", self.file)
            merged |= document
        return merged

    @property
    def listed(self) -> str:
        return ", ".join(map(str, self.documents))


def _unsettled(supports: list[dict[str, Any]] | None) -> list[dict[str, Any]] | None:
    """Modes do not feel a settlement."""
    return supports and [{key: value for key, value in support.items() if key != "settlement"} for support in supports]


def read_deck(
    path: str | os.PathLike[str],
    model_units: str | None,
    plane: str | None,
    dialect: str | None,
    *,
    whole: bool | None = None,
) -> Deck:
    """As a frame, which is then seen as one plane beam if it is one. `whole` insists on the frame, or on the beam."""
    file = os.fspath(path)
    with located(file=file):
        read = deck_reader(Path(path))
        if read is None:
            read_bytes(Path(path), limits.FILE_BYTES)
            raise InputError("is neither Nastran bulk data nor Abaqus or CalculiX input; give such a deck")
        if model_units is None:
            raise InputError("a deck states no units; name its length, force and time, as in mm,N,s", "--model-units")
        with located(key="--dialect"):
            dialect = dialect and read_choice(dialect, DIALECTS)
        units, model = ModelUnits.named(model_units), read(Path(path), dialect)
        as_a_frame, direction = DeckAsFrame(model, units), None if plane is None else read_plane(plane)
        if not whole:
            try:
                return _as_beam(file, as_a_frame, direction)
            except MoreThanABeam:
                if whole is False:
                    raise
        if plane is not None:
            model.notes.append("it is judged whole, as a frame, so --plane plays no part")
        return as_frame(file, as_a_frame)


def _deck(
    file: str, model: DeckModel, documents: dict[int, Keys], geometry: Geometry | FrameGeometry, notes: list[str]
) -> Deck:
    steps, notes = {step.number: step for step in model.steps}, list(dict.fromkeys([*model.notes, *notes]))
    return Deck(file, model.title, documents, geometry, notes, steps, model.dropped, model.faults)


def as_frame(file: str, deck: DeckAsFrame) -> Deck:
    documents = {step.number: deck.document(step) for step in deck.model.steps}
    return _deck(file, deck.model, documents, deck.geometry, deck.notes)


def _frame_of(deck: DeckAsFrame, step: Step, loading: Loading, *, is_applied: bool) -> Frame:
    with collected(), taken_as_si():
        return Frame(**deck.structure(step, loading, is_applied=is_applied))


def _require_plain_beam_elements(deck: DeckAsFrame) -> None:
    """What only a frame's rows can judge."""
    model = deck.model
    for member in model.members:
        section = member.properties
        if section.acts_as_a_bar or not section.A or section.product or section.between or member.offsets is not None:
            raise MoreThanABeam(f"element {member.number} makes the model more than one plane beam")
    if any(any(loading.heat.values()) for step in model.steps for loading in (step.loading, step.preload) if loading):
        raise MoreThanABeam("its temperatures make the model more than one plane beam")


def _as_beam(file: str, deck: DeckAsFrame, plane: Floats | None) -> Deck:
    _require_plain_beam_elements(deck)
    model, documents, first = deck.model, dict[int, Keys](), deck.model.steps[0]
    Straight.require_one_line(_frame_of(deck, first, first.loading, is_applied=False))
    frames = [_frame_of(deck, step, step.loading, is_applied=step.analysis == "static") for step in model.steps]
    chain = Straight(frames, plane)
    beams, notes = [FrameAsBeam(chain, frame) for frame in frames], [*chain.notes]
    mesh = {"elements": len(chain.order), **({"mass": "lumped"} if model.lumped else {})}
    for step, beam in zip(model.steps, beams, strict=True):
        compression = np.zeros((len(chain.order), 2))
        if step.preload:
            compression = compression_under(chain, _frame_of(deck, step, step.preload, is_applied=True), first_order)
        document = {
            **beam.document(compression),
            "fem": mesh,
            step.analysis: {"modes": step.modes} if step.modes else {},
        }
        notes += beam.notes
        settles = any("settlement" in support for support in document.get("support", ()))
        is_idle = step.analysis == "static" and not ("load" in document or settles)
        if is_idle and len(model.steps) > 1 and (documents or step is not model.steps[-1]):
            notes.append(f"subcase {step.number} does not bend the beam, and is not compared")
        elif is_idle and not step.loading.is_empty:
            raise MoreThanABeam("its loads do not bend the beam; --whole judges its stretching and twist")
        else:
            documents[step.number] = document
    notes += [f"its elements follow {document['theory']} theory" for document in documents.values()]
    return _deck(file, model, documents, _geometry(deck, chain, beams), notes)


def beam_geometry(deck: DeckAsFrame) -> Geometry:
    geometry = _as_beam("", deck, None).geometry
    assert isinstance(geometry, Geometry)
    return geometry


def _geometry(deck: DeckAsFrame, chain: Straight, beams: list[FrameAsBeam]) -> Geometry:
    """Where the beam lies among the deck's numbers, and in its units."""
    model, number = deck.model, {deck.model.name(node): node for node in deck.used_nodes}
    x = {number[node]: chain.x[joint] for node, joint in chain.joint.items()}
    geometry = Geometry(chain.line.origin / deck.units.length, chain.along, chain.down, x, bases=model.bases)
    loaded = {load.member for step in model.steps for load in step.loading.on_members}
    for member in sorted(model.members, key=lambda member: sum(x[node] for node in member.nodes)):
        ends = x[member.nodes[0]], x[member.nodes[1]]
        geometry.bars[member.number] = Bar(ends, model.axes(member)[1:], member in loaded)
    for beam in beams:
        geometry.side |= {number[node]: side for node, side in beam.side.items()}
        for place, bases in beam.spring_bases.items():
            geometry.spring_bases.setdefault(place, set()).update(
                None if base is None else number[base] for base in bases
            )
    return geometry
