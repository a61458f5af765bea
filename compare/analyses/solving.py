"""One analysis of a case on one side: the unit of work that can go to another process."""

from typing import TypeAlias

from ... import analytic, fem
from ...analytic.equations import require_few_waves
from ...analytic.stability import require_stable
from ...fem.mesh import Elements
from ...model import BucklingResult, Case, ModalResult, MovingResult, StaticResult
from ...model.errors import located
from ...model.layout import Layout
from ...model.results import Progress

Solution: TypeAlias = StaticResult | ModalResult | BucklingResult | MovingResult


def modes_of(case: Case, analysis: str) -> int:
    return int(getattr(getattr(case, analysis), "modes", 1))


def most_modes(case: Case) -> int:
    return max(modes_of(case, analysis) for analysis in case.analyses)


def mesh_of(case: Case) -> list[int]:
    """The elements in each interval: one mesh serves all of a case's analyses."""
    with located(file=case.file):
        frequency = case.moving.frequency_to_resolve if case.moving else 0.0
        return fem.divisions(case.beam, case.fem.elements, most_modes(case), frequency=frequency)


def refuse_early(case: Case) -> None:
    """Faults that are quick to find; past buckling, the factor in the message is then the exact one."""
    layout = Layout.of(case.beam)
    with located(file=case.file):
        require_few_waves(layout)
        mesh_of(case)
        if case.analyses != ("buckling",):
            require_stable(layout)


def solve_exactly(case: Case, analysis: str, progress: Progress | None = None) -> Solution:
    printed = [entry.mode or 1 for entry in case.published if entry.analysis == analysis]
    with located(file=case.file):
        if analysis == "static":
            return analytic.static(case.beam)
        if analysis == "moving" and case.moving:
            return analytic.moving(case.beam, case.moving, progress=progress)
        modes = max([modes_of(case, analysis), *printed])
        return analytic.modal(case.beam, modes) if analysis == "modal" else analytic.buckling(case.beam, modes)


def solve_by_elements(case: Case, analysis: str, mesh: Elements = None, progress: Progress | None = None) -> Solution:
    beam, element, mass = case.beam, case.fem.element, case.fem.mass
    mesh = mesh or mesh_of(case)
    with located(file=case.file):
        if analysis == "static":
            return fem.static(beam, mesh, element=element)
        if analysis == "moving" and case.moving:
            return fem.moving(beam, case.moving, mesh, element=element, mass=mass, progress=progress)
        if analysis == "modal":
            return fem.modal(beam, modes_of(case, analysis), mesh, element=element, mass=mass)
        return fem.buckling(beam, modes_of(case, analysis), mesh, element=element)


def rough_seconds(case: Case) -> float:
    """A guess at a case's solving time, good enough to tell whether worker processes would pay."""
    modes, elements = most_modes(case), case.fem.elements or 20
    crossing = len(case.moving.speed) * (1.0 if case.beam.has_shear else 0.1) if case.moving else 0
    return len(case.analyses) * (0.015 + 1e-6 * elements * (modes + 10) + 1e-3 * modes + 3e-6 * modes**2) + crossing
