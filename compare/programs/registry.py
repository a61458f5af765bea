"""The programs that beamcheck knows, and which of them a file came from, told by its content."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, Protocol

from ...model import InputError, limits
from ...model.errors import collected, located
from ...model.reading.tables.cells import is_workbook, read_grids
from ...model.reading.text import decode, read_bytes
from .abaqus import deck as abaqus_deck
from .abaqus import results as abaqus
from .abaqus.rules import ABAQUS
from .ansys import results as ansys
from .calculix import results as calculix
from .calculix import writer as calculix_writer
from .calculix.rules import CALCULIX
from .decks.deck_model import DeckModel, Step
from .decks.lines import require_text
from .driving.job import Job
from .nastran import assumptions as nastran_assumptions
from .nastran import deck as nastran_deck
from .nastran import f06
from .nastran import writer as nastran_writer
from .opensees import results as opensees
from .output.results import Results
from .sap import results as sap


class Listings(NamedTuple):
    """How a program's output is told and read. `dialect` names the decks that it comes from, given its head."""

    recognises: Callable[[str], bool]
    read: Callable[[str, Sequence[Step]], Results]
    dialect: Callable[[str], str | None] = lambda _: None


class Decks(NamedTuple):
    recognises: Callable[[str], bool]
    read: Callable[[Path, str | None], DeckModel]
    dialects: tuple[str, ...]


class Writer(Protocol):
    def __call__(self, job: Job, *, line_loads: bool) -> str: ...


class Program(NamedTuple):
    """`solver` is the name and the place of its adapter, which is imported only when it is used."""

    name: str
    listings: Listings | None = None
    decks: Decks | None = None
    writer: Writer | None = None
    solver: tuple[str, str] | None = None


# A file is offered to each in turn, so those with the plainest marks come last. CalculiX's decks are Abaqus's.
PROGRAMS = (
    Program("opensees", Listings(opensees.recognises, opensees.read), solver=("opensees", "adapter:OpenSees")),
    Program("pynite", solver=("pynite", "adapter:PyNite")),
    Program("sap", Listings(sap.recognises, sap.read)),
    Program(
        "nastran",
        Listings(f06.recognises, f06.read, f06.dialect_of),
        Decks(nastran_deck.is_deck, nastran_deck.read_model, tuple(nastran_assumptions.DIALECTS)),
        nastran_writer.write_deck,
        ("mystran", "adapter:Mystran"),
    ),
    Program(
        "calculix",
        Listings(calculix.recognises, calculix.read, lambda _: CALCULIX.name),
        writer=calculix_writer.write_deck,
        solver=("calculix", "adapter:Calculix"),
    ),
    Program("ansys", Listings(ansys.recognises, ansys.read)),
    Program(
        "abaqus",
        Listings(abaqus.recognises, abaqus.read, lambda _: ABAQUS.name),
        Decks(
            abaqus_deck.is_deck,
            partial(abaqus_deck.read_model, programs=(ABAQUS, CALCULIX)),
            (ABAQUS.name, CALCULIX.name),
        ),
    ),
)
# Abaqus's keywords are the surer mark of a deck, so they are looked for first.
_DECKS = [program.decks for program in reversed(PROGRAMS) if program.decks]
DIALECTS = tuple(dialect for decks in _DECKS for dialect in decks.dialects)
WRITERS = {program.name: program.writer for program in PROGRAMS if program.writer}
SOLVERS = {
    program.solver[0]: f"{__package__}.{program.name}.{program.solver[1]}" for program in PROGRAMS if program.solver
}
_TOP, _HEAD = 10_000, 400_000


def deck_reader(path: Path) -> Callable[[Path, str | None], DeckModel] | None:
    if path.suffix.lower() in (".toml", ".xlsx") or not path.is_file():
        return None
    require_text(content := read_bytes(path, limits.FILE_BYTES), str(path))
    with collected():
        text = decode(content, str(path))
    return next((decks.read for decks in _DECKS if decks.recognises(text)), None)


@dataclass(frozen=True)
class NativeFile:
    """A program's own output, recognised but not yet read: the deck's steps help to read some."""

    path: Path
    dialect: str | None
    """Of the deck that it would come from, where two programs share a format."""
    reader: Callable[[Sequence[Step]], Results]

    def read(self, steps: Sequence[Step]) -> Results:
        with located(file=str(self.path)):
            results = self.reader(steps)
            results.outputs = [output for output in results.outputs if not output.is_empty]
            if not results.outputs:
                raise InputError(
                    f"is {results.program}'s, but holds no modes, displacements or forces; ask it to print them"
                )
            return results


def native_file(path: Path, content: bytes, *, sheets: bool) -> NativeFile | None:
    """None for a plain table. `sheets` allows a workbook to be a program's own output."""
    with located(file=str(path)):
        require_text(content, str(path))
        if is_workbook(content):
            found = sap.read_sheets(read_grids(path, content, None)[0].values()) if sheets else None
            return NativeFile(path, None, lambda _: found) if found else None
        if not content or content.isspace():
            raise InputError(
                "is empty, so the run failed or printed nothing; see the solver's log and its output requests"
            )
        # No program's mark is all numbers, and searching a long table for them is slow.
        is_all_numbers = not content[_TOP:_HEAD].translate(None, b"0123456789eE+-.,; \t\r\n")
        head = _text_of(content[: 2 * _TOP if is_all_numbers else _HEAD], path)
        for listings in (program.listings for program in PROGRAMS):
            if listings and listings.recognises(head):
                return NativeFile(path, listings.dialect(head), partial(listings.read, _text_of(content, path)))
        return None


def _text_of(content: bytes, path: Path) -> str:
    with collected():  # a stray letter in a title changes no number
        return decode(content, str(path)).replace("\xa0", " ")
