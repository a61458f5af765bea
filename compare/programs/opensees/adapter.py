"""OpenSeesPy as a solver on trial."""

from importlib import metadata

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import FREEDOMS, UY
from ..driving.job import Answer, Declined, Job, decline_if
from ..driving.meshed import Meshed
from .axles import nodal_histories
from .model import Model
from .script import MOST_DENSE_UNKNOWNS, Script, buckling_factors

_MOST_STEPS = 600_000
# LAPACK gives an infinite eigenvalue as the largest number that it has.
_INFINITE = 1e300


class OpenSees:
    name, has_uniform_elements = "OpenSeesPy", True

    def __init__(self) -> None:
        try:
            Script().run()
        except RuntimeError:
            needs = "install beamcheck with its [opensees] extra, and on Debian libblas3 and liblapack3"
            raise ImportError(f"OpenSeesPy does not load; {needs}") from None
        self.version = metadata.version("openseespy")

    def solve(self, job: Job) -> Answer:
        analysis = _Analysis(Meshed(job, twins=True, stretching="rotary inertia"))
        answer: Answer = getattr(analysis, job.analysis)()
        return answer


class _Analysis:
    def __init__(self, meshed: Meshed) -> None:
        self.meshed, self.job = meshed, meshed.job
        if self.job.analysis in ("modal", "buckling"):
            meshed.decline_loose()
        if self.job.analysis in self.job.case.stepped:
            self._decline_what_it_lacks_in_time()
        self.model = Model(meshed)
        self.ops = self.model.ops

    def _decline_what_it_lacks_in_time(self) -> None:
        settings, is_moving = self.job.settings, self.job.analysis == "moving"
        time, before, after = ([], [], []) if is_moving else settings.corners
        jumps = [t for t, old, new in zip(time, before, after, strict=True) if abs(new - old) > 1e-9]
        decline_if(
            {
                "the adapter applies no axial force in time": self.meshed.is_preloaded,
                "the adapter moves loads on Euler–Bernoulli beams only": is_moving
                and self.meshed.frame.theory != "euler-bernoulli",
                f"the adapter takes at most {_MOST_STEPS:,} steps": (self.job.steps or 0) > _MOST_STEPS,
                "the adapter moves forces, not masses": is_moving and settings.has_mass,
                "the adapter has no modal damping": settings.damping_ratio,
                "a jump of the history after t = 0 falls between its steps": any(
                    0 < t < settings.duration for t in jumps
                ),
                "the adapter takes only unconditionally stable steps": not settings.is_always_stable,
            }
        )

    def _prepare(self, system: str) -> None:
        # Only Transformation takes a settlement or a rigid link, and it misreads a hinge's tied nodes in time.
        is_plain = self.job.analysis in self.job.case.stepped
        self.ops("constraints", "Plain" if is_plain else "Transformation")
        self.ops("numberer", "RCM")
        self.ops("system", system)
        self.ops("algorithm", "Linear", *["-factorOnce"] * is_plain)

    def _load(self, system: str) -> None:
        self.ops("timeSeries", "Linear", 1)
        self.model.add_loads()
        self._prepare(system)
        self.ops("integrator", "LoadControl", 0.0)
        self.ops("analysis", "Static")

    def _step(self, factor: float) -> None:
        self.ops("integrator", "LoadControl", factor)
        self.ops("analyze", 1)

    def static(self) -> Answer:
        ops, meshed = self.ops, self.meshed
        self._load("UmfPack")
        self._step(1.0)
        for _ in range(2 * meshed.is_preloaded):  # the tangent has the axial force only now
            self._step(0.0)
        ops("reactions")
        nodes = range(1, len(meshed.points) + 1)
        asked = [[ops(name, node) for node in nodes] for name in ("nodeDisp", "nodeReaction")]
        on_ends = [ops("eleForce", tag) for tag in range(1, len(meshed.elements) + 1)]
        replies = ops.run()
        motions, reactions = (np.array([replies[n] for n in table]) for table in asked)
        on_elements = [
            (np.reshape(replies[n], (4, 3)) @ element.axes.T).reshape(2, FREEDOMS) - element.fixed_end_loads()
            for n, element in zip(on_ends, meshed.elements, strict=True)
        ]
        return meshed.static_answer(motions, reactions, np.multiply(on_elements, [[-1], [1]]))

    def modal(self) -> Answer:
        meshed, modes = self.meshed, self.job.modes
        if meshed.is_preloaded:
            self._load("UmfPack")
            self._step(1.0)
            self._step(0.0)
        else:
            self._prepare("BandGeneral")
        # ARPACK needs many more unknowns with mass than modes.
        needs_dense, fits_dense = meshed.translations_with_mass < 2 * modes + 10, meshed.unknowns <= MOST_DENSE_UNKNOWNS
        decline_if(
            {
                "too few unknowns have mass for ARPACK, and the mesh is too large for the dense solver": needs_dense
                and not fits_dense,
                f"this mesh has fewer than {modes} modes": meshed.unknowns < modes,
            }
        )
        is_dense = needs_dense or (
            fits_dense and (meshed.unknowns < 12 * modes + 60 or not meshed.frame.has_spread_mass)
        )
        asked = self.ops("eigen", "-fullGenLapack" if is_dense else "-genBandArpack", modes)
        squares = np.array(self.ops.run()[asked])
        if squares.max() > _INFINITE:
            raise Declined(f"this mesh has fewer than {modes} modes")
        return Answer(omega=np.sqrt(np.abs(squares)))

    def buckling(self) -> Answer:
        decline_if({"the mesh is too large for its dense matrices": self.meshed.unknowns > MOST_DENSE_UNKNOWNS})
        self._load("FullGeneral")
        self._step(0.0)
        unloaded = self.ops("printA", "-ret")
        self._step(1.0)
        self._step(0.0)
        loaded = self.ops("printA", "-ret")
        replies = self.ops.run()
        return Answer(load_factor=buckling_factors(replies[unloaded], replies[loaded], self.job.modes))

    def _time(self, duration: float) -> Floats:
        assert self.job.steps is not None
        return np.linspace(0, duration, self.job.steps + 1)

    def _series(self, tag: int, time: Floats, values: Floats) -> None:
        """OpenSees starts with no acceleration, and would lose the first value's impulse, so the second takes it."""
        values = np.concatenate([values, values[-1:], values[-1:]])
        values[1] += (1 - self.job.settings.gamma) * values[0]
        first, last = np.flatnonzero(values)[[0, -1]] if values.any() else (0, 0)
        kept = values[max(first - 1, 0) : last + 3].tolist()
        self.ops("timeSeries", "Path", tag, "-dt", time[1], "-values", *kept, "-startTime", time[max(first - 1, 0)])

    def transient(self) -> Answer:
        time = self._time(self.job.settings.duration)
        self._series(1, time, self.job.settings.factor(time))
        self.model.add_loads()
        return self._stepped(time)

    def moving(self) -> Answer:
        assert self.job.speed is not None
        time = self._time(self.job.settings.window(self.meshed.frame.length, self.job.speed))
        histories = nodal_histories(self.meshed, self.job.settings, self.job.speed * time)
        for tag, ((node, freedom), values) in enumerate(histories.items(), start=1):
            self._series(tag, time, values)
            self.ops("pattern", "Plain", tag, tag)
            self.ops("load", node, *np.eye(FREEDOMS)[freedom].tolist())
        return self._stepped(time)

    def _stepped(self, time: Floats) -> Answer:
        ops, settings = self.ops, self.job.settings
        assert self.meshed.as_frame is not None
        if settings.rayleigh_damping:
            ops("rayleigh", *settings.rayleigh_damping, 0.0, 0.0)
        self._prepare("BandSPD")
        ops("integrator", "Newmark", settings.gamma, settings.beta)
        ops("analysis", "Transient")
        nodes = self.meshed.as_frame.station_nodes
        ops("recorder", "Node", "-file", "recorded", "-precision", 16, "-node", *nodes, "-dof", UY + 1, "disp")
        ops("analyze", len(time) - 1, time[1])
        ops.run()
        return Answer(time=time, history=np.pad(-ops.recorded, ((0, 0), (1, 0))))
