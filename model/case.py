"""A beam or a frame, with the analyses to run on it."""

from collections.abc import Mapping
from datetime import date
from math import inf
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from . import limits
from .beams.beam import Beam, require_on_beam
from .errors import InputError, warn, within
from .frames.frame import Frame
from .reading.fields import Record, Tolerance, several
from .reading.positions import with_places
from .settings.analyses import ANALYSES, Buckling, Fem, Modal, Moving, Static
from .settings.damping import Stepped
from .settings.forced import Harmonic, Transient, driven, harmonic_loads
from .settings.published import Published

_Entry = Annotated[str, BeforeValidator(lambda value: str(value) if isinstance(value, int | float | date) else value)]
_FOR_FRAMES = {
    "nodes": "give stations",
    "members": "give stations",
    "preload": "give the segments compression",
    "base_direction": "base_acceleration is one number, positive down",
}


class NotABeam(InputError):
    """What only a beam can do was asked of a frame."""


class MoreThanABeam(InputError):
    """A deck, or its results, that one plane beam cannot stand for. It can still be judged as a frame."""


def require_beam(structure: Beam | Frame, what: str) -> Beam:
    if isinstance(structure, Frame):
        raise NotABeam(f"{what} are solved only on one straight beam, and this is a frame", "beam")
    return structure


def _mode_count(structure: Beam | Frame) -> float:
    if isinstance(structure, Beam):
        return structure.mode_count
    if structure.has_spread_mass:
        return inf
    from .frames.kinematics import kinematics_of  # it needs SciPy, which is slow to import
    from .frames.layout import layout_of

    return kinematics_of(layout_of(structure)).mode_count


def _default_analyses(structure: Beam | Frame) -> dict[str, Record]:
    analyses: dict[str, Record] = {"static": Static()} if structure.is_loaded else {}
    if structure.has_mass and _mode_count(structure):
        analyses["modal"] = Modal()
    return analyses


class Report(Record):
    """The title block of a report. What is left out is a blank to fill in by hand.

    Args:
        project, document, revision, prepared_by, checked_by, date: Text.
    """

    project: _Entry = ""
    document: _Entry = ""
    revision: _Entry = ""
    prepared_by: _Entry = ""
    checked_by: _Entry = ""
    date: _Entry = ""


class Case(Record):
    """A structure, and the analyses to make of it.

    Args:
        beam, frame: One of the two.
        static, modal, buckling, moving, harmonic, transient: Each that is given is run. With none, `modal` runs where
            there is mass, and `static` where there are loads.
        fem: The mesh.
        tolerance: On every row's relative error: "1%", or a fraction.
        published, formulas: Outside figures to judge, and whether to judge the papers' approximate formulas.
        title, source, report, file: Text for tables, reports and messages.
    """

    title: str = ""
    source: str = ""
    beam: Beam | None = None
    frame: Frame | None = None
    tolerance: Tolerance = 0.05
    formulas: bool = True
    fem: Fem = Field(default_factory=Fem)
    static: Static | None = None
    modal: Modal | None = None
    buckling: Buckling | None = None
    moving: Moving | None = None
    harmonic: Harmonic | None = None
    transient: Transient | None = None
    published: Annotated[tuple[Published, ...], several(limits.PARTS)] = ()
    report: Report | None = None
    file: str = Field("", exclude=True)
    _is_implied: bool = PrivateAttr(default=False)
    """Whether the analyses run by default, because none was given."""

    def __init__(self, /, **values: Any) -> None:
        for noun, kind in (("beam", Beam), ("frame", Frame)):
            if isinstance(values.get(noun), Mapping):
                with within(noun):
                    values[noun] = kind(**values[noun])
        is_implied = all(values.get(name) is None for name in ANALYSES)
        structure = values.get("beam") or values.get("frame")
        if is_implied and isinstance(structure, Beam | Frame):
            values |= _default_analyses(structure)
        super().__init__(**values)
        self._is_implied = is_implied

    @field_validator("modal")
    @classmethod
    def _no_more_modes_than_there_are(cls, modal: Modal | None, info: ValidationInfo) -> Modal | None:
        structure = info.data.get("beam") or info.data.get("frame")
        if structure and modal and "modes" not in modal.model_fields_set and 0 < _mode_count(structure) < modal.modes:
            return modal.replace(modes=_mode_count(structure))
        return modal

    @field_validator(*ANALYSES)
    @classmethod
    def _place_stations(cls, settings: Record | None, info: ValidationInfo) -> Record | None:
        beam = info.data.get("beam")
        return with_places(settings, beam.length) if beam and settings else settings

    @field_validator("published")
    @classmethod
    def _place_published(cls, entries: tuple[Published, ...], info: ValidationInfo) -> tuple[Published, ...]:
        beam, frame = info.data.get("beam"), info.data.get("frame")
        placed = []
        for number, entry in enumerate(entries, start=1):
            with within(str(number)):
                placed.append(entry.on_frame(frame) if frame else with_places(entry, beam.length) if beam else entry)
        return tuple(placed)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.beam is None) == (self.frame is None):
            raise InputError("a case holds either a beam or a frame; give one of the two", "beam")
        if not self.analyses:
            raise InputError(f"there is nothing to analyse; give the {self.noun} a load or a mass")
        if self.frame:
            self._check_on_frame(self.frame)
        else:
            self._check_on_beam(self.straight)
        for number, entry in enumerate(self.published, start=1):
            fitting = [name for name in entry.analyses if name in self.analyses]
            if not fitting:
                problem = f"{entry.quantity} needs a [{entry.analyses[0]}] table; add one"
                raise InputError(problem, f"published.{number}.quantity")
            if len(fitting) > 1 and fitting[0] not in ("static", "moving"):
                raise InputError(f"could be {' or '.join(fitting)}; say which", f"published.{number}.analysis")
        return self

    def _check_on_beam(self, beam: Beam) -> None:
        length = beam.length
        for name in self.analyses:
            settings = getattr(self, name)
            for number, x in enumerate(getattr(settings, "stations", ()), start=1):
                require_on_beam(x, length, f"{name}.stations.{number}")
            for key, cure in _FOR_FRAMES.items():
                if getattr(settings, key, None):
                    raise InputError(f"is for frames; on a beam, {cure}", f"{name}.{key}")
        for forced in (self.harmonic, self.transient):
            if forced:
                driven(beam, forced)
        for number, entry in enumerate(self.published, start=1):
            require_on_beam(entry.x or 0.0, length, f"published.{number}.x")
            if entry.node or entry.member:
                problem = (
                    f"{entry.quantity} is a frame's; on a beam give deflection, rotation, moment, shear or reaction"
                )
                raise InputError(problem, f"published.{number}.quantity")

    def _check_on_frame(self, frame: Frame) -> None:
        for name, what in (("moving", "moving loads"), ("transient", "transients")):
            if getattr(self, name):
                raise InputError(f"{what} on a frame have no exact answer here yet; remove [{name}]", name)
        for name, settings in (("static", self.static), ("harmonic", self.harmonic)):
            if settings and settings.stations:
                raise InputError("is for beams; on a frame, name nodes or members", f"{name}.stations")
            if settings:
                frame.require_nodes(settings.nodes, f"{name}.nodes")
                frame.members_called(settings.members, f"{name}.members")
        if self.harmonic:
            harmonic_loads(frame, self.harmonic)
        if self.modal and self.modal.preload and not frame.is_loaded:
            raise InputError("needs a load to cause the axial force; add one, or remove it", "modal.preload")

    @property
    def structure(self) -> Beam | Frame:
        return self.frame or self.straight

    @property
    def straight(self) -> Beam:
        """The beam, for what only a beam can do."""
        if self.beam is None:
            raise NotABeam("this needs one straight beam, and the case is a frame", file=self.file)
        return self.beam

    @property
    def noun(self) -> str:
        return "frame" if self.frame else "beam"

    @property
    def mode_count(self) -> float:
        """A finite number where all the mass is at points."""
        return _mode_count(self.structure)

    def with_structure(self, **changes: Any) -> Self:
        """A copy with some of the beam's or the frame's fields changed."""
        return self.replace(**{self.noun: self.structure.replace(**changes)})

    def analysis_of(self, entry: Published) -> str:
        return next(name for name in entry.analyses if name in self.analyses)

    @property
    def analyses(self) -> tuple[str, ...]:
        return tuple(name for name in ANALYSES if getattr(self, name) is not None)

    @property
    def has_shear(self) -> bool:
        return self.structure.has_shear

    @property
    def varies(self) -> bool:
        return self.structure.varies

    @property
    def stepped(self) -> dict[str, Stepped]:
        """The settings of the analyses that take time steps."""
        return {name: settings for name in self.analyses if isinstance(settings := getattr(self, name), Stepped)}

    @property
    def most_modes(self) -> int:
        return max(getattr(getattr(self, name), "modes", 1) for name in self.analyses)

    @property
    def frequency_to_resolve(self) -> float:
        return max(getattr(getattr(self, name), "frequency_to_resolve", 0.0) for name in self.analyses)

    @property
    def name(self) -> str:
        """What the `case` column calls it."""
        return self.title or self.file or self.noun

    def modes_asked(self, analysis: str) -> int:
        """How many modes the user asked for: none, if the analysis runs only by default."""
        return 0 if self._is_implied else int(getattr(getattr(self, analysis), "modes", 0))

    def replace(self, **changes: Any) -> Self:
        copy = super().replace(**changes)
        if self._is_implied and not changes.keys() & set(ANALYSES):
            copy._is_implied = True
        return copy

    def tolerance_for(self, analysis: str) -> float:
        return getattr(getattr(self, analysis), "tolerance", None) or self.tolerance

    def overridden(
        self,
        *,
        elements: int | None = None,
        element: str | None = None,
        mass: str | None = None,
        taper: str | None = None,
        theory: str | None = None,
        tolerance: float | str | None = None,
    ) -> Self:
        """A copy with the command line's settings. Another theory sets the published values aside."""
        mesh = {"elements": elements, "element": element, "mass": mass, "taper": taper}
        changes: dict[str, Any] = {"fem": self.fem.replace(**{k: v for k, v in mesh.items() if v is not None})}
        if theory is not None:
            changes[self.noun] = self.structure.with_theory(theory)
            if changes[self.noun] != self.structure:
                changes["published"] = ()
        if tolerance is not None:
            changes["tolerance"] = tolerance
            sections = {name: getattr(self, name) for name in self.analyses}
            changes |= {
                name: settings.replace(tolerance=None) for name, settings in sections.items() if settings.tolerance
            }
        copy = self.replace(**changes)
        for key, message in copy._warnings({} if tolerance is None else {"tolerance": tolerance}):
            copy.keep_warning(key, message)
            warn(f"{self.file}: {message}" if self.file else message)
        return copy
