"""The finite-element solvers that take time steps."""

from ..model import Beam, Fem, Moving, MovingResult, Transient, TransientResult
from ..model.beams.kinematics import require_supported
from ..model.beams.layout import Layout
from ..model.case import require_beam
from ..model.load_sets import LoadSets
from ..model.probes import Probes
from ..model.results import Progress
from ..model.settings.forced import driven
from ..model.settings.riding import require_rideable, warn_of_tension
from ..model.settings.stations import moving_stations
from ..model.threads import one_thread
from .beams.buckling import stable_structure
from .beams.mesh import Elements, divisions
from .beams.modal_model import BeamModalModel
from .beams.vibration import tuned
from .in_time.moving_loads import LEAN, Crossings
from .in_time.moving_response import Detail, Method
from .in_time.transients import Transients


def _modal_model(beam: Beam, elements: Elements, fem: Fem, settings: Moving | Transient) -> BeamModalModel:
    beam.require_mass()
    require_supported(layout := Layout.of(beam))
    structure = stable_structure(layout, divisions(beam, elements, frequency=settings.frequency_to_resolve), fem)
    return BeamModalModel(beam, structure, under_axles=isinstance(settings, Moving))


def transients_on(beam: Beam, settings: Transient, elements: Elements, fem: Fem) -> Transients:
    beam = driven(beam, settings)
    model, loads = (
        _modal_model(beam, elements, fem, settings),
        LoadSets.dynamic(beam.loads, settings.base_acceleration),
    )
    return Transients(model, loads, Probes.at_stations(moving_stations(beam, settings)), settings)


def crossings_on(beam: Beam, moving: Moving, elements: Elements, fem: Fem, method: Method = "auto") -> Crossings:
    model = _modal_model(beam, elements, fem, moving)
    require_rideable(model.structure.layout, moving)
    return Crossings(model, Probes.at_stations(moving_stations(beam, moving)), moving, method)


@one_thread()
def transient(
    beam: Beam,
    transient: Transient,
    elements: Elements = None,
    steps: int | None = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> TransientResult:
    """As `analytic.transient`, by finite elements and Newmark's scheme, with histories at every step.

    Args:
        beam, transient: As for `analytic.transient`.
        steps: Over the whole time. Without them, here or in `transient`, the step is halved until it is safe.
        elements, element, mass, taper: As for `modal`.
    """
    transient = tuned(require_beam(beam, "transients"), transient)
    settings = transient if steps is None else transient.replace(steps=steps)
    return transients_on(beam, settings, elements, Fem(element=element, mass=mass, taper=taper)).solve()


@one_thread()
def moving(
    beam: Beam,
    moving: Moving,
    elements: Elements = None,
    steps: int | None = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
    method: Method = "auto",
    progress: Progress | None = None,
    lean: bool = False,
) -> MovingResult:
    """As `analytic.moving`, by finite elements and Newmark's scheme, with histories at every step.

    Args:
        beam, moving, progress: As for `analytic.moving`.
        steps: Over the whole time. Without them, here or in `moving`, the step is halved until it is safe.
        elements, element, mass, taper: As for `modal`.
        method: Step the "modal" equations or the "direct" ones; "auto" takes the faster.
        lean: Keep no history but the deflection's, at about 2,000 of the steps.
    """
    moving = tuned(require_beam(beam, "moving loads"), moving)
    if steps is not None:
        moving = moving.replace(steps=steps)
    crossings = crossings_on(beam, moving, elements, Fem(element=element, mass=mass, taper=taper), method)
    result = crossings.solve(LEAN if lean else Detail(), progress)
    if not lean and any(crossing.turns_to_tension for crossing in crossings.groups[0]):
        warn_of_tension()
    return result
