"""A frame in OpenSeesPy, always as a space model. An axial force acts through its PDelta transformation."""

import numpy as np

from ....model import Frame
from ....model.frames.freedoms import MOTIONS
from ..driving.job import Answer, Job
from ..driving.meshed import decline_if
from ..driving.meshed_frame import Element, MeshedFrame
from .script import MOST_DENSE_UNKNOWNS, Script, buckling_factors


def solve_frame(job: Job, frame: Frame) -> Answer:
    model = _Model(MeshedFrame(job, frame))
    answer: Answer = getattr(model, job.analysis)()
    return answer


class _Model:
    def __init__(self, meshed: MeshedFrame) -> None:
        self.meshed, self.job, self.ops = meshed, meshed.job, Script()
        self.is_stressed = meshed.is_loaded and self.job.analysis != "static"
        self.held, self._tag = meshed.held(), len(meshed.points) + len(meshed.elements)
        self._decline_what_it_lacks()
        ops = self.ops
        ops("model", "basic", "-ndm", 3, "-ndf", 6)
        for node, point in enumerate(meshed.points, start=1):
            ops("node", node, *point.tolist())
        self._links()
        for node in {node for node, _ in self.held}:
            ops(
                "fix", node, *(int(self.held.get((node, n)) == 0 and (node, n) not in self.following) for n in range(6))
            )
        for node, masses in meshed.masses().items():
            ops("mass", node, *masses.tolist())
        for node, component, stiffness in meshed.springs():
            ops("node", ground := self._new_tag(), *meshed.points[node - 1].tolist())
            ops("fix", ground, *[1] * 6)
            self._spring(ground, node, component, stiffness)
        for tag, element in enumerate(meshed.elements, start=1):
            self._element(tag, element)

    def _decline_what_it_lacks(self) -> None:
        meshed, frame, is_modal = self.meshed, self.meshed.frame, self.job.analysis == "modal"
        beams = [element for element in meshed.elements if not element.properties.is_bar]
        followers = [node for link in frame.links for node in link.nodes[1:]]
        decline_if(
            {
                "its beams release only bending, and only without shear": any(
                    {*own.releases[0], *own.releases[1]} - (set() if self._has_shear(own) else {"ry", "rz"})
                    for own in beams
                ),
                "its elements with shear have rotary inertia too": is_modal
                and any(own.mass and own.properties.theory == "shear" for own in beams),
                "its lumped mass has no rotary or torsional inertia": is_modal
                and self.job.case.fem.mass == "lumped"
                and any(own.own.polar or own.properties.has_rotary_inertia for own in beams),
                "its truss takes no axial force into its stiffness": self.is_stressed
                and len(beams) < len(meshed.elements),
                "it has no general equations, and no partly rigid links": frame.equations
                or any(link.rigid for link in frame.links),
                "its constraints cannot be chained, or end on a support": len(set(followers)) < len(followers)
                or {*followers} & {*(link.nodes[0] for link in frame.links), *(own.node for own in frame.supports)},
                "it leaves a tie's force out of a reaction": not is_modal
                and {link.nodes[0] for link in frame.links} & {own.node for own in frame.supports},
                "the mesh is too large for its dense matrices": self.job.analysis == "buckling"
                and 6 * len(meshed.points) - len(self.held) > MOST_DENSE_UNKNOWNS,
            }
        )

    def _has_shear(self, element: Element) -> bool:
        return element.properties.has_shear or (element.properties.has_rotary_inertia and self.job.analysis == "modal")

    def _new_tag(self) -> int:
        self._tag += 1
        return self._tag

    def _spring(self, first: int, second: int, component: int, stiffness: float) -> None:
        self.ops("uniaxialMaterial", "Elastic", tag := self._new_tag(), stiffness)
        self.ops("element", "zeroLength", tag, first, second, "-mat", tag, "-dir", component + 1)

    def _links(self) -> None:
        self.following: set[tuple[int, int]] = set()
        for link in self.meshed.frame.links:
            leader, *followers = map(self.meshed.number, link.nodes)
            for follower in followers:
                if link.carried:
                    self.ops("rigidLink", "beam", leader, follower)
                elif link.equal:
                    self.ops("equalDOF", leader, follower, *(MOTIONS.index(name) + 1 for name in link.equal))
                self.following |= {(follower, MOTIONS.index(name)) for name in link.carried or link.equal}
                for name, stiffness in link.springs.items():
                    self._spring(leader, follower, MOTIONS.index(name), stiffness)

    def _element(self, tag: int, element: Element) -> None:
        """With an area of 1, its torsional inertia is mass × J, so J is chosen to give the member's."""
        ops, own, ends = self.ops, element.own, (tag, *element.nodes)
        consistent = [] if self.job.case.fem.mass == "lumped" else ["-cMass"]
        if element.properties.is_bar:
            ops("uniaxialMaterial", "Elastic", material := self._new_tag(), own.EA)
            ops("element", "Truss", *ends, 1.0, material, "-rho", element.mass, "-cMass", len(consistent))
            return
        ops("geomTransf", "PDelta" if self.is_stressed else "Linear", tag, *element.axes[2].tolist())
        E = own.EA
        J = own.polar / element.mass if element.mass and own.polar else 1e-9 * own.EIz / E
        G, mass = own.GJ / J, ("-mass", element.mass, *consistent)
        if self._has_shear(element):
            shear = [
                kGA / G if element.properties.has_shear else 1e9 * own.EIz / element.length**2 / G
                for kGA in (own.kGAy, own.kGAz)
            ]
            section = (E, G, 1.0, J, own.EIy / E, own.EIz / E, *shear)
            stressed = ["-geomNonlinear"] if self.is_stressed else []
            ops("element", "ElasticTimoshenkoBeam", *ends, *section, tag, *mass, *stressed)
            return
        codes = {name: (name in element.releases[0]) + 2 * (name in element.releases[1]) for name in ("ry", "rz")}
        releases = ("-releasez", codes["rz"], "-releasey", codes["ry"])
        ops("element", "elasticBeamColumn", *ends, 1.0, E, G, J, own.EIy / E, own.EIz / E, tag, *mass, *releases)

    def _load(self, system: str) -> None:
        ops = self.ops
        ops("timeSeries", "Linear", 1)
        ops("pattern", "Plain", 1, 1)
        for node, load in self.meshed.nodal_loads().items():
            ops("load", node, *load.tolist())
        for (node, component), value in self.held.items():
            if value:
                ops("sp", node, component + 1, value)
        self._prepare(system)
        ops("integrator", "LoadControl", 0.0)
        ops("analysis", "Static")

    def _prepare(self, system: str) -> None:
        for command in (
            ("constraints", "Transformation"),
            ("numberer", "RCM"),
            ("system", system),
            ("algorithm", "Linear"),
        ):
            self.ops(*command)

    def _step(self, factor: float) -> None:
        self.ops("integrator", "LoadControl", factor)
        self.ops("analyze", 1)

    def static(self) -> Answer:
        ops, meshed = self.ops, self.meshed
        self._load("UmfPack")
        self._step(1.0)
        ops("reactions")
        nodes = range(1, len(meshed.points) + 1)
        asked = [[ops(name, node) for node in nodes] for name in ("nodeDisp", "nodeReaction")]
        on_ends = [ops("eleForce", tag) for tag in range(1, len(meshed.elements) + 1)]
        replies = ops.run()
        motions, reactions = (np.array([replies[n] for n in own]) for own in asked)
        carried = [
            ((np.reshape(replies[n], (4, 3)) @ element.axes.T).reshape(2, 6) - element.fixed_end_loads()) * [[-1], [1]]
            for n, element in zip(on_ends, meshed.elements, strict=True)
        ]
        return meshed.static_answer(motions, reactions, np.array(carried))

    def modal(self) -> Answer:
        if self.is_stressed:
            self._load("UmfPack")
            self._step(1.0)
        else:
            self._prepare("BandGeneral")
        unknowns = 6 * len(self.meshed.points) - len(self.held)
        is_dense = unknowns < 12 * self.job.modes + 60 or not self.meshed.frame.has_spread_mass
        decline_if(
            {
                "too few unknowns have mass for ARPACK, and the mesh is too large for the dense solver": is_dense
                and unknowns > MOST_DENSE_UNKNOWNS
            }
        )
        decline_if({f"this mesh has fewer than {self.job.modes} modes": unknowns < self.job.modes})
        asked = self.ops("eigen", "-fullGenLapack" if is_dense else "-genBandArpack", self.job.modes)
        return Answer(omega=np.sqrt(np.abs(self.ops.run()[asked])))

    def buckling(self) -> Answer:
        self._load("FullGeneral")
        self._step(0.0)
        unloaded = self.ops("printA", "-ret")
        self._step(1.0)
        self._step(0.0)
        loaded = self.ops("printA", "-ret")
        replies = self.ops.run()
        return Answer(load_factor=buckling_factors(replies[unloaded], replies[loaded], self.job.modes))
