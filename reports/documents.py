"""What is said of a result: briefly on standard output, and in full in a report."""

from collections import defaultdict

from ..compare.analyses import KINDS
from ..compare.result import CaseRecord, Result
from ..compare.rows import Row, percent, worst
from ..model.casefile import restore
from .content import Block, Contents, Heading, Picture, Table, Text
from .error_tables import error_tables, exception_table
from .inputs import inputs_table
from .study_tables import benchmark_table, by_source, scoreboard_table, source_table, split_table, summary_tables

TITLES = {
    "run": "Validation report",
    "validate": "Validation suite",
    "converge": "Convergence study",
    "mesh": "Mesh density study",
    "check": "Check of another program's results",
    "gci": "Grid convergence study",
    "sweep": "Parameter study",
}
_SIGNS = (
    "Signs: x runs right from 0; deflection and forces are positive down, rotation and couples clockwise, "
    "moment sagging, and reactions up."
)
_LIMITS = (
    "Agreement with theory is verification: it shows that the equations were solved correctly. It says nothing of "
    "the real structure, of whether the inputs describe it, or of whether a straight, linear, plane beam is a fit "
    "model for it."
)
_ERRORS = (
    "An error is (value − exact) / |exact|. For a field the divisor is at least 1% of its peak, for a rigid-body mode "
    "it is the first elastic frequency, and for a history the peak. An erratum is a printed figure shown to be wrong."
)
_MOST_FAILURES = 200


def verdict(result: Result) -> list[Block]:
    counts, doubts = result.counts, [Text(f"Warning: {message}", "warning") for message in result.warnings]
    if result.kind == "gci" and not counts:
        return [
            Text("No exact answer is available: the limits and the GCI are estimates, and nothing is judged."),
            *doubts,
        ]
    names = {
        "pass": "pass",
        "fail": "fail",
        "erratum": "erratum" if counts["erratum"] == 1 else "errata",
        "skipped": "skipped",
    }
    tally = ", ".join(f"{counts[key]} {name}" for key, name in names.items() if counts[key] or key in ("pass", "fail"))
    blocks: list[Block] = [
        Text(f"{'PASSED' if result.passed else 'FAILED'}: {tally}.", "pass" if result.passed else "fail")
    ]
    row = worst([row for row in result.rows if row.verdict and row.method in ("fem", "external")])
    if row:
        settings = "".join(f", {key} = {value}" for key, value in row.varied.items() if result.kind == "sweep")
        where = f" in {row.case}" if len(result.cases) > 1 else settings
        blocks.append(
            Text(
                f"Worst {row.method.replace('fem', 'FE')} error: {percent(row.error, signed=True)}, {row.label}{where}."
            )
        )
    return [*blocks, *doubts]


def _rows_by_case(result: Result) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in result.rows:
        rows[row.case].append(row)
    return rows


def _study_tables(result: Result) -> list[Block]:
    if result.kind in ("run", "validate"):
        return [scoreboard_table(result.summary_rows)] if result.summary_rows else []
    tables = [
        *summary_tables(result.summary_rows),
        split_table(result.summary_rows),
        benchmark_table(result.benchmark_rows),
    ]
    return [table for table in tables if table.rows]


def _with_verdict(result: Result, verdict: str) -> list[Row]:
    return [row for row in result.rows if row.verdict == verdict]


def _failures(result: Result, most: int) -> list[Block]:
    failed = _with_verdict(result, "fail")
    caption = "failures" if len(failed) <= most else f"the first {most} of {len(failed)} failures"
    return [exception_table(failed[:most], caption)] if failed else []


def brief(result: Result, *, everything: bool = True) -> list[Block]:
    """The verdict comes last, where a terminal leaves it in sight."""
    blocks: list[Block] = []
    if result.cases and (everything or result.kind != "validate"):
        rows = _rows_by_case(result)
        # In a terminal, a quantity that is exact on every mesh needs only its line in the summary.
        exact = {row["analysis"] for row in result.summary_rows if "status" in row}
        exact -= {row["analysis"] for row in result.summary_rows if row.get("status") != "exact"}
        for case in result.cases:
            blocks += [Heading(case.name, 2), *(Text(note, "note") for note in case.notes)]
            blocks += error_tables(
                [row for row in rows[case.name] if everything or row.analysis not in exact or row.verdict == "fail"]
            )
    if result.kind == "validate":
        blocks += [source_table(result), *_failures(result, 10)]
        largest = [worst([row for row in rows if row.verdict == "erratum"]) for rows in by_source(result).values()]
        if any(largest):
            chief = sorted((row for row in largest if row), key=lambda row: -abs(row.error or 0))[:2]
            blocks.append(exception_table(chief, "the largest errata (--all shows every row)", reasons=False))
    return [*blocks, *_study_tables(result), *map(Text, result.notes), *verdict(result)]


def full(result: Result) -> list[Block]:
    blocks: list[Block] = [Heading(TITLES.get(result.kind, "Report"), 1), *verdict(result)]
    if result.solver != "beamcheck":
        blocks.append(Text(f"On trial: {result.solver}."))
    blocks += [*map(Text, result.notes), *([source_table(result)] if result.kind == "validate" else [])]
    blocks += _failures(result, _MOST_FAILURES)
    if errata := _with_verdict(result, "erratum"):
        blocks.append(exception_table(errata, "errata: printed figures shown to be wrong"))

    body: list[Block] = []
    rows, source = _rows_by_case(result), None
    for number, case in enumerate(result.cases, start=1):
        if result.kind == "validate" and case.source != source:
            source = case.source
            body.append(Heading(source, 2, f"source-{number}"))
        body += [Heading(case.name, 2 if source is None else 3, f"case-{number}"), *_case(case, rows[case.name])]
    study = [*_study_tables(result), *(Picture(chart, chart.caption) for chart in result.charts)]
    if study:
        body.append(Heading("The papers' figures, redrawn" if result.kind == "validate" else "The study", 2, "study"))
        body += study
    body += [
        Heading("Versions, command and limits", 2, "limits"),
        Text(", ".join(f"{name} {version}" for name, version in result.versions.items())),
        Text(result.command or f"beamcheck.{result.kind}(...)  # from Python, with the inputs above", "code"),
        *([Text(_ERRORS)] if result.cases else []),
        Text(_LIMITS),
    ]
    if len(result.cases) > 3:
        blocks += [
            Heading("Contents", 2, "contents"),
            Contents([block for block in body if isinstance(block, Heading)]),
        ]
    if result.kind == "validate":
        blocks += [Heading("What each source covers", 2, "coverage"), _coverage(result)]
    return blocks + body


def _case(record: CaseRecord, rows: list[Row]) -> list[Block]:
    case = restore(record.inputs)
    analyses = dict.fromkeys(row.analysis for row in rows if row.analysis)
    reference = f"Reference: {'; '.join(KINDS[analysis].reference for analysis in analyses)}."
    if "truncation_error" in record.facts:
        facts = record.facts
        reference += f" With {facts['exact_modes']} modes, "
        reference += f"the estimated truncation error is {facts['truncation_error']:.0e} of the peak."
    blocks: list[Block] = [
        Picture(case, "The beam. Depth is drawn to suggest stiffness, and loads are numbered as in the inputs."),
        inputs_table(record.inputs),
        Text(_SIGNS, "note"),
        Text(f"Source: {record.source or 'the case as given'}.", "note"),
        *([Text(reference, "note")] if analyses else []),
        *(Text(f"FE model: {note}." if n == 0 else f"{note}.", "note") for n, note in enumerate(record.notes)),
    ]
    return [*blocks, *error_tables(rows), *(Picture(chart, chart.caption) for chart in record.charts)]


def _coverage(result: Result) -> Table:
    covered: dict[str, list[str]] = defaultdict(list)
    for case in result.cases:
        covered[case.source] += case.features
    features = dict.fromkeys(feature for names in covered.values() for feature in names)
    rows = [
        [feature, *(str(names.count(feature) or "") for names in covered.values())]
        for feature in sorted(features, key=str.lower)
    ]
    letters = [chr(ord("A") + n) for n in range(len(covered))]
    key = "; ".join(f"{letter}: {source}" for letter, source in zip(letters, covered, strict=True))
    return Table(["feature", *letters], rows, list(range(1, len(covered) + 1)), "cases that use each feature", [key])
