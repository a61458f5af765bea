"""Names, directions, vectors and turned axes, as a frame's case file gives them."""

from collections.abc import Mapping
from functools import partial
from numbers import Integral
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from .. import limits
from ..arrays import Floats
from ..errors import InputError, located, shortened
from ..reading import units
from ..reading.fields import Sign, choice, read_choice, read_list, read_measure, several
from .freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, MOTIONS

AXES = ("x", "y", "z")
Vector = tuple[float, ...]


def read_name(given: object) -> str:
    """Nodes and members are often numbered."""
    if isinstance(given, bool) or not isinstance(given, str | Integral) or given == "":
        raise InputError(f'{shortened(repr(given))} is no name; write one in quotes, like "A"')
    return str(given)


def read_vector(given: object, dimension: units.Dimension, sign: Sign = "any") -> Vector:
    """One number stays one: what it may stand for is the frame's to say."""
    items = read_list(given, limits.PARTS)
    if not 1 <= len(items) <= 3:
        raise InputError(f"has {len(items)} components; give one for each axis, as in [0, -1, 0]")
    return tuple(read_measure(item, dimension, sign) for item in items)


def vector(dimension: units.Dimension, sign: Sign = "any") -> BeforeValidator:
    return BeforeValidator(partial(read_vector, dimension=dimension, sign=sign))


def _by_direction(given: object, along: units.Dimension, about: units.Dimension, sign: Sign) -> dict[str, float]:
    if not isinstance(given, Mapping):
        raise InputError("must name each direction, as in { uy = 0.01, rz = 0.002 }")
    found = {}
    for key, value in given.items():
        with located(key=str(key)):
            direction = read_choice(key, MOTIONS)
            found[direction] = read_measure(value, along if direction.startswith("u") else about, sign)
    return found


def read_springs(given: object) -> dict[str, float]:
    return _by_direction(given, units.FORCE_PER_LENGTH, units.ROTATIONAL_STIFFNESS, "non-negative")


def _read_release(given: object) -> dict[str, float]:
    """A direction that is only listed is free: its spring has no stiffness."""
    if isinstance(given, Mapping):
        return read_springs(given)
    return {read_choice(name, MOTIONS): 0.0 for name in read_list(given, len(MOTIONS))}


def _read_axes(given: Any) -> tuple[Vector, Vector]:
    """The x axis and a vector in the x-y plane; or, for a turn about Z, the x axis alone or an angle."""
    if isinstance(given, Mapping) and "x" in given and set(given) <= {"x", "y"}:
        given = [given[name] for name in sorted(given)]
    items = read_list(given, 3)
    if len(items) == 1 and np.ndim(items[0]) == 0:
        if units.is_plain(items[0]) and float(items[0]):
            raise InputError(f'a bare {items[0]} may be degrees or radians; write "{items[0]} deg"')
        angle = read_measure(items[0], units.ANGLE)
        items = [np.cos(angle), np.sin(angle)]
    if items and np.ndim(items[0]) == 0:
        items = [items]
    axes = [padded(read_vector(item, units.PURE)) for item in items]
    if len(axes) == 1 and not axes[0][2]:
        axes.append(np.cross([0, 0, 1], axes[0]))
    if len(axes) < 2 or not np.linalg.norm(np.cross(axes[0], axes[1])) > 1e-9 * np.prod(np.abs(axes[:2]).max(axis=1)):
        raise InputError("needs the x axis and a vector in the x-y plane, as in [[1, 1, 0], [0, 0, 1]]")
    if len(axes) == 3 and np.cross(axes[0], axes[1]) @ axes[2] <= 0:
        raise InputError("are not right-handed; turn the third round, or leave it out")
    return tuple(axes[0].tolist()), tuple(axes[1].tolist())


def padded(components: Vector) -> Floats:
    """A plane frame's vector, in space."""
    return np.array([*components, 0.0, 0.0][:3])


def about_axes(components: Vector) -> Floats:
    """A lone couple acts about Z."""
    return np.array([0.0, 0.0, *components]) if len(components) == 1 else padded(components)


def triad(x: Floats, toward_y: Floats) -> Floats:
    """Right-handed unit axes as rows, [..., 3, 3]."""
    z = np.cross(x, toward_y)
    rows = np.stack([x, np.cross(z, x), z], axis=-2)
    return np.asarray(rows / np.linalg.norm(rows, axis=-1, keepdims=True))


def six_axes(axes: tuple[Vector, Vector] | None) -> Floats:
    """The six directions of turned axes, as rows over the global six."""
    directions = np.eye(FREEDOMS)
    if axes is not None:
        turned = triad(np.array(axes[0]), np.array(axes[1]))
        directions[ALONG_AXES, ALONG_AXES] = directions[ABOUT_AXES, ABOUT_AXES] = turned
    return directions


Name = Annotated[str, BeforeValidator(read_name)]
Names = Annotated[tuple[Name, ...], several(limits.MEMBERS)]
Direction = Annotated[str, choice(MOTIONS)]
Directions = Annotated[tuple[Direction, ...], several(len(MOTIONS))]
Springs = Annotated[dict[str, float], BeforeValidator(read_springs)]
Released = Annotated[dict[str, float], BeforeValidator(_read_release)]
Motions = Annotated[
    dict[str, float], BeforeValidator(partial(_by_direction, along=units.LENGTH, about=units.ANGLE, sign="any"))
]
Axes = Annotated[tuple[Vector, Vector], BeforeValidator(_read_axes)]
