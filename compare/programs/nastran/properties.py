"""MAT1 with PBAR, PBARL, PBEAM or PBEAML. Plane 1 is the element's x-y plane."""

from collections.abc import Callable

from ..frame import Bending, Properties, shaped, sizes
from .cards import Card

_DIMENSIONS = {"BAR": 2, "ROD": 1, "TUBE": 2, "TUBE2": 2, "BOX": 4, "I": 6}


def properties(card: Card, material: Card, mass_scale: float, notes: list[str]) -> Properties:
    E, G, nu = (material.real(n) for n in (2, 3, 4))
    if material.text(4):
        E, G = E or 2 * (1 + nu) * G, G or E / (2 + 2 * nu)
    readers: dict[str, Callable[[Card], tuple[float, list[Bending], float]]] = {"PBAR": _bar, "PBEAM": _beam}
    area, planes, extra = readers.get(card.name, _library)(card)
    if card.name.endswith("L"):
        notes.append(
            f"programs differ in the shear factors of {card.name}; Cowper's for ν = 0, or the web's share, is used"
        )
    first, second = (plane._replace(shear_factor=plane.shear_factor * bool(G)) for plane in planes)
    return Properties(E, G, material.real(5) * mass_scale, area, (first, second), extra * mass_scale)


def _require_zero(card: Card, fields: range | list[int], what: str) -> None:
    if any(card.real(n) for n in fields):
        raise card.refusal(f"has {what}, which couples bending to other motions; remove it")


def _bar(card: Card) -> tuple[float, list[Bending], float]:
    _require_zero(card, [19], "a product of inertia")
    return card.real(3), [Bending(card.real(4), card.real(17)), Bending(card.real(5), card.real(18))], card.real(7)


def _beam(card: Card) -> tuple[float, list[Bending], float]:
    _require_zero(card, [6], "a product of inertia")
    at = 9 if card.text(9) in ("YES", "YESA", "NO") else 17
    while card.text(at) in ("YES", "YESA", "NO"):
        if any(card.real(at + n - 1, card.real(n)) != card.real(n) for n in (3, 4, 5, 6, 8)):
            raise card.refusal("varies along the element; give it one section")
        at += 16 if card.text(at) == "YES" else 8
    _require_zero(card, [at + 2, at + 3, *range(at + 8, at + 16)], "shear relief or an offset")
    return (
        card.real(3),
        [Bending(card.real(4), card.real(at, 1)), Bending(card.real(5), card.real(at + 1, 1))],
        card.real(8),
    )


def _library(card: Card) -> tuple[float, list[Bending], float]:
    kind = card.text(4)
    if kind not in _DIMENSIONS:
        raise card.refusal(f"of type {kind} is not read; use {', '.join(_DIMENSIONS)}, or give a PBAR")
    count = _DIMENSIONS[kind]
    d = [card.real(9 + n) for n in range(count)]
    for at in range(10 + count, len(card.fields), count + 3):
        if any(card.real(at + 2 + n, size) != size for n, size in enumerate([*d, card.real(9 + count)])):
            raise card.refusal("varies along the element; give it one section")
    if kind == "I" and (d[1], d[4]) != (d[2], d[5]):
        raise card.refusal("has unequal flanges, so it twists as it bends; give a PBAR")
    outlines: dict[str, Callable[[], tuple[str, list[float]]]] = {
        "BAR": lambda: ("rectangle", [d[1], d[0]]),
        "ROD": lambda: ("circle", [2 * d[0]] * 2),
        "TUBE": lambda: ("tube", [2 * d[0], 2 * d[0], d[0] - d[1]]),
        "TUBE2": lambda: ("tube", [2 * d[0], 2 * d[0], d[1]]),
        "BOX": lambda: ("box", [d[1], d[0], d[2], d[3]]),
        "I": lambda: ("I", [d[0], d[1], d[4], d[3]]),
    }
    shape, (y, z, *walls) = outlines[kind]()
    area, sections, moments = shaped(card.where, shape, y, z, *walls)
    if shape == "I":
        factors = [(y - 2 * walls[0]) * walls[1] / area, 5 / 3 * z * walls[0] / area]
    elif shape == "box":
        factors = [2 * (y - 2 * walls[0]) * walls[1] / area, 2 * (z - 2 * walls[1]) * walls[0] / area]
    else:
        factors = [section.shear_coefficient(0) for section in sections if section]
    return area, list(map(Bending, moments, factors, map(sizes, sections))), card.real(9 + count)
