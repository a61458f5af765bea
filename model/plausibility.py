"""Beams and frames that can be solved, but that nobody builds: most often a unit has slipped."""

from collections.abc import Collection, Iterator
from math import sqrt

import numpy as np

from .beams.layout import Layout
from .beams.segment import Segment
from .case import Case
from .frames.connections import frame_warnings, loose_parts, swallowed_loads, unused_loads
from .frames.frame import Frame
from .frames.misreadings import misreadings
from .reading import units
from .reading.stated_units import size_in
from .reading.varying import value_at
from .settings.forced import VARYING_LOADS

_SLOWEST_WAVE, _FASTEST_WAVE = 10.0, 3e4  # in m/s: below rubber's, above diamond's
_SOFTEST, _STIFFEST = 1e6, 2e12  # moduli in Pa
_FASTEST_AXLE = 3000.0
_LARGE_DEFLECTION = 0.1  # of the longest span
_ADD_WEIGHT = 'for its own weight, add a [[load]] with type = "weight"'
_IS_SI = 'a plain number is SI, so write others like "200 mm"'


def case_warnings(case: Case, analyses: Collection[str]) -> Iterator[str]:
    """What is odd about the structure as a whole under these analyses, each kind of fault once."""
    return _of_frame(case, case.frame, analyses) if case.frame else _of_beam(case, analyses)


def _of_frame(case: Case, frame: Frame, analyses: Collection[str]) -> Iterator[str]:
    yield from frame_warnings(frame)
    yield from misreadings(frame, analyses)
    if {"static", "buckling"} & set(analyses) or (case.modal and case.modal.preload):
        yield from swallowed_loads(frame)
    if {"modal", "harmonic"} & set(analyses):
        yield from loose_parts(frame)
    yield from unused_loads(frame, analyses, preload=bool(case.modal and case.modal.preload))
    if case.static and not frame.is_loaded:
        yield f"static: nothing loads the frame, so every value is zero; {_ADD_WEIGHT}"
    found: dict[str, str] = {}
    for properties, entry in {span.properties: span.entry for span in reversed(frame.spans)}.items():
        E, density = (properties.value(key, 0.5) or 0.0 for key in ("E", "density"))
        size = properties.keys["section"].at(0.5).depth if "section" in properties.keys else 0.0
        if size > frame.length:
            found["section"] = (
                f"member.{entry}.section: it is {size:g} m deep, in a frame {frame.length:g} m across; {_IS_SI}"
            )
        if E and E != 1 and density and not _SLOWEST_WAVE < (speed := sqrt(E / density)) < _FASTEST_WAVE:
            found["density"] = f"member.{entry}.density: {_wave_warning(speed)}"
    yield from found.values()


def _wave_warning(speed: float) -> str:
    return f"with E it gives a wave speed of {speed:.3g} m/s, which no material has; check both units"


def _of_beam(case: Case, analyses: Collection[str]) -> Iterator[str]:
    beam = case.straight
    yield from _axial_warnings(case)
    yield from _unused_loads(case, analyses)
    yield from _history_warnings(case)
    if case.static and not beam.is_loaded:
        yield f"static: nothing loads the beam, so every value is zero; {_ADD_WEIGHT}"
    if beam.is_dimensionless:
        return
    found: dict[str, str] = {}
    length = beam.length
    for number, segment in enumerate(beam.segments, start=1):
        for key, message in _segment_warnings(segment, length):
            found.setdefault(key, f"segment.{number}.{key}: {message}")
    yield from found.values()
    if case.moving and max(case.moving.speed) > _FASTEST_AXLE:
        yield f"moving.speed: {max(case.moving.speed):g} m/s is faster than any vehicle; check its unit"


def _axial_warnings(case: Case) -> Iterator[str]:
    axial = case.straight.axial
    if axial is None or not Layout.of(case.straight).holds_deflection[[0, -1]].all():
        return
    if axial.spin:
        yield (
            "axial.spin: the beam is held at both ends, yet spin swings it about x = 0 like a blade; "
            "for a shaft that turns about its own axis, remove spin, and compare its speed with the frequencies"
        )
    if axial.gravity and not case.buckling:
        yield (
            "axial.gravity: the beam is held at both ends, yet this gravity acts along it, as on a column; "
            'for a level span under its own weight, remove it and add a [[load]] with type = "weight"'
        )


def _unused_loads(case: Case, analyses: Collection[str]) -> Iterator[str]:
    if "static" in analyses:
        return
    is_driven = case.harmonic or (case.transient and not case.transient.ground_motion)
    unused = [
        f"load.{number}"
        for number, load in enumerate(case.straight.loads, start=1)
        if not (is_driven and isinstance(load, VARYING_LOADS))
    ]
    unused += [
        f"support.{n}.settlement" for n, support in enumerate(case.straight.supports, start=1) if support.settlement
    ]
    if unused:
        others = f", nor {len(unused) - 1} more" if unused[1:] else ""
        cure = "add a [static] table, or remove it; to preload the modes, give a segment compression"
        yield f"{unused[0]}: no analysis of this case uses it{others}; {cure}"


def _history_warnings(case: Case) -> Iterator[str]:
    """A file of forces gives factors on the loads, which must then be one of its unit."""
    unit = case.transient.history_unit if case.transient else ""
    sizes = (
        [size_in(unit, dimension) for dimension in (units.FORCE, units.MOMENT, units.FORCE_PER_LENGTH)] if unit else []
    )
    size = next(filter(None, sizes), None)
    values = [np.abs(load.value).max() for load in case.straight.loads if isinstance(load, VARYING_LOADS)]
    if size and not np.isclose(values, size, rtol=1e-6).any():
        yield (
            f"transient.history: its values are in {unit}, and are taken as plain factors on the loads; "
            f'to apply them as they stand, give the load value = "1 {unit}"'
        )


def _segment_warnings(segment: Segment, length: float) -> Iterator[tuple[str, str]]:
    section = segment.section
    E, I, A, density = (value_at(getattr(segment, key) or 0.0, 0.5) for key in ("E", "I", "A", "density"))
    if section and (size := section.at(0.5).depth) > length:
        yield "section", f"it is {size:g} m deep, on a beam {length:g} m long; {_IS_SI}"
    elif I and A and (radius := sqrt(I / A)) > length:
        yield "I", f"with A it gives a radius of gyration of {radius:.3g} m, more than the length; check both units"
    elif not A and length**4 < I:
        yield "I", f"{I:g} m^4 needs a section larger than the beam is long; check its unit"
    if section and not E:
        yield (
            "section",
            "with no E, it plays no part in the stiffness, which is the EI that is given; give E in its place",
        )
    area = A or (section.area if section else 0)
    heavy = density or (value_at(segment.mass_per_length or 0.0, 0.5) / area if area else 0)
    if E and heavy > 0 and not _SLOWEST_WAVE < (speed := sqrt(E / heavy)) < _FASTEST_WAVE:
        key = "density" if density else "mass_per_length"
        yield key, _wave_warning(speed)
    elif E > _STIFFEST:
        yield "E", f"{E:g} Pa is stiffer than any material; check its unit, unless the part is meant as rigid"


def deflection_warnings(case: Case, deflection: float) -> Iterator[str]:
    """Linear theory holds for small deflections, and a large one usually has a wrong unit behind it."""
    if case.frame:
        if abs(deflection) > _LARGE_DEFLECTION * case.frame.length and not (
            case.frame.is_dimensionless or case.published
        ):
            cure = "check the units of the stiffnesses and the loads, and look for a joint that is all but loose"
            size = f"{abs(deflection):.3g} m, and is {case.frame.length:g} m across"
            yield f"the frame moves {size}: too much for linear theory; {cure}"
        return
    beam = case.straight
    layout = Layout.of(beam)
    span = np.diff([0, *layout.x[layout.holds_deflection], layout.length]).max()
    if abs(deflection) <= _LARGE_DEFLECTION * span or beam.is_dimensionless:
        return
    suspect = "check the units of the stiffness (E, I or EI), the springs and the loads"
    for number, segment in enumerate(beam.segments, start=1):
        if 0 < (E := value_at(segment.E or 0.0, 0.5)) < _SOFTEST:
            suspect = f'the likely cause is segment.{number}.E = {E:g} Pa; write it like "210 GPa"'
            break
    if case.transient and case.transient.history_unit and any(case.transient.written_warnings()):
        suspect = f"the likely cause is the history's unit, {case.transient.history_unit}"
    yield f"the beam deflects {abs(deflection):.3g} m over a span of {span:g} m, too much for linear theory; {suspect}"
