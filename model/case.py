"""A beam with the analyses to run on it."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from . import limits
from .analyses import ANALYSES, Buckling, Fem, Modal, Moving, Static
from .beam import Beam, require_on_beam
from .errors import InputError
from .fields import Record, Tolerance, several
from .published import Published


class Case(Record):
    """With no analysis given, `modal` runs where there is mass and `static` where there are loads."""

    title: str = ""
    source: str = ""
    beam: Beam
    tolerance: Tolerance = 0.05
    formulas: bool = True
    fem: Fem = Field(default_factory=Fem)
    static: Static | None = None
    modal: Modal | None = None
    buckling: Buckling | None = None
    moving: Moving | None = None
    published: Annotated[tuple[Published, ...], several(limits.PARTS)] = ()
    file: str = Field("", exclude=True)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.analyses:
            self.__dict__["static"] = Static() if self.beam.is_loaded else None
            self.__dict__["modal"] = Modal() if self.beam.has_mass else None
            self.model_fields_set.update(self.analyses)
        if not self.analyses:
            raise InputError("there is nothing to analyse; give the beam a load or a mass")
        length = self.beam.length
        for name, settings in (("static", self.static), ("moving", self.moving)):
            for number, x in enumerate(settings.stations if settings else (), start=1):
                require_on_beam(x, length, f"{name}.stations.{number}")
        for number, entry in enumerate(self.published, start=1):
            require_on_beam(entry.x or 0.0, length, f"published.{number}.x")
            if entry.analysis not in self.analyses:
                problem = f"{entry.quantity} needs a [{entry.analysis}] table; add one"
                raise InputError(problem, f"published.{number}.quantity")
        return self

    @property
    def analyses(self) -> tuple[str, ...]:
        return tuple(name for name in ANALYSES if getattr(self, name) is not None)

    @property
    def name(self) -> str:
        """What the `case` column calls it."""
        return self.title or self.file or "beam"

    def tolerance_for(self, analysis: str) -> float:
        return getattr(getattr(self, analysis), "tolerance", None) or self.tolerance

    def overridden(
        self,
        *,
        elements: int | None = None,
        element: str | None = None,
        mass: str | None = None,
        theory: str | None = None,
        tolerance: float | str | None = None,
    ) -> Self:
        """A copy with the command line's settings. Another theory sets the published values aside."""
        mesh = {"elements": elements, "element": element, "mass": mass}
        changes: dict[str, Any] = {"fem": self.fem.replace(**{k: v for k, v in mesh.items() if v is not None})}
        if theory is not None:
            changes["beam"] = self.beam.replace(theory=theory)
            if changes["beam"].theory != self.beam.theory:
                changes["published"] = ()
        if tolerance is not None:
            changes["tolerance"] = tolerance
            changes |= {name: getattr(self, name).replace(tolerance=None) for name in self.analyses}
        return self.replace(**changes)
