"""A frame in PyNite. A bar is a member that is released at both ends, and too stiff to bend in its own modes."""

from collections.abc import Iterator
from math import tau

import numpy as np

from ....model import Frame
from ....model.frames.freedoms import MOTIONS
from ..driving.job import Answer, Job
from ..driving.meshed import decline_if
from ..driving.meshed_frame import Element, MeshedFrame
from .running import run_calls

_MOTIONS, _FORCES = ("DX", "DY", "DZ", "RX", "RY", "RZ"), ("FX", "FY", "FZ", "MX", "MY", "MZ")


def solve_frame(job: Job, frame: Frame) -> Answer:
    meshed, is_modal = MeshedFrame(job, frame), job.analysis == "modal"
    decline_if(
        {
            "PyNite has no buckling analysis, and no preload of its modes": meshed.is_loaded
            and job.analysis != "static",
            "its members have no shear deformation": frame.has_shear,
            "it has no links": frame.links or frame.equations,
            "it has no rotary inertia, and no mass that acts one way": is_modal
            and (
                any(properties.has_rotary_inertia for properties in frame.section_properties)
                or any(np.ptp(own[:3]) or own[3:].any() for own in meshed.masses().values())
            ),
            "the adapter gives it only consistent mass": is_modal and job.case.fem.mass == "lumped",
            "it condenses a released member's mass, which does not give a bar's": is_modal
            and any(own.properties.is_bar and own.mass for own in meshed.elements),
            "this mesh has too few unknowns for its solvers": 6 * len(meshed.points) - len(meshed.held())
            <= (job.modes if is_modal else 0),
        }
    )
    meshed.decline_members_that_do_not_stretch()
    found = run_calls(_calls(meshed))
    if is_modal:
        return Answer(omega=tau * np.sort(found["frequencies"]))
    carried = [[-np.array(parts[0][:6]), parts[-1][6:]] for parts in found["ends"]]
    decline_if({"it joins a member to every node that lies on it": any(len(parts) > 1 for parts in found["ends"])})
    return meshed.static_answer(np.array(found["motions"]), np.array(found["reactions"]), np.array(carried))


def _calls(meshed: MeshedFrame) -> Iterator[tuple[object, ...]]:
    held = meshed.held()
    for node, point in enumerate(meshed.points, start=1):
        yield "add_node", f"N{node}", *point.tolist()
        yield "def_support", f"N{node}", *((node, n) in held for n in range(6))
    yield from (("def_node_disp", f"N{node}", _MOTIONS[n], value) for (node, n), value in held.items() if value)
    yield from (("def_support_spring", f"N{node}", _MOTIONS[n], stiffness) for node, n, stiffness in meshed.springs())
    yield from (("add_node_load", f"N{node}", "FY", -masses[0]) for node, masses in meshed.masses().items())
    for node, load in meshed.forces.items():
        yield from (("add_node_load", f"N{node}", _FORCES[n], load[n]) for n in np.flatnonzero(load))
    for number, element in enumerate(meshed.elements):
        yield from _member(f"M{number}", element)
    yield "add_load_combo", "Combo 1", {"Case 1": 1.0}
    if meshed.job.analysis == "modal":
        yield from (("add_member_self_weight", "FY", -1.0), ("analyze_modal", meshed.job.modes))
    else:
        yield ("analyze_linear",)


def _member(name: str, element: Element) -> Iterator[tuple[object, ...]]:
    """With an area of 1, its torsional inertia is mass × J, so J is chosen to give the member's."""
    own, E, releases = element.own, element.own.EA, element.releases
    if element.properties.is_bar:
        rigidity = E * element.length**2
        own, releases = (
            own._replace(EIz=rigidity, EIy=rigidity, GJ=rigidity, polar=0),
            (("rx", "ry", "rz"), ("ry", "rz")),
        )
    J = own.polar / element.mass if element.mass and own.polar else 1e-9 * own.EIz / E
    yield "add_material", name, E, own.GJ / J, 0.3, element.mass
    yield "add_section", name, 1.0, own.EIy / E, own.EIz / E, J
    yield "add_member", name, *(f"N{node}" for node in element.nodes), name, name, _rotation(element)
    yield "def_releases", name, *(motion in end for end in releases for motion in MOTIONS)
    for axis in np.flatnonzero(element.loads.any(axis=0)):
        yield "add_member_dist_load", name, f"F{'xyz'[axis]}", *element.loads[:, axis].tolist()


def _rotation(element: Element) -> float:
    """In degrees, from PyNite's own y: upwards along Y, or across the member along X if that stands upright."""
    x, y, _ = element.axes
    usual = np.eye(3)[1] - x[1] * x if np.hypot(x[0], x[2]) > 1e-9 else -x[1] * np.eye(3)[0]
    return float(np.degrees(np.arctan2(np.cross(usual, y) @ x, usual @ y)))
