"""One thing that an analysis leaves out."""

from collections.abc import Iterable
from typing import NamedTuple


class Omission(NamedTuple):
    """`what` goes into a list beside the numbers. It has a `warning` if the case's data show that it may govern."""

    what: str
    warning: str = ""


def in_one_sentence(omissions: Iterable[Omission]) -> str:
    return "; ".join(omission.what for omission in omissions)
