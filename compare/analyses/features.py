"""Everything that a case can exercise, and whether it does."""

import numpy as np

from ...model import Beam, Case, Distributed, Force, Frame, Moment
from ...model.beams.beam import THEORIES
from ...model.settings.analyses import ANALYSES


def features(case: Case) -> dict[str, bool]:
    named = _of_frame(case.frame) if case.frame else _of_beam(case.straight)
    theories = {name: named.pop(name) for name in THEORIES}
    return {**theories, **{analysis: analysis in case.analyses for analysis in ANALYSES}, **named, **_of_settings(case)}


def _of_beam(beam: Beam) -> dict[str, bool]:
    segments, supports = beam.segments, beam.supports
    return {
        **{theory: beam.theory == theory for theory in THEORIES},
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
        "compression": any(np.max(segment.compression) > 0 for segment in segments),
        "tension": any(np.min(segment.compression) < 0 for segment in segments),
        "taper": any(segment.varies for segment in segments),
        "axial gravity": bool(beam.axial and beam.axial.gravity),
        "spin": bool(beam.axial and beam.axial.spin),
        **{kind: any(load.type == kind for load in beam.loads) for kind in ("weight", "temperature", "curvature")},
    }


def _of_frame(frame: Frame) -> dict[str, bool]:
    section_properties, kinds = frame.section_properties, {load.type for load in frame.loads}
    return {
        **{
            theory: any(properties.theory == theory and not properties.is_bar for properties in section_properties)
            for theory in THEORIES
        },
        "plane frame": not frame.in_space,
        "space frame": frame.in_space,
        "bar": any(properties.is_bar for properties in section_properties),
        "release": any(span.release for span in frame.spans),
        "link": bool(frame.links or frame.equations),
        "section shape": any("section" in properties.keys for properties in section_properties),
        **{
            f"{kind} support": any(support.type == kind for support in frame.supports) for kind in ("pinned", "clamped")
        },
        "settlement": any(support.settlement for support in frame.supports),
        "point mass": bool(frame.masses),
        "Winkler bed": any(properties.has("winkler") for properties in section_properties),
        "taper": frame.varies,
        "couple": "moment" in kinds,
        "distributed load": "distributed" in kinds,
        **{kind: kind in kinds for kind in ("force", "weight", "temperature", "curvature")},
    }


def _of_settings(case: Case) -> dict[str, bool]:
    moving = case.moving

    def used(key: str) -> bool:
        return any(getattr(getattr(case, name), key, None) for name in case.analyses)

    return {
        "several axles": bool(moving and len(moving.axles) > 1),
        "train": used("train"),
        "riding mass": bool(moving and moving.has_mass),
        "modal damping": used("damping_ratio"),
        "Rayleigh damping": used("rayleigh_damping"),
        "base motion": used("base_acceleration"),
        "lumped mass": case.fem.mass == "lumped",
        "high-order element": case.fem.element == "high-order",
        "linear element": case.fem.element.startswith("linear"),
    }
