"""The protocol through which any solver can stand where ours does."""

import importlib
import sys
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from ..fem.beams.mesh import Elements
from ..model import InputError
from .analyses.interface import Analysis
from .analyses.structures import mesh_of
from .coverage import Entry, State
from .programs.driving.job import Answer, Declined, Job, Solver
from .rows import Row

ANALYSES_ASKED = "analyses"


@dataclass(frozen=True)
class Outcome:
    """A solver's answers and what they leave out; or the verdict and the reason why there are none."""

    answers: tuple[Answer, ...] = ()
    left_out: tuple[str, ...] = ()
    verdict: str = ""
    reason: str = ""
    seconds: float = 0.0
    account: tuple[Entry, ...] = ()
    """Of the modes or the time that the answers cover."""

    def as_whole(self) -> "Outcome":
        """A study cannot follow an answer that stops short, so there it fails."""
        missing = [entry.reason for entry in self.account if entry.state == "missing"]
        return Outcome(verdict="fail", reason=f"the solver's answer is incomplete: {missing[0]}") if missing else self

    def rows(self, analysis: Analysis[Any]) -> list[Row]:
        blank = Row(case=analysis.case.name, analysis=analysis.name, method="external")
        if self.verdict:
            return [replace(blank, verdict=self.verdict, note=self.reason)]
        blank = replace(blank, verdict="skipped", note="not given by the solver")
        skipped = [replace(blank, quantity="reaction" if name == "reactions" else name) for name in self.left_out]
        return analysis.judged(analysis.answered(self.answers), "external") + skipped


def account_of_analyses(rows: list[Row], *, may_decline: bool = False) -> list[Entry]:
    """Each analysis that a solver was asked for, and each field that it left out.

    The suite is no one's own case, so there a solver `may_decline` an analysis and still pass.
    """
    by_analysis: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if row.method == "external":
            by_analysis[", ".join(filter(None, [row.analysis, row.case, str(row.varied.get("solver", ""))]))].append(
                row
            )
    entries = []
    for step, step_outputs in by_analysis.items():
        unanswered = [row for row in step_outputs if row.quantity is None and row.verdict]
        if not unanswered:
            entries.append(Entry("asked", step, "judged", "", 1, 1, ANALYSES_ASKED, step))
        else:
            state: State = "not compared" if may_decline and unanswered[0].verdict == "skipped" else "missing"
            entries.append(Entry("asked", step, state, unanswered[0].note or "", 0, 1, ANALYSES_ASKED, step))
        left_out = dict.fromkeys(row.quantity for row in step_outputs if row.quantity and row.verdict == "skipped")
        entries += [Entry("asked", name, "not compared", "the solver does not give it", step=step) for name in left_out]
    return entries


def as_solver(solver: Solver | str | None) -> Solver | None:
    return load_solver(solver) if isinstance(solver, str) else solver


def name_of(solver: Solver | None) -> str:
    return "beamcheck" if solver is None else str(getattr(solver, "name", type(solver).__name__))


def load_solver(spec: str) -> Solver:
    """A program by its short name, or the object that 'module:object' names, which may be in the working folder."""
    from .programs.registry import SOLVERS

    module, _, name = SOLVERS.get(spec.lower(), spec).rpartition(":")
    if not module:
        raise InputError(f"write one of {', '.join(SOLVERS)} or module:object, not '{spec}'", "--solver")
    folder = Path(module).resolve().parent if module.endswith(".py") else Path.cwd()
    if str(folder) not in sys.path:
        sys.path.insert(0, str(folder))
    try:
        found = getattr(importlib.import_module(Path(module).stem if module.endswith(".py") else module), name)
        solver: Solver = found() if isinstance(found, type) else found
    except (Exception, SystemExit) as error:  # importing runs the user's code
        problem = (
            str(error) if spec.lower() in SOLVERS else f"cannot load '{spec}' ({_described(error)}); check the name"
        )
        raise InputError(problem, "--solver") from None
    if not callable(getattr(solver, "solve", None)):
        raise InputError(f"'{spec}' has no method solve(job); give it one", "--solver")
    return solver


def _described(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def ask(solver: Solver, analysis: Analysis[Any], mesh: Elements = None) -> Outcome:
    mesh = mesh or mesh_of(analysis.case)
    jobs = analysis.jobs(analysis.job(mesh), mesh)
    started = perf_counter()
    try:
        answers = tuple(_checked(analysis, job, solver.solve(job)) for job in jobs)
    except Declined as declined:
        return Outcome(verdict="skipped", reason=f"declined: {declined}")
    except (Exception, SystemExit) as error:  # the solver's fault fails this case alone
        return Outcome(verdict="fail", reason=f"the solver failed: {_described(error)}")
    seconds = perf_counter() - started
    wanted = analysis.answer_shapes(jobs[0], answers[0])
    left_out = tuple(name for name in wanted if getattr(answers[0], name) is None)
    account = analysis.account_of_answers(jobs, answers)
    for name in set(left_out) & set(getattr(analysis.settings, "quantities", ())):
        account.append(
            Entry("asked", name, "missing", "the solver does not give it, and the case's quantities ask for it")
        )
    return Outcome(answers, left_out, seconds=seconds, account=tuple(account))


def _checked(analysis: Analysis[Any], job: Job, answer: Answer) -> Answer:
    """The answer as arrays of the shapes that the job asks for."""
    if not isinstance(answer, Answer):
        raise TypeError(f"solve returned {type(answer).__name__}, not an Answer")
    wanted = analysis.answer_shapes(job, answer)
    given = {name: getattr(answer, name) for name in wanted if getattr(answer, name) is not None}
    arrays = {name: np.array(values, complex if job.frequencies else float) for name, values in given.items()}
    if not arrays:
        raise ValueError(f"the answer lacks {', '.join(wanted)}")
    for name, values in arrays.items():
        if values.shape not in wanted[name]:
            raise ValueError(f"{name} has shape {values.shape}, not {wanted[name][0]}")
    return Answer(**arrays)
