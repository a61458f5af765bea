"""A beam as a plane frame, meshed as a user of a frame program would: with a node under every load and station.

It lies along X with Y up, so deflection, rotation and loads change sign on the way in and out.
Each element is a member, with its midpoint's properties, and the nodes are numbered from 1.
"""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

from ....model import Beam, Frame
from ....model.arrays import Floats
from ....model.beams.layout import Layout, merge_points, nearest
from ....model.beams.loads import curved_loads, is_curved, load_points, loads_on
from ....model.errors import collected, taken_as_si
from ....model.frames.freedoms import RZ, UY
from ....model.reading.varying import value_at
from ....model.settings.forced import driven
from .job import Answer, Declined, Job

Keys = dict[str, Any]
Stretching = Literal["steel", "rotary inertia", "section"]
"""A beam has no EA, so it gets that of a steel one; or that which gives its rotary inertia; or its section's."""

# An element this much shorter than a span is 1e10 times stiffer, and costs an assembled stiffness its digits.
_SLIVER = 5e-4
# A node of the mesh gives way to a needed one within this share of an element.
_CROWDED = 0.2
STEEL_MODULUS, _STEEL_DENSITY = 2e11, 7850.0
# Of L²: a radius of gyration this small, squared, leaves no rotary inertia to speak of.
_NO_GYRATION = 1e-12
_OF_A_SOLID = ("E", "G", "poisson", "section")


class BeamAsFrame:
    """If it `slides`, only its first node is held along it, and its compression comes from loads.

    Otherwise every node is, which leaves it no modes that stretch, and its compression comes from moving them.
    """

    def __init__(self, job: Job, stretching: Stretching, *, slides: bool) -> None:
        self.job, self.stretching, self.slides, beam = job, stretching, slides, job.beam
        if job.analysis == "transient" and job.case.transient:
            beam = driven(beam, job.case.transient)
        elif job.analysis != "static":
            beam = beam.replace(loads=(), supports=[support.replace(settlement=0) for support in beam.supports])
        self.beam, self.layout = beam, _on_nodes(beam, job.nodes, [*job.stations, *load_points(beam)])
        self.is_stressed = bool(self.layout.compression.any())
        members = [self._member(n) for n in range(len(self.layout.lengths))]
        with collected(), taken_as_si():
            self.frame = Frame(
                nodes={str(joint + 1): [x, 0.0] for joint, x in enumerate(self.layout.x.tolist())},
                members=members,
                supports=list(self._supports(members)),
                masses=list(self._masses()),
                loads=list(self._loads()),
                theory="euler-bernoulli" if stretching == "section" else beam.theory,  # a solid has no theory to choose
            )

    def _member(self, n: int) -> Keys:
        layout = self.layout
        segment = self.beam.segments[layout.profile.owners(layout.x[n : n + 1] + layout.lengths[n] / 2)[0]]
        keys: Keys = {"nodes": [n + 1, n + 2], "EI": layout.EI[n], "mass_per_length": layout.mass[n]}
        keys |= {name: getattr(layout, name)[n] for name in ("rotary_inertia", "winkler", "pasternak")}
        if layout.shear_flexibility[n] and self.stretching != "section":
            keys["kGA"] = 1 / layout.shear_flexibility[n]
        if layout.hinged[n]:
            keys["release"] = {"start": {"rz": layout.hinge_stiffness[n]}}
        if self.stretching == "section" and segment.section and segment.E and not segment.replace(compression=0).varies:
            return keys | {name: value for name in _OF_A_SOLID if (value := getattr(segment, name)) is not None}
        if self.stretching == "rotary inertia":
            has_inertia = layout.rotary_inertia[n] and layout.mass[n]
            gyration2 = layout.rotary_inertia[n] / layout.mass[n] if has_inertia else _NO_GYRATION * layout.length**2
            return keys | {"EA": layout.EI[n] / gyration2}
        E = value_at(segment.E or STEEL_MODULUS, 0.5)
        return keys | {"E": E, "EA": E * max(layout.mass[n] / _STEEL_DENSITY, (layout.EI[n] / E) ** 0.5)}

    def _supports(self, members: list[Keys]) -> Iterator[Keys]:
        layout, shortening = self.layout, np.zeros(len(self.layout.x))
        if not self.slides:
            shortening[1:] = np.cumsum(layout.compression * layout.lengths / [keys["EA"] for keys in members])
        for joint in range(len(layout.x)):
            rigid = {
                "ux": not (self.slides and joint),
                "uy": layout.fixes_deflection[joint],
                "rz": layout.fixes_rotation[joint],
            }
            keys = {
                "fix": [name for name, is_rigid in rigid.items() if is_rigid],
                "springs": _not_zero(uy=layout.translational[joint], rz=layout.rotational[joint]),
                "settlement": _not_zero(ux=-shortening[joint], uy=-layout.settlement[joint]),
            }
            if any(keys.values()):
                yield {"node": joint + 1, **keys}

    def _masses(self) -> Iterator[Keys]:
        layout = self.layout
        for joint in np.flatnonzero(layout.point_mass + layout.point_inertia):
            yield {"node": joint + 1, "value": layout.point_mass[joint], "rotary_inertia": layout.point_inertia[joint]}

    def _loads(self) -> Iterator[Keys]:
        forces, couples, intensity = loads_on(self.beam, self.layout.x)
        along = np.diff(self.layout.compression * self.slides, prepend=0, append=0)
        along[0] = 0  # the support takes it
        for joint in np.flatnonzero(np.hypot(along, forces)):
            yield {"type": "force", "node": joint + 1, "value": [along[joint], -forces[joint]]}
        for joint in np.flatnonzero(couples):
            yield {"type": "moment", "node": joint + 1, "value": -couples[joint]}
        for n, (first, last) in enumerate((intensity + self._straightened_loads()).tolist()):
            if first or last:
                yield {
                    "type": "distributed",
                    "member": f"{n + 1}-{n + 2}",
                    "value": [0, -first],
                    "end_value": [0, -last],
                }

    def _straightened_loads(self) -> Floats | float:
        """On each element, both ends of the straight line nearest to the loads that are curved."""
        if not any(map(is_curved, self.beam.loads)):
            return 0.0
        (xi, weights), half = np.polynomial.legendre.leggauss(6), self.layout.lengths / 2
        middles = self.layout.x[:-1] + half
        intensity, curvature = curved_loads(self.beam, middles, middles[:, None] + half[:, None] * xi)
        if curvature.any():
            raise Declined("temperature and curvature loads are not carried over")
        mean, rise = intensity @ weights / 2, intensity @ (1.5 * weights * xi)
        return np.asarray(mean[:, None] + np.outer(np.where(np.abs(rise) > 1e-13 * np.abs(mean), rise, 0), [-1, 1]))

    @property
    def station_nodes(self) -> list[int]:
        return [int(joint) + 1 for joint in nearest(self.layout.x, self.job.stations)]

    def static_answer(self, end_motions: Floats, reactions: Floats | None, end_forces: Floats | None) -> Answer:
        """From the frame's, of which the first and the last are [element, end, freedom]."""
        joints = np.array(self.station_nodes, int)[:, None] - 1
        elements = np.clip(joints + np.array([-1, 0]), 0, len(end_motions) - 1)  # at an end of the beam, just inside
        either_side = elements, (elements != joints).astype(int)
        fields: Keys = {"deflection": -end_motions[*either_side, UY], "rotation": -end_motions[*either_side, RZ]}
        if end_forces is not None:
            fields["moment"] = end_forces[*either_side, RZ]
            if not self.is_stressed:  # a program's shear is across the unbent axis
                fields["shear"] = -end_forces[*either_side, UY]
        if reactions is not None:
            fields["reactions"] = (reactions[:, UY] * self.layout.holds_deflection)[self.layout.supported]
        # A node may have only one rotation, which at a hinge is that of its left side.
        if np.isnan(fields["rotation"][:, 1]).any():
            fields["rotation"] = None if np.isnan(fields["rotation"][:, 0]).any() else fields["rotation"][:, 0]
        return Answer(**fields)


def _on_nodes(beam: Beam, nodes: Floats, wanted: Iterable[float]) -> Layout:
    """The layout in which every node is a joint and every element an interval."""
    layout = Layout.of(beam, wanted)
    needed, span = layout.x, np.diff([0, *layout.x[layout.fixes_deflection], layout.length]).max()
    closest = int(np.argmin(layout.lengths))
    if layout.lengths[closest] < _SLIVER * span:
        raise Declined(
            f"it would need two nodes only {layout.lengths[closest]:.2g} m apart, at x = {needed[closest]:g} m"
        )
    room = np.minimum(np.diff(nodes, prepend=-np.inf), np.diff(nodes, append=np.inf))
    is_clear = np.abs(needed[nearest(needed, nodes)] - nodes) > _CROWDED * room
    return Layout.of(beam, merge_points(needed, nodes[is_clear])).stepped()


def _not_zero(**values: float) -> dict[str, float]:
    return {name: value for name, value in values.items() if value}
