"""The one exception and the one warning that describe a fault in the user's input."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_collector: ContextVar[list[str] | None] = ContextVar("collector", default=None)
_is_si = ContextVar("is_si", default=False)
_filters = threading.RLock()


class InputError(ValueError):
    """Input that cannot be solved. `problem` gives the cause and the cure; `file` and `key` say where."""

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, shortened(self.key), self.problem) if part)


class InputWarning(UserWarning):
    """Input that can be solved, but may not be what was meant."""


def warn(message: str) -> None:
    """Give an InputWarning, or hand its text to the `collected` block around the call."""
    found = _collector.get()
    if found is None:
        warnings.warn(message, InputWarning, stacklevel=3)
    elif message not in found:
        found.append(message)


@contextmanager
def collected() -> Iterator[list[str]]:
    """Hold this thread's warnings back. `warnings.catch_warnings` would act on every thread."""
    found: list[str] = []
    token = _collector.set(found)
    try:
        yield found
    finally:
        _collector.reset(token)


@contextmanager
def taken_as_si() -> Iterator[None]:
    """Inside, plain numbers come from a program and not from a person, so none is doubted."""
    token = _is_si.set(True)
    try:
        yield
    finally:
        _is_si.reset(token)


def may_be_mistyped() -> bool:
    return not _is_si.get()


@contextmanager
def library_silenced(module: str, message: str = "") -> Iterator[None]:
    """Ignore some of another library's warnings. Filters are the whole process's, so threads take turns."""
    with _filters, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, module=module)
        yield


def shortened(text: object, width: int = 80) -> str:
    """What the user wrote, cut to fit a message."""
    whole = str(text)
    return whole if len(whole) <= width else f"{whole[: width - 1]}…"


@contextmanager
def located(*, key: str = "", file: str = "") -> Iterator[None]:
    """Give any InputError raised inside the key and file that it lacks."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.problem, error.key or key, error.file or file) from None


@contextmanager
def within(part: str) -> Iterator[None]:
    """Put this part's key before that of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, f"{part}.{error.key}" if error.key else part, error.file) from None


def suggestion(word: str, known: Iterable[str], *, list_all: bool = True) -> str:
    """The cure for an unknown name: its nearest known spelling, or else the choices."""
    by_folded = {name.lower(): name for name in known}
    close = get_close_matches(word[:100].lower(), by_folded, n=1, cutoff=0.65)
    if close:
        return f"did you mean '{by_folded[close[0]]}'?"
    return f"use one of {', '.join(by_folded.values())}" if list_all else "check the spelling"
