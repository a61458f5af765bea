"""The result of a check: the rows of every source, with the account of both directions."""

from dataclasses import replace

from ...model import Case, InputError
from ...model.errors import located, warn
from ..analyses import kind_of
from ..analyses.interface import Dataset
from ..case_record import note_what_is_left_out, record
from ..result import Result
from ..rows import Row
from ..warning import given_earlier
from .asked import account_of_asked, step_name
from .judging import judge
from .sources import Part, Source
from .subject import Subject


def judged(subject: Subject, sources: list[Source], *, nearest: bool) -> Result:
    result = Result("check", solver=", ".join(source.file for source in sources), notes=subject.notes)
    for message in subject.dropped:
        warn(message)
    datasets: list[tuple[Case, Dataset, str]] = []
    held = []
    beyond: dict[int, str] = {}
    for source in sources:
        for part in source.parts:
            case, step = subject.cases[part.step], step_name(subject, part.step, part.listing.analysis)
            with located(file=source.file):
                data = kind_of(case, part.listing.analysis)(case).dataset(part.listing)
                rows = judge(data, part.signs, sorted(set(subject.places.values())), nearest=nearest)
                if reason := _beyond_the_exact_answer(subject, part, data, rows):
                    beyond[part.step] = reason
                    continue
                _keep_record(result, case, data, source)
            rows = _with_known_faults(subject, rows, source)
            if len(sources) > 1:
                rows = [row.with_columns({"file": source.file}) for row in rows]
            result.rows += rows
            source.notes += data.notes
            held += [replace(entry, step=step, file=source.file) for entry in (*part.account, *data.aside)]
            datasets.append((case, data, step))
        held += [replace(entry, file=source.file) for entry in source.aside]
        result.notes += [f"{source.file}: {note}" for note in dict.fromkeys(source.notes)]
    if beyond and not result.rows:
        number, reason = next(iter(beyond.items()))
        raise InputError(f"subcase {number}: {reason}", file=sources[0].file)
    asked = list(account_of_asked(subject, sources, beyond))
    for case, data, step in datasets:
        asked += [replace(entry, step=step) for entry in data.account(case, result.rows)]
    result.account = list(dict.fromkeys([*asked, *held]))
    result.warnings = given_earlier(subject.cases.values())
    return result


def _beyond_the_exact_answer(subject: Subject, part: Part, data: Dataset, rows: list[Row]) -> str:
    """Why a failure cannot be laid to the program, if it solved a richer problem than ours."""
    step = subject.steps.get(part.step)
    failed = [row for row in rows if row.verdict == "fail"]
    if step is None or not failed:
        return ""
    if step.is_nonlinear and data.is_linear_only:
        return (
            "the step feels its own or an earlier load's stress, and differs from the linear answer, "
            "which is the only exact one here; run it without NLGEOM"
        )
    if not any(row.cause for row in failed) and (more := data.leaves_out()):
        return f"{more}, so no exact answer is available"
    return ""


def _with_known_faults(subject: Subject, rows: list[Row], source: Source) -> list[Row]:
    if any(map(_is_unexplained, rows)):
        of_version = source.results.faults if source.results else []
        source.notes += [f"this may be why: {fault}" for fault in (*subject.faults, *of_version)]
    if not subject.dropped:
        return rows
    return [replace(row, cause=subject.dropped[0]) if _is_unexplained(row) else row for row in rows]


def _is_unexplained(row: Row) -> bool:
    return row.verdict == "fail" and not row.cause


def _keep_record(result: Result, case: Case, data: Dataset, source: Source) -> None:
    kept = next((kept for kept in result.cases if kept.name == case.name), None)
    if kept is None:
        kept = record(case, checked=[data.analysis])
        result.cases.append(kept)
    elif data.analysis.name not in kept.left_out:
        note_what_is_left_out(kept, data.analysis)
    chart = data.chart()
    if source.digest:
        kept.facts[f"SHA-256 of {source.file}"] = source.digest
    kept.charts.append(replace(chart, caption=f"{source.file}: {chart.caption}"))
