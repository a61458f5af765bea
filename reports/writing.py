"""Reports as HTML, PDF or Markdown files. A file appears whole or not at all."""

import base64
import hashlib
import io
import json
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from importlib import resources
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

from ..compare.result import Result
from ..model import Case, InputError
from ..model.errors import library_silenced
from ..model.results import Progress
from .content import Block, Picture
from .documents import full, title
from .drawing import beam_figure
from .frame_drawing import frame_figure
from .markup import markdown
from .numbers import shown_in
from .plotting import chart_figure

_TEMPLATES = resources.files(f"{__package__}.templates")
# Text stays text in the SVG, so a reader's fonts supply any script; the salt makes its ids repeatable.
_STYLE = {"font.size": 8.5, "svg.fonttype": "none", "svg.hashsalt": "beamcheck"}


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"cannot be written ({(error.strerror or 'unknown cause').lower()}); choose another path"
        raise InputError(problem, "--report", str(path)) from None


def require_writable(path: str | os.PathLike[str]) -> Path:
    """Refuse, before any solving, a path that a report could not be written to."""
    target = Path(path)
    suffix, problem = target.suffix.lower(), ""
    with _writing(target):
        if suffix not in (".html", ".htm", ".pdf", ".md"):
            problem = "the ending chooses the format; end the name with .html, .pdf or .md"
        elif suffix == ".pdf" and not find_spec("typst"):
            problem = "a PDF needs Typst; install beamcheck with its [pdf] extra, or write .html"
        elif target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
            problem = "is a folder, or cannot be overwritten; choose another name"
        elif not target.parent.is_dir():
            problem = f"the folder {target.parent} does not exist; create it first"
        elif suffix == ".md" and _figure_folder(target).is_file():
            problem = f"its figures go into {_figure_folder(target)}, which is a file; choose another name"
        if problem:
            raise InputError(problem, "--report", str(target))
        tempfile.TemporaryFile(dir=target.parent).close()
    return target


def write_report(
    result: Result, path: str | os.PathLike[str], *, units: str = "si", progress: Progress | None = None
) -> Path:
    """Write a report of a `result`, whole or not at all, and return its path.

    Args:
        path: Its ending chooses the format. Markdown's figures go into a folder beside it.
        units: "si" or "us".
        progress: Called with the work done and the total.

    Raises:
        InputError: The ending is unknown, or the file cannot be written.
    """
    target = require_writable(path)
    with shown_in(units):
        blocks = full(result)
        pictures, figures = [block for block in blocks if isinstance(block, Picture)], []
        for picture in pictures:
            figures.append(_svg(picture))
            if progress:
                progress(len(figures), len(pictures))
    with _writing(target):
        if target.suffix.lower() == ".md":
            _write_markdown(target, blocks, figures)
        else:
            _replace(target, (_pdf if target.suffix.lower() == ".pdf" else _html)(title(result), blocks, figures))
    return target


def _replace(target: Path, content: bytes) -> None:
    target = target.resolve()
    draft = target.with_name(f".beamcheck-{os.urandom(6).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _svg(picture: Picture) -> bytes:
    import matplotlib.style

    stream = io.BytesIO()
    glyphs = library_silenced("", "Glyph .* missing|Matplotlib currently does not support")
    with glyphs, matplotlib.style.context(["default", _STYLE]):
        subject = picture.subject
        if isinstance(subject, Case):
            figure = frame_figure(subject) if subject.frame else beam_figure(subject, picture.nodes)
        else:
            figure = chart_figure(subject)
        if engine := figure.get_layout_engine():
            # The layout's last digits change from run to run, and would change the SVG's ids.
            engine.execute(figure)
            figure.set_layout_engine(None)
            for ax in figure.axes:
                left, bottom, width, height = (round(edge, 4) for edge in ax.get_position().bounds)
                ax.set_position((left, bottom, width, height))
        figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return re.sub(rb"<!DOCTYPE[^>]*>", b"", stream.getvalue(), count=1)


def _html(title: str, blocks: list[Block], figures: list[bytes]) -> bytes:
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((_TEMPLATES / "report.html").read_text(encoding="utf-8"))
    encoded = [base64.b64encode(figure).decode() for figure in figures]
    style = (_TEMPLATES / "report.css").read_text(encoding="utf-8")
    return template.render(title=title, blocks=blocks, figures=encoded, style=style).encode(errors="replace")


def _pdf(title: str, blocks: list[Block], figures: list[bytes]) -> bytes:
    """The content reaches Typst as JSON data, so none of it is ever read as markup."""
    import matplotlib
    import typst

    drawings = iter(figures)
    data = [
        {"kind": "picture", "caption": block.caption, "svg": next(drawings).decode()}
        if isinstance(block, Picture)
        else asdict(block)
        for block in blocks
    ]
    compile_pdf: Callable[..., bytes] = typst.compile
    return compile_pdf(
        (_TEMPLATES / "report.typ").read_bytes(),
        font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))],
        sys_inputs={"report": json.dumps({"title": title, "blocks": data})},
    )


def _figure_folder(target: Path) -> Path:
    return target.with_name(f"{target.stem}_figures")


def _write_markdown(target: Path, blocks: list[Block], figures: list[bytes]) -> None:
    """Figures are named by their content, so an older report stays whole until the new one replaces it."""
    folder = _figure_folder(target)
    folder.mkdir(exist_ok=True)
    names = [f"figure-{hashlib.sha256(figure).hexdigest()[:12]}.svg" for figure in figures]
    for name, figure in zip(names, figures, strict=True):
        _replace(folder / name, figure)
    _replace(target, markdown(blocks, [quote(f"{folder.name}/{name}") for name in names]).encode(errors="replace"))
    for old in folder.iterdir():
        if re.fullmatch(r"figure-[0-9a-f]{12}\.svg", old.name) and old.name not in names:
            old.unlink()
