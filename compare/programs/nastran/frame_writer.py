"""A frame as Nastran bulk data, in SI and large field. Its nodes are numbered in their order, from 1."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import MOTIONS
from ..driving.meshed import decline_if
from ..driving.meshed_frame import Element, MeshedFrame
from .writing import card, heading

_MODULUS = 2e11


def write_frame(meshed: MeshedFrame, *, line_loads: bool = False) -> str:
    """With `line_loads` a distributed load is PLOAD1, which MYSTRAN drops; else it is its fixed-end loads."""
    frame, is_modal = meshed.frame, meshed.job.analysis == "modal"
    decline_if(
        {
            "CBAR has no distributed rotary inertia; use the shear or euler-bernoulli theory": is_modal
            and any(properties.has_rotary_inertia for properties in frame.section_properties),
            "SOL 103 leaves out the stiffness of a preload": meshed.is_preloaded,
            "a spring on an equation is not written": any(equation.stiffness for equation in frame.equations),
            "a mass that differs by direction is not written": any(np.ptp(own[:3]) for own in meshed.masses().values()),
        }
    )
    writer = _Writer(meshed)
    equations = list(writer.equations())
    cards = [
        *writer.grids(),
        *writer.elements(),
        *writer.joints(),
        *equations,
        *writer.masses(),
        *writer.loads(line_loads=line_loads),
    ]
    return "\n".join([*heading(meshed.job, has_equations=bool(equations)), *cards, "ENDDATA", ""])


def _digits(names: tuple[str, ...]) -> str:
    return "".join(sorted(str(MOTIONS.index(name) + 1) for name in names))


class _Writer:
    def __init__(self, meshed: MeshedFrame) -> None:
        self.meshed, self.held = meshed, meshed.held()
        self.numbers = count(len(meshed.elements) + len(meshed.points) + 1)

    def _own(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if MOTIONS.index(name) in self.meshed.frame.components)

    def grids(self) -> Iterator[str]:
        yield from (card("GRID", node, "", *point.tolist()) for node, point in enumerate(self.meshed.points, start=1))
        yield from (card("SPC", 1, node, component + 1, float(value)) for (node, component), value in self.held.items())

    def elements(self) -> Iterator[str]:
        numbers: dict[tuple[object, ...], int] = {}
        for number, element in enumerate(self.meshed.elements, start=1):
            key = (element.properties.is_bar, element.properties.has_shear, *element.own)
            if key not in numbers:
                numbers[key] = len(numbers) + 1
                yield from _properties(numbers[key], element)
            if element.properties.is_bar:
                yield card("CROD", number, numbers[key], *element.nodes)
            else:
                yield card(
                    "CBAR",
                    number,
                    numbers[key],
                    *element.nodes,
                    *element.axes[1].tolist(),
                    "",
                    *map(_digits, element.releases),
                )

    def joints(self) -> Iterator[str]:
        meshed = self.meshed
        for node, component, stiffness in meshed.springs():
            ground = next(self.numbers)  # MYSTRAN's springs need two grids
            yield card("GRID", ground, "", *meshed.points[node - 1].tolist(), "", 123456)
            yield card("CELAS2", ground, stiffness, node, component + 1, ground, component + 1)
        for link in meshed.frame.links:
            leader, *followers = map(meshed.number, link.nodes)
            if link.carried:
                yield card("RBE2", next(self.numbers), leader, _digits(self._own(link.carried)), *followers)
            for name, stiffness in link.springs.items():
                yield from (
                    card("CELAS2", next(self.numbers), stiffness, leader, _digits((name,)), own, _digits((name,)))
                    for own in followers
                )

    def equations(self) -> Iterator[str]:
        frame, number = self.meshed.frame, self.meshed.number
        sums = [[(term.node, term.direction, term.factor) for term in own.terms] for own in frame.equations]
        for link in frame.links:
            sums += [[(node, name, 1.0), (link.nodes[0], name, -1.0)] for node in link.nodes[1:] for name in link.equal]
        for terms in sums:
            fields: list[object] = [1]
            for n, (node, name, factor) in enumerate(terms):
                fields += ["", ""] if n and not n % 2 else []
                fields += [number(node), _digits((name,)), factor]
            yield card("MPC", *fields)

    def masses(self) -> Iterator[str]:
        """A CBAR has no torsional inertia, so that is lumped at its grids."""
        meshed = self.meshed
        masses = meshed.masses()
        inertias: dict[int, Floats] = {node: np.diag(own[3:]) for node, own in masses.items()}
        for element in meshed.elements if meshed.job.analysis == "modal" else ():
            for node in element.nodes if element.own.polar and not element.properties.is_bar else ():
                twist = element.own.polar * element.length / 2 * np.outer(element.axes[0], element.axes[0])
                inertias[node] = inertias.get(node, np.zeros((3, 3))) + twist
        for node, I in inertias.items():
            terms = [I[0, 0], -I[1, 0], I[1, 1], -I[2, 0], -I[2, 1], I[2, 2]]
            yield card(
                "CONM2",
                next(self.numbers),
                node,
                "",
                float(masses[node][0]) if node in masses else 0.0,
                *[""] * 4,
                *map(float, terms),
            )

    def loads(self, *, line_loads: bool) -> Iterator[str]:
        meshed = self.meshed
        if not meshed.is_loaded:
            return
        yield card("FORCE", 2, 1, "", 0.0, 1.0, 0.0, 0.0)  # a settlement alone still needs its load set
        for node, load in (meshed.forces if line_loads else meshed.nodal_loads()).items():
            for name, vector in (("FORCE", load[:3]), ("MOMENT", load[3:])):
                if vector.any():
                    yield card(name, 2, node, "", 1.0, *vector.tolist())
        for number, element in enumerate(meshed.elements, start=1) if line_loads else ():
            for axis in np.flatnonzero(element.loads.any(axis=0)):
                decline_if({"PLOAD1 cannot load a CROD": element.properties.is_bar})
                first, last = element.loads[:, axis].tolist()
                yield card("PLOAD1", 2, number, f"F{'XYZ'[axis]}E", "FR", 0.0, first, 1.0, last)


def _properties(number: int, element: Element) -> Iterator[str]:
    """Only the products matter, so every member is of steel, with all its mass as NSM."""
    own, E, G = element.own, _MODULUS, _MODULUS / 2.6
    area = float(own.EA / E)
    yield card("MAT1", number, E, G)
    if element.properties.is_bar:
        yield card("PROD", number, number, area, "", "", element.mass)
        return
    shear = (
        [*[""] * 9, float(own.kGAy / (G * area)), float(own.kGAz / (G * area))] if element.properties.has_shear else []
    )
    yield card(
        "PBAR", number, number, area, float(own.EIz / E), float(own.EIy / E), float(own.GJ / G), element.mass, *shear
    )
