"""Which of a deck's steps, or of a case's analyses, each part of a program's output belongs to."""

from collections.abc import Mapping
from dataclasses import replace
from math import isclose, isnan, nan

from ....model import Case, InputError
from ..decks.deck_model import Step
from .results import Output, Results, Vectors


def pair_with_steps(results: Results, steps: Mapping[int, Step], chosen: int | None) -> list[tuple[Step, Output]]:
    """What belongs to no step, or to another than the `chosen` one, is set aside."""
    asked = {step.analysis for step in steps.values()}
    outputs = [_as_asked(output, asked) for output in results.outputs]
    paired = []
    for analysis in dict.fromkeys(output.analysis for output in outputs):
        of_kind = [output for output in outputs if output.analysis == analysis]
        candidates = [step for step in steps.values() if step.analysis == analysis]
        for output, step in zip(of_kind, _steps_of(of_kind, candidates, results.kind, chosen), strict=True):
            if step is None:
                _set_aside_unpaired(results, output)
            elif chosen not in (None, step.number):
                results.set_aside(f"subcase {step.number}", "--subcase chooses another", _first_line(output))
            else:
                _fill_omitted_zeros(results, output, step)
                paired.append((step, output))
    return paired


def _steps_of(outputs: list[Output], steps: list[Step], kind: str, chosen: int | None) -> list[Step | None]:
    """By the file's own marks; or, where it has none that fit, by their order."""
    marked = [_marked_step(output, steps) for output in outputs]
    is_static = outputs[0].analysis == "static"
    if any(marked) or not steps or (is_static and (outputs[0].step or outputs[0].time) is not None):
        return marked
    if len(outputs) == len(steps):
        return list(steps)
    if len(outputs) == 1 and chosen is not None:
        return [next((step for step in steps if step.number == chosen), None)]
    if kind == "frd":
        steps = [step for step in steps if any(request.file == kind for request in step.requests)]
    if is_static or len(outputs) > len(steps):
        problem = (
            f"has {len(outputs)} {outputs[0].analysis} results for the deck's {len(steps)}, and does not number them"
        )
        raise InputError(f"{problem}; print every step, or print one and choose it with --subcase")
    return list(steps[: len(outputs)])


def _marked_step(output: Output, steps: list[Step]) -> Step | None:
    for step in steps:
        if output.time is not None and step.end_time is not None:
            fits = isclose(output.time, step.end_time, rel_tol=2e-6) and output.step in (None, step.number)
        elif output.step is not None:
            fits = output.step == step.number
        else:
            fits = bool(step.name) and "".join(output.name.upper().split()) == step.name
        if fits:
            return step
    return None


def _set_aside_unpaired(results: Results, output: Output) -> None:
    if output.time is not None:
        results.set_aside("earlier increments", "the last increment of a step counts", _first_line(output))
    else:
        what = f"{output.analysis} result {output.step or output.name}".strip()
        results.set_aside(what, "the deck has no such step", _first_line(output))


def _first_line(output: Output) -> int | None:
    return min(output.lines.values(), default=None)


def _fill_omitted_zeros(results: Results, output: Output, step: Step) -> None:
    """Where a program leaves out the rows that are all zero, a requested node that a table lacks is zero."""
    if results.may_be_cut:
        return
    for request in step.requests:
        if request.file != results.kind or request.what not in results.omits_zeros:
            continue
        if request.what == "reactions":
            held = {restraint.node for restraint in step.loading.restraints}
            _fill(output.reactions, request.numbers & held)
        else:
            for vectors in (output.displacements, *output.shapes.values()):
                _fill(vectors, request.numbers)


def _fill(vectors: Vectors, nodes: frozenset[int]) -> None:
    if vectors:
        zero = [nan if isnan(value) else 0.0 for value in next(iter(vectors.values()))]
        vectors |= {node: [*zero] for node in nodes - vectors.keys()}


def pair_with_case(results: Results, case: Case, chosen: str | None, stepped: str | None) -> list[Output]:
    """One output for each analysis. `chosen` names it where there are several, and `stepped` a history's analysis."""
    outputs = [_as_asked(output, set(case.analyses)) for output in results.outputs]
    outputs = [
        replace(output, analysis=stepped_analysis(case, stepped)) if output.history else output for output in outputs
    ]
    paired = []
    for analysis in dict.fromkeys(output.analysis for output in outputs):
        of_kind = [output for output in outputs if output.analysis == analysis]
        if analysis == "static" and len(of_kind) < len(outputs) and not case.structure.is_loaded:
            results.set_aside("static results", "the case has no load", _first_line(of_kind[0]))
            continue
        labels = _labels(of_kind)
        if len(of_kind) > 1 and chosen is None:
            raise InputError(f"holds several {analysis} results; choose one of {', '.join(labels)} with --subcase")
        for label, output in zip(labels, of_kind, strict=True):
            if len(of_kind) == 1 or label == chosen:
                paired.append(output)
            else:
                results.set_aside(f"{analysis} result {label}", "--subcase chooses another", _first_line(output))
    return paired


def _labels(outputs: list[Output]) -> list[str]:
    """Their own numbers or names, if those tell them apart; or else their order."""
    labels = [str(output.step or output.name) for output in outputs]
    if all(labels) and len(set(labels)) == len(labels):
        return labels
    return [str(number) for number in range(1, len(outputs) + 1)]


def stepped_analysis(case: Case, chosen: str | None) -> str:
    """The analysis that a history belongs to, which no file says."""
    names = [name for name in case.stepped if chosen in (None, name)]
    if not names:
        table = f"[{chosen}]" if chosen else "[moving] or [transient]"
        raise InputError(f"a history needs a {table} table; add one", chosen or "moving", case.file)
    if len(names) > 1:
        raise InputError(f"the case has {' and '.join(names)}; say which this history is for with --analysis")
    return names[0]


def _as_asked(output: Output, asked: set[str]) -> Output:
    """Some listings do not say whether their modes vibrate or buckle."""
    if output.analysis == "modal" and "buckling" in asked and "modal" not in asked and output.measure == "eigenvalue":
        return replace(output, analysis="buckling", measure="load_factor", repeats={})
    return output
