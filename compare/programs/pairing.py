"""Which of a deck's subcases, or of a case's analyses, each part of a program's output belongs to."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ...model import Case, InputError
from .output import Output, Results


def pair_outputs(
    results: Results, cases: Mapping[int, Case], subcase: int | str | None, notes: list[str], *, of_deck: bool
) -> Iterator[tuple[Case, Output]]:
    asked = {name for case in cases.values() for name in case.analyses}
    outputs = [_as_asked(output, asked) for output in results.outputs]
    paired = []
    for analysis in dict.fromkeys(output.analysis for output in outputs):
        own = [output for output in outputs if output.analysis == analysis]
        steps = [step for step, case in cases.items() if analysis in case.analyses or not of_deck]
        labels = [
            str(output.step or (output.name if output.name[:1].isalpha() else n)) for n, output in enumerate(own, 1)
        ]
        if not of_deck and len(own) > 1 and subcase is None:
            raise InputError(f"holds several {analysis} results; choose one of {', '.join(labels)} with --subcase")
        for n, (label, output) in enumerate(zip(labels, own, strict=True)):
            step = output.step if of_deck and output.step in steps else None
            if step is None and (not of_deck or output.step is None or output.modes) and steps:
                if of_deck and len(own) != len(steps) and subcase is None:
                    problem = f"has {len(own)} {analysis} results for the deck's {len(steps)}, and does not number them"
                    raise InputError(f"{problem}; print every step, or choose one with --subcase")
                step = (
                    steps[n]
                    if len(own) == len(steps)
                    else int(subcase or 0)
                    if of_deck and str(subcase).isdigit()
                    else 0
                )
            wanted = (
                subcase is None or str(subcase) == (str(step) if of_deck else label) or (not of_deck and len(own) == 1)
            )
            if (
                step in steps
                and wanted
                and (analysis != "static" or of_deck or not outputs[1:] or cases[0].beam.is_loaded)
            ):
                paired.append((cases[step], output))
            else:
                notes.append(f"its {analysis} result {label} is left out")
    if not paired:
        raise InputError(
            "holds no result of an analysis that is asked for; check --subcase, and that the files belong together"
        )
    yield from paired


def _as_asked(output: Output, asked: set[str]) -> Output:
    """Some listings do not say whether their modes vibrate or buckle, nor what moves their histories."""
    if output.analysis == "modal" and "buckling" in asked and "modal" not in asked and output.measure == "eigenvalue":
        return replace(output, analysis="buckling", measure="load_factor")
    return replace(output, analysis="moving") if output.history and output.analysis not in asked else output
