"""A beam as arrays: intervals between joints. Bookkeeping only; both solvers start from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from .attachments import Hinge, Mass, Support
from .beam import COINCIDENCE, Beam
from .profile import Profile, Properties

# Both ends and Simpson's points between them, and the weights that give a mean from these.
_SAMPLES = np.linspace(0, 1, 17)
_MEAN = np.array([1, *[4, 2] * 7, 4, 1]) / 48


@dataclass(frozen=True, eq=False)
class Layout:
    """Terms that the theory leaves out are zero here. An interval that `varies` holds its means; see `sample`."""

    x: Floats
    # one for each interval
    EI: Floats
    shear_flexibility: Floats
    mass: Floats
    rotary_inertia: Floats
    winkler: Floats
    pasternak: Floats
    compression: Floats
    varies: Bools
    # one for each joint
    supported: Bools
    fixes_deflection: Bools
    fixes_rotation: Bools
    translational: Floats
    rotational: Floats
    settlement: Floats
    hinged: Bools
    hinge_stiffness: Floats
    point_mass: Floats
    point_inertia: Floats
    profile: Profile = field(repr=False)

    @classmethod
    def of(cls, beam: Beam, extra_joints: Iterable[float] = ()) -> Self:
        """A joint at every end, step, support, hinge and mass, and at `extra_joints`."""
        steps = np.array(beam.steps)
        attached = [part.at for parts in (beam.supports, beam.hinges, beam.masses) for part in parts]
        x = merge_points(merge_points(steps, attached), list(extra_joints))
        profile, middles = Profile(beam), (x[:-1] + x[1:]) / 2
        owners = profile.owners(middles)
        varies = np.array(beam.varying_segments)[owners]
        if beam.axial or varies.any():
            by_interval = _means(profile, x)
        else:
            by_interval = Properties(*np.array([profile.of_segment(s, 0.5) for s in beam.segments], float)[owners].T)

        def gather(parts: Sequence[Support | Hinge | Mass], name: str = "") -> Floats:
            joints = nearest(x, [part.at for part in parts])
            values = [float(getattr(part, name)) if name else 1.0 for part in parts]
            return np.bincount(joints, values, len(x)).astype(float)

        return cls(
            x=x,
            **by_interval._asdict(),
            varies=varies,
            profile=profile,
            supported=gather(beam.supports) > 0,
            fixes_deflection=gather(beam.supports, "fixes_deflection") > 0,
            fixes_rotation=gather(beam.supports, "fixes_rotation") > 0,
            translational=gather(beam.supports, "translational"),
            rotational=gather(beam.supports, "rotational"),
            settlement=gather(beam.supports, "settlement"),
            hinged=gather(beam.hinges) > 0,
            hinge_stiffness=gather(beam.hinges, "rotational"),
            point_mass=gather(beam.masses, "value"),
            point_inertia=gather(beam.masses, "rotary_inertia"),
        )

    def split(self, points: Floats) -> Self:
        """With a bare joint at each of these points, which are none of its own."""
        x = np.sort(np.append(self.x, points))
        joints, source = np.searchsorted(x, self.x), np.searchsorted(self.x, x[:-1], side="right") - 1
        changes: dict[str, Any] = {"x": x, "varies": self.varies[source], **_means(self.profile, x)._asdict()}
        for name in (each.name for each in fields(self) if each.name not in (*changes, "profile")):
            changes[name] = np.zeros(len(x), getattr(self, name).dtype)
            changes[name][joints] = getattr(self, name)
        return replace(self, **changes)

    def sample(self, xi: Any, intervals: Ints | slice = slice(None)) -> Properties:
        """The properties, [interval, point], at these shares of the intervals' lengths."""
        starts, lengths = self.x[:-1][intervals, None], self.lengths[intervals, None]
        if self.varies.any():
            return self.profile.at((starts + lengths / 2)[:, 0], starts + lengths * xi)
        return Properties(*(getattr(self, name)[intervals, None] + 0 * xi for name in Properties._fields))

    def stepped(self) -> Self:
        """Each interval uniform, with its midpoint's properties."""
        middle = {name: values[:, 0] for name, values in self.sample(np.array([0.5]))._asdict().items()}
        return replace(self, varies=np.zeros_like(self.varies), **middle)

    @cached_property
    def sampled(self) -> Properties:
        """At points that are close enough to show each interval's extremes."""
        return self.sample(_SAMPLES if self.varies.any() else _SAMPLES[:1])

    @property
    def is_compressed(self) -> Bools:
        force = self.sampled.compression
        return np.asarray(force.max(axis=1) > 1e-14 * np.abs(force).max(axis=1))

    @property
    def length(self) -> float:
        return float(self.x[-1])

    @property
    def lengths(self) -> Floats:
        return np.diff(self.x)

    @property
    def movable_mass(self) -> float:
        """All but the point masses on rigid supports. The effective masses of all the modes add up to it."""
        return float(self.profile.mass_of_spans() + self.point_mass[~self.fixes_deflection].sum())

    @property
    def holds_deflection(self) -> Bools:
        return self.fixes_deflection | (self.translational > 0)

    def can_deflect(self, stations: Floats) -> Bools:
        return ~np.isin(stations, self.x[self.fixes_deflection])


def _means(profile: Profile, x: Floats) -> Properties:
    found = profile.at((x[:-1] + x[1:]) / 2, x[:-1, None] + np.diff(x)[:, None] * _SAMPLES)
    return Properties(*(values[:, 0] + (values - values[:, :1]) @ _MEAN for values in found))


def nearest(points: Floats, x: ArrayLike) -> Ints:
    """The index of the sorted `points` nearest to each x."""
    return np.searchsorted((points[:-1] + points[1:]) / 2, x)


def merge_points(points: Floats, others: ArrayLike) -> Floats:
    """The sorted `points` (which span the beam), with those `others` that coincide with none of them."""
    gap = COINCIDENCE * points[-1]
    new = np.sort(np.asarray(others, float))
    new = new[np.abs(points[nearest(points, new)] - new) > gap]
    return np.sort(np.concatenate([points, new[np.diff(new, prepend=-np.inf) > gap]]))


def locate(edges: Floats, x: Floats, side: str = "right") -> tuple[Ints, Floats]:
    """The piece on this side of each x (at an end, the one just inside), and x along it from 0 to 1."""
    nudge = COINCIDENCE * edges[-1] * (-1 if side == "left" else 1)
    piece = np.clip(np.searchsorted(edges, x + nudge) - 1, 0, len(edges) - 2)
    return piece, np.clip((x - edges[piece]) / (edges[piece + 1] - edges[piece]), 0, 1)
