"""What a mesh is: on a beam, elements in all; on a frame, elements in each member."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from ... import fem
from ...analytic.equations import Equations
from ...fem.beams.mesh import Elements
from ...fem.frames.mesh_convergence import read_elements
from ...model import Case, Frame, limits
from ...model.beams.layout import Layout
from ...model.errors import located
from ..result import CaseRecord

MOST_NODES_DRAWN = 120


def meshing_of(case: Case) -> "Meshing":
    return FrameMeshing(case, case.frame) if case.frame else BeamMeshing(case)


def mesh_of(case: Case) -> Elements:
    return meshing_of(case).chosen()


class Meshing(ABC):
    """A mesh's size is the number that `fem.elements` would give for it."""

    counted = "elements"
    most = limits.ELEMENTS

    def __init__(self, case: Case) -> None:
        self.case = case

    @abstractmethod
    def chosen(self) -> Elements:
        """The case's own mesh; None if each analysis is to find one."""

    @abstractmethod
    def size(self, mesh: Elements) -> int: ...

    @property
    @abstractmethod
    def least(self) -> int: ...

    @property
    @abstractmethod
    def usual(self) -> int:
        """A size by which errors should have begun to fall."""

    @abstractmethod
    def series(self, sizes: list[int] | None) -> list[Elements]:
        """The meshes of a convergence study."""

    @abstractmethod
    def unknowns(self, size: int) -> int: ...

    def per_wavelength(self, size: int, omega: float, factor: float) -> float | None:
        """The elements in the shortest wave at this frequency, and at this factor on the compression."""
        return None

    @abstractmethod
    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        """Our own mesh: that of these solutions, or the one that the case gives."""

    def _formulation(self) -> str:
        own = self.case.fem
        return f"{own.mass} mass, {own.taper} taper" if self.case.varies else f"{own.mass} mass"


class BeamMeshing(Meshing):
    """One mesh serves all of a case's analyses."""

    def chosen(self) -> list[int]:
        case = self.case
        with located(file=case.file):
            return fem.divisions(case.straight, case.fem.elements, case.most_modes, frequency=case.frequency_to_resolve)

    def size(self, mesh: Elements) -> int:
        return sum(fem.divisions(self.case.straight, mesh))

    @property
    def least(self) -> int:
        return len(fem.divisions(self.case.straight))

    @property
    def usual(self) -> int:
        return sum(fem.divisions(self.case.straight, None, self.case.most_modes))

    def series(self, sizes: list[int] | None) -> list[Elements]:
        """Where one size is a multiple of the first, every element of the first mesh is split evenly."""
        case, beam = self.case, self.case.straight
        if sizes is None:
            first = max(self.least, self.usual // (6 if case.fem.element == "high-order" else 3) // 2 * 2, 4)
            sizes = [first * 2**n for n in range(4 if case.stepped else 5)]
        with located(file=case.file):
            base = fem.divisions(beam, sizes[0])
            return [
                fem.divisions(beam, size if size % sizes[0] else [count * size // sizes[0] for count in base])
                for size in sizes
            ]

    def unknowns(self, size: int) -> int:
        return fem.unknowns(self.case.straight, size, element=self.case.fem.element)

    def per_wavelength(self, size: int, omega: float, factor: float) -> float | None:
        beam = self.case.straight
        wavelength = Equations(Layout.of(beam), np.array([omega**2, 0]), np.array([1, factor])).shortest_wavelength
        return float(wavelength / np.diff(fem.nodes(beam, size)).max()) if wavelength < np.inf else None

    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        beam, count, element = self.case.straight, sum(self.chosen()), self.case.fem.element
        # An analysis in time may have refined the default. If it is the only one, that is the case's mesh.
        used = {(trial.elements, getattr(trial, "element", element)) for trial in trials.values()}
        if len(used) == 1:
            count, element = used.pop()
        if count <= MOST_NODES_DRAWN:
            record.nodes = fem.nodes(beam, count).tolist()
        if trials:
            record.facts["elements"] = count
            record.notes.append(f"{beam.theory} theory; {count} {element} elements, {self._formulation()}")


class FrameMeshing(Meshing):
    counted = "elements a member"
    least = 1

    def __init__(self, case: Case, frame: Frame) -> None:
        super().__init__(case)
        self.frame, self.most = frame, limits.ELEMENTS // max(len(frame.spans), 1)

    def chosen(self) -> int | None:
        with located(file=self.case.file):
            return self.case.fem.elements and read_elements(self.frame, self.case.fem.elements)

    def size(self, mesh: Elements) -> int:
        assert isinstance(mesh, int)
        return mesh

    @property
    def usual(self) -> int:
        return max(4, 6 * self.case.most_modes // max(len(self.frame.spans), 1))

    def series(self, sizes: list[int] | None) -> list[Elements]:
        first = max(2, self.usual // 3)
        if sizes is None and self.case.fem.element == "high-order":
            first //= 2
        return list(sizes or [first * 2**n for n in range(5 if len(self.frame.spans) < 2000 else 3)])

    def unknowns(self, size: int) -> int:
        return fem.unknowns(self.frame, size, element=self.case.fem.element)

    def describe(self, record: CaseRecord, trials: Mapping[str, Any]) -> None:
        if not trials:
            return
        counts = {name: int(trial.elements) for name, trial in trials.items()}
        record.facts["elements"] = most = max(counts.values())
        if not self.frame.spans:
            record.notes.append("masses, springs and links, with no member to mesh")
            return
        theories = " and ".join(
            dict.fromkeys(properties.theory for properties in self.frame.section_properties if not properties.is_bar)
        )
        mesh = f"{most} {self.case.fem.element} {'element' if most == 1 else 'elements'} in each member"
        if len(set(counts.values())) > 1:
            mesh += f" ({', '.join(f'{name} {count}' for name, count in counts.items())})"
        record.notes.append(f"{f'{theories} theory' if theories else 'bars'}; {mesh}, {self._formulation()}")
