"""The one exception and the one warning that describe a fault in the user's input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be solved. `problem` gives the cause and the cure; `file` and `key` say where."""

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem, key, file)
        self.problem, self.key, self.file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.key, self.problem) if part)


class InputWarning(UserWarning):
    """Input that can be solved, but may not be what was meant."""


@contextmanager
def located(*, key: str = "", file: str = "") -> Iterator[None]:
    """Give any InputError raised inside the key and file that it lacks."""
    try:
        yield
    except InputError as error:
        raise InputError(error.problem, error.key or key, error.file or file) from None


def suggestion(word: str, known: Iterable[str], *, list_all: bool = True) -> str:
    """The cure for an unknown name: its nearest known spelling, or else the choices."""
    by_folded = {name.lower(): name for name in known}
    close = get_close_matches(word.lower(), by_folded, n=1, cutoff=0.65)
    if close:
        return f"did you mean '{by_folded[close[0]]}'?"
    return f"use one of {', '.join(by_folded.values())}" if list_all else "check the spelling"
