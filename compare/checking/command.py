"""Another program's result files against the exact solution of a case, or of the program's own deck."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ...model import InputError, limits
from ...model.case import MoreThanABeam, NotABeam
from ...model.errors import collected, located, warn
from ...model.reading import units
from ...model.reading.fields import read_choice, read_measure
from ...model.reading.tables.table import Columns, Reading
from ...model.reading.text import read_bytes
from ..analyses import KINDS
from ..loading import CaseLike
from ..programs.output.beam.tables import SIGNED
from ..programs.output.signs import Signs
from ..programs.registry import NativeFile, native_file
from ..result import Result
from ..warning import keeping_warnings
from .options import FileOptions, ModelOptions, PathLike
from .sources import read_sources
from .subject import is_deck, read_subject
from .verdict import judged


@keeping_warnings
def check(
    case: CaseLike,
    results: PathLike | Iterable[PathLike],
    *,
    columns: Columns | None = None,
    column_units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    up_positive: bool = False,
    flip: Iterable[str] = (),
    station: float | str | None = None,
    speed: float | str | None = None,
    match: str = "order",
    model_units: str | None = None,
    nodes: PathLike | None = None,
    plane: str | None = None,
    subcase: int | str | None = None,
    dialect: str | None = None,
    analysis: str | None = None,
    theory: str | None = None,
    tolerance: float | str | None = None,
    partial: bool = False,
    whole: bool = False,
) -> Result:
    """Judge another program's results against the exact answer, and diagnose what fails.

    Args:
        case: A case, its file or built-in name, or a deck.
        results: Files of modes, fields or histories: a program's own, or plain tables.
        columns, column_units, decimal, sheet: How to read a plain table, where it does not say.
        up_positive, flip: A table's deflection is positive up and its rotation anticlockwise; quantities to negate.
        station, speed, analysis: What a table's history belongs to, in m and m/s.
        match: "order", or "nearest" to pair each exact mode with the nearest in the file.
        model_units: The length, force and time of a deck or a listing, as in "mm,N,s".
        nodes, plane, subcase, dialect: A file of the nodes' places, and the direction, subcase and program of a deck.
        whole: Judge the deck of a straight beam as a frame.
        theory, tolerance: In place of the case's.
        partial: Let the result pass although something that was asked for is missing.

    Returns:
        A result whose rows have the method "external", in SI.

    Raises:
        InputError: A file cannot be read, is ambiguous, or does not fit the case.
    """
    with located(key="--match"):
        nearest = read_choice(match, ("order", "nearest")) == "nearest"
    reading = Reading(columns or {}, column_units or {}, decimal, sheet)
    file_options = FileOptions(reading, _signs(flip, up_positive), station, _speed(speed), _analysis(analysis))
    contents = _contents(results)
    native = _native_files(contents, reading)
    options = ModelOptions(model_units, nodes, plane, subcase, dialect, theory, tolerance, whole or None)
    options = _settled_by_files(options, native, reading, all_native=len(native) == len(contents))

    def read_and_judge(model_options: ModelOptions) -> Result:
        subject = read_subject(case, model_options)
        return judged(subject, read_sources(contents, native, subject, file_options), nearest=nearest)

    result = _as_beam_or_else_whole(read_and_judge, options) if is_deck(case) else read_and_judge(options)
    result.partial = partial
    return result


def _as_beam_or_else_whole(read_and_judge: Callable[[ModelOptions], Result], options: ModelOptions) -> Result:
    """A straight deck's results may still be more than one plane beam can stand for."""
    if options.whole:
        return read_and_judge(options)
    try:
        with collected() as messages:
            result = read_and_judge(replace(options, whole=False))
    except MoreThanABeam as as_beam:
        try:
            return read_and_judge(replace(options, whole=True))
        except NotABeam:  # the files need a beam, so say why the deck is none
            raise as_beam from None
    for message in messages:
        warn(message)
    return result


def _signs(flip: Iterable[str], up_positive: bool) -> Signs:
    with located(key="--flip"):
        return Signs(frozenset(read_choice(name, (*SIGNED, "phase")) for name in flip), up_positive)


def _speed(given: float | str | None) -> float | None:
    with located(key="--speed"):
        return None if given is None else read_measure(given, units.SPEED, "positive")


def _analysis(given: str | None) -> str | None:
    with located(key="--analysis"):
        return given and read_choice(given, KINDS)


def _contents(results: PathLike | Iterable[PathLike]) -> dict[str, bytes]:
    paths = [results] if isinstance(results, str | os.PathLike) else list(results)
    if not paths:
        raise InputError("no result file is given; name at least one", "results")
    return {os.fspath(path): read_bytes(Path(path), limits.FILE_BYTES) for path in paths}


def _native_files(contents: Mapping[str, bytes], reading: Reading) -> dict[str, NativeFile]:
    """A workbook whose columns the user has named is a plain table, whoever wrote it."""
    sheets = not (reading.columns or reading.units or reading.sheet)
    found = {file: native_file(Path(file), content, sheets=sheets) for file, content in contents.items()}
    return {file: contents for file, contents in found.items() if contents}


def _settled_by_files(
    options: ModelOptions, native: Mapping[str, NativeFile], reading: Reading, *, all_native: bool
) -> ModelOptions:
    """A listing shows its deck's dialect, and naming its column of deflection names its plane."""
    dialects = [outputs.dialect for outputs in native.values() if outputs.dialect]
    if dialects and not options.dialect:
        options = replace(options, dialect=dialects[0])
    planes = [name for role, name in reading.named if role == "deflection"]
    if planes and all_native and not options.plane:
        options = replace(options, plane=planes[0])
    return options
