"""OpenSeesPy's elastic elements as members and springs. The assumptions are those of version 3.7.1's source."""

from dataclasses import replace
from typing import Any

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import Bending, DeckModel, Link, Member, Properties, across, six
from .domain import Domain

_SPRING_DIRECTIONS = {"P": 0, "Vy": 1, "Vz": 2, "T": 3, "My": 4, "Mz": 5}
_RELEASED_ENDS = {0: (), 1: (0,), 2: (1,), 3: (0, 1)}


class NotRead(Exception):
    """An element that is nonlinear or not understood, with what makes it so."""


class Elements:
    def __init__(self, domain: Domain, model: DeckModel, consistent: set[int], *, is_stressed: bool) -> None:
        self.domain, self.ops, self.model = domain, domain.ops, model
        self.consistent, self.is_stressed = consistent, is_stressed
        self.members: dict[int, Member] = {}
        self.unread: list[str] = []
        for tag in self.ops.getEleTags():
            try:
                self._add(tag, domain.elements.get(tag, {}))
            except NotRead as reason:
                self.unread.append(f"element {tag} ({', '.join([self.ops.eleType(tag), *reason.args])})")
        model.members = list(self.members.values())

    def _add(self, tag: int, entry: dict[str, Any]) -> None:
        kind = entry.get("type", "").removesuffix("2d").removesuffix("3d")
        if kind == "ZeroLength":
            self._springs(tag, entry)
        elif kind in ("Truss", "TrussSection") or (kind == "CorotTruss" and not self.is_stressed):
            self._truss(tag, entry)
        elif kind in ("ElasticBeam", "ElasticTimoshenkoBeam", "ForceBeamColumn", "DispBeamColumn"):
            self._beam(tag, kind, entry)
        else:
            raise NotRead

    def _modulus(self, name: str) -> float:
        material = self.domain.materials.get(int(name), {})
        if material.get("type") != "ElasticMaterial" or material["Epos"] != material["Eneg"]:
            raise NotRead(
                f"material {name} is {material.get('type', 'not understood')}, not the same both ways and linear"
            )
        return float(material["Epos"])

    def _section(self, names: list[str]) -> dict[str, Any]:
        section = self.domain.sections.get(int(names[0]), {})
        if not section.get("type", "").startswith(("ElasticSection", "ElasticShearSection")):
            raise NotRead(f"section {names[0]} is {section.get('type', 'not an elastic one')}")
        if any({**self.domain.sections.get(int(name), {}), "name": ""} != {**section, "name": ""} for name in names):
            raise NotRead("its sections differ along it")
        return section

    def _springs(self, tag: int, entry: dict[str, Any]) -> None:
        printed = [self._modulus(name) for name in entry["materials"]]
        exact = np.reshape(self.ops.eleResponse(tag, "basicStiffness"), (len(printed), -1)).diagonal()
        axes = np.array(entry["transMatrix"], float)
        for name, stiffness in zip(entry["dof"], _sharpened(printed, exact), strict=True):
            axis = axes[_SPRING_DIRECTIONS[name] % 3]
            direction = six(axis / np.linalg.norm(axis), turning=_SPRING_DIRECTIONS[name] > 2)
            self.model.links.append(Link(f"element {tag}", tuple(entry["nodes"]), direction, stiffness))

    def _truss(self, tag: int, entry: dict[str, Any]) -> None:
        section = (
            self._section([entry["section"]])
            if "section" in entry
            else {**entry, "E": self._modulus(entry["material"])}
        )
        first, last = entry["nodes"]
        axis = self.model.nodes[last] - self.model.nodes[first]
        stiffness = np.abs(self.ops.eleResponse(tag, "basicStiffness")).max(initial=0) * np.linalg.norm(axis)
        (EA,) = _sharpened([section["E"] * section["A"]], [stiffness])
        properties = Properties(
            EA / section["A"],
            0.0,
            entry["massperlength"] / section["A"],
            section["A"],
            (Bending(0), Bending(0)),
            is_bar=True,
        )
        self.members[tag] = Member(f"element {tag}", tag, (first, last), across(axis), properties)

    def _beam(self, tag: int, kind: str, entry: dict[str, Any]) -> None:
        transformation = self.domain.transformations.get(int(entry["crdTransformation"]), {})
        name = transformation.get("type", "its transformation")
        if not name.startswith("Linear") and (self.is_stressed or not transformation):
            raise NotRead(f"{name} makes it nonlinear under load")
        offsets = np.array([[*transformation.get(key, ()), 0, 0, 0][:3] for key in ("iOffset", "jOffset")], float)
        if kind == "ElasticTimoshenkoBeam":  # it takes no notice of them
            offsets[:] = 0
        first, last = entry["nodes"]
        axis = self.model.nodes[last] + offsets[1] - self.model.nodes[first] - offsets[0]
        codes = {"5": entry.get("release", entry.get("releasey", 0)), "6": entry.get("releasez", 0)}
        start, end = ("".join(digit for digit, code in codes.items() if n in _RELEASED_ENDS[code]) for n in (0, 1))
        properties = self._properties(tag, kind, entry, float(np.linalg.norm(axis)))
        toward_y = self._y_axis(tag, transformation, axis)
        self.members[tag] = Member(
            f"element {tag}", tag, (first, last), toward_y, properties, (start, end), offsets if offsets.any() else None
        )

    def _y_axis(self, tag: int, transformation: dict[str, Any], axis: Floats) -> Floats:
        if self.model.is_plane:  # as in any deck's plane model
            return np.array([0.0, 0, -1])
        printed = np.cross(transformation["vecInLocXZPlane"], axis)
        exact = np.array(self.ops.eleResponse(tag, "ylocal") or printed)
        return exact if np.allclose(exact, printed / np.linalg.norm(printed), atol=1e-4) else printed

    def _properties(self, tag: int, kind: str, entry: dict[str, Any], length: float) -> Properties:
        section = self._section(entry["sections"]) if "sections" in entry else entry
        E, A, G = section["E"], section["A"], section.get("G", section["E"])
        products = {
            "EA": E * A,
            "EIz": E * section["Iz"],
            "EIy": E * section.get("Iy", 0),
            "GJ": G * section.get("Jx", 0),
        }
        products |= {f"kGA{axis}": G * section.get(f"Av{axis}", 0) for axis in "yz"}
        if "sections" in entry:
            products |= self._of_section(tag, has_shear="Avy" in section)
        elif kind == "ElasticBeam":
            basic = (
                np.reshape(self.ops.basicStiffness(tag), (3, 3) if self.model.is_plane else (6, 6)).diagonal() * length
            )
            exact = [basic[0], basic[1] / 4, *((basic[3] / 4, basic[5]) if len(basic) > 3 else (0, 0))]
            products |= zip(products, _sharpened(list(products.values())[:4], exact), strict=False)
        if kind == "DispBeamColumn":  # its cubic has no shear strain
            products |= {"kGAy": 0.0, "kGAz": 0.0}
        E = products["EA"] / A
        planes = (
            Bending(products["EIz"] / E, products["kGAy"] / (G * A)),
            Bending(products["EIy"] / E, products["kGAz"] / (G * A)),
        )
        properties = Properties(
            E, G, entry["massperlength"] / A, A, planes[::-1] if self.model.is_plane else planes, J=products["GJ"] / G
        )
        if tag not in self.consistent or "sections" in entry:
            return properties
        return replace(
            properties,
            has_polar_inertia=True,
            polar_moment=properties.J,
            has_rotary_inertia=kind == "ElasticTimoshenkoBeam",
        )

    def _of_section(self, tag: int, *, has_shear: bool) -> dict[str, float]:
        """The JSON of a plane section with shear gives E in place of G, so the section itself is asked."""
        names = ["EA", "EIz", "kGAy", "EIy", "kGAz", "GJ"][: 3 if self.model.is_plane else 6]
        names = [name for name in names if has_shear or not name.startswith("kGA")]
        return dict(zip(names, np.reshape(self.ops.sectionStiffness(tag, 1), (len(names), -1)).diagonal(), strict=True))


def _sharpened(printed: Any, exact: Any) -> list[float]:
    """The values with all their digits, wherever those round to what was printed."""
    return [
        float(full if abs(full - short) <= 1.1e-5 * abs(short) else short)
        for short, full in zip(printed, exact, strict=True)
    ]
