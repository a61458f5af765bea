"""A file of a sweep's finished points, one JSON line each, so that an interrupted sweep resumes."""

import json
from pathlib import Path

from ...model import InputError
from ..rows import Row

_HEADER = '{"beamcheck": "sweep checkpoint", "schema": 1}\n'


class Journal:
    """With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.finished: dict[str, list[Row]] = {}
        if path is None:
            return
        try:
            text = path.read_text(encoding="utf-8", errors="replace") if path.exists() else ""
            if text and not text.startswith(_HEADER):
                raise InputError("is not a sweep's checkpoint, and is left alone; name a new file", file=str(path))
            self._append(_HEADER if not text else "" if text.endswith("\n") else "\n")
        except OSError as error:
            raise InputError(f"cannot be written ({error.strerror}); name another file", file=str(path)) from None
        for line in text.splitlines()[1:]:
            try:
                entry = json.loads(line)
                self.finished[entry["point"]] = [Row(**row) for row in entry["rows"]]
            except (ValueError, LookupError, TypeError):
                continue  # cut short by the interruption; the point is solved again

    def add(self, point: str, rows: list[Row]) -> None:
        self.finished[point] = rows
        self._append(json.dumps({"point": point, "rows": [row.flat() for row in rows]}) + "\n")

    def _append(self, text: str) -> None:
        if self.path:
            with self.path.open("a", encoding="utf-8") as stream:
                stream.write(text)
