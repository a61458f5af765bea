"""Refusals that either solver may have to give for a frame, in the same words."""

from ..errors import InputError
from .strands import Strands


class NoCompression(InputError):
    """Buckling was asked of a frame whose axial forces cannot cause it."""


def no_compression() -> InputError:
    problem = "the loads put no member in compression, and only buckling by axial force is modelled"
    return NoCompression(f"{problem}; check the loads' signs, or remove [buckling]", "load")


def past_buckling(factor: float | None, strands: Strands) -> InputError:
    state = "it is free to turn" if factor is None else f"the critical load factor is {factor:.6g}, and must be above 1"
    key = "modal.preload" if strands.preload else "member.compression"
    return InputError(f"the frame is past buckling: {state}; reduce the compression or stiffen the frame", key)


def too_few_buckling_modes(available: int, wanted: int, why: str = "") -> InputError:
    why = why or "bars and rigid arms stay straight, so only the joints can give way"
    cure = "ask for fewer" if available else 'for a strut to buckle between its ends, make it a "beam" with releases'
    return InputError(f"the frame has {available} buckling modes, not {wanted}: {why}; {cure}", "buckling.modes")


def too_few_modes(available: int, wanted: int) -> InputError:
    problem = f"this massless frame with point masses has {available} modes, not {wanted}; ask for fewer"
    return InputError(problem, "modal.modes")
