"""The eigensolver misses no mode, and its count proves it."""

import numpy as np
import pytest
from beams import THEORIES, random_beam, uniform
from frames import star

import beamcheck as bc
from beamcheck import analytic, fem
from beamcheck.fem import eigen
from beamcheck.fem.beams import pencils
from beamcheck.fem.beams.mesh import Mesh
from beamcheck.fem.beams.structure import Stiffness, Structure
from beamcheck.model.beams.layout import Layout

pytestmark = pytest.mark.filterwarnings("error:round-off clouds")
CLAMPED_ROOT = 4.730040744862704  # of cos λ cosh λ = 1


def vibrating(beam, elements, **formulation):
    layout = Layout.of(beam)
    return pencils.Vibrating(Stiffness(Structure(layout, Mesh.of(layout, elements), bc.Fem(**formulation))))


@pytest.mark.parametrize(("arms", "modes"), [(16, 50), (24, 50), (24, 110), (60, 30)])
def test_repeated_modes_of_a_frame_are_all_found(arms, modes):
    frame = star(arms)
    found = fem.modal(frame, modes, 6, element="high-order").omega
    assert found == pytest.approx(analytic.modal(frame, modes).omega, rel=1e-4)


def test_repeated_modes_of_a_beam_are_all_found():
    clamps = [bc.Support(at=x, type="clamped") for x in range(1, 70)]
    beam = uniform("clamped", "clamped", length=70, compression=1, parts={"supports": clamps})
    assert fem.buckling(beam, 70, 70 * 20).load_factor == pytest.approx(4 * np.pi**2, rel=1e-4)
    unloaded = beam.replace(segments=[beam.segments[0].replace(compression=0)])
    omega = fem.modal(unloaded, 71, 70 * 20).omega
    assert omega[:70] == pytest.approx(CLAMPED_ROOT**2, rel=1e-5)
    assert omega[70] > 2 * omega[69]


def test_a_mode_that_the_search_passes_over_is_caught_by_the_count(monkeypatch):
    honest, runs = eigen.leading_subspace, []

    def without_the_second_at_first(operator, start, wanted):
        runs.append(wanted)
        found = honest(operator, start, wanted + 1)
        return found._replace(mixes=np.delete(found.mixes, 1, axis=0)) if len(runs) == 1 else found

    monkeypatch.setattr(eigen, "leading_subspace", without_the_second_at_first)
    assert fem.modal(uniform(), 4, 200).omega == pytest.approx((np.pi * np.arange(1, 5)) ** 2, rel=1e-7)
    assert len(runs) == 2


@pytest.mark.parametrize("theory", THEORIES)
@pytest.mark.parametrize("mass", ["consistent", "lumped"])
@pytest.mark.parametrize("seed", range(4))
def test_the_count_is_that_of_the_dense_matrices(theory, mass, seed):
    pencil = vibrating(random_beam(seed, theory), 30, mass=mass)
    values = eigen.every_pair(pencil)[0][:20]
    for below, between in enumerate(np.sqrt(values[:-1] * values[1:]), start=1):
        assert pencil.count(between) == (below, True)


@pytest.mark.parametrize("ends", [("pinned", "pinned"), ("free", "clamped")])
def test_the_count_keeps_its_digits_on_a_fine_mesh(ends):
    beam = uniform(*ends)
    pencil, first = vibrating(beam, 50_000), analytic.modal(beam, 1).omega[0] ** 2
    assert [pencil.count(first * factor) for factor in (1 - 1e-5, 1 + 1e-5)] == [(0, True), (1, True)]
