"""Where on a frame a quantity is taken."""

from typing import Any, NamedTuple

from ....model import Frame
from ....model.arrays import Floats, Ints
from ....model.frames.freedoms import QUANTITIES
from ...rows import Setting


class Places(NamedTuple):
    """Where one of `QUANTITIES` is taken: at nodes, or in members at `x`."""

    quantity: str
    where: Ints
    x: Floats | None = None
    side: str | None = None

    def names(self, frame: Frame) -> list[dict[str, Setting]]:
        """The column that names each place's node or member."""
        if self.x is not None:
            return [{"member": frame.spans[index].name} for index in self.where]
        nodes = list(frame.nodes)
        return [{"node": nodes[index]} for index in self.where]

    @property
    def positions(self) -> list[float | None]:
        return [None] * len(self.where) if self.x is None else list(self.x.tolist())

    def read(self, result: Any) -> Any:
        """[state, place]."""
        _, table, component = QUANTITIES[self.quantity]
        if self.x is None:
            return getattr(result, table)[:, self.where, component]
        is_far_end = self.x == result.layout.lengths[self.where]
        if (is_far_end | (self.x == 0)).all():
            return result.end_forces[:, self.where, is_far_end.astype(int), component]
        return result.section_forces(self.where, self.x, self.side or "right")[..., component]
