"""The members of a straight frame as a beam's segments."""

from typing import Any, NamedTuple

import numpy as np

from ....model import Section
from ....model.arrays import Floats
from ....model.case import MoreThanABeam
from .keys import RIGID, Keys, tidy
from .straight import Straight

# A shear stiffness of so many times EI/L² is rigid beside the others.
_RIGID_IN_SHEAR = 1e12
_SWAPPED = {
    "depth": "width",
    "width": "depth",
    "flange_thickness": "web_thickness",
    "web_thickness": "flange_thickness",
}


class _Run(NamedTuple):
    """Members from joint `start` to joint `stop`, with a segment's keys at both ends."""

    start: int
    stop: int
    left: Keys
    right: Keys


def theory_of(chain: Straight) -> str:
    sheared = [
        chain.spans[member].properties for n, member in enumerate(chain.order) if _shear_coefficient(chain, n, 0.0)
    ]
    if not sheared:
        return "euler-bernoulli"
    return "timoshenko" if any(properties.has_rotary_inertia for properties in sheared) else "shear"


def segments_of(chain: Straight, compression: Floats, *, has_shear: bool) -> list[Keys]:
    """Members whose keys carry one straight line on are joined. `compression` is at the left and right of each."""
    runs: list[_Run] = []
    for n, member in enumerate(chain.order):
        shares = (0.0, 1.0) if chain.spans[member].nodes[0] == chain.ends[n][0] else (1.0, 0.0)
        left, right = (
            _keys(chain, n, share, has_shear) | {"compression": float(force)}
            for share, force in zip(shares, compression[n], strict=True)
        )
        if runs and _carries_on(runs[-1], _Run(n, n + 1, left, right), chain.x):
            runs[-1] = runs[-1]._replace(stop=n + 1, right=right)
        else:
            runs.append(_Run(n, n + 1, left, right))
    return [_segment(chain.x, run) for run in runs]


def _shear_coefficient(chain: Straight, n: int, share: float) -> Any:
    properties = chain.spans[chain.order[n]].properties
    coefficient = properties.value("shear_coefficient", share, "yz"[chain.planes[n]]) if properties.has_shear else None
    return None if coefficient == RIGID else coefficient


def _keys(chain: Straight, n: int, share: float, has_shear: bool) -> Keys:
    """At one end of the nth member, with the section's as section.depth and so on."""
    span, is_sideways = chain.spans[chain.order[n]], chain.planes[n] == 1
    properties, products = span.properties, span.properties.products_at(share)
    E, EI, section = (
        properties.value("E", share),
        products.EIy if is_sideways else products.EIz,
        properties.keys.get("section"),
    )
    keys: Keys = {"E": E}
    if section and not (is_sideways and section.shape == "I"):
        keys |= _sizes(section, share, is_sideways=is_sideways)
    elif section and section.varies:
        raise MoreThanABeam(f"element {span.name} is a tapered I on its side")
    else:
        keys |= {"I": EI / E, "A": products.EA / E}
    keys |= {name: properties.value(name, share) for name in ("mass_per_length", "density") if name in properties.keys}
    if coefficient := _shear_coefficient(chain, n, share):
        keys |= {"G": properties.value("G", share), "shear_coefficient": coefficient}
    elif has_shear:
        keys["kGA"] = _RIGID_IN_SHEAR * EI / chain.x[-1] ** 2
    return {name: value if isinstance(value, str) else float(value) for name, value in keys.items()}


def _sizes(section: Section, share: float, *, is_sideways: bool) -> Keys:
    sizes = section.model_dump(exclude_none=True)
    at_end = {name: size[round(share) * -1] if isinstance(size, tuple) else size for name, size in sizes.items()}
    return {f"section.{name}": at_end[_SWAPPED.get(name, name) if is_sideways else name] for name in at_end}


def _carries_on(run: _Run, member: _Run, x: list[float]) -> bool:
    """Whether every key runs straight on through the member."""
    if run.left.keys() != member.right.keys() or run.left.get("section.shape") != member.right.get("section.shape"):
        return False
    names = [name for name in run.left if name != "section.shape"]
    start, reached, left, end = (
        np.array([keys[name] for name in names]) for keys in (run.left, run.right, member.left, member.right)
    )
    share = (x[run.stop] - x[run.start]) / (x[member.stop] - x[run.start])
    apart = np.abs([reached - left, start + share * (end - start) - left])
    return bool((apart <= 1e-8 * np.maximum(np.abs(start), np.abs(end))).all())


def _segment(x: list[float], run: _Run) -> Keys:
    keys: Keys = {"length": x[run.stop] - x[run.start]}
    for key, first in tidy(run.left).items():
        last = run.right[key]
        if key == "compression" and not (first or last):
            continue
        holder = keys.setdefault("section", {}) if key.startswith("section.") else keys
        holder[key.removeprefix("section.")] = first if first == tidy(last) else [first, last]
    return keys
