"""The solutions of models that are often solved in place of the one that was meant."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ... import fem
from ...fem.frames import solvers as frame_solvers
from ...fem.frames.elements import COUPLED
from ...model import Beam, Fem, Frame, InputError, Mass, limits
from ...model.beams.beam import THEORIES
from ...model.frames.loads import FrameWeight
from .interface import Dataset

GRAVITY = {9.80665: "m/s²", 32.174: "ft/s²", 386.09: "in/s²", 9806.65: "mm/s²"}
_OWN_NODES = "on the program's own nodes,"
WEIGHT = "weight entered as mass"
# A model with more freedom to fit must fit this much better.
_FLEXIBLE, _VERY_FLEXIBLE = 1e-3, 2e-3


class Mistaken(NamedTuple):
    text: str
    solution: Any
    handicap: float = 0.0
    refined: Callable[[int], Any] | None = None


def meshes(data: Dataset, nodes: list[float]) -> Iterator[Mistaken]:
    """Our elements on the program's own nodes, if they are known; or else on each of the coarsest meshes."""
    frame = data.analysis.case.frame
    return _meshes_of_frame(data, frame) if frame else _meshes_of_beam(data, nodes)


def _text(which: str, formulation: dict[str, Any]) -> str:
    fault = "uniform steps for a taper" if formulation["taper"] == "stepped" else "a mesh too coarse"
    return f"{fault}: {which} {formulation['element']} elements with {formulation['mass']} mass give these values"


def _meshes_of_frame(data: Dataset, frame: Frame) -> Iterator[Mistaken]:
    kind, case = type(data.analysis), data.analysis.case
    if data.listing.refining:
        return
    counts = [1] if data.listing.has_own_mesh else range(1, 9 if len(frame.spans) < 500 else 3)
    for count, formulation in product(counts, list(_formulations(frame))):

        def solve(parts: int, count: int = count, formulation: dict[str, Any] = formulation) -> Any:
            return kind(case.overridden(elements=parts * count, **formulation)).solve_by_elements()

        with suppress(InputError):  # this mesh may have too few modes
            if data.listing.has_own_mesh:
                yield Mistaken(_text(_OWN_NODES, formulation), solve(1), 0.0, cache(solve))
            else:
                yield Mistaken(_text(f"in each member, {count}", formulation), solve(1), _VERY_FLEXIBLE)
    if data.listing.has_own_mesh and case.modal and data.analysis.has_inertia:
        modes, preload, coupled = case.modal.modes, case.modal.preload, Fem.model_construct(mass=COUPLED)

        def solve_coupled(parts: int) -> Any:
            return frame_solvers.modal(frame, modes, parts, coupled, preload=preload)

        with suppress(InputError):
            text = _text(_OWN_NODES, {"element": "standard", "mass": "Nastran's coupled", "taper": ""})
            yield Mistaken(text, solve_coupled(1), 1e-6, cache(solve_coupled))
    if data.listing.has_own_mesh and any(isinstance(load, FrameWeight) for load in frame.loads):
        with suppress(InputError):
            lumped = kind(case.replace(frame=_with_weight_at_nodes(frame))).solve_by_elements()
            text = (
                "weight lumped at the nodes gives these values. The program solved its model correctly; refine its mesh"
            )
            yield Mistaken(text, lumped)


def _with_weight_at_nodes(frame: Frame) -> Frame:
    """Half of each member's mass as a point mass at either end."""
    masses = [
        {"node": node, "value": float(np.mean(span.properties.products.mass)) * span.length / 2}
        for span in frame.spans
        for node in span.nodes
    ]
    massless = {"density": None, "mass_per_length": 0.0}
    members = [member.replace(**massless) for member in frame.members]
    return frame.replace(members=members, masses=[*frame.masses, *masses])


def _meshes_of_beam(data: Dataset, nodes: list[float]) -> Iterator[Mistaken]:
    kind, case, beam = type(data.analysis), data.analysis.case, data.analysis.case.straight
    if len(nodes) >= limits.PARTS / 2:
        return
    if len(nodes) > 1:
        case = case.replace(beam=beam.replace(masses=[*beam.masses, *(Mass(at=x, value=0) for x in nodes)]))
        trials = [(len(fem.divisions(case.straight)), _OWN_NODES, 0.0)]
    else:
        least = len(fem.divisions(beam))
        trials = [(count, str(count), _VERY_FLEXIBLE) for count in range(least, least + data.meshes_to_try)]
    for count, which, handicap in trials:
        for formulation in _formulations(beam):
            analysis = kind(case.overridden(elements=count, **formulation))

            def refined(parts: int, analysis: Any = analysis, count: int = count) -> Any:
                return analysis.solve_by_elements([parts] * count)

            with suppress(InputError):  # this mesh may have too few modes
                solution = analysis.solve_by_elements()
                yield Mistaken(
                    _text(which, formulation), solution, handicap, cache(refined) if which == _OWN_NODES else None
                )


def _formulations(beam: Beam | Frame) -> Iterator[dict[str, Any]]:
    elements = [("standard", "consistent"), ("standard", "lumped")]
    if beam.has_shear:
        elements += [("linear-reduced", "consistent"), ("linear-reduced", "lumped"), ("linear-full", "consistent")]
    tapers = ("integrated", "stepped") if beam.varies else ("integrated",)
    for element, mass in elements:
        for taper in tapers:
            yield {"element": element, "mass": mass, "taper": taper}


def own_mistakes(data: Dataset) -> Iterator[Mistaken]:
    """Those that only this kind of analysis has."""
    for text, case in data.analysis.mistaken_cases():
        yield Mistaken(text, type(data.analysis)(case).exact)


def other_models(data: Dataset) -> Iterator[Mistaken]:
    kind, case = type(data.analysis), data.analysis.case
    if case.frame and (data.listing.has_own_mesh or len(case.frame.spans) > 500):  # a deck leaves no room for these
        return
    beam = case.structure
    # Theories can tie, as in statics. The first is then named, so Timoshenko or Euler–Bernoulli comes first.
    theories = THEORIES if beam.has_shear else THEORIES[::-1]
    for rank, theory in enumerate(theories):
        if theory != beam.theory:
            text = f"another beam theory: the values match {theory} theory, not {beam.theory}"
            with suppress(InputError):  # the case may lack the properties of this theory
                yield Mistaken(text, kind(case.overridden(theory=theory)).exact, 1e-9 * rank)
    if data.analysis.has_inertia and isinstance(beam, Beam):
        for what, heavy in _heavier(beam):
            with suppress(InputError):
                yield Mistaken(f"{WEIGHT}, in {what}", kind(case.replace(beam=heavy)).exact, _FLEXIBLE)


def _heavier(beam: Beam) -> Iterator[tuple[str, Beam]]:
    for g, unit in GRAVITY.items():
        masses = [mass.replace(value=g * mass.value, rotary_inertia=g * mass.rotary_inertia) for mass in beam.masses]
        keys = ("density", "mass_per_length", "rotary_inertia")
        segments = [
            s.replace(**{key: np.multiply(g, getattr(s, key)) for key in keys if getattr(s, key)})
            for s in beam.segments
        ]
        yield f"the beam's own mass (g in {unit})", beam.replace(segments=segments)
        if masses:
            yield f"the point masses (g in {unit})", beam.replace(masses=masses)
            yield f"every mass (g in {unit})", beam.replace(masses=masses, segments=segments)
