"""A beam or a frame as Nastran bulk data, in SI and large field. Its nodes are numbered in their order, from 1."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, MOTIONS
from ..driving.beam_as_frame import STEEL_MODULUS
from ..driving.job import Job, decline_if
from ..driving.meshed import Element, Meshed
from .writing import EQUATIONS, LOADS, SOLUTIONS, SUPPORTS, card, heading


def write_deck(job: Job, *, line_loads: bool) -> str:
    return deck_of(meshed_for_nastran(job), line_loads=line_loads)


def meshed_for_nastran(job: Job) -> Meshed:
    """In space a hinge is a pin flag, but beside one a line load cannot be written as nodal loads."""
    decline_if(
        {f"a Nastran deck is written for static, modal or buckling, not {job.analysis}": job.analysis not in SOLUTIONS}
    )
    return Meshed(job, twins=True, slides=job.analysis == "buckling")


def deck_of(meshed: Meshed, *, line_loads: bool = False) -> str:
    """With `line_loads` a distributed load is PLOAD1, which MYSTRAN drops; else it is its fixed-end loads."""
    frame, analysis = meshed.frame, meshed.job.analysis
    decline_if(
        {
            "CBAR has no distributed rotary inertia; use the shear or euler-bernoulli theory": analysis == "modal"
            and any(element.properties.has_rotary_inertia and element.products.rotary_z for element in meshed.elements),
            "SOL 101 and 103 leave out the stiffness of compression or tension": meshed.is_preloaded
            and analysis != "buckling",
            "a spring on an equation is not written": any(equation.stiffness for equation in frame.equations),
            "a mass that differs by direction is not written": any(
                np.ptp(six[ALONG_AXES]) for six in meshed.masses.values()
            ),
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
        *writer.loads(line_loads),
    ]
    return "\n".join([*heading(meshed.job, has_equations=bool(equations)), *cards, "ENDDATA", ""])


def modulus_of(element: Element) -> float:
    """Only the products matter, so where the case gives no more, a member is of steel."""
    return float(element.properties.value("E", 0.5) or STEEL_MODULUS)


def _digits(freedoms: Iterable[int]) -> str:
    return "".join(str(freedom + 1) for freedom in sorted(freedoms))


class _Writer:
    def __init__(self, meshed: Meshed) -> None:
        self.meshed, self.numbers = meshed, count(len(meshed.elements) + len(meshed.points) + 1)

    def grids(self) -> Iterator[str]:
        yield from (card("GRID", node, "", *point.tolist()) for node, point in enumerate(self.meshed.points, start=1))
        still = defaultdict[int, list[int]](list)
        for (node, freedom), value in self.meshed.held.items():
            if value:
                yield card("SPC", SUPPORTS, node, freedom + 1, float(value))
            else:
                still[node].append(freedom)
        yield from (card("SPC1", SUPPORTS, _digits(still[node]), node) for node in sorted(still))

    def elements(self) -> Iterator[str]:
        numbers: dict[tuple[object, ...], int] = {}
        for number, element in enumerate(self.meshed.elements, start=1):
            key = (element.properties.is_bar, element.properties.has_shear, modulus_of(element), *element.products)
            if key not in numbers:
                numbers[key] = len(numbers) + 1
                yield from _properties(numbers[key], element)
            if element.properties.is_bar:
                yield card("CROD", number, numbers[key], *element.nodes)
            else:
                pins = [_digits(map(MOTIONS.index, released)) for released in element.releases]
                yield card("CBAR", number, numbers[key], *element.nodes, *element.axes[1].tolist(), "", *pins)

    def joints(self) -> Iterator[str]:
        meshed = self.meshed
        for node, freedom, stiffness, settlement in meshed.springs:
            ground = next(self.numbers)  # MYSTRAN's springs need two grids
            yield card("GRID", ground, "", *meshed.points[node - 1].tolist())
            others = _digits(set(range(FREEDOMS)) - {freedom})
            yield card("SPC", SUPPORTS, ground, others, 0.0, ground, freedom + 1, float(settlement))
            yield card("CELAS2", ground, stiffness, node, freedom + 1, ground, freedom + 1)
        for leader, follower, rigid, equal, springs in meshed.ties:
            if carried := equal if follower in meshed.twin_of else rigid:  # at one point, the two are the same
                yield card("RBE2", next(self.numbers), leader, _digits(carried), follower)
            for freedom, stiffness in springs.items():
                yield card("CELAS2", next(self.numbers), stiffness, leader, freedom + 1, follower, freedom + 1)

    def equations(self) -> Iterator[str]:
        meshed = self.meshed
        sums = [
            [(meshed.number(term.node), MOTIONS.index(term.direction), term.factor) for term in equation.terms]
            for equation in meshed.frame.equations
        ]
        for tie in (tie for tie in meshed.ties if tie.follower not in meshed.twin_of):
            sums += [[(tie.follower, freedom, 1.0), (tie.leader, freedom, -1.0)] for freedom in tie.equal]
        for terms in sums:
            fields: list[object] = [EQUATIONS]
            for n, (node, freedom, factor) in enumerate(terms):
                fields += ["", ""] if n and not n % 2 else []  # two terms to a line
                fields += [node, freedom + 1, factor]
            yield card("MPC", *fields)

    def masses(self) -> Iterator[str]:
        """A CBAR has no torsional inertia, so that is lumped at its grids."""
        meshed, masses = self.meshed, self.meshed.masses
        inertias: dict[int, Floats] = {node: np.diag(six[ABOUT_AXES]) for node, six in masses.items()}
        for element in meshed.elements if meshed.job.analysis == "modal" else ():
            for node in element.nodes if element.products.polar and not element.properties.is_bar else ():
                twist = element.products.polar * element.length / 2 * np.outer(element.axes[0], element.axes[0])
                inertias[node] = inertias.get(node, np.zeros((3, 3))) + twist
        for node, I in inertias.items():
            mass, terms = (
                masses[node][0] if node in masses else 0,
                [I[0, 0], -I[1, 0], I[1, 1], -I[2, 0], -I[2, 1], I[2, 2]],
            )
            yield card("CONM2", next(self.numbers), node, "", float(mass), *[""] * 4, *map(float, terms))

    def loads(self, line_loads: bool) -> Iterator[str]:
        meshed = self.meshed
        if not meshed.is_loaded:
            return
        nodal, loaded = (
            meshed.forces if line_loads else meshed.nodal_loads(),
            [each.loads.any() for each in meshed.elements],
        )
        if any(loaded) and not line_loads:
            yield "$ Line loads are given as their fixed-end forces and couples."
        elif not nodal and not any(loaded):
            yield card("FORCE", LOADS, 1, "", 0.0, 1.0, 0.0, 0.0)  # a settlement alone still needs its load set
        # Where the couples of two elements cancel, they leave only round-off.
        noise = 1e-10 * np.abs([element.fixed_end_loads() for element in meshed.elements]).max(axis=(0, 1)).reshape(
            2, 3
        ).max(axis=1)
        for node, load in sorted(nodal.items()):
            for name, vector, least in zip(("FORCE", "MOMENT"), load.reshape(2, 3), noise, strict=True):
                if np.abs(vector).max() > least:
                    yield card(name, LOADS, node, "", 1.0, *vector.tolist())
        for number, element in enumerate(meshed.elements, start=1) if line_loads else ():
            for axis in np.flatnonzero(element.loads.any(axis=0)):
                decline_if({"PLOAD1 cannot load a CROD": element.properties.is_bar})
                first, last = element.loads[:, axis].tolist()
                yield card("PLOAD1", LOADS, number, f"F{'XYZ'[axis]}E", "FR", 0.0, first, 1.0, last)


def _properties(number: int, element: Element) -> Iterator[str]:
    """All of a member's mass is NSM."""
    products, E = element.products, modulus_of(element)
    area, G = float(products.EA / E), E / 2.6
    yield card("MAT1", number, E, G)
    if element.properties.is_bar:
        yield card("PROD", number, number, area, "", "", element.mass)
        return
    moments = [float(products.EIz / E), float(products.EIy / E), float(products.GJ / G)]
    factors = (
        [float(kGA / (G * area)) for kGA in (products.kGAy, products.kGAz)] if element.properties.has_shear else []
    )
    yield card("PBAR", number, number, area, *moments, element.mass, *([*[""] * 9, *factors] if factors else []))
