"""A beam or a frame as CalculiX input, in SI: B32R beams, which it expands into solids, and T3D2 trusses."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, RX, RZ, UX, UY, UZ
from ..driving.beam_as_frame import STEEL_MODULUS
from ..driving.job import Job, decline_if
from ..driving.meshed import Element, Meshed
from ..driving.process import plain_title
from .solids import Solid, real_solid

_CONSTANTS_TO_A_LINE = 8


def line(*items: object) -> str:
    """It reads only twenty characters of a number."""
    return ", ".join(f"{item + 0.0:.12E}" if isinstance(item, float) else str(item) for item in items)


def decline_other_analyses(job: Job) -> None:
    is_written = job.analysis in ("static", "modal", "buckling")
    decline_if({f"a CalculiX deck is written for static, modal or buckling, not {job.analysis}": not is_written})


def write_deck(job: Job, *, line_loads: bool) -> str:
    """With the members' own sections."""
    decline_other_analyses(job)
    meshed = Meshed(job, twins=True, stretching="section", slides=True)
    is_round = any(
        properties.keys.get("section") and properties.keys["section"].shape == "circle"
        for properties in meshed.frame.section_properties
    )
    decline_if(
        {
            "CalculiX's line loads are pressures, and are written as nodal forces": line_loads,
            "holding a circular section against twist clamps it in CalculiX": meshed.as_frame
            and is_round
            and not meshed.as_frame.layout.fixes_rotation.any(),
        }
    )
    return Writer(meshed, real_solid).deck()


class Writer:
    """`scale` multiplies the loads. Each beam element has a middle node.

    Those come after all the others, unless the structure is one unbroken beam, whose nodes are numbered along it.
    """

    def __init__(self, meshed: Meshed, solid_of: Callable[[Meshed, Element], Solid], scale: float = 1.0) -> None:
        self.meshed, self.job, self.solid_of, self.scale = meshed, meshed.job, solid_of, scale
        beams = [n for n, element in enumerate(meshed.elements) if not element.properties.is_bar]
        self.middles = dict(zip(beams, count(len(meshed.points) + 1)))
        self._is_numbered_along = bool(meshed.as_frame and not meshed.twin_of)
        self._numbers = count(len(meshed.points) + len(meshed.elements) + 1)
        self._decline_what_it_lacks()

    def _decline_what_it_lacks(self) -> None:
        meshed, frame, analysis = self.meshed, self.meshed.frame, self.job.analysis
        decline_if(
            {
                "a frame's releases, links and equations are not written for CalculiX": frame.links
                or frame.equations
                or any(any(meshed.elements[n].releases) for n in self.middles),
                "CalculiX's solids of a real section take no hinge": meshed.twin_of and self.solid_of is real_solid,
                "a rotational spring has no effect on CalculiX's beams": any(
                    spring.freedom >= RX for spring in meshed.springs
                )
                or any(tie.springs for tie in meshed.ties),
                "the settlement of a spring's base is not written for CalculiX": any(
                    spring.settlement for spring in meshed.springs
                ),
                "a spring makes CalculiX's buckling factors too high": analysis == "buckling"
                and meshed.as_frame
                and meshed.springs,
                "CalculiX has no point rotary_inertia, and no mass that acts one way": any(
                    np.ptp(six[ALONG_AXES]) or six[ABOUT_AXES].any() for six in meshed.masses.values()
                ),
                "CalculiX's beams need mass throughout": analysis == "modal"
                and not all(each.mass for each in meshed.elements),
                "CalculiX's trusses are solids, which bend in modes of their own": analysis != "static"
                and len(self.middles) < len(meshed.elements),
                "statics under compression or tension is not written for CalculiX": analysis == "static"
                and meshed.is_preloaded,
            }
        )

    def number(self, node: int) -> int:
        """In the deck."""
        ends = len(self.meshed.points)
        if not self._is_numbered_along or node > ends + len(self.middles):
            return node
        return 2 * node - 1 if node <= ends else 2 * (node - ends)

    def deck(self) -> str:
        head = ("** Written by beamcheck. Units: m, N, s.", "*HEADING", plain_title(self.job.case.name, 70))
        parts = (self._nodes(), self._elements(), self._attachments(), self._supports(), self._steps())
        return "\n".join([*head, *(text for part in parts for text in part), ""])

    @property
    def points(self) -> dict[int, list[float]]:
        points = dict(enumerate(self.meshed.points, start=1))
        for n, middle in self.middles.items():
            first, last = self.meshed.elements[n].nodes
            points[middle] = (points[first] + points[last]) / 2
        return dict(sorted((self.number(node), point.tolist()) for node, point in points.items()))

    def _nodes(self) -> Iterator[str]:
        yield "*NODE, NSET=NALL"
        yield from (line(node, *point) for node, point in self.points.items())

    def _elements(self) -> Iterator[str]:
        """Those that are alike make one set."""
        sets: dict[tuple[str, ...], list[str]] = {}
        for n, element in enumerate(self.meshed.elements):
            nodes = (element.nodes[0], self.middles[n], element.nodes[1]) if n in self.middles else element.nodes
            sets.setdefault(self._description(element), []).append(line(n + 1, *map(self.number, nodes)))
        for number, ((heading, *description), elements) in enumerate(sets.items(), start=1):
            yield from (text.replace("{}", f"SET{number}") for text in (heading, *elements, *description))

    def _description(self, element: Element) -> tuple[str, ...]:
        """The lines above its nodes, and then those below; the set's name is left as {}."""
        if element.properties.is_bar:
            area = float(element.products.EA / STEEL_MODULUS)
            material = _material([STEEL_MODULUS, 0.0], element.mass / area)
            return "*ELEMENT, TYPE=T3D2, ELSET={}", *material, "*SOLID SECTION, ELSET={}, MATERIAL={}", line(area)
        shape, sizes, area, constants = self.solid_of(self.meshed, element)
        section = (
            f"*BEAM SECTION, ELSET={{}}, MATERIAL={{}}, SECTION={shape}",
            line(*sizes),
            line(*(-element.axes[2]).tolist()),
        )
        return "*ELEMENT, TYPE=B32R, ELSET={}", *_material(constants, element.mass / area), *section

    def _attachments(self) -> Iterator[str]:
        meshed = self.meshed
        for tie in meshed.ties:
            for freedom in tie.equal:
                yield from _equal(tie.follower, tie.leader, freedom)
        for node, freedom, stiffness, _ in meshed.springs:
            name = f"SPRING{(number := next(self._numbers))}"
            yield from (f"*ELEMENT, TYPE=SPRING1, ELSET={name}", line(number, self.number(node)))
            yield from (f"*SPRING, ELSET={name}", line(freedom + 1), line(stiffness))
        for node, six in meshed.masses.items():
            moving = [freedom for freedom in (UX, UY, UZ) if (node, freedom) not in meshed.held]
            if not moving:
                continue
            rider = next(self._numbers)  # on a beam's own node, a mass stops the run
            yield from ("*NODE", line(rider, *meshed.points[node - 1].tolist()))
            for freedom in (UX, UY, UZ):
                yield from (
                    _equal(rider, self.number(node), freedom)
                    if freedom in moving
                    else ("*BOUNDARY", _held(rider, freedom))
                )
            yield from (f"*ELEMENT, TYPE=MASS, ELSET=MASS{rider}", line(rider, rider))
            yield from (f"*MASS, ELSET=MASS{rider}", line(float(six[UX])))

    def _supports(self) -> Iterator[str]:
        """A held rotation makes a section rigid, so a plane frame is held in its plane by its translations alone."""
        meshed, frame, beam = self.meshed, self.meshed.frame, self.meshed.as_frame
        on_beams = {node for n in self.middles for node in meshed.elements[n].nodes}
        clamped = {node for node, freedom in meshed.held if freedom == RZ} if not beam else set()
        clamped &= {meshed.number(support.node) for support in frame.supports}
        everywhere = [] if frame.in_space else [UZ] if not beam or beam.slides else [UZ, UX]
        yield "*BOUNDARY"
        yield from (_held("NALL", freedom) for freedom in everywhere)
        for node, freedom in meshed.held:
            is_needed = freedom in frame.components or (freedom >= RX and node in clamped)
            if is_needed and freedom not in everywhere and (freedom < RX or node in on_beams):
                yield _held(self.number(node), freedom)
        if beam:  # one node of each part keeps it from spinning
            first = int(beam.layout.fixes_rotation.argmax()) + 1 if not meshed.twin_of else 1
            yield from (_held(self.number(node), RX) for node in (first, *meshed.twin_of))

    def _loads(self) -> Iterator[str]:
        """A quadratic element takes a sixth of a line load at each end, and two thirds in its middle."""
        meshed, forces = self.meshed, dict(self.meshed.forces)
        for n, element in enumerate(meshed.elements):
            first, last = element.loads @ element.axes * element.length
            shares = zip(element.nodes, (first / 3 + last / 6, first / 6 + last / 3), strict=True)
            if n in self.middles:
                shares = zip((*element.nodes, self.middles[n]), (first / 6, last / 6, (first + last) / 3), strict=True)
            for node, force in shares:
                forces[node] = forces.get(node, np.zeros(FREEDOMS)) + np.pad(force, (0, 3))
        loads = [
            line(self.number(node), n + 1, float(self.scale * load[n]))
            for node, load in forces.items()
            for n in np.flatnonzero(load)
        ]
        yield from ("*CLOAD", *loads) if loads else ()
        for (node, freedom), value in meshed.held.items():
            if value:
                yield from ("*BOUNDARY", line(self.number(node), freedom + 1, freedom + 1, self.scale * value))

    def _steps(self) -> Iterator[str]:
        meshed, modes = self.meshed, self.job.modes
        output = ("*NODE PRINT, NSET=NALL", "U", "*NODE FILE", "U", "*END STEP")
        if self.job.analysis == "buckling":
            yield from (
                "*STEP",
                "*BUCKLE",
                f"{2 * modes + 4 if meshed.as_frame else modes + 2}, 1.E-8",
                *self._loads(),
                *output,
            )
            return
        if meshed.is_loaded:
            yield from (
                "*STEP",
                "*STATIC",
                *self._loads(),
                *(output if self.job.analysis == "static" else ["*END STEP"]),
            )
        if self.job.analysis == "modal":
            if meshed.as_frame:
                yield "** More modes than were asked for, since some will stretch or twist the beam."
            yield "*STEP, PERTURBATION" if meshed.is_preloaded else "*STEP"
            yield from ("*FREQUENCY", f"{3 * modes + 6 if meshed.as_frame else modes}, 1.E-8", *output)


def _held(node: int | str, freedom: int) -> str:
    return line(node, freedom + 1, freedom + 1)


def _equal(follower: int, leader: int, freedom: int) -> tuple[str, ...]:
    return "*EQUATION", "2", line(follower, freedom + 1, "1.", leader, freedom + 1, "-1.")


def _material(constants: list[float], density: float) -> Iterator[str]:
    yield from ("*MATERIAL, NAME={}", "*ELASTIC" if len(constants) == 2 else "*ELASTIC, TYPE=ENGINEERING CONSTANTS")
    yield from (line(*constants[n : n + _CONSTANTS_TO_A_LINE]) for n in range(0, len(constants), _CONSTANTS_TO_A_LINE))
    if density:
        yield from ("*DENSITY", line(float(density)))
