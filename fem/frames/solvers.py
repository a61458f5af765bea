"""Statics, modes, buckling and harmonic response of a frame by finite elements. `elements` counts each member's."""

from functools import partial
from typing import Any

import numpy as np

from ...model import Fem, Frame, Harmonic, InputError, limits
from ...model.arrays import Floats
from ...model.frames.faults import no_compression, past_buckling, too_few_buckling_modes, too_few_modes
from ...model.frames.freedoms import Dimension
from ...model.frames.kinematics import Freedom, kinematics_of
from ...model.frames.layout import layout_of
from ...model.frames.loading import FrameLoading
from ...model.frames.results import FrameBucklingResult, FrameHarmonicResult, FrameModalResult, FrameStaticResult
from ...model.frames.strands import Strands
from ...model.load_sets import LoadSets
from ...model.settings.forced import harmonic_loads
from .. import eigen
from .elements import Mesh
from .loads import Loads
from .mesh_convergence import change_in_response, change_in_values, on_settled_mesh, read_elements
from .preload import RecoveredPreload
from .recovery import States
from .structure import FramePencil, FrameStructure, Matrix, Solver

_ALL_MODES_UP_TO, _LEAST_MODES = 1500, 100


def stable_rest(structure: FrameStructure) -> Matrix:
    """K₀ on the free unknowns, with an axial force that must be short of buckling."""
    rest, geometric_stiffness = structure.free(structure.rest), structure.free(structure.geometric_stiffness)
    if structure.mesh.strands.is_compressed and not structure.freedom.rigid:
        factors = eigen.lowest(FramePencil(structure, rest, geometric_stiffness, is_definite=False), 1)[0]
        if len(factors) and factors[0] <= 1:
            raise past_buckling(float(factors[0]), structure.mesh.strands)
    return Matrix(rest - geometric_stiffness)


def _require_unloaded_spins(states: States) -> None:
    structure, layout = states.structure, states.structure.layout
    assert states.loads is not None
    if structure.freedom.spins.nnz:
        forces = (abs(structure.whole_B).T @ np.abs(states.s) + np.abs(states.loads.assembled))[: layout.size]
        largest = (forces * layout.freedom_scale[:, None]).max(axis=0)
        structure.freedom.require_unloaded_spins(states.unbalanced, largest)


def static_states(solver: Solver, loading: FrameLoading) -> States:
    structure, layout, settlements = solver.structure, loading.layout, loading.sets.settlements
    loads, settled = Loads(structure, loading), np.zeros((structure.size, len(loading)))
    settled[: layout.size] = np.outer(layout.ties.settled, settlements)
    demand = loads.assembled - (structure.rest - structure.geometric_stiffness) @ settled
    stretches = -(structure.whole_B @ settled)
    stretches[len(stretches) - len(layout.springs.bases) :] += np.outer(layout.springs.bases, settlements)
    z, s = solver.solve(structure.constraint_matrix.T @ demand, stretches)
    states = States(structure, structure.constraint_matrix @ z + settled, s, loads=loads)
    _require_unloaded_spins(states)
    return states


def _static(frame: Frame, count: int, settings: Fem, *, linear: bool) -> tuple[FrameStaticResult, FrameLoading]:
    layout = layout_of(frame)
    freedom, strands = kinematics_of(layout).at_rest, Strands(layout, linear=linear)
    loading = FrameLoading(strands, LoadSets.static(frame.loads))
    structure = FrameStructure(Mesh(strands, count, settings, loading), freedom)
    states = static_states(Solver(structure, stable_rest(structure)), loading)
    return FrameStaticResult(states, freedom.is_definite, count), loading


def is_exact_in_statics(frame: Frame, settings: Fem) -> bool:
    """The standard element solves a uniform member that has no bed and no axial force."""
    extras = any(
        properties.has(key)
        for properties in frame.section_properties
        for key in ("winkler", "pasternak", "compression")
    )
    return not (extras or frame.varies or settings.element.startswith("linear"))


def static(frame: Frame, elements: int | None, settings: Fem) -> FrameStaticResult:
    if elements is None and is_exact_in_statics(frame, settings):
        elements = 1
    return on_settled_mesh(
        frame, elements, lambda count: _static(frame, count, settings, linear=False)[0], change_in_response
    )


def _structure(frame: Frame, count: int, settings: Fem, freedom: Freedom, *, preload: bool) -> FrameStructure:
    strands = Strands(layout_of(frame))
    if preload and frame.is_loaded:
        result, loading = _static(frame, 1 if is_exact_in_statics(frame, settings) else count, settings, linear=True)
        assert isinstance(result.states, States)
        strands = Strands(strands.layout, RecoveredPreload(result.states, loading, result.peaks[0, Dimension.FORCE]))
    return FrameStructure(Mesh(strands, count, settings), freedom)


def _too_coarse(found: int, wanted: int, count: int) -> InputError:
    return InputError(f"{count} in each member give only {found} modes, not {wanted}; use more", "fem.elements")


def lowest_modes(structure: FrameStructure, count: int) -> tuple[Floats, Floats]:
    mass, rigid, base = structure.free(structure.mass), structure.freedom.rigid, 0.0
    if rigid:  # a shift keeps zero frequencies from drowning the rest
        base = -10 / (structure.mesh.strands.rough_mass * structure.mesh.strands.rough_flexibilities.max())
    omega2, vectors = eigen.lowest(FramePencil(structure, stable_rest(structure), mass, base), count)
    if rigid and structure.mesh.strands.is_compressed and omega2[0] < 1e-6 * base:
        raise past_buckling(None, structure.mesh.strands)
    omega2[:rigid] = 0
    return np.maximum(omega2, 0), vectors


def free_states(structure: FrameStructure, vectors: Floats, omega2: Floats | None, factor: Any = 1.0) -> States:
    """Modes of vibration; or of buckling, with no `omega2`."""
    z, s = structure.constraint_matrix @ vectors, structure.B @ vectors / structure.flexibility[:, None]
    return States(structure, z, s, None if omega2 is None else omega2 * z, factor)


def _participation(structure: FrameStructure, states: States) -> Floats:
    """φᵀMr, with r a unit motion of the whole frame, its supports too."""
    layout, elements = structure.layout, structure.mesh.elements
    cuts = elements.only(elements.start > 0)
    factors = []
    for axis in np.eye(3):
        along_strand = np.pad(layout.axes @ axis, ((0, 0), (0, 1)))[cuts.member, cuts.kind]
        inner = np.column_stack([along_strand, 0 * along_strand])[
            np.column_stack([np.ones(len(cuts), bool), cuts.bends])
        ]
        moved = np.zeros(structure.size)
        moved[: layout.size + len(inner)] = np.append(layout.translation(axis), inner)
        factors.append(structure.mass @ moved @ states.z)
    return np.array(factors).T


def modal(frame: Frame, modes: int, elements: int | None, settings: Fem, *, preload: bool) -> FrameModalResult:
    frame.require_mass()
    kinematics = kinematics_of(layout_of(frame))
    if modes > kinematics.mode_count:
        raise too_few_modes(int(kinematics.mode_count), modes)

    def solve(count: int) -> FrameModalResult:
        structure = _structure(frame, count, settings, kinematics.vibrating, preload=preload)
        omega2, vectors = lowest_modes(structure, modes)
        if len(omega2) < modes:
            raise _too_coarse(len(omega2), modes, count)
        states = free_states(structure, vectors, omega2)
        participation = partial(_participation, structure, states)
        return FrameModalResult(states, structure.freedom.is_definite, np.sqrt(omega2), participation, count)

    return on_settled_mesh(frame, elements, solve, lambda old, new: change_in_values(old.omega, new.omega))


def buckling(frame: Frame, modes: int, elements: int | None, settings: Fem) -> FrameBucklingResult:
    def solve(count: int) -> FrameBucklingResult:
        structure = _structure(frame, count, settings, kinematics_of(layout_of(frame)).at_rest, preload=True)
        if not structure.mesh.strands.is_compressed:
            raise no_compression()
        rest, geometric_stiffness = structure.free(structure.rest), structure.free(structure.geometric_stiffness)
        factors, vectors = eigen.lowest(FramePencil(structure, rest, geometric_stiffness, is_definite=False), modes)
        if len(factors) < modes and not (structure.mesh.strands.sampled.compression > 0).any():
            raise too_few_buckling_modes(len(factors), modes)
        if len(factors) < modes:
            raise _too_coarse(len(factors), modes, count)
        states = free_states(structure, vectors, None, factors)
        return FrameBucklingResult(states, structure.freedom.is_definite, factors, count)

    return on_settled_mesh(frame, elements, solve, lambda old, new: change_in_values(old.load_factor, new.load_factor))


def harmonic(frame: Frame, settings: Harmonic, elements: int | None, fem: Fem) -> FrameHarmonicResult:
    """For settings that are tuned."""
    frame.require_mass()
    layout, omega = layout_of(frame), settings.omega
    kinematics, strands = kinematics_of(layout), Strands(layout)
    if not omega.all():
        kinematics.require_supported()
    loading = FrameLoading(strands, harmonic_loads(frame, settings))

    def solve(count: int) -> FrameHarmonicResult:
        structure = FrameStructure(Mesh(strands, count, fem, loading), kinematics.vibrating)
        limits.require_memory(6.0 * structure.size * len(omega), f"{len(omega):,} frequencies", "harmonic.frequency")
        respond = _by_modes if settings.damping_ratio else _directly
        states = respond(structure, Loads(structure, loading), settings)
        _require_unloaded_spins(states)
        return FrameHarmonicResult(states, structure.freedom.is_definite, np.array(settings.frequency), count)

    return on_settled_mesh(frame, elements, solve, change_in_response)


def _directly(structure: FrameStructure, loads: Loads, settings: Harmonic) -> States:
    rest, mass, omega = stable_rest(structure), structure.free(structure.mass), settings.omega
    stiffening = 1 + 1j * (omega * settings.rayleigh[1] + (settings.loss_factor or 0))
    omega2, demand = (
        (omega**2 - 1j * omega * settings.rayleigh[0]) / stiffening,
        structure.constraint_matrix.T @ loads.assembled,
    )
    free, s = zip(*(Solver(structure, Matrix(rest - each * mass)).solve(demand) for each in omega2), strict=True)
    z = structure.constraint_matrix @ np.hstack(free)
    return States(structure, z, np.hstack(s), omega2 * z, 1.0, loads, stiffening)


def _by_modes(structure: FrameStructure, loads: Loads, settings: Harmonic) -> States:
    """A ratio of damping has no sparse matrix, so the mesh's modes correct one real solution instead."""
    unknowns, highest = structure.constraint_matrix.shape[1], settings.omega.max()
    count = unknowns if unknowns <= _ALL_MODES_UP_TO else _LEAST_MODES
    omega2, shapes = lowest_modes(structure, count)
    while len(omega2) == count < min(unknowns, limits.MODES) and omega2[-1] < (30 * highest) ** 2:
        count = min(3 * count, limits.MODES)
        omega2, shapes = lowest_modes(structure, count)
    shift, demand = highest**2 if structure.freedom.rigid else 0.0, structure.constraint_matrix.T @ loads.assembled
    rest = Matrix(stable_rest(structure) + shift * structure.free(structure.mass))
    remainder, forces = Solver(structure, rest).solve(demand)
    omega, natural2 = settings.omega, omega2[:, None]
    receptance = 1 / (natural2 - omega**2 + 2j * (settings.damping_ratio or 0) * np.sqrt(natural2) * omega)
    q = shapes.T @ demand * (receptance - 1 / (natural2 + shift))
    z, y = remainder + shapes @ q, shapes @ (natural2 * q) - shift * remainder
    s = forces + structure.B @ (shapes @ q) / structure.flexibility[:, None]
    return States(structure, structure.constraint_matrix @ z, s, structure.constraint_matrix @ y, 1.0, loads)


def unloaded_structure(frame: Frame, elements: int, settings: Fem) -> FrameStructure:
    layout = layout_of(frame)
    mesh = Mesh(Strands(layout), read_elements(frame, elements), settings)
    kinematics = kinematics_of(layout)
    freedom = kinematics.vibrating if frame.has_mass else kinematics.at_rest
    return FrameStructure(mesh, freedom)
