"""One output of a program as a listing on a frame."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ....model import Frame, InputError
from ....model.arrays import Floats
from ....model.frames.freedoms import MOTIONS, REACTIONS, SECTION_FORCES
from ....model.frames.layout import layout_of
from ....model.frames.loads import FrameWeight, PointLoad
from ....model.reading.tables.numbers import rounding
from ...coverage import ONLY_SORTS, some
from ..decks.deck_model import Step
from ..geometry import FrameGeometry
from ..model_units import ModelUnits
from .common import Placing, extent_of, modes_in_si, repeats_of
from .listing import Listing, Samples
from .results import Output, Results, SectionForces, Vectors


class FramePlacer(Placing):
    def __init__(
        self,
        results: Results,
        output: Output,
        geometry: FrameGeometry,
        frame: Frame,
        units: ModelUnits,
        step: Step | None,
    ) -> None:
        super().__init__(results, output, geometry.bases, units, step)
        self.geometry, self.frame, self.layout = geometry, frame, layout_of(frame)

    def listing(self) -> Listing:
        if self.output.history:
            raise InputError("is a history, and a transient on a frame has no exact answer here yet")
        return self._of_modes() if self.output.modes else self._of_statics()

    def _index(self, node: int) -> int:
        return self.layout.node_index[self.geometry.names.get(node, str(node))]

    @cached_property
    def _sections(self) -> dict[int, list[int]]:
        """For each of the deck's nodes, those of the solids around it. Their mean motion is its own."""
        layout, places, around = self.layout, self.results.nodes, defaultdict[int, set[int]](set)
        numbers = {self._index(node): node for node in self.geometry.node_numbers}
        for number in self.results.solids.keys() & self.geometry.elements.keys():
            solid, members = (
                self.results.solids[number],
                self.frame.members_called(self.geometry.elements[number].members),
            )
            joined = np.unique(layout.joined[members])
            apart = np.array([places[node] for node in solid])[:, None] * self.units.length - layout.points[joined]
            nearest = joined[np.abs(apart @ layout.axes[members, 0].mean(axis=0)).argmin(axis=1)]
            for node, index in zip(solid, nearest.tolist(), strict=True):
                if index in numbers:
                    around[numbers[index]].add(node)
        return {node: sorted(meeting) for node, meeting in around.items()}

    @property
    def _is_expanded(self) -> bool:
        return any(len(nodes) > 3 for nodes in self.results.solids.values())

    def decks_nodes(self, printed: set[int]) -> set[int]:
        if not self._is_expanded:
            return printed
        has_section = {node for node, ends in self._sections.items() if printed.issuperset(ends)}
        return has_section | (
            self.geometry.node_numbers - self._sections.keys()
        )  # an .frd has only what lies in a solid

    def _placed(self, vectors: Vectors, table: str) -> tuple[Floats, Floats]:
        """The frame's nodes, and their vectors in the global axes."""
        if self.geometry.is_renumbered:
            raise InputError(
                "its nodes cannot be told apart, since each of the deck's instances has its own numbers; "
                "have the deck written without parts"
            )
        if self._is_expanded:
            means = {
                node: np.mean([vectors[n] for n in ends], axis=0)
                for node, ends in self._sections.items()
                if vectors.keys() >= set(ends)
            }
            vectors = {node: mean.tolist() for node, mean in means.items()}
        nodes = sorted(vectors.keys() & self.geometry.node_numbers)
        if not nodes:
            raise InputError(
                "none of its nodes is in the frame; check that the files belong together, "
                "and that a case's nodes are named by the program's numbers"
            )
        if others := vectors.keys() - self.geometry.node_numbers:
            self.set_aside("other nodes", f"nothing is attached to nodes {some(others)}", table)
        turned = np.array([self.in_global_axes(node, vectors[node]) for node in nodes])
        if self.results.third_may_turn and not self.frame.in_space:
            turned[:, 5], turned[:, 2] = turned[:, 2], np.nan
        return np.array([self._index(node) for node in nodes], float), turned

    def _samples(
        self,
        names: tuple[str, ...],
        at: Floats,
        values: Floats,
        sizes: tuple[float, float],
        along: Floats | None = None,
    ) -> Iterator[Samples]:
        for component in self.frame.components:
            column, unit = values[:, component], sizes[component // 3]
            known = np.isfinite(column)
            if known.any():
                yield Samples(
                    names[component], at, column * unit, rounding(np.nan_to_num(column)) * unit, along=along
                ).only(known)

    def _of_statics(self) -> Listing:
        output, units = self.output, self.units
        forces, samples = (units.force, units.force * units.length), list[Samples]()
        if output.displacements:
            self.compared("displacements", "displacements")
            samples += self._samples(MOTIONS, *self._placed(output.displacements, "displacements"), (units.length, 1.0))
        if output.reactions:
            self.compared("reactions", "reactions")
            samples += self._samples(REACTIONS, *self._reactions(), forces)
        if output.forces and self.geometry.elements:
            self.compared("element forces", "forces")
            members, x, *values = np.array([self._section_forces(each) for each in output.forces]).T
            samples += self._samples(SECTION_FORCES, members, np.transpose(values), forces, x)
            self.account[:] = dict.fromkeys(self.account)
        elif output.forces:
            self.set_aside("element forces", "no member is named by an element's number", "forces")
        if not samples:
            raise InputError("holds nothing that can be set beside the frame; print its displacements")
        return self._listing("static", samples)

    def _listing(self, analysis: str, samples: list[Samples]) -> Listing:
        listing = Listing(analysis, samples, contradictions=self.output.contradictions, refining=self.geometry.refining)
        return replace(listing, has_own_mesh=self.step is not None)

    def _reactions(self) -> tuple[Floats, Floats]:
        at, values = self._placed(self.output.reactions, "reactions")
        sprung = np.isin(
            at, [self.layout.node_index[support.node] for support in self.frame.supports if support.springs]
        )
        if sprung.any() and not self.results.reactions_hold_springs:
            self.set_aside("reactions at springs", "a spring's force is no constraint force", "reactions")
            values[sprung] = np.nan
        return at, values

    @cached_property
    def _loaded(self) -> set[int]:
        """The members that have a load between their ends."""
        loads = self.frame.loads
        if any(isinstance(load, FrameWeight) for load in loads):
            return {n for n, span in enumerate(self.frame.spans) if np.any(span.properties.products.mass)}
        return {
            n
            for load in loads
            if load.type != "temperature"
            for n in self.frame.members_called(getattr(load, "member", ()))
        }

    @cached_property
    def _loaded_ends(self) -> set[tuple[int, bool]]:
        """Each member that has a point load at an end, with whether that is its far one."""
        loads = [load for load in self.frame.loads if isinstance(load, PointLoad)]
        places = [
            (n, self.frame.along(n, load.at or 0.0, "at"))
            for load in loads
            for n in self.frame.members_called(load.member)
        ]
        return {(n, x > 0) for n, x in places if x in (0, self.layout.lengths[n])}

    def _section_forces(self, forces: SectionForces) -> list[float]:
        """The member, the place along it, and the six in its axes."""
        if forces.element not in self.geometry.elements:
            raise InputError(f"element {forces.element} is not in the deck; check that the files belong together")
        names, shares, turn = self.geometry.elements[forces.element]
        piece = int(np.searchsorted(shares, forces.share, side="right")) - 1
        (member,), (start, end) = self.frame.spans_named[names[piece]], [*shares, 1.0][piece : piece + 2]
        bending, shears = (rows if turn is None else turn @ rows for rows in (forces.moments, forces.shears))
        values = [forces.axial, shears[0], shears[1], forces.torque, -bending[1], bending[0]]
        if forces.one_shear and member in self._loaded:
            self.set_aside(
                "axial force and shear in loaded elements", "the file gives one value for what varies", "forces"
            )
            values[:3] = [np.nan] * 3
        if forces.share in (0, 1) and (member, forces.share == 1) in self._loaded_ends:
            self.set_aside("end forces under a point load", "programs differ in which side of it they give", "forces")
            values = [np.nan] * 6
        if self.layout.is_bar[member]:
            if forces.torque:
                self.set_aside(
                    "torque in rods", "a bar has axial force alone, and a rod's twist shows in its nodes", "forces"
                )
            values[1:] = [np.nan] * 5
        return [member, (forces.share - start) / (end - start) * self.layout.lengths[member], *values]

    def _of_modes(self) -> Listing:
        output = self.output
        numbers = sorted(output.modes)
        printed = modes_in_si(self, output.measure, output.modes, numbers)
        is_kept = printed.values > 0 if output.measure == "load_factor" else np.ones(len(numbers), bool)
        if not is_kept.any():
            raise InputError("has no positive buckling factor, so only reversed loads buckle the frame; reverse them")
        self.compared("frequencies" if output.analysis == "modal" else "buckling factors", "modes")
        if aside := [mode for mode, kept in zip(numbers, is_kept, strict=True) if not kept]:
            self.set_aside("other modes", f"modes {some(aside)} are for reversed loads", "modes")
        kept_modes = printed.only(is_kept)
        renumbered = kept_modes.at - np.searchsorted(aside, kept_modes.at) - (numbers[0] - 1)
        new_number = dict(zip(kept_modes.at.astype(int).tolist(), renumbered.astype(int).tolist(), strict=True))
        if output.participation:
            self.set_aside("participation factors", ONLY_SORTS, "participation")
        return replace(
            self._listing(
                output.analysis, [Samples(kept_modes.quantity, renumbered, kept_modes.values, kept_modes.rounding)]
            ),
            shapes=self._shapes(new_number),
            extent=extent_of(self, numbers, float(printed.values.max())),
            masses=list(self._masses(new_number)),
            volunteers_masses=not (
                self.step and any(request.what == "effective masses" for request in self.step.requests)
            ),
            repeats=repeats_of(self),
        )

    def _shapes(self, new_number: dict[int, int]) -> dict[int, tuple[Floats, Floats]]:
        """Translations alone. A mode that only turns the nodes shows nothing there but round-off."""
        shapes, placed = {}, {}
        if self.output.shapes and not self.geometry.is_renumbered:
            placed = {
                mode: self._placed(shape, "shapes")
                for mode, shape in self.output.shapes.items()
                if shape and mode in new_number
            }
        typical = np.median([np.nanmax(np.abs(vectors[:, :3]), initial=0) for _, vectors in placed.values()] or 0)
        spacing = self.layout.lengths.mean() / self.units.length
        for mode, (nodes, vectors) in placed.items():
            known = np.isfinite(vectors[:, :3])
            if np.abs(vectors[:, :3][known]).max(initial=0) > 1e-3 * max(
                typical, spacing * np.nanmax(np.abs(vectors[:, 3:]), initial=0)
            ):
                shapes[new_number[mode]] = np.add.outer(3 * nodes, range(3))[known], vectors[:, :3][known]
        if shapes:
            self.compared("mode shapes", "shapes")
        if len(shapes) < len(self.output.shapes):
            self.set_aside("other mode shapes", "their nodes hardly move, or cannot be placed", "shapes")
        return shapes

    def _masses(self, new_number: dict[int, int]) -> Iterator[Samples]:
        """Their `station` is the axis."""
        modes = [mode for mode in new_number if mode in self.output.effective_mass]
        unit = self.units.mass * (self.step.mass_scale if self.step and self.results.masses_are_as_typed else 1)
        for axis in range(3 if self.frame.in_space else 2) if modes else ():
            values = np.array([self.output.effective_mass[mode][axis] for mode in modes])
            if np.isfinite(values).all():
                yield Samples(
                    "effective_mass",
                    np.array([new_number[mode] for mode in modes], float),
                    values * unit,
                    rounding(values) * unit,
                    axis,
                )
