"""A meshed beam's modal model. Axles travel from x = 0 to its far end."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from ...model import Beam
from ...model.arrays import Bools, Floats
from ...model.beams.kinematics import rigid_modes
from ...model.beams.layout import locate
from ...model.beams.loads import beam_under
from ...model.load_sets import LoadSets
from ...model.probes import Probe
from .. import eigen
from ..elements import horner
from ..forms import scatter
from ..modal_model import HeldElement, Modes, StaticResponse, Track
from ..newmark import Newmark
from .pencils import Vibrating
from .readout import Drive, field_rows
from .stepping import stable_step, step_directly
from .structure import Stiffness, Structure
from .vibration import lowest_modes

_ON_A_NODE = 1e-12


class BeamModalModel:
    def __init__(self, beam: Beam, structure: Structure, *, under_axles: bool = False) -> None:
        """`under_axles`, a deflection is read from the shape functions, to which `held_elements` then adds."""
        self._is_under_axles = under_axles
        self.beam, self.structure, self.stiffness = beam, structure, Stiffness(structure)
        self.elements, self.element = len(structure.mesh), structure.family.kind
        self.unknowns_with_mass = len(structure.massive(structure.mass))
        self._rows: dict[tuple[Probe, ...], tuple[Floats, Floats]] = {}

    @property
    def has_massless_unknowns(self) -> bool:
        return self.unknowns_with_mass < len(self.structure.free_displacements)

    @cached_property
    def track(self) -> Track:
        structure, mesh = self.structure, self.structure.mesh
        polynomials = scatter(structure.family.deflection[mesh.interval].mT, structure.dofs, structure.size)
        return Track(mesh.nodes, mesh.h[mesh.interval], polynomials)

    def every_mode(self) -> Modes:
        if rigid_modes(self.structure.layout):
            return self.lowest(self.unknowns_with_mass)
        return Modes(*eigen.every_pair(Vibrating(self.stiffness)))

    def lowest(self, count: int) -> Modes:
        return Modes(*lowest_modes(self.stiffness, count))

    def stable_step(self, beta: float, gamma: float) -> float:
        return stable_step(self.stiffness, beta, gamma)

    def _by_kind(self, probes: Sequence[Probe]) -> Iterable[tuple[list[int], str, Floats, str]]:
        """The probes of each quantity and side: their numbers, that quantity, their x and that side."""
        for quantity, side in dict.fromkeys((probe.quantity, probe.side) for probe in probes):
            alike = [n for n, probe in enumerate(probes) if (probe.quantity, probe.side) == (quantity, side)]
            yield alike, quantity, np.array([probes[n].x for n in alike], float), side

    def _can_change(self, quantity: str, x: Floats) -> Bools:
        """The deflection of a rigid support is made exactly zero."""
        return self.structure.layout.can_deflect(x) | (quantity != "deflection")

    def rows(self, probes: Sequence[Probe]) -> tuple[Floats, Floats]:
        """Those that read the probes from the unknowns, and from the reversed accelerations."""
        if (key := tuple(probes)) not in self._rows:
            on_z, on_y = np.zeros((2, len(probes), self.structure.size))
            for alike, quantity, x, side in self._by_kind(probes):
                if quantity == "deflection" and self._is_under_axles:
                    on_z[alike] = self.structure.interpolation(x).toarray()
                else:
                    on_z[alike], on_y[alike] = (
                        rows.toarray() for rows in field_rows(self.stiffness, quantity, x, side)
                    )
                on_z[alike] *= self._can_change(quantity, x)[:, None]
                on_y[alike] *= self._can_change(quantity, x)[:, None]
            self._rows = {key: (on_z, on_y)}
        return self._rows[key]

    def read(self, probes: Sequence[Probe], modes: Modes) -> Floats:
        on_z, on_y = self.rows(probes)
        return np.asarray(on_z @ modes.shapes + on_y @ modes.shapes * modes.omega2)

    def static(self, loads: LoadSets, probes: Sequence[Probe]) -> StaticResponse:
        assert loads.base_accelerations is not None
        drive = Drive(self.stiffness, beam_under(self.beam, loads), float(loads.base_accelerations[0, 0]))
        z, values = drive.solve(0)[:, None], np.zeros(len(probes))
        for alike, quantity, x, side in self._by_kind(probes):
            values[alike] = drive.read(quantity, x, side, z, 0 * z)[0] * self._can_change(quantity, x)
        return StaticResponse(drive.nodal, values, float(np.abs(z[self.structure.forces[:, 0]]).max()))

    @cached_property
    def _solve(self) -> eigen.Solve:
        return self.stiffness.factor()

    def influence(self, probes: Sequence[Probe]) -> Floats:
        """By reciprocity, a probe's line is the response to its own row taken as a load."""
        return np.asarray(self.track.polynomials @ self._solve(self.rows(probes)[0].T))

    def held_elements(self, probes: Sequence[Probe]) -> list[HeldElement]:
        nodes, held = self.structure.mesh.nodes, []
        for alike, quantity, x, side in self._by_kind(probes):
            for number, element, xi in zip(alike, *locate(nodes, x, side), strict=True):
                if quantity != "deflection" or min(xi, 1 - xi) >= _ON_A_NODE:
                    reading = partial(self._held, quantity, int(element), float(xi))
                    held.append(HeldElement(number, nodes[element], nodes[element + 1], reading))
        return held

    def _held(self, quantity: str, element: int, xi: float, at: Floats) -> Floats:
        """By statics from the element's left end, whose force and moment are the shape functions under the axle."""
        structure, family = self.structure, self.structure.family
        interval = structure.mesh.interval[element]
        functions, h = family.deflection[interval], structure.mesh.h[interval]
        x, into = xi * h, (at - structure.mesh.nodes[element]).clip(0, h)
        N, past = horner(functions, into[:, None] / h).T, np.maximum(x - into, 0)
        if quantity == "moment":
            return np.asarray(N[0] * x - N[1] - past)
        bending = (past**3 / 6 - N[0] * x**3 / 6 + N[1] * x**2 / 2) / structure.layout.EI[interval]
        deflection = bending + (N[0] * x - past) * structure.layout.shear_flexibility[interval]
        # The interior functions have already given their share of the deflection.
        shared = horner(functions[4:], xi) / family.interior_stiffness[interval] @ N[4:]
        return np.asarray(deflection * (not family.kind.startswith("linear")) - shared)

    def step_directly(
        self, scheme: Newmark, rayleigh: tuple[float, float], axles: Iterable[sparse.csr_array], probes: Sequence[Probe]
    ) -> Floats:
        """As in `stepping`. `axles` are runs of steps, each [step, row of the track]."""
        loads = (sparse.csr_array(run @ self.track.polynomials) for run in axles)
        return step_directly(self.stiffness, scheme, rayleigh, loads, *map(sparse.csr_array, self.rows(probes)))
