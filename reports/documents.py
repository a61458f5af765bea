"""What is said of a result: briefly on standard output, and in full in a report."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from ..compare.analyses import reference_of
from ..compare.charts import Chart
from ..compare.result import CaseRecord, Result
from ..compare.rows import Row
from ..model.casefile import restore
from .account import account_table
from .content import Block, Contents, Heading, Picture, Table, Text
from .error_tables import error_table, error_tables, exception_table
from .findings import governing, left_out_in_words, matters, on_trial, opening, tally
from .inputs import inputs_table
from .numbers import in_us_or_bare
from .overview import errors_chart, family_chart, suite_chart
from .study_tables import benchmark_table, scoreboard_table, source_table, split_table, summary_tables
from .title_block import title_block
from .words import analysis_name, quantity_name, worded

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
    "moment sagging, reactions up, and their moments anticlockwise."
)
_FRAME_SIGNS = (
    "Signs: axes are right-handed. Motions and reactions are in the global axes. Section forces are in each member's "
    "own, on the face that looks along +x: tension is positive, and Mz = EI v″."
)
_LIMITS = (
    "Agreement with theory is verification: it shows that the equations were solved correctly. It says nothing of "
    "the real structure, of whether the inputs describe it, or of whether {model} is a fit model for it."
)
_ERRORS = (
    "An error is (value − exact) / |exact|. For a field the divisor is at least 1% of its peak, for a rigid-body mode "
    "it is the first elastic frequency, and for a history the peak. An erratum is a printed figure shown to be wrong."
)
_RIDING = "riding masses from exact modes and a Radau integrator, refined until converged; it is not exact"
_MOST_FAILURES, _LEAST_FAMILY, _ONE_SCREEN = 200, 10, 20
# In the suite, the curves that show more than a case's table does.
_SUITE_CHARTS = ("envelope", "response", "transient", "amplification")


def _exact_on_every_mesh(result: Result) -> list[dict[str, Any]]:
    return [row for row in result.summary_rows if row.get("status") == "exact" and "analysis" in row]


def _rows_by_case(result: Result) -> dict[str, list[Row]]:
    """Without those that a study finds exact on every mesh."""
    keys = (
        "refined",
        "analysis",
        "quantity",
        "mode",
        "x",
        "speed",
        "side",
        "frequency",
        "train",
        "direction",
        "node",
        "member",
    )
    exact, rows = {tuple(map(row.get, keys)) for row in _exact_on_every_mesh(result)}, defaultdict(list)
    for row in result.rows:
        if not exact or row.verdict == "fail" or tuple(map(row.flat().get, keys)) not in exact:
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
    blocks: list[Block] = [table for table in tables if table.rows]
    if exact := _exact_on_every_mesh(result):
        names = ", ".join(dict.fromkeys(quantity_name(row["quantity"]).lower() for row in exact))
        analyses = " and ".join(dict.fromkeys(analysis_name(row["analysis"]).lower() for row in exact))
        blocks.append(Text(f"Exact to round-off on every mesh: {len(exact)} values of {analyses} ({names})."))
    return blocks


def _with_verdict(result: Result, verdict: str) -> list[Row]:
    return [row for row in result.rows if row.verdict == verdict]


def _failures(result: Result, most: int) -> list[Block]:
    failed = _with_verdict(result, "fail")
    caption = "Failures" if len(failed) <= most else f"The first {most} of {len(failed)} failures"
    return [exception_table(failed[:most], caption)] if failed else []


def _notes(result: Result) -> list[Block]:
    """Without what the finding has said: a lone mesh's note, or a check's only cause."""
    if result.kind == "mesh" and len(result.notes) == 1:
        return []
    causes = {row.cause for row in result.rows if row.cause}
    said = tuple(causes) if len(causes) == 1 else ()
    return [Text(worded(note)) for note in result.notes if not note.endswith(said)]


def _errata(result: Result) -> tuple[list[Row], list[Row]]:
    """Those that matter, the largest first; and slips in the last digit."""
    errata = sorted(_with_verdict(result, "erratum"), key=lambda row: -abs(row.error or 0))
    return [row for row in errata if matters(row)], [row for row in errata if not matters(row)]


def brief(result: Result, *, everything: bool = True) -> list[Block]:
    """The finding comes first. After long tables, the verdict is repeated where a terminal leaves it in sight."""
    blocks: list[Block] = [*opening(result), *_notes(result)]
    is_suite = result.kind == "validate"
    if is_suite:
        blocks += [*_largest_errata(result), source_table(result), *_failures(result, 10)]
    blocks += _study_tables(result)
    if everything or not is_suite:
        rows = _rows_by_case(result)
        for case in result.cases:
            blocks += [Heading(case.name, 2), *(Text(worded(note), "note") for note in case.notes)]
            blocks += error_tables(rows[case.name], case.left_out)
    if sum(len(block.rows) + 3 for block in blocks if isinstance(block, Table)) > _ONE_SCREEN:
        blocks.append(tally(result))
    return blocks


def _largest_errata(result: Result) -> list[Block]:
    chief = _errata(result)[0]
    if not chief:
        return []
    lines = [f"{len(chief)} errata are beyond a last digit (--all shows every row). The largest:"]
    for row in chief[:2]:
        printed, right = (in_us_or_bare(value or 0.0, row.unit) for value in (row.value, row.reference))
        lines.append(f"{row.case}, {quantity_name(row.quantity)}: {printed} for {right}")
    return [Text(line) for line in lines]


def _picture(chart: Chart) -> Picture:
    return Picture(chart, worded(chart.caption))


def _leading_chart(result: Result) -> Chart | None:
    if result.kind == "validate":
        return suite_chart(result)
    worst = governing(on_trial(result.rows))
    fitting = [chart for chart in result.charts if worst and chart.panels[0].title == worst.analysis]
    return (fitting or result.charts)[0] if result.charts else errors_chart(result)


def _cases(result: Result) -> list[Block]:
    rows, blocks = _rows_by_case(result), list[Block]()
    for number, case in enumerate(result.cases, start=1):
        blocks += [Heading(case.name, 2, f"case-{number}"), *_case(case, rows[case.name], case.charts)]
    return blocks


def _suite_cases(result: Result) -> list[Block]:
    """By source. A large family of like cases gets one table, and a passing case only its most telling curves."""
    rows, blocks = _rows_by_case(result), list[Block]()
    for source, group in groupby(enumerate(result.cases, start=1), key=lambda item: item[1].source):
        cases = list(group)
        blocks.append(Heading(source, 2, f"source-{cases[0][0]}"))
        of_cases = [row for _, case in cases for row in rows[case.name]]
        if len(cases) >= _LEAST_FAMILY and len({row.analysis for row in of_cases}) == 1:
            hint = Text(f"A family of {len(cases)} cases; 'beamcheck example' prints the inputs of each.", "note")
            blocks += [hint, _picture(family_chart(of_cases)), error_table(of_cases)]
            continue
        for number, case in cases:
            fails = any(row.verdict == "fail" for row in rows[case.name])
            charts = [chart for chart in case.charts if fails or chart.kind in _SUITE_CHARTS]
            blocks += [Heading(case.name, 3, f"case-{number}"), *_case(case, rows[case.name], charts)]
    return blocks


def full(result: Result) -> list[Block]:
    leading = _leading_chart(result)
    pictures = [_picture(chart) for chart in result.charts if chart is not leading]
    front = _first_pages(result, leading)
    if result.kind == "validate":
        front += [source_table(result), *_study_tables(result)]
        body = [*_suite_cases(result), *_section("The papers' figures, redrawn", "study", pictures)]
    else:
        body = [*_section("The study", "study", [*pictures, *_study_tables(result)]), *_cases(result)]
    body += _closing(result)
    if len(result.cases) > 3:
        front += _section("Contents", "contents", [Contents([block for block in body if isinstance(block, Heading)])])
    if result.kind == "validate":
        front += _section("What each source covers", "coverage", [_coverage(result)])
    return front + body


def _section(heading: str, anchor: str, blocks: Sequence[Block]) -> list[Block]:
    """Nothing, if it would be empty."""
    return [Heading(heading, 2, anchor), *blocks] if blocks else []


def _first_pages(result: Result, leading: Chart | None) -> list[Block]:
    head, signatures = title_block(result)
    blocks: list[Block] = [Heading(title(result), 1), *head, *opening(result)]
    blocks += [Text(sentence, "note") for sentence in left_out_in_words(result)]
    if result.solver != "beamcheck":
        blocks.append(Text(f"On trial: {result.solver}.", "note"))
    if leading:
        blocks.append(_picture(leading))
    blocks += [*signatures, *_notes(result), *_failures(result, _MOST_FAILURES)]
    if chief := _errata(result)[0]:
        blocks.append(exception_table(chief, "Errata: printed figures shown to be wrong"))
    return blocks


def _closing(result: Result) -> list[Block]:
    blocks: list[Block] = []
    if result.account:
        blocks += _section("The account", "account", [account_table(result.account)])
    if slips := _errata(result)[1]:
        table = replace(exception_table(slips, "Errata in a last digit"), style="aside")
        blocks += _section("Slips in a last digit", "slips", [table])
    blocks += [
        Heading("Versions, command and limits", 2, "limits"),
        Text(", ".join(f"{name} {version}" for name, version in result.versions.items())),
        Text(result.command or f"beamcheck.{result.kind}(...)  # from Python, with the inputs above", "code"),
    ]
    if result.cases:
        blocks.append(Text(_ERRORS))
    if any(case.is_frame for case in result.cases):
        blocks.append(Text("On a frame, the divisor is at least 1% of the largest value of the same dimension."))
    has_frames = any(case.is_frame for case in result.cases)
    return [
        *blocks,
        Text(_LIMITS.format(model="a linear model of beams" if has_frames else "a straight, linear, plane beam")),
    ]


def title(result: Result) -> str:
    kind = TITLES.get(result.kind, "Report")
    return f"{kind}: {result.cases[0].name}" if len(result.cases) == 1 else kind


def _case(record: CaseRecord, rows: list[Row], charts: list[Chart]) -> list[Block]:
    caption = "The beam. Depth is drawn to suggest stiffness, and loads are numbered as in the inputs."
    if record.nodes:
        caption += " Dots are the mesh's nodes."
    if record.is_frame:
        caption = (
            "The frame. Thin members are bars, open circles are releases, and loads are numbered as in the inputs."
        )
    notes = [_FRAME_SIGNS if record.is_frame else _SIGNS, f"Source: {record.source or 'the case as given'}."]
    notes += [*_reference(record, rows), *_own_notes(record)]
    return [
        Picture(restore(record.inputs), caption, tuple(record.nodes)),
        inputs_table(record.inputs),
        *(Text(note, "note") for note in notes),
        *map(_picture, charts),
        *error_tables(rows, record.left_out),
    ]


def _reference(record: CaseRecord, rows: list[Row]) -> list[str]:
    """How the exact answers were obtained."""
    analyses, facts = dict.fromkeys(row.analysis for row in rows if row.analysis), record.facts
    if not analyses:
        return []
    methods = (
        _RIDING if facts.get("converged") == name else reference_of(name, of_frame=record.is_frame) for name in analyses
    )
    sentence = f"Reference: {'; '.join(methods)}."
    if "truncation_error" in facts:
        sentence += f" With {facts['exact_modes']} modes, "
        sentence += f"the estimated truncation error is {facts['truncation_error']:.0e} of the peak."
    return [sentence]


def _own_notes(record: CaseRecord) -> list[str]:
    """Where our own mesh was on trial, the first note describes it."""
    sentences = [f"{note[0].upper()}{note[1:]}." for note in record.notes]
    if "elements" in record.facts:
        sentences[0] = f"FE model: {record.notes[0]}."
    return [worded(sentence) for sentence in sentences]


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
    return Table(["feature", *letters], rows, list(range(1, len(covered) + 1)), "Cases that use each feature", [key])
