"""A case from its file or its built-in name. The built-in ones are case files shipped with the suite."""

import os
from importlib import resources
from pathlib import Path

from ..model import Case, InputError
from ..model.casefile import parse_case, read_case
from ..model.errors import suggestion

CaseLike = Case | str | os.PathLike[str]
_FOLDER = resources.files(f"{__package__}.suite.cases")


def example_names() -> list[str]:
    """The names of the built-in cases, which `load` and every command take."""
    return sorted(entry.name.removesuffix(".toml") for entry in _FOLDER.iterdir() if entry.name.endswith(".toml"))


def example_text(name: str) -> str:
    """A built-in case's file, to start from."""
    names = example_names()
    if name.lower() not in names:
        cure = suggestion(name, names, list_all=False)
        raise InputError(f"no such file or built-in case; {cure} ('beamcheck example' lists them)", file=name)
    return (_FOLDER / f"{name.lower()}.toml").read_text(encoding="utf-8")


def example_case(name: str) -> Case:
    """The built-in case, even where a file has the same name."""
    return parse_case(example_text(name), name)


def load(case: str | os.PathLike[str]) -> Case:
    """The `case` in this file, or else the built-in case of this name. Raises `InputError` if there is no valid one."""
    name = os.fspath(case)
    if os.path.isfile(name) or (Path(name).name != name or Path(name).suffix == ".toml"):  # noqa: PTH113
        return read_case(case)
    return example_case(name)


def as_case(case: CaseLike) -> Case:
    return case if isinstance(case, Case) else load(case)
