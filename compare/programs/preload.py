"""The axial force that a deck's preload puts in each member: a bar of springs, solved for its stretch."""

import numpy as np

from ...model.arrays import Floats
from .chain import Chain
from .frame import Step, refusal, six
from .geometry import ALIGNED
from .model_units import ModelUnits


def compressions(chain: Chain, step: Step, units: ModelUnits) -> list[float]:
    """In N, for each member."""
    from scipy.linalg import solve_banded

    loading, along = step.preload, six(chain.geometry.along)
    if loading is None:
        return [0.0] * len(chain.members)
    lengths = np.diff(chain.x) / units.length
    stiffness = np.array([member.properties.E * member.properties.A for member in chain.members]) / lengths
    forces, ground, held = np.zeros(len(chain.x)), np.zeros(len(chain.x)), dict[int, Floats]()
    for where, node, load in loading.at_nodes:
        if node not in chain.joint:
            raise refusal(where, f"node {node} is not on the beam; put this on one of the beam's nodes")
        forces[chain.joint[node]] += load @ along
    for where, _, _, loads in loading.on_members:
        if any(abs(load @ along) > ALIGNED * np.linalg.norm(load) for load in loads):
            raise refusal(where, "an axial load inside an element is not read as a preload; put it on the nodes")
    if abs(loading.gravity @ along[:3]) > ALIGNED * np.linalg.norm(loading.gravity):
        raise refusal(step.where, "gravity along the beam is not read as a preload; put it on the nodes")

    for member in chain.members:
        if "1" in "".join(member.releases):
            raise refusal(member.where, "an axial release under a preload is not read; remove it")
    links = [link for link in (*chain.frame.links, *step.ties) if abs(link.direction @ along) > ALIGNED]
    tied = {frozenset(link.nodes) for link in links if link.stiffness == np.inf}
    for n in range(1, len(chain.members)):
        if len(twins := frozenset((chain.ends[n - 1][1], chain.ends[n][0]))) > 1 and twins not in tied:
            raise refusal(chain.members[n].where, "the preload crosses two nodes that are not tied axially; tie them")
    for link in links:
        if len(own := [node for node in link.nodes if node in chain.joint]) == 1:
            ground[chain.joint[own[0]]] += min(link.stiffness, 1e12 * stiffness.max())
    for node, direction, value in {(r.node, tuple(r.direction)): r[1:] for r in loading.restraints}.values():
        if node in chain.joint and abs(share := direction @ along) > ALIGNED:
            held[node] = np.add(held.get(node, 0.0), [share**2, share * value])
    fixed = {chain.joint[node]: value for node, (share, value) in held.items() if share > 1 - ALIGNED}
    if not fixed and not ground.any():
        if abs(forces.sum()) > 1e-6 * np.abs(forces).max():
            raise refusal(step.where, "nothing holds the beam against its axial load; hold one node along it")
        fixed[0] = 0.0

    band = np.array([np.append(0, -stiffness), ground + np.convolve(stiffness, [1, 1]), np.append(-stiffness, 0)])
    for joint, value in fixed.items():
        band[1, joint], forces[joint] = 1, value
        band[0, joint + 1 : joint + 2] = band[2, max(joint - 1, 0) : joint] = 0
    pushed = -stiffness * np.diff(solve_banded((1, 1), band, forces)) * units.force
    digits = 9 - int(np.log10(np.abs(pushed).max() or 1))
    return [round(force, digits) for force in pushed.tolist()]
