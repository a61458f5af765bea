"""Natural frequencies and mode shapes by finite elements."""

from typing import TypeVar

import numpy as np
from scipy import sparse

from ...model import Beam, Fem, ModalResult, limits
from ...model.arrays import Floats
from ...model.beams.kinematics import rigid_modes
from ...model.beams.layout import Layout
from ...model.reading.fields import read_count
from ...model.settings.damping import Damped
from ...model.threads import one_thread
from .. import eigen
from .buckling import stable_structure
from .mesh import Elements, Mesh, divisions
from .pencils import Vibrating
from .shapes import Shapes, too_few_modes
from .structure import Stiffness, Structure

DampedSettings = TypeVar("DampedSettings", bound=Damped)


@one_thread()
def modal(
    beam: Beam,
    modes: int = 3,
    elements: Elements = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> ModalResult:
    """The lowest modes, mass-normalised. Rigid-body modes count, with omega = 0."""
    modes = read_count(modes, limits.MODES, "modal.modes")
    beam.require_mass()
    structure = stable_structure(Layout.of(beam), elements, Fem(element=element, mass=mass, taper=taper), modes)
    omega2, vectors = lowest_modes(Stiffness(structure), modes)
    if len(omega2) < modes:
        raise too_few_modes(structure, len(omega2), modes, "modal.modes")
    return ModalResult(Shapes(structure, vectors, omega2), np.sqrt(omega2), len(structure.mesh))


def lowest_modes(stiffness: Stiffness, count: int) -> tuple[Floats, Floats]:
    """Up to `count` values of ω², and their vectors as columns."""
    layout = stiffness.structure.layout
    rigid = len(rigid_modes(layout))
    # A shift keeps zero and nearly zero frequencies from drowning the rest; without it the band is narrower.
    shift = 0.0
    if rigid or stiffness.forms or np.any([layout.translational, layout.rotational, layout.hinge_stiffness]):
        total = layout.mass @ layout.lengths + layout.point_mass.sum()
        total += (layout.rotary_inertia @ layout.lengths + layout.point_inertia.sum()) / layout.length**2
        shift = -10 * layout.EI.min() / (total * layout.length**3)
    omega2, vectors = eigen.lowest(Vibrating(stiffness, shift), count)
    omega2[:rigid] = 0
    return np.maximum(omega2, 0), vectors


def matrices(
    beam: Beam,
    elements: Elements = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """The assembled K and M over the free unknowns, in order along the beam: w, θ, then interior ones."""
    layout = Layout.of(beam)
    structure = Structure(layout, Mesh.of(layout, elements), Fem(element=element, mass=mass, taper=taper))
    free = structure.free_displacements
    return Stiffness(structure).assembled()[free][:, free], structure.matrix(structure.mass, free)


def unknowns(beam: Beam, elements: Elements = None, *, element: str = "standard") -> int:
    """The order of K."""
    layout = Layout.of(beam)
    return len(Structure(layout, Mesh.of(layout, elements), Fem(element=element)).free_displacements)


def tuned(beam: Beam, settings: DampedSettings) -> DampedSettings:
    """With a ratio of Rayleigh damping as coefficients. They belong to the beam, so a far finer mesh gives them."""

    def lowest(count: int) -> Floats:
        return modal(beam, count, 2 * sum(divisions(beam, None, count)), element="high-order").omega

    return settings.tuned(lowest)
