"""Frames that can be solved, but that were probably not meant: most often a joint that is not one."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from ..arrays import Floats, Ints
from .directions import padded
from .frame import Frame
from .kinematics import kinematics_of, unjoined_nodes
from .layout import FrameLayout, layout_of
from .loads import VARYING_FRAME_LOADS, FrameForce, FrameWeight

_NEAR = 1e-4  # of the shorter member
_MOST_NAMED, _MOST_PAIRS = 4, 3_000_000


def _some(names: Sequence[str]) -> str:
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def frame_warnings(frame: Frame) -> Iterator[str]:
    layout = layout_of(frame)
    if unused := layout.unused_nodes:
        yield f"nodes: no member uses {_some(unused)}, so the solvers leave that out; join it, or remove it"
    if idle := sorted(frame.properties.keys() - {member.properties for member in frame.members}):
        yield f"properties: no member uses {_some(idle)}; name it in a member's properties, or remove it"
    if not frame.spans:
        return
    yield from unjoined_nodes(layout)
    groups = _tied_groups(layout)
    if pairs := _coincident(layout, groups):
        yield f"nodes: {_some(pairs)} are at one point but are not joined; use one node, or add a [[link]]"
    if crossings := _crossings(layout, groups):
        yield f"member: {_some(crossings)} without a joint there; if they are joined, give both a node at that point"


def swallowed_loads(frame: Frame) -> Iterator[str]:
    """A node that no member reaches, like a floor's master, is often held wherever its link leaves it free."""
    layout, on_members = layout_of(frame), {node for span in frame.spans for node in span.nodes}
    forces = [(node, padded(load.value)) for load in frame.loads if isinstance(load, FrameForce) for node in load.node]
    for load in frame.loads:
        if isinstance(load, FrameWeight):
            forces += [(mass.node, load.acceleration(frame.down)) for mass in frame.masses if any(mass.value)]
    is_settled = np.diff(layout.ties.constraint_matrix.indptr) == 0
    is_tied = np.zeros(layout.size, bool)
    is_tied[[column for row in layout.inner_rows for column in row.terms]] = True
    is_lost = is_settled & ~is_tied
    lost = [node for node, force in forces if node not in on_members and force[is_lost[layout.columns(node)][:3]].any()]
    if lost:
        yield (
            f"support: the weight or the load at {_some(list(dict.fromkeys(lost)))} goes straight into the support "
            "there, and no member carries it; put it on the members, or on their nodes"
        )


def loose_parts(frame: Frame) -> Iterator[str]:
    """Zero frequencies are a free body's right, but not a held one's."""
    kinematics = kinematics_of(layout_of(frame))
    if loose := kinematics.loose_part():
        cure = "add a support or a member, or remove a release"
        if frame.in_space and frame.links:
            cure += '. A floor\'s master node needs a support with fix = ["uz", "rx", "ry"]'
        yield f"support: {loose}, which gives a zero frequency although the frame is held; {cure}"


def unused_loads(frame: Frame, analyses: Collection[str], *, preload: bool) -> Iterator[str]:
    if preload or {"static", "buckling"} & set(analyses):
        return
    unused = [
        f"load.{number}"
        for number, load in enumerate(frame.loads, start=1)
        if not ("harmonic" in analyses and isinstance(load, VARYING_FRAME_LOADS))
    ]
    unused += [
        f"support.{part.entry or n}.settlement" for n, part in enumerate(frame.supports, start=1) if part.settlement
    ]
    if unused:
        others = f", nor {len(unused) - 1} more" if unused[1:] else ""
        cure = "add a [static] table, or remove it; to preload the modes, write preload = true in [modal]"
        yield f"{unused[0]}: no analysis of this case uses it{others}; {cure}"


def _tied_groups(layout: FrameLayout) -> Ints:
    """For each node, a number that it shares with those that links or equations tie it to."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components

    frame, count = layout.frame, len(layout.points)
    ties = [link.nodes for link in frame.links] + [
        [term.node for term in equation.terms] for equation in frame.equations
    ]
    pairs = np.array([(layout.node_index[tie[0]], layout.node_index[name]) for tie in ties for name in tie], int)
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.reshape(-1, 2).T)), (count, count))
    return np.asarray(connected_components(graph)[1])


def _coincident(layout: FrameLayout, groups: Ints) -> list[str]:
    from scipy.spatial import KDTree

    used, names = np.unique(layout.joined), list(layout.frame.nodes)
    pairs = used[KDTree(layout.points[used]).query_pairs(_NEAR * layout.lengths.min(), output_type="ndarray")]
    return [f"{names[one]} and {names[other]}" for one, other in sorted(pairs.tolist()) if groups[one] != groups[other]]


def _crossings(layout: FrameLayout, groups: Ints) -> list[str]:
    """Members that meet away from an end of at least one of them."""
    from scipy.spatial import KDTree

    start, end = layout.points[layout.joined].transpose(1, 0, 2)
    tree, lengths = KDTree((start + end) / 2), layout.lengths
    if tree.query_ball_point(tree.data, lengths, return_length=True).sum() > _MOST_PAIRS:
        return []
    near = tree.query_ball_point(tree.data, lengths)
    one, other = np.repeat(np.arange(len(near)), [len(other) for other in near]), np.fromiter(chain(*near), int)
    is_longer = (lengths[one] > lengths[other]) | ((lengths[one] == lengths[other]) & (one < other))
    one, other = one[is_longer], other[is_longer]
    # Where the shorter member comes nearest to the longer one's line; if they are parallel, its middle.
    along = layout.axes[one, 0]
    offset, run = _across(start[other] - start[one], along), _across(end[other] - start[other], along)
    slope = (run**2).sum(axis=1)
    is_parallel = slope < (_NEAR * lengths[other]) ** 2
    share = np.where(is_parallel, 0.5, np.clip(-(offset * run).sum(axis=1) / np.where(is_parallel, 1, slope), 0, 1))
    point = start[other] + share[:, None] * (end[other] - start[other]) - start[one]
    x, gap = (point * along).sum(axis=1), _NEAR * lengths[other]
    touches = (np.linalg.norm(_across(point, along), axis=1) < gap) & (x > -gap) & (x < lengths[one] + gap)
    is_inside = ((x > gap) & (x < lengths[one] - gap)) | (np.abs(share - 0.5) < 0.5 - _NEAR)
    is_doubled = (np.sort(groups[layout.joined[one]]) == np.sort(groups[layout.joined[other]])).all(axis=1)
    spans = layout.frame.spans
    return [
        f"{spans[a].name} meets {spans[b].name}"
        for a, b in np.column_stack([one, other])[touches & is_inside & ~is_doubled]
    ]


def _across(vectors: Floats, along: Floats) -> Floats:
    return np.asarray(vectors - (vectors * along).sum(axis=1, keepdims=True) * along)
