"""Keys of a frame that have a meaning here, but probably not the one that their author had in mind."""

from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from ..arrays import Floats
from ..reading.varying import Varying
from .directions import padded
from .frame import Frame, Span
from .layout import FrameLayout, layout_of
from .loads import FrameDistributed, FrameForce, FrameWeight, OnMembers, PointLoad
from .members import SectionProperties

# The sine of an angle under which two directions are one, as people type coordinates.
_ALIGNED = 0.02
# Two second moments this close make the choice of axes no matter.
_ALIKE = 1.05
_EACH_ITS_OWN = "give each member its own [[member]]"


def misreadings(frame: Frame, analyses: Collection[str]) -> Iterator[str]:
    """Each kind once, where it first stands."""
    layout = layout_of(frame)
    kinds = [_loads_on_runs(frame), _releases_on_runs(layout), _tapers_on_runs(layout), _y_as_up(layout)]
    kinds += [_strong_axis_as_y(layout), _unused_properties(frame)]
    if "static" in analyses:
        kinds.append(_compression_as_prestress(layout))
    return (message for kind in kinds for message in [next(kind, "")] if message)


def _loads_on_runs(frame: Frame) -> Iterator[str]:
    for number, load in enumerate(frame.loads, start=1):
        for name in getattr(load, "member", ()):
            members = frame.spans_named[name]
            if len(members) == 1:
                continue
            each = f"each of the {len(members)} members of {name}"
            cure = f"name one, like {frame.spans[members[0]].name}, or list them all"
            if isinstance(load, PointLoad):
                yield f"load.{number}.member: the {load.type} is put on {each}, so it acts {len(members)} times; {cure}"
            elif isinstance(load, FrameDistributed) and load.end_value not in (None, load.value):
                yield f"load.{number}.end_value: the load starts again on {each}, as a sawtooth; give each its own load"
            elif isinstance(load, OnMembers) and (load.start or load.end is not None):
                yield f"load.{number}.member: from and to are measured on {each}, not along the run; {cure}"


def _runs(frame: Frame) -> Iterator[tuple[int, Span, int]]:
    """Of each [[member]] with more than two nodes: its first member's index, that member, and how many it has."""
    counts = Counter(span.entry for span in frame.spans)
    for index, span in enumerate(frame.spans):
        if counts[span.entry] > 1:
            yield index, span, counts.pop(span.entry)


def _releases_on_runs(layout: FrameLayout) -> Iterator[str]:
    for index, span, count in _runs(layout.frame):
        if span.properties.is_bar or not span.release or not (span.release.start or span.release.end):
            continue
        along = layout.axes[index : index + count, 0]
        turns_everywhere = ((along[:-1] * along[1:]).sum(axis=1) < 0.5).all()
        if turns_everywhere and span.release.start == span.release.end and count > 3:  # the web of a truss
            continue
        reading = f"it is given to each of the run's {count} members, so it acts at {span.nodes[1]} too"
        yield f"member.{span.entry}.release: {reading}; for the ends of the run alone, {_EACH_ITS_OWN}"


def _lists(properties: SectionProperties) -> Iterator[tuple[str, Varying]]:
    for key, value in properties.keys.items():
        parts = vars(value).values() if key == "section" else value.values() if isinstance(value, dict) else [value]
        yield from ((key, part) for part in parts if isinstance(part, tuple))


def _tapers_on_runs(layout: FrameLayout) -> Iterator[str]:
    frame = layout.frame
    meeting = Counter([*(node for span in frame.spans for node in span.nodes), *(part.node for part in frame.supports)])
    for _, span, count in _runs(frame):
        is_carried_at_every_node = all(meeting[node] > 2 for node in frame.members[span.entry - 1].nodes[1:-1])
        for key, values in _lists(span.properties):
            if not (is_carried_at_every_node and np.array_equal(values, np.flip(values))):  # haunches at every pier
                reading = f"the list starts again on each of the run's {count} members, at {span.nodes[1]} first"
                yield f"member.{span.entry}.{key}: {reading}; for one taper along the run, {_EACH_ITS_OWN}"


def _stands_on(layout: FrameLayout, axis: int) -> bool:
    """Whether the supports of its members are all at the bottom, along this axis, of a frame that rises above them."""
    on_members = np.unique(layout.joined)
    feet = np.intersect1d([layout.node_index[support.node] for support in layout.frame.supports], on_members)
    heights = layout.points[:, axis] - layout.points[on_members, axis].min()
    return bool(len(feet) and heights[feet].max() < 0.1 * heights[on_members].max())


def _applied_forces(layout: FrameLayout) -> Floats:
    """[load, axis]: the direction and, roughly, the size of each that is given as a vector in the global axes."""
    forces = [np.zeros(3)]
    for load in layout.frame.loads:
        if isinstance(load, FrameForce | FrameDistributed) and load.axes == "global":
            forces.append(padded(load.value) * (layout.lengths.mean() if isinstance(load, FrameDistributed) else 1))
        elif isinstance(load, FrameWeight) and len(load.value) > 1:
            forces.append(padded(load.value))
    return np.array(forces)


def _has_strong_axis(properties: SectionProperties) -> bool:
    return not properties.is_bar and bool(
        np.max(np.abs(np.log(properties.products.EIz / properties.products.EIy))) > np.log(_ALIKE)
    )


def _y_as_up(layout: FrameLayout) -> Iterator[str]:
    frame = layout.frame
    if not frame.in_space or frame.up or not frame.spans or _stands_on(layout, 2):
        return
    forces = _applied_forces(layout)
    is_loaded_down_y = forces[:, 1].sum() < 0 and np.abs(forces[:, 2]).sum() < 0.3 * -forces[:, 1].sum()
    is_flat = not np.ptp(layout.points[:, 2])  # as a balcony is, which has Z up
    if not (is_loaded_down_y or (_stands_on(layout, 1) and not is_flat and not forces[:, 1:].any())):
        return
    effects = []
    if any(span.up is None and _has_strong_axis(span.properties) for span in frame.spans):
        effects.append("a section's depth lies along Z")
    if any(isinstance(load, FrameWeight) and len(load.value) == 1 for load in frame.loads):
        effects.append("the weight acts along −Z")
    if effects:
        evidence = "its loads act along −Y" if is_loaded_down_y else "it stands on its supports along Y"
        cure = 'write up = "y" at the top of the file, or up = "z" if that is meant'
        yield f"up: {evidence}, but Z is taken as vertical, so {' and '.join(effects)}; {cure}"


def _strong_axis_as_y(layout: FrameLayout) -> Iterator[str]:
    """European tables call the strong axis y. Here the depth lies along y, so the strong axis is z."""
    frame = layout.frame
    for index, span in enumerate(frame.spans):
        keys, products = span.properties.keys, span.properties.products
        key = next((key for key in ("Iy", "EIy") if key in keys), "")
        if (
            span.properties.is_bar
            or not key
            or products.EIy is None
            or not np.all(products.EIy > _ALIKE * products.EIz)
        ):
            continue
        reading = f"member.{span.entry}.{key}: it is the larger of the two, but"
        if not frame.in_space:
            yield f"{reading} a plane frame bends about z and leaves it out; if it is the strong axis's, give it as I"
        elif span.up is None and abs(layout.axes[index, 0, frame.vertical]) < 1 - _ALIGNED:
            cure = "swap the two, or give the member its up if it lies flat"
            yield f"{reading} vertical loads bend this member about z; if it is the strong axis's, {cure}"


def _unused_properties(frame: Frame) -> Iterator[str]:
    """Sizes give no stiffness without a modulus, so beside the products they are passed over."""
    for properties, entry in {span.properties: span.entry for span in reversed(frame.spans)}.items():
        unused: list[str] = [
            key for key in ("section", "Iz", "Iy") if key in properties.keys and "E" not in properties.keys
        ]
        if "A" in properties.keys and not properties.keys.keys() & {"E", "density", "shear_coefficient"}:
            unused.append("A")
        if unused:
            reading = "with no E, it plays no part in the stiffness, which is the EA and EI that are given"
            yield f"member.{entry}.{unused[0]}: {reading}; give E in their place, or remove it"
        if "density" in properties.keys and not properties.keys.keys() & {"A", "section"}:
            yield f"member.{entry}.density: with no A or section it gives no mass; add one, or give mass_per_length"


def _compression_as_prestress(layout: FrameLayout) -> Iterator[str]:
    """It looks like a prestress where it is out of balance at a node, and a member there would take it along itself."""
    frame = layout.frame
    stressed = [index for index, span in enumerate(frame.spans) if span.properties.has("compression")]
    unbalanced = np.zeros((len(layout.points), 3))
    for index in stressed:
        for end, node in enumerate(layout.joined[index]):
            force = frame.spans[index].properties.value("compression", float(end))
            unbalanced[node] += (2 * end - 1) * force * layout.axes[index, 0]
    can_move = np.diff(layout.ties.constraint_matrix.indptr)[: layout.first_gap].reshape(-1, 6)[:, :3] > 0
    for index in stressed:
        span = frame.spans[index]
        size = np.abs(span.properties.keys["compression"]).max()
        for node in layout.joined[index]:
            others = np.setdiff1d(np.nonzero(layout.joined == node)[0], stressed)
            if (np.abs(layout.axes[others, 0] @ (unbalanced * can_move)[node]) > 0.3 * size).any():
                yield (
                    f"member.{span.entry}.compression: it only softens or stiffens {span.name}; it loads nothing, and "
                    'is left out of N. For a prestress, give a [[load]] of type "temperature" with the same strain'
                )
