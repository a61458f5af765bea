"""What the deck or the case asks for, beside what the files gave: steps, nodes and elements."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from math import tau

from ..coverage import Entry, some
from ..programs.decks.deck_model import Request, Step
from ..programs.output.common import Placing
from .sources import Source
from .subject import Subject

_UNITS = {"displacements": "nodes", "element forces": "elements"}
_UNREAD_OF_ELEMENTS, _UNREAD_OF_NODES = ("stresses", "strains"), ("forces",)


def account_of_asked(subject: Subject, sources: list[Source], beyond: dict[int, str]) -> Iterator[Entry]:
    """`beyond` holds the steps that have no exact answer, each with the reason."""
    if subject.is_deck:
        return _of_deck(subject, sources, beyond)
    return _of_case(subject, sources)


def step_name(subject: Subject, step: int, analysis: str) -> str:
    return f"subcase {step}" if subject.is_deck else analysis


def _of_case(subject: Subject, sources: list[Source]) -> Iterator[Entry]:
    """A case describes a beam, not one run: each file claims only the analyses that it holds."""
    held = {part.listing.analysis for source in sources for part in source.parts}
    for name in subject.any_case.analyses:
        if name not in held:
            yield Entry("asked", f"[{name}]", "not compared", "no file holds results of it", step=name)
    for source in sources:
        for part in source.parts:
            if part.placer and part.placer.results.may_be_cut and not part.placer.results.nodes:
                yield from _nodes_given_apart(subject, part.placer)


def _nodes_given_apart(subject: Subject, placer: Placing) -> Iterator[Entry]:
    """A table that shows no end of its own must have all the nodes of --nodes."""
    if subject.places and (placer.output.displacements or placer.output.shapes):
        request = Request("displacements", frozenset(subject.places))
        entry = _counted("displacements", request.numbers, _printed(request, placer))
        yield replace(entry, step=placer.output.analysis)


def _of_deck(subject: Subject, sources: list[Source], beyond: dict[int, str]) -> Iterator[Entry]:
    for number, step in subject.steps.items():
        name = f"subcase {number}"
        if subject.chosen_step not in (None, number):
            continue
        if number in beyond:
            yield Entry("asked", name, "missing", beyond[number], 0, 1, "steps", name)
        elif any(part.step == number for source in sources for part in source.parts):
            yield Entry("asked", name, "judged", "", 1, 1, "steps", name)
            yield from (replace(entry, step=name) for entry in _of_requests(subject, step, sources))
        elif reason := _why_not_asked(subject, step, sources):
            yield Entry("asked", name, "not compared", reason, step=name)
        else:
            reason = "no file holds its results" if step.requests else "the deck prints none of its results"
            yield Entry("asked", name, "missing", f"{reason}; --subcase checks one alone", 0, 1, "steps", name)


def _why_not_asked(subject: Subject, step: Step, sources: list[Source]) -> str:
    if step.number not in subject.cases:
        return "it does not bend the beam"
    if all(source.results is None for source in sources):
        return "a plain table claims no more than it holds"
    preloads = any(other.preload for other in subject.steps.values() if other.number > step.number)
    if step.analysis == "static" and preloads and not any(request.what in _UNITS for request in step.requests):
        return "it is a preload, and prints nothing to judge"
    return ""


def _of_requests(subject: Subject, step: Step, sources: list[Source]) -> Iterator[Entry]:
    """A request counts if a file of the kind that answers it is on trial."""
    placers: dict[str, list[Placing]] = defaultdict(list)
    for source in sources:
        if source.results:
            placers[source.results.kind] += [
                part.placer for part in source.parts if part.step == step.number and part.placer
            ]
    asked: dict[tuple[str, str], set[int]] = defaultdict(set)
    requests = step.requests
    if step.analysis != "static" and any(
        source.results and source.results.modes_follow_first_step for source in sources
    ):
        requests = next(iter(subject.steps.values())).requests
    for request in requests:
        if request.file in placers:
            asked[request.file, request.what] |= request.numbers & _that_count(subject, step, request.what)
    for (kind, what), numbers in asked.items():
        request = Request(what, frozenset(numbers), kind)
        if numbers:
            printed = set[int]().union(*(_printed(request, placer) for placer in placers[kind]))
            entry = _counted(what, request.numbers, printed)
            if entry.state == "missing" or what not in (*_UNREAD_OF_ELEMENTS, *_UNREAD_OF_NODES):
                yield entry


def _that_count(subject: Subject, step: Step, table: str) -> set[int]:
    """The nodes or elements for which this table must have rows."""
    geometry = subject.geometry
    if table in ("displacements", *_UNREAD_OF_NODES):
        return geometry.node_numbers
    if table in _UNREAD_OF_ELEMENTS or (table == "element forces" and step.analysis == "static"):
        return geometry.element_numbers
    if table == "reactions" and step.analysis == "static":
        return {restraint.node for restraint in step.loading.restraints}
    return set()


def _counted(what: str, asked: frozenset[int], printed: set[int]) -> Entry:
    absent = asked - printed
    kind = "elements" if what in ("element forces", *_UNREAD_OF_ELEMENTS) else "nodes"
    reason = f"the file lacks {kind} {some(absent, 8)}" if printed & asked else "the file has no such table"
    return Entry.counted(what, len(asked - absent), len(asked), _UNITS.get(what, ""), reason)


def _printed(request: Request, placer: Placing) -> set[int]:
    """The nodes or elements that the output has in full."""
    output = placer.output
    if request.what == "reactions":
        return set(output.reactions)
    if request.what == "element forces":
        ends = [{forces.element for forces in output.forces if forces.share == share} for share in (0, 1)]
        return ends[0] & ends[1]
    if request.what != "displacements":
        rows = output.unread[request.what]
        # A cut may fall among the rows of the last element.
        counts = [count for number, count in rows.items() if number in request.numbers]
        is_cut = len(counts) > 1 and counts[-1] < min(counts[:-1])
        return set(list(rows)[:-1]) if is_cut else set(rows)
    tables = [output.shapes.get(mode, {}) for mode in _modes_with_shapes(placer)] or [output.displacements]
    nodes = set.intersection(*(set(table) for table in tables))
    return placer.decks_nodes(nodes)


def _modes_with_shapes(placer: Placing) -> list[int]:
    """Some methods list every eigenvalue, and find only the vectors that were asked for."""
    modes, step = sorted(placer.output.modes), placer.step
    if step is None or placer.output.measure != "eigenvalue":
        return modes[: step.modes if step else None]
    low, high = ((tau * cycles) ** 2 for cycles in step.band)
    in_band = [mode for mode in modes if low <= max(placer.output.modes[mode], 0) <= high]
    return in_band[: step.modes] or modes[:1]
