import re
import subprocess
import sys
from pathlib import Path
from unittest import SkipTest

import numpy as np
import pytest
from beams import INPUTS, THEORIES, random_beam, uniform

import beamcheck as bc
from beamcheck.testing import assert_solver_agrees

DOCS = Path(__file__).parents[2] / "docs"


class Frequencies:
    """Our own frequencies times a factor, with a chosen reaction to statics."""

    def __init__(self, factor=1.0, statics=bc.Declined("only modes")):  # noqa: B008
        self.factor, self.statics = factor, statics

    def solve(self, job):
        if job.analysis == "modal":
            return bc.Answer(omega=self.factor * bc.fem.modal(job.beam, job.modes, len(job.nodes) - 1).omega)
        if isinstance(self.statics, BaseException):
            raise self.statics
        return self.statics


def test_a_declined_analysis_is_skipped_and_never_passed():
    assert bc.run("crane-girder", solver=Frequencies()).counts == {"skipped": 1, "pass": 3}
    assert not bc.run("clebsch-cantilever", solver=Frequencies()).passed


@pytest.mark.parametrize(
    "fault",
    [
        ZeroDivisionError("oops"),
        SystemExit(3),
        None,
        bc.Answer(),
        bc.Answer(deflection=[1, 2, 3]),
        bc.Answer(moment="x"),
    ],
)
def test_a_broken_solver_fails_that_analysis_alone(fault):
    result = bc.run("crane-girder", solver=Frequencies(statics=fault))
    assert result.counts == {"fail": 1, "pass": 3}
    assert result.rows[0].note.startswith("the solver failed")


def test_not_a_number_fails_and_stays_out_of_json():
    result = bc.run("crane-girder-clamped", solver=Frequencies(np.nan))
    assert result.counts == {"fail": 3}
    assert "NaN" not in result.to_json()


def test_the_pytest_helper():
    assert_solver_agrees(Frequencies(), "crane-girder")
    with pytest.raises(AssertionError, match=r"omega \(mode 1\)"):
        assert_solver_agrees(Frequencies(1.002), "crane-girder")
    with pytest.raises(SkipTest, match="only modes"):
        assert_solver_agrees(Frequencies(), "clebsch-cantilever")


def test_the_solver_in_the_docs_works_in_every_command(cli, tmp_path):
    source = re.search(
        r"```python\n(# my_solver\.py.*?)```", (DOCS / "other-programs.md").read_text("utf-8"), re.DOTALL
    )[1]
    (tmp_path / "my_solver.py").write_text(source + "\nprint('chatter')\n", "utf-8")
    solver = ("--solver", "my_solver:Hermite", "--format", "json")
    suite = cli("validate", *solver)
    verdicts = [row["verdict"] for row in suite.json["rows"]]
    assert (suite.status, set(verdicts)) == (0, {"pass", "skipped"})
    assert cli("converge", "crane-girder", *solver).json["summary"][-1]["observed_order"] == pytest.approx(4, abs=0.05)
    assert cli("mesh", "crane-girder", *solver).json["elements"] == bc.mesh("crane-girder").elements
    for spec in ("my_solver", "my_solver:Missing", "absent:Solver", "my_solver:np"):
        assert cli("run", "crane-girder", "--solver", spec).status == 2


@pytest.fixture
def opensees(need):
    need(
        subprocess.run([sys.executable, "-c", "import openseespy.opensees"], capture_output=True).returncode == 0,
        "OpenSeesPy",
    )
    from beamcheck.opensees import OpenSees

    return OpenSees()


def test_opensees_on_the_suite(opensees):
    result = bc.validate(solver=opensees)
    # Its PDelta converges at order 2, too slowly for the suite's meshes.
    stressed = {row.case for row in result.rows if row.analysis == "buckling"}
    stressed |= {bc.load(name).name for name in ("wright-spin-12", "ansys-vm21")}
    # Its rigid links have no second-order stiffness, and its Timoshenko element converges at order 2 as well.
    stressed |= {bc.load("skew-cantilever").name}
    failed = [row for row in result.rows if row.verdict == "fail" and row.case != bc.load("rigid-arm").name]
    assert all(row.case in stressed and abs(row.error) < 0.015 for row in failed)
    assert result.counts["pass"] > 600
    passed = {row.analysis for row in result.rows if row.verdict == "pass"}
    assert passed == {"static", "modal", "buckling", "moving", "transient"}


@pytest.mark.parametrize("seed", range(14))
def test_opensees_solves_random_beams_rightly_or_declines(opensees, seed):
    beam = random_beam(seed, THEORIES[seed % 4] if seed < 8 else "euler-bernoulli")
    moving = {"speed": 40, "axles": [{"force": 1e5}, {"force": 5e4, "offset": 2}], "rayleigh_damping": (1, 1e-4)}
    case = bc.Case(beam=beam, fem={"elements": 100}, static={}, modal={}, moving=moving if seed > 11 else None)
    result = bc.run(case, solver=opensees, tolerance="0.1%", partial=True)
    assert result.passed
    assert beam.has_shear or result.verdict == "passed"


@pytest.mark.parametrize(
    ("name", "verdicts"),
    [
        ("hinge-moving", {"pass"}),
        ("rayleigh-trapezoid", {"pass"}),
        ("no-unknowns", {"skipped"}),
        ("massless", {"pass"}),
    ],
)
def test_opensees_is_not_blamed_for_the_adapter(opensees, name, verdicts):
    result = bc.run(INPUTS / "solver" / f"opensees-{name}.toml", solver=opensees, tolerance="0.1%")
    assert set(result.counts) == verdicts


def test_nodes_that_nearly_coincide_are_declined(opensees):
    beam = uniform(parts={"loads": [bc.Force(at=0.500001, value=1)]})
    assert "apart" in bc.run(bc.Case(beam=beam, static={}), solver=opensees).rows[0].note


class StopsShort:
    def solve(self, job):
        if job.analysis == "modal":
            return bc.Answer(omega=bc.fem.modal(job.beam, job.modes - 1).omega)
        whole = bc.fem.moving(job.beam, job.case.moving)
        return bc.Answer(time=whole.time[0, :50], history=whole.deflection[0, :, :50])


@pytest.mark.parametrize("analysis", ["modal", "moving"])
def test_an_answer_that_stops_short_never_passes(analysis):
    whole = bc.load("krylov-critical-speed").replace(modal={})
    case = bc.Case(beam=whole.beam, **{analysis: getattr(whole, analysis)})
    assert bc.run(case, solver=StopsShort()).verdict == "incomplete"
    assert bc.run(case, solver=StopsShort(), partial=True).passed
    assert bc.sweep(case, {"fem.elements": [8]}, solver=StopsShort()).verdict == "failed"
    with pytest.raises(AssertionError, match=r"modes|time"):
        assert_solver_agrees(StopsShort(), case, tolerance="5%")


def test_a_declined_analysis_leaves_a_run_incomplete():
    result = bc.run("crane-girder", solver=Frequencies())
    assert (result.verdict, [entry.reason for entry in result.missing]) == ("incomplete", ["declined: only modes"])
