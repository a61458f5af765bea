"""An output set on the structure that it is of."""

from ....model import Case
from ..decks.deck_model import Step
from ..geometry import FrameGeometry, Geometry
from ..model_units import ModelUnits
from .beam.native import listing_of
from .beam.placing import Placer
from .common import Placing
from .listing import Listing
from .on_frame import FramePlacer
from .results import Output, Results


def place(
    results: Results,
    output: Output,
    geometry: Geometry | FrameGeometry,
    case: Case,
    units: ModelUnits,
    step: Step | None,
) -> tuple[Placing, Listing]:
    if case.frame:
        placing = geometry if isinstance(geometry, FrameGeometry) else FrameGeometry.of(case.frame)
        on_frame = FramePlacer(results, output, placing, case.frame, units, step)
        return on_frame, on_frame.listing()
    assert isinstance(geometry, Geometry)
    placer = Placer(results, output, geometry, case.straight, units, step)
    return placer, listing_of(placer)
