"""What is kept of each case beside its rows: inputs, features, and how the answers were obtained."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..model import Case
from ..model.casefile import to_document
from ..model.errors import located
from .analyses.features import features
from .analyses.interface import Analysis
from .analyses.left_out.omission import in_one_sentence
from .analyses.structures import view_of
from .result import CaseRecord
from .warning import give_warnings, warn_about


def record(
    case: Case,
    analyses: Sequence[Analysis[Any]] = (),
    trials: Mapping[str, Any] | None = None,
    *,
    checked: Sequence[Analysis[Any]] = (),
) -> CaseRecord:
    """`trials` holds our own FE solutions of the solved `analyses`, unless something else is on trial."""
    give_warnings(case, [*analyses, *checked])
    kept = CaseRecord(case.name, to_document(case), case.source, [k for k, used in features(case).items() if used])
    if trials or (analyses and case.fem.elements):
        view_of(case).describe(kept, trials or {})
    kept.notes += case.remarks("reading")
    for analysis in analyses:
        trial = (trials or {}).get(analysis.name)
        kept.charts += analysis.charts(trial)
        analysis.describe(kept, trial)
    for analysis in (*analyses, *checked):
        note_what_is_left_out(kept, analysis)
    return kept


def note_what_is_left_out(kept: CaseRecord, analysis: Analysis[Any]) -> None:
    with located(file=analysis.case.file):
        omissions = list(analysis.left_out())
    kept.left_out[analysis.name] = in_one_sentence(omissions)
    for omission in omissions:
        if omission.warning:
            warn_about(analysis.case, f"{analysis.name}: {omission.warning}")
