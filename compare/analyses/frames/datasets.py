"""Another program's results on a frame, beside the exact ones."""

from typing import Any

import numpy as np

from ....model.arrays import Floats
from ....model.frames.freedoms import QUANTITIES, REACTIONS
from ...charts import Chart
from ...coverage import Entry
from ...programs.output.listing import Samples
from ..interface import FLOOR, Dataset, Pairs
from ..structures.drawings import Drawer
from .places import Places


def _places(samples: Samples) -> Places:
    return Places(samples.quantity, samples.at.astype(int), samples.along)


class FrameFields(Dataset):
    """`analysis` is the frame's static one."""

    analysis: Any
    is_linear_only = True

    def pairs(self, *, nearest: bool) -> Pairs:
        for samples in self.listing.samples:
            targets = self.analysis.targets(_places(samples))[0]
            if None in targets:
                self.aside.append(Entry.set_aside("values that nothing settles", _UNSETTLED))
            pairs = zip(self._on_the_nearer_side(samples, targets), samples.values.tolist(), strict=True)
            # A printed zero where nothing is held agrees with the model, and needs no row.
            is_reaction = samples.quantity in REACTIONS
            yield from (
                (target, value)
                for target, value in pairs
                if target and not (is_reaction and value == target.reference == 0)
            )

    def _on_the_nearer_side(self, samples: Samples, rights: list[Any]) -> list[Any]:
        """Where a force jumps at a station, the file's value may be either side's."""
        if samples.along is None:
            return rights
        lefts = self.analysis.targets(_places(samples)._replace(side="left"))[0]
        return [
            left if abs(left.reference - value) < abs(right.reference - value) - 1e-9 * right.scale else right
            for left, right, value in zip(lefts, rights, samples.values, strict=True)
        ]

    def read(self, solution: Any, samples: Samples) -> Floats:
        left, right = (_places(samples)._replace(side=side).read(solution)[0] for side in ("left", "right"))
        values = np.where(np.abs(left - samples.values) < np.abs(right - samples.values), left, right)
        return np.where(np.isnan(values), samples.values, values)

    def floor_of(self, quantity: str, predicted: Floats) -> float:
        return float(FLOOR * self.analysis.exact.peaks[0, QUANTITIES[quantity].dimension])

    def chart(self) -> Chart:
        exact, layout = self.analysis.exact, self.analysis.layout
        drawer, errors = Drawer(layout), np.zeros(len(layout.lengths))
        for samples in self.listing.samples:
            shares = (
                np.abs(samples.values - self.read(exact, samples))
                * FLOOR
                / self.floor_of(samples.quantity, samples.values)
            )
            if samples.along is None:
                at_nodes = np.zeros(len(layout.points))
                at_nodes[samples.at.astype(int)] = shares
                errors = np.maximum(errors, at_nodes[layout.joined].max(axis=1))
            else:
                np.maximum.at(errors, samples.at.astype(int), shares)
        moved = drawer.displacements(exact)[0]
        title = f"exact shape: up to {exact.max_deflection.value:.4g} m"
        panels = [drawer.shape("deflection", title, moved, None), drawer.errors("error", "the file's errors", errors)]
        return Chart(
            "static",
            "Each member's largest error, at its nodes or in its forces, as a share of the frame's largest value.",
            panels,
        )


_UNSETTLED = "they are rotations that nothing stiffens, or reactions that rigid supports share"
