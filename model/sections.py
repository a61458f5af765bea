"""Cross-sections: area, second moment of area and the shear coefficient of Cowper (1966).

Area and second moment are exact for sharp corners. Cowper's coefficients for I and box sections
assume thin walls, and are taken on the walls' centre lines.
"""

from math import pi
from typing import Annotated, Self

from pydantic import model_validator

from .errors import InputError
from .fields import Record, Size, choice

_PLATED = ("width", "depth", "flange_thickness", "web_thickness")
_SIZES = {
    "rectangle": ("width", "depth"),
    "circle": ("diameter",),
    "tube": ("diameter", "thickness"),
    "I": _PLATED,
    "box": _PLATED,
}


class Section(Record):
    """A shape with its outer sizes. For an I or a box, `thickness` may stand for both walls."""

    shape: Annotated[str, choice(_SIZES)]
    width: Size | None = None
    depth: Size | None = None
    diameter: Size | None = None
    thickness: Size | None = None
    flange_thickness: Size | None = None
    web_thickness: Size | None = None

    @model_validator(mode="after")
    def _check_sizes(self) -> Self:
        needed = _SIZES[self.shape]
        if needed is _PLATED and self.thickness is not None:
            needed = ("width", "depth", "thickness")
        for name in list(type(self).model_fields)[1:]:
            if (getattr(self, name) is None) == (name in needed):
                fault = "is missing" if name in needed else "does not apply"
                raise InputError(f"{fault}; this {self.shape} section takes {', '.join(needed)}", name)
        if min(self._outline()[2:]) < 0:
            raise InputError("the walls are thicker than the section; make them thinner")
        return self

    def _walls(self) -> tuple[float, float]:
        return self.flange_thickness or self.thickness or 0, self.web_thickness or self.thickness or 0

    def _outline(self) -> tuple[float, float, float, float]:
        """Outer width and depth, then the width and depth of what is cut away."""
        width, depth = self.width or self.diameter or 0, self.depth or self.diameter or 0
        if self.shape in ("rectangle", "circle"):
            return width, depth, 0, 0
        flange, web = self._walls()
        return width, depth, width - (web if self.shape == "I" else 2 * web), depth - 2 * flange

    @property
    def area(self) -> float:
        width, depth, cut_width, cut_depth = self._outline()
        return (width * depth - cut_width * cut_depth) * (pi / 4 if self.diameter else 1)

    @property
    def second_moment(self) -> float:
        width, depth, cut_width, cut_depth = self._outline()
        return (width * depth**3 - cut_width * cut_depth**3) * (pi / 64 if self.diameter else 1 / 12)

    def shear_coefficient(self, poisson: float) -> float:
        """Cowper's coefficient for this Poisson's ratio."""
        nu = poisson
        width, depth, cut_width, _ = self._outline()
        if self.shape == "rectangle":
            return 10 * (1 + nu) / (12 + 11 * nu)
        if self.diameter:
            m = cut_width / width
            s = (1 + m**2) ** 2
            return 6 * (1 + nu) * s / ((7 + 6 * nu) * s + (20 + 12 * nu) * m**2)
        flange, web = self._walls()
        h = depth - flange
        if self.shape == "I":
            m, n = 2 * width * flange / (h * web), width / h
            flanges = 30 * n**2 * (m + m**2) + 5 * nu * n**2 * (8 * m + 9 * m**2)
        else:
            m, n = (width - web) * flange / (h * web), (width - web) / h
            flanges = 10 * n**2 * ((3 + nu) * m + 3 * m**2)
        common = 12 + 72 * m + 150 * m**2 + 90 * m**3 + nu * (11 + 66 * m + 135 * m**2 + 90 * m**3)
        return 10 * (1 + nu) * (1 + 3 * m) ** 2 / (common + flanges)
