"""A frame as CalculiX input, in SI: B32R beams, which it expands into solids, and T3D2 trusses."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ..driving.job import Declined
from ..driving.meshed import decline_if
from ..driving.meshed_frame import Element, MeshedFrame
from ..driving.process import plain_title
from .writer import line, outline_of

_POISSON = 0.3


def write_frame(meshed: MeshedFrame, *, line_loads: bool = False, scale: float = 1.0) -> str:
    """`scale` multiplies the loads."""
    frame, is_modal = meshed.frame, meshed.job.analysis == "modal"
    beams = [element for element in meshed.elements if not element.properties.is_bar]
    decline_if(
        {
            "CalculiX's line loads are pressures, and are written as nodal forces": line_loads,
            "a frame's releases, links and equations are not written for CalculiX": frame.links
            or frame.equations
            or any(any(own.releases) for own in beams),
            "a rotational spring has no effect on CalculiX's beams": any(n > 2 for _, n, _ in meshed.springs()),
            "CalculiX has no point rotary_inertia, and no mass that acts one way": any(
                np.ptp(own[:3]) or own[3:].any() for own in meshed.masses().values()
            ),
            "CalculiX's beams need mass throughout": is_modal and not all(element.mass for element in meshed.elements),
            "CalculiX's trusses are solids, which bend in modes of their own": meshed.job.analysis != "static"
            and len(beams) < len(meshed.elements),
        }
    )
    writer = _Writer(meshed)
    head = ("** Written by beamcheck. Units: m, N, s.", "*HEADING", plain_title(meshed.job.case.name, 70))
    return "\n".join([*head, *writer.nodes(), *writer.elements(), *writer.attachments(), *writer.steps(scale), ""])


class _Writer:
    def __init__(self, meshed: MeshedFrame) -> None:
        self.meshed, self.held = meshed, meshed.held()
        beams = [n for n, element in enumerate(meshed.elements) if not element.properties.is_bar]
        self.middles = dict(zip(beams, count(len(meshed.points) + 1)))
        self.on_beams = {node for n in beams for node in meshed.elements[n].nodes}
        self.numbers = count(len(meshed.points) + len(meshed.elements) + 1)

    def nodes(self) -> Iterator[str]:
        points = self.meshed.points
        yield "*NODE, NSET=NALL"
        yield from (line(node, *point.tolist()) for node, point in enumerate(points, start=1))
        for n, middle in self.middles.items():
            first, last = self.meshed.elements[n].nodes
            yield line(middle, *((points[first - 1] + points[last - 1]) / 2).tolist())

    def elements(self) -> Iterator[str]:
        for n, element in enumerate(self.meshed.elements):
            name, (first, last) = f"E{n + 1}", element.nodes
            if element.properties.is_bar:
                yield from (f"*ELEMENT, TYPE=T3D2, ELSET={name}", line(n + 1, first, last))
                area = float(element.own.EA / 2e11)
                yield from _material(name, 2e11, 0.0, element.mass / area)
                yield from (f"*SOLID SECTION, ELSET={name}, MATERIAL={name}", line(area))
                continue
            kind, sizes, area, poisson = self._section(element)
            yield from (f"*ELEMENT, TYPE=B32R, ELSET={name}", line(n + 1, first, self.middles[n], last))
            yield from _material(name, float(element.own.EA / area), poisson, element.mass / area)
            yield from (
                f"*BEAM SECTION, ELSET={name}, MATERIAL={name}, SECTION={kind}",
                line(*sizes),
                line(*(-element.axes[2]).tolist()),
            )

    def _section(self, element: Element) -> tuple[str, list[float], float, float]:
        """Its own; or, in a plane frame, the square with its stiffnesses."""
        properties, own = element.properties, element.own
        E, G, poisson = (properties.value(key, 0.5) for key in ("E", "G", "poisson"))
        poisson = E / (2 * G) - 1 if E and G else _POISSON if poisson is None else poisson
        section = properties.keys.get("section")
        if section and section.shape != "I" and not properties.varies:
            return *outline_of(section), section.area, float(poisson)
        if self.meshed.frame.in_space:
            raise Declined(
                "CalculiX expands beams into solids, so in space it needs a uniform rectangle, circle, tube or box"
            )
        depth = float(np.sqrt(12 * own.EIz / own.EA))
        is_flat = depth < 1e-4 * self.meshed.layout.lengths[element.member]
        decline_if({"a member that does not stretch would be a solid of no depth": is_flat})
        return "RECT", [depth, depth], depth**2, float(poisson)

    def attachments(self) -> Iterator[str]:
        for node, component, stiffness in self.meshed.springs():
            name = f"SPRING{(number := next(self.numbers))}"
            yield from (
                f"*ELEMENT, TYPE=SPRING1, ELSET={name}",
                line(number, node),
                f"*SPRING, ELSET={name}",
                line(component + 1),
                line(stiffness),
            )
        for node, masses in self.meshed.masses().items():
            own = next(self.numbers)  # on a beam's own node, a mass stops the run
            yield from ("*NODE", line(own, *self.meshed.points[node - 1].tolist()), "*EQUATION")
            yield from (text for n in (1, 2, 3) for text in ("2", line(own, n, "1.", node, n, "-1.")))
            yield from (
                f"*ELEMENT, TYPE=MASS, ELSET=MASS{own}",
                line(own, own),
                f"*MASS, ELSET=MASS{own}",
                line(float(masses[0])),
            )
        yield "*BOUNDARY"
        yield from (line(node, n + 1, n + 1) for node, n in self._needed_supports())
        if not self.meshed.frame.in_space:
            yield "NALL, 3, 3"

    def _needed_supports(self) -> Iterator[tuple[int, int]]:
        """A held rotation makes a section rigid, so a plane frame is held in its plane by its translations alone."""
        supported = {self.meshed.number(support.node) for support in self.meshed.frame.supports}
        for node, n in self.held:
            is_needed = n in self.meshed.frame.components or (node in supported and n > 2 and (node, 5) in self.held)
            if is_needed and (n < 3 or node in self.on_beams):
                yield node, n

    def _loads(self, scale: float) -> Iterator[str]:
        """A quadratic element takes a sixth of a line load at each end, and two thirds in its middle."""
        meshed, forces = self.meshed, dict(self.meshed.forces)
        for n, element in enumerate(meshed.elements):
            first, last = element.loads @ element.axes * element.length
            shares = zip(element.nodes, (first / 3 + last / 6, first / 6 + last / 3), strict=True)
            if n in self.middles:
                shares = zip((*element.nodes, self.middles[n]), (first / 6, last / 6, (first + last) / 3), strict=True)
            for node, force in shares:
                forces[node] = forces.get(node, np.zeros(6)) + np.pad(force, (0, 3))
        yield "*CLOAD"
        yield from (
            line(node, n + 1, float(scale * load[n])) for node, load in forces.items() for n in np.flatnonzero(load)
        )
        for (node, n), value in self.held.items():
            if value:
                yield from ("*BOUNDARY", line(node, n + 1, n + 1, scale * value))

    def steps(self, scale: float) -> Iterator[str]:
        meshed, job = self.meshed, self.meshed.job
        output = ("*NODE PRINT, NSET=NALL", "U", "*NODE FILE", "U", "*END STEP")
        if job.analysis == "buckling":
            yield from ("*STEP", "*BUCKLE", f"{job.modes + 2}, 1.E-8", *self._loads(scale), *output)
        elif job.analysis == "static":
            yield from ("*STEP", "*STATIC", *self._loads(scale), *output)
        else:
            yield from ("*STEP", "*STATIC", *self._loads(scale), "*END STEP") if meshed.is_preloaded else ()
            yield from (
                "*STEP, PERTURBATION" if meshed.is_preloaded else "*STEP",
                "*FREQUENCY",
                str(job.modes),
                *output,
            )


def _material(name: str, E: float, poisson: float, density: float) -> Iterator[str]:
    yield from (f"*MATERIAL, NAME={name}", "*ELASTIC", line(E, poisson))
    if density:
        yield from ("*DENSITY", line(float(density)))
