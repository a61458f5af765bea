"""An analysis whose rows only a frame has."""

from ....model import Frame
from ....model.frames.layout import FrameLayout, layout_of
from ..interface import Analysis, Solution
from ..structures.frame import FrameView


class OnFrame(Analysis[Solution]):
    view: FrameView

    @property
    def frame(self) -> Frame:
        return self.view.frame

    @property
    def layout(self) -> FrameLayout:
        return layout_of(self.frame)
