from dataclasses import replace

import pytest

import beamcheck as bc
from beamcheck.compare.case_record import features
from beamcheck.compare.running import tabulate
from beamcheck.compare.suite.validation import suite
from beamcheck.fem.beams import structure
from beamcheck.model.beams.sections import Outline


def test_validate_passes_on_one_screen_and_shows_the_erratum(cli, monkeypatch, saved_suite):
    monkeypatch.setattr(bc, "validate", lambda **_: bc.load_result(saved_suite), raising=False)
    finished = cli("validate")
    lines = finished.out.splitlines()
    assert finished.status == 0
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert any("76.7682" in line and "71.8863" in line for line in lines)


def test_the_suite_holds_what_it_promises(saved_suite):
    table = bc.load_result(saved_suite).table
    assert table[table.method == "fem"].tolerance.max() <= 1e-3
    printed = table[table.method == "published"]
    khachiyan = printed[printed.case.str.contains("ν²")]
    assert khachiyan.quantity.value_counts().to_dict() == {
        "root": 90,
        "sine_coefficient": 84,
        "cosine_coefficient": 84,
        "shear_root": 6,
    }
    wrong_roots = khachiyan[(khachiyan.quantity == "root") & (khachiyan.verdict == "erratum")]
    assert sorted(wrong_roots.reference.round(4)) == [3.4839, 4.5529, 4.6941, 7.5401, 7.5569]
    assert printed[printed.verdict == "erratum"].note.str.startswith("should be").all()


def test_the_suite_covers_every_feature():
    used = [features(case) for case in suite()]
    assert [name for name in set().union(*used) if not any(case.get(name) for case in used)] == []


def failing_methods():
    cases = [bc.load(name) for name in ("crane-girder", "nafems-fv5", "three-sections", "stepped-three-span")]
    as_validate_does = tabulate(cases, None, None, None, is_suite=True)
    return {row.method for row in as_validate_does.rows if row.verdict == "fail"}


def test_a_wrong_mass_coefficient_fails_the_suite(monkeypatch):
    honest = structure.gauss_rows

    def first_weight_too_large(shapes, measure):
        rows = honest(shapes, measure)
        rows[:, 0] *= 1.01
        return rows

    monkeypatch.setattr(structure, "gauss_rows", first_weight_too_large)
    assert failing_methods() == {"fem"}


def test_a_wrong_spring_sign_fails_the_suite(monkeypatch):
    honest = structure.Structure.__init__

    def weakened(self, layout, mesh, settings):
        # Only springs too soft to make the model unstable are flipped.
        soft = layout.rotational < 5e6
        honest(self, replace(layout, rotational=layout.rotational * (1 - 2 * soft)), mesh, settings)

    monkeypatch.setattr(structure.Structure, "__init__", weakened)
    assert failing_methods() == {"fem"}


def test_a_wrong_shear_factor_in_the_element_fails_the_suite(monkeypatch):
    honest = structure.family

    def without_kappa(kind, layout, h):
        return honest(kind, replace(layout, shear_flexibility=layout.shear_flexibility * 5 / 6), h)

    monkeypatch.setattr(structure, "family", without_kappa)
    assert failing_methods() == {"fem"}


def test_a_wrong_shear_factor_on_both_sides_is_caught_by_a_published_value(monkeypatch):
    monkeypatch.setattr(Outline, "shear_coefficient", lambda self, poisson: 5 / 6)
    assert failing_methods() == {"published"}


def test_an_unknown_name_suggests_a_case():
    with pytest.raises(bc.InputError, match="did you mean 'crane-girder'"):
        bc.load("crane-grider")
