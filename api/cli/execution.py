"""What surrounds every command: messages, progress, output, the report and the exit status."""

import io
import os
import shlex
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING

import typer

from .options import Format, Part, Units
from .progress import progress_bar

if TYPE_CHECKING:
    from ..compare.result import Result
    from ..model.results import Progress

# These change how a result is made or shown, and never the result.
_INCIDENTAL = ("--report", "--format", "--units", "--part", "--jobs", "--scheduler", "--checkpoint")


class _Terminated(KeyboardInterrupt):
    """A request to stop unwinds as Ctrl-C does, so that solvers end and their folders go."""


@contextmanager
def _unwinding_when_terminated() -> Iterator[None]:
    def unwind(number: int, _: object) -> None:
        raise _Terminated(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [number for number in numbers if in_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, unwind)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _say(kind: str, message: object) -> None:
    from ..reports.content import one_line

    with suppress(OSError):
        print(f"beamcheck: {kind}: {one_line(str(message))}", file=sys.stderr)


def output_failed(cause: str | None) -> int:
    """Say so, and return the exit status. What is still buffered is dropped, or Python would try it again."""
    _say("error", f"standard output cannot be written ({(cause or 'unknown cause').lower()}); send it elsewhere")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return 2


def write_out(text: str) -> None:
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        raise typer.Exit(output_failed(error.strerror)) from None


@contextmanager
def messages(units: str = "si") -> Iterator[None]:
    """Warnings as single lines, and bad input as one line and exit status 2."""
    from ..model import InputError, InputWarning

    def show_warning(message: Warning | str, *_: object, **__: object) -> None:
        from ..reports.numbers import shown_in, warning_in_units

        with shown_in(units):
            _say("warning", warning_in_units(str(message)))

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    try:
        with _unwinding_when_terminated(), warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = show_warning
            yield
    except InputError as error:
        _say("error", error)
        raise typer.Exit(2) from None
    except (MemoryError, BrokenExecutor):
        _say("error", "memory ran out, or a worker process died; ask for less, or use fewer --jobs")
        raise typer.Exit(2) from None
    except _Terminated as stop:
        _say("stopped", "terminated")
        raise typer.Exit(128 + stop.args[0]) from None
    except KeyboardInterrupt:
        _say("stopped", "interrupted")
        raise typer.Exit(130) from None
    except typer.Exit:
        raise
    except Exception as error:  # Python's own status would be 1, which means "out of tolerance"
        if os.environ.get("BEAMCHECK_TRACEBACK"):
            raise
        ours = "" if isinstance(error, OSError) else "; this is beamcheck's fault (BEAMCHECK_TRACEBACK=1 shows where)"
        _say("error", f"{type(error).__name__}: {error}{ours}")
        raise typer.Exit(2) from None


@contextmanager
def _stdout_kept_clean() -> Iterator[None]:
    """Whatever a user's solver prints, even from compiled code, goes to standard error."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def _command() -> str:
    words, kept = iter(sys.argv[1:]), ["beamcheck"]
    for word in words:
        if word in _INCIDENTAL:
            next(words, None)
        elif word.partition("=")[0] not in _INCIDENTAL:
            kept.append(word)
    return shlex.join(kept)


def execute(
    work: Callable[["Progress"], "Result"],
    output: Format,
    report: str | None,
    units: Units,
    *,
    part: Part = Part.rows,
    everything: bool = False,
    keep_command: bool = False,
) -> None:
    with messages(units):
        from ..reports.account import account_in_words
        from ..reports.findings import left_out_in_words
        from ..reports.numbers import shown_in
        from ..reports.writing import require_writable, write_report

        if report is not None:
            require_writable(report)
        with _stdout_kept_clean(), progress_bar("solving") as progress:
            result = work(progress)
        result.command = result.command if keep_command else _command()
        if report is not None:
            with progress_bar("drawing") as progress:
                write_report(result, report, units=units, progress=progress)
        with shown_in(units), progress_bar("writing"):
            text = _text(result, output, part, everything)
        write_out(text)
        if output is Format.csv:  # a CSV file has no place for these
            for note in (*result.notes, *account_in_words(result), *left_out_in_words(result)):
                _say("note", note)
    raise typer.Exit(0 if result.passed else 1)


def _text(result: "Result", output: Format, part: Part, everything: bool) -> str:
    from ..reports import documents, markup

    if output is Format.table:
        from rich.console import Console

        from ..reports.terminal import show

        terminal = Console(highlight=False)
        page = Console(file=io.StringIO(), highlight=False, width=terminal.width, force_terminal=terminal.is_terminal)
        with page.capture() as shown:
            show(documents.brief(result, everything=everything), page)
        return shown.get()
    if output is Format.json:
        return result.to_json()
    if output is not Format.csv:
        return (markup.markdown if output is Format.markdown else markup.latex)(documents.brief(result))
    if part is Part.rows and result.kind != "gci":
        return markup.csv_text(result.columns, (row.flat() for row in result.rows))
    records = result.benchmark_rows if part is Part.benchmark else result.summary_rows
    return markup.csv_text(list(records[0]) if records else [], records)
