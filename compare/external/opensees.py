"""OpenSeesPy as a solver on trial: `--solver beamcheck.opensees:OpenSees`.

The beam is a 2-D frame with y up, so deflection, rotation and loads change sign on the way in and out.
Nodes are added under loads and at stations, as a user of OpenSees would add them.
"""

import tempfile
import threading
from pathlib import Path
from typing import Any

import numpy as np

from ...model.arrays import Floats
from ...model.kinematics import free_motions
from ...model.layout import Layout, load_points, loads_on, locate, merge_points, nearest
from .protocol import Answer, Declined, Job

_ONE_MODEL_AT_A_TIME = threading.Lock()  # OpenSees keeps its model in the process
_DEFAULT_STEPS = 4000


class OpenSees:
    name = "OpenSeesPy"

    def __init__(self) -> None:
        _commands()

    def solve(self, job: Job) -> Answer:
        _decline_what_it_lacks(job)
        with _ONE_MODEL_AT_A_TIME:
            model = _Model(job)
            return {"static": model.static, "modal": model.modal, "moving": model.moving}[job.analysis]()


def _commands() -> Any:
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        needs = "install beamcheck with its [opensees] extra, and on Debian libblas3 and liblapack3"
        raise ImportError(f"OpenSeesPy does not load; {needs}") from None
    return ops


def _decline_what_it_lacks(job: Job) -> None:
    layout, moving, beam = Layout.of(job.beam), job.case.moving, job.beam
    varying = any(getattr(load, "end_value", None) is not None for load in beam.loads)
    reasons = {
        "OpenSees has no linear buckling analysis": job.analysis == "buckling",
        "its elastic beam elements have no bed": np.any([layout.winkler, layout.pasternak]),
        "the adapter applies no axial force": layout.compression.any(),
        "ElasticTimoshenkoBeam takes no varying load": job.analysis == "static" and beam.has_shear and varying,
        "the adapter moves loads on Euler–Bernoulli beams only": job.speed and beam.theory != "euler-bernoulli",
        "the adapter has no modal damping": job.speed and moving and moving.damping_ratio,
        "its eigenvalue solver needs a supported beam": job.analysis == "modal" and free_motions(layout),
    }
    for reason, applies in reasons.items():
        if applies:
            raise Declined(reason)


class _Model:
    """Node n + 1 is at x[n]; `starts` holds the node at which each element starts, a twin after a hinge."""

    def __init__(self, job: Job) -> None:
        self.job, self.ops = job, _commands()
        ops, beam = self.ops, job.beam
        self.layout = layout = Layout.of(beam)
        wanted = [*job.stations, *(load_points(beam) if job.analysis == "static" else ())]
        needed = merge_points(layout.x, wanted)
        # A mesh node gives way to a needed one close by: a sliver of an element would cost OpenSees its digits.
        clear = np.abs(needed[nearest(needed, job.nodes)] - job.nodes) > 0.2 * np.diff(job.nodes).max()
        self.x = x = merge_points(needed, job.nodes[clear])
        self.joints = nearest(x, layout.x)
        self.starts = list(range(1, len(x)))
        self.grounds: dict[int, int] = {}
        self._tag = len(x)
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        ops.geomTransf("Linear", 1)
        for node, place in enumerate(x.tolist(), start=1):
            ops.node(node, place, 0.0)
        held = {int(n) + 1: (layout.fixes_deflection[j], layout.fixes_rotation[j]) for j, n in enumerate(self.joints)}
        self.settling = layout.settlement * (job.analysis == "static")
        for joint, node in enumerate((self.joints + 1).tolist()):
            self._attach(joint, node)
            held[node] = (held[node][0] and not self.settling[joint], held[node][1])
        for node in range(1, len(x) + 1):  # no axial motion, so no axial modes
            ops.fix(node, 1, *map(int, held.get(node, (0, 0))))
        for element, interval in enumerate(locate(layout.x, (x[:-1] + x[1:]) / 2)[0]):
            self._element(element, interval)

    def _new_node(self, x: float) -> int:
        self._tag += 1
        self.ops.node(self._tag, x, 0.0)
        return self._tag

    def _spring(self, first: int, second: int, stiffness: float, direction: int) -> None:
        if stiffness:
            self._tag += 1
            self.ops.uniaxialMaterial("Elastic", self._tag, float(stiffness))
            self.ops.element(
                "zeroLength", self._tag, first, second, "-mat", self._tag, "-dir", direction, "-doRayleigh", 1
            )

    def _attach(self, joint: int, node: int) -> None:
        ops, layout, x = self.ops, self.layout, float(self.layout.x[joint])
        if layout.point_mass[joint] or layout.point_inertia[joint]:
            ops.mass(node, 0.0, float(layout.point_mass[joint]), float(layout.point_inertia[joint]))
        if layout.translational[joint] or layout.rotational[joint]:
            ground = self._new_node(x)
            sinks = layout.translational[joint] and self.settling[joint]
            ops.fix(ground, 1, int(not sinks), 1)
            self._spring(ground, node, layout.translational[joint], 2)
            self._spring(ground, node, layout.rotational[joint], 3)
            self.grounds[joint] = ground if layout.translational[joint] else node
        if layout.hinged[joint]:
            self.starts[node - 1] = twin = self._new_node(x)
            ops.equalDOF(node, twin, 1, 2)
            self._spring(node, twin, layout.hinge_stiffness[joint], 3)

    def _element(self, element: int, interval: int) -> None:
        layout = self.layout
        EI, mass, rotary = (float(values[interval]) for values in (layout.EI, layout.mass, layout.rotary_inertia))
        ends = (element + 1, self.starts[element], element + 2)
        inertia = ("-mass", mass, *(["-cMass"] if self.job.case.fem.mass == "consistent" else []))
        if self.job.beam.theory == "euler-bernoulli":
            self.ops.element("elasticBeamColumn", *ends, 1.0, EI, 1.0, 1, *inertia)
            return
        # Its rotary inertia is mass × Iz / Area, and its shear stiffness G × Avy; huge values switch them off.
        area = mass / rotary if rotary else 1e12 / layout.length**2
        kGA = 1 / (layout.shear_flexibility[interval] or 1e-12 * layout.length**2 / EI)
        self.ops.element("ElasticTimoshenkoBeam", *ends, EI, float(kGA), area, 1.0, 1.0, 1, *inertia)

    def _prepare(self, *integrator: object) -> None:
        ops = self.ops
        ops.constraints("Transformation" if self.settling.any() or self.layout.hinged.any() else "Plain")
        ops.numberer("RCM")
        ops.system("BandSPD")
        ops.algorithm("Linear", "-factorOnce")
        ops.integrator(*integrator)

    def _analyse(self, *arguments: float) -> None:
        if self.ops.analyze(*arguments):
            raise RuntimeError("OpenSees could not solve the equations")

    def modal(self) -> Answer:
        self._prepare("LoadControl", 1.0)
        small = len(self.x) < self.job.modes + 10  # ARPACK cannot find nearly all of a model's modes
        return Answer(
            omega=np.sqrt(np.abs(self.ops.eigen("-fullGenLapack" if small else "-genBandArpack", self.job.modes)))
        )

    def static(self) -> Answer:
        ops, layout = self.ops, self.layout
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        forces, couples, intensity = loads_on(self.job.beam, self.x)
        for n in np.flatnonzero(np.hypot(forces, couples)).tolist():
            ops.load(n + 1, 0.0, -forces[n], -couples[n])
        for n in np.flatnonzero(intensity.any(axis=1)).tolist():
            left, right = -intensity[n]
            ops.eleLoad(
                "-ele",
                n + 1,
                "-type",
                "-beamUniform",
                *([left] if left == right else [left, 0.0, 0.0, 1.0, right, 0.0]),
            )
        bases = [self.grounds.get(joint, int(node) + 1) for joint, node in enumerate(self.joints)]
        for joint in np.flatnonzero(self.settling):
            ops.sp(bases[joint], 2, -self.settling[joint])
        self._prepare("LoadControl", 1.0)
        ops.analysis("Static")
        self._analyse(1)

        def beside(node: int, side: int) -> list[float]:
            """The fields just left (side 0) or right (side 1) of a node; at an end, just inside."""
            element = min(max(node - 1 + side, 0), len(self.x) - 2)
            at_start = element == node
            tag = self.starts[element] if at_start else element + 2
            _, V1, M1, _, V2, M2 = ops.eleResponse(element + 1, "localForce")
            return [-ops.nodeDisp(tag, 2), -ops.nodeDisp(tag, 3), *((-M1, V1) if at_start else (M2, -V2))]

        nodes = nearest(self.x, self.job.stations).tolist()
        w, theta, M, V = np.array([[beside(node, side) for side in (0, 1)] for node in nodes]).transpose(2, 0, 1)
        ops.reactions()
        reactions = [
            ops.nodeReaction(bases[joint], 2)
            + (
                ops.nodeReaction(self.starts[self.joints[joint]], 2)
                if layout.hinged[joint] and layout.fixes_deflection[joint]
                else 0
            )
            for joint in np.flatnonzero(layout.supported)
        ]
        return Answer(deflection=w, rotation=theta, moment=M, shear=V, reactions=reactions)

    def moving(self) -> Answer:
        ops, moving, speed = self.ops, self.job.case.moving, self.job.speed
        assert moving is not None and speed is not None
        steps = moving.steps or _DEFAULT_STEPS
        time = np.linspace(0, moving.window(self.layout.length, speed), steps + 1)
        for tag, ((node, direction), series) in enumerate(self._nodal_loads(speed * time).items(), start=1):
            first, last = np.flatnonzero(series)[[0, -1]]
            first = max(first - 1, 0)
            values = [*series[first : last + 1].tolist(), 0.0, 0.0]
            ops.timeSeries("Path", tag, "-dt", time[1], "-values", *values, "-startTime", time[first])
            ops.pattern("Plain", tag, tag)
            ops.load(node, 0.0, -float(direction == 0), -float(direction == 1))
        if moving.rayleigh_damping:
            ops.rayleigh(*moving.rayleigh_damping, 0.0, 0.0)
        self._prepare("Newmark", moving.gamma, moving.beta)
        ops.analysis("Transient")
        with tempfile.TemporaryDirectory() as folder:
            file, nodes = Path(folder, "deflections"), (nearest(self.x, self.job.stations) + 1).tolist()
            ops.recorder("Node", "-file", str(file), "-precision", 16, "-node", *nodes, "-dof", 2, "disp")
            try:
                self._analyse(steps, time[1])
            finally:
                ops.wipe()  # closes the recorder's file
            history = -np.loadtxt(file, ndmin=2).T
        return Answer(time=time, history=np.pad(history, ((0, 0), (1, 0))))

    def _nodal_loads(self, travel: Floats) -> dict[tuple[int, int], Floats]:
        """Hermite's share of the axles for each (node, force 0 or moment 1), at every step."""
        assert self.job.case.moving is not None
        series: dict[tuple[int, int], Floats] = {}
        for axle in self.job.case.moving.axles:
            steps = np.flatnonzero((travel >= axle.offset) & (travel - axle.offset <= self.x[-1]))
            elements, xi = locate(self.x, travel[steps] - axle.offset)
            h = np.diff(self.x)[elements]
            shares = np.array(
                [
                    1 - 3 * xi**2 + 2 * xi**3,
                    h * xi * (1 - xi) ** 2,
                    xi**2 * (3 - 2 * xi),
                    h * xi**2 * (xi - 1),
                ]
            )
            for run in np.split(np.arange(len(steps)), np.flatnonzero(np.diff(elements)) + 1):
                element = int(elements[run[0]])
                for n, key in enumerate(
                    (node, direction) for node in (self.starts[element], element + 2) for direction in (0, 1)
                ):
                    series.setdefault(key, np.zeros(len(travel)))[steps[run]] += axle.force * shares[n, run]
        return {key: values for key, values in series.items() if values.any()}
