"""PyNite as a solver on trial. Its mass comes from its own weight, which it treats consistently.

A bar is a member that is released at both ends, and too stiff to bend in its own modes.
"""

import json
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from math import tau
from pathlib import Path
from typing import Any

import numpy as np

from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, MOTIONS
from ..driving.job import Answer, Job, decline_if
from ..driving.meshed import Element, Meshed
from ..driving.process import finished_run

Call = tuple[object, ...]
_MOTIONS, _FORCES = ("DX", "DY", "DZ", "RX", "RY", "RZ"), ("FX", "FY", "FZ", "MX", "MY", "MZ")
# A J of this share of I switches torsional inertia off.
_NO_J = 1e-9


class PyNite:
    name, has_uniform_elements = "PyNite", True

    def __init__(self) -> None:
        try:
            self.version = metadata.version("PyNiteFEA")
        except metadata.PackageNotFoundError:
            raise ImportError("PyNite is not installed; install beamcheck with its [pynite] extra") from None

    def solve(self, job: Job) -> Answer:
        decline_if({f"PyNite has no {job.analysis} analysis": job.analysis not in ("static", "modal")})
        meshed = Meshed(job, twins=False)
        _decline_what_it_lacks(meshed)
        found = _run(_calls(meshed))
        if job.analysis == "modal":
            return Answer(omega=tau * np.sort(found["frequencies"]))
        decline_if({"it joins a member to every node that lies on it": any(len(parts) > 1 for parts in found["ends"])})
        carried = np.reshape(found["ends"], (-1, 2, FREEDOMS)) * [[-1], [1]]
        return meshed.static_answer(np.array(found["motions"]), np.array(found["reactions"]), carried)


def _decline_what_it_lacks(meshed: Meshed) -> None:
    frame, job, is_modal = meshed.frame, meshed.job, meshed.job.analysis == "modal"
    decline_if(
        {
            "the adapter applies no axial force": meshed.is_preloaded,
            "its members have no shear deformation": frame.has_shear,
            "it has no links": frame.links or frame.equations,
            "its springs' bases cannot settle": any(spring.settlement for spring in meshed.springs),
            "it has no rotary inertia, and no mass that acts one way": is_modal
            and (
                any(element.properties.has_rotary_inertia and element.products.rotary_z for element in meshed.elements)
                or any(np.ptp(six[ALONG_AXES]) or six[ABOUT_AXES].any() for six in meshed.masses.values())
            ),
            "the adapter gives it only consistent mass": is_modal and job.case.fem.mass == "lumped",
            "it condenses a released member's mass, which does not give a bar's": is_modal
            and any(element.properties.is_bar and element.mass for element in meshed.elements),
            "this mesh has too few unknowns for its solvers": not meshed.unknowns
            or (is_modal and (meshed.unknowns <= job.modes or meshed.translations_with_mass < job.modes)),
        }
    )
    meshed.decline_loose()
    meshed.decline_members_that_do_not_stretch()


def _run(calls: Iterable[Call]) -> Any:
    """In a process of its own."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("runner.py"))]
    listed = json.dumps(list(calls), default=lambda number: number.item())
    with finished_run("PyNite", command, {"calls.json": listed}) as (folder, _):
        return json.loads((folder / "results.json").read_text())


def _calls(meshed: Meshed) -> Iterator[Call]:
    held = meshed.held
    for node, point in enumerate(meshed.points, start=1):
        yield "add_node", f"N{node}", *point.tolist()
        yield "def_support", f"N{node}", *((node, n) in held for n in range(FREEDOMS))
    yield from (("def_node_disp", f"N{node}", _MOTIONS[n], value) for (node, n), value in held.items() if value)
    yield from (("def_support_spring", f"N{node}", _MOTIONS[n], stiffness) for node, n, stiffness, _ in meshed.springs)
    yield from (("add_node_load", f"N{node}", "FY", -masses[0]) for node, masses in meshed.masses.items())
    for node, load in meshed.forces.items():
        yield from (("add_node_load", f"N{node}", _FORCES[n], load[n]) for n in np.flatnonzero(load))
    for number, element in enumerate(meshed.elements):
        yield from _member(f"M{number}", element)
    yield "add_load_combo", "Combo 1", {"Case 1": 1.0}
    if meshed.job.analysis == "modal":
        yield from (("add_member_self_weight", "FY", -1.0), ("analyze_modal", meshed.job.modes))
    else:
        yield ("analyze_linear",)


def _member(name: str, element: Element) -> Iterator[Call]:
    """With an area of 1, its torsional inertia is mass × J, so J is chosen to give the member's."""
    products, E, releases = element.products, element.products.EA, element.releases
    if element.properties.is_bar:
        rigidity = E * element.length**2
        products = products._replace(EIz=rigidity, EIy=rigidity, GJ=rigidity, polar=0)
        releases = ("rx", "ry", "rz"), ("ry", "rz")
    J = products.polar / element.mass if element.mass and products.polar else _NO_J * products.EIz / E
    yield "add_material", name, E, products.GJ / J, 0.3, element.mass
    yield "add_section", name, 1.0, products.EIy / E, products.EIz / E, J
    yield "add_member", name, *(f"N{node}" for node in element.nodes), name, name, _rotation(element)
    yield "def_releases", name, *(motion in end for end in releases for motion in MOTIONS)
    for axis in np.flatnonzero(element.loads.any(axis=0)):
        yield "add_member_dist_load", name, f"F{'xyz'[axis]}", *element.loads[:, axis].tolist()


def _rotation(element: Element) -> float:
    """In degrees, from PyNite's own y: upwards along Y, or across the member along X if that stands upright."""
    x, y, _ = element.axes
    usual = np.eye(3)[1] - x[1] * x if np.hypot(x[0], x[2]) > 1e-9 else -x[1] * np.eye(3)[0]
    return float(np.degrees(np.arctan2(np.cross(usual, y) @ x, usual @ y)))
