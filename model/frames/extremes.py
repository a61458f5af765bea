"""Where along a frame's members a static field is largest."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints
from .strands import Division

Sizes = Callable[[Ints | None, Ints, Floats], Floats]
"""From states, pieces and x, the field's magnitude: [state, point] with no states, and otherwise [1, point]."""

_SAMPLES = np.linspace(0, 1, 9)
# Samples that lie an eighth of a piece apart miss a crest by less than this share of it.
_CONTENDER = 0.9
# Each parabola is drawn through points this far apart. The last places a crest to about 1e-8 of its piece.
_SPACINGS = (0.06, 0.01, 1e-3, 1e-4)
# A point this far inside a piece takes that piece's side of a jump.
_INSIDE = 1e-8
_ROUND_OFF = 1e-12


def crests(sizes: Sizes, pieces: Division, groups: Ints) -> tuple[Ints, Floats]:
    """Where the size is largest in each group of pieces: the piece, and the share of it, [state, group].

    `groups` numbers each piece's group, from 0 upwards. Of crests that are level, the first is taken.
    """

    def sizes_at(states: Ints | None, piece: Ints, shares: Floats) -> Floats:
        x = pieces.only(piece).x(np.clip(shares, _INSIDE, 1 - _INSIDE))
        each_state = None if states is None else np.repeat(states, x.shape[1])
        return sizes(each_state, np.repeat(piece, x.shape[1]), x.ravel()).reshape(-1, *x.shape)

    sampled = sizes_at(None, np.arange(len(pieces)), _SAMPLES)
    heights, shares = sampled.max(axis=2), _SAMPLES[sampled.argmax(axis=2)]
    firsts = np.searchsorted(groups, np.arange(groups[-1] + 1))
    highest = np.maximum.reduceat(heights, firsts, axis=1)[:, groups]
    state, piece = np.nonzero(heights >= _CONTENDER * highest)

    found = shares[state, piece]
    for spacing in _SPACINGS:
        middle = np.clip(found, spacing, 1 - spacing)
        before, at, after = sizes_at(state, piece, middle[:, None] + spacing * np.array([-1, 0, 1]))[0].T
        bend = 2 * at - before - after
        step = spacing * (after - before) / (2 * np.where(bend > 0, bend, np.inf))
        found = np.where(bend > 0, np.clip(middle + np.clip(step, -_SAMPLES[1], _SAMPLES[1]), 0, 1), found)
    height = sizes_at(state, piece, found[:, None])[0, :, 0]
    is_higher = height > heights[state, piece]
    state, piece = state[is_higher], piece[is_higher]
    heights[state, piece], shares[state, piece] = height[is_higher], found[is_higher]

    is_level = heights >= (1 - _ROUND_OFF) * np.maximum.reduceat(heights, firsts, axis=1)[:, groups]
    best = np.minimum.reduceat(np.where(is_level, np.arange(len(pieces)), len(pieces)), firsts, axis=1)
    return best, np.take_along_axis(shares, best, 1)
