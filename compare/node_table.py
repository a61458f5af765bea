"""Where the nodes are, from a deck or from a table of nodes and coordinates."""

from pathlib import Path

import numpy as np

from ..model import InputError
from ..model.case import MoreThanABeam
from ..model.errors import located
from ..model.reading import units
from ..model.reading.tables.headings import folded
from ..model.reading.tables.table import Reading, read_table
from .deck_cases import beam_geometry
from .programs.decks.as_frame import DeckAsFrame
from .programs.geometry import Geometry
from .programs.model_units import ModelUnits
from .programs.registry import deck_reader


def read_nodes(path: Path, length: float, model_units: ModelUnits, dialect: str | None) -> Geometry:
    with located(file=str(path)):
        if read := deck_reader(path):
            model = read(path, dialect or "abaqus")
            on_beam = {node: model.nodes[node] for member in model.members for node in member.nodes}
            through_nodes = Geometry.through(on_beam or model.nodes, model_units.length, length)
            if not (model.members and model.steps):
                return through_nodes
            try:
                return beam_geometry(DeckAsFrame(model, model_units))
            except MoreThanABeam:  # the plane is left to --plane or the results
                return through_nodes
        table = read_table(path, Reading())
        names = [folded(heading.text.partition("[")[0].partition("(")[0]) for heading in table.headings]
        axes = [
            next((n for n, name in enumerate(names) if name[:1] == axis and len(name.split()[0]) == 1), None)
            for axis in "xyz"
        ]
        node = table.only("node")
        if names[0] == "column 1":
            node, axes = 0, [n if n < len(names) else None for n in (1, 2, 3)]
        axes[0] = table.only("x") if axes[0] is None else axes[0]
        if node is None or axes == [None] * 3:
            raise InputError("needs a column node and a column x, with y and z if need be; name them so")
        given = [column for column in axes if column is not None]
        _, (numbers, *coordinates) = table.numbers(node, given)
        if len(set(numbers)) < len(numbers) or not np.isfinite(coordinates).all():
            raise InputError("a node is repeated, or lacks a coordinate; give each once, in full")
        points = np.zeros((len(numbers), 3))
        for column, values in zip(given, coordinates, strict=True):
            unit = table.headings[column].unit
            points[:, axes.index(column)] = values * (
                units.unit_factor(unit, units.LENGTH) / model_units.length if unit else 1
            )
        return Geometry.through(
            dict(zip(numbers.astype(int).tolist(), points, strict=True)), model_units.length, length
        )
