"""CalculiX as a solver on trial. A frame is given as `export` writes it, and a beam as an equivalent solid."""

import re
import tempfile
from math import tau
from pathlib import Path

import numpy as np

from ....model.beams.layout import Layout
from ....model.frames.freedoms import ALONG_AXES, UY
from ..driving.job import Answer, Declined, Job
from ..driving.meshed import Meshed
from ..driving.process import executable, finished_run, printed_in, run_within_limits
from ..geometry import Geometry
from ..model_units import ModelUnits
from ..output.beam.native import listing_of
from ..output.beam.placing import Placer
from ..output.blocks import filled_lines, require_no_error
from ..output.results import Results
from . import results
from .solids import equivalent_solid, real_solid
from .writer import Writer, decline_other_analyses


class Calculix:
    name, has_uniform_elements = "CalculiX", True

    def __init__(self) -> None:
        self.program = executable("ccx", "on Debian or Ubuntu, run 'apt-get install calculix-ccx'")
        with tempfile.TemporaryDirectory(prefix="beamcheck-") as folder:
            run_within_limits(self.name, [self.program, "-v"], Path(folder))  # its status means nothing here
            found = re.search(r"Version (\S+)", printed_in(Path(folder)))
        self.version = found[1] if found else ""

    def _run(self, deck: str) -> Results:
        with finished_run(self.name, [self.program, "beam"], {"beam.inp": deck}) as (folder, printed):
            require_no_error(filled_lines(printed), r"\*ERROR", self.name)
            return results.read((folder / "beam.dat").read_text("latin-1"))

    def solve(self, job: Job) -> Answer:
        decline_other_analyses(job)
        meshed = Meshed(job, twins=True, slides=not job.frame and bool(Layout.of(job.beam).sampled.compression.any()))
        meshed.decline_loose()
        writer = Writer(meshed, equivalent_solid if meshed.as_frame else real_solid, _scale_of_loads(meshed))
        found = self._run(writer.deck())
        output = found.outputs[-1]
        if job.analysis == "static":
            motions = np.array(
                [output.displacements[writer.number(node)] for node in range(1, len(meshed.points) + 1)], float
            )
            if meshed.as_frame:
                return Answer(deflection=-motions[np.subtract(meshed.as_frame.station_nodes, 1), UY])
            return meshed.static_answer(motions)
        if not meshed.as_frame:
            values = np.sort([value for value in output.modes.values() if value > 0])
            omega = tau * values if output.measure == "frequency" else np.sqrt(values)
            return Answer(omega=omega, load_factor=writer.scale * values)
        geometry = Geometry(down=-np.eye(3)[UY], x={node: point[0] for node, point in writer.points.items()})
        values = listing_of(Placer(found, output, geometry, job.beam, ModelUnits(), None)).samples[0].values
        if len(values) < job.modes:
            raise Declined(f"only {len(values)} of the modes that it found bend the beam in its plane")
        return Answer(omega=values, load_factor=writer.scale * values)


def _scale_of_loads(meshed: Meshed) -> float:
    """It finds the buckling factors nearest 1, so the loads are made far less than critical."""
    if meshed.job.analysis != "buckling":
        return 1.0
    total = sum(np.abs(load[ALONG_AXES]).sum() for load in meshed.nodal_loads().values()) or 1.0
    return float(min(element.products.EIz or np.inf for element in meshed.elements) / (meshed.frame.length**2 * total))
