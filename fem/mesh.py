"""Meshes: a node at every joint of the beam, and equal elements between joints."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np

from ..model import Beam, InputError, limits
from ..model.arrays import Floats, Ints
from ..model.fields import read_count
from ..model.layout import Layout

Elements: TypeAlias = int | Sequence[int] | None
"""The number of elements in all, or in each interval between joints, or None for a default."""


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

    def __len__(self) -> int:
        return len(self.interval)


def divisions(beam: Beam, elements: Elements = None, modes: int = 1) -> list[int]:
    """How many elements each interval between joints gets."""
    return [int(count) for count in _divide(Layout.of(beam), elements, modes)]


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
    """Six elements to a half wave and three to a decay length of the bed or of a taut beam."""
    tension = np.abs(layout.pasternak - layout.compression)
    decay_rate = np.maximum((layout.winkler / layout.EI) ** 0.25, np.sqrt(tension / layout.EI)).max()
    half_waves = modes + np.count_nonzero(layout.holds_deflection[1:-1])
    wanted = float(np.max([20, 6 * half_waves, 3 * decay_rate * layout.length, 2 * len(layout.EI)]))
    return int(min(wanted, limits.ELEMENTS))
