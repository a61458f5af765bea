"""Steady harmonic response by finite elements: the complex banded system, in mixed form.

With s = 1 + i(ωa₁ + η), [sK + (iωa₀ − ω²)M] u = f is solved for z = su, whose forces hold the damping's too.
A damping ratio has no banded matrix, so the mesh's modes correct one real solution instead.
"""

from dataclasses import dataclass

import numpy as np

from ...model import Beam, Fem, Harmonic, HarmonicResult, limits
from ...model.arrays import Complexes, Floats
from ...model.beams.kinematics import require_supported, rigid_modes
from ...model.beams.layout import Layout
from ...model.settings.forced import driven
from ...model.settings.stations import moving_stations
from ...model.threads import one_thread
from ..modal_model import modes_for_response
from .buckling import stable_structure
from .mesh import Elements, divisions
from .modal_model import BeamModalModel
from .readout import Drive
from .structure import Stiffness
from .vibration import tuned


@one_thread()
def harmonic(
    beam: Beam,
    harmonic: Harmonic,
    elements: Elements = None,
    *,
    element: str = "standard",
    mass: str = "consistent",
    taper: str = "integrated",
) -> HarmonicResult:
    """Complex deflection, rotation, moment and shear at any x, for each frequency."""
    harmonic = tuned(beam, harmonic)
    beam, omega = driven(beam, harmonic), harmonic.omega
    loose = bool(rigid_modes(layout := Layout.of(beam)))
    if not omega.all():
        require_supported(layout)
    mesh = divisions(beam, elements, frequency=harmonic.frequency_to_resolve)
    structure = stable_structure(layout, mesh, Fem(element=element, mass=mass, taper=taper))
    limits.require_memory(6.0 * structure.size * len(omega), f"{len(omega):,} frequencies", "harmonic.frequency")
    drive = Drive(Stiffness(structure), beam, harmonic.base_acceleration)
    stiffening = 1 + 1j * (omega * harmonic.rayleigh[1] + (harmonic.loss_factor or 0))
    if harmonic.damping_ratio:
        z, y = _by_modes(beam, drive, omega, harmonic.damping_ratio, shift=omega.max() ** 2 * loose)
    else:
        omega2 = (omega**2 - 1j * omega * harmonic.rayleigh[0]) / stiffening
        z = np.array([drive.solve(each) for each in omega2]).T
        y = z * omega2
    stations = moving_stations(beam, harmonic)
    return HarmonicResult(_Steady(drive, z, y, stiffening), np.array(harmonic.frequency), stations, len(structure.mesh))


def _by_modes(beam: Beam, drive: Drive, omega: Floats, zeta: float, shift: float) -> tuple[Floats, Floats]:
    """The remainder is static; or for a loose beam, that of K + shift × M."""
    omega2, shapes = modes_for_response(BeamModalModel(beam, drive.stiffness.structure), float(omega.max()))
    squares, remainder = omega2[:, None], drive.solve(-shift)[:, None]
    receptance = 1 / (squares - omega**2 + 2j * zeta * np.sqrt(squares) * omega)
    q = (drive.nodal @ shapes)[:, None] * (receptance - 1 / (squares + shift))
    return remainder + shapes @ q, shapes @ (squares * q) - shift * remainder


@dataclass(frozen=True, eq=False)
class _Steady:
    drive: Drive
    z: Floats
    y: Floats
    stiffening: Complexes

    @property
    def edges(self) -> Floats:
        return self.drive.held.edges

    def values(self, quantity: str, x: Floats, side: str) -> Floats:
        values = self.drive.read(quantity, x, side, self.z, self.y)
        return np.asarray(values / self.stiffening[:, None] if quantity in ("deflection", "rotation") else values)
