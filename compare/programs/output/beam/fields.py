"""A static output as fields along the beam, and reactions at its supports."""

from collections import Counter

import numpy as np

from .....model import InputError
from .....model.arrays import Bools, Floats
from .....model.case import MoreThanABeam
from .....model.reading.tables.numbers import rounding
from ....coverage import some
from ..common import component_along
from ..listing import Listing, Samples, Stray
from .placing import Placed, Placer
from .strays import held_motion, off_plane

_NOISE = 1e-9


def static_listing(placer: Placer) -> Listing:
    output = placer.output
    samples, strays = list[Samples](), list[Stray]()
    if output.displacements:
        moved = placer.with_third_settled(placer.by_section(placer.on_beam(output.displacements)))
        samples += _motions(placer, moved)
        strays += [*off_plane(placer, moved, "displacements"), *held_motion(placer, output.displacements, moved)]
    if output.forces:
        samples += _section_forces(placer)
    if output.reactions:
        held = _gathered_reactions(placer)
        samples += _reactions(placer, held)
        strays += off_plane(placer, held, "reactions")
    samples = [each for each in samples if len(each.at)]
    if not samples:
        raise MoreThanABeam("prints no component in the beam's plane; print the others, or choose another --plane")
    return Listing("static", samples, strays=strays)


def _printed(quantity: str, x: Floats, values: Floats, unit: float) -> Samples:
    given = np.isfinite(values)
    return Samples(quantity, x[given], values[given] * unit, rounding(values[given]) * unit)


def _motions(placer: Placer, moved: Placed) -> list[Samples]:
    placer.compared("displacements", "displacements")
    held = {restraint.node for restraint in placer.step.loading.restraints} if placer.step else set()
    placer.list_nodes_off_beam(placer.output.displacements.keys() - held, "displacements")
    down = placer.down(moved.vectors)
    deflection = component_along(moved.vectors[:, :3], down)
    rotation = component_along(moved.vectors[:, 3:], placer.turning(down))
    is_released = np.array([placer.geometry.side.get(node) == 0 for node in moved.nodes])
    if (is_released & np.isfinite(rotation)).any():
        placer.set_aside("rotations at releases", "no member turns with such a node", "displacements")
    return [
        _printed("deflection", moved.x, deflection, placer.units.length),
        _printed("rotation", moved.x, np.where(is_released, np.nan, rotation), 1.0),
    ]


def _section_forces(placer: Placer) -> list[Samples]:
    bars, printed, units = placer.geometry.bars, placer.output.forces, placer.units
    if not bars:
        placer.set_aside("element forces", "only the deck says where the elements lie", "forces")
        return []
    if unknown := {forces.element for forces in printed} - bars.keys():
        raise InputError(f"elements {some(unknown)} are not in the deck; check that the files belong together")
    placer.compared("element forces", "forces")
    bent = [[*(forces.moments @ bars[forces.element].across), 0, 0, 0] for forces in printed]
    down, found = placer.down(np.array(bent)), []
    has_weight = bool(placer.step and placer.step.loading.gravity @ down)
    for forces in printed:
        (start, end), across, is_loaded = bars[forces.element]
        shear = across @ down @ forces.shears * np.sign(end - start)
        if (is_loaded or has_weight) and forces.one_shear:
            shear = np.nan
        found.append(((start + end) / 2, start + forces.share * (end - start), -across @ down @ forces.moments, shear))
    _, x, moment, shear = np.array(sorted(found, key=lambda row: row[:2])).T
    if _largest_off_plane(placer, down) > _NOISE * np.abs(moment).max():
        placer.set_aside("element forces off the plane", "the exact answer is for bending in one plane", "forces")
    if np.isnan(shear).any():
        placer.set_aside("shear in loaded elements", "the file gives one value for a shear that varies", "forces")
    return [_printed("moment", x, moment, units.force * units.length), _printed("shear", x, shear, units.force)]


def _largest_off_plane(placer: Placer, down: Floats) -> float:
    """Of the elements' other forces, as a moment."""
    span, sideways, sizes = placer.beam.length / placer.units.length, placer.turning(down), [0.0]
    for forces in placer.output.forces:
        shares = placer.geometry.bars[forces.element].across @ sideways
        sizes += [
            float(shares @ forces.moments),
            float(shares @ forces.shears) * span,
            forces.axial * span,
            forces.torque,
        ]
    return float(np.abs(sizes).max())


def _bases_of_one_spring(placer: Placer) -> dict[int, float]:
    """The held nodes whose reaction is that of springs at one place, each with that place."""
    places = {
        (node, round(x / placer.beam.length, 8)): x
        for (x, _), nodes in placer.geometry.spring_bases.items()
        for node in nodes
    }
    uses = Counter(node for node, _ in places)
    return {node: x for (node, _), x in places.items() if node is not None and uses[node] == 1}


def _gathered_reactions(placer: Placer) -> Placed:
    """Summed at each place, with those of the nodes that springs there stand on."""
    printed = placer.output.reactions
    places = _bases_of_one_spring(placer) | placer.geometry.x
    nodes = sorted(printed.keys() & places.keys(), key=places.__getitem__)
    if not nodes:
        placer.on_beam(printed)  # this refuses them, and says why
    placer.compared("reactions", "reactions")
    placer.list_nodes_off_beam(printed.keys() - places.keys(), "reactions")
    x = np.array([places[node] for node in nodes])
    vectors = np.array([placer.in_global_axes(node, printed[node]) for node in nodes])
    starts = np.flatnonzero(np.diff(x, prepend=-np.inf) > 1e-8 * placer.beam.length)
    # Within a column that is printed, a blank is a zero.
    sums = np.where(np.isnan(vectors).all(axis=0), np.nan, np.add.reduceat(np.nan_to_num(vectors), starts))
    return placer.with_third_settled(Placed([nodes[n] for n in starts], x[starts], sums))


def _reactions(placer: Placer, held: Placed) -> list[Samples]:
    units, down = placer.units, placer.down(held.vectors)
    forces = -component_along(held.vectors[:, :3], down)
    moments = -component_along(held.vectors[:, 3:], placer.turning(down))
    # A printed zero where nothing is held agrees with the model, and needs no row.
    least_moment = _NOISE * np.nanmax(np.abs([*moments, *(forces * placer.beam.length / units.length), 0]))
    forces = _where_comparable(placer, held.x, forces, forces != 0, "fixes_deflection", "translational")
    moments = _where_comparable(placer, held.x, moments, np.abs(moments) > least_moment, "fixes_rotation", "rotational")
    return [
        _printed("reaction", held.x, forces, units.force),
        _printed("reaction_moment", held.x, moments, units.force * units.length),
    ]


def _where_comparable(placer: Placer, x: Floats, values: Floats, is_nonzero: Bools, fixes: str, spring: str) -> Floats:
    """NaN at a spring whose force the listing does not hold."""

    def is_at(places: list[float]) -> Bools:
        return np.asarray(np.isclose(x[:, None], places, rtol=0, atol=5e-6 * placer.beam.length).any(axis=1))

    supports, bases = placer.beam.supports, _bases_of_one_spring(placer).keys() & placer.output.reactions.keys()
    rigid = is_at([support.at for support in supports if getattr(support, fixes)])
    sprung = is_at([support.at for support in supports if getattr(support, spring)])
    shown = is_at(
        [at for (at, kind), nodes in placer.geometry.spring_bases.items() if kind == spring and nodes <= bases]
    )
    if (sprung & ~shown & np.isfinite(values)).any():
        placer.set_aside("reactions at springs", "a spring's force is no constraint force", "reactions")
    return np.where(rigid | shown | (~sprung & is_nonzero), values, np.nan)
