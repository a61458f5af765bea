"""Another program's results as plain numbers, in SI and with our signs. Every reader gives these."""

from dataclasses import dataclass

from ...model.arrays import Floats


@dataclass(frozen=True, eq=False)
class Samples:
    """One quantity `at` mode numbers or positions; or, at one `station`, at instants.

    `rounding` is how far the file's last digit may have moved each value.
    """

    quantity: str
    at: Floats
    values: Floats
    rounding: Floats
    station: float | None = None


@dataclass(frozen=True, eq=False)
class Listing:
    analysis: str
    samples: list[Samples]
    speed: float | None = None
