"""What each step of an Abaqus or CalculiX deck asks to have printed."""

from collections.abc import Callable

from ..decks.deck_model import Request
from .keywords import Keyword

# keyword: the file that it writes to, its kind of set, and the table that each variable gives
_ABAQUS = {"NODEPRINT": ("listing", "NSET", {"U": "displacements", "RF": "reactions"})}
_CALCULIX = {
    "NODEPRINT": ("listing", "NSET", {"U": "displacements", "RF": "forces"}),
    "ELPRINT": ("listing", "ELSET", {"S": "stresses", "E": "strains"}),
    "NODEFILE": ("frd", "NSET", {"U": "displacements"}),
}
Members = Callable[[str, Keyword], list[int]]
"""The nodes or elements of the set that a keyword names, or all of them."""


class Printing:
    """A step keeps the requests of the step before, until it has a keyword of that name itself.

    In Abaqus, general steps and perturbation steps each keep their own.
    """

    def __init__(self, members: Members, *, is_calculix: bool) -> None:
        self.members, self.is_calculix = members, is_calculix
        self.kept: dict[bool, dict[str, list[Request]]] = {True: {}, False: {}}

    def of_step(self, body: list[Keyword], *, is_general: bool) -> list[Request]:
        known = _CALCULIX if self.is_calculix else _ABAQUS
        of_this_step: dict[str, list[Request]] = {}
        for keyword in body:
            if keyword.name in known:
                of_this_step.setdefault(keyword.name, []).extend(self._requests(keyword, *known[keyword.name]))
        if is_general and not self.is_calculix:
            self.kept[False] = {}
        kept = self.kept[is_general or self.is_calculix]
        kept |= of_this_step
        return [request for requests in kept.values() for request in requests]

    def _requests(self, keyword: Keyword, file: str, kind: str, tables: dict[str, str]) -> list[Request]:
        parameters = keyword.parameters
        if parameters.get("FREQUENCY") == "0" or parameters.keys() & {"MODE", "LASTMODE", "TIMEPOINTS"}:
            return []
        variables = [item for line in keyword.lines for item in line.items]
        numbers = frozenset(self.members(kind, keyword))
        return [Request(tables.get(name, name), numbers, file, parameters.get(kind, "")) for name in variables]
