"""Both sides start from the model's bookkeeping, so a fault there leaves them agreeing. The suite's outside figures
must catch it. Each fault is put in, and one of the suite's cases is run."""

import numpy as np
import pytest

from beamcheck.compare.loading import example_case
from beamcheck.compare.running import tabulate
from beamcheck.model.beams.profile import Profile
from beamcheck.model.beams.sections import Outline
from beamcheck.model.beams.segment import Segment
from beamcheck.model.frames import layout, loading, results, strands
from beamcheck.model.frames.constraints import Elimination
from beamcheck.model.frames.members import SectionProperties
from beamcheck.model.frames.piece_loads import PieceLoads
from beamcheck.model.settings.damping import Damped

pytestmark = pytest.mark.filterwarnings("ignore::beamcheck.InputWarning")
WRONG = 1.02


def result_of(owner, name, change=lambda value: WRONG * value):
    """A fault in what a function, a method or a property gives."""

    def inject(monkeypatch):
        honest = vars(owner)[name]
        if callable(honest):
            monkeypatch.setattr(owner, name, lambda *given, **named: change(honest(*given, **named)))
        else:
            function = honest.fget if isinstance(honest, property) else honest.func
            monkeypatch.setattr(owner, name, property(lambda self: change(function(self))))

    return inject


def attribute_of(owner, name, change=lambda value: WRONG * value):
    """A fault in what a constructor keeps."""

    def inject(monkeypatch):
        honest = owner.__init__

        def faulty(self, *given, **named):
            honest(self, *given, **named)
            setattr(self, name, change(getattr(self, name)))

        monkeypatch.setattr(owner, "__init__", faulty)

    return inject


def field(name):
    return lambda record: record._replace(**{name: None if (value := getattr(record, name)) is None else WRONG * value})


def item(index):
    return lambda values: [
        WRONG * value if n == index and value is not None else value for n, value in enumerate(values)
    ]


def columns(which):
    return lambda table: table * np.where(np.isin(np.arange(table.shape[-1]), which), WRONG, 1)


def points(name, change=lambda value: WRONG * value):
    return attribute_of(
        loading.FrameLoading, "points", lambda loads: loads._replace(**{name: change(getattr(loads, name))})
    )


def each_row(name):
    return lambda rows: [field(name)(row) for row in rows]


def first_term(rows):
    return [
        row._replace(terms={**row.terms, (first := next(iter(row.terms))): WRONG * row.terms[first]}) for row in rows
    ]


PRODUCTS = ("GJ", "EIz", "EIy", "kGAy", "kGAz", "mass", "rotary_z", "rotary_y", "polar")
FAULTS = {
    "EA": (result_of(SectionProperties, "products_at", field("EA")), "pitched-portal"),
    **{name: (result_of(SectionProperties, "products_at", field(name)), "skew-cantilever") for name in PRODUCTS},
    **{
        name: (result_of(Outline, name), "three-sections")
        for name in ("area", "second_moment_sideways", "torsion_constant", "shear_coefficient_sideways")
    },
    "second moment": (result_of(Outline, "second_moment"), "frame-bridge"),
    **{
        name: (result_of(strands, "_strand_properties", item(index)), "bed-bar-and-spring")
        for index, name in ((2, "mass and bed's mass"), (4, "winkler"), (5, "pasternak"), (6, "compression"))
    },
    "a bar's mass": (result_of(strands.Strands, "mass"), "bed-bar-and-spring"),
    "a bar's length": (attribute_of(strands.Bars, "lengths"), "bed-bar-and-spring"),
    "axial force": (result_of(strands.Strands, "compression"), "pitched-portal"),
    "a member's axes": (
        result_of(layout.FrameLayout, "_member_axes", lambda axes: axes[:, [0, 2, 1]] * [[1], [1], [-1]]),
        "skew-cantilever",
    ),
    "turned axes": (result_of(layout, "six_axes", np.transpose), "six-spans"),
    "a link's lever": (
        result_of(layout, "lever", lambda carried: carried + 0.02 * np.triu(carried, 1)),
        "machine-on-arm",
    ),
    "an arm's lever": (attribute_of(layout.Arms, "levers"), "rigid-arm"),
    "an arm's force": (attribute_of(layout.Ties, "arm_directions"), "rigid-arm"),
    "point masses": (result_of(layout.FrameLayout, "point_masses"), "machine-on-arm"),
    "supports' springs": (result_of(layout.FrameLayout, "support_rows", each_row("stiffness")), "pitched-portal"),
    "settlement": (result_of(layout.FrameLayout, "support_rows", each_row("value")), "pitched-portal"),
    "releases' springs": (result_of(layout.FrameLayout, "inner_rows", each_row("stiffness")), "pitched-portal"),
    "links' springs": (result_of(layout.FrameLayout, "inner_rows", each_row("stiffness")), "machine-on-arm"),
    "equations": (result_of(layout.FrameLayout, "inner_rows", first_term), "six-spans"),
    "elimination": (result_of(Elimination, "resolved", item(2)), "pitched-portal"),
    "loads at nodes": (attribute_of(loading.FrameLoading, "on_nodes"), "pitched-portal"),
    "forces on members": (points("values", columns([0, 1, 2])), "six-spans"),
    "couples on members": (points("values", columns([3, 4, 5])), "six-spans"),
    "a load's place": (points("x"), "frame-bridge"),
    "a load's far end": (attribute_of(loading.FrameLoading, "lines", field("last_intensity")), "pitched-portal"),
    "weight": (attribute_of(loading.FrameLoading, "gravity"), "three-sections"),
    "line loads": (result_of(PieceLoads, "shapes", field("intensity")), "six-spans"),
    "curvature": (result_of(PieceLoads, "shapes", field("curvature")), "six-spans"),
    "expansion": (result_of(PieceLoads, "shapes", field("strain")), "frame-bridge"),
    "a shaken base": (attribute_of(loading.FrameLoading, "on_nodes"), "bed-bar-and-spring"),
    "Rayleigh damping": (result_of(Damped, "rayleigh", item(1)), "bed-bar-and-spring"),
    "the sign of My": (result_of(results._OnFrame, "_six", lambda six: six * [1, 1, 1, 1, -1, 1]), "skew-cantilever"),
    "largest deflection": (result_of(results.FrameStaticResult, "largest_deflections", each_row("value")), "six-spans"),
    **{
        f"a beam's {name}": (result_of(Segment, "products_at", item(n)), "nafems-fv5")
        for n, name in enumerate(("EI", "mass", "kGA", "rotary inertia"))
    },
    "a beam's own weight along it": (result_of(Profile, "_carried"), "greenhill"),
    "a beam's spin": (result_of(Profile, "_pull"), "wright-spin-6"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_an_outside_figure_catches_a_fault_that_both_sides_share(monkeypatch, fault):
    inject, name = FAULTS[fault]
    inject(monkeypatch)
    as_validate_does = tabulate([example_case(name)], None, None, None, is_suite=True)
    assert "published" in {row.method for row in as_validate_does.rows if row.verdict == "fail"}
