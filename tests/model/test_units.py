import math

import pint
import pytest

from beamcheck.model import InputError, Section, Segment
from beamcheck.model.reading import units


@pytest.mark.parametrize(
    ("text", "dimension", "si"),
    [
        ("200 GPa", units.MODULUS, 2e11),
        ("210000 N/mm²", units.MODULUS, 2.1e11),
        ("2200e6 mm^4", units.SECOND_MOMENT, 2.2e-3),
        ("8356 cm4", units.SECOND_MOMENT, 8.356e-5),
        ("180 in", units.LENGTH, 4.572),
        ("200 μm", units.LENGTH, 2e-4),
        ("−12 kNm", units.MOMENT, -12e3),
        ("12 kN·m", units.MOMENT, 12e3),
        ("1 kip-ft", units.MOMENT, 1355.8179483),
        ("1 klf", units.FORCE_PER_LENGTH, 14593.902937),
        ("1 kN*m/deg", units.ROTATIONAL_STIFFNESS, 180e3 / math.pi),
        ("7.85 t/m^3", units.DENSITY, 7850),
        ("360 km/h", units.SPEED, 100),
        ("0.6 1/s", units.RATE, 0.6),
        ("10 Hz", units.CIRCULAR_FREQUENCY, 20 * math.pi),
        ("60 rpm", units.FREQUENCY, 1),
        ("6.283185307 rad/s", units.FREQUENCY, 1),
        ("16.5", units.LENGTH, 16.5),
        (pint.UnitRegistry().Quantity(3, "kN/mm**2"), units.MODULUS, 3e9),
    ],
)
def test_values_become_si(text, dimension, si):
    assert units.to_si(text, dimension) == pytest.approx(si, rel=1e-9)


@pytest.mark.parametrize(
    ("text", "dimension", "cause"),
    [
        ("200 kg", units.MODULUS, "wrong dimension"),
        ("5 lb", units.FORCE, "lbf"),
        ("16,5 m", units.LENGTH, "decimal point"),
        ("2 ton", units.MASS, "ambiguous"),
        ("30 1/s", units.FREQUENCY, "cycles or radians"),
        ("1 m**9**9**9", units.LENGTH, "not a known unit"),
        ("1 furlongg", units.LENGTH, "not a known unit"),
        (True, units.LENGTH, "not a number"),
        (10**400, units.LENGTH, "finite"),
    ],
)
def test_bad_values_name_their_cause(text, dimension, cause):
    with pytest.raises(InputError, match=cause):
        units.to_si(text, dimension)


def test_solid_sections():
    """The shear coefficients are Cowper's (1966): 10(1 + ν)/(12 + 11ν) and 6(1 + ν)/(7 + 6ν)."""
    rectangle, circle = Section(shape="rectangle", width=0.3, depth=0.6), Section(shape="Circle", diameter=2)
    assert (rectangle.area, rectangle.second_moment) == pytest.approx((0.18, 0.0054))
    assert (circle.area, circle.second_moment) == pytest.approx((math.pi, math.pi / 4))
    assert (rectangle.shear_coefficient(0.3), circle.shear_coefficient(0.3)) == pytest.approx(
        (0.8497, 0.8864), abs=5e-5
    )


def test_thin_sections_reach_cowpers_thin_wall_formulas():
    nu = 0.3
    tube = Section(shape="tube", diameter=1, thickness=1e-6)
    box = Section(shape="box", width=1, depth=1, thickness=1e-6)
    web = Section(shape="i", width=1e-3, depth=1, flange_thickness=1e-9, web_thickness=1e-3)
    assert tube.shear_coefficient(nu) == pytest.approx(2 * (1 + nu) / (4 + 3 * nu), rel=1e-5)
    assert box.shear_coefficient(nu) == pytest.approx(20 * (1 + nu) / (48 + 39 * nu), rel=1e-5)
    assert web.shear_coefficient(nu) == pytest.approx(10 * (1 + nu) / (12 + 11 * nu), rel=1e-5)
    assert (tube.area, box.second_moment) == pytest.approx((math.pi * 1e-6, 2e-6 / 3), rel=1e-5)


def test_i_section_adds_up_from_its_plates():
    section = Section(shape="I", width=0.15, depth=0.3, flange_thickness=0.01, web_thickness=0.007)
    flanges = 2 * (0.15 * 0.01**3 / 12 + 0.15 * 0.01 * 0.145**2)
    assert section.second_moment == pytest.approx(flanges + 0.007 * 0.28**3 / 12)
    assert section.shear_coefficient(0.3) * section.area == pytest.approx(0.007 * 0.29, rel=0.06)


def test_segment_products_follow_from_material_and_section():
    section = {"shape": "rectangle", "width": 0.3, "depth": 0.6}
    products = Segment(length=2, E="50 GPa", poisson=0.25, density=2500, section=section).products
    assert products == pytest.approx((2.7e8, 450, 12.5 / 14.75 * 2e10 * 0.18, 13.5))
