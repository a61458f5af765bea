"""What statics and harmonic response of a frame share: motions and reactions at nodes, and forces in members."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import isnan
from typing import Any, TypeVar

import numpy as np

from ....model import InputError, Published
from ....model.arrays import Floats, Ints
from ....model.case import NotABeam
from ....model.frames.freedoms import ALONG_AXES, FREEDOMS, MOTIONS, QUANTITIES, REACTIONS, SECTION_FORCES, UX
from ....model.frames.results import FrameHarmonicResult, FrameStaticResult
from ...charts import Panel
from ...programs.driving.job import Answer, Job
from ...programs.output.listing import Listing
from ...result import CaseRecord
from ...rows import Setting, Target
from ..interface import FLOOR, Dataset, Pairs
from ..structures.drawings import Drawer
from .datasets import FrameFields
from .on_frame import OnFrame
from .places import Places

Response = TypeVar("Response", bound=FrameStaticResult | FrameHarmonicResult)
MOST_REPORTED = 2000
"""Of nodes, and of members, unless the case names its own."""
WHERE_THE_ERROR_IS = (
    "Where the FE error is: each member's largest, in motion or force, as a share of the frame's largest value."
)


def peaks_of(result: FrameStaticResult | FrameHarmonicResult, quantities: Sequence[str]) -> Floats:
    """[state, quantity]: the frame's largest value of each one's dimension."""
    return result.peaks[:, [QUANTITIES[name].dimension for name in quantities]]


class ResponseAnalysis(OnFrame[Response]):
    """A result has several states, such as its frequencies. The table has a row for each place in each state."""

    def _columns_of_states(self) -> list[dict[str, Setting]]:
        """What tells the rows of one state from another's."""
        return [{}]

    @property
    def _most_reported(self) -> int:
        return MOST_REPORTED

    @property
    def largest_deflection(self) -> float:
        return float(np.nan_to_num(np.abs(self.exact.motions[..., ALONG_AXES])).max())

    @cached_property
    def reported(self) -> tuple[Ints, Ints]:
        """The nodes and the members. Of too many, the supports and those that move most, or carry most."""
        layout, settings, exact = self.layout, self.settings, self.exact
        if settings.nodes or settings.members:
            named = [layout.node_index[name] for name in dict.fromkeys(settings.nodes)]
            return np.array(named, int), np.array(list(dict.fromkeys(self.frame.members_called(settings.members))), int)

        def largest_share(values: Floats, names: Sequence[str]) -> Floats:
            """For each node or member, of the frame's largest value of the same dimension."""
            shares = np.moveaxis(np.nan_to_num(np.abs(values)), 0, -2) / peaks_of(exact, names)
            return np.asarray(shares.max(axis=tuple(range(1, shares.ndim)), initial=0))

        def largest(shares: Floats) -> Ints:
            return np.sort(np.argsort(-shares, kind="stable")[: self._most_reported])

        at_nodes = np.maximum(largest_share(exact.motions, MOTIONS), largest_share(exact.reactions, REACTIONS))
        return largest(at_nodes), largest(largest_share(exact.end_forces, SECTION_FORCES))

    def places(self) -> Iterator[Places]:
        (nodes, members), layout = self.reported, self.layout
        for names, has_value in ((MOTIONS, self.exact.is_definite), (REACTIONS, layout.has_reaction)):
            for freedom in self.frame.components:
                yield Places(names[freedom], nodes[has_value[nodes, freedom]])
        for freedom in self.frame.components:
            carrying = members if freedom == UX else members[~layout.is_bar[members]]
            at_ends = np.outer(layout.lengths[carrying], [0, 1]).ravel()
            yield Places(SECTION_FORCES[freedom], np.repeat(carrying, 2), at_ends)

    def targets(self, places: Places) -> list[list[Target | None]]:
        """[state][place]; None where the frame settles no value."""
        values, rougher = places.read(self.exact), getattr(self.exact, "rougher", None)
        scales = np.maximum(np.abs(values), FLOOR * peaks_of(self.exact, [places.quantity]))
        error_estimates = np.abs(places.read(rougher) - values) / scales if rougher else np.zeros(values.shape)
        names, positions = places.names(self.frame), places.positions

        def target(state: dict[str, Setting], place: int, value: Any, scale: float, estimate: float) -> Target | None:
            if isnan(scale):
                return None
            return Target(
                analysis=self.name,
                quantity=places.quantity,
                reference=abs(value) if isinstance(value, complex) else value,
                scale=scale,
                x=positions[place],
                side=places.side,
                error_estimate=estimate,
                phasor=value if isinstance(value, complex) else None,
                columns=state | names[place],
            )

        by_state = zip(
            self._columns_of_states(), values.tolist(), scales.tolist(), error_estimates.tolist(), strict=True
        )
        return [
            [target(state, place, *numbers) for place, numbers in enumerate(zip(*rows, strict=True))]
            for state, *rows in by_state
        ]

    @cached_property
    def _table(self) -> list[tuple[Places, list[list[Target | None]]]]:
        return [(places, self.targets(places)) for places in self.places() if len(places.where)]

    def _paired(self, given: Sequence[Any]) -> Pairs:
        """With the values, [state, place], of each entry of the table; or None for one that is not given."""
        for state in range(len(self.exact.states)):
            for (_, targets), values in zip(self._table, given, strict=True):
                if values is not None:
                    pairs = zip(targets[state], values[state].tolist(), strict=True)
                    yield from ((target, value) for target, value in pairs if target)

    def pairs(self, trial: Response, *, shapes: bool = True) -> Pairs:
        return self._paired([places.read(trial) for places, _ in self._table])

    def _published_on(self, entry: Published) -> Target:
        if entry.member is None:
            places = Places(entry.quantity, np.array([self.layout.node_index[str(entry.node)]]))
            _, table, freedom = QUANTITIES[entry.quantity]
            if table == "reactions" and not self.layout.has_reaction[places.where[0], freedom]:
                raise InputError(f"no support holds node {entry.node} in {MOTIONS[freedom]}; name one that is held")
        else:
            places = Places(
                entry.quantity, np.array(self.frame.members_called([entry.member])), np.array([entry.x]), entry.side
            )
        (target,), (left,) = self.targets(places)[0], self.targets(places._replace(side=entry.side or "left"))[0]
        if target is None or left is None:
            raise InputError(f"nothing settles {entry.quantity} at node {entry.node}, so it has no exact value")
        if abs(left.reference - target.reference) > 1e-7 * target.scale:
            raise InputError(f'{entry.quantity} jumps at x = {entry.x:g} m; add side = "left" or "right"')
        return target

    def answer_shapes(self, job: Job, answer: Answer) -> dict[str, list[tuple[int, ...]]]:
        lead = [len(job.frequencies)] if job.frequencies else []
        nodes = len(self.frame.nodes)
        return {
            "motions": [(*lead, nodes, FREEDOMS)],
            "reactions": [(*lead, nodes, FREEDOMS)],
            "section_forces": [(*lead, len(self.frame.spans), 2, FREEDOMS)],
        }

    def answered(self, answers: Sequence[Answer]) -> Pairs:
        return self._paired([self._in_answer(answers[0], places) for places, _ in self._table])

    def _in_answer(self, answer: Answer, places: Places) -> Any:
        """[state, place]; None for a component that is not given, and inside members, where an answer has nothing."""
        (_, table, freedom), states = QUANTITIES[places.quantity], len(self.exact.states)
        if getattr(answer, table) is None or np.isnan(values := np.asarray(getattr(answer, table))[..., freedom]).all():
            return None
        if places.x is None:
            return values.reshape(states, -1)[:, places.where]
        ends = places.x / self.layout.lengths[places.where]
        return values.reshape(states, -1, 2)[:, places.where, ends.astype(int)] if np.isin(ends, (0, 1)).all() else None

    def describe(self, record: CaseRecord, trial: Response | None) -> None:
        super().describe(record, trial)
        (nodes, members), frame = self.reported, self.frame
        is_cut_short = len(nodes) < len(frame.nodes) or len(members) < len(frame.spans)
        if is_cut_short and not (self.settings.nodes or self.settings.members):
            record.notes.append(
                f"{self.name}: the table has the {len(nodes):,} of {len(frame.nodes):,} nodes and "
                f"{len(members):,} of {len(frame.spans):,} members with the largest values; "
                "name others in nodes and members"
            )
        if np.isnan(self.exact.reactions).any():
            record.notes.append(
                f"{self.name}: where rigid supports hold the same motion twice, their reactions are left out"
            )

    def _error_panel(self, drawer: Drawer, trial: Response, state: int) -> Panel:
        exact = self.exact
        motions = (drawer.displacements(trial) - drawer.displacements(exact))[state] / peaks_of(exact, MOTIONS)[state]
        forces = (drawer.forces(trial) - drawer.forces(exact))[state] / peaks_of(exact, SECTION_FORCES)[state]
        return drawer.errors("error", "", np.concatenate([motions, forces], axis=-1))

    def dataset(self, listing: Listing) -> Dataset:
        if self.name != "static":
            raise NotABeam("a plain table of a response is judged only against a beam")
        return FrameFields(self, listing)
