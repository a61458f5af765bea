"""A member's uncoupled problems, which are called its strands: stretch, bending each way, and twist.

Each is a beam's problem in a deflection w and a rotation θ. Stretch and twist are those of a beam that cannot
bend (EI = ∞), with EA or GJ for its shear stiffness. A bar has its stretch alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..beams.profile import Properties
from .freedoms import END, RY, RZ, START, UX, of_member_end
from .layout import FrameLayout
from .members import SectionProperties

STRETCH, ALONG_Y, ALONG_Z, TWIST = range(4)
"""A strand's kind is also the component of the member's six that is its w."""
ROTATION_OF = np.array([UX, RZ, RY, UX])
ROTATION_SIGN = np.array([0.0, 1.0, -1.0, 0.0])
"""θ = w′ is rz in the x-y plane, and −ry in the x-z plane."""
_ONE_POINT, _ROUND_OFF = 1e-9, 1e-12
_SAMPLES = np.linspace(0, 1, 17)


class Preload(Protocol):
    """The forces of a static solution, which each side finds for itself."""

    @property
    def varies(self) -> Bools:
        """For each member, whether its axial force changes other than by jumps."""

    @property
    def joints(self) -> tuple[Ints, Floats]:
        """The members and the places at which it is not smooth."""

    @property
    def arm_forces(self) -> Floats:
        """[arm, axis]: the force of each rigid arm on its far end."""

    def tension(self, members: Ints, middles: Floats, x: Any) -> Any: ...


def _strand_properties(properties: SectionProperties, kind: int, xi: Any) -> list[Any]:
    products = properties.products_at(xi) if properties.varies else properties.products

    def given(key: str) -> Any:
        return properties.value(key, xi) if key in properties.keys else 0.0

    if kind == STRETCH:
        values = [np.inf, 1 / products.EA, products.mass, 0.0, 0.0, 0.0, given("compression")]
    elif kind == TWIST:
        values = [np.inf, 1 / products.GJ, products.polar, 0.0, 0.0, 0.0, 0.0]
    else:
        EI, kGA, rotary = (
            (products.EIz, products.kGAy, products.rotary_z)
            if kind == ALONG_Y
            else (products.EIy, products.kGAz, products.rotary_y)
        )
        values = [
            EI,
            1 / kGA if properties.has_shear else 0.0,
            products.mass,
            rotary if properties.has_rotary_inertia else 0.0,
        ]
        values += [given("winkler"), given("pasternak")] if kind == ALONG_Y else [0.0, 0.0]
        values.append(given("compression"))
    values = [0.0 if value is None else value for value in values]
    if kind == ALONG_Y:
        values[2] = values[2] + given("foundation_mass")
    return values


class Strands:
    """Of a frame, under its members' own compression (unless `linear`) and any further `preload`."""

    def __init__(self, layout: FrameLayout, preload: Preload | None = None, *, linear: bool = False) -> None:
        self.layout, self.preload, self._linear = layout, preload, linear
        self.arm_forces = preload.arm_forces if preload else np.zeros_like(layout.arms.levers)
        section_properties = layout.frame.section_properties
        has = np.zeros((len(layout.lengths), 4), bool)
        has[:, STRETCH] = True
        has[~layout.is_bar, ALONG_Y : 4 if layout.frame.in_space else ALONG_Y + 1] = True
        self.member, self.kind = np.nonzero(has)
        self.index: Ints = np.where(has, np.cumsum(has).reshape(has.shape) - 1, -1)
        """[member, kind]; −1 where there is none."""
        self.lengths: Floats = layout.lengths[self.member]
        self.bends: Bools = np.isin(self.kind, (ALONG_Y, ALONG_Z))
        self._properties_of = layout.properties_of[self.member]
        self.tapers: Bools = np.array([properties.varies for properties in section_properties], bool)[
            self._properties_of
        ]
        self.varies: Bools = self.tapers | (self.bends & preload.varies[self.member]) if preload else self.tapers
        groups, self.group = np.unique(4 * self._properties_of + self.kind, return_inverse=True)
        """Strands of one group have the same properties at the same share of their lengths."""
        middle = [_strand_properties(section_properties[group // 4], group % 4, 0.5) for group in groups]
        self._at_middle = np.array(middle, float).reshape(-1, len(Properties._fields))

    def __len__(self) -> int:
        return len(self.member)

    def _by_tapered_group(self, strands: Ints) -> Iterator[Ints]:
        rows = np.flatnonzero(self.tapers[strands])
        rows = rows[np.argsort(self.group[strands[rows]], kind="stable")]
        yield from np.split(rows, np.flatnonzero(np.diff(self.group[strands[rows]])) + 1) if len(rows) else ()

    def _own_at(self, strands: Ints, x: Any) -> Properties:
        found = np.empty((len(Properties._fields), *x.shape), x.dtype)
        found[:] = self._at_middle[self.group[strands]].T[..., None]
        for rows in self._by_tapered_group(strands):
            first, xi = strands[rows[0]], x[rows] / self.lengths[strands[rows], None]
            of_strand = _strand_properties(
                self.layout.frame.section_properties[self._properties_of[first]], self.kind[first], xi
            )
            for values, value in zip(found, of_strand, strict=True):
                values[rows] = value
        return Properties(*found)

    def compression(self, members: Ints, middles: Floats, x: Any) -> Any:
        """Each row of `x` continues the stretch around one of `middles`, and may be complex."""
        total = np.zeros_like(x) if self._linear else self._own_at(self.index[members, STRETCH], x).compression
        return total - self.preload.tension(members, middles, x) if self.preload else total

    def at(self, strands: Ints, middles: Floats, x: Any) -> Properties:
        """With rows as in `compression`, which acts on bending only."""
        values, bends = self._own_at(strands, x), self.bends[strands]
        values.compression[~bends] = 0
        if self.preload or self._linear:
            values.compression[bends] = self.compression(self.member[strands[bends]], middles[bends], x[bends])
        return values

    def mass(self, members: Ints, x: Any) -> Any:
        """The members' own, per length."""
        return self._own_at(self.index[members, STRETCH], x).mass

    @cached_property
    def whole(self) -> "Division":
        """In one piece each, or as few as leave the axial force smooth on each."""
        return Division.at_joints(self, *(self.preload.joints if self.preload else (np.zeros(0, int), np.zeros(0))))

    @cached_property
    def sampled(self) -> Properties:
        """On the pieces of `whole`, at points that are close enough to show their extremes."""
        sampled = self.whole.sample(_SAMPLES if self.varies.any() else np.array([0.5]))
        return sampled._replace(compression=_without_round_off(sampled.compression))

    @cached_property
    def compression_in_bars(self) -> Floats:
        """[row of `bars`, point]: the least and the greatest in each."""
        pieces = self.whole.only(self.layout.is_bar[self.whole.member])
        sampled = _without_round_off(self.compression(pieces.member, pieces.middles, pieces.x(_SAMPLES)))
        extremes = np.tile([np.inf, -np.inf], (len(self.index), 1))
        np.minimum.at(extremes[:, 0], pieces.member, sampled.min(axis=1))
        np.maximum.at(extremes[:, 1], pieces.member, sampled.max(axis=1))
        return extremes[self.bars.members]

    @cached_property
    def is_compressed(self) -> bool:
        """Whether anything could buckle. In space, an arm is safe only if it is pulled straight along itself."""
        forces, levers = self.arm_forces, self.layout.arms.levers
        along, size = (forces * levers).sum(axis=1), np.linalg.norm(forces, axis=1) * np.linalg.norm(levers, axis=1)
        is_arm_pushed = along > (_ROUND_OFF - 1) * size if self.layout.frame.in_space else along > _ROUND_OFF * size
        return bool((self.sampled.compression > 0).any() or (self.compression_in_bars > 0).any() or is_arm_pushed.any())

    @cached_property
    def rough_flexibilities(self) -> Floats:
        """In m/N, of each piece and each spring if it spanned the whole frame. They are scales, and no answer."""
        layout, size, sampled = self.layout, self.layout.frame.length, self.sampled
        per_force = np.where(self.whole.kind == TWIST, size**3, size)[:, None]
        of_pieces = (size**3 / sampled.EI + per_force * sampled.shear_flexibility).max(axis=1)
        energies = layout.springs.stiffness * (layout.springs.rows.power(2) @ layout.freedom_scale**2)
        found = np.append(of_pieces, size**2 / energies[energies > 0])
        return found if len(found) else np.ones(1)

    @cached_property
    def rough_mass(self) -> float:
        """In kg, with the inertia of whatever turns taken at the frame's size. It too is only a scale."""
        layout, size, sampled = self.layout, self.layout.frame.length, self.sampled
        per_length = np.where(self.whole.kind[:, None] == TWIST, sampled.mass / size**2, sampled.mass)
        of_members = (per_length + sampled.rotary_inertia / size**2).mean(axis=1) @ self.whole.lengths
        return float(of_members + layout.point_masses.diagonal() @ layout.freedom_scale**2 / size**2) / 3

    @cached_property
    def bars(self) -> "Bars":
        return Bars(self.layout)


def _without_round_off(forces: Floats) -> Floats:
    """A force that runs out to nothing, as at a free end, must not end in a trace of compression."""
    return np.where(np.abs(forces) > _ROUND_OFF * np.abs(forces).max(initial=0), forces, 0.0)


class Bars:
    """Sideways, a bar is a rigid rod between its ends. Its rows are those of y, and then those of z."""

    def __init__(self, layout: FrameLayout) -> None:
        bars, ways = np.flatnonzero(layout.is_bar), (ALONG_Y, ALONG_Z) if layout.frame.in_space else (ALONG_Y,)
        self.members: Ints = np.tile(bars, len(ways))
        way = np.repeat(ways, len(bars))
        self.start, self.end = layout.end_rows(self.members, START, way), layout.end_rows(self.members, END, way)
        self.sway = sparse.csr_array(self.end - self.start)
        self.lengths = layout.lengths[self.members]


@dataclass(frozen=True, eq=False)
class Division:
    """Strands cut into pieces, in order along each. The unknowns are u, and then w (and θ) at each cut."""

    strands: Strands
    strand: Ints
    start: Floats
    lengths: Floats

    @classmethod
    def at_joints(cls, strands: Strands, members: Ints, x: Floats) -> Self:
        """With a cut at each of these places, in every strand of its member."""
        cut, x = strands.index[members].ravel(), np.repeat(x, 4)
        strand, start = (
            np.append(np.arange(len(strands)), cut[cut >= 0]),
            np.append(np.zeros(len(strands)), x[cut >= 0]),
        )
        order = np.lexsort((start, strand))
        strand, start, total = strand[order], start[order], strands.lengths[strand[order]]
        is_first = np.diff(strand, prepend=-1) > 0
        is_apart = (np.diff(start, prepend=0) > _ONE_POINT * total) & (start < (1 - _ONE_POINT) * total)
        strand, start = strand[is_first | is_apart], start[is_first | is_apart]
        is_last = np.diff(strand, append=len(strands)) > 0
        return cls(strands, strand, start, np.where(is_last, strands.lengths[strand], np.roll(start, -1)) - start)

    def split(self, counts: Ints) -> Self:
        """Each piece into so many equal ones."""
        source = np.repeat(np.arange(len(self)), counts)
        rank, lengths = np.arange(len(source)) - (np.cumsum(counts) - counts)[source], (self.lengths / counts)[source]
        return type(self)(self.strands, self.strand[source], self.start[source] + rank * lengths, lengths)

    def only(self, pieces: Any) -> Self:
        return type(self)(self.strands, self.strand[pieces], self.start[pieces], self.lengths[pieces])

    def __len__(self) -> int:
        return len(self.strand)

    @property
    def member(self) -> Ints:
        return self.strands.member[self.strand]

    @property
    def kind(self) -> Ints:
        return self.strands.kind[self.strand]

    @property
    def bends(self) -> Bools:
        return self.strands.bends[self.strand]

    @property
    def varies(self) -> Bools:
        return self.strands.varies[self.strand]

    @property
    def middles(self) -> Floats:
        return self.start + self.lengths / 2

    def x(self, shares: Any) -> Any:
        return self.start[:, None] + self.lengths[:, None] * shares

    def sample(self, shares: Any) -> Properties:
        """[piece, point], at these shares of each piece."""
        return self.strands.at(self.strand, self.middles, self.x(shares))

    def locate(self, strands: Ints, x: Floats, side: str = "right") -> tuple[Ints, Floats]:
        """The piece on this side of each x (at an end, the one just inside), and x along it from 0 to 1."""
        nudge = _ONE_POINT / 2 if side == "right" else -_ONE_POINT / 2
        wanted = 2 * strands + np.maximum(x / self.strands.lengths[strands] + nudge, 0)
        piece = np.searchsorted(self._keys, wanted, side="right") - 1
        return piece, np.clip((x - self.start[piece]) / self.lengths[piece], 0, 1)

    @cached_property
    def outermost(self) -> tuple[Ints, Ints]:
        """The first and the last piece of each strand."""
        bounds = np.searchsorted(self.strand, np.arange(len(self.strands) + 1))
        return bounds[:-1], bounds[1:] - 1

    @cached_property
    def _keys(self) -> Floats:
        return np.asarray(2 * self.strand + self.start / self.strands.lengths[self.strand])

    @cached_property
    def _follows_a_cut(self) -> Bools:
        return np.asarray(np.diff(self.strand, prepend=-1) == 0)

    @cached_property
    def inner_is_rotation(self) -> Bools:
        """For each unknown at the cuts."""
        cuts = self.only(self._follows_a_cut)
        exists = np.column_stack([np.ones(len(cuts), bool), cuts.bends])
        return np.asarray(np.column_stack([cuts.kind == TWIST, cuts.bends])[exists])

    @cached_property
    def ends(self) -> sparse.csr_array:
        """From the unknowns, the four rows w₁, θ₁, w₂ and θ₂ of each piece; θ is empty where nothing bends."""
        layout, inner = self.strands.layout, len(self.inner_is_rotation)
        after_cut, before_cut = self._follows_a_cut, np.roll(self._follows_a_cut, -1)
        unknowns = np.where(after_cut, np.where(self.bends, 2, 1), 0)
        at_cut = layout.ends.shape[0] + np.cumsum(unknowns) - unknowns
        sources, signs = np.empty((len(self), 2, 2), int), np.ones((len(self), 2, 2))
        for end, (is_cut, first) in enumerate(((after_cut, at_cut), (before_cut, np.roll(at_cut, -1)))):
            at_member = of_member_end(self.member, end)
            sources[:, end, 0] = np.where(is_cut, first, at_member + self.kind)
            sources[:, end, 1] = np.where(is_cut & self.bends, first + 1, at_member + ROTATION_OF[self.kind])
            signs[:, end, 1] = np.where(is_cut, self.bends, ROTATION_SIGN[self.kind])
        every = sparse.block_diag([layout.ends, sparse.eye_array(inner)], format="csr")
        return sparse.csr_array(sparse.diags_array(signs.ravel()) @ every[sources.ravel()])

    def widened(self, rows: sparse.csr_array) -> sparse.csr_array:
        """Rows over u, as rows over all the unknowns."""
        return sparse.csr_array((rows.data, rows.indices, rows.indptr), shape=(rows.shape[0], self.ends.shape[1]))
