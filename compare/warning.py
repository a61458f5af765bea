"""The warnings of a run: each is given once, and all are kept in its result."""

from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from typing import Any, ParamSpec

from ..model import Case
from ..model.errors import collected, warn
from ..model.plausibility import case_warnings, deflection_warnings
from .analyses.interface import Analysis
from .result import Result

P = ParamSpec("P")


def _about(case: Case, message: str) -> str:
    return f"{case.file or case.title}: {message}" if case.file or case.title else message


def given_earlier(cases: Iterable[Case]) -> list[str]:
    """The warnings that came when the cases were read or built."""
    return list(dict.fromkeys(_about(case, message) for case in cases for message in case.written_warnings()))


def give_warnings(case: Case, solved: Sequence[Analysis[Any]]) -> None:
    deflection = max((analysis.largest_deflection for analysis in solved), default=0.0)
    messages = [*case_warnings(case, {*case.analyses, *(analysis.name for analysis in solved)})]
    messages += deflection_warnings(case, deflection)
    messages += [message for analysis in solved for message in analysis.warnings()]
    for message in messages:
        warn_about(case, message)


def warn_about(case: Case, message: str) -> None:
    warn(_about(case, message))


def keeping_warnings(command: Callable[P, Result]) -> Callable[P, Result]:
    """Add to the result every warning that is given while it is made."""

    @wraps(command)
    def keep(*arguments: P.args, **keywords: P.kwargs) -> Result:
        try:
            with collected() as given:
                result = command(*arguments, **keywords)
        finally:
            for message in given:
                warn(message)
        result.warnings = list(dict.fromkeys([*result.warnings, *given]))
        return result

    return keep
