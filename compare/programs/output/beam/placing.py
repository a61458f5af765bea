"""Where a program's nodes lie along the beam, and in which plane it bends."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .....model import Beam, InputError
from .....model.arrays import Floats, Ints
from .....model.beams.layout import nearest
from ....coverage import some
from ...decks.deck_model import Step
from ...geometry import Geometry, in_words, one_line_of
from ...model_units import ModelUnits
from ..common import Placing, component_along
from ..results import Output, Results, Vectors

_NO_NODES = "lists nodes, not positions; give their coordinates with --nodes FILE, a deck or a table"
_ONE_SECTION = 2e-5  # of the length: a file's six digits scatter the nodes of a section


class Placed(NamedTuple):
    """Nodes from left to right, their positions, and their vectors in the global axes."""

    nodes: list[int]
    x: Floats
    vectors: Floats


class Placer(Placing):
    """Places one output along a beam."""

    def __init__(
        self, results: Results, output: Output, geometry: Geometry, beam: Beam, units: ModelUnits, step: Step | None
    ) -> None:
        super().__init__(results, output, geometry.bases, units, step)
        self.beam, self._decks_places = beam, geometry.x
        self.geometry = replace(geometry, bars=geometry.bars or results.bars)
        if results.nodes and (results.is_solid or not results.nodes.keys() <= geometry.x.keys()):
            self._place_own_nodes()

    def _place_own_nodes(self) -> None:
        geometry, nodes, length = self.geometry, self.results.nodes, self.beam.length
        if not geometry.x:
            line = Geometry.through(nodes, self.units.length, length)
            geometry.origin, geometry.along = line.origin, line.along
        x = (np.array([*nodes.values()]) - geometry.origin) @ geometry.along * self.units.length
        known = np.unique([*geometry.x.values(), *self.beam.steps, *(support.at for support in self.beam.supports)])
        closest = known[nearest(known, x)]
        x = np.where(np.abs(closest - x) < _ONE_SECTION * length, closest, x)
        geometry.x = dict(zip(nodes, x.tolist(), strict=True))

    def decks_nodes(self, printed: set[int]) -> set[int]:
        if not self.results.is_solid:
            return printed
        sections = {self.geometry.x[node] for node in printed if node in self.geometry.x}
        return {node for node, x in self._decks_places.items() if x in sections}

    def on_beam(self, vectors: Vectors) -> Placed:
        x, side = self.geometry.x, self.geometry.side
        nodes = sorted(vectors.keys() & x.keys(), key=lambda node: (x[node], side.get(node, 0)))
        if not nodes:
            raise InputError(
                "none of its nodes is on the beam; check that the files belong together" if x else _NO_NODES
            )
        places = np.array([x[node] for node in nodes])
        if not -5e-6 <= places[0] / self.beam.length <= places[-1] / self.beam.length <= 1 + 5e-6:
            raise InputError(f"its nodes reach x = {places[-1]:g} m, off the beam; check --model-units")
        if self.geometry.bases or self.output.in_own_axes:
            return Placed(nodes, places, np.array([self.in_global_axes(node, vectors[node]) for node in nodes]))
        return Placed(nodes, places, np.array([vectors[node] for node in nodes]))

    def list_nodes_off_beam(self, nodes: set[int], table: str) -> None:
        if off := nodes - self.geometry.x.keys():
            self.set_aside("nodes off the beam", f"nodes {some(off)} are no part of it", table)

    def by_section(self, placed: Placed) -> Placed:
        """The mean over each section, where a program has expanded the beam into a solid."""
        if not self.results.is_solid:
            return placed
        starts = np.diff(placed.x, prepend=-np.inf) > _ONE_SECTION * self.beam.length
        section: Ints = np.cumsum(starts) - 1
        counts = np.bincount(section)
        means = np.array([np.bincount(section, column) / counts for column in placed.vectors.T]).T
        return Placed(np.array(placed.nodes)[starts].tolist(), np.bincount(section, placed.x) / counts, means)

    def down(self, motions: Floats) -> Floats:
        """The plane, from the results themselves if nothing else has settled it."""
        geometry = self.geometry
        if geometry.down is None:
            motions = np.nan_to_num(motions)
            shared = one_line_of(geometry.across(motions[:, :3]))
            if shared is None:
                shared = one_line_of(np.cross(motions[:, 3:], geometry.along))
            if shared is None:
                raise InputError("its results do not lie in one plane; choose the direction of deflection with --plane")
            geometry.set_plane(shared)
            assert geometry.down is not None
            self.notes.append(f"down is taken as {in_words(geometry.down)}; --plane and --flip change that")
        return geometry.down

    def turning(self, down: Floats) -> Floats:
        """The axis of a clockwise rotation."""
        return np.cross(self.geometry.along, down)

    def with_third_settled(self, placed: Placed) -> Placed:
        """A recorder's third component is a plane model's rotation, or a space model's translation along Z."""
        third = placed.vectors[:, 2]
        if not self.results.third_may_turn or np.isnan(third).all() or not self._third_turns(placed):
            return placed
        vectors = placed.vectors.copy()
        vectors[:, 5], vectors[:, 2] = third, np.nan
        return placed._replace(vectors=vectors)

    def _third_turns(self, placed: Placed) -> bool:
        if self.geometry.down is not None:
            return bool(abs(self.geometry.down[2]) < 0.5)
        across = component_along(placed.vectors[:, :3], np.cross([0, 0, 1], self.geometry.along))
        if np.nan_to_num(across).any():
            return bool(placed.vectors[:, 2].any())
        held = [support.at for support in self.beam.supports if support.fixes_deflection]
        if np.isnan(across).all() or np.isin(placed.x, held).all():
            problem = "its third component is a rotation in a plane model, and a translation in a space one"
            raise InputError(f"{problem}; say which with --plane y or --plane z")
        return False
