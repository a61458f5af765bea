"""What the results are said to be of: a case, or a deck with a case for each of its steps."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ...model import Case, InputError
from ..deck_cases import Deck, read_deck
from ..loading import CaseLike, as_case
from ..node_table import read_nodes
from ..programs.decks.deck_model import Step
from ..programs.geometry import FrameGeometry, Geometry, read_plane
from ..programs.registry import deck_reader
from .options import ModelOptions


@dataclass
class Subject:
    """A case file has the one case 0, and no `steps`."""

    cases: dict[int, Case]
    geometry: Geometry | FrameGeometry
    options: ModelOptions
    steps: dict[int, Step] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @classmethod
    def of_deck(cls, deck: Deck, options: ModelOptions) -> Self:
        cases = {
            number: deck.case(number).overridden(theory=options.theory, tolerance=options.tolerance)
            for number in deck.documents
        }
        notes = [f"{deck.file}: {note}" for note in deck.notes]
        return cls(cases, deck.geometry, options, deck.steps, notes, deck.dropped, deck.faults)

    @property
    def places(self) -> dict[int, float]:
        """Of the program's nodes, along a beam."""
        return self.geometry.x if isinstance(self.geometry, Geometry) else {}

    @property
    def is_deck(self) -> bool:
        return bool(self.steps)

    @property
    def any_case(self) -> Case:
        return next(iter(self.cases.values()))

    @property
    def chosen_step(self) -> int | None:
        """The deck's step that --subcase names."""
        subcase = self.options.subcase
        if subcase is None or not self.is_deck:
            return None
        for number in self.cases:
            if str(subcase).upper().replace(" ", "") in (str(number), self.steps[number].name):
                return number
        raise InputError(
            f"the deck has no subcase {subcase}; use one of {', '.join(map(str, self.cases))}", "--subcase"
        )

    def step_of_table(self, analysis: str) -> int:
        """A plain table does not say which step it is of."""
        chosen = [number for number in self.cases if self.chosen_step in (None, number)]
        fitting = [number for number in chosen if analysis in self.cases[number].analyses] or chosen
        if len(fitting) > 1:
            raise InputError("the deck has several subcases that it could be of; choose one with --subcase")
        return fitting[0]


def is_deck(given: CaseLike) -> bool:
    return not isinstance(given, Case) and deck_reader(Path(given)) is not None


def read_subject(given: CaseLike, options: ModelOptions) -> Subject:
    if isinstance(given, Case) or not is_deck(given):
        case = as_case(given).overridden(theory=options.theory, tolerance=options.tolerance)
        subject = Subject({0: case}, Geometry(), options)
    else:
        deck = read_deck(given, options.model_units, options.plane, options.dialect, whole=options.whole)
        subject = Subject.of_deck(deck, options)
    if options.nodes is not None:
        length = subject.any_case.straight.length
        subject.geometry = read_nodes(Path(options.nodes), length, options.units, options.dialect)
    if options.plane is not None and isinstance(subject.geometry, Geometry):
        subject.geometry.set_plane(read_plane(options.plane))
    return subject
