"""Each round goes from building the frame to having its ten modes."""

from itertools import pairwise
from pathlib import Path

import frames
import numpy as np
import pytest
from timing import peak_memory, timed

import beamcheck as bc


def by_opensees(frame, elements):
    """With its fastest solver here, and lumped mass: that is several times quicker, and within 0.1% on this mesh."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    tags = {name: n for n, name in enumerate(frame.nodes, start=1)}
    for name, place in frame.nodes.items():
        ops.node(tags[name], *place)
    for support in frame.supports:
        ops.fix(tags[support.node], *[1] * 6)
    last = len(tags)
    for number, span in enumerate(frame.spans, start=1):
        start, end = (np.array(frame.nodes[name]) for name in span.nodes)
        ops.geomTransf("Linear", number, *np.cross(end - start, [1, 0, 0] if end[2] > start[2] else [0, 0, 1]).tolist())
        inner, last = range(last + 1, last + elements), last + elements - 1
        for n, tag in enumerate(inner, start=1):
            ops.node(tag, *(start + (end - start) * n / elements).tolist())
        own = span.properties.keys
        section = own["A"], own["E"], own["E"] / 2.6, own["J"], own["Iy"], own["Iz"]
        for n, ends in enumerate(pairwise([tags[span.nodes[0]], *inner, tags[span.nodes[1]]])):
            mass = "-mass", own["density"] * own["A"]
            ops.element("elasticBeamColumn", elements * number + n, *ends, *section, number, *mass)
    ops.system("Mumps")
    return np.sqrt(ops.eigen(10))


WORK = {
    ("FE side", "opensees"): lambda frame: by_opensees(frame, 4),
    ("FE side", "beamcheck"): lambda frame: bc.fem.modal(frame, 10, 4).omega,
    ("exact side", "beamcheck"): lambda frame: bc.analytic.modal(frame, 10).omega,
}


@pytest.mark.parametrize(("group", "side"), WORK)
def test_a_building(benchmark, group, side):
    omega = timed(benchmark, f"building, {group}", side, lambda: WORK[group, side](frames.building()), 5)
    right = bc.fem.modal(frames.building(), 10, 1, element="high-order").omega
    assert omega == pytest.approx(right, rel=1e-3 if side == "opensees" else 1e-4)


@pytest.mark.parametrize("group", ["FE side", "exact side"])
@pytest.mark.parametrize("bays", [500, 5000])
def test_a_long_frame(benchmark, group, bays):
    omega = timed(benchmark, f"long frame, {group}", bays, lambda: WORK[group, "beamcheck"](frames.viaduct(bays)), 3)
    assert omega[0] == pytest.approx(84.1, rel=1e-3)
    if (group, bays) == ("exact side", 5000):
        script = f"import sys; sys.path.append({str(Path(frames.__file__).parent)!r}); import frames, beamcheck as bc"
        peak_memory(
            benchmark,
            f"{script}; assert bc.run(bc.Case(frame=frames.viaduct(5000), static={{}}, modal={{'modes': 10}})).passed",
        )
