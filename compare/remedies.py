"""Why our own elements fail a case, and a setting that has been tried and passes.

The exact answer is used only to judge each trial, as a run with that setting would.
"""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, floor, log10
from typing import Any, NamedTuple

from ..model import Fem, InputError
from ..model.errors import collected
from .analyses.interface import Analysis
from .analyses.structures import view_of
from .rows import Row, percent

# The effort is counted, and never timed, so that it does not depend on the machine.
_MOST_DOUBLINGS, _MOST_ROUGH_SECONDS = 10, 120.0
_MOST_UNKNOWNS, _MOST_UNKNOWNS_IN_TIME = 300_000, 2000
_LEAST_GAIN = 2.0


class _Outcome(NamedTuple):
    """`steps` are those that each analysis in time took."""

    error: float
    passed: bool
    steps: dict[str, int]


def with_causes(rows: list[Row], analyses: list[Analysis[Any]], trials: dict[str, Any]) -> list[Row]:
    """One case's rows. Each failure of our own gets the cause, with the cure."""
    failed = [row for row in rows if _is_our_failure(row)]
    causes: dict[str | None, str] = {}
    with collected():  # the run has given its warnings
        for analysis in analyses:
            of_analysis = [row for row in failed if row.analysis == analysis.name]
            if of_analysis and (cause := _rough_reference(analysis, trials[analysis.name], of_analysis)):
                causes[analysis.name] = cause
        if others := [row for row in failed if row.analysis not in causes]:
            judgeable = [analysis for analysis in analyses if analysis.name not in causes]
            causes |= dict.fromkeys((row.analysis for row in others), _Search(judgeable, trials, others).cause())
    return [replace(row, cause=causes[row.analysis]) if _is_our_failure(row) else row for row in rows]


def _rough_reference(analysis: Analysis[Any], trial: Any, failed: list[Row]) -> str:
    error_estimate = max(target.error_estimate for target, _ in analysis.pairs(trial))
    if error_estimate <= analysis.case.tolerance_for(analysis.name):
        return ""
    cause = f"the reference: it is known only to {percent(error_estimate)}, which no mesh or step can mend"
    enough = _rounded_up(max(error_estimate, *(abs(row.error or 0) for row in failed)))
    if enough >= 1 or any(map(_is_our_failure, _solved(analysis.with_settings(tolerance=enough))[1])):
        return cause
    return f'{cause}; {analysis.name}.tolerance = "{100 * enough:.2g}%" passes'


def _solved(analysis: Analysis[Any]) -> tuple[Any, list[Row]]:
    trial = analysis.joined([part.solve_as_asked(analysis.view.chosen_mesh()) for part in analysis.parts()])
    return trial, analysis.judged(analysis.pairs(trial))


def _is_our_failure(row: Row) -> bool:
    return row.method == "fem" and row.verdict == "fail"


class _Search:
    def __init__(self, analyses: list[Analysis[Any]], trials: dict[str, Any], failed: list[Row]) -> None:
        failing = {row.analysis for row in failed}
        self.analyses = sorted(analyses, key=lambda analysis: analysis.name not in failing)
        self.case, self.trials = analyses[0].case, trials
        self.failing = [analysis for analysis in analyses if analysis.name in failing]
        self.error, self.spent = max(abs(row.error or 0) for row in failed), 0.0
        self.best, self.most_tried = self.error, ""

    def cause(self) -> str:
        stepped = [
            analysis.name for analysis in self.failing if analysis.name in self.case.stepped and analysis.settings.steps
        ]
        if stepped and (cure := self._with_other_steps(self.case.fem, stepped)):
            return f"the time step: {cure}"
        for fem in self._finer_meshes():
            mesh = _mesh_in_words(self.case.fem, fem)
            outcome = self._tried(fem, {})
            if outcome.passed:
                return f"the mesh: {mesh} passes, at {percent(outcome.error)}"
            if stepped and (cure := self._with_other_steps(fem, stepped)):
                return f"the mesh and the time step: {mesh} with {cure}"
            self.most_tried = mesh
        return self._no_cure()

    def _with_other_steps(self, fem: Fem, names: list[str]) -> str:
        """Our default steps, which are then tried as the user would give them."""
        free = self._tried(fem, dict.fromkeys(names))
        if not free.passed:
            return ""
        steps = {name: free.steps[name] for name in names}
        outcome = self._tried(fem, {**steps})
        settings = " and ".join(f"{name}.steps = {count}" for name, count in steps.items())
        return f"{settings} passes, at {percent(outcome.error)}" if outcome.passed else ""

    def _finer_meshes(self) -> Iterator[Fem]:
        """The same element first; then high-order ones, from the size at which it failed."""
        settings, size = self.case.fem, max(int(self.trials[analysis.name].elements) for analysis in self.failing)
        most = _MOST_UNKNOWNS_IN_TIME if self.case.stepped else _MOST_UNKNOWNS
        kinds = (
            [settings]
            if settings.element == "high-order"
            else [settings, settings.replace(element="high-order", mass="consistent")]
        )
        for kind in kinds:
            view = view_of(self.case.replace(fem=kind))
            for doublings in range(1 if kind is settings else 0, _MOST_DOUBLINGS + 1):
                count = size * 2**doublings
                if self.spent > _MOST_ROUGH_SECONDS or count > view.most or view.unknowns(count) > most:
                    break
                yield kind.replace(elements=count)

    def _tried(self, fem: Fem, steps: dict[str, int | None]) -> _Outcome:
        """One mesh serves all the analyses, so all must pass."""
        error, taken = 0.0, {}
        for analysis in self.analyses:
            other = analysis.with_steps(steps[analysis.name]) if analysis.name in steps else analysis
            other = other.with_mesh(fem)
            self.spent += other.rough_seconds()
            try:
                trial, rows = _solved(other)
            except InputError:  # as when the user's steps are unstable on this mesh
                return _Outcome(self.error, False, {})
            error = max(error, *(abs(row.error or 0) for row in rows))
            taken[analysis.name] = getattr(trial, "steps", 0)
            if any(map(_is_our_failure, rows)):
                self.best = min(self.best, error)
                return _Outcome(error, False, taken)
        return _Outcome(error, True, taken)

    def _no_cure(self) -> str:
        if not self.most_tried:
            return "not found: a finer mesh than this one would cost too much to try; run 'beamcheck converge'"
        tried = f"no setting passed, up to {self.most_tried}"
        if self.best * _LEAST_GAIN < self.error:
            return f"the mesh: {tried}; the best came to {percent(self.best)}"
        if self.error < 1e3 * max(analysis.round_off for analysis in self.failing):
            return f"round-off: {tried}; ask for a wider tolerance"
        return f"not found: {tried}, and the error stayed near {percent(self.best)}"


def _mesh_in_words(given: Fem, tried: Fem) -> str:
    changed = [key for key in ("element", "mass") if getattr(tried, key) != getattr(given, key)]
    return " and ".join(
        [f"fem.elements = {tried.elements}", *(f'fem.{key} = "{getattr(tried, key)}"' for key in changed)]
    )


def _rounded_up(value: float) -> float:
    """To one digit."""
    unit = 10.0 ** floor(log10(value))
    return ceil(value / unit * (1 + 1e-9)) * unit
