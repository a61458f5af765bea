"""Where a beam, or a frame, lies in another program's space and among its numbers."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from ...model import Frame, InputError
from ...model.arrays import Floats

# Directions this close are one: a deck's narrow fields round its coordinates.
ALIGNED = 1e-3


class Bar(NamedTuple):
    """An element's two ends in m, and its y and z axes. One that is `loaded` between them has no single shear."""

    ends: tuple[float, float]
    across: Floats
    loaded: bool = False


@dataclass
class Geometry:
    """`x` holds each node's position in m. A node at a hinge turns with one `side` of it: -1, 1, or 0 for neither."""

    origin: Floats = field(default_factory=lambda: np.zeros(3))
    along: Floats = field(default_factory=lambda: np.eye(3)[0])
    down: Floats | None = None
    x: dict[int, float] = field(default_factory=dict)
    side: dict[int, int] = field(default_factory=dict)
    bases: dict[int, Floats] = field(default_factory=dict)
    bars: dict[int, Bar] = field(default_factory=dict)
    spring_bases: dict[tuple[float, str], set[int | None]] = field(default_factory=dict)
    """By position and `translational` or `rotational`, the held nodes that springs stand on; None for the ground."""

    @property
    def node_numbers(self) -> set[int]:
        return set(self.x)

    @property
    def element_numbers(self) -> set[int]:
        return set(self.bars)

    @classmethod
    def through(cls, nodes: Mapping[int, Floats], unit: float, length: float | None = None) -> Self:
        """The line through these nodes. For a beam of known `length`, they may be only some of its nodes."""
        points = np.array(list(nodes.values()))
        offsets = points - points.mean(axis=0)
        along = upward(np.linalg.eigh(offsets.T @ offsets)[1][:, -1] if offsets.any() else np.eye(3)[0])
        x = points @ along * unit
        whole = length is None or np.isclose(np.ptp(x), length, rtol=1e-4)
        if length is not None and not whole and not 0 <= x.min() <= x.max() <= length * (1 + 5e-6):
            raise InputError(
                f"its nodes run from {x.min():g} m to {x.max():g} m, and the beam is {length:g} m long; "
                "if they are in another unit, say so, as in --model-units mm,N,s"
            )
        start = x.min() if whole else 0.0
        origin = points.mean(axis=0) + along * (start - x.mean()) / unit
        return cls(origin, along, x=dict(zip(nodes, (x - start).tolist(), strict=True)))

    def across(self, vector: Floats) -> Floats:
        return np.asarray(vector - np.multiply.outer(vector @ self.along, self.along))

    def set_plane(self, direction: Floats) -> None:
        """The positive sense of the direction's chief axis is taken as up."""
        across = self.across(direction)
        if np.linalg.norm(across) <= ALIGNED * np.linalg.norm(direction):
            raise InputError("that is the beam's own axis; name the direction in which it deflects", "--plane")
        self.down = -upward(across)


class Element(NamedTuple):
    """One of a program's elements, as members that start at these `shares` of it.

    `turn` takes a vector across it from the program's axes to the members'.
    """

    members: list[str]
    shares: list[float]
    turn: Floats | None = None


@dataclass
class FrameGeometry:
    """A frame whose nodes have the program's numbers for their names."""

    node_numbers: set[int]
    elements: dict[int, Element]
    bases: dict[int, Floats] = field(default_factory=dict)
    is_renumbered: bool = False
    refining: str = ""
    names: dict[int, str] = field(default_factory=dict)
    """Of the nodes whose names are not their numbers."""

    @property
    def element_numbers(self) -> set[int]:
        return set(self.elements)

    @classmethod
    def of(cls, frame: Frame) -> Self:
        """For a case file: its nodes and members that are named by number."""
        elements = {int(span.name): Element([span.name], [0.0]) for span in frame.spans if span.name.isdecimal()}
        return cls({int(name) for name in frame.nodes if name.isdecimal()}, elements)


def upward(vector: Floats) -> Floats:
    """The unit vector on this line whose largest component is positive; round-off in the others is dropped."""
    unit = vector / np.linalg.norm(vector)
    unit = np.where(np.abs(unit) < 1e-9, 0.0, unit)
    return np.asarray(unit * np.sign(unit[np.argmax(np.abs(unit).round(6))]) / np.linalg.norm(unit))


def read_plane(text: str) -> Floats:
    """An axis such as y, a plane such as xy, a column such as UY, or a direction such as 0,3,4."""
    if re.fullmatch(r"[-+]?[\d.]+(,[-+]?[\d.]+){2}", text) and text.count(".") <= 3:
        return np.array(text.split(","), float)
    name = re.sub(r"^[-+]?[udt]?", "", text.strip().lower()).translate(str.maketrans("123", "xyz"))
    if not re.fullmatch("[xyz]{1,2}", name):
        raise InputError(f"name the direction of deflection, like y, z or 0,3,4, not '{text}'", "--plane")
    return np.array([float(axis in name) for axis in "xyz"])


def in_words(direction: Floats) -> str:
    chief = int(np.argmax(np.abs(direction)))
    if abs(direction[chief]) > 1 - 1e-9:
        return f"{'-' if direction[chief] < 0 else '+'}{'XYZ'[chief]}"
    return f"({', '.join(f'{part + 0:.4g}' for part in direction)})"


def one_line_of(vectors: Floats) -> Floats | None:
    """The direction that all these vectors share, if they do."""
    if not len(vectors) or not vectors.any():
        return None
    chief = upward(vectors[np.argmax(np.linalg.norm(vectors, axis=1))])
    return chief if np.abs(np.cross(vectors, chief)).max() <= ALIGNED * np.abs(vectors).max() else None
