"""The list of built-in cases, in any output format."""

import json
import tomllib

from ..compare.loading import example_names, example_text
from .content import Table
from .markup import csv_text, latex, markdown

_COLUMNS = ["name", "title", "source"]


def listing(output: str) -> str:
    cases = [{**tomllib.loads(example_text(name)), "name": name} for name in example_names()]
    records = [{column: case[column] for column in _COLUMNS} for case in cases]
    if output == "table":
        width = max(len(record["name"]) for record in records)
        return "".join(f"{record['name']:{width}}  {record['title']}\n" for record in records)
    if output == "json":
        return json.dumps(records, indent=2) + "\n"
    if output == "csv":
        return csv_text(_COLUMNS, records)
    return (markdown if output == "markdown" else latex)([Table(_COLUMNS, [list(r.values()) for r in records])])
