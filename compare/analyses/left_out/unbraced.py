"""Hand estimates of the ways to buckle that the analyses do not model, from one member's own data.

They take a length between forks, and so may be out by a half either way. They serve to warn, and are never judged.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import inf, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from ....model import Beam, StaticResult
from ....model.arrays import Floats
from ....model.beams.layout import Layout
from ....model.beams.sections import Outline
from ....model.frames.layout import FrameLayout
from ....model.frames.results import FrameStaticResult

_SAMPLES = np.linspace(0, 1, 9)
# A section must be this much stiffer one way before it tips: deflection before buckling saves a squarer one.
_LEAST_RATIO_TO_TIP = 1.5
# Effective lengths of a cantilever. The second turns the formula for forks into Prandtl's 4.013 √(EI GJ)/L.
_CANTILEVER_BENDING, _CANTILEVER_TIPPING = 2.0, 1.3
_USUAL_POISSON = 0.3


class Estimate(NamedTuple):
    """`how` completes a sentence that starts with the member's name."""

    factor: float = inf
    member: str = ""
    how: str = ""


class Unbraced(NamedTuple):
    """A length that nothing holds sideways between its ends. `EI` is about the axis of `moments`, then about the other.

    `moments` and `compression` are taken at `x`. What its data do not give is zero.
    """

    name: str
    x: Floats
    moments: Floats
    compression: Floats
    EI: tuple[float, float]
    GJ: float
    EIw: float
    EA: float
    is_cantilever: bool

    @property
    def length(self) -> float:
        return float(self.x[-1] - self.x[0])

    def tipping(self) -> Estimate:
        """The critical moment of Timoshenko and Gere (1961, section 6.2), with Kirby and Nethercot's (1979) factor."""
        (strong, weak), sizes = self.EI, np.abs(self.moments)
        if not (weak and self.GJ and sizes.any()) or strong < _LEAST_RATIO_TO_TIP * weak:
            return Estimate()
        at_quarters = np.interp(self.x[0] + self.length * np.array([0.25, 0.5, 0.75]), self.x, sizes)
        gradient = 12.5 / (2.5 + at_quarters @ [3, 4, 3] / sizes.max())
        wavenumber = pi / (self.length * (_CANTILEVER_TIPPING if self.is_cantilever else 1))
        critical = gradient * wavenumber * sqrt(weak * (self.GJ + wavenumber**2 * self.EIw))
        return Estimate(float(critical / sizes.max()), self.name, "tip sideways")

    def twisting(self) -> Estimate:
        """Timoshenko and Gere (1961, section 5.3)."""
        if not (self.GJ and self.EA and all(self.EI) and self.compression.max() > 0):
            return Estimate()
        critical = (self.GJ + self._wavenumber**2 * self.EIw) * self.EA / sum(self.EI)
        return Estimate(float(critical / self.compression.max()), self.name, "twist")

    def bending_sideways(self) -> Estimate:
        if not (self.EI[1] and self.compression.max() > 0):
            return Estimate()
        critical = self._wavenumber**2 * self.EI[1]
        return Estimate(float(critical / self.compression.max()), self.name, "buckle out of the plane")

    @property
    def _wavenumber(self) -> float:
        return pi / (self.length * (_CANTILEVER_BENDING if self.is_cantilever else 1))


def _warping_rigidity(section: Outline | None, EI_sideways: float) -> float:
    """Of an I, whose flanges bend sideways; the other shapes have next to none."""
    return float(EI_sideways * (section.depth - section.flange) ** 2 / 4) if section and section.shape == "I" else 0.0


def lengths_of_beam(beam: Beam, static: StaticResult | None) -> Iterator[Unbraced]:
    """Between the supports, with the section at each length's middle. Without `static`, only compression acts."""
    layout = Layout.of(beam)
    ends = np.union1d(layout.x[layout.holds_deflection], layout.x[[0, -1]])
    is_held = np.isin(ends, layout.x[layout.holds_deflection])
    for n, (start, end) in enumerate(pairwise(ends)):
        middle = np.array([(start + end) / 2])
        number = int(layout.profile.owners(middle)[0])
        segment = beam.segments[number]
        if not (segment.section and segment.E) or segment.winkler:
            continue
        section, E = segment.section.at((middle[0] - layout.profile.steps[number]) / segment.length), np.mean(segment.E)
        G = np.mean(segment.G) if segment.G else E / (2 + 2 * np.mean(segment.poisson or _USUAL_POISSON))
        x = start + (end - start) * np.linspace(1e-9, 1 - 1e-9, 17)
        EI = float(E * section.second_moment), float(E * section.second_moment_sideways)
        yield Unbraced(
            f"the span from x = {start:.4g} m to x = {end:.4g} m",
            x,
            static.moment(x) if static else 0 * x,
            layout.profile.at(x, x[:, None]).compression[:, 0] * (static is None),
            EI,
            float(G * section.torsion_constant),
            _warping_rigidity(section, EI[1]),
            float(E * section.area),
            not is_held[n : n + 2].all(),
        )


def _straight_runs(layout: FrameLayout) -> Iterator[tuple[list[tuple[int, bool]], bool]]:
    """Beams in one line, through nodes where nothing else meets them: each with whether it points backwards.

    With each run comes whether it has a free end.
    """
    frame = layout.frame
    attached = Counter(layout.joined.ravel().tolist())
    held = [support.node for support in frame.supports] + [name for link in frame.links for name in link.nodes]
    attached.update(2 * [layout.node_index[name] for name in held])
    beams_at: dict[int, list[int]] = defaultdict(list)
    for member in np.flatnonzero(~layout.is_bar).tolist():
        for node in layout.joined[member].tolist():
            beams_at[node].append(member)

    def is_passed(node: int) -> bool:
        if attached[node] != 2 or len(beams_at[node]) != 2:
            return False
        first, second = layout.axes[beams_at[node], 0]
        return bool(abs(first @ second) > 0.99)

    done: set[int] = set()
    for start, members in beams_at.items():
        for member in () if is_passed(start) else members:
            node, run = start, []
            while member not in done:
                done.add(member)
                is_backwards = bool(layout.joined[member, 1] == node)
                run.append((member, is_backwards))
                node = int(layout.joined[member, 0 if is_backwards else 1])
                if is_passed(node):
                    member = sum(beams_at[node]) - member
            if run:
                yield run, attached[start] == 1 or attached[node] == 1


def _sampled_forces(static: FrameStaticResult) -> Floats:
    """[member, point, component], with the member's own compression in N."""
    layout = static.layout
    members, x = np.repeat(np.arange(len(layout.lengths)), len(_SAMPLES)), np.outer(layout.lengths, _SAMPLES)
    forces = static.section_forces(members, x.ravel())[0].reshape(*x.shape, 6)
    forces[np.abs(forces) < 1e-9 * np.repeat(static.peaks[0, 2:], 3)] = 0
    for index, span in enumerate(layout.frame.spans):
        if span.properties.has("compression"):
            forces[index, :, 0] -= span.properties.value("compression", _SAMPLES)
    return np.asarray(forces)


def lengths_of_frame(static: FrameStaticResult) -> Iterator[Unbraced]:
    """Between the joints and the supports, with the section of the member that is most heavily bent."""
    layout, forces = static.layout, _sampled_forces(static)
    spans = layout.frame.spans
    at_middle: dict[Any, Any] = {
        properties: properties.products_at(0.5) for properties in layout.frame.section_properties
    }
    for run, is_cantilever in _straight_runs(layout):
        members = [member for member, _ in run]
        span = spans[members[int(np.abs(forces[members, :, 4:]).max(axis=(1, 2)).argmax())]]
        products, keys = at_middle[span.properties], span.properties.keys
        if products.EIy is None or span.properties.has("winkler"):
            continue
        along = np.concatenate(
            [forces[member, ::-1] if is_backwards else forces[member] for member, is_backwards in run]
        )
        edges = np.append(0, layout.lengths[members].cumsum())
        section = keys["section"].at(0.5) if "section" in keys else None
        GJ = products.GJ
        if GJ is None and section and "E" in keys:
            GJ = np.mean(keys["E"]) / (2 + 2 * _USUAL_POISSON) * section.torsion_constant
        is_z_strong = products.EIz >= products.EIy or not layout.frame.in_space
        yield Unbraced(
            f"member {span.name}",
            (edges[:-1, None] + np.outer(layout.lengths[members], _SAMPLES)).ravel(),
            along[:, 5 if is_z_strong else 4],
            -along[:, 0],
            (products.EIz, products.EIy) if is_z_strong else (products.EIy, products.EIz),
            float(GJ or 0),
            _warping_rigidity(section, products.EIy),
            products.EA,
            is_cantilever,
        )


def _least_rigidities_of_bars(layout: FrameLayout) -> Floats:
    """For each member; NaN unless it is a bar whose section is known."""
    least = []
    for properties in layout.frame.section_properties:
        known = [np.mean(EI) for EI in (properties.products.EIy, properties.products.EIz) if EI is not None]
        least.append(min(known) if known and properties.is_bar else np.nan)
    return np.asarray(np.array(least)[layout.properties_of])


def bars_between_their_ends(static: FrameStaticResult) -> Estimate:
    """Euler's load of a pinned strut."""
    layout = static.layout
    shares = -_sampled_forces(static)[..., 0].mean(axis=1) * layout.lengths**2 / pi**2
    shares = np.nan_to_num(shares / _least_rigidities_of_bars(layout))
    if not shares.max(initial=0) > 0:
        return Estimate()
    return Estimate(
        float(1 / shares.max()), f"bar {layout.frame.spans[shares.argmax()].name}", "buckle between its ends"
    )


def lowest_bending_of_bars(layout: FrameLayout) -> Estimate:
    """The circular frequency of a pinned span, in place of a factor."""
    masses = np.array([np.mean(properties.products.mass) or np.nan for properties in layout.frame.section_properties])[
        layout.properties_of
    ]
    omega = np.nan_to_num((pi / layout.lengths) ** 2 * np.sqrt(_least_rigidities_of_bars(layout) / masses), nan=inf)
    if not omega.min(initial=inf) < inf:
        return Estimate()
    return Estimate(float(omega.min()), f"bar {layout.frame.spans[omega.argmin()].name}", "vibrate between its ends")
