"""The three shapes of results (modes, fields and histories), in SI, and how to predict each of them."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ... import analytic, fem
from ...model import Beam, InputError, Moving, MovingResult
from ...model.arrays import Floats, Ints
from ...model.layout import nearest
from ...model.results import FIELDS
from ..charts import Chart, Panel, Series
from ..rows import UNITS, Target
from ..solvers import matched_sides
from .curves import field_curve, thinned
from .targets import MovingTargets, StaticTargets, buckling_targets, more_modes, omega_targets, reactions_at

Pairs = list[tuple[Target, float]]


@dataclass(frozen=True)
class MeshGuess:
    elements: int
    element: str = "standard"
    mass: str = "consistent"


class Dataset(Protocol):
    @property
    def values(self) -> dict[str, Floats]: ...

    @property
    def rounding(self) -> dict[str, Floats]:
        """How far the file's rounding may have moved each value."""

    def pairs(self) -> Pairs:
        """Each value with its exact target."""

    def predict(self, beam: Beam, mesh: MeshGuess | None = None) -> dict[str, Floats]:
        """What `values` would be for another beam, solved exactly or on a mesh."""

    def chart(self) -> Chart: ...


@dataclass(frozen=True, eq=False)
class Modes:
    """Frequencies or buckling factors, with their mode numbers."""

    beam: Beam
    quantity: str
    numbers: Ints
    given: Floats
    slack: Floats

    @property
    def rounding(self) -> dict[str, Floats]:
        return {self.quantity: self.slack}

    @property
    def values(self) -> dict[str, Floats]:
        return {self.quantity: self.given}

    def targets(self, count: int) -> list[Target]:
        if self.quantity == "omega":
            return omega_targets(self.beam, more_modes(self.beam, count), count)
        return buckling_targets(analytic.buckling(self.beam, count), count)

    def pairs(self) -> Pairs:
        targets = self.targets(int(self.numbers.max()))
        if len(targets) < self.numbers.max():
            raise InputError(f"the beam has only {len(targets)} modes; set the others aside with --match nearest")
        return [(targets[number - 1], value) for number, value in zip(self.numbers, self.given, strict=True)]

    def predict(self, beam: Beam, mesh: MeshGuess | None = None) -> dict[str, Floats]:
        count = int(self.numbers.max())
        if self.quantity == "omega":
            modal = fem.modal(beam, count, **vars(mesh)) if mesh else analytic.modal(beam, count)
            return {"omega": modal.omega[self.numbers - 1]}
        found = (
            fem.buckling(beam, count, mesh.elements, element=mesh.element) if mesh else analytic.buckling(beam, count)
        )
        return {"load_factor": found.load_factor[self.numbers - 1]}

    def chart(self) -> Chart:
        exact = [target.reference for target in self.targets(int(self.numbers.max()))]
        series = [
            Series.of("exact", "measured", np.arange(1, len(exact) + 1), exact),
            Series.of("file", "points", self.numbers, self.given, 1),
        ]
        panel = Panel(self.quantity, "mode", self.quantity, series, UNITS.get(self.quantity, ""))
        return Chart("spectrum", "The file's values beside the exact ones.", [panel])


class Fields:
    """`samples` maps each quantity to its positions and values, in the file's order."""

    def __init__(self, beam: Beam, samples: dict[str, tuple[Floats, Floats]], rounding: dict[str, Floats]) -> None:
        self.beam, self.samples, self.rounding = beam, samples, rounding
        self.exact = analytic.static(beam)
        self.values = {quantity: values for quantity, (_, values) in samples.items()}

    def _snapped(self, x: Floats) -> Floats:
        """A position printed to six digits still means the point of the jump beside it."""
        edges = self.exact.fields.edges
        closest = edges[nearest(edges, x)]
        return np.where(np.abs(closest - x) <= 5e-6 * edges[-1], closest, x)

    def pairs(self) -> Pairs:
        targets, found = StaticTargets(self.beam, self.exact), Pairs()
        for quantity, (x, values) in self.samples.items():
            if quantity == "reaction":
                found += zip(targets.reactions_at(self._snapped(x)), values, strict=True)
                continue
            beside, backwards = targets.along(quantity, self._snapped(x)), x[0] > x[-1]
            as_given = targets.along(quantity, np.clip(x, 0, self.beam.length))
            for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(x)) + 1):
                sides = beside[run[0]]
                if len(sides) == 1:
                    found += [(as_given[n][-1], values[n]) for n in run]
                else:
                    found += matched_sides(sides[::-1] if backwards else sides, values[run].tolist())
        return found

    def predict(self, beam: Beam, mesh: MeshGuess | None = None) -> dict[str, Floats]:
        result = fem.static(beam, mesh.elements, element=mesh.element) if mesh else analytic.static(beam)
        predicted = {}
        for quantity, (x, values) in self.samples.items():
            if quantity == "reaction":
                predicted[quantity] = reactions_at(result, self._snapped(x))
                continue
            left, right = (result.at(quantity, self._snapped(x), side) for side in ("left", "right"))
            first, second = np.append(np.diff(x) == 0, False), np.append(False, np.diff(x) == 0)
            nearer = np.abs(left - values) < np.abs(right - values)
            predicted[quantity] = np.where(np.where(first | second, first != (x[0] > x[-1]), nearer), left, right)
        return predicted

    def chart(self) -> Chart:
        panels = []
        for quantity, (x, values) in self.samples.items():
            every = len(x) // 200 + 1
            series = [
                Series.of("exact", "points", self.exact.supports, self.exact.reactions)
                if quantity == "reaction"
                else Series.of("exact", "exact", *field_curve(self.exact, quantity, self.exact.fields.edges)),
                Series.of("file", "points", x[::every], values[::every], 1),
            ]
            panels.append(Panel(quantity, "x [m]", quantity, series, UNITS[quantity], down=quantity in FIELDS[:3]))
        return Chart("static", "The file's values on the exact curves.", panels)


class Histories:
    """`samples` holds the instants and the deflections at each of the crossing's stations."""

    def __init__(self, beam: Beam, moving: Moving, samples: list[tuple[Floats, Floats]], slack: Floats) -> None:
        self.moving, self.samples, self.rounding = moving, samples, {"deflection": slack}
        self.targets = MovingTargets(analytic.moving(beam, moving))
        self.values = {"deflection": np.concatenate([values for _, values in samples])}
        self._exact = self._at_instants(self.targets.exact)

    def _at_instants(self, result: MovingResult) -> list[Floats]:
        if result.deflection_at:
            return [result.deflection_at(0, time)[n] for n, (time, _) in enumerate(self.samples)]
        return [np.interp(time, result.time[0], result.deflection[0, n]) for n, (time, _) in enumerate(self.samples)]

    def pairs(self) -> Pairs:
        found, exact = [], self.targets.exact
        for n, (time, values) in enumerate(self.samples):
            peak = self.targets.peak((0, n))
            instant = exact.time[0, np.argmax(np.abs(exact.deflection[0, n]))]
            if not time.min() <= instant <= time.max():
                note = "the file's instants miss the true peak, so this is the peak among them"
                peak = replace(peak, reference=float(np.abs(self._exact[n]).max()), note=note)
            found += [
                (peak, float(np.abs(values).max())),
                self.targets.history((0, n), values, self._exact[n]),
            ]
        return found

    def predict(self, beam: Beam, mesh: MeshGuess | None = None) -> dict[str, Floats]:
        result = fem.moving(beam, self.moving, steps=4000, **vars(mesh)) if mesh else analytic.moving(beam, self.moving)
        return {"deflection": np.concatenate(self._at_instants(result))}

    def chart(self) -> Chart:
        panels = []
        for (time, values), exact, x in zip(self.samples, self._exact, self.targets.exact.stations, strict=True):
            series = [
                Series.of("exact", "exact", *thinned(time, exact)),
                Series.of("file", "trial", *thinned(time, values)),
            ]
            panels.append(Panel("deflection", "time [s]", "deflection", series, "m", f"x = {x:.6g} m", down=True))
        return Chart("history", "The file's history beside the exact one.", panels[:6])
