"""The six freedoms of a node or of a member's section, and the quantities that go with them."""

from enum import IntEnum
from typing import Literal, NamedTuple, TypeVar

from ..arrays import Ints

MOTIONS = ("ux", "uy", "uz", "rx", "ry", "rz")
REACTIONS = ("fx", "fy", "fz", "mx", "my", "mz")
SECTION_FORCES = ("N", "Vy", "Vz", "T", "My", "Mz")
FREEDOMS = len(MOTIONS)
UX, UY, UZ, RX, RY, RZ = range(FREEDOMS)
"""Where each freedom stands in all three of those."""
ALONG_AXES, ABOUT_AXES = slice(UX, RX), slice(RX, FREEDOMS)
IN_PLANE, IN_SPACE = (UX, UY, RZ), (UX, UY, UZ, RX, RY, RZ)
"""The freedoms that a frame has."""
START, END = range(2)
"""A member's two ends."""

Index = TypeVar("Index", int, Ints)


def of_node(node: Index, freedom: int | Index = UX) -> Index:
    """Where a node's freedom stands among those of all the nodes."""
    return FREEDOMS * node + freedom


def of_member_end(member: Index, end: int, freedom: int | Index = UX) -> Index:
    """Where a freedom at one end of a member stands among those of all the members' ends."""
    return FREEDOMS * (2 * member + end) + freedom


def member_of(end_freedom: Index) -> Index:
    """The inverse of `of_member_end`, as far as the member."""
    return end_freedom // (2 * FREEDOMS)


class Dimension(IntEnum):
    """Only values of one dimension can be compared. These number the columns of a result's `peaks`."""

    TRANSLATION, ROTATION, FORCE, MOMENT = range(4)


class Quantity(NamedTuple):
    """`table` is the name under which results and answers hold it."""

    name: str
    table: Literal["motions", "reactions", "section_forces"]
    freedom: int

    @property
    def dimension(self) -> Dimension:
        if self.table == "motions":
            return Dimension.TRANSLATION if self.freedom < RX else Dimension.ROTATION
        return Dimension.FORCE if self.freedom < RX else Dimension.MOMENT


QUANTITIES = {
    **{name: Quantity(name, "motions", freedom) for freedom, name in enumerate(MOTIONS)},
    **{name: Quantity(name, "reactions", freedom) for freedom, name in enumerate(REACTIONS)},
    **{name: Quantity(name, "section_forces", freedom) for freedom, name in enumerate(SECTION_FORCES)},
}
