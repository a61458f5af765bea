"""Case files: TOML text to a Case, and a Case to plain data and back."""

import os
import re
import tomllib
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import limits
from .beam import Beam
from .case import Case
from .errors import InputError, InputWarning, located, suggestion
from .text import decode, read_bytes

_BEAM_KEYS = tuple(field.alias or name for name, field in Beam.model_fields.items())
_CASE_KEYS = tuple(name for name in Case.model_fields if name not in ("beam", "file"))


def read_case(path: str | os.PathLike[str]) -> Case:
    file = os.fspath(path)
    return parse_case(decode(read_bytes(Path(path), limits.CASE_FILE_BYTES), file), file)


def parse_case(text: str, file: str = "") -> Case:
    text = text.replace("\xa0", " ")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is not valid TOML: {error}; {_syntax_cure(text, error)}", file=file) from None
    with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
        case = from_document(document, file)
    for message in dict.fromkeys(str(warning.message) for warning in caught):
        warnings.warn(f"{file}: {message}", InputWarning, stacklevel=2)
    return case


def _syntax_cure(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
    if re.search("[“”„‘’]", line):
        return f"use straight quotes in: {line}"
    if re.search(r"=\s*-?\d+,\d", line):
        return f"use a decimal point in: {line}"
    if re.search(r"=\s*[^\"'\[{#]*[A-Za-z%]", line):
        return f"put text, and a value with a unit, in quotes in: {line}"
    return f"correct the line: {line}" if line else "check that its quotes and brackets are closed"


def from_document(document: Mapping[str, Any], file: str = "") -> Case:
    """The case that a case file's keys and values describe."""
    with located(file=file):
        for key in document:
            if key not in _BEAM_KEYS + _CASE_KEYS:
                raise InputError(f"unknown key; {suggestion(key, _BEAM_KEYS + _CASE_KEYS)}", key)
        beam = Beam(**{key: document[key] for key in _BEAM_KEYS if key in document})
        return Case(beam=beam, file=file, **{key: document[key] for key in _CASE_KEYS if key in document})


def to_document(case: Case) -> dict[str, Any]:
    """The case as a case file's keys and values, in SI."""
    document = case.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True)
    beam = document.pop("beam")
    for load, written in zip(case.beam.loads, beam.get("load", ()), strict=True):
        written["type"] = load.type
    return {**document, **beam, "theory": case.beam.theory, "tolerance": case.tolerance}


def restore(document: Mapping[str, Any], file: str = "") -> Case:
    """`from_document` for what `to_document` wrote: its plain numbers are known to be SI."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return from_document(document, file)
