"""From the flags' text to what the public functions take."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import beamcheck as bc

if TYPE_CHECKING:
    from ..model.results import Progress


def dispatch(
    function: Callable[..., "bc.Result"],
    cases: Iterable["bc.Case"],
    repeats: float,
    how: tuple[str | list[str] | None, int, str | None],
    progress: "Progress",
) -> "bc.Result":
    """Call it with the solver and the workers that (--solver, --jobs, --scheduler) name."""
    from ..compare.analyses import analyses_of
    from ..compare.solvers import load_solver

    name, jobs, scheduler = how
    solver: Any = None
    if name:
        solver = [load_solver(each) for each in name] if isinstance(name, list) else load_solver(name)
    seconds = repeats * sum(analysis.rough_seconds() for case in cases for analysis in analyses_of(case))
    if solver:  # other programs are far slower
        seconds *= 20
    with bc.workers(jobs, scheduler, seconds) as executor:
        return function(solver=solver, executor=executor, progress=progress)


def one_solver(names: list[str] | None) -> str | None:
    if names and len(names) > 1:
        raise bc.InputError("a study takes one solver; give it once, or use run or validate", "--solver")
    return names[0] if names else None


def case_with(name: str, **flags: Any) -> "bc.Case":
    case = bc.load(name)
    try:
        return case.overridden(**flags)
    except bc.InputError as error:
        raise bc.InputError(error.problem, f"--{error.key}" if error.key in flags else error.key, name) from None


def counts_in(given: str | None, flag: str) -> list[int] | None:
    if given is not None and not re.fullmatch(r"\s*\d{1,12}([,\s]+\d{1,12})*[,\s]*", given):
        raise bc.InputError(f"write whole numbers with commas between, like 4,8,16, not '{given}'", flag)
    return None if given is None else [int(word) for word in re.findall(r"\d+", given)]


def assignments(given: list[str] | None, flag: str) -> dict[str, list[str]]:
    if not all("=" in item for item in given or ()):
        raise bc.InputError("write ROLE=VALUE, as in --column deflection=UZ or --unit frequency=Hz", flag)
    found: dict[str, list[str]] = {}
    for role, _, value in (item.partition("=") for item in given or ()):
        found.setdefault(role.strip(), []).append(value.strip())
    return found


def single_assignments(given: list[str] | None, flag: str) -> dict[str, str]:
    found = assignments(given, flag)
    if any(len(set(values)) > 1 for values in found.values()):
        raise bc.InputError("a role is given twice; give each once", flag)
    return {role: values[0] for role, values in found.items()}
