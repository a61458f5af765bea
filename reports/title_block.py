"""The title block: what the document is, a digest of its inputs, and lines to sign on."""

import json
from hashlib import sha256

from ..compare.result import Result
from .content import Block, Table, Text

_DIGITS = 16


def digest(result: Result) -> str:
    """Of each case's values in SI, and of the files on trial. Comments, layout and [report] play no part."""
    inputs = [{key: value for key, value in case.inputs.items() if key != "report"} for case in result.cases]
    files = [value for case in result.cases for key, value in case.facts.items() if key.startswith("SHA-256")]
    given = [inputs, files] if inputs else [panel.series[0].y for chart in result.charts for panel in chart.panels]
    return sha256(json.dumps(given, sort_keys=True).encode()).hexdigest()[:_DIGITS]


def title_block(result: Result) -> tuple[list[Block], list[Block]]:
    """What stands under the title, and what stands under the finding."""

    def entry(key: str) -> str:
        return "; ".join(dict.fromkeys(filter(None, (case.inputs.get("report", {}).get(key) for case in result.cases))))

    given = {key.capitalize(): entry(key) for key in ("project", "document", "revision", "date") if entry(key)}
    head: list[Block] = [Table(list(given), [list(given.values())])] if given else []
    people = [[key.replace("_", " ").capitalize(), entry(key), "", ""] for key in ("prepared_by", "checked_by")]
    stamp = f"Digest of the inputs (SHA-256): {digest(result)}. beamcheck {result.versions.get('beamcheck', '')}."
    return head, [Table(["Role", "Name", "Signature", "Date"], people, style="form"), Text(stamp, "note")]
