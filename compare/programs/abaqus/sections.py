"""Materials and sections. A member's y is the section's first axis, and its z the second."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model.arrays import Floats
from ..decks.deck_model import Bending, Properties, shaped, sizes
from .keywords import Keyword
from .rules import Rules

Material = Mapping[str, Keyword]
_NO_BENDING = (Bending(0.0), Bending(0.0))


class Section(NamedTuple):
    """`sizes` are the outer ones along its two axes, and `centre` is where its centroid lies from the nodes."""

    properties: Properties
    first_axis: Floats
    sizes: Floats
    centre: Floats


def _of_material(keyword: Keyword, materials: Mapping[str, Material]) -> Properties:
    """With no section yet."""
    if keyword.name == "BEAMGENERALSECTION":
        line, density = keyword.line(2), float(keyword.parameters.get("DENSITY") or 0)
        return Properties(line.real(0), line.real(1), density, 0.0, _NO_BENDING, expansion=line.real(2))
    material = materials.get(keyword["MATERIAL"], {})
    if "ELASTIC" not in material:
        raise keyword.refusal(f"names the material {keyword['MATERIAL']}, which has no *ELASTIC; define it")
    for name in material.keys() & {"ELASTIC", "DENSITY", "EXPANSION"}:
        card, count = material[name], 2 if name == "ELASTIC" else 1
        is_constant = len({tuple(line.real(n) for n in range(count)) for line in card.lines}) == 1
        if not card.parameters.get("TYPE", "ISO").startswith("ISO") or not is_constant:
            raise card.refusal("is read only if it is isotropic, and the same at every temperature; give it one line")
    E, nu = material["ELASTIC"].line(0).real(0), material["ELASTIC"].line(0).real(1)
    density, expansion = (
        material[name].line(0).real(0) if name in material else 0.0 for name in ("DENSITY", "EXPANSION")
    )
    return Properties(E, E / (2 + 2 * nu), density, 0.0, _NO_BENDING, expansion=expansion)


def truss_section(keyword: Keyword, materials: Mapping[str, Material]) -> Properties:
    keyword.allow("ELSET MATERIAL ORIENTATION CONTROLS")
    return replace(_of_material(keyword, materials), A=keyword.line(0).real(0) or 1.0, is_bar=True)


def beam_section(keyword: Keyword, materials: Mapping[str, Material], rules: Rules) -> Section:
    """With shear."""
    keyword.allow(
        "ELSET MATERIAL SECTION POISSON TEMPERATURE DENSITY ZERO LUMPED ROTARYINERTIA OFFSET1 OFFSET2 ORIENTATION"
    )
    if not rules.is_solid and keyword.parameters.keys() & {"OFFSET1", "OFFSET2"}:
        raise keyword.refusal("with OFFSET1 or OFFSET2 is CalculiX's, and this deck is read as Abaqus's; correct it")
    properties = replace(_of_material(keyword, materials), has_rotary_inertia=True, has_polar_inertia=True)
    kind, d = keyword.parameters.get("SECTION", "GENERAL"), [keyword.line(0).real(n) for n in range(7)]
    direction = keyword.line(1) if any(keyword.line(1).items) or not rules.is_solid else keyword.line(2)
    first_axis = direction.vector() if direction.vector().any() else np.array([0.0, 0, -1])
    if kind == "GENERAL":
        return Section(_general(properties, d, rules), first_axis, np.zeros(2), np.zeros(2))
    shape, outline = _outline(keyword, kind, d, rules)
    area, sections, moments = shaped(keyword.where, shape, *outline)
    nu = properties.E / (2 * properties.G) - 1 if properties.G else 0
    factors = [
        rules.shear_factors.get(shape) or (section.shear_coefficient(nu) if section else 0.44) for section in sections
    ]
    first, second = map(Bending, moments, factors, map(sizes, sections))
    assert sections[0] is not None
    J = 4 * first.I * second.I / (first.I + second.I) if rules.is_solid else float(sections[0].at(0.5).torsion_constant)
    planes = (second, first) if kind == "I" else (first, second)  # an I's web lies along the second axis
    outer = np.array(outline[:2])
    centre = -outer * [float(keyword.parameters.get(f"OFFSET{n}") or 0) for n in (1, 2)]
    if kind == "I":
        centre[1] = d[1] / 2 - d[0]
    return Section(replace(properties, A=area, planes=planes, J=J), first_axis, outer, centre)


def _general(properties: Properties, d: list[float], rules: Rules) -> Properties:
    if rules.is_solid:  # the U1 element: its first I is for deflection along the first axis, and it has no J
        return replace(
            properties, A=d[0], planes=(Bending(d[1], d[4]), Bending(d[3], d[4])), J=d[1] + d[3], product=d[2]
        )
    return replace(properties, A=d[0], planes=(Bending(d[3], 1.0), Bending(d[1], 1.0)), J=d[4], product=d[2])


def _outline(keyword: Keyword, kind: str, d: list[float], rules: Rules) -> tuple[str, list[float]]:
    """Our shape, with its sizes as `shaped` takes them."""
    diameter = d[0] if rules.is_solid else 2 * d[0]
    outlines = {
        "RECT": ("rectangle", True, [d[0], d[1] or d[0]]),
        "CIRC": ("circle", d[1] in (0, d[0]), [diameter] * 2),
        "PIPE": ("tube", True, [2 * d[0], 2 * d[0], d[1]]),
        "BOX": ("box", d[2:4] == d[4:6], d[:4]),
        "I": ("I", (d[2], d[4]) == (d[3], d[5]) and not rules.is_solid, [d[1], d[2], d[4], d[6]]),
    }
    shape, is_symmetric, outline = outlines.get(kind, ("", False, []))
    if not is_symmetric:
        raise keyword.refusal(
            f"with this {kind} section is not read; use a doubly symmetric {', '.join(outlines)} or GENERAL"
        )
    return shape, outline


def with_shear_stiffness(properties: Properties, stiffness: tuple[float, float]) -> Properties:
    """Along the first axis and the second; 0 is rigid."""
    first, second = (
        plane._replace(shear_factor=k and k / (properties.G * properties.A))
        for plane, k in zip(properties.planes, stiffness, strict=True)
    )
    return replace(properties, planes=(first, second))
