"""A whole beam: segments end to end, what sits on them, and the theory that describes them."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import fsum, inf
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from .. import limits
from ..errors import InputError
from ..reading.bare_numbers import bare_length_warnings, bare_weight_warnings
from ..reading.fields import Record, Remark, choice, several
from ..reading.positions import with_places
from .attachments import Axial, Hinge, Load, Mass, Moment, Spread, Support, Temperature, Weight
from .segment import Segment
from .station_tables import has_table, segments_of_table

FIELDS = ("deflection", "rotation", "moment", "shear")
THEORIES = ("euler-bernoulli", "rayleigh", "shear", "timoshenko")
# Positions closer than this fraction of the length are one point: 0.1 + 0.2 is 0.3.
COINCIDENCE = 1e-11


class Beam(Record):
    """A straight beam, linear and plane.

    Like every class that describes a case, it is immutable, and `replace` gives a checked copy. A plain number is SI,
    and text may hold a unit, as in "24 m". A value that cannot be used raises `InputError`.

    Args:
        segments: Laid end to end from x = 0.
        supports, hinges, masses, loads: An end without a support is free.
        theory: "euler-bernoulli", "rayleigh", "shear" or "timoshenko".
        axial: Gravity or spin along the beam.
    """

    segments: Annotated[tuple[Segment, ...], several(limits.PARTS)] = Field(alias="segment")
    supports: Annotated[tuple[Support, ...], several(limits.PARTS)] = Field((), alias="support")
    hinges: Annotated[tuple[Hinge, ...], several(limits.PARTS)] = Field((), alias="hinge")
    masses: Annotated[tuple[Mass, ...], several(limits.PARTS)] = Field((), alias="mass")
    loads: Annotated[tuple[Load, ...], several(limits.PARTS)] = Field((), alias="load")
    theory: Annotated[str, choice(THEORIES)] = "euler-bernoulli"
    axial: Axial | None = None

    @classmethod
    def _prepared(cls, values: dict[str, Any]) -> tuple[dict[str, Any], list[Remark]]:
        name = "segment" if "segment" in values else "segments"
        given = values.get(name, ())
        listed = list(given) if isinstance(given, list | tuple) else [given]
        if not any(map(has_table, listed)):
            return values, []
        segments, remarks = [], list[Remark]()
        for number, entry in enumerate(listed, start=1):
            if has_table(entry):
                from_table, said = segments_of_table(entry, f"segment.{number}")
                segments += from_table
                remarks += [remark._replace(key="segments") for remark in said]
                continue
            try:
                segments.append(Segment(**entry) if isinstance(entry, Mapping) else entry)
            except InputError as error:  # by its number in the case, not among the table's segments
                raise InputError(error.problem, f"segment.{number}.{error.key}") from None
        return {**values, name: segments}, remarks

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from bare_length_warnings(given)
        yield from bare_weight_warnings(given, is_dimensionless=self.is_dimensionless)

    @property
    def is_dimensionless(self) -> bool:
        """Textbook cases set the stiffness to 1, and their numbers are no metres."""
        return any(1 in (segment.EI, segment.E) for segment in self.segments)

    @property
    def varying_segments(self) -> list[bool]:
        """For each segment, whether any property, or the axial force, changes within it."""
        return [bool(s.varies or (self.axial and s.products.mass_per_length)) for s in self.segments]

    @property
    def varies(self) -> bool:
        return any(self.varying_segments)

    @property
    def length(self) -> float:
        return fsum(segment.length for segment in self.segments)

    @property
    def steps(self) -> list[float]:
        """Where the segments start and end, summed without drift."""
        return [0.0, *map(float, accumulate(Fraction(segment.length) for segment in self.segments))]

    @property
    def has_shear(self) -> bool:
        return self.theory in ("shear", "timoshenko")

    @property
    def has_rotary_inertia(self) -> bool:
        return self.theory in ("rayleigh", "timoshenko")

    @property
    def has_mass(self) -> bool:
        return any(mass.value or mass.rotary_inertia for mass in self.masses) or any(
            segment.products.mass_per_length or segment.foundation_mass for segment in self.segments
        )

    @property
    def mode_count(self) -> float:
        """A finite number where all the mass is at points."""
        rotary = self.has_rotary_inertia
        if any(s.products.mass_per_length or s.foundation_mass or (rotary and s.rotary_inertia) for s in self.segments):
            return inf
        gap, count = COINCIDENCE * self.length, 0
        for inertia, fixes in (("value", "fixes_deflection"), ("rotary_inertia", "fixes_rotation")):
            held = [-inf, *sorted(support.at for support in self.supports if getattr(support, fixes)), inf]
            places = [-inf, *sorted(mass.at for mass in self.masses if getattr(mass, inertia))]
            count += sum(x - last > gap and held[bisect_left(held, x - gap)] > x + gap for last, x in pairwise(places))
        return count

    @property
    def is_loaded(self) -> bool:
        return bool(self.loads) or any(support.settlement for support in self.supports)

    def with_theory(self, theory: str) -> Self:
        return self.replace(theory=theory)

    def require_mass(self) -> None:
        """Refuse a beam whose inertia the theory needs and the segments do not give."""
        for number, segment in enumerate(self.segments, start=1):
            _, mass, _, rotary = segment.products
            if mass is None:
                raise InputError(
                    "is missing, and vibration needs it; give it (0 for a massless beam), or density and A",
                    f"segment.{number}.mass_per_length",
                )
            if self.has_rotary_inertia and rotary is None and mass:
                raise InputError(
                    f"is missing, and {self.theory} theory needs it; give it, or density and I",
                    f"segment.{number}.rotary_inertia",
                )
        if not self.has_mass:
            raise InputError("the beam has no mass, so it cannot vibrate; give it some", "segment")

    @model_validator(mode="after")
    def _check_segments(self) -> Self:
        if not self.segments:
            raise InputError("the beam has no segments; add one", "segment")
        shortest = 10 * COINCIDENCE * self.length
        for number, segment in enumerate(self.segments, start=1):
            if segment.length < shortest:
                raise InputError("is lost in the beam's length; remove it", f"segment.{number}.length")
            if self.has_shear and segment.products.kGA is None:
                raise InputError(
                    f"is missing, and {self.theory} theory needs it; give it, or G (or E and poisson) "
                    "with a section or with A and shear_coefficient",
                    f"segment.{number}.kGA",
                )
        return self

    @field_validator("supports", "hinges", "masses", "loads")
    @classmethod
    def _place_shares(cls, parts: tuple[Record, ...], info: ValidationInfo) -> tuple[Record, ...]:
        length = fsum(segment.length for segment in info.data.get("segments", ()))
        return tuple(with_places(part, length) for part in parts) if length else parts

    @model_validator(mode="after")
    def _check_positions(self) -> Self:
        length = self.length
        gap = COINCIDENCE * length
        placed: dict[str, Sequence[Support | Hinge | Mass]]
        placed = {"support": self.supports, "hinge": self.hinges, "mass": self.masses}
        for name, parts in placed.items():
            for number, part in enumerate(parts, start=1):
                require_on_beam(part.at, length, f"{name}.{number}.at")
        for name in ("support", "hinge"):
            ordered = sorted((part.at, number) for number, part in enumerate(placed[name], start=1))
            for (first, one), (second, other) in pairwise(ordered):
                if second - first <= gap:
                    problem = f"is in the same place as {name} {one}, x = {first:g} m; merge the two"
                    raise InputError(problem, f"{name}.{other}.at")
        for number, load in enumerate(self.loads, start=1):
            if not isinstance(load, Spread):
                require_on_beam(getattr(load, "at", 0.0), length, f"load.{number}.at")
                continue
            end = length if load.end is None else load.end
            require_on_beam(load.start, length, f"load.{number}.from")
            require_on_beam(end, length, f"load.{number}.to")
            if end - load.start <= gap:
                raise InputError(f"must lie to the right of from = {load.start:g} m", f"load.{number}.to")
        return self

    @model_validator(mode="after")
    def _check_what_loads_need(self) -> Self:
        weighed = [f"load.{n}" for n, load in enumerate(self.loads, start=1) if isinstance(load, Weight)]
        for key in (weighed + ["axial"] * bool(self.axial and (self.axial.gravity or self.axial.spin)))[:1]:
            masses = [segment.products.mass_per_length for segment in self.segments]
            if None in masses:
                problem = f"is missing, and {key} needs the weight; give it (0 for a massless beam), or density and A"
                raise InputError(problem, f"segment.{masses.index(None) + 1}.mass_per_length")
            if not any(masses) and not any(mass.value for mass in self.masses):
                raise InputError(
                    "the beam has no mass, so it has no weight; give it mass_per_length or a [[mass]]", key
                )
        gap = COINCIDENCE * self.length
        for number, load in enumerate(self.loads, start=1):
            if isinstance(load, Temperature) and load.depth is None:
                for segment, (start, end) in zip(self.segments, pairwise(self.steps), strict=True):
                    if segment.section is None and load.start < end - gap and (load.end or inf) > start + gap:
                        problem = f"is missing, and the segment from x = {start:g} m has no section to give it; add it"
                        raise InputError(problem, f"load.{number}.depth")
        return self

    @model_validator(mode="after")
    def _check_hinges(self) -> Self:
        length = self.length
        gap = COINCIDENCE * length
        for number, hinge in enumerate(self.hinges, start=1):
            if not gap < hinge.at < length - gap:
                problem = "a hinge at an end joins nothing; use a pinned support, with rotational if need be"
                raise InputError(problem, f"hinge.{number}.at")
        hinges = sorted(hinge.at for hinge in self.hinges)
        turning = [
            *(
                (f"support.{n}", "a rotational support", support.at)
                for n, support in enumerate(self.supports, start=1)
                if support.fixes_rotation or support.rotational
            ),
            *(
                (f"mass.{n}", "a rotary inertia", mass.at)
                for n, mass in enumerate(self.masses, start=1)
                if mass.rotary_inertia
            ),
            *(
                (f"load.{n}", "a couple", load.at)
                for n, load in enumerate(self.loads, start=1)
                if isinstance(load, Moment)
            ),
        ]
        for key, what, at in turning:
            nearest = bisect_left(hinges, at - gap)
            if nearest < len(hinges) and hinges[nearest] <= at + gap:
                raise InputError(
                    f"{what} exactly on the hinge at x = {at:g} m could act on either side of it; "
                    "move it a little to the side that you mean",
                    f"{key}.at",
                )
        return self


def require_on_beam(x: float, length: float, key: str) -> None:
    if not -COINCIDENCE * length <= x <= length * (1 + COINCIDENCE):
        raise InputError(f"x = {x:.12g} m is off the beam; give a position from 0 to {length:.12g} m", key)
