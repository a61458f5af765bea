"""The answer to the question that was asked, in a sentence or two, with the verdict and the warnings."""

from statistics import median
from typing import Any

from ..compare.result import Result
from ..compare.rows import Row, Setting, percent
from .account import account_in_words
from .content import Block, Text
from .error_tables import reference_word, settings_of
from .numbers import figures, warning_in_units
from .study_tables import summary_label
from .words import ROUND_OFF, analysis_name, error_text, label, left_out_sentence, method_name, worded

_FINE, _MOST_CAUSES, _MOST_LEFT_OUT = 1e-3, 3, 8


def on_trial(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.verdict and row.error is not None and row.method in ("fem", "external")]


def governing(rows: list[Row]) -> Row | None:
    """The row that uses most of its tolerance; a failure before any pass."""
    judged = (row for row in rows if row.error is not None and row.tolerance)
    return max(
        judged, key=lambda row: (row.verdict == "fail", abs(row.error or 0) / (row.tolerance or 1)), default=None
    )


def matters(erratum: Row) -> bool:
    """More than a slip in the last digit. A printed figure's tolerance is half a unit of that digit."""
    return abs(erratum.error or 0) > max(_FINE, 4 * (erratum.tolerance or 0))


def tally(result: Result) -> Text:
    counts = result.counts
    if result.kind == "gci" and not counts:
        return Text("No exact answer is available: the limits and the GCI are estimates, and nothing is judged.")
    names = {
        "pass": "pass",
        "fail": "fail",
        "erratum": "erratum" if counts["erratum"] == 1 else "errata",
        "skipped": "skipped",
    }
    told = ", ".join(f"{counts[key]} {name}" for key, name in names.items() if counts[key] or key in ("pass", "fail"))
    if result.verdict == "incomplete":
        accepted = ", and accepted as partial" if result.passed else ""
        return Text(f"INCOMPLETE{accepted}: {told}.", "incomplete")
    return Text(f"{result.verdict.upper()}: {told}.", "pass" if result.passed else "fail")


def opening(result: Result) -> list[Block]:
    say = {"converge": _convergence, "mesh": _mesh, "gci": _gci, "check": _check}.get(result.kind, _run)
    blocks: list[Block] = [tally(result)]
    if sentences := " ".join(filter(None, [*say(result), _other_failures(result)])):
        blocks.append(Text(sentences, "finding"))
    blocks += [Text(sentence) for sentence in account_in_words(result)]
    if result.verdict == "incomplete" and result.counts["pass"] and not result.passed:
        blocks.append(Text("No row fails, but a pass needs all that was asked for; --partial accepts less.", "note"))
    return blocks + [Text(f"Warning: {warning_in_units(message)}", "warning") for message in result.warnings]


def left_out_in_words(result: Result) -> list[str]:
    """For the first page. Of many cases, it only says where to look."""
    sentences = [
        left_out_sentence(what, analysis_name(name).lower() + (f" ({case.name})" if len(result.cases) > 1 else ""))
        for case in result.cases
        for name, what in case.left_out.items()
    ]
    if len(sentences) > _MOST_LEFT_OUT:
        return ["What each analysis leaves out is said under its table."]
    return sentences


def _where(result: Result, row: Row) -> str:
    parts = [label(row)]
    if len(result.cases) > 1:
        parts.append(f"in {row.case}")
    if result.kind not in ("converge", "mesh"):
        parts += settings_of(row)
    return ", ".join(parts)


def _distance(result: Result) -> list[str]:
    if not (row := governing(rows := on_trial(result.rows))):
        return ["Nothing could be compared."]
    who = "The finite elements are" if row.method == "fem" else "The results on trial are"
    reference, allowed = f"the {reference_word([row])} answer", f"against a tolerance of {percent(row.tolerance)}"
    if row.verdict == "pass" and abs(row.error or 0) < ROUND_OFF:
        return [f"{who} equal to {reference} to round-off, {allowed}."]
    if row.verdict == "fail" and abs(row.error or 0) <= (row.tolerance or 0):
        return [f"The reference is too rough to judge {_where(result, row)}, {allowed}."]
    bound = "at most " if all(abs(other.error or 0) <= abs(row.error or 0) for other in rows) else ""
    return [f"{who} {bound}{error_text(row.error, signed=False)} from {reference}, {allowed}: {_where(result, row)}."]


def _run(result: Result) -> list[str]:
    causes = {row.case: row.cause for row in result.rows if row.cause and row.method == "fem"}
    sentences = []
    for case, cause in [*causes.items()][:_MOST_CAUSES]:
        sentences.append(f"In {case}, the cause is {cause}." if len(result.cases) > 1 else f"The cause is {cause}.")
    return [*_distance(result), *sentences]


def _other_failures(result: Result) -> str:
    failed = [row for row in result.rows if row.verdict == "fail"]
    if row := next((row for row in failed if row.error is None and not row.cause), None):
        reason = worded(row.note or "no reason is given").removesuffix("; no finite value was given")
        return f"No value for {_where(result, row)}: {reason}."
    if row := governing([row for row in failed if row.method not in ("fem", "external")]):
        apart = f"{error_text(row.error, signed=False)} out, against {percent(row.tolerance)}"
        return f"A {method_name(row.method)} value is {apart}: {_where(result, row)}."
    return ""


def _check(result: Result) -> list[str]:
    failed = sorted((row for row in result.rows if row.verdict == "fail"), key=lambda row: -abs(row.error or 0))
    if cause := next((row.cause for row in failed if row.cause), None):
        return [f"Likely cause: {worded(cause)}.", *_distance(result)]
    # A result from before there was an account has its causes only among its notes.
    if result.account and on_trial(failed):
        return [*_distance(result), "None of the usual causes reproduces these values."]
    return _distance(result)


def _in_each(result: Result) -> str:
    return " in each member" if any(case.is_frame for case in result.cases) else ""


def _mesh(result: Result) -> list[str]:
    row = governing(on_trial(result.rows))
    if result.elements is None or row is None:
        return [worded(note) for note in result.notes[:1]]
    size = "1 element" if result.elements == 1 else f"{result.elements} elements"
    size += _in_each(result)
    if result.steps:
        size += f" and {result.steps} time steps"
    return [
        f"Use {size}, the fewest that meet {percent(row.tolerance)}.",
        f"{label(row)} governs, at {error_text(row.error)}.",
    ]


def _convergence(result: Result) -> list[str]:
    sentences = []
    for refined in dict.fromkeys(str(row["refined"]) for row in result.summary_rows):
        of_refinement: list[dict[str, Any]] = [row for row in result.summary_rows if row["refined"] == refined]
        what = "With more elements" if refined == "elements" else "With more time steps"
        changing = [row for row in of_refinement if row["status"] != "exact"]
        if not changing:
            sentences.append(f"{what} nothing changes: every quantity is exact to round-off.")
            continue
        sentences.append(f"{what} {_order_in_words(changing)}.")
        rows = [row for row in result.rows if row.varied.get("refined") == refined]
        sentences.append(_level_to_use(rows, refined, refined + _in_each(result)))
    return sentences or _distance(result)


def _order_in_words(changing: list[dict[str, Any]]) -> str:
    settled = [row for row in changing if row["status"] == "converging"]
    orders = [row["observed_order"] for row in settled if row["observed_order"] is not None]
    if not orders:
        return "no order shows yet; refine further"
    words = f"the error falls at order {median(orders):.1f}"
    if expected := sorted({row["expected_order"] for row in settled} - {None}):
        words += f" (theory {' and '.join(f'{order:g}' for order in expected)})"
    if len(settled) < len(changing):
        words += f", in {len(settled)} of {len(changing)} quantities"
    return words


def _level_to_use(rows: list[Row], refined: str, counted: str) -> str:
    allowed = {row.analysis: row.tolerance for row in rows if row.tolerance}
    tolerance = " and ".join(percent(value) for value in sorted(set(allowed.values())))
    size = _coarsest_level(rows, refined, allowed)
    if size is None or any(row.verdict == "fail" for row in rows):
        if worst := governing(on_trial(rows)):
            return f"No level meets {tolerance}: {label(worst)} is {error_text(worst.error)} out."
        return f"No level meets {tolerance}."
    finer = None
    if min(allowed.values()) > _FINE:
        finer = _coarsest_level(rows, refined, dict.fromkeys(allowed, _FINE))
    if finer == size:
        return f"Of those tried, use {size} {counted}, which meet even {percent(_FINE)}."
    if finer:
        return f"Of those tried, use {size} {counted} for {tolerance}, or {finer} for {percent(_FINE)}."
    return f"Of those tried, use {size} {counted} for {tolerance}."


def _coarsest_level(rows: list[Row], refined: str, allowed: dict[str | None, float]) -> Setting:
    """The coarsest of those tried from which every finer one is within what each analysis allows too."""
    levels: dict[Setting, list[Row]] = {row.varied[refined]: [] for row in rows}
    for row in rows:
        if row.error is not None:
            levels[row.varied[refined]].append(row)
    coarsest = None
    for size, at_level in reversed(levels.items()):
        if not at_level or any(abs(row.error or 0) > allowed.get(row.analysis, 0) for row in at_level):
            break
        coarsest = size
    return coarsest


def _gci(result: Result) -> list[str]:
    rows: list[dict[str, Any]] = result.summary_rows
    row = max(rows, key=lambda row: (row["gci"] is None and row["status"] != "exact", row["gci"] or 0))
    name = summary_label(row)
    if len(rows) > 1:
        name += ", the least settled,"
    if row["gci"] is None or row["observed_order"] is None:
        return [f"{name} has no order: it is {row['status']}" + (f" ({row['note']})." if row["note"] else ".")]
    limit = f"{figures(row['extrapolated'])}, with a GCI of {percent(row['gci'])}"
    return [f"{name} is {row['status']} at order {row['observed_order']:.2f} to {limit}."]
