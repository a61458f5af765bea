"""Members: the keys that describe one, and the products that those imply."""

from collections.abc import Iterator, Mapping
from functools import cached_property, partial
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from ..beams.beam import THEORIES
from ..beams.sections import Section
from ..beams.segment import bare_number_warnings, product, require_possible_poisson, settled
from ..errors import InputError, located
from ..reading import units
from ..reading.fields import Record, Sign, choice
from ..reading.varying import Varying, read_varying, swing_warnings, value_at, varying
from .directions import Name, Names, Released, Vector, vector

ByAxis = Varying | dict[str, Varying]


def _read_by_axis(given: object, dimension: units.Dimension, sign: Sign) -> ByAxis:
    if not isinstance(given, Mapping):
        return read_varying(given, dimension, sign)
    if not given or not set(given) <= {"y", "z"}:
        raise InputError("takes one value, or one for each axis, as in { y = 0.5, z = 0.8 }")
    found = {}
    for axis, value in given.items():
        with located(key=axis):
            found[axis] = read_varying(value, dimension, sign)
    return found


def _by_axis(dimension: units.Dimension, sign: Sign) -> BeforeValidator:
    return BeforeValidator(partial(_read_by_axis, dimension=dimension, sign=sign))


_SecondMoment = Annotated[Varying, varying(units.SECOND_MOMENT, "positive")]
_Rigidity = Annotated[Varying, varying(units.RIGIDITY, "positive")]
_Modulus = Annotated[Varying, varying(units.MODULUS, "positive")]
_MassPerLength = Annotated[Varying, varying(units.MASS_PER_LENGTH, "non-negative")]


class Release(Record):
    """At each end, the directions in the member's own axes that are free, or the stiffness of a spring in each."""

    start: Released = Field(default_factory=dict)
    end: Released = Field(default_factory=dict)


class MemberKeys(Record):
    """What members can share. A list is the polynomial through equally spaced values from the first node on."""

    type: Annotated[str, choice(("beam", "bar"))] = "beam"
    theory: Annotated[str, choice(THEORIES)] | None = None
    up: Annotated[Vector, vector(units.PURE)] | None = None
    release: Release | None = None
    E: _Modulus | None = None
    G: _Modulus | None = None
    poisson: Annotated[Varying, varying(units.PURE)] | None = None
    density: Annotated[Varying, varying(units.DENSITY, "non-negative")] | None = None
    section: Section | None = None
    A: Annotated[Varying, varying(units.AREA, "positive")] | None = None
    I: _SecondMoment | None = None
    Iz: _SecondMoment | None = None
    Iy: _SecondMoment | None = None
    J: _SecondMoment | None = None
    shear_coefficient: Annotated[ByAxis, _by_axis(units.PURE, "positive")] | None = None
    EA: Annotated[Varying, varying(units.FORCE, "positive")] | None = None
    EI: _Rigidity | None = None
    EIz: _Rigidity | None = None
    EIy: _Rigidity | None = None
    GJ: _Rigidity | None = None
    kGA: Annotated[ByAxis, _by_axis(units.FORCE, "positive")] | None = None
    mass_per_length: _MassPerLength | None = None
    rotary_inertia: Annotated[ByAxis, _by_axis(units.INERTIA_PER_LENGTH, "non-negative")] | None = None
    polar_inertia: Annotated[Varying, varying(units.INERTIA_PER_LENGTH, "non-negative")] | None = None
    winkler: Annotated[Varying, varying(units.BED_MODULUS, "non-negative")] = 0.0
    pasternak: Annotated[Varying, varying(units.FORCE, "non-negative")] = 0.0
    foundation_mass: _MassPerLength = 0.0
    compression: Annotated[Varying, varying(units.FORCE)] = 0.0

    @staticmethod
    def _cure_for(key: str, known: Any) -> str:
        if key == "length":
            return "a member's nodes give its length, so remove it"
        if key == "table":
            return "a member takes no table of stations; give it a node at each station, or lists of values"
        return Record._cure_for(key, known)

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from swing_warnings(self, "give a member for each stretch", apart_from=("nodes", "up"))
        yield from bare_number_warnings(self, given)

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        require_possible_poisson(self.poisson)
        for short, full in (("I", "Iz"), ("EI", "EIz")):
            if getattr(self, short) and getattr(self, full):
                raise InputError(f"is another name for {full}; keep one of the two", short)
        return self

    @cached_property
    def given(self) -> dict[str, Any]:
        """The shared keys that were written, under their full names."""
        names = self.model_fields_set & MemberKeys.model_fields.keys()
        return {{"I": "Iz", "EI": "EIz"}.get(name, name): getattr(self, name) for name in sorted(names)}


class Member(MemberKeys):
    """A straight member of a frame. Its properties are in SI, and a list of values is a taper.

    Args:
        nodes, name: It runs from the first node to the second. More nodes make a run, and each member has all keys.
        properties: The name of a set of the keys below. The member's own keys win.
        type, theory: "beam" or "bar"; and the beam theory, if it is not the frame's.
        up: A vector in its x-y plane. A section's depth lies along y.
        release: By "start" and "end", the directions that are free or on a spring, in its own axes.
        E, G, poisson, density, section, A, I, Iz, Iy, J, shear_coefficient: Material and section.
        EA, EI, EIz, EIy, GJ, kGA, mass_per_length, rotary_inertia, polar_inertia: Their products, given directly.
        winkler, pasternak, foundation_mass, compression: As in a `Segment`. A bed acts along y.
    """

    nodes: Names
    name: Name | None = None
    properties: Name | None = None

    @model_validator(mode="after")
    def _check_nodes(self) -> Self:
        if len(self.nodes) < 2:
            raise InputError('takes at least two, as in ["A", "B"]', "nodes")
        return self


class Products(NamedTuple):
    """What the equations need of a member; None where its keys do not settle it."""

    EA: Any
    GJ: Any
    EIz: Any
    EIy: Any
    kGAy: Any
    kGAz: Any
    mass: Any
    rotary_z: Any
    rotary_y: Any
    polar: Any
    depth: Any


class SectionProperties:
    """What some members are all made of: their keys, without their place."""

    def __init__(self, keys: Mapping[str, Any], theory: str) -> None:
        self.keys = {name: value for name, value in keys.items() if value is not None}
        self.is_bar = keys.get("type") == "bar"
        self.theory: str = keys.get("theory") or theory
        self.has_shear = not self.is_bar and self.theory in ("shear", "timoshenko")
        self.has_rotary_inertia = not self.is_bar and self.theory in ("rayleigh", "timoshenko")
        values = [part for value in keys.values() for part in (value.values() if isinstance(value, dict) else [value])]
        self.varies = any(isinstance(part, tuple) or (isinstance(part, Section) and part.varies) for part in values)
        self.products = self.products_at(np.linspace(0, 1, 41) if self.varies else 0.5, check=True)
        """At 41 points, if they vary."""

    def value(self, key: str, xi: Any, axis: str = "") -> Any:
        given = self.keys.get(key)
        given = given.get(axis) if isinstance(given, dict) else given
        return None if given is None else value_at(given, xi)

    def has(self, key: str) -> bool:
        return bool(np.any(self.keys.get(key, 0)))

    def products_at(self, xi: Any, *, check: bool = False) -> Products:
        """At ξ from 0 to 1, which may be complex."""

        def settle(key: str, implied: Any, origin: str, axis: str = "") -> Any:
            return settled(key, self.value(key, xi, axis), implied, origin, check=check)

        section = self.keys["section"].at(xi) if "section" in self.keys else None
        E, poisson = self.value("E", xi), self.value("poisson", xi)
        G = settle("G", None if E is None or poisson is None else E / (2 + 2 * poisson), "E and poisson")
        area = settle("A", section and section.area, "the section")
        Iz = settle("Iz", section and section.second_moment, "the section")
        Iy = settle("Iy", section and section.second_moment_sideways, "the section")
        # A tabled J counts fillets and is worth more than a shape's, so the two need not agree.
        J = self.value("J", xi) if "J" in self.keys else section and section.torsion_constant
        EA = settle("EA", product(E, area), "E × A")
        EIz, EIy = settle("EIz", product(E, Iz), "E × Iz"), settle("EIy", product(E, Iy), "E × Iy")
        mass = settle("mass_per_length", product(self.value("density", xi), area), "density × A")

        def shear_stiffness(axis: str) -> Any:
            coefficient = self.value("shear_coefficient", xi, axis)
            if coefficient is None and section and E is not None and G is not None:
                of_shape = section.shear_coefficient if axis == "y" else section.shear_coefficient_sideways
                coefficient = of_shape(E / (2 * G) - 1)
            return settle("kGA", product(coefficient, G, area), "shear_coefficient × G × A", axis)

        def inertia(value: Any, *rigidities: Any) -> Any:
            if value is not None or EA is None or any(each is None for each in rigidities):
                return value
            return product(mass, sum(rigidities) / EA)

        return Products(
            EA=EA,
            GJ=settle("GJ", product(G, J), "G × J"),
            EIz=EIz,
            EIy=EIy,
            kGAy=shear_stiffness("y"),
            kGAz=shear_stiffness("z"),
            mass=mass,
            rotary_z=inertia(self.value("rotary_inertia", xi, "z"), EIz),
            rotary_y=inertia(self.value("rotary_inertia", xi, "y"), EIy),
            polar=inertia(self.value("polar_inertia", xi), EIz, EIy),
            depth=section and section.depth,
        )

    def require_complete(self, *, in_space: bool) -> None:
        products = self.products
        shear = "G (or E and poisson) with a section or with A and shear_coefficient"
        needs = [(products.EA, "A" if "E" in self.keys else "E", "give EA, or E with A or a section")]
        if self.is_bar:
            for key in filter(self.has, ("winkler", "pasternak", "foundation_mass")):
                raise InputError('a bar stays straight, so it cannot lie on a bed; make it a "beam"', key)
        else:
            needs.append((products.EIz, "I", 'give EI, or E with I or a section; a pin-ended strut is type = "bar"'))
        if in_space and not self.is_bar:
            needs.append((products.EIy, "Iy", "a member in space bends both ways: give EIy, or E with Iy or a section"))
            has_J = "J" in self.keys or "section" in self.keys
            needs.append(
                (products.GJ, "G" if has_J else "J", "for twist give GJ, or J (or a section) with G or poisson")
            )
        if self.has_shear:
            for kGA in (products.kGAy, products.kGAz) if in_space else (products.kGAy,):
                needs.append((kGA, "kGA", f"{self.theory} theory needs it: give it, or {shear}"))
        for value, key, cure in needs:
            if value is None:
                raise InputError(f"is missing; {cure}", key)
