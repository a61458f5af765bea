"""Settings that name a file: a history, or a train. The numbers are read at once, and stay with the case."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from pathlib import Path
from typing import Any

from .errors import InputError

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


def read_record(kind: str, name: str | os.PathLike[str]) -> Any:
    """Tables are read in one place, which lies above `model`, so the reader is found by name when first needed."""
    reader = getattr(import_module("..compare.programs.records", __package__), f"read_{kind}")
    try:
        return reader(path_of(name))
    except InputError as error:
        raise InputError(str(InputError(error.problem, error.key, os.fspath(name)))) from None
