"""Statics of a frame."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from .... import analytic, fem
from ....model import Published
from ....model.arrays import Floats, Ints
from ....model.frames.freedoms import QUANTITIES, RX, RY, RZ, SECTION_FORCES, UX, UY, UZ, Dimension
from ....model.frames.results import FrameStaticResult, MemberExtreme
from ....model.frames.strands import ALONG_Y, ALONG_Z, ROTATION_OF
from ....model.results import Progress
from ...charts import Chart
from ...rows import UNITS, Target
from ..interface import FLOOR, Pairs
from ..left_out import shear, stability
from ..left_out.omission import Omission
from ..structures.drawings import Drawer
from .places import Places
from .response import WHERE_THE_ERROR_IS, ResponseAnalysis


class FrameStatic(ResponseAnalysis[FrameStaticResult]):
    name = "static"
    has_inertia = False

    @classmethod
    def reference(cls, *, of_frame: bool) -> str:
        return "statics from each member's differential equations, solved piece by piece to round-off"

    def _exactly(self, progress: Progress | None) -> FrameStaticResult:
        return analytic.static(self.frame)

    def _by_elements(self, mesh: Any, progress: Progress | None) -> FrameStaticResult:
        return fem.static(self.frame, mesh, **self.formulation)

    @property
    def largest_deflection(self) -> float:
        return max(super().largest_deflection, self.exact.max_deflection.value if self.frame.spans else 0.0)

    def expected_order(self) -> float | None:
        return None if self.view.is_exact_in_statics else super().expected_order()

    def _deflection_of(self, result: FrameStaticResult) -> MemberExtreme:
        """The largest in the members that the case names, or else in all."""
        if not self.settings.members:
            return result.max_deflection
        return result.largest_deflections(np.array(self.frame.members_called(self.settings.members)))[0]

    @cached_property
    def _deflection_target(self) -> Target:
        value, member, x = self._deflection_of(self.exact)
        scale = max(value, FLOOR * float(self.exact.peaks[0, Dimension.TRANSLATION]))
        return Target(
            analysis=self.name, quantity="max_deflection", reference=value, scale=scale, x=x, columns={"member": member}
        )

    def pairs(self, trial: FrameStaticResult, *, shapes: bool = True) -> Pairs:
        if self.frame.spans:
            yield self._deflection_target, self._deflection_of(trial).value
        yield from super().pairs(trial)

    def left_out(self) -> Iterator[Omission]:
        second_order = stability.second_order(self.exact)
        # A published benchmark of the linear theory is not meant to stand up.
        yield second_order._replace(warning="") if self.case.published else second_order
        yield from stability.of_members(self.exact, 1.0)
        yield from shear.of_frame(self.exact)
        yield Omission("warping, and yield" if self.frame.in_space else "yield")

    def places(self) -> Iterator[Places]:
        yield from super().places()
        members = self.reported[1][~self.layout.is_bar[self.reported[1]]]
        for kind in (ALONG_Z, ALONG_Y) if self.frame.in_space else (ALONG_Y,):
            if len(members):
                yield from self._at_largest_moments(members, kind)

    def _at_largest_moments(self, members: Ints, kind: int) -> Iterator[Places]:
        """Those that lie inside a member, and are larger than at its ends; at a jump, on the larger side."""
        quantity, exact = SECTION_FORCES[ROTATION_OF[kind]], self.exact
        (x,), (is_left,) = exact.largest_moments(members, kind)
        left, right = (Places(quantity, members, x, side).read(exact)[0] for side in ("left", "right"))
        noise = 1e-9 * exact.peaks[0, Dimension.MOMENT]
        at_ends = np.abs(exact.end_forces[0, members, :, ROTATION_OF[kind]]).max(axis=1)
        is_inside, jumps = np.maximum(np.abs(left), np.abs(right)) > at_ends + noise, np.abs(left - right) > noise
        for side, chosen in ((None, ~jumps), ("left", jumps & is_left), ("right", jumps & ~is_left)):
            yield Places(quantity, members[is_inside & chosen], x[is_inside & chosen], side)

    def published(self, entry: Published) -> Target:
        return self._deflection_target if entry.quantity == "max_deflection" else self._published_on(entry)

    def _largest_force(self, quantity: str, drawn: Floats) -> float:
        """Of those that are drawn and those in the table, which has both sides of a jump."""
        in_table = (target for places, (targets,) in self._table if places.quantity == quantity for target in targets)
        return max([float(np.abs(drawn).max()), *(abs(target.reference) for target in in_table if target)])

    def charts(self, trial: FrameStaticResult | None) -> list[Chart]:
        if not self.frame.spans:
            return []
        moments = [places for places, _ in self._table if places.quantity in ("My", "Mz") and places.x is not None]
        through = [(n, x) for places in moments for n, x in zip(places.where, np.asarray(places.x), strict=True)]
        inside = [(n, x) for n, x in through if 0 < x < self.layout.lengths[n]]
        drawer, peaks = Drawer(self.layout, inside), self.exact.peaks[0]
        moved, forces = drawer.displacements(self.exact)[0], drawer.forces(self.exact)[0]
        own_moved, own_forces = (drawer.displacements(trial)[0], drawer.forces(trial)[0]) if trial else (None, None)
        size = self.exact.max_deflection.value
        panels = [drawer.shape("deflection", f"deflected shape: up to {size:.4g} m", moved, own_moved)]
        # A moment is drawn on the side that it puts in tension.
        for component, across, sign in ((RZ, UY, -1), (RY, UZ, 1), (RX, UY, 1), (UX, UY, 1)):
            quantity, values = SECTION_FORCES[component], sign * forces[..., component]
            if (largest := self._largest_force(quantity, values)) > 1e-6 * peaks[QUANTITIES[quantity].dimension]:
                trial_ordinates = None if own_forces is None else sign * own_forces[..., component]
                panels.append(
                    drawer.diagram(
                        quantity, f"{quantity}: up to {largest:.4g} {UNITS[quantity]}", across, values, trial_ordinates
                    )
                )
        caption = "The deflected shape and the section forces. Moments are drawn on the side in tension."
        charts = [Chart("static", caption, panels)]
        errors = self._error_panel(drawer, trial, 0) if trial else None
        if errors and any(series.group for series in errors.series):
            charts.append(Chart("static error", WHERE_THE_ERROR_IS, [errors]))
        return charts
