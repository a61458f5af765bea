"""The same work in OpenSeesPy, as fast as we could make it: no axial unknowns, lumped mass, a banded solver, one
factorisation, loads as time series, and results through a recorder. Its consistent mass is far slower, and on these
meshes it gives the same answers to 0.1%."""

import tempfile
from pathlib import Path

import numpy as np
import openseespy.opensees as ops


def build(lengths, EI, mass, elements):
    """Pinned spans, each of one stiffness and mass; returns the nodes' positions."""
    ends = np.append(0, np.cumsum(lengths))
    pins = np.rint(ends / ends[-1] * elements).astype(int)
    x = np.interp(np.arange(elements + 1), pins, ends)
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node, place in enumerate(x.tolist()):
        ops.node(node, place, 0.0)
    ops.fixY(0.0, 1, 0, 0)
    for node in pins.tolist():
        ops.fix(node, 0, 1, 0)
    for span in range(len(lengths)):
        for n in range(pins[span], pins[span + 1]):
            ops.element("elasticBeamColumn", n, n, n + 1, 1.0, EI[span], 1.0, 1, "-mass", mass[span])
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system("BandSPD")
    ops.algorithm("Linear", "-factorOnce")
    return x


def frequencies(lengths, EI, mass, elements, modes):
    build(lengths, EI, mass, elements)
    return np.sqrt(ops.eigen("-genBandArpack", modes))


def _midspan_peak(file, elements, steps, dt):
    ops.recorder("Node", "-file", file, "-precision", 12, "-node", elements // 2, "-dof", 2, "disp")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    ops.analyze(steps, dt)
    ops.wipe()
    return np.abs(np.loadtxt(file)).max()


def peak_deflections(length, EI, mass, force, speeds, elements, steps):
    """At midspan, as one force crosses a simple span."""
    h, travel = length / elements, np.linspace(0, elements, steps + 1)
    shapes = []
    for node in range(elements + 1):
        during = np.flatnonzero(np.abs(travel - node) <= 1 + 1e-9)
        s = travel[during] - node
        shapes.append((during[0], (1 - abs(s)) ** 2 * (1 + 2 * abs(s)), h * s * (1 - abs(s)) ** 2))
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "midspan"))
        for speed in speeds:
            dt = length / speed / steps
            build([length], [EI], [mass], elements)
            for node, (first, *series) in enumerate(shapes):
                for dof, values in enumerate(series):
                    tag = 2 * node + dof + 1
                    ops.timeSeries("Path", tag, "-dt", dt, "-values", *values.tolist(), "-startTime", first * dt)
                    ops.pattern("Plain", tag, tag)
                    ops.load(node, 0.0, force * (1 - dof), force * dof)
            peaks.append(_midspan_peak(file, elements, steps, dt))
    return np.array(peaks)


def train_peaks(length, EI, mass, axles, rayleigh, speeds, elements, steps):
    """At midspan of a simple span. Each node's load is one series in the travel, made once for all speeds."""
    h, distance = length / elements, length + axles[-1].offset
    travel, loads = np.linspace(0, distance, steps + 1), {}
    x = travel[:, None] - [axle.offset for axle in axles]
    forces = np.array([axle.force for axle in axles]) * (np.abs(x - length / 2) <= length / 2)
    for node in range(elements + 1):
        s = (x / h - node).clip(-1, 1)
        for dof, share in enumerate([(1 - abs(s)) ** 2 * (1 + 2 * abs(s)), h * s * (1 - abs(s)) ** 2]):
            if dof or 0 < node < elements:
                loads[node, dof] = (share * forces).sum(axis=1).tolist()
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "midspan"))
        for speed in speeds:
            dt = distance / speed / steps
            build([length], [EI], [mass], elements)
            for tag, ((node, dof), values) in enumerate(loads.items(), start=1):
                ops.timeSeries("Path", tag, "-dt", dt, "-values", *values)
                ops.pattern("Plain", tag, tag)
                ops.load(node, 0.0, 1.0 - dof, float(dof))
            ops.rayleigh(*rayleigh, 0.0, 0.0)
            peaks.append(_midspan_peak(file, elements, steps, dt))
    return np.array(peaks)
