"""A model that stands in another Python program's memory: checked where it is, or taken as a case."""

from collections.abc import Sequence
from pathlib import PurePath

from ...model import Case, InputError
from ...model.errors import located
from ...model.reading.tables.table import Reading
from ...model.threads import one_thread
from ..deck_cases import Deck, as_frame
from ..programs.decks.as_frame import DeckAsFrame
from ..programs.model_units import ModelUnits
from ..programs.opensees.live import LiveOpenSees, is_opensees
from ..programs.output.signs import Signs
from ..programs.pynite.live import LivePyNite, MassSource, is_pynite
from ..result import Result
from ..warning import keeping_warnings
from .options import FileOptions, ModelOptions
from .sources import Source, read_own_output
from .subject import Subject
from .verdict import judged


@keeping_warnings
def check_model(
    model: object,
    *,
    model_units: str,
    eigenvalues: Sequence[float] | None = None,
    tolerance: float | str | None = None,
    mass_combo: str | None = None,
    mass_direction: str | None = None,
    gravity: float | None = None,
) -> Result:
    """Judge the results that a solved model holds against the exact answer. The model is left as it was.

    Args:
        model: `openseespy.opensees`, or a `Pynite.FEModel3D`.
        model_units: Its length, force and time, as in "mm,N,s".
        eigenvalues: Those that OpenSeesPy's `eigen` returned.
        mass_combo, mass_direction, gravity: Those that PyNite's `analyze_modal` was given.
        tolerance: "1%", or a fraction.

    Returns:
        A result whose rows have the method "external", in SI.

    Raises:
        InputError: The model holds no results, or something that cannot be read.
    """
    live, deck = _read(
        model, model_units, eigenvalues, MassSource(mass_combo, mass_direction, gravity), needs_results=True
    )
    subject = Subject.of_deck(deck, ModelOptions(model_units, None, None, None, None, None, tolerance))
    source, options = Source(live.name, ""), FileOptions(Reading(), Signs(frozenset(), False), None, None, None)
    with located(file=deck.file), one_thread():
        read_own_output(source, live.results(), subject, options)
        result = judged(subject, [source], nearest=False)
    result.versions[live.name] = live.version
    return result


def import_model(
    model: object,
    *,
    model_units: str,
    combo: str | None = None,
    mass_combo: str | None = None,
    mass_direction: str | None = None,
    gravity: float | None = None,
) -> Case:
    """A `model` of OpenSeesPy or PyNite, solved or not, as a case in SI.

    Args:
        combo: One of PyNite's load combinations.
        model_units, mass_combo, mass_direction, gravity: As for `check_model`.

    Raises:
        InputError: The model holds something that cannot be read.
    """
    _, deck = _read(model, model_units, None, MassSource(mass_combo, mass_direction, gravity), needs_results=False)
    numbers = {step.name: number for number, step in deck.steps.items() if step.name}
    if not deck.steps:
        raise InputError("has neither a load nor a mass, so there is nothing to analyse; give it one", file=deck.file)
    if (combo is not None and combo not in numbers) or (combo is None and len(numbers) > 1):
        cure = f"choose one of {', '.join(numbers)}" if numbers else "leave it out, since the model has none"
        raise InputError(f"a case holds one load combination; {cure}", "combo", deck.file)
    return deck.whole(numbers.get(combo or ""))


def _read(
    model: object, model_units: str, eigenvalues: Sequence[float] | None, source: MassSource, *, needs_results: bool
) -> tuple[LiveOpenSees | LivePyNite, Deck]:
    units = ModelUnits.named(model_units)
    live: LiveOpenSees | LivePyNite
    if is_opensees(model):
        if source != MassSource():
            raise InputError("mass_combo, mass_direction and gravity are PyNite's; leave them out")
        if eigenvalues is not None and not len(eigenvalues):
            raise InputError("is empty; give what ops.eigen returned", "eigenvalues")
        with located(file="the OpenSeesPy model"):
            live = LiveOpenSees(model, eigenvalues, needs_results=needs_results)
    elif is_pynite(model):
        if eigenvalues is not None:
            raise InputError("is for OpenSeesPy; a PyNite model keeps its own frequencies", "eigenvalues")
        with located(file="the PyNite model"):
            live = LivePyNite(model, source, needs_results=needs_results)
    else:
        cure = (
            "for a file, use check"
            if isinstance(model, str | PurePath)
            else "give openseespy.opensees itself, or a Pynite.FEModel3D"
        )
        raise InputError(f"a {type(model).__name__} is no model that is known; {cure}", "model")
    with located(file=f"the {live.name} model"):
        return live, as_frame(f"the {live.name} model", DeckAsFrame(live.model, units))
