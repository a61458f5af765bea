"""A frame as arrays. Bookkeeping only; both solvers start from it.

The vector u holds six motions of each node, in the global axes, and then the gap at each release. A plane frame
keeps the three that it does not have at zero.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from .constraints import Elimination, Row, Terms, as_matrix
from .directions import padded, six_axes, triad
from .frame import Frame
from .freedoms import ABOUT_AXES, ALONG_AXES, FREEDOMS, MOTIONS, RX, RY, RZ, UX, of_member_end, of_node
from .joints import Link

_PLUMB = 1e-6


def layout_of(frame: Frame) -> "FrameLayout":
    """Made once for each frame."""
    return frame.remembered(FrameLayout)


def lever(arm: Floats) -> Floats:
    """The six motions at the end of a rigid arm from those at its root, [..., 6, 6]."""
    carried = np.tile(np.eye(FREEDOMS), (*arm.shape[:-1], 1, 1))
    carried[..., ALONG_AXES, ABOUT_AXES] = np.cross(arm[..., None, :], np.eye(3))
    return carried


def block_rows(blocks: Floats, first_columns: Ints, size: int) -> sparse.csr_array:
    """Blocks, [block, row, column], one under another, each from its own first column."""
    count, rows, width = blocks.shape
    columns = np.broadcast_to(first_columns[:, None, None] + np.arange(width), blocks.shape)
    pointers = np.arange(0, blocks.size + 1, width)
    matrix = sparse.csr_array((blocks.flatten(), columns.flatten(), pointers), shape=(count * rows, size))
    matrix.eliminate_zeros()
    return matrix


class FrameLayout:
    def __init__(self, frame: Frame) -> None:
        self.frame, spans = frame, frame.spans
        self.node_index = {name: n for n, name in enumerate(frame.nodes)}
        self.points = np.array([padded(place) for place in frame.nodes.values()])
        self.joined: Ints = np.array([[self.node_index[name] for name in span.nodes] for span in spans], int).reshape(
            -1, 2
        )
        self.lengths: Floats = np.array([span.length for span in spans])
        numbers = {properties: n for n, properties in enumerate(frame.section_properties)}
        self.properties_of: Ints = np.array([numbers[span.properties] for span in spans], int)
        self.is_bar: Bools = np.array([properties.is_bar for properties in frame.section_properties], bool)[
            self.properties_of
        ]
        self.axes = self._member_axes()
        """Each member's x, y and z, as rows."""

        gaps = list(self._gaps())
        self.gap_places: Ints = np.array([place for place, _ in gaps], int)
        """Which of all the members' end motions each gap adds to."""
        self._gap_springs = [stiffness for _, stiffness in gaps]
        self.first_gap = of_node(len(self.points))
        self.size = self.first_gap + len(gaps)
        component = np.append(np.arange(self.first_gap), self.gap_places) % FREEDOMS
        self.is_rotation: Bools = component >= RX
        self.exists: Ints = np.flatnonzero(np.isin(component, frame.components) & self._is_used())

    def _member_axes(self) -> Floats:
        x = np.diff(self.points[self.joined], axis=1)[:, 0] / self.lengths[:, None]
        if not self.frame.in_space:
            return triad(x, np.cross([0, 0, 1], x))
        vertical, first_level = np.eye(3)[self.frame.vertical], np.eye(3)[1 if self.frame.vertical == 0 else 0]
        is_plumb = np.linalg.norm(np.cross(x, vertical), axis=1, keepdims=True) < _PLUMB
        up = np.where(is_plumb, first_level, vertical)
        for index, span in enumerate(self.frame.spans):
            if span.up:
                up[index] = span.up
        return triad(x, up)

    def _gaps(self) -> Iterator[tuple[int, float]]:
        for index, span in enumerate(self.frame.spans):
            for end, released in enumerate((span.release.start, span.release.end) if span.release else ()):
                for name, stiffness in released.items():
                    if name == "ux" or not span.properties.is_bar:
                        yield of_member_end(index, end, MOTIONS.index(name)), stiffness

    @cached_property
    def unused_nodes(self) -> list[str]:
        """Those that nothing at all is attached to, which the solvers leave out."""
        frame = self.frame
        used = {name for member in frame.members for name in member.nodes}
        used |= {name for link in frame.links for name in link.nodes}
        used |= {support.node for support in frame.supports} | {mass.node for mass in frame.masses}
        used |= {term.node for equation in frame.equations for term in equation.terms}
        used |= {name for load in frame.loads for name in getattr(load, "node", ())}
        return [name for name in frame.nodes if name not in used]

    def _is_used(self) -> Bools:
        used = np.ones(self.size, bool)
        for name in self.unused_nodes:
            used[self.columns(name)] = False
        return used

    def columns(self, node: str) -> slice:
        return slice(of_node(self.node_index[node]), of_node(self.node_index[node] + 1))

    @property
    def freedom_scale(self) -> Floats:
        """For each unknown, a motion as large as the frame."""
        return np.where(self.is_rotation, 1.0, self.frame.length)

    @cached_property
    def ends(self) -> sparse.csr_array:
        """From u, the six motions at each end of each member, in its own axes."""
        turns = np.repeat(self.axes, 4, axis=0)
        first_columns = np.add.outer(of_node(self.joined), [UX, RX]).ravel()
        gaps = np.arange(self.first_gap, self.size)
        opened = sparse.csr_array((np.ones(len(gaps)), (self.gap_places, gaps)), shape=(3 * len(turns), self.size))
        return sparse.csr_array(block_rows(turns, first_columns, self.size) + opened)

    def end_rows(self, members: Ints, end: int, freedom: int | Ints) -> sparse.csr_array:
        return self.ends[of_member_end(members, end, freedom)]

    def _terms(self, node: str, factors: Floats) -> Terms:
        first = of_node(self.node_index[node])
        return {first + n: float(factors[n]) for n in self.frame.components if abs(factors[n]) > 1e-15}

    def _own(self, names: tuple[str, ...]) -> list[str]:
        return [name for name in names if MOTIONS.index(name) in self.frame.components]

    @cached_property
    def arms(self) -> "Arms":
        """The rigid links that have a lever, and whose second-order stiffness counts."""
        pairs = (
            (link.nodes[0], follower)
            for link in self.frame.links
            for follower in link.nodes[1:]
            if link.second_order and set(link.carried) & set(MOTIONS[:3])
        )
        nodes = self.frame.nodes
        return Arms(self, list(dict.fromkeys(pair for pair in pairs if nodes[pair[0]] != nodes[pair[1]])))

    def _link_rows(self, link: Link, key: str) -> Iterator[Row]:
        directions, leader = dict(zip(MOTIONS, six_axes(link.axes), strict=True)), link.nodes[0]
        for follower in link.nodes[1:]:
            carried = lever(self.points[self.node_index[follower]] - self.points[self.node_index[leader]])
            for name in (*self._own(link.carried), *link.equal, *link.springs):
                along = directions[name]
                led = along @ carried if name in link.carried else along
                terms = self._terms(follower, along) | self._terms(leader, -led)
                arm = self.arms.number.get((leader, follower)) if name in link.carried and link.second_order else None
                yield Row(terms, 0.0, key, link.springs.get(name, np.inf), arm)

    @cached_property
    def inner_rows(self) -> list[Row]:
        """Of the links, the equations and the springs at releases."""
        rows = [Row({self.first_gap + n: 1.0}, stiffness=spring) for n, spring in enumerate(self._gap_springs)]
        for number, link in enumerate(self.frame.links, start=1):
            rows += self._link_rows(link, f"link.{number}")
        for number, equation in enumerate(self.frame.equations, start=1):
            terms: Terms = {}
            for term in equation.terms:
                column = of_node(self.node_index[term.node], MOTIONS.index(term.direction))
                terms[column] = terms.get(column, 0.0) + term.factor
            rows.append(Row(terms, 0.0, f"equation.{number}", equation.stiffness or np.inf))
        return [row for row in rows if row.stiffness]

    @cached_property
    def support_rows(self) -> list[Row]:
        rows = []
        for number, support in enumerate(self.frame.supports, start=1):
            directions = dict(zip(MOTIONS, six_axes(support.axes), strict=True))
            for name, stiffness in {**support.springs, **dict.fromkeys(self._own(support.fixed), np.inf)}.items():
                terms = self._terms(support.node, directions[name])
                rows.append(
                    Row(terms, support.settlement.get(name, 0.0), f"support.{support.entry or number}", stiffness)
                )
        return [row for row in rows if row.stiffness]

    @cached_property
    def springs(self) -> "Springs":
        inner, grounded = (
            [row for row in rows if row.stiffness < np.inf] for rows in (self.inner_rows, self.support_rows)
        )
        return Springs(inner, grounded, self)

    @cached_property
    def ties(self) -> "Ties":
        inner, grounded = (
            [row for row in rows if row.stiffness == np.inf] for rows in (self.inner_rows, self.support_rows)
        )
        return Ties(inner, grounded, self)

    @cached_property
    def has_reaction(self) -> Bools:
        """[node, component]."""
        held = np.zeros(self.size, bool)
        held[[column for row in self.support_rows for column in row.terms]] = True
        return held[: self.first_gap].reshape(-1, FREEDOMS)

    @cached_property
    def point_masses(self) -> sparse.csr_array:
        """Their matrix over u."""
        blocks = np.zeros((len(self.frame.masses), FREEDOMS, FREEDOMS))
        for block, mass in zip(blocks, self.frame.masses, strict=True):
            diagonals = [
                values * 3 if len(values) == 1 else padded(values) for values in (mass.value, mass.rotary_inertia)
            ]
            directions = six_axes(mass.axes)
            block[:] = directions.T * np.concatenate(diagonals) @ directions
        first_columns = np.array([self.columns(mass.node).start for mass in self.frame.masses], int)
        places = block_rows(np.broadcast_to(np.eye(FREEDOMS), blocks.shape), first_columns, self.size)
        return sparse.csr_array(places.T @ block_rows(blocks, first_columns, self.size))

    def translation(self, direction: Floats) -> Floats:
        """The u in which the whole frame moves by this vector."""
        u = np.zeros(self.size)
        u[: self.first_gap] = np.tile([*direction, 0, 0, 0], len(self.points))
        return u


class Springs:
    """Each stretches by `rows`·u − `bases`. The last are the supports'."""

    def __init__(self, inner: list[Row], grounded: list[Row], layout: FrameLayout) -> None:
        self.rows = as_matrix((row.terms for row in inner + grounded), layout.size)
        self.stiffness: Floats = np.array([row.stiffness for row in inner + grounded], float)
        self.bases: Floats = np.array([row.value for row in inner + grounded], float)
        self.is_grounded: Bools = np.arange(len(self.bases)) >= len(inner)


class Arms:
    """Each leads from a link's first node to one that follows it."""

    def __init__(self, layout: FrameLayout, pairs: list[tuple[str, str]]) -> None:
        self.number = {pair: n for n, pair in enumerate(pairs)}
        leaders, self.followers = (
            np.array([layout.node_index[name] for pair in pairs for name in pair], int).reshape(-1, 2).T
        )
        self.levers: Floats = layout.points[self.followers] - layout.points[leaders]
        identity = sparse.eye_array(layout.size, format="csr")
        self.rotations = [identity[of_node(leaders, freedom)] for freedom in (RX, RY, RZ)]
        """From u, the arms' rotations about X, Y and Z."""


class Ties:
    """What is rigid. The unknowns z are the entries `free` of u, and u = `constraint_matrix`·z + `settled`.

    Each of the `independent` rows settles its entry of u in `pivots`. The other rows only repeat them.
    """

    def __init__(self, inner: list[Row], grounded: list[Row], layout: FrameLayout) -> None:
        rows, elimination = inner + grounded, Elimination(layout.freedom_scale)
        pivots = [elimination.add(row) for row in rows]
        self.free, self.constraint_matrix, self.settled = elimination.resolved(layout.exists)
        self.rows = as_matrix((row.terms for row in rows), layout.size)

        is_support = np.arange(len(rows)) >= len(inner)
        is_independent = np.array([pivot is not None for pivot in pivots], bool)
        self.independent, self.repeated_supports = self.rows[is_independent], self.rows[is_support & ~is_independent]
        self.pivots: Ints = np.array([pivot for pivot in pivots if pivot is not None], int)
        self.is_grounded: Bools = is_support[is_independent]
        by_tie = (_on_far_end(row, layout.arms) for row in compress(rows, is_independent))
        self.arm_directions = sparse.csr_array(as_matrix(by_tie, layout.arms.levers.size).T)
        """From the forces in the independent ties, the three components of each arm's force on its far end."""


def _on_far_end(row: Row, arms: Arms) -> Terms:
    if row.arm is None:
        return {}
    return {3 * row.arm + axis: row.terms.get(of_node(int(arms.followers[row.arm]), axis), 0.0) for axis in range(3)}
