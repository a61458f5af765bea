"""Shear deformation, where the theory leaves it out: its strain energy beside that of the solution in hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....model import Beam, Frame
from .omission import Omission

# It adds about this share to a deflection. More is past any tolerance that a user would choose knowingly.
_GOVERNING_SHARE = 0.1
_SAMPLES = (np.arange(8) + 0.5) / 8


def _omission(structure: Beam | Frame, shear_energy: float, other_energy: float) -> Omission:
    """Whoever has named the theory has chosen, and is not warned."""
    if not shear_energy > _GOVERNING_SHARE * other_energy > 0:
        return Omission("shear deformation")
    finding = f"would make it about {shear_energy / other_energy:.0%} more flexible"
    warning = f'shear deformation {finding}, and the default theory leaves it out; write theory = "timoshenko"'
    return Omission(f"shear deformation (it {finding})", "" if "theory" in structure.model_fields_set else warning)


def of_beam(beam: Beam, solution: Any, mode: int | None = None) -> Iterator[Omission]:
    """Of a static `solution`, or of one of its modes."""
    if beam.has_shear:
        return
    products = [segment.products for segment in beam.segments]
    if any(each.kGA is None for each in products) or any(segment.winkler for segment in beam.segments):
        yield Omission("shear deformation")
        return
    edges = np.union1d(beam.steps, [min(support.at, beam.length) for support in beam.supports])
    x = edges[:-1, None] + np.outer(np.diff(edges), _SAMPLES)
    segment = np.searchsorted(beam.steps, x[:, 0]).clip(1, len(products)) - 1
    energies = []
    for quantity, stiffness in (("shear", "kGA"), ("moment", "EI")):
        forces = solution.at(quantity, x) if mode is None else solution.at(quantity, x)[mode]
        stiffnesses = np.array([getattr(each, stiffness) for each in products])[segment]
        energies.append(float((forces**2).mean(axis=1) @ (np.diff(edges) / stiffnesses)))
    yield _omission(beam, *energies)


def of_frame(solution: Any) -> Iterator[Omission]:
    """Of a `solution` with one state."""
    layout, frame = solution.layout, solution.layout.frame
    if all(properties.is_bar or properties.has_shear for properties in frame.section_properties):
        return
    flexibilities = []
    for properties in frame.section_properties:
        given = properties.products
        in_shear = (None, None) if properties.has_shear else (given.kGAy, given.kGAz)
        stiffnesses = (given.EA, *in_shear, given.GJ, given.EIy, given.EIz)
        flexibilities.append([0.0 if each is None else 1 / np.mean(each) for each in stiffnesses])
    members, x = np.repeat(np.arange(len(layout.lengths)), len(_SAMPLES)), np.outer(layout.lengths, _SAMPLES)
    squares = (solution.section_forces(members, x.ravel())[0] ** 2).reshape(*x.shape, 6).mean(axis=1)
    energies = layout.lengths @ (squares * np.array(flexibilities)[layout.properties_of])
    yield _omission(frame, float(energies[1:3].sum()), float(energies[[0, 3, 4, 5]].sum()))
