"""The compression that a preload puts in a straight frame's members, as a beam's segments can hold it."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np

from ....model import Frame, InputError
from ....model.arrays import Floats
from ....model.case import MoreThanABeam
from ....model.frames.freedoms import FREEDOMS, MOTIONS, UX
from ....model.frames.results import FrameStaticResult
from ..geometry import ALIGNED
from .deck_model import across
from .straight import Straight, gravity_of, loading_of, ties_of

Statics = Callable[[Frame], FrameStaticResult]


def compression_under(chain: Straight, preloaded: Frame, solve: Statics) -> Floats:
    """In N, at the left and the right of each member. Every other motion is held, so that none can be loose."""
    _require_straight_lines(chain, preloaded)
    along, settled = np.pad(chain.along, (0, 3)), _held_along(chain, preloaded)
    is_free = not settled and not any(
        len(tie.nodes) == 1 and abs(tie.direction @ along) > ALIGNED for tie in ties_of(preloaded)[1]
    )
    settled = {chain.ends[0][0]: 0.0} if is_free else settled
    axes = [chain.along.tolist(), across(chain.along).tolist()] if preloaded.in_space else chain.along[:2].tolist()
    others = [MOTIONS[n] for n in preloaded.components if n != UX]
    supports = [
        {
            "node": node,
            "axes": axes,
            "fix": others,
            **({"fix": ["ux", *others], "settlement": {"ux": settled[node]}} if node in settled else {}),
        }
        for node in preloaded.nodes
    ]
    springs = [support.replace(fix=(), settlement={}) for support in preloaded.supports if support.springs]
    try:
        result = solve(preloaded.replace(supports=[*supports, *springs]))
    except InputError as error:
        raise MoreThanABeam(f"its preload does not pass along it ({error.problem})") from None
    compression = -result.end_forces[0, chain.order, :, UX]
    is_reversed = [
        chain.spans[member].nodes[0] != ends[0] for member, ends in zip(chain.order, chain.ends, strict=True)
    ]
    compression[is_reversed] = compression[is_reversed, ::-1]
    largest = np.abs(compression).max() or 1.0
    if is_free and abs(np.nan_to_num(result.reactions[0]).reshape(-1, FREEDOMS).sum(axis=0) @ along) > 1e-6 * largest:
        raise MoreThanABeam("nothing holds the beam against its axial load; hold one node along it")
    return np.asarray(np.round(compression, 10 - int(np.log10(largest))))


def _require_straight_lines(chain: Straight, preloaded: Frame) -> None:
    loading = loading_of(preloaded)
    lines, points, lengths = loading.lines, loading.points, loading.layout.lengths
    first, last = (
        np.abs(each[:, UX]) > ALIGNED * np.linalg.norm(each, axis=1)
        for each in (lines.first_intensity, lines.last_intensity)
    )
    is_even = (
        (lines.start == 0)
        & (lines.end == lengths[lines.member])
        & np.isclose(lines.first_intensity, lines.last_intensity).all(axis=1)
    )
    has_steps = (np.abs(points.values[:, UX]) > ALIGNED * np.linalg.norm(points.values, axis=1)).any()
    if ((first | last) & ~is_even).any() or has_steps or (preloaded.varies and gravity_of(preloaded) @ chain.along):
        raise MoreThanABeam("its axial force does not run straight along each element")


def _held_along(chain: Straight, frame: Frame) -> dict[str, float]:
    """Each node with its settlement. A node's supports hold it if between them they span the beam's axis."""
    spanned, moved = defaultdict[str, float](float), defaultdict[str, float](float)
    for (node,), direction, _, settlement in ties_of(frame)[0]:
        share = float(direction[:3] @ chain.along)
        spanned[node] += share**2
        moved[node] += share * settlement
    return {node: moved[node] for node in spanned if spanned[node] > 1 - ALIGNED}
