"""The files on trial, each read into parts that can be judged."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from hashlib import sha256

from ...model import InputError
from ...model.errors import located
from ...model.reading.positions import placed, read_position
from ...model.reading.tables.table import Table, tables_in
from ..coverage import Entry
from ..programs.output.beam.tables import Interpreter
from ..programs.output.common import Placing
from ..programs.output.listing import Listing
from ..programs.output.pairing import pair_with_case, pair_with_steps
from ..programs.output.placed import place
from ..programs.output.results import Output, Results
from ..programs.output.signs import Signs
from ..programs.registry import NativeFile
from .options import FileOptions
from .subject import Subject


@dataclass
class Part:
    """What a file holds of one step, or of one analysis of a case. A plain table has no `placer`."""

    step: int
    listing: Listing
    signs: Signs
    account: list[Entry]
    placer: Placing | None = None


@dataclass
class Source:
    """`results` are a program's own output, and None for a plain table."""

    file: str
    digest: str
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    aside: list[Entry] = field(default_factory=list)
    results: Results | None = None


def read_sources(
    contents: Mapping[str, bytes], native: Mapping[str, NativeFile], subject: Subject, options: FileOptions
) -> list[Source]:
    plain = {file: content for file, content in contents.items() if file not in native}
    tables = dict(zip(plain, tables_in(plain, options.reading), strict=True)) if plain else {}
    sources = [Source(file, sha256(content).hexdigest()) for file, content in contents.items()]
    for source in sources:
        with located(file=source.file):
            if source.file in native:
                read_own_output(source, native[source.file].read(list(subject.steps.values())), subject, options)
            else:
                _read_table(source, tables[source.file], subject, options)
    return sources


def _read_table(source: Source, table: Table, subject: Subject, options: FileOptions) -> None:
    case = subject.cases[subject.chosen_step] if subject.chosen_step else subject.any_case
    with located(key="--station"):
        station = None if options.station is None else placed(read_position(options.station), case.straight.length)
    interpreter = Interpreter(table, case, options.signs, subject.places)
    listing = interpreter.listing(station, options.speed, options.analysis)
    source.notes += table.remarks
    if interpreter.unused:
        source.notes.append(f"columns not compared: {', '.join(interpreter.unused)}")
    source.parts.append(Part(subject.step_of_table(listing.analysis), listing, interpreter.signs, interpreter.account))


def read_own_output(source: Source, results: Results, subject: Subject, options: FileOptions) -> None:
    source.results = results
    source.notes += [f"read as {results.program}'s output", *results.notes]
    if not (results.units or subject.options.model_units) and any(not output.modes for output in results.outputs):
        source.notes.append("it states no units, so it is read in m, N and s; --model-units changes that")
    if options.signs.up_positive:
        source.notes.append("--up-positive is for plain tables, and this file's signs are known; --flip changes them")
    signs, units = options.signs.of_own_format(), results.units or subject.options.units
    for step, output in _paired(results, subject, options):
        placer, listing = place(results, output, subject.geometry, subject.cases[step], units, subject.steps.get(step))
        samples = [
            replace(samples, values=-samples.values) if samples.quantity in signs.flipped else samples
            for samples in listing.samples
        ]
        listing = replace(listing, samples=samples, speed=options.speed)
        source.parts.append(Part(step, listing, signs, placer.account, placer))
        source.notes += placer.notes
    source.aside = results.aside
    if not source.parts:
        raise InputError(
            "holds no result of an analysis that is asked for; check --subcase, and that the files belong together"
        )


def _paired(results: Results, subject: Subject, options: FileOptions) -> list[tuple[int, Output]]:
    if not subject.is_deck:
        subcase = subject.options.subcase
        outputs = pair_with_case(results, subject.any_case, None if subcase is None else str(subcase), options.analysis)
        return [(0, output) for output in outputs]
    paired = []
    for step, output in pair_with_steps(results, subject.steps, subject.chosen_step):
        if step.number in subject.cases:
            paired.append((step.number, output))
        else:
            results.set_aside(f"subcase {step.number}", "it does not bend the beam", min(output.lines.values()))
    return paired
