"""Meshes: a node at every joint of the beam, and equal elements between joints."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from ...model import Beam, InputError, limits
from ...model.arrays import Floats, Ints
from ...model.beams.layout import Layout
from ...model.reading.fields import read_count

Elements: TypeAlias = int | Sequence[int] | None
"""The number of elements in all, or in each interval between joints, or None for a default."""


# Near resonance, with 1% damping, an amplitude is wrong by about fifty times the frequency's error.
_RESONANT_FREQUENCY_ERROR = 1e-5
_MANY_INTERVALS = 200
_MOST_FOR_RESONANCE = 480


@dataclass(frozen=True, eq=False)
class Mesh:
    """`h` is each interval's element length, `interval` each element's, `joint_nodes` each joint's node."""

    nodes: Floats
    h: Floats
    interval: Ints
    joint_nodes: Ints

    @classmethod
    def of(cls, layout: Layout, elements: Elements, modes: int = 1) -> Self:
        counts = _divide(layout, elements, modes)
        joint_nodes = np.append(0, counts.cumsum())
        interval, h = np.repeat(np.arange(len(counts)), counts), layout.lengths / counts
        rank = np.arange(len(interval)) - joint_nodes[interval]
        return cls(np.append(layout.x[interval] + rank * h[interval], layout.length), h, interval, joint_nodes)

    def one_to_an_interval(self, layout: Layout) -> tuple[Layout, Self]:
        """Elements differ where the beam varies, so each of those becomes an interval."""
        inner = np.setdiff1d(np.flatnonzero(layout.varies[self.interval]), self.joint_nodes)
        joints = np.union1d(self.joint_nodes, inner)
        interval = np.repeat(np.arange(len(joints) - 1), np.diff(joints))
        return layout.split(self.nodes[inner]), type(self)(
            self.nodes, self.h[self.interval[joints[:-1]]], interval, joints
        )

    def __len__(self) -> int:
        return len(self.interval)


def divisions(beam: Beam, elements: Elements = None, modes: int = 1, *, frequency: float = 0.0) -> list[int]:
    """How many elements each interval between joints gets. The default serves resonance up to `frequency` (Hz)."""
    layout = Layout.of(beam)
    if elements is None and frequency:
        elements = max(_default(layout, modes), _for_resonance(layout, frequency))
    return [int(count) for count in _divide(layout, elements, modes)]


def nodes(beam: Beam, elements: Elements = None, modes: int = 1) -> Floats:
    """The positions of the mesh's nodes."""
    return Mesh.of(Layout.of(beam), elements, modes).nodes


def _divide(layout: Layout, elements: Elements, modes: int) -> Ints:
    """Share the elements so that the longest is as short as it can be."""
    lengths = layout.lengths
    if isinstance(elements, Sequence) and not isinstance(elements, str):
        if len(elements) != len(lengths):
            raise InputError(f"give one count for each of the {len(lengths)} intervals", "fem.elements")
        read_count(sum(elements), limits.ELEMENTS, "fem.elements")
        return np.array([read_count(count, limits.ELEMENTS, "fem.elements") for count in elements])
    total = _default(layout, modes) if elements is None else read_count(elements, limits.ELEMENTS, "fem.elements")
    if total < len(lengths):
        raise InputError(
            f"{total} cannot put a node at every step, support, hinge and mass; give at least {len(lengths)}",
            "fem.elements",
        )
    counts = np.maximum(1, np.floor(lengths / layout.length * (total - len(lengths)))).astype(int)
    longest = [(-length / count, i) for i, (length, count) in enumerate(zip(lengths, counts, strict=True))]
    heapq.heapify(longest)
    for _ in range(total - counts.sum()):
        i = longest[0][1]
        counts[i] += 1
        heapq.heapreplace(longest, (-lengths[i] / counts[i], i))
    return counts


def _default(layout: Layout, modes: int) -> int:
    """Six elements to a half wave, and three to a decay length of the bed, of a taut beam or of a taper's EI."""
    properties = layout.sampled
    tension = np.abs(properties.pasternak - properties.compression)
    decay_rate = np.maximum(
        (np.abs(properties.winkler) / properties.EI) ** 0.25, np.sqrt(tension / properties.EI)
    ).max()
    if layout.varies.any():
        steepest = (
            np.abs(np.diff(np.log(properties.EI))).max(axis=1) * (properties.EI.shape[1] - 1) / layout.lengths
        ).max()
        decay_rate = min(
            max(decay_rate, steepest), max(np.median(np.sqrt(tension / properties.EI)), 700 / layout.length)
        )
    half_waves = modes + np.count_nonzero(layout.holds_deflection[1:-1])
    wanted = float(np.max([20, 6 * half_waves, 3 * decay_rate * layout.length, 2 * len(layout.EI)]))
    if len(layout.EI) > _MANY_INTERVALS:  # a few equal spans with one element more would trap the modes
        wanted = float(np.ceil(layout.lengths / layout.length * wanted - 0.1).clip(1).sum())
    return int(min(wanted, limits.ELEMENTS))


def _for_resonance(layout: Layout, frequency: float) -> int:
    """A cubic element's frequency is wrong by (kh)⁴/1440, and by (kh)²/24 of shear's share of the energy."""
    omega2 = (2 * np.pi * frequency) ** 2
    deep = omega2 * (layout.mass * layout.shear_flexibility + layout.rotary_inertia / layout.EI)
    k2 = deep + np.sqrt(omega2 * layout.mass / layout.EI)
    shear = k2 * layout.EI * layout.shear_flexibility
    phase = np.maximum(
        (1440 * _RESONANT_FREQUENCY_ERROR) ** -0.25, np.sqrt(shear / (1 + shear) / (24 * _RESONANT_FREQUENCY_ERROR))
    )
    return int(min(np.ceil((np.sqrt(k2) * phase).max() * layout.length), _MOST_FOR_RESONANCE))
