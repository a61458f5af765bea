"""SAP2000's and ETABS's results. Z is up, and frames have their default axes."""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ....model import InputError
from ....model.reading.tables.cells import Grid
from ...coverage import NO_RESULT
from ..decks.deck_model import Step
from ..geometry import Bar, Geometry
from ..model_units import ModelUnits
from ..output.results import NOT_READ, OF_A_MODE, Output, Results, SectionForces
from .tables import Record, Tables, tables_in_sheets, tables_in_text, units_of

_MEASURES = {"CircFreq": "omega", "Frequency": "frequency", "Eigenvalue": "eigenvalue", "Period": "period"}
_MOTIONS, _FORCES = ("U1", "U2", "U3", "R1", "R2", "R3"), ("F1", "F2", "F3", "M1", "M2", "M3")
_READ = re.compile("MODAL P|BUCKLING FACTORS|JOINT DISPLACEMENTS$|JOINT REACTIONS|ELEMENT FORCES - FRAMES")
_GEOMETRY = ("PROGRAM CONTROL", "JOINT COORDINATES", "CONNECTIVITY - FRAME")
_FRAME_FORCES = "ELEMENT FORCES - FRAMES"


def recognises(text: str) -> bool:
    return bool(re.search(r'^TABLE: +".*"\s*\n\s*\w+=', text, re.MULTILINE))


def read(text: str, steps: Sequence[Step] = ()) -> Results:
    return _results(tables_in_text(text), {})


def read_sheets(sheets: Iterable[Grid]) -> Results | None:
    """None unless a sheet holds one of the tables of results."""
    tables, stated = tables_in_sheets(sheets)
    return _results(tables, stated) if any(map(_READ.match, tables)) else None


def _results(tables: Tables, stated: Mapping[str, str]) -> Results:
    results = Results("SAP2000", units=units_of(tables, stated))
    for record in tables.get("JOINT COORDINATES", ()):
        names = ("GlobalX", "GlobalY", "GlobalZ") if "GlobalX" in record.cells else ("XorR", "Y", "Z")
        results.nodes[record.label("Joint")] = np.array(record.values(names))
    # Modes come first, so that their shapes find them; and their periods and frequencies have the most digits.
    for title in sorted(
        tables, key=lambda title: (not title.startswith(("MODAL", "BUCKLING")), "PERIODS" not in title)
    ):
        _read_table(results, title, tables)
    return results


def _read_table(results: Results, title: str, tables: Tables) -> None:
    records = tables[title]
    if title in _GEOMETRY or not records:
        return
    if not _READ.match(title):
        results.set_aside(title.lower(), NOT_READ if records[0].case else NO_RESULT, records[0].line)
    elif title == _FRAME_FORCES:
        _frame_forces(results, tables)
    elif title.startswith("JOINT") and any(name.startswith("JOINT LOCAL AXES") for name in tables):
        raise InputError("its joints have axes of their own, in which it prints their results; remove those axes")
    else:
        read_record = {"M": _frequency, "B": _buckling_factor, "J": _at_joint}[title[0]]
        for record in records:
            read_record(results, title, record)


def _mode_of(record: Record) -> int:
    return int(record.value("Mode" if "Mode" in record.cells else "StepNum"))


def _buckling_factor(results: Results, title: str, record: Record) -> None:
    output = results.output("buckling", None, record.case)
    output.put_mode(_mode_of(record), record.line, load_factor=record.value("ScaleFactor"))


def _frequency(results: Results, title: str, record: Record) -> None:
    output, mode = results.output("modal", None, record.case), _mode_of(record)
    columns = [column for column in _MEASURES if column in record.cells] or ["Period"]
    if not output.modes:
        output.measure = _MEASURES[columns[0]]
    given = {_MEASURES[column]: record.value(column) for column in columns}
    if mode in output.modes:  # a later table rounds its periods
        given = {measure: value for measure, value in given.items() if measure != "period"}
    output.put_mode(mode, record.line, **given)
    if "RATIOS" in title and "RZ" in record.cells:
        output.lines.setdefault("participation", record.line)
        output.participation[mode] = np.sqrt(np.abs(record.values(["UX", "UY", "UZ", "RX", "RY", "RZ"]))).tolist()
    elif "PERIODS" not in title:
        results.set_aside(title.lower(), line=record.line)


def _at_joint(results: Results, title: str, record: Record) -> None:
    is_motion = title.startswith("JOINT D")
    spectrum = next((output for output in results.outputs if output.modes and output.name == record.case), None)
    step_type = record.cells.get("StepType")
    output: Output
    if spectrum and is_motion and step_type == "Mode":
        output, table = spectrum, "shapes"
        vectors = output.shapes[record.label("StepNum")]
    elif step_type or spectrum:
        reason = OF_A_MODE if spectrum else "it is an envelope or one step of several"
        results.set_aside(f"{title.lower()} of {record.case}", reason, record.line)
        return
    else:
        output, table = results.output("static", None, record.case), "displacements" if is_motion else "reactions"
        vectors = getattr(output, table)
    names = _MOTIONS if is_motion else _FORCES
    given = [name for name in names if name in record.cells]
    output.lines.setdefault(table, record.line)
    output.put(vectors, record.label("Joint"), map(names.index, given), record.values(given), record.line)


def _frame_forces(results: Results, tables: Tables) -> None:
    first_line = tables[_FRAME_FORCES][0].line
    records = [record for record in tables[_FRAME_FORCES] if not record.cells.get("StepType")]
    if len(records) < len(tables[_FRAME_FORCES]):
        results.set_aside("element forces of modes, envelopes or steps", line=first_line)
    if any(title.startswith("FRAME LOCAL AXES") for title in tables):
        results.set_aside("element forces", "the frames have axes of their own", first_line)
        return
    lengths = _lay_out_frames(results, records, tables.get("CONNECTIVITY - FRAME", []))
    for record in records:
        frame, output = record.label("Frame"), results.output("static", None, record.case)
        share = record.value("Station") / (lengths[frame] or 1)
        output.lines.setdefault("forces", record.line)
        axial, torque = (record.value(name) if name in record.cells else 0.0 for name in ("P", "T"))
        moments, shears = record.values(["M3", "M2"]), record.values(["V2", "V3"])
        output.forces.append(SectionForces(frame, share, moments, shears, axial, torque))


def _lay_out_frames(results: Results, records: list[Record], connectivity: list[Record]) -> dict[int, float]:
    """Each frame's length. A station counts from the first joint, but end offsets keep it from either end."""
    stations: dict[int, list[float]] = {}
    for record in records:
        stations.setdefault(record.label("Frame"), []).append(record.value("Station"))
    unit = (results.units or ModelUnits()).length
    joints = {record.label("Frame"): (record.label("JointI"), record.label("JointJ")) for record in connectivity}
    if stations and all(frame in joints and set(joints[frame]) <= results.nodes.keys() for frame in stations):
        line = Geometry.through(results.nodes, unit)
        along, ends = line.along, {frame: (line.x[joints[frame][0]], line.x[joints[frame][1]]) for frame in stations}
    else:
        stated = {record.label("Frame"): record.value("Length") for record in connectivity if "Length" in record.cells}
        along, ends = np.eye(3)[0], _end_to_end(stations, stated, unit)
        results.notes.append("its frames are laid end to end along X, as listed")
    for frame, (start, end) in ends.items():
        axis = along * np.sign(end - start)
        up = np.eye(3)[0] if abs(axis[2]) > 1 - 1e-6 else np.eye(3)[2] - axis[2] * axis
        results.bars[frame] = Bar((start, end), np.array([up, np.cross(axis, up)]) / np.linalg.norm(up))
    return {frame: abs(end - start) / unit for frame, (start, end) in ends.items()}


def _end_to_end(
    stations: dict[int, list[float]], stated: dict[int, float], unit: float
) -> dict[int, tuple[float, float]]:
    ends, start = {}, 0.0
    for frame, along in stations.items():
        if min(along) > 0 and frame not in stated:
            problem = f"frame {frame} has end offsets, so its stations do not show its length"
            raise InputError(f"{problem}; export the tables of joint coordinates and frame connectivity too")
        end = start + stated.get(frame, max(along)) * unit
        ends[frame], start = (start, end), end
    return ends
