import pytest
from beams import one_force, uniform

import beamcheck as bc


@pytest.mark.parametrize("name", ["crane-girder", "nafems-fv5", "stepped-three-span", "grade-beam", "stepped-column"])
@pytest.mark.parametrize("target", [1e-3, 1e-5])
def test_the_mesh_found_passes_and_one_element_fewer_does_not(name, target):
    case = bc.load(name).replace(formulas=False, published=())
    result = bc.mesh(case, target)
    assert result.passed
    assert bc.run(case, elements=result.elements, tolerance=target).passed
    assert not bc.run(case, elements=result.elements - 1, tolerance=target).passed


def test_a_moving_load_gets_a_mesh_and_a_step_count():
    case = bc.Case(beam=uniform(), moving=one_force(1.5))
    result = bc.mesh(case, "0.1%")

    def passes(elements, steps):
        return bc.run(case.replace(moving=case.moving.replace(steps=steps)), elements=elements, tolerance="0.1%").passed

    assert passes(result.elements, result.steps)
    assert not passes(result.elements - 1, result.steps)
    assert not passes(result.elements, result.steps - 1)


def test_the_benchmark_sets_formulations_side_by_side():
    result = bc.mesh("nafems-fv5", "0.1%", compare=["all"])
    smallest = result.benchmark[result.benchmark.smallest].set_index("formulation")
    assert result.governing == "omega (mode 3)"
    assert smallest.unknowns.idxmin() == "high-order/consistent"
    assert smallest.unknowns.idxmax() == "linear-full/consistent"
    assert (smallest.seconds > 0).all()
    assert list(smallest.elements_per_wavelength) == pytest.approx(list(smallest.elements / 1.5))


@pytest.mark.parametrize(
    ("name", "target", "reason"),
    [
        ("clebsch-overhang", 1e-19, "round-off"),
        ("nafems-fv5", 1e-13, "limit"),
        ("krylov-critical-speed", 1e-8, "known only"),
    ],
)
def test_an_unreachable_target_gives_the_best_there_is(cli, name, target, reason):
    finished = cli("mesh", name, "--target", target, "--format", "json")
    assert (finished.status, finished.json["elements"], finished.json["passed"]) == (1, None, False)
    assert reason in finished.json["notes"][0]
    assert "best found" in finished.json["notes"][0]
    assert max(row["elements"] for row in finished.json["benchmark"]) < 20_000
