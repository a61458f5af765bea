"""The outcome of any command: its error table, its inputs and its curves, savable as JSON."""

import html
import json
import os
import platform
from collections import Counter
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..model import InputError
from ..model.reading.text import decode, read_bytes
from .charts import Chart
from .coverage import Entry
from .rows import ANALYSIS_COLUMNS, COLUMNS, Row, Setting

if TYPE_CHECKING:
    import pandas as pd

SCHEMA = 1
Records = list[dict[str, Setting]]


@dataclass
class CaseRecord:
    """What a report needs of one case. `inputs` is its case file, in SI; `facts` are for programs."""

    name: str
    inputs: dict[str, Any]
    source: str = ""
    features: list[str] = field(default_factory=list)
    facts: dict[str, Setting] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    nodes: list[float] = field(default_factory=list)
    """Our own mesh, if it is coarse enough to draw."""
    left_out: dict[str, str] = field(default_factory=dict)
    """By analysis, what both sides leave out."""

    @property
    def is_frame(self) -> bool:
        return "nodes" in self.inputs


@cache
def versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in ("beamcheck", "numpy", "scipy")}
    return {**packages, "python": platform.python_version()}


@dataclass(repr=False)
class Result:
    """`table`, `coverage`, `summary` and `benchmark` are DataFrames. `partial` lets an incomplete result pass.

    `kind` is the command that made it, `solver` names what was on trial, and `notes` are its findings.
    A mesh search sets `elements`, and `steps` for a moving load.
    """

    kind: str
    rows: list[Row] = field(default_factory=list)
    cases: list[CaseRecord] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    summary_rows: Records = field(default_factory=list)
    benchmark_rows: Records = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    elements: int | None = None
    steps: int | None = None
    governing: str | None = None
    solver: str = "beamcheck"
    command: str = ""
    versions: dict[str, str] = field(default_factory=lambda: dict(versions()))
    warnings: list[str] = field(default_factory=list)
    account: list[Entry] = field(default_factory=list)
    partial: bool = False

    @property
    def counts(self) -> Counter[str]:
        return Counter(row.verdict for row in self.rows if row.verdict)

    @property
    def missing(self) -> list[Entry]:
        return [entry for entry in self.account if entry.state == "missing"]

    @property
    def _is_all_skipped(self) -> bool:
        return bool(self.counts["skipped"] and not self.counts["pass"])

    @property
    def verdict(self) -> str:
        """`failed` if a row fails, or else `incomplete` if anything is missing, or else `passed`."""
        if self.counts["fail"] or (self.kind == "mesh" and self.elements is None):
            return "failed"
        return "incomplete" if self.missing or self._is_all_skipped else "passed"

    @property
    def passed(self) -> bool:
        if self.verdict == "incomplete":
            return self.partial and not self._is_all_skipped
        return self.verdict == "passed"

    @property
    def columns(self) -> list[str]:
        added = dict.fromkeys(key for row in self.rows for key in row.varied)
        columns = [*COLUMNS, *(key for key in added if key not in ANALYSIS_COLUMNS)]
        columns += [key for key in ANALYSIS_COLUMNS if key in added]
        if any(row.cause for row in self.rows):
            columns.append("cause")
        return columns

    @property
    def coverage(self) -> "pd.DataFrame":
        """What was asked for and what the files hold, each with its state."""
        return _frame([asdict(entry) for entry in self.account], [field.name for field in fields(Entry)])

    @property
    def table(self) -> "pd.DataFrame":
        numeric = dict.fromkeys(("x", "speed", "value", "reference", "error", "tolerance"), "float64")
        return _frame([row.flat() for row in self.rows], self.columns).astype({**numeric, "mode": "Int64"})

    @property
    def summary(self) -> "pd.DataFrame":
        return _frame(self.summary_rows)

    @property
    def benchmark(self) -> "pd.DataFrame":
        return _frame(self.benchmark_rows)

    def __repr__(self) -> str:
        verdict = self.verdict if self.verdict == "passed" else self.verdict.upper()
        return f"<beamcheck {self.kind}: {verdict}, {len(self.rows)} rows>"

    def _repr_html_(self) -> str:
        frames = (frame for frame in (self.summary, self.benchmark, self.table) if len(frame))
        tables = (frame.to_html(index=False, na_rep="", max_rows=60, classes="tex2jax_ignore") for frame in frames)
        messages = (f'<p class="tex2jax_ignore">Warning: {html.escape(message)}</p>' for message in self.warnings)
        gaps = (f'<p class="tex2jax_ignore">Missing: {html.escape(entry.in_words)}</p>' for entry in self.missing)
        omitted = dict.fromkeys(f"{name}: {what}" for case in self.cases[:3] for name, what in case.left_out.items())
        limits = (f'<p class="tex2jax_ignore">Left out of {html.escape(text)}.</p>' for text in omitted)
        return f"<p><b>{self.verdict.capitalize()}</b></p>" + "".join([*gaps, *messages, *limits, *tables])

    def to_json(self) -> str:
        """One row to a line, so that saved results diff well."""
        empty = dict.fromkeys(self.columns)
        document = {
            "schema": SCHEMA,
            "passed": self.passed,
            "verdict": self.verdict,
            **({"partial": True} if self.partial else {}),
            **{key: getattr(self, key) for key in ("kind", "command", "solver", "versions", "notes", "warnings")},
            **{key: getattr(self, key) for key in ("elements", "steps", "governing") if self.kind == "mesh"},
            "rows": [empty | row.flat() for row in self.rows],
            "coverage": [asdict(entry) for entry in self.account],
            "summary": self.summary_rows,
            "benchmark": self.benchmark_rows,
            "cases": [asdict(case, dict_factory=_without_unused) for case in self.cases],
            "charts": [asdict(chart, dict_factory=_without_unused) for chart in self.charts],
        }

        def written(value: object) -> str:
            if isinstance(value, list) and value:
                return "[\n" + ",\n".join(json.dumps(item, allow_nan=False) for item in value) + "\n]"
            return json.dumps(value, allow_nan=False)

        return "{\n" + ",\n".join(f'"{key}": {written(value)}' for key, value in document.items()) + "\n}\n"


def _without_unused(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Keys that not every result has are written only when they hold something."""
    return {key: value for key, value in pairs if key not in ("nodes", "left_out", "y_names", "stride") or value}


def _frame(records: Records, columns: list[str] | None = None) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(records, columns=columns)


def load_result(path: str | os.PathLike[str]) -> Result:
    """The result that `--format json` or `to_json` saved at `path`. Raises `InputError` if the file is not one."""
    from pydantic import TypeAdapter

    file = os.fspath(path)
    text = decode(read_bytes(Path(path), 10**9), file)
    try:
        saved = json.loads(text)
        if saved["schema"] > SCHEMA:
            raise InputError("comes from a later beamcheck; upgrade to read it", "schema", file)
        rows = [{**row, "varied": Row.from_flat(row).varied} for row in saved["rows"]]
        tables = {f"{name}_rows": saved[name] for name in ("summary", "benchmark")}
        return TypeAdapter(Result).validate_python(
            {**saved, **tables, "rows": rows, "account": saved.get("coverage", [])}
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError("is not a whole saved result; write one with --format json", file=file) from None
