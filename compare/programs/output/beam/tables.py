"""From a table's headings and numbers to the listing that they describe."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain, pairwise, repeat
from math import tau
from typing import Any

import numpy as np

from .....model import Case, InputError, limits
from .....model.arrays import Floats
from .....model.beams.beam import require_on_beam
from .....model.reading import units
from .....model.reading.tables.headings import Heading, folded
from .....model.reading.tables.numbers import rounding
from .....model.reading.tables.table import Table
from .....model.results import FIELDS
from .....model.settings.damping import Damped
from .....model.settings.stations import moving_stations
from ....coverage import Entry
from ..listing import Listing, Repeat, Samples
from ..pairing import stepped_analysis
from ..signs import Signs

_DIMENSIONS = {
    "x": units.LENGTH,
    "deflection": units.LENGTH,
    "rotation": units.ANGLE,
    "moment": units.MOMENT,
    "shear": units.FORCE,
    "reaction": units.FORCE,
    "reaction_moment": units.MOMENT,
    "time": units.TIME,
    "period": units.TIME,
    "omega": units.CIRCULAR_FREQUENCY,
    "frequency": units.CIRCULAR_FREQUENCY,
    "eigenvalue": units.Dimension("a squared circular frequency", "rad^2/s^2"),
    "load_factor": units.PURE,
    "effective_mass": units.MASS,
    "phase": units.ANGLE,
    "real": units.LENGTH,
    "imaginary": units.LENGTH,
}
SIGNED = (*FIELDS, "reaction", "reaction_moment")
_MOST_LINES_LISTED = 10
_OF_MODES = ("omega", "frequency", "eigenvalue", "period", "load_factor")


class Interpreter:
    """Turns a table into the listing that its headings describe."""

    def __init__(self, table: Table, case: Case, signs: Signs, nodes: Mapping[int, float]) -> None:
        self.table, self.case, self.signs, self.nodes = table, case, signs, nodes
        self.flipped = signs.flipped
        self.used: set[int] = set()
        self._settle_v()
        self._settle_eigenvalue()
        self._settle_period()

    def _settle_v(self) -> None:
        headings = self.table.headings
        for n in self.table.with_role("v"):
            role = {"N": "shear", "kN": "shear", "m": "deflection", "mm": "deflection"}.get(headings[n].unit, "")
            if not role and self.table.with_role("x"):
                cure = "say which with --column deflection=v or --column shear=v"
                raise InputError(f"'{headings[n].text}' could be a deflection or a shear force; {cure}")
            headings[n] = replace(headings[n], role=role)

    def _settle_eigenvalue(self) -> None:
        table, headings = self.table, self.table.headings
        if not self.case.buckling or any(map(table.with_role, ("omega", "frequency", "period"))):
            return
        for n in table.with_role("eigenvalue"):
            if headings[n].unit:
                continue
            if self.case.modal:
                cure = "say which with --column load_factor=NAME or --unit eigenvalue=1/s^2"
                raise InputError(f"'{headings[n].text}' could be ω² or a buckling factor; {cure}")
            headings[n] = replace(headings[n], role="load_factor")

    def _settle_period(self) -> None:
        """Beside mode numbers, T is a period."""
        table, headings = self.table, self.table.headings
        if table.with_role("mode") and not table.with_role("deflection"):
            for n in table.with_role("time"):
                headings[n] = replace(headings[n], role="period" if folded(headings[n].text)[:2].strip() == "t" else "")

    @property
    def unused(self) -> list[str]:
        return [heading.text for n, heading in enumerate(self.table.headings) if heading.text and n not in self.used]

    @property
    def account(self) -> list[Entry]:
        """Each column, and each line that is not judged in full."""
        headings = self.table.headings
        entries = [Entry.compared(f"column '{headings[n].text}'") for n in sorted(self.used)]
        entries += [Entry.set_aside(f"column '{text}'", "it plays no part in this comparison") for text in self.unused]
        for line, reason in sorted(set(self.table.left_out))[:_MOST_LINES_LISTED]:
            entries.append(Entry.set_aside(f"line {line}", f"it {reason}", line))
        if len(self.table.left_out) > _MOST_LINES_LISTED:
            entries.append(Entry.set_aside("further lines", "the notes list them"))
        return entries

    def listing(self, station: float | None, speed: float | None, analysis: str | None = None) -> Listing:
        headings = self.table.headings
        if self.case.stepped and len(headings) > 1 and self.table.is_bare:
            return self._recorder(station, speed, analysis)
        has = {heading.role for heading in headings}
        if has & {"frequency", "omega"} and has & {*FIELDS, "real"} and "mode" not in has and self.case.harmonic:
            return self._response(station)
        if has & set(_OF_MODES):
            return self._modes()
        if {"time", "deflection"} <= has:
            return self._histories(station, speed, analysis)
        if has & {"x", "node"} and has & set(SIGNED):
            return self._fields()
        seen = ", ".join(f"'{heading.text}'" for heading in self.table.headings)
        raise InputError(
            f"the columns {seen} are not modes (frequency, omega or period), fields (x with deflection, rotation, "
            "moment or shear), a history (time and deflection) or, for a case with [harmonic], a response curve "
            "(frequency, amplitude and phase); name them with --column ROLE=NAME"
        )

    def _read(self, key: int, others: list[int]) -> tuple[list[int], Floats, Floats]:
        """The lines, the columns in SI with our signs, and how far rounding may have moved each value."""
        lines, values = self.table.numbers(key, others)
        slack = np.array([rounding(row) for row in values])
        for row, rounded, column in zip(values, slack, (key, *others), strict=True):
            heading = self.table.headings[column]
            dimension = _DIMENSIONS.get(heading.role)
            if dimension and heading.unit:
                unit = "N*m" if heading.role == "moment" and heading.unit.lower() == "nm" else heading.unit
                try:
                    factor = units.unit_factor(unit, dimension)
                    row *= factor
                    rounded *= factor
                except InputError as error:
                    problem = f"{error.problem}, or set it with --unit {heading.role}=UNIT"
                    raise InputError(problem, f"column '{heading.text}'") from None
            elif dimension and dimension.unit:
                self.table.notes.append(f"'{heading.text}' names no unit, so it is read in {dimension.unit}")
            if heading.role in self.flipped:
                row *= -1
        self.used |= {key, *others}
        return lines, values, slack

    def _modes(self) -> Listing:
        table, headings = self.table, self.table.headings
        ranked = [n for role in _OF_MODES for n in table.with_role(role)]
        usable = [n for n in ranked if headings[n].unit or headings[n].role != "frequency"]
        if not usable:
            cure = "settle it with --unit frequency=Hz or --unit frequency=rad/s"
            raise InputError(f"'{headings[ranked[0]].text}' is ambiguous: it may be in Hz or in rad/s; {cure}")
        column, role = usable[0], headings[usable[0]].role
        if sum((h.role, h.unit) == (role, headings[column].unit) for h in headings) > 1:
            table.only(role)
        numbered = sorted(table.with_role("mode"), key=lambda n: "mode" not in headings[n].text.lower())[:1]
        lines, values, slack = self._read(*((numbered[0], [column]) if numbered else (column, [])))
        numbers = values[0] if numbered else np.arange(1.0, len(lines) + 1)
        if numbers.min() == 0:
            table.notes.append("the modes are numbered from 0 in the file, and from 1 here")
            numbers = numbers + 1
        for n, (line, number, value) in enumerate(zip(lines, numbers, values[-1], strict=True)):
            if number % 1 or not 1 <= number <= limits.MODES or number in numbers[:n]:
                problem = f"line {line}: mode {number:g} is repeated, or not a whole number up to {limits.MODES:,}"
                raise InputError(f"{problem}; give each mode once")
            if role == "period" and value <= 0:
                raise InputError(f"line {line}: a period must be positive; correct it")
        order = np.argsort(numbers)
        order = order[np.isfinite(values[-1][order])]
        if not len(order):
            raise InputError(f"'{headings[column].text}' is empty; check the file")
        samples = Samples.of_modes(role, numbers[order], values[-1][order], slack[-1][order])
        repeats = [self._repeat(column, other, samples, [lines[n] for n in order]) for other in usable[1:]]
        analysis = "buckling" if role == "load_factor" else "modal"
        masses = self._masses(column, samples, [lines[n] for n in order]) if analysis == "modal" else []
        return Listing(analysis, [samples], masses=masses, repeats=[repeat for repeat in repeats if repeat])

    def _masses(self, column: int, modes: Samples, lines: list[int]) -> list[Samples]:
        """Masses in a unit of mass, and running shares as fractions or in percent."""
        found = []
        for role in ("effective_mass", "mass_share"):
            columns = self.table.with_role(role)
            if len(columns) != 1:
                continue
            unit = self.table.headings[columns[0]].unit
            fits = unit in ("", "%") if role == "mass_share" else unit != "%"
            if not fits:
                continue
            own_lines, values, slack = self._read(column, columns)
            rows, size = np.searchsorted(own_lines, lines), 0.01 if unit == "%" else 1.0
            found.append(_known(role, modes.at, size * values[1][rows], size * slack[1][rows]))
        return [samples for samples in found if len(samples.at)]

    def _repeat(self, column: int, other: int, samples: Samples, lines: list[int]) -> Repeat | None:
        """The same modes by another column; nothing if that is no list of frequencies."""
        headings, quiet = self.table.headings, replace(self.table, notes=[], left_out=[])
        if "load_factor" in (headings[column].role, headings[other].role):
            return None
        try:
            own_lines, values, slack = Interpreter(quiet, self.case, Signs(), {})._read(column, [other])
        except InputError:  # such as the infinite period of a rigid-body mode
            return None
        self.used.add(other)
        rows = np.searchsorted(own_lines, lines)
        given = np.isfinite(values[1][rows])
        second = Samples.of_modes(headings[other].role, samples.at, values[1][rows], slack[1][rows])
        return Repeat(
            (f"'{headings[column].text}'", f"'{headings[other].text}'"), samples.only(given), second.only(given)
        )

    def _at_nodes(self, lines: list[int], nodes: Floats) -> Floats:
        if not self.nodes:
            raise InputError("lists nodes, not positions; give their coordinates with --nodes FILE, a deck or a table")
        for line, node in zip(lines, nodes, strict=True):
            if node not in self.nodes:
                raise InputError(f"line {line}: node {node:g} is not on the beam; check --nodes, or remove the row")
        return np.array([self.nodes[int(node)] for node in nodes])

    def _along_members(self, lines: list[int], x: Floats) -> Floats:
        """Where positions restart in each member, the members are laid end to end if that makes the beam."""
        named = self.table.with_role("member")
        cells = dict(self.table.rows)
        names = [cells[line][named[0]] if named[0] < len(cells[line]) else "" for line in lines] if named else []
        filled = [(n, name) for n, name in enumerate(names) if name != ""]
        members = np.split(x, [n for (_, before), (n, name) in pairwise(filled) if name != before])
        if len(members) < 2 or any(member.min() > 0 for member in members):
            return x
        ends = np.cumsum([0, *(member.max() for member in members)])
        heading = self.table.headings[self.table.only("x") or 0].text
        if not np.isclose(ends[-1], self.case.straight.length, rtol=1e-4):
            raise InputError(
                f"'{heading}' restarts in each member, and their lengths add up to {ends[-1]:g} m, not the beam's "
                f"{self.case.straight.length:g} m; give a column of positions along the whole beam"
            )
        self.table.notes.append(f"'{heading}' restarts in each member, so the members are laid end to end as listed")
        return np.concatenate([member + start for member, start in zip(members, ends, strict=False)])

    def _fields(self) -> Listing:
        columns = {name: column for name in SIGNED if (column := self.table.only(name)) is not None}
        place = "x" if self.table.with_role("x") and not (self.nodes and self.table.with_role("node")) else "node"
        lines, (x, *values), slack = self._read(self.table.only(place) or 0, list(columns.values()))
        x, length = (self._along_members if place == "x" else self._at_nodes)(lines, x), self.case.straight.length
        for line, place in zip(lines, x, strict=True):
            if not -5e-6 <= place / length <= 1 + 5e-6:
                problem = f"line {line}: x = {place:g} m is off the beam, which runs from 0 to {length:g} m"
                raise InputError(f"{problem}; if x is in another unit, say so, as in --unit x=mm")
        if not np.isfinite(values).any():
            raise InputError("holds positions but no values; check the file")
        samples = map(_known, columns, repeat(x), values, slack[1:])
        return Listing("static", [each for each in samples if len(each.at)])

    def _places(self, columns: list[int], settings: Damped, station: float | None) -> list[float]:
        """Each column's station: from its heading, or else the one that is given, or the case's only one."""
        table, beam = self.table, self.case.straight
        places = [units.to_si(place, units.LENGTH) for n in columns if (place := table.headings[n].station)]
        if len(places) < len(columns):
            for n in columns:
                table.only(table.headings[n].role)
            places = moving_stations(beam, settings).tolist() if station is None else [station]
            if len(places) > 1:
                raise InputError("the case has several stations; say which this file is for with --station")
            places *= len(columns)
        for x in places:
            require_on_beam(x, beam.length, "--station")
        return places

    def _response(self, station: float | None) -> Listing:
        """Amplitudes, each with the phase that follows it if there is one; and a deflection's two parts."""
        table = self.table
        assert self.case.harmonic is not None
        self._settle_response_headings()
        key, along = table.only("frequency" if table.with_role("frequency") else "omega"), table.only("x")
        assert key is not None
        curves = self._curves()
        used = [n for n in (*chain(*curves.items()), along) if n is not None]
        lines, (omega, *values), slack = self._read(key, used)
        if omega.min() < 0:
            raise InputError(f"line {lines[int(omega.argmin())]}: a frequency must not be negative; correct it")
        hertz = np.array([float(f"{each / tau:.14g}") for each in omega])
        by_column = dict(zip(used, values, strict=True))
        places = self._places(list(curves), self.case.harmonic, station if along is None else 0.0)
        samples = []
        for (first, second), place in zip(curves.items(), places, strict=True):
            heading = table.headings[first]
            phasors = self._phasors(heading.role, by_column[first], None if second is None else by_column[second])
            x = np.full(len(hertz), place) if along is None else by_column[along]
            if not (np.isfinite(phasors).any() and np.isfinite(x).all()):
                raise InputError(f"'{heading.text}' or its position is empty; check the file")
            quantity, rounded = "deflection" if heading.role == "real" else heading.role, slack[used.index(first) + 1]
            for at in np.unique(x):
                require_on_beam(at, self.case.straight.length, "x")
                samples.append(_known(quantity, hertz[x == at], phasors[x == at], rounded[x == at], at))
        return Listing("harmonic", [each for each in samples if len(each.at)])

    def _settle_response_headings(self) -> None:
        """After an amplitude, φ is a phase, and so is any angle in degrees that is not called a rotation."""
        table, headings = self.table, self.table.headings
        for n, heading in enumerate(headings):
            name = "".join(folded(heading.text).split()[:1])
            is_angle = name in ("phi", "φ", "ϕ") or (name in ("theta", "θ", "angle", "psi") and heading.unit == "deg")
            if n and is_angle and headings[n - 1].role in FIELDS:
                headings[n] = heading = replace(heading, role="phase")
            if not heading.unit and (unit := {"frequency": "Hz", "phase": "deg"}.get(heading.role)):
                headings[n] = replace(heading, unit=unit)
                table.notes.append(f"'{heading.text}' names no unit, so it is read in {unit}")

    def _curves(self) -> dict[int, int | None]:
        """Each curve's column, with that of its phase or its imaginary part."""
        table = self.table
        phases = {n - 1: n for n in table.with_role("phase")}
        curves = {n: phases.get(n) for n, heading in enumerate(table.headings) if heading.role in FIELDS}
        if len(curves) == len(phases) == 1:
            curves = dict(zip(curves, phases.values(), strict=True))
        if (real := table.only("real")) is not None:
            curves = {real: table.only("imaginary"), **curves}
        return curves

    def _phasors(self, role: str, first: Floats, second: Floats | None) -> Any:
        """Complex values; or magnitudes, where an amplitude has no phase."""
        if role != "real":
            return np.abs(first) if second is None else first * np.exp(-1j * second)
        values = first + 1j * (0 if second is None else second)
        if "phase" in self.flipped:
            values = values.conj()
        return -values if "deflection" in self.flipped else values

    def _recorder(self, station: float | None, speed: float | None, analysis: str | None) -> Listing:
        """Bare columns, as OpenSees records nodes: the time, then each station's displacement, positive up."""
        headings, settings = self.table.headings, self.case.stepped[stepped_analysis(self.case, analysis)]
        places = moving_stations(self.case.straight, settings).tolist() if station is None else [station]
        if len(places) != len(headings) - 1:
            raise InputError(
                f"has {len(headings)} columns and no headings, not the time and {len(places)} stations; "
                "name them, as in --column time=1 --column deflection=2"
            )
        headings[:] = [
            Heading("time", "time", "s"),
            *(Heading(f"x = {x:g} m", "deflection", station=repr(x)) for x in places),
        ]
        self.table.notes.append("it has no headings, so it is read as OpenSees records: time, then each station, y up")
        self.signs = self.signs.of_own_format()
        self.flipped = self.signs.flipped ^ {"deflection"}
        return self._histories(station, speed, analysis)

    def _histories(self, station: float | None, speed: float | None, analysis: str | None) -> Listing:
        table, name = self.table, stepped_analysis(self.case, analysis)
        columns = table.with_role("deflection")
        places = self._places(columns, self.case.stepped[name], station)
        lines, (time, *values), slack = self._read(table.only("time") or 0, columns)
        if time.min() < 0 or (np.diff(time) < 0).any():
            line = lines[int(np.argmax(np.diff(time, prepend=0) < 0))]
            raise InputError(f"line {line}: time must rise from 0, when the load starts; correct it")
        if not np.isfinite(values).any(axis=1).all():
            raise InputError("a deflection column is empty; check the file")
        return Listing(name, list(map(_known, repeat("deflection"), repeat(time), values, slack[1:], places)), speed)


def _known(quantity: str, at: Floats, values: Floats, slack: Floats, station: float | None = None) -> Samples:
    samples, given = Samples(quantity, at, values, slack, station), np.isfinite(values)
    return samples if given.all() else samples.only(given)
