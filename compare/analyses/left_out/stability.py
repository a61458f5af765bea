"""The ways to buckle that statics and a buckling analysis leave out, in words."""

from collections.abc import Iterable, Iterator
from math import inf

import numpy as np

from ....analytic.frames import solvers as exact_solvers
from ....model import Frame, InputError
from ....model.frames.freedoms import Dimension
from ....model.frames.results import FrameStaticResult
from .omission import Omission
from .unbraced import Estimate, Unbraced, bars_between_their_ends, lengths_of_frame

# EN 1993-1-1 allows a first-order analysis, even with its sway amplified, only above this critical factor.
_LEAST_FACTOR_FOR_FIRST_ORDER = 3.0
_CHECK_BY_HAND = "check that by a design code, or brace it"
OF_REAL_MEMBERS = Omission("local buckling, imperfections and yield")


def _omission(what: str, estimate: Estimate, reported: float, warned_under: float, cure: str) -> Omission:
    """With the estimate, if that is under the `reported` factor."""
    if not estimate.factor < reported:
        return Omission(what)
    finding = f"{estimate.member} could {estimate.how} at a load factor of about {estimate.factor:.2g}"
    warning = f"{finding}, by a hand estimate. This analysis leaves out {what}, so {cure}"
    return Omission(f"{what} (unbraced, {finding})", warning if estimate.factor < warned_under else "")


def out_of_plane(lengths: Iterable[Unbraced], reported: float) -> Omission:
    """A plane model says that the structure is braced, so it is warned of only if that hides a factor under 1."""
    estimates = (estimate for length in lengths for estimate in (length.tipping(), length.bending_sideways()))
    warned_under, what = 1.0 if reported >= 1 else 0.0, "buckling out of the plane, by bending or by twisting"
    return _omission(what, min(estimates, default=Estimate()), reported, warned_under, "make sure that it is braced")


def _by_twisting(lengths: Iterable[Unbraced], reported: float) -> Omission:
    estimates = (estimate for length in lengths for estimate in (length.tipping(), length.twisting()))
    what = "lateral-torsional and torsional buckling"
    return _omission(what, min(estimates, default=Estimate()), reported, reported, _CHECK_BY_HAND)


def of_members(static: FrameStaticResult, reported: float) -> Iterator[Omission]:
    """`reported` is the buckling factor that the analysis gives; in statics, 1."""
    layout = static.layout
    if not layout.is_bar.all():
        yield (_by_twisting if layout.frame.in_space else out_of_plane)(lengths_of_frame(static), reported)
    if layout.is_bar.any():
        cure = 'make it a "beam", with its moments released at both ends'
        yield _omission("the buckling of a bar itself", bars_between_their_ends(static), reported, reported, cure)


def second_order(static: FrameStaticResult) -> Omission:
    frame, what = static.layout.frame, "second-order (P-delta) effects"
    if any(properties.has("compression") for properties in frame.section_properties):
        return Omission(f"{what} of the loads' axial forces; and a member's own compression, from its N")
    is_bent = np.abs(static.end_forces[..., 3:]).max(initial=0) > 1e-6 * static.peaks[0, Dimension.FORCE] * frame.length
    factor = exact_solvers.critical_factor_under(frame, _LEAST_FACTOR_FOR_FIRST_ORDER if is_bent else 1.0)
    if factor is None:
        return Omission(what)
    effect = "so it cannot carry them" if factor <= 1 else f"so sway may be {1 / (factor - 1):.0%} more than this"
    warning = f"the frame buckles at {factor:.3g} times its loads, {effect}; this analysis is of first order"
    return Omission(f"{what} (the critical factor is {factor:.3g})", warning)


def of_first_order_links(frame: Frame) -> Iterator[Omission]:
    arms = [link for link in frame.links if len({frame.nodes[name] for name in link.nodes}) > 1]
    if any(not link.second_order and {"ux", "uy", "uz"} & set(link.carried) for link in arms):
        yield Omission("the second-order stiffness of the rigid links that have second_order = false")


def with_tipping_named(error: InputError, frame: Frame) -> InputError:
    """A frame with nothing in compression may still buckle, in a way that is not modelled."""
    lengths = lengths_of_frame(exact_solvers.first_order(frame))
    estimate = min((length.tipping() for length in lengths), default=Estimate())
    if estimate.factor == inf:
        return error
    finding = (
        f"by a hand estimate, {estimate.member} could {estimate.how} at a load factor of about {estimate.factor:.2g}"
    )
    return InputError(f"{error.problem}; {finding}", error.key)
