"""A frame's free motions, found from its geometry alone, so that no stiffness decides what is a mechanism.

Nodes that unreleased beams join are one rigid body. What is left is a set of conditions on those bodies.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..arrays import Bools, Floats, Ints
from ..errors import InputError
from .constraints import Elimination, Row, as_matrix, rows_of
from .frame import Frame
from .freedoms import END, FREEDOMS, MOTIONS, RY, RZ, START, UX, UY, UZ, member_of, of_node
from .layout import FrameLayout, block_rows, layout_of, lever
from .strands import STRETCH, TWIST, Strands

# A singular value under this, of conditions and motions that are all about 1, is zero.
_FREE = 1e-9
_DENSE, _MOST_MOTIONS = 400, 512
# Of a member's length, since coordinates are typed to a few digits; and how many lone nodes are worth a look.
_ON_A_MEMBER, _MOST_TRIED = 1e-3, 200
Matrix: TypeAlias = sparse.csr_array


def kinematics_of(layout: FrameLayout) -> "Kinematics":
    """Made once for each frame."""
    return layout.frame.remembered(_kinematics)


def _kinematics(frame: Frame) -> "Kinematics":
    return Kinematics(layout_of(frame))


@dataclass(frozen=True, eq=False)
class Freedom:
    """u = `constraint_matrix`·z, with the idle spins held still. `rigid` counts the free motions that remain."""

    constraint_matrix: Matrix
    is_rotation: Bools
    spins: Matrix
    """Those that are held, as rows over u."""
    rigid: int
    layout: FrameLayout

    @property
    def is_definite(self) -> Bools:
        """[node, component]: whether it has a value, which a rotation that nothing stiffens has not."""
        definite = np.zeros(self.layout.size, bool)
        definite[self.layout.exists] = True
        definite[self.spins.indices] = False
        return definite[: self.layout.first_gap].reshape(-1, FREEDOMS)

    def require_unloaded_spins(self, loads: Floats, largest_moments: Floats) -> None:
        """`loads` are on u, in columns. Each column's largest moment tells what is round-off in it."""
        excess = np.abs(self.spins @ loads) - 1e-9 * largest_moments
        if (excess > 0).any():
            row, column = np.unravel_index(excess.argmax(), excess.shape)
            spin = self.spins[[int(row)]].toarray()[0] * loads[:, column]
            raise _mechanism(self.layout, spin, "under its load")


class Kinematics:
    def __init__(self, layout: FrameLayout) -> None:
        self.layout, self.strands = layout, Strands(layout)
        self._scale = sparse.diags_array(layout.freedom_scale)

    def _has(self, values: Any) -> Ints:
        """The strands on which some of these, [piece, point], are true."""
        return np.unique(self.strands.whole.strand[np.any(values, axis=1)])

    def _at_ends(self, strands: Ints, end: int) -> Matrix:
        return self.layout.end_rows(self.strands.member[strands], end, self.strands.kind[strands])

    @cached_property
    def _is_solid(self) -> Bools:
        """For each member, whether it joins its nodes into one body."""
        solid = ~self.layout.is_bar
        solid[member_of(self.layout.gap_places)] = False
        return solid

    def _bodies(self) -> Matrix:
        """From each body's motions, and the gaps, to u in units of its freedom_scale."""
        layout, count = self.layout, len(self.layout.points)
        first, second = layout.joined[self._is_solid].T
        bodies, body = connected_components(sparse.coo_array((np.ones(len(first)), (first, second)), (count, count)))
        centres = np.array([np.bincount(body, axis) for axis in layout.points.T]).T / np.bincount(body)[:, None]
        levers = lever((layout.points - centres[body]) / layout.frame.length)
        carried = block_rows(levers, of_node(body), of_node(bodies))
        whole = sparse.block_diag([carried, sparse.eye_array(len(layout.gap_places))], format="csr")
        node, freedom = np.divmod(layout.exists[layout.exists < layout.first_gap], FREEDOMS)
        exists = np.append(np.unique(of_node(body[node], freedom)), of_node(bodies) + np.arange(len(layout.gap_places)))
        return Matrix(whole[:, exists])

    def _conditions(self) -> Matrix:
        """All that a free motion leaves at zero."""
        layout, properties = self.layout, self.strands.sampled
        loose = np.flatnonzero(~self._is_solid)
        beams = loose[~layout.is_bar[loose]]

        def change(members: Ints, component: int) -> Matrix:
            return layout.end_rows(members, END, component) - layout.end_rows(members, START, component)

        rows = [layout.ties.rows, layout.springs.rows, change(loose, UX)]
        lengths = sparse.diags_array(layout.lengths[beams])
        for way, turn, sign in ((UY, RZ, 1), (UZ, RY, -1)) if layout.frame.in_space else ((UY, RZ, 1),):
            rows += [change(beams, way) - sign * lengths @ layout.end_rows(beams, end, turn) for end in (0, 1)]
        if layout.frame.in_space:
            rows.append(change(beams, TWIST))
        bedded, taut = (
            self._has(properties.winkler > 0),
            self._has((properties.pasternak > 0) | (properties.compression < 0)),
        )
        rows += [self._at_ends(bedded, 0), self._at_ends(bedded, 1), self._at_ends(taut, 1) - self._at_ends(taut, 0)]
        bars = self.strands.bars
        rows.append(bars.sway[(self.strands.compression_in_bars < 0).any(axis=1)])
        return self._comparable(rows)

    def _comparable(self, rows: list[Matrix]) -> Matrix:
        """As rows of length 1, on u in units of its freedom_scale."""
        scaled = Matrix(sparse.vstack(rows, format="csr") @ self._scale)
        lengths = np.sqrt(scaled.multiply(scaled).sum(axis=1))
        return Matrix(sparse.diags_array(1 / np.where(lengths > 0, lengths, 1)) @ scaled)

    @cached_property
    def motions(self) -> Matrix:
        """A basis of the motions that store no energy, as rows over u in units of its freedom_scale."""
        bodies = self._bodies()
        conditions, bodies = _without_lone_gaps(
            _cleaned(self._conditions() @ bodies), bodies, len(self.layout.gap_places)
        )
        return _cleaned(_null_space(conditions) @ bodies.T)

    @cached_property
    def _translations(self) -> Matrix:
        layout = self.layout
        at_nodes = sparse.eye_array(layout.size, format="csr")[~layout.is_rotation]
        return self._comparable([at_nodes])

    @cached_property
    def _inertias(self) -> Matrix:
        """All that carries mass."""
        layout, strands = self.layout, self.strands
        heavy, turning = self._has(strands.sampled.mass > 0), self._has(strands.sampled.rotary_inertia > 0)
        is_heavy_bar = np.isin(strands.index[strands.bars.members, STRETCH], heavy)
        rows = [layout.point_masses, self._at_ends(heavy, 0), self._at_ends(heavy, 1)]
        rows += [self._at_ends(turning, 1) - self._at_ends(turning, 0)]
        return self._comparable([*rows, strands.bars.start[is_heavy_bar], strands.bars.end[is_heavy_bar]])

    def _require_only_spins(self, motions: Matrix, how: str) -> None:
        moved = _cleaned(motions @ self._translations.T, _FREE)
        if moved.nnz:
            raise _mechanism(self.layout, self._simplest(motions, moved), how)

    def _simplest(self, motions: Matrix, moved: Matrix) -> Floats:
        """The translations of the motion that moves the fewest nodes."""
        counts = np.diff(moved.indptr)
        row = int(np.where(counts > 0, counts, moved.shape[1] + 1).argmin())
        return np.asarray(motions[[row]].toarray()[0] * ~self.layout.is_rotation)

    def _holding(self, spins: Matrix, rigid: int) -> Freedom:
        ties = self.layout.ties
        elimination = Elimination(np.ones(len(ties.free)))
        for terms in rows_of(Matrix(spins[:, ties.free])):
            elimination.add(Row(terms))
        kept = np.setdiff1d(np.arange(len(ties.free)), list(elimination.solved))
        is_rotation = self.layout.is_rotation[ties.free[kept]]
        return Freedom(Matrix(ties.constraint_matrix[:, kept]), is_rotation, _cleaned(spins, _FREE), rigid, self.layout)

    def require_supported(self) -> None:
        self._require_only_spins(self.motions, "")

    @cached_property
    def at_rest(self) -> Freedom:
        """For statics and buckling, which refuse a mechanism."""
        self.require_supported()
        return self._holding(self.motions, 0)

    @cached_property
    def vibrating(self) -> Freedom:
        massless = _cleaned(_null_space(_cleaned(self._inertias @ self.motions.T)) @ self.motions)
        self._require_only_spins(massless, "and has no mass there")
        return self._holding(massless, self.motions.shape[0] - massless.shape[0])

    def loose_part(self) -> str:
        """What moves freely as the frame vibrates, in words, if the supports hold it as a whole."""
        layout = self.layout
        if not self.vibrating.rigid:
            return ""
        as_one_body = lever((layout.points - layout.points.mean(axis=0)) / layout.frame.length).reshape(-1, FREEDOMS)
        on_supports = self._comparable([as_matrix((row.terms for row in layout.support_rows), layout.size)])
        held = on_supports[:, : layout.first_gap] @ as_one_body[:, layout.frame.components]
        moved = _cleaned(self.motions @ self._translations.T, _FREE)
        if not moved.nnz or not len(held) or len(_small_null_space(held)):
            return ""
        return _loose_in_words(layout, self._simplest(self.motions, moved))

    @cached_property
    def shared_reactions(self) -> Bools:
        """Over u: where rigid supports hold one motion twice, so that statics cannot say how they share its force."""
        from scipy.sparse.linalg import splu

        ties = self.layout.ties
        if not ties.repeated_supports.shape[0]:
            return np.zeros(self.layout.size, bool)
        # Any mixture of the repeated supports' forces is balanced by the other ties, and that shows where they act.
        mixture = ties.repeated_supports.T @ np.random.default_rng(0).uniform(1, 2, ties.repeated_supports.shape[0])
        balancing = splu(sparse.csc_array(ties.independent[:, ties.pivots].T)).solve(mixture[ties.pivots])
        return np.asarray(np.abs(ties.independent.T @ (balancing * ties.is_grounded) - mixture) > 1e-7)

    @cached_property
    def mode_count(self) -> float:
        """A finite number where all the mass is at points."""
        properties = self.strands.sampled
        if properties.mass.any() or properties.rotary_inertia.any():
            return inf
        layout = self.layout
        constraint_matrix = (
            sparse.diags_array(1 / layout.freedom_scale)
            @ layout.ties.constraint_matrix
            * layout.freedom_scale[layout.ties.free]
        )
        elimination = Elimination(np.ones(len(layout.ties.free)))
        for terms in rows_of(_cleaned(self._comparable([layout.point_masses]) @ constraint_matrix)):
            elimination.add(Row(terms))
        return len(elimination.solved)


def _loose_in_words(layout: FrameLayout, motion: Floats) -> str:
    column = int(np.argmax(np.abs(motion) > 0.999 * np.abs(motion).max()))
    if column < layout.first_gap:
        node, freedom = divmod(column, FREEDOMS)
        return f"node {list(layout.frame.nodes)[node]} is loose in {MOTIONS[freedom]}"
    place = layout.gap_places[column - layout.first_gap]
    return f"member {layout.frame.spans[member_of(place)].name} is loose in its own {MOTIONS[place % FREEDOMS]}"


def _mechanism(layout: FrameLayout, motion: Floats, how: str) -> InputError:
    for message in unjoined_nodes(layout):
        key, _, problem = message.partition(": ")
        return InputError(problem, key)
    where = f"{_loose_in_words(layout, motion)} {how}".strip()
    return InputError(f"the frame is a mechanism: {where}; add a support or a member, or remove a release", "support")


def unjoined_nodes(layout: FrameLayout) -> Iterator[str]:
    """A support, a mass or a load at a node that lies on a member, and that nothing joins to the frame."""
    frame = layout.frame
    joined = {name for member in frame.members for name in member.nodes}
    joined |= {name for link in frame.links for name in link.nodes}
    joined |= {term.node for equation in frame.equations for term in equation.terms}
    for name in sorted(frame.nodes.keys() - joined - set(layout.unused_nodes))[:_MOST_TRIED]:
        offsets = layout.points[layout.node_index[name]] - layout.points[layout.joined[:, 0]]
        x, y, z = np.einsum("mij,mj->im", layout.axes, offsets) / layout.lengths
        for index in np.flatnonzero((np.hypot(y, z) < _ON_A_MEMBER) & (x > _ON_A_MEMBER) & (x < 1 - _ON_A_MEMBER)):
            span = frame.spans[index]
            cure = f"put it between {span.nodes[0]} and {span.nodes[1]} in that member's nodes"
            yield f"member.{span.entry}.nodes: node {name} lies on {span.name}, but is not joined to it; {cure}"
            return


def _cleaned(matrix: Any, noise: float = 1e-14) -> Matrix:
    clean = Matrix(matrix, copy=True)
    clean.data[np.abs(clean.data) < noise] = 0
    clean.eliminate_zeros()
    return clean


def _without_lone_gaps(conditions: Matrix, bodies: Matrix, gaps: int) -> tuple[Matrix, Matrix]:
    """A gap that is in one condition alone meets it, whatever the nodes do, so both are dropped."""
    by_column, count = sparse.csc_array(conditions), conditions.shape[1]
    lone = np.flatnonzero((np.diff(by_column.indptr) == 1) & (np.arange(count) >= count - gaps))
    met, first = np.unique(by_column.indices[by_column.indptr[lone]], return_index=True)
    lone, identity = lone[first], sparse.eye_array(count, format="csr")
    follows = identity[lone].T @ sparse.diags_array(1 / by_column.data[by_column.indptr[lone]]) @ conditions[met]
    kept = np.setdiff1d(np.arange(count), lone)
    remaining = conditions[np.setdiff1d(np.arange(conditions.shape[0]), met)]
    return Matrix(remaining[:, kept]), Matrix(bodies @ (identity - follows)[:, kept])


def _null_space(matrix: Matrix) -> Matrix:
    """As rows. Unknowns that share no condition are taken apart, which keeps it sparse."""
    count = matrix.shape[1]
    identity = sparse.eye_array(count, format="csr")
    found = [identity[np.setdiff1d(np.arange(count), matrix.indices)]]
    for columns, block in _independent_blocks(matrix):
        vectors = _small_null_space(block.toarray()) if len(columns) <= _DENSE else _large_null_space(block)
        if len(vectors):
            found.append(Matrix(vectors) @ identity[columns])
    return Matrix(sparse.vstack(found, format="csr"))


def _independent_blocks(matrix: Matrix) -> Iterator[tuple[Ints, Matrix]]:
    if not matrix.nnz:
        return
    groups, group = connected_components(abs(matrix).T @ abs(matrix))
    matrix = matrix[np.diff(matrix.indptr) > 0]
    row_group = group[matrix.indices[matrix.indptr[:-1]]]
    rows, columns = np.argsort(row_group, kind="stable"), np.argsort(group, kind="stable")
    row_edges, edges = (np.append(0, np.cumsum(np.bincount(labels, minlength=groups))) for labels in (row_group, group))
    ordered = matrix[rows][:, columns]
    for n in np.flatnonzero((np.diff(row_edges) > 0) & (np.diff(edges) > 1)):  # an unknown alone in a row is zero
        yield (
            columns[edges[n] : edges[n + 1]],
            Matrix(ordered[row_edges[n] : row_edges[n + 1], edges[n] : edges[n + 1]]),
        )


def _small_null_space(block: Floats) -> Floats:
    _, values, vectors = np.linalg.svd(np.linalg.qr(block, mode="r"))
    return np.asarray(vectors[np.count_nonzero(values > _FREE) :])


def _large_null_space(block: Matrix) -> Floats:
    """By inverse iteration on an augmented matrix, which does not square the singular values."""
    from scipy.sparse.linalg import splu

    rows, count = block.shape
    small = _FREE / 100
    factor = splu(
        sparse.block_array(
            [[-small * sparse.eye_array(rows), block], [block.T, small * sparse.eye_array(count)]], format="csc"
        )
    )
    width = 8
    while width <= _MOST_MOTIONS:
        vectors = np.random.default_rng(0).standard_normal((count, min(width, count)))
        for _ in range(3):
            vectors = np.linalg.qr(factor.solve(np.pad(vectors, ((rows, 0), (0, 0))))[rows:])[0]
        mixes = _small_null_space(block @ vectors)
        if len(mixes) < width:
            return np.asarray(mixes @ vectors.T)
        width *= 4
    raise InputError(f"the frame is a mechanism in more than {_MOST_MOTIONS} ways; add supports or members", "support")
