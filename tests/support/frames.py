"""Frames for tests: seeded random ones, and regular ones of any size."""

from itertools import combinations, product

import numpy as np
from worst import worst

import beamcheck as bc

STEEL = {"E": 2.1e11, "poisson": 0.3, "density": 7850}
COLUMN = {**STEEL, "A": 0.012, "Iy": 1.2e-4, "Iz": 1.2e-4, "J": 2e-4}
GIRDER = {**STEEL, "A": 0.009, "Iy": 4e-5, "Iz": 2e-4, "J": 1e-4}
THEORIES = ("euler-bernoulli", "rayleigh", "shear", "timoshenko")


def building(bays=5, storeys=10, deep=None):
    grid = list(product(range(bays + 1), range((deep or bays) + 1)))
    nodes = {f"{i}.{j}.{k}": [5 * i, 5 * j, 3.5 * k] for i, j in grid for k in range(storeys + 1)}
    members = []
    for (i, j), k in product(grid, range(1, storeys + 1)):
        members.append({"nodes": [f"{i}.{j}.{k - 1}", f"{i}.{j}.{k}"], "properties": "column"})
        for other in (f"{i + 1}.{j}.{k}", f"{i}.{j + 1}.{k}"):
            if other in nodes:
                members.append({"nodes": [f"{i}.{j}.{k}", other], "properties": "girder"})
    supports = [{"node": f"{i}.{j}.0", "type": "clamped"} for i, j in grid]
    return bc.Frame(nodes=nodes, properties={"column": COLUMN, "girder": GIRDER}, members=members, supports=supports)


def viaduct(bays):
    """Two members a bay, and one more."""
    nodes = {f"{level}{n}": [6 * n, height] for n in range(bays + 1) for level, height in (("F", 0), ("T", 4))}
    members = [{"nodes": [f"T{n}" for n in range(bays + 1)], "properties": "girder"}]
    members += [{"nodes": [f"F{n}", f"T{n}"], "properties": "column"} for n in range(bays + 1)]
    supports = [{"node": f"F{n}", "type": "clamped"} for n in range(bays + 1)]
    properties = {"column": COLUMN, "girder": GIRDER}
    return bc.Frame(nodes=nodes, properties=properties, members=members, supports=supports, loads=[{"type": "weight"}])


def random_document(seed, *, space=None, plain=False):
    """A case file's keys for a sound frame. A `plain` one has uniform members, and no bed, settlement or heat."""
    dice = np.random.default_rng(seed)
    size = 3 if (seed % 2 if space is None else space) else 2
    count = int(dice.integers(4, 7))
    points = dice.uniform(0, 2.5, (count, size)) + 3 * dice.permutation(list(product(range(3), repeat=size)))[:count]
    names = [f"N{n}" for n in range(count)]
    tree = [(int(dice.integers(0, n)), n) for n in range(1, count)]
    extra = [pair for pair in combinations(range(count), 2) if pair not in tree]
    extra = [extra[n] for n in dice.permutation(len(extra))[:2]]
    members = [_member(dice, names, pair, size, plain=plain, is_spare=pair in extra) for pair in tree + extra]
    turning = ["rz"] if size == 2 else ["rx", "ry", "rz"]

    def vector(scale):
        return (scale * dice.normal(size=size)).tolist()

    def couple(scale):
        return scale * dice.normal() if size == 2 else vector(scale)

    second = {"node": names[-1], "fix": ["uy"], "springs": {"ux": 10 ** dice.uniform(5, 8), turning[0]: 2e6}}
    if dice.random() < 0.5:
        second["axes"] = [vector(1), vector(1)] if size == 3 else vector(1)
    if not plain:
        second["settlement"] = {"uy": 1e-3, "ux": -2e-3}
    nodes = dict(zip(names, points.tolist(), strict=True))
    nodes |= {"M": (points[1] + vector(0.3)).tolist(), "S": points[2].tolist()}
    still = ["ux", "uz"][: size - 1] + turning
    document = {
        "nodes": nodes,
        "member": members,
        "support": [{"node": names[0], "type": "clamped"}, second],
        "link": [{"nodes": [names[1], "M"]}, {"nodes": [names[2], "S"], "springs": {"uy": 3e6}, "equal": still}],
        "mass": [{"node": "M", "value": 200, "rotary_inertia": 15}, {"node": "S", "value": 60}],
        "load": [
            {"type": "force", "node": "M", "value": vector(4e3)},
            {"type": "moment", "node": names[2], "value": couple(2e3)},
            {"type": "force", "member": "m0", "at": "0.37 L", "value": vector(5e3)},
            {"type": "moment", "member": "m1", "at": "0.6 L", "value": couple(1e3), "axes": "local"},
            {"type": "distributed", "member": f"m{count}", "value": vector(800), "axes": "local"},
            {"type": "distributed", "member": "m2", "from": "0.2 L", "value": vector(1e3), "end_value": vector(1e3)},
            {"type": "weight", "value": vector(5)},
        ],
    }
    for number, member in enumerate(members):
        member["name"] = f"m{number}"
    if not plain:
        document["load"].append({"type": "temperature", "member": "m1", "rise": 8, "value": 5, "expansion": 1e-5})
    return document


def _member(dice, names, pair, size, *, plain, is_spare):
    width, depth = dice.uniform(0.1, 0.2), dice.uniform(0.15, 0.3)
    member = {"nodes": [names[n] for n in pair], **STEEL}
    member["section"] = {"shape": "rectangle", "width": width, "depth": depth}
    if size == 3:
        member["up"] = dice.normal(size=3).tolist()
    if not plain and dice.random() < 0.25:
        member["section"]["depth"] = [depth, depth * dice.uniform(0.6, 1.4)]
    if is_spare and dice.random() < 0.4:
        return {**member, "type": "bar"}
    if not plain:
        member["theory"] = THEORIES[dice.integers(4)]
        if dice.random() < 0.2:
            member |= {"winkler": 2e5, "pasternak": 1e4, "foundation_mass": 20}
    if is_spare:
        member["release"] = {"start": ["rz"], "end": {"rz": 4e6} if dice.random() < 0.5 else ["uy"]}
    return member


def random_frame(seed, **kind):
    return bc.Frame(**random_document(seed, **kind))


def distance(trial, exact):
    """The largest difference in a motion, a reaction or an end force, as a share of the largest of its dimension."""
    peaks = np.repeat(exact.peaks, 3, axis=1)[:, None]
    scales = {"motions": peaks[..., :6], "reactions": peaks[..., 6:], "end_forces": peaks[:, None, :, 6:]}
    shares = []
    for name, scale in scales.items():
        found, right = getattr(trial, name), getattr(exact, name)
        # Only what the frame does not settle may be NaN, and then on both sides.
        is_unsettled = np.isnan(found) & np.isnan(right) & (name != "end_forces")
        shares.append(worst((np.abs(found - right) / scale)[~is_unsettled]))
    return worst(shares)


def star(arms):
    """Equal arms from a hub to clamps around it, so that most frequencies repeat many times."""
    angles = 2 * np.pi * np.arange(arms) / arms
    tips = {f"n{n}": [5 * np.cos(angle), 5 * np.sin(angle), -1] for n, angle in enumerate(angles)}
    arm = {"EA": 1e9, "EIz": 2e6, "EIy": 2e6, "GJ": 1.5e6, "mass_per_length": 40, "polar_inertia": 0.16}
    members = [{"nodes": ["hub", name], **arm} for name in tips]
    supports = [{"node": name, "type": "clamped"} for name in tips]
    return bc.Frame(nodes={"hub": [0, 0, 0], **tips}, members=members, supports=supports)
