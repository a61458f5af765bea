"""What OpenSeesPy says of its present domain. Asking changes nothing in it.

Its JSON has the elements but no constraints, and its text has those and tells which masses are consistent. Both
print six digits, so coordinates, masses, loads and most stiffnesses are asked for apart.
"""

import json
import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ....model import InputError
from ....model.arrays import Floats

_SINGLE = re.compile(r"Node: (\d+) DOF: (\d+) ref value: \S+ current value: (\S+)")
_MULTIPLE = re.compile(
    r"Node Constrained: (\d+) node Retained: (\d+)\s+"
    r"constrained dof:([\d\s]+?)retained dof:([\d\s]+?)constraint matrix:([-+.e\d\s]+)"
)
# By the number of dimensions and of a node's unknowns: which of the six they are.
_COMPONENTS = {(1, 1): [0], (2, 2): [0, 1], (2, 3): [0, 1, 5], (3, 3): [0, 1, 2], (3, 6): [0, 1, 2, 3, 4, 5]}


class Constraint(NamedTuple):
    """The follower's motions are `matrix` times the leader's; both are over the six."""

    leader: int
    follower: int
    components: list[int]
    matrix: Floats


class Domain:
    def __init__(self, ops: Any) -> None:
        self.ops = ops
        self.nodes: list[int] = list(ops.getNodeTags())
        if not self.nodes or not ops.getEleTags():
            raise InputError("has no nodes or no elements; build the model first, and check it before ops.wipe()")
        with tempfile.TemporaryDirectory(prefix="beamcheck-") as folder:
            ops.printModel("-JSON", "-file", str(Path(folder, "model.json")))
            ops.printModel("-file", str(Path(folder, "model.txt")))
            written, self.text = (Path(folder, name).read_text("latin-1") for name in ("model.json", "model.txt"))
        self.is_plane = len(ops.nodeCoord(self.nodes[0])) < 3
        self.elements, self.materials, self.sections, self.transformations = (
            _entries(written, name) for name in ("elements", "uniaxialMaterials", "sections", "crdTransformations")
        )

    def components(self, node: int) -> list[int]:
        counts = len(self.ops.nodeCoord(node)), len(self.ops.nodeDisp(node))
        if counts not in _COMPONENTS:
            raise InputError(
                f"node {node} has {counts[1]} unknowns in {counts[0]} dimensions, which is no frame's or truss's"
            )
        return _COMPONENTS[counts]

    def six(self, node: int, values: Any, absent: float = 0.0) -> Floats:
        vector = np.full(6, absent)
        vector[self.components(node)] = values
        return vector

    @property
    def held(self) -> dict[tuple[int, int], float]:
        """By node and component, the present value. A pattern's comes last, and so counts."""
        found = {}
        for node, unknown, value in _SINGLE.findall(self.text):
            component = self.components(int(node))[int(unknown) - 1]
            # Where the program has imposed it, the node itself holds the digits that the text lacks.
            moved = self.ops.nodeDisp(int(node), int(unknown))
            found[int(node), component] = moved if np.isclose(moved, float(value), rtol=6e-6, atol=0) else float(value)
        return found

    @property
    def constraints(self) -> list[Constraint]:
        found = []
        for follower, leader, rows, columns, entries in _MULTIPLE.findall(self.text):
            leading, led = (
                [self.components(int(node))[int(n) - 1] for n in listed.split()]
                for node, listed in ((follower, rows), (leader, columns))
            )
            matrix = np.zeros((6, 6))
            matrix[np.ix_(leading, led)] = np.array(entries.split()[: len(leading) * len(led)], float).reshape(
                len(leading), len(led)
            )
            found.append(Constraint(int(leader), int(follower), leading, matrix))
        return found

    @property
    def consistent_masses(self) -> set[int]:
        """The elements that say so."""
        heading = r"(?:ElasticBeam\dd: |DispBeamColumn\dd, element id: +|^Element: )(\d+)"
        parts = re.split(heading, self.text.partition("SP_Constraints")[0], flags=re.MULTILINE)
        return {int(tag) for tag, said in zip(parts[1::2], parts[2::2], strict=True) if re.search(r"cMass: *1", said)}

    @property
    def eigenvector_count(self) -> int:
        """Asking for one that is not there would end the process."""
        found = re.search(r"Eigenvectors:\s*([^\n]+)", self.text)
        return len(found[1].split()) if found else 0


def _entries(written: str, name: str) -> dict[int, dict[str, Any]]:
    """By tag, a line at a time, since some types write what is not JSON. Those are left out."""
    block = re.search(rf'"{name}": \[(.*?)^\t\t\]', written, re.DOTALL | re.MULTILINE)
    found = {}
    for line in re.findall(r'\{"name".*', block[1] if block else ""):
        try:
            entry = json.loads(line.rstrip(", "))
        except ValueError:
            continue
        found[int(entry["name"])] = entry
    return found
