"""Motions and reactions that the model can have none of: off its plane where nothing loads it, and at held nodes."""

from collections.abc import Iterator

import numpy as np

from .....model.arrays import Floats
from ...decks.deck_model import Restraint, Step, six
from ..common import component_along
from ..listing import Stray
from ..results import Vectors
from .placing import Placed, Placer

_NEGLIGIBLE = 1e-9
_QUANTITIES = {"displacements": ("stray_motion", "stray_rotation"), "reactions": ("stray_force", "stray_moment")}
_ALONG, _OUT_OF_PLANE = "along the beam", "out of its plane"


def _families(placer: Placer) -> dict[str, Floats]:
    """The directions, as vectors of six, that do not bend the beam in its plane."""
    along, down = placer.geometry.along, placer.geometry.down
    assert down is not None
    sideways = [six(placer.turning(down)), six(down, turning=True), six(along, turning=True)]
    return {_ALONG: np.array([six(along)]), _OUT_OF_PLANE: np.array(sideways)}


def _scales(placer: Placer, placed: Placed, table: str) -> tuple[float, float]:
    """Of translations and rotations, or of forces and couples: the largest in the plane, or what the other implies."""
    down, span = placer.geometry.down, placer.beam.length / placer.units.length
    assert down is not None
    vectors = np.nan_to_num(placed.vectors)
    straight, turning = np.abs(vectors[:, :3] @ down).max(), np.abs(vectors[:, 3:] @ placer.turning(down)).max()
    ratio = 1 / span if table == "displacements" else span
    return float(max(straight, turning / ratio)), float(max(turning, straight * ratio))


def off_plane(placer: Placer, placed: Placed, table: str) -> Iterator[Stray]:
    """Each family of columns is judged to be zero if the deck shows that it must be, and else set aside."""
    scales, units = _scales(placer, placed, table), placer.units
    sizes = (units.length, 1.0) if table == "displacements" else (units.force, units.force * units.length)
    for family, directions in _families(placer).items():
        found = []
        for direction in directions:
            values, half = np.nan_to_num(component_along(placed.vectors, direction)), int(direction[3:].any())
            n = int(np.abs(values).argmax())
            if abs(values[n]) > _NEGLIGIBLE * scales[half] > 0:
                note = f"{table} {family} at node {placed.nodes[n]}, where nothing loads it"
                value, scale = values[n] * sizes[half], scales[half] * sizes[half]
                found.append(Stray(_QUANTITIES[table][half], value, scale, note, float(placed.x[n])))
        if not found:
            continue
        if placer.step is not None and _is_at_rest(placer, placer.step, family):
            yield from found
        else:
            placer.set_aside(f"{table} {family}", "the exact answer is for bending in one plane", table)


def _is_at_rest(placer: Placer, step: Step, family: str) -> bool:
    """Whether nothing in the step loads this family of directions, or couples it to another."""
    directions, loading, down = _families(placer)[family], step.loading, placer.geometry.down
    assert down is not None
    if step.preload is not None:  # with large deflections, bending shortens the beam
        return False
    loads = [load.load for load in loading.at_nodes] + [
        load for on_member in loading.on_members for load in on_member.loads
    ]
    loads += [restraint.direction for restraint in loading.restraints if restraint.value]
    loads.append(six(loading.gravity))
    if any(np.abs(directions @ load).max() > _NEGLIGIBLE * np.abs(load).max() for load in loads):
        return False
    shares = [float(np.sum((directions @ restraint.direction) ** 2)) for restraint in loading.restraints]
    for bar in placer.geometry.bars.values():
        shares += [*((bar.across @ down) ** 2), *((bar.across @ placer.geometry.along) ** 2)]
    return all(min(share, 1 - share) < _NEGLIGIBLE**1.5 for share in shares)


def held_motion(placer: Placer, vectors: Vectors, in_plane: Placed, mode: int | None = None) -> Iterator[Stray]:
    """The restraint that is furthest from holding, of translations and of rotations."""
    if placer.step is None or placer.results.is_solid:
        return
    scales, worst = _scales(placer, in_plane, "displacements"), dict[int, Stray]()
    restraints = {
        (restraint.node, tuple(restraint.direction)): restraint for restraint in placer.step.loading.restraints
    }
    for restraint in restraints.values():
        if restraint.node not in vectors or _has_its_own_row(placer, restraint, mode):
            continue
        moved = component_along(placer.in_global_axes(restraint.node, vectors[restraint.node]), restraint.direction)
        half = int(restraint.direction[3:].any())
        size = (placer.units.length, 1.0)[half]
        excess = float(np.nan_to_num(moved - (0 if mode else restraint.value))) * size
        if scales[half] and abs(excess) > (abs(worst[half].value) if half in worst else 0):
            note = f"node {restraint.node} moves where it is held" + (f", in the file's mode {mode}" if mode else "")
            x = placer.geometry.x.get(restraint.node)
            worst[half] = Stray(_QUANTITIES["displacements"][half], excess, scales[half] * size, note, x)
    yield from worst.values()


def _has_its_own_row(placer: Placer, restraint: Restraint, mode: int | None) -> bool:
    """A static deflection or rotation in the plane is judged against the exact one."""
    if mode or restraint.node not in placer.geometry.x:
        return False
    directions = np.vstack(list(_families(placer).values()))
    return bool(np.abs(directions @ restraint.direction).max() < 0.5)
