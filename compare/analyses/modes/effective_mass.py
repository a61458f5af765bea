"""Effective masses. Modes of one frequency share theirs in no definite way, so the first of them carries it all."""

from dataclasses import replace

import numpy as np

from ....model.arrays import Floats, Ints
from ...rows import Target
from ..interface import FLOOR

ONE_FREQUENCY = 1e-6


def first_of_each_cluster(omega: Floats, closeness: float) -> Ints:
    """For each mode, the index of the first with its frequency."""
    starts = np.diff(omega, prepend=-np.inf) > closeness * omega
    return np.maximum.accumulate(np.where(starts, np.arange(len(omega)), 0))


def gathered(masses: Floats, first: Ints) -> Floats:
    return np.bincount(first[: len(masses)], masses, len(masses)).astype(float)


def mass_targets(masses: Floats, first: Ints, total: float, **identity: str) -> list[Target]:
    """One for each mode, with the running share of the `total` that can move."""
    in_clusters = gathered(masses, first)
    targets = []
    for n, share in enumerate(np.cumsum(in_clusters) / total):
        together = np.flatnonzero(first == first[n]) + 1
        note = f"modes {together[0]} to {together[-1]} have one frequency, and the first carries their mass"
        targets.append(
            Target(
                analysis="modal",
                quantity="effective_mass",
                mode=n + 1,
                reference=float(in_clusters[n]),
                scale=max(float(in_clusters[n]), FLOOR * total),
                note=note if len(together) > 1 else "",
                columns={**identity},
                beside={"mass_share": float(share)},
            )
        )
    return targets


def share_target(mass: Target) -> Target:
    """The running share up to this target's mode."""
    share = mass.beside["mass_share"]
    return replace(mass, quantity="mass_share", reference=share, scale=max(share, FLOOR), beside={})
