"""Axles on a track. Their loads are the powers of each one's ξ in its element, times its force."""

from collections.abc import Sequence
from math import comb

import numpy as np
from scipy import sparse

from ...model.arrays import Floats, Ints
from ...model.beams.layout import locate
from ...model.settings.trains import Passage
from ..elements import horner
from ..modal_model import HeldElement, Track
from .step_blocks import StepBlocks

_ON_AN_END = 1e-12  # of the length
_VALUES_AT_ONCE = 200_000


class Axles:
    """`travel` is how far the first axle has gone. `forces`, [instant, axle], may stand for the axles' own."""

    def __init__(self, track: Track, passage: Passage) -> None:
        self.track, self.length = track, float(track.nodes[-1])
        self.axles, self.way = (
            sorted(passage.axles, key=lambda axle: axle.offset),
            1 if passage.direction == "right" else -1,
        )
        self.offsets, self.forces = np.array([(axle.offset, axle.force) for axle in self.axles]).T

    @property
    def most_on_track(self) -> int:
        behind = np.searchsorted(self.offsets, self.offsets + self.length, side="right")
        return int((behind - np.arange(len(behind))).max())

    def from_entry(self, x: Floats) -> Floats:
        return x if self.way > 0 else self.length - x

    def between(self, travel: Floats, near: float, far: float) -> tuple[Ints, Ints, Floats]:
        """The instant, the axle and its x, for each axle that has gone from `near` up to `far` along the track."""
        first, last = np.searchsorted(self.offsets, [travel - far, travel - near], side="right")
        instant = np.repeat(np.arange(len(travel)), last - first)
        axle = np.arange(len(instant)) + (last - (last - first).cumsum())[instant]
        return instant, axle, self.from_entry(travel[instant] - self.offsets[axle])

    def on_track(self, travel: Floats) -> tuple[Ints, Ints, Floats]:
        return self.between(travel, -_ON_AN_END * self.length, (1 + _ON_AN_END) * self.length)

    def loads(self, travel: Floats, forces: Floats | None = None) -> sparse.csr_array:
        """[instant, row of the track]."""
        (instant, axle, x), powers = self.on_track(travel), self.track.powers
        element, xi = locate(self.track.nodes, x)
        values = (
            np.vander(xi, powers, increasing=True)
            * (self.forces[axle] if forces is None else forces[instant, axle])[:, None]
        )
        pointers = np.append(0, np.bincount(instant, minlength=len(travel)).cumsum()) * powers
        columns = np.add.outer(element * powers, np.arange(powers))
        return sparse.csr_array(
            (values.ravel(), columns.ravel(), pointers), (len(travel), self.track.polynomials.shape[0])
        )

    def on_held(self, held: Sequence[HeldElement], probes: int, travel: Floats, forces: Floats | None = None) -> Floats:
        """What the axles on the probes' own elements add, [probe, instant]."""
        added = np.zeros((probes, len(travel)))
        for probe, start, end, reading in held:
            near, far = np.sort(self.from_entry(np.array([start, end]))) + _ON_AN_END * self.length * np.array([-1, 1])
            instant, axle, x = self.between(travel, near, far)
            force = self.forces[axle] if forces is None else forces[instant, axle]
            added[probe] += np.bincount(instant, force * reading(x), len(travel))
        return added

    def crawl_peaks(self, influence: Floats, held: Sequence[HeldElement], stations: Floats) -> Floats:
        """The largest static value of each of these lines, [row of the track, line], which may kink at the `stations`.

        It is sampled, and then sought twice on a grid thirty times finer around the best sample.
        """
        nodes, count = self.track.nodes, influence.shape[1]
        corners = np.add.outer(self.from_entry(np.append(stations, nodes[[0, -1]])), self.offsets).ravel()
        even = np.linspace(0, corners.max(), 1000 + int(min(4 * len(nodes) * corners.max() / nodes[-1], 50_000)))
        travel, peaks, lines = (
            np.append(even, corners),
            np.zeros(count),
            influence.reshape(len(nodes) - 1, -1, count).mT,
        )
        for spacing in even[1] / 30.0 ** np.arange(3):
            runs = np.array_split(travel, len(travel) * self.most_on_track * count // _VALUES_AT_ONCE + 1)
            nodal = np.concatenate([self._under_axles(lines, run) for run in runs])
            size = np.abs(nodal + self.on_held(held, count, travel).T)
            peaks = np.maximum(peaks, size.max(axis=0))
            travel = np.add.outer(travel[size.argmax(axis=0)], np.linspace(-spacing, spacing, 61)).ravel()
        return peaks

    def _under_axles(self, lines: Floats, travel: Floats) -> Floats:
        """The sum of force × line, [instant, line], for polynomials that are [element, line, power]."""
        instant, axle, x = self.on_track(travel)
        element, xi = locate(self.track.nodes, x)
        values = horner(lines[element], xi[:, None]) * self.forces[axle, None]
        return np.column_stack([np.bincount(instant, of_line, len(travel)) for of_line in values.T])

    def breaks(self, step: float) -> Ints:
        """The first steps at which an axle is past a node, if they travel a `step` at a time."""
        nodes = np.sort(self.from_entry(self.track.nodes))
        nodes[[0, -1]] += _ON_AN_END * self.length * np.array([-1, 1])
        return np.asarray(np.floor(np.add.outer(self.offsets, nodes).ravel() / step).astype(int) + 1)

    def load_polynomials(self, blocks: StepBlocks, step: float) -> sparse.csr_array:
        """The loads in powers of the steps k since each block began, [block × power, row of the track].

        The axles travel a `step` at a time, so each has ξ = first + pace × k, whose powers are expanded.
        """
        track, half, powers = self.track, (blocks.lengths - 1) / 2, self.track.powers
        block, axle, middle = self.on_track((blocks.starts + half) * step)
        element, xi = locate(track.nodes, middle)
        pace = self.way * step / track.lengths[element]
        of_k, of_xi = np.triu_indices(powers)
        firsts, paces = (np.vander(values, powers, increasing=True) for values in (xi - pace * half[block], pace))
        values = firsts[:, of_xi - of_k] * paces[:, of_k] * [*map(comb, of_xi, of_k)] * self.forces[axle, None]
        rows, columns = np.add.outer(block * powers, of_k), np.add.outer(element * powers, of_xi)
        return sparse.csr_array(
            (values.ravel(), (rows.ravel(), columns.ravel())), (len(half) * powers, track.polynomials.shape[0])
        )
