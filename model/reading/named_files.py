"""Keys that name a file: a record, a train or a table of stations. Its numbers are read at once, and kept."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ..errors import InputError, collected
from .fields import Remark

T = TypeVar("T")
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def beside(case_file: str) -> Iterator[None]:
    """Inside, a file's name is taken from this case file's folder."""
    token = _folder.set(Path(case_file).parent)
    try:
        yield
    finally:
        _folder.reset(token)


def path_of(name: str | os.PathLike[str]) -> Path:
    return (_folder.get() or Path()) / name


@dataclass
class FileReport:
    """What reading a file found: a sentence on what it holds, and any warnings."""

    summary: str = ""
    warnings: list[str] = field(default_factory=list)


def read_named(
    reader: Callable[[Path, FileReport], T], name: str | os.PathLike[str], key: str
) -> tuple[T, list[Remark]]:
    """What `reader` makes of the file that `key` names. Faults and remarks name the file as the case does."""
    report, file = FileReport(), os.fspath(name)
    try:
        with collected() as warnings:
            found = reader(path_of(name), report)
    except InputError as error:
        raise InputError(str(InputError(error.problem, error.key, file)), key) from None
    shown = Path(file).name
    messages = [message.removeprefix(f"{path_of(name)}: ") for message in (*warnings, *report.warnings)]
    remarks = [Remark(key, f"{shown}: {message}") for message in dict.fromkeys(messages)]
    return found, [*remarks, Remark(key, f"read from {shown}: {report.summary}", "reading")]
