"""A program's modes as those of the beam: the ones that bend it in its plane, numbered among themselves."""

import numpy as np

from .....model.arrays import Floats
from .....model.case import MoreThanABeam
from .....model.reading.tables.numbers import rounding
from ....coverage import ONLY_SORTS, some
from ...geometry import ALIGNED, one_line_of
from ..common import component_along, extent_of, modes_in_si, repeats_of
from ..listing import Listing, Samples, first_elastic
from .placing import Placed, Placer
from .strays import held_motion

# Modes this close in frequency may be any mixture of the two planes.
_MIXED = 2e-3
_OTHER_MODES = "axial, torsional, out of plane or reversed"
Shapes = dict[int, tuple[Floats, Floats]]


def mode_listing(placer: Placer) -> Listing:
    output = placer.output
    numbers = sorted(output.modes)
    printed = modes_in_si(placer, output.measure, output.modes, numbers)
    placed = _placed_shapes(placer)
    shares, shapes = _shares_in_plane(placer, numbers, placed)
    if output.measure == "load_factor":
        shares[printed.values < 0] = 0
    kept = _in_plane(printed.values, shares)
    if not kept:
        raise MoreThanABeam("none of its modes bends the beam in this plane; ask for more, or choose another --plane")

    aside = np.delete(np.array(numbers), kept)
    _enter_in_account(placer, aside.tolist(), has_shapes=bool(shapes))
    kept_modes = printed.only(kept)
    renumbered = kept_modes.at - np.searchsorted(aside, kept_modes.at) - (numbers[0] - 1)
    new_number = dict(zip(kept_modes.at.astype(int).tolist(), renumbered.astype(int).tolist(), strict=True))
    shapes = {mode: shape for mode, shape in shapes.items() if mode in new_number}
    return Listing(
        output.analysis,
        [Samples(kept_modes.quantity, renumbered, kept_modes.values, kept_modes.rounding)],
        shapes={new_number[mode]: shape for mode, shape in shapes.items()},
        extent=extent_of(placer, numbers, float(printed.values.max())),
        masses=_masses(placer, new_number),
        volunteers_masses=not (
            placer.step and any(request.what == "effective masses" for request in placer.step.requests)
        ),
        repeats=repeats_of(placer),
        strays=[stray for mode in shapes for stray in held_motion(placer, output.shapes[mode], placed[mode], mode)],
    )


def _masses(placer: Placer, new_number: dict[int, int]) -> list[Samples]:
    """A mode that mixes two like planes has its mass shared between them, so the three directions are added."""
    output, down = placer.output, placer.geometry.down
    modes = [mode for mode in new_number if mode in output.effective_mass]
    printed = np.array([output.effective_mass[mode][:3] for mode in modes]).reshape(-1, 3)
    if not modes or (down is not None and np.isnan(component_along(printed, down)).any()):
        return []
    unit = placer.units.mass
    if placer.step and placer.results.masses_are_as_typed:
        unit *= placer.step.mass_scale
    masses = np.nansum(printed, axis=1)
    return [
        Samples(
            "effective_mass",
            np.array([new_number[mode] for mode in modes], float),
            masses * unit,
            rounding(masses) * unit,
        )
    ]


def _enter_in_account(placer: Placer, aside: list[int], *, has_shapes: bool) -> None:
    output = placer.output
    placer.compared("frequencies" if output.analysis == "modal" else "buckling factors", "modes")
    if aside:
        placer.notes.append(f"set aside as {_OTHER_MODES}: modes {some(aside)}")
        placer.set_aside("other modes", f"modes {some(aside)} are {_OTHER_MODES}", "modes")
    if has_shapes:
        placer.compared("mode shapes", "shapes")
        placer.set_aside("mode shapes' other columns", ONLY_SORTS, "shapes")
    elif output.shapes:
        reason = "too few of their nodes bend in the plane" if placer.geometry.x else "--nodes gives their positions"
        placer.set_aside("mode shapes", reason, "shapes")
    if output.participation:
        placer.set_aside("participation factors", ONLY_SORTS, "participation")


def _in_plane(values: Floats, shares: Floats) -> list[int]:
    """The indices of the modes to judge. Of modes with one frequency, as many as their shares add up to."""
    # Rigid-body modes are all at zero, whatever their round-off.
    gaps = np.abs(np.diff(values)) > _MIXED * np.maximum(values[1:], first_elastic(values))
    kept: list[int] = []
    for group in np.split(np.arange(len(values)), np.flatnonzero(gaps) + 1):
        most_first = group[np.argsort(-shares[group], kind="stable")]
        kept += sorted(most_first[: int(shares[group].sum() + 0.5)])
    return kept


def _placed_shapes(placer: Placer) -> dict[int, Placed]:
    if not placer.geometry.x:
        return {}
    return {mode: placer.on_beam(vectors) for mode, vectors in placer.output.shapes.items() if vectors}


def _shares_in_plane(placer: Placer, numbers: list[int], placed: dict[int, Placed]) -> tuple[Floats, Shapes]:
    """How much of each mode is bending in our plane, 1 where the file cannot tell; and the shapes."""
    output, span = placer.output, placer.beam.length / placer.units.length
    shares, shapes = np.ones(len(numbers)), Shapes()
    participation = output.participation or {
        mode: np.sqrt(np.abs(mass)).tolist() for mode, mass in output.effective_mass.items()
    }
    factors = {mode: np.nan_to_num(vector) * np.repeat([span, 1], 3) for mode, vector in participation.items()}
    if placer.geometry.down is None:
        _find_plane(placer, [placer.by_section(shape).vectors for shape in placed.values()] or [*factors.values()])
    if placer.geometry.down is None:
        return shares, shapes
    typical = np.median([np.nanmax(np.abs(shape.vectors[:, :3]), initial=0) for shape in placed.values()] or 0)
    strongest = max((np.abs(vector).max() for vector in factors.values()), default=0)
    for n, mode in enumerate(numbers):
        if mode in factors and np.abs(factors[mode]).max() > 1e-3 * strongest:
            shares[n] = _share_by_participation(placer, factors[mode])
        if mode not in placed or len(np.unique(placed[mode].x)) <= 2:
            continue
        share, shape = _share_by_shape(placer, placed[mode], float(typical))
        if np.isfinite(placed[mode].vectors[:, :3]).all() or mode not in factors:
            shares[n] = share
        if shape:
            shapes[mode] = shape
    return shares, shapes


def _share_by_participation(placer: Placer, factors: Floats) -> float:
    """A translation also turns about a distant origin, so rotation counts only where there is none."""
    down = placer.down(factors[None])
    if np.linalg.norm(factors[:3]) > ALIGNED * np.linalg.norm(factors[3:]):
        return float((factors[:3] @ down) ** 2 / (factors[:3] @ factors[:3]))
    return float((factors[3:] @ placer.turning(down)) ** 2 / (factors[3:] @ factors[3:]))


def _share_by_shape(placer: Placer, placed: Placed, typical: float) -> tuple[float, tuple[Floats, Floats] | None]:
    """With the deflections along the beam, unless they are round-off."""
    down, spacing = placer.down(placed.vectors), placer.beam.length / placer.units.length / len(np.unique(placed.x))
    known = np.nan_to_num(placed.vectors) * np.repeat([1, spacing], 3)
    sections = placer.by_section(placed._replace(vectors=known))
    w, size = sections.vectors[:, :3] @ down, np.abs(known).max()
    bending = w @ w * len(known) / len(w) + np.sum((known[:, 3:] @ placer.turning(down)) ** 2)
    shape = (sections.x, w) if np.abs(w).max() > 1e-4 * size else None
    if size <= 1e-4 * typical:  # with no rotations printed, a mode that only twists shows nothing but round-off
        return 0.0, shape
    return min(float(bending / np.sum(known**2)), 1.0), shape


def _find_plane(placer: Placer, motions: list[Floats]) -> None:
    """From modes that all bend in one plane. With two, the beam's cannot be told."""
    if not motions:
        return
    across = placer.geometry.across(np.nan_to_num(np.vstack(motions))[:, :3])
    if one_line_of(across) is None:
        placer.notes.append("its modes bend in two planes; --plane sets the other's aside")
    else:
        placer.down(np.pad(across, ((0, 0), (0, 3))))
