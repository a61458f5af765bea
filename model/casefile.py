"""Case files: TOML text to a Case, and a Case to plain data and back."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import limits
from .beams.beam import Beam
from .case import Case
from .errors import InputError, collected, located, shortened, suggestion, taken_as_si, warn
from .frames.frame import Frame
from .reading.named_files import beside
from .reading.text import decode, read_bytes

_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.){0,999}+"|'[^'\n]{0,999}+')[ \t]*+){50}""")
_BEAM_KEYS = tuple(field.alias or name for name, field in Beam.model_fields.items())
_CASE_KEYS = tuple(name for name in Case.model_fields if name not in ("beam", "frame", "file"))
_FRAME_KEYS = tuple(field.alias or name for name, field in Frame.model_fields.items())


def read_case(path: str | os.PathLike[str]) -> Case:
    file = os.fspath(path)
    with collected() as messages:
        text = decode(read_bytes(Path(path), limits.CASE_FILE_BYTES), file)
    case = parse_case(text, file)
    for message in messages:
        case.keep_warning("file", message.removeprefix(f"{file}: "))
        warn(message)
    return case


def parse_case(text: str, file: str = "") -> Case:
    text = text.replace("\xa0", " ")
    if deep := _DEEP_KEY.search(text):  # the parser's time grows as the square of a key's parts
        line = text.count("\n", 0, deep.start()) + 1
        raise InputError(f"line {line} has a key of over 50 parts; write it like section.depth", file=file)
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem = f"is not valid TOML: {shortened(error, 120)}; {_syntax_cure(text, error)}"
        raise InputError(problem, file=file) from None
    with collected() as messages:
        case = from_document(document, file)
    for message in messages:
        warn(f"{file}: {message}")
    return case


def _syntax_cure(text: str, error: Exception) -> str:
    place = re.search(r"at line (\d+)", str(error))
    line = shortened(text.split("\n")[int(place[1]) - 1].strip(), 200) if place else ""
    if table := re.match(r"\[+\s*(segment|member|link|equation|support|hinge|mass|load|published)\s*\]", line):
        return f"write [[{table[1]}]], with double brackets, above each {table[1]}"
    if re.search("[“”„‘’]", line):
        return f"use straight quotes in: {line}"
    if re.search(r"=\s*-?\d+,\d", line):
        return f"use a decimal point in: {line}"
    if re.search(r"=\s*[^\"'\[{#]*[A-Za-z%]", line):
        return f"put text, and a value with a unit, in quotes in: {line}"
    return f"correct the line: {line}" if line else "check that its quotes and brackets are closed"


def from_document(document: Mapping[str, Any], file: str = "") -> Case:
    """The case that a case file's keys and values describe."""
    with located(file=file), beside(file):
        kind, own_keys = (Frame, _FRAME_KEYS) if "nodes" in document else (Beam, _BEAM_KEYS)
        for key in document:
            if key not in own_keys + _CASE_KEYS:
                raise InputError(_misplaced(key) or f"unknown key; {suggestion(key, own_keys + _CASE_KEYS)}", key)
        structure = {kind.__name__.lower(): kind(**{key: document[key] for key in own_keys if key in document})}
        return Case(**structure, file=file, **{key: document[key] for key in _CASE_KEYS if key in document})


def _misplaced(key: str) -> str:
    if key in _FRAME_KEYS or key == "node":
        return "belongs to a frame, which needs a [nodes] table, as in A = [0, 0]; add one"
    cures = {"segment": "write [[member]]", "hinge": "give a member a release", "axial": "give it loads, or a weight"}
    return f"belongs to a beam, and a case with [nodes] is a frame; {cures[key]}" if key in cures else ""


def to_document(case: Case, *, shares: bool = False) -> dict[str, Any]:
    """The case as a case file's keys and values, in SI. With `shares`, "L/2" stays a share of the length."""
    context = "shares" if shares else None
    document = case.model_dump(mode="json", by_alias=True, exclude_none=True, exclude_unset=True, context=context)
    structure = document.pop(case.noun)
    for load, written in zip(case.structure.loads, structure.get("load", ()), strict=True):
        written["type"] = load.type
    return {**document, **structure, "theory": case.structure.theory, "tolerance": case.tolerance}


def restore(document: Mapping[str, Any], file: str = "") -> Case:
    """`from_document` for what `to_document` wrote: its plain numbers are known to be SI."""
    with collected(), taken_as_si():
        return from_document(document, file)


def to_toml(document: Mapping[str, Any]) -> str:
    """A case file's text, laid out as people write one: the structure first, and sections and releases on one line."""
    import tomlkit

    def inline(value: Any) -> Any:
        if isinstance(value, Mapping):
            keys = tomlkit.inline_table()
            keys.update({key: inline(item) for key, item in value.items()})
            return keys
        if isinstance(value, list):
            items = tomlkit.array()
            items.extend(map(inline, value))
            return items
        is_long = isinstance(value, float) and value and not 1e-3 <= abs(value) < 1e6
        return tomlkit.value(np.format_float_scientific(value, trim="-", exp_digits=1)) if is_long else value

    def table(heading: str, keys: Mapping[str, Any]) -> str:
        # Line by line: tomlkit's time grows as the square of a table's keys.
        ordered = sorted(keys, key=lambda key: key != "type")
        return heading + "".join(f"{tomlkit.key(key).as_string()} = {written(keys[key])}\n" for key in ordered)

    def written(value: Any) -> str:
        return str(tomlkit.item(inline(value)).as_string())

    def is_setting(key: str) -> bool:
        return isinstance(document[key], Mapping) and key not in ("axial", "nodes", "properties")

    tables = [table("", {key: value for key, value in document.items() if not isinstance(value, list | Mapping)})]
    for key in sorted(document, key=is_setting):
        value = document[key]
        if key == "properties":
            tables += [table(f"[properties.{tomlkit.key(name).as_string()}]\n", keys) for name, keys in value.items()]
        elif isinstance(value, Mapping):
            tables.append(table(f"[{key}]\n", value))
        elif isinstance(value, list):
            tables += [table(f"[[{key}]]\n", entry) for entry in value]
    return "\n".join(tables)
