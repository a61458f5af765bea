"""A file of a sweep's finished points, one JSON line each, so that an interrupted sweep resumes."""

import json
from pathlib import Path

from ...model import InputError
from ...model.errors import warn
from ..rows import Row

_HEADER = '{"beamcheck": "sweep checkpoint", "schema": 1}\n'
Point = tuple[list[Row], list[str]]
"""A finished point's rows and warnings."""


class Journal:
    """With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.finished: dict[str, Point] = {}
        if path is None:
            return
        try:
            text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
            if not _HEADER.startswith(text[: len(_HEADER)]):
                raise InputError("is not a sweep's checkpoint, and is left alone; name a new file", file=str(path))
            path.open("a").close()
        except OSError as error:
            raise InputError(f"cannot be written ({error.strerror}); name another file", file=str(path)) from None
        self._append(_HEADER[len(text) :] or ("" if text.endswith("\n") else "\n"))
        for line in text.splitlines()[1:]:
            try:
                entry = json.loads(line)
                self.finished[entry["point"]] = [Row.from_flat(row) for row in entry["rows"]], entry.get("warnings", [])
            except (ValueError, LookupError, TypeError):
                continue  # cut short by the interruption; the point is solved again

    def add(self, mark: str, point: Point) -> None:
        self.finished[mark] = rows, warnings = point
        self._append(json.dumps({"point": mark, "rows": [row.flat() for row in rows], "warnings": warnings}) + "\n")

    def _append(self, text: str) -> None:
        try:
            if self.path:
                with self.path.open("a", encoding="utf-8") as stream:
                    stream.write(text)
        except OSError as error:
            warn(f"{self.path}: the checkpoint cannot grow ({error.strerror}); the sweep goes on without saving")
            self.path = None
