"""Cross-sections: area, second moment of area and the shear coefficient of Cowper (1966).

Area and second moment are exact for sharp corners. Cowper's coefficients for I and box sections
assume thin walls, and are taken on the walls' centre lines.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from math import pi
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from ..errors import InputError, located
from ..reading import units
from ..reading.fields import Record, choice
from ..reading.varying import Varying, least, read_varying, swing_warnings, value_at, varying, where

Size = Annotated[Varying, varying(units.LENGTH, "positive")]
USE_A_TABLE = 'give the segment a table of stations, as in table = "stations.csv"'
_ODD_FIFTH_POWERS = 1.0045237627951396  # 31/32 ζ(5)
_PLATED = ("width", "depth", "flange_thickness", "web_thickness")
_SIZES = {
    "rectangle": ("width", "depth"),
    "circle": ("diameter",),
    "tube": ("diameter", "thickness"),
    "I": _PLATED,
    "box": _PLATED,
}


class Section(Record):
    """A cross-section by its outer sizes, in m, with sharp corners.

    Where the sizes vary, `area` and the other properties are those at the middle; `at` gives others.

    Args:
        shape: "rectangle", "square", "circle", "tube", "I" or "box".
        width, depth, diameter, thickness, flange_thickness, web_thickness: Those that the shape needs. For an I or a
            box, `thickness` may stand for both walls.
    """

    shape: Annotated[str, choice(_SIZES)]
    width: Size | None = None
    depth: Size | None = None
    diameter: Size | None = None
    thickness: Size | None = None
    flange_thickness: Size | None = None
    web_thickness: Size | None = None

    def __init__(self, /, **values: Any) -> None:
        if str(values.get("shape")).strip().lower() == "square":
            values = _square_as_rectangle(values)
        super().__init__(**values)

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        yield from swing_warnings(self, USE_A_TABLE)

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        needed = _SIZES[self.shape]
        if needed is _PLATED and self.thickness is not None:
            needed = ("width", "depth", "thickness")
        for name in list(type(self).model_fields)[1:]:
            if (getattr(self, name) is None) == (name in needed):
                fault = "is missing" if name in needed else "does not apply"
                raise InputError(f"{fault}; this {self.shape} section takes {', '.join(needed)}", name)
        width, depth, flange, web = self._sizes()
        for outer, wall, count in ((width, web, 1 if self.shape == "I" else 2), (depth, flange, 2)):
            room, xi = least((1, outer), (-count, wall))
            if room < -1e-12 * value_at(outer, xi):
                place = f" {where(xi)}" if self.varies else ""
                raise InputError(f"the walls are thicker than the section{place}; make them thinner")
        return self

    @property
    def varies(self) -> bool:
        return any(isinstance(size, tuple) for size in self._sizes())

    def _sizes(self) -> tuple[Varying, Varying, Varying, Varying]:
        """Outer width and depth, and the thickness of the flange and of the web."""
        outer = self.width or self.diameter or 0, self.depth or self.diameter or 0
        return *outer, self.flange_thickness or self.thickness or 0, self.web_thickness or self.thickness or 0

    def at(self, xi: Any) -> "Outline":
        return Outline(self.shape, *(value_at(size, xi) for size in self._sizes()))

    @property
    def area(self) -> float:
        return float(self.at(0.5).area)

    @property
    def second_moment(self) -> float:
        return float(self.at(0.5).second_moment)

    def shear_coefficient(self, poisson: float) -> float:
        """Cowper's coefficient for this Poisson's ratio."""
        return float(self.at(0.5).shear_coefficient(poisson))


def _square_as_rectangle(values: dict[str, Any]) -> dict[str, Any]:
    sides = {key: values[key] for key in ("side", "width", "depth") if key in values}
    if not sides:
        raise InputError("is missing; a square section takes its width", "width")
    sizes = []
    for key, side in sides.items():
        with located(key=key):
            sizes.append(read_varying(side, units.LENGTH, "positive"))
    if len(set(sizes)) > 1:
        raise InputError("a square's sides are equal; give one of them, or use a rectangle", list(sides)[-1])
    others = {key: value for key, value in values.items() if key not in sides}
    return {**others, "shape": "rectangle", "width": sizes[0], "depth": sizes[0]}


@dataclass(frozen=True)
class Outline:
    """A section's sizes at one place, or as arrays at many."""

    shape: str
    width: Any
    depth: Any
    flange: Any
    web: Any

    def _outline(self) -> tuple[Any, Any, Any, Any]:
        """Outer width and depth, then the width and depth of what is cut away."""
        if self.shape in ("rectangle", "circle"):
            return self.width, self.depth, 0, 0
        cut_width = self.width - (self.web if self.shape == "I" else 2 * self.web)
        return self.width, self.depth, cut_width, self.depth - 2 * self.flange

    @property
    def is_round(self) -> bool:
        return self.shape in ("circle", "tube")

    @property
    def area(self) -> Any:
        width, depth, cut_width, cut_depth = self._outline()
        return (width * depth - cut_width * cut_depth) * (pi / 4 if self.is_round else 1)

    @property
    def second_moment(self) -> Any:
        width, depth, cut_width, cut_depth = self._outline()
        return (width * depth**3 - cut_width * cut_depth**3) * (pi / 64 if self.is_round else 1 / 12)

    def _on_its_side(self) -> "Outline":
        return Outline(self.shape, self.depth, self.width, self.web, self.flange)

    @property
    def second_moment_sideways(self) -> Any:
        if self.shape == "I":
            return (2 * self.flange * self.width**3 + (self.depth - 2 * self.flange) * self.web**3) / 12
        return self._on_its_side().second_moment

    def shear_coefficient_sideways(self, nu: Any) -> Any:
        """An I's two flanges carry it, as rectangles."""
        if self.shape == "I":
            return 10 * (1 + nu) / (12 + 11 * nu) * 2 * self.flange * self.width / self.area
        return self._on_its_side().shear_coefficient(nu)

    @property
    def torsion_constant(self) -> Any:
        """Saint-Venant's: exact for a round shape or a rectangle; for thin walls, Bredt's (box) or Σbt³/3 (I)."""
        if self.is_round:
            return 2 * self.second_moment
        if self.shape == "I":
            return (2 * self.width * self.flange**3 + (self.depth - 2 * self.flange) * self.web**3) / 3
        if self.shape == "box":
            across, up = self.width - self.web, self.depth - self.flange
            return 2 * (across * up) ** 2 / (across / self.flange + up / self.web)
        is_wide = np.real(self.width) > np.real(self.depth)
        long, short = np.where(is_wide, self.width, self.depth), np.where(is_wide, self.depth, self.width)
        # Σ tanh(nπ long / 2 short) / n⁵ over odd n, as Σ 1/n⁵ less terms that fall quickly.
        decays = {n: np.exp(-n * pi * long / short) for n in range(1, 17, 2)}
        series = _ODD_FIFTH_POWERS - sum(2 * decay / (1 + decay) / n**5 for n, decay in decays.items())
        return long * short**3 * (1 / 3 - 64 / pi**5 * short / long * series)

    def shear_coefficient(self, nu: Any) -> Any:
        width, depth, cut_width, _ = self._outline()
        if self.shape == "rectangle":
            return 10 * (1 + nu) / (12 + 11 * nu)
        if self.is_round:
            m = cut_width / width
            s = (1 + m**2) ** 2
            return 6 * (1 + nu) * s / ((7 + 6 * nu) * s + (20 + 12 * nu) * m**2)
        flange, web = self.flange, self.web
        h = depth - flange
        if self.shape == "I":
            m, n = 2 * width * flange / (h * web), width / h
            flanges = 30 * n**2 * (m + m**2) + 5 * nu * n**2 * (8 * m + 9 * m**2)
        else:
            m, n = (width - web) * flange / (h * web), (width - web) / h
            flanges = 10 * n**2 * ((3 + nu) * m + 3 * m**2)
        common = 12 + 72 * m + 150 * m**2 + 90 * m**3 + nu * (11 + 66 * m + 135 * m**2 + 90 * m**3)
        return 10 * (1 + nu) * (1 + 3 * m) ** 2 / (common + flanges)
