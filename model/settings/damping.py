"""What the analyses that have damping, and those that take time steps, have in common."""

from collections.abc import Callable, Iterator, Mapping
from math import copysign, tau
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from .. import limits
from ..arrays import Floats
from ..errors import InputError, located
from ..reading import units
from ..reading.fields import (
    Record,
    Sign,
    Tolerance,
    count,
    measure,
    read_count,
    read_list,
    read_measure,
    read_ratio,
    several,
)
from ..reading.positions import Position

Stations = Annotated[tuple[Position, ...], several(limits.PARTS)]
Ratio = Annotated[float, BeforeValidator(read_ratio)]


def values_or_range(what: str, dimension: units.Dimension, sign: Sign) -> BeforeValidator:
    """One value, a list, or { from, to } with a count or a step."""

    def read(given: object) -> list[Any]:
        if not isinstance(given, Mapping):
            return read_list(given, limits.SPEEDS)
        if set(given) not in ({"from", "to", "count"}, {"from", "to", "step"}):
            raise InputError(f"a range takes from, to and either count or step, not {', '.join(given)}")
        with located(key="from"):
            first = read_measure(given["from"], dimension, sign)
        with located(key="to"):
            last = read_measure(given["to"], dimension, sign)
        if "step" in given:
            with located(key="step"):
                return _in_steps(first, last, read_measure(given["step"], dimension, "positive"))
        number = read_count(given["count"], limits.SPEEDS, "count")
        if number == 1 and first != last:
            raise InputError(f"one {what} cannot span a range; give 2 or more", "count")
        return [first + (last - first) * n / max(number - 1, 1) for n in range(number)]

    return BeforeValidator(read)


def _in_steps(first: float, last: float, step: float) -> list[float]:
    """As far as the last whole step."""
    number = read_count(int(abs(last - first) / step * (1 + 1e-9)) + 1, limits.SPEEDS)
    return [first + copysign(n * step, last - first) for n in range(number)]


class RayleighRatio(Record):
    """Rayleigh damping with this `ratio` of critical at two `modes`, or at two `frequencies` (Hz)."""

    ratio: Ratio
    modes: Annotated[tuple[Annotated[int, count(limits.MODES)], ...], several(2)] = ()
    frequencies: Annotated[tuple[Annotated[float, measure(units.FREQUENCY, "positive")], ...], several(2)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sorted((len(self.modes), len(self.frequencies))) != [0, 2]:
            raise InputError('takes two modes or two frequencies, as in { ratio = "5%", modes = [1, 3] }')
        return self

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        if self.ratio >= 0.5 and "%" not in str(given["ratio"]):
            yield "ratio", f'a bare ratio of {self.ratio:g} is {self.ratio:.0%} of critical; write "{self.ratio:g}%"'

    def coefficients(self, first: float, second: float) -> tuple[float, float]:
        """From the two circular frequencies."""
        return 2 * self.ratio * first * second / (first + second), 2 * self.ratio / (first + second)


def _read_rayleigh(given: object) -> RayleighRatio | tuple[float, float]:
    if isinstance(given, RayleighRatio):
        return given
    if isinstance(given, Mapping):
        return RayleighRatio(**given)
    pair = read_list(given, limits.PARTS)
    if len(pair) != 2:
        raise InputError('takes [a0, a1], as in C = a0 M + a1 K, or { ratio = "5%", modes = [1, 3] }')
    return read_measure(pair[0], units.RATE, "non-negative"), read_measure(pair[1], units.TIME, "non-negative")


class Damped(Record):
    """Without `stations`: midspans and free ends."""

    stations: Stations = ()
    damping_ratio: Ratio | None = None
    rayleigh_damping: Annotated[RayleighRatio | tuple[float, float], BeforeValidator(_read_rayleigh)] | None = None
    tolerance: Tolerance | None = None

    @model_validator(mode="after")
    def _check_damping(self) -> Self:
        kinds = ("damping_ratio", "loss_factor", "rayleigh_damping")
        given = [kind for kind in kinds if getattr(self, kind, None) is not None]
        if len(given) > 1:
            raise InputError(f"contradicts {given[1]}; keep one kind of damping", given[0])
        return self

    def _warnings(self, given: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        yield from super()._warnings(given)
        ratio = self.damping_ratio or 0
        if ratio >= 0.5 and "%" not in str(given["damping_ratio"]):
            yield "damping_ratio", f'a bare damping_ratio of {ratio:g} is {ratio:.0%} of critical; write "{ratio:g}%"'

    @property
    def rayleigh(self) -> tuple[float, float]:
        """a0 and a1. A ratio at two modes has them only once it is `tuned`."""
        given = self.rayleigh_damping
        if not isinstance(given, RayleighRatio):
            return given or (0.0, 0.0)
        if given.modes:
            raise InputError("is set by modes, so only a solver can give its coefficients", "rayleigh_damping")
        return given.coefficients(tau * given.frequencies[0], tau * given.frequencies[1])

    @property
    def has_rayleigh(self) -> bool:
        given = self.rayleigh_damping
        return bool(given.ratio) if isinstance(given, RayleighRatio) else any(given or ())

    def tuned(self, lowest: Callable[[int], Floats]) -> Self:
        """With Rayleigh's ratio as coefficients. `lowest` gives so many of the structure's circular frequencies."""
        given = self.rayleigh_damping
        if not isinstance(given, RayleighRatio):
            return self
        if not given.modes:
            return self.replace(rayleigh_damping=self.rayleigh)
        key = f"{type(self).__name__.lower()}.rayleigh_damping.modes"
        try:
            omega = lowest(max(given.modes))
        except InputError as error:
            raise InputError(error.problem, key if error.key == "modal.modes" else error.key) from None
        first, second = (float(omega[mode - 1]) for mode in given.modes)
        if not first * second:
            raise InputError("a rigid-body mode has no frequency to tune the damping to; name elastic modes", key)
        return self.replace(rayleigh_damping=given.coefficients(first, second))


class Stepped(Damped):
    """Newmark's scheme, from rest."""

    steps: Annotated[int, count(limits.STEPS)] | None = None
    beta: Annotated[float, measure(units.PURE, "non-negative")] = 0.25
    gamma: Annotated[float, measure(units.PURE)] = 0.5

    @model_validator(mode="after")
    def _check_scheme(self) -> Self:
        if self.gamma < 0.5:
            raise InputError("below the stable limit of 0.5, every step is unstable; raise it", "gamma")
        return self

    @property
    def is_always_stable(self) -> bool:
        """Newmark's scheme is stable at any step for 2β ≥ γ ≥ ½."""
        return 2 * self.beta >= self.gamma

    @property
    def order_in_time(self) -> int:
        return 2 if self.gamma == 0.5 else 1
