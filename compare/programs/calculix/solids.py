"""CalculiX expands a beam element into a solid, so each element needs a real section and a material."""

from typing import NamedTuple

import numpy as np

from ....model import Section
from ..driving.job import Declined, decline_if
from ..driving.meshed import Element, Meshed

_POISSON = 0.3
# Of the shortest half wave: the depth whose rotary inertia lowers its frequency by 2e-4.
# A thinner solid would drown in round-off.
_THIN = 0.02


class Solid(NamedTuple):
    """`constants` are E and Poisson's ratio, or the nine of an orthotropic material."""

    shape: str
    sizes: list[float]
    area: float
    constants: list[float]


def real_solid(meshed: Meshed, element: Element) -> Solid:
    """Of the member's own section; or, in a plane frame, the square with its stiffnesses."""
    properties, products = element.properties, element.products
    E, G, poisson = (properties.value(key, 0.5) for key in ("E", "G", "poisson"))
    poisson = float(E / (2 * G) - 1 if E and G else _POISSON if poisson is None else poisson)
    section = properties.keys.get("section")
    if section and section.shape != "I" and not properties.varies:
        return Solid(*_outline_of(section), section.area, [float(products.EA / section.area), poisson])
    if meshed.frame.in_space or meshed.as_frame:
        needs = "E and a uniform rectangle, circle, tube or box section"
        raise Declined(f"CalculiX expands beams into solids, so it needs {needs}")
    depth = float(np.sqrt(12 * products.EIz / products.EA))
    is_flat = depth < 1e-4 * meshed.layout.lengths[element.member]
    decline_if({"a member that does not stretch would be a solid of no depth": is_flat})
    return Solid("RECT", [depth, depth], depth**2, [float(products.EA / depth**2), poisson])


def _outline_of(section: Section) -> tuple[str, list[float]]:
    """Its first axis lies across its depth."""
    outline = section.at(0.5)
    width, depth, flange, web = outline.width, outline.depth, outline.flange, outline.web
    return {
        "rectangle": ("RECT", [width, depth]),
        "circle": ("CIRC", [width, depth]),
        "tube": ("PIPE", [width / 2, web]),
        "box": ("BOX", [width, depth, web, flange, web, flange]),
    }[section.shape]


def equivalent_solid(meshed: Meshed, element: Element) -> Solid:
    """For a beam in any theory: a square of an orthotropic material with no Poisson effect.

    Its depth gives the rotary inertia, E₁ the bending stiffness and G₁₂ the shear stiffness.
    What the theory lacks is made negligible.
    """
    assert meshed.as_frame is not None
    layout, job, products = meshed.as_frame.layout, meshed.job, element.products
    has_rotary_inertia = job.analysis == "modal" and element.properties.has_rotary_inertia and products.rotary_z
    longest_span = np.diff(np.unique([0, *layout.x[layout.holds_deflection], layout.length])).max()
    half_wave = longest_span / (job.modes + 0.5 if job.analysis == "modal" else 1)
    depth = float(np.sqrt(12 * products.rotary_z / element.mass) if has_rotary_inertia else _THIN * half_wave)
    E = float(products.EIz / (depth**4 / 12))
    # A deep section must be kept from deforming; in a thin one, such stiffness would only add round-off.
    rigid = E * (1e3 if has_rotary_inertia else 1.0)
    G = float(products.kGAy / depth**2) if element.properties.has_shear else 10 * rigid
    stiff = max(G, rigid)
    return Solid("RECT", [depth, depth], depth**2, [E, stiff, stiff, 0.0, 0.0, 0.0, G, stiff, stiff])
