"""A meshed structure as OpenSeesPy's commands, always as a space model. An axial force acts through PDelta."""

from itertools import count

import numpy as np

from ....model.frames.freedoms import FREEDOMS
from ..driving.job import decline_if
from ..driving.meshed import Element, Meshed
from .script import Script

# So many times EI/h² switches shear off, and a J of this share of I switches torsional inertia off.
_RIGID_IN_SHEAR, _NO_J = 1e9, 1e-9


class Model:
    def __init__(self, meshed: Meshed) -> None:
        self.meshed, self.job, self.ops = meshed, meshed.job, Script()
        self.is_stressed = meshed.is_preloaded or self.job.analysis == "buckling"
        self.has_inertia = self.job.analysis not in ("static", "buckling")
        self.held, self._tags = dict(meshed.held), count(len(meshed.points) + len(meshed.elements) + 1)
        self._decline_what_it_lacks()
        ops = self.ops
        ops("model", "basic", "-ndm", 3, "-ndf", FREEDOMS)
        for node, point in enumerate(meshed.points, start=1):
            ops("node", node, *point.tolist())
        for node, freedom, stiffness, settlement in meshed.springs:
            ops("node", ground := next(self._tags), *meshed.points[node - 1].tolist())
            self.held |= {(ground, n): settlement * (n == freedom) for n in range(FREEDOMS)}
            self._spring(ground, node, freedom, stiffness)
        following = self._tie()
        for node in {node for node, _ in self.held}:
            is_fixed = [self.held.get((node, n)) == 0 and (node, n) not in following for n in range(FREEDOMS)]
            ops("fix", node, *map(int, is_fixed))
        for node, masses in meshed.masses.items():
            ops("mass", node, *masses.tolist())
        for tag, element in enumerate(meshed.elements, start=1):
            self._element(tag, element)

    def _decline_what_it_lacks(self) -> None:
        meshed, frame = self.meshed, self.meshed.frame
        beams = [element for element in meshed.elements if not element.properties.is_bar]
        followers, supported = (
            [tie.follower for tie in meshed.ties],
            {meshed.number(each.node) for each in frame.supports},
        )
        leaders = {tie.leader for tie in meshed.ties}
        decline_if(
            {
                "on this mesh every node is clamped, which leaves OpenSees no unknowns": not meshed.unknowns,
                "its beams release only bending, and only without shear": any(
                    {*beam.releases[0], *beam.releases[1]} - (set() if self._has_shear(beam) else {"ry", "rz"})
                    for beam in beams
                ),
                "its elements have the rotary inertia of their mass and area, and no other": self.has_inertia
                and any(self._has_shear(beam) and not _has_its_rotary_inertia(beam) for beam in beams),
                "its lumped mass has no rotary or torsional inertia": self.has_inertia
                and self.job.case.fem.mass == "lumped"
                and any(beam.products.polar or beam.properties.has_rotary_inertia for beam in beams),
                "its truss takes no axial force into its stiffness": self.is_stressed
                and len(beams) < len(meshed.elements),
                "it has no general equations, and no partly rigid links": frame.equations
                or any(link.rigid for link in frame.links),
                "its constraints cannot be chained, or end on a support": len(set(followers)) < len(followers)
                or set(followers) & (leaders | supported),
                "it leaves a tie's force out of a reaction": not self.has_inertia
                and {meshed.number(link.nodes[0]) for link in frame.links} & supported,
            }
        )

    def _has_shear(self, element: Element) -> bool:
        return element.properties.has_shear or (element.properties.has_rotary_inertia and self.has_inertia)

    def _spring(self, first: int, second: int, freedom: int, stiffness: float) -> None:
        self.ops("uniaxialMaterial", "Elastic", tag := next(self._tags), stiffness)
        self.ops("element", "zeroLength", tag, first, second, "-mat", tag, "-dir", freedom + 1, "-doRayleigh", 1)

    def _tie(self) -> set[tuple[int, int]]:
        """Returns the nodes and freedoms that follow others."""
        following: set[tuple[int, int]] = set()
        for leader, follower, rigid, equal, springs in self.meshed.ties:
            if rigid:
                self.ops("rigidLink", "beam", leader, follower)
            elif equal:
                self.ops("equalDOF", leader, follower, *(freedom + 1 for freedom in equal))
            following |= {(follower, freedom) for freedom in (range(FREEDOMS) if rigid else equal)}
            for freedom, stiffness in springs.items():
                self._spring(leader, follower, freedom, stiffness)
        return following

    def _element(self, tag: int, element: Element) -> None:
        """With an area of 1, its torsional inertia is mass × J, so J is chosen to give the member's."""
        ops, products, ends = self.ops, element.products, (tag, *element.nodes)
        consistent = [] if self.job.case.fem.mass == "lumped" else ["-cMass"]
        if element.properties.is_bar:
            ops("uniaxialMaterial", "Elastic", material := next(self._tags), products.EA)
            ops("element", "Truss", *ends, 1.0, material, "-rho", element.mass, "-cMass", len(consistent))
            return
        ops("geomTransf", "PDelta" if self.is_stressed else "Linear", tag, *element.axes[2].tolist())
        E, mass = products.EA, ("-mass", element.mass, *consistent)
        Iy, Iz = products.EIy / E, products.EIz / E
        J = products.polar / element.mass if element.mass and products.polar else _NO_J * Iz
        G = products.GJ / J
        if self._has_shear(element):
            rigid = _RIGID_IN_SHEAR * products.EIz / element.length**2
            areas = [(kGA if element.properties.has_shear else rigid) / G for kGA in (products.kGAy, products.kGAz)]
            stressed = ["-geomNonlinear"] if self.is_stressed else []
            ops("element", "ElasticTimoshenkoBeam", *ends, E, G, 1.0, J, Iy, Iz, *areas, tag, *mass, *stressed)
            return
        codes = {name: (name in element.releases[0]) + 2 * (name in element.releases[1]) for name in ("ry", "rz")}
        releases = ("-releasez", codes["rz"], "-releasey", codes["ry"])
        ops("element", "elasticBeamColumn", *ends, 1.0, E, G, J, Iy, Iz, tag, *mass, *releases)

    def add_loads(self) -> None:
        """With the settlements, as pattern 1 on time series 1."""
        self.ops("pattern", "Plain", 1, 1)
        for node, load in self.meshed.nodal_loads().items():
            self.ops("load", node, *load.tolist())
        for (node, freedom), value in self.held.items():
            if value:
                self.ops("sp", node, freedom + 1, value)


def _has_its_rotary_inertia(element: Element) -> bool:
    """ElasticTimoshenkoBeam's is mass × I/A."""
    products = element.products
    wanted = products.rotary_z if element.properties.has_rotary_inertia else 0.0
    negligible = 1e-6 * element.mass * element.length**2
    return bool(np.isclose(element.mass * products.EIz / products.EA, wanted or 0.0, rtol=1e-9, atol=negligible))
