"""What is kept of each case beside its rows: inputs, features, and how the answers were obtained."""

from collections.abc import Mapping

from ..model import Case, Distributed, Force, Moment, MovingResult
from ..model.analyses import ANALYSES
from ..model.beam import THEORIES
from ..model.casefile import to_document
from .analyses.curves import case_charts
from .analyses.solving import Solution, mesh_of
from .result import CaseRecord
from .warning import warn_of_doubts


def features(case: Case) -> dict[str, bool]:
    """Everything that a case can exercise, and whether this one does."""
    beam, moving = case.beam, case.moving
    segments, supports = beam.segments, beam.supports
    return {
        **{theory: beam.theory == theory for theory in THEORIES},
        **{analysis: analysis in case.analyses for analysis in ANALYSES},
        "steps": len(segments) > 1,
        "section shape": any(segment.section for segment in segments),
        **{f"{kind} support": any(s.type == kind for s in supports) for kind in ("pinned", "clamped", "guided")},
        "translational spring": any(support.translational for support in supports),
        "rotational spring": any(support.rotational for support in supports),
        "settlement": any(support.settlement for support in supports),
        "hinge": any(not hinge.rotational for hinge in beam.hinges),
        "semi-rigid joint": any(hinge.rotational for hinge in beam.hinges),
        "point mass": bool(beam.masses),
        "force": any(isinstance(load, Force) for load in beam.loads),
        "couple": any(isinstance(load, Moment) for load in beam.loads),
        "distributed load": any(isinstance(load, Distributed) for load in beam.loads),
        "Winkler bed": any(segment.winkler for segment in segments),
        "Pasternak layer": any(segment.pasternak for segment in segments),
        "bed mass": any(segment.foundation_mass for segment in segments),
        "compression": any(segment.compression > 0 for segment in segments),
        "tension": any(segment.compression < 0 for segment in segments),
        "several axles": bool(moving and len(moving.axles) > 1),
        "modal damping": bool(moving and moving.damping_ratio),
        "Rayleigh damping": bool(moving and moving.rayleigh_damping),
        "lumped mass": case.fem.mass == "lumped",
        "high-order element": case.fem.element == "high-order",
        "linear element": case.fem.element.startswith("linear"),
    }


def record(case: Case, exact: Mapping[str, Solution], trial: Mapping[str, Solution]) -> CaseRecord:
    """`trial` holds our own FE solutions, and is empty when something else is on trial."""
    warn_of_doubts(case, exact.values())
    kept = CaseRecord(case.name, to_document(case), case.source, [k for k, used in features(case).items() if used])
    if trial:
        kept.facts["elements"] = elements = sum(mesh_of(case))
        kept.notes.append(f"{case.beam.theory} theory; {elements} {case.fem.element} elements, {case.fem.mass} mass")
    for analysis, solution in exact.items():
        kept.charts += case_charts(case.beam, solution, trial.get(analysis))
        if isinstance(solution, MovingResult) and solution.truncation_error is not None:
            kept.facts |= {
                "critical_speed": solution.critical_speed,
                "acceleration_cutoff": solution.acceleration_cutoff,
                "exact_modes": solution.modes,
                "truncation_error": float(solution.truncation_error.max()),
            }
            stepped = trial.get(analysis)
            if isinstance(stepped, MovingResult) and case.moving:
                kept.facts["steps"] = stepped.steps
                kept.notes.append(
                    f"Newmark, {stepped.steps} steps, beta = {case.moving.beta:g}, gamma = {case.moving.gamma:g}; "
                    f"acceleration cut-off {solution.acceleration_cutoff:.5g} Hz"
                )
    return kept
