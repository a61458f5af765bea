"""Values that vary: a list stands for the polynomial through equally spaced values, as ξ runs from 0 to 1."""

from collections.abc import Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import Chebyshev
from pydantic import BeforeValidator

from ..errors import InputError
from . import units
from .fields import Record, Sign, read_list, read_measure

Varying: TypeAlias = float | tuple[float, ...]
MOST_VALUES = 9
_FAR = 0.2  # of the larger of the two points


def value_at(value: Varying, xi: Any) -> Any:
    """In Lagrange's form, which keeps its digits at a thin end. `xi` may be complex."""
    if not isinstance(value, tuple):
        return value
    steps, total = xi * (len(value) - 1), 0.0
    for n, term in enumerate(value):
        for other in range(len(value)):
            term = term if other == n else term * ((steps - other) / (n - other))
        total = total + term
    return total


def degree(value: Varying | None) -> int:
    return len(value) - 1 if isinstance(value, tuple) else 0


def least(*terms: tuple[float, Varying]) -> tuple[float, float]:
    """The least value of a sum of multiples, and the ξ at which it is taken."""

    def total(xi: Any) -> Any:
        return sum(factor * value_at(value, xi) for factor, value in terms) + 0 * xi

    order = max(degree(value) for _, value in terms)
    turning: Any = Chebyshev.interpolate(total, order, (0, 1)).deriv().trim(1e-300).roots().real if order > 1 else []
    places = np.clip([0.0, 1.0, *turning], 0, 1)
    values = total(places)
    return float(values.min()), float(places[values.argmin()])


def where(xi: float) -> str:
    return {0.0: "at its left end", 1.0: "at its right end"}.get(round(xi, 9), f"at {xi:.3g} of its length")


def read_varying(given: object, dimension: units.Dimension, sign: Sign = "any") -> Varying:
    items = read_list(given, 10**6)
    if not 0 < len(items) <= MOST_VALUES:
        raise InputError(
            f"takes from 1 to {MOST_VALUES} values, not {len(items)}; for more, use a table or several loads"
        )
    if len(items) == 1:
        return read_measure(items[0], dimension, sign)
    values = tuple(read_measure(item, dimension) for item in items)
    low, xi = least((1, values))
    noise = 1e-12 * max(map(abs, values))
    if sign == "positive" and (low <= 0 or (0 < xi < 1 and low < noise)):
        cure = "a sharp tip needs a small size instead"
        if min(values) > 0:
            cure = "a list is one polynomial, so for straight lines between its values use a table of stations"
        raise InputError(f"falls to {low:.4g} {where(xi)}, and must stay above zero; {cure}")
    if sign == "non-negative" and low < -noise:
        raise InputError(
            f"falls to {low:.4g} {where(xi)}, and must not be negative; change the values, or use a table of stations"
        )
    return values if len(set(values)) > 1 else values[0]


def swing(values: tuple[float, ...]) -> float | None:
    """The polynomial's value where it strays furthest beyond the two points either side, if that is far."""
    between = (np.arange(len(values) - 1)[:, None] + np.linspace(0, 1, 17)) / (len(values) - 1)
    curve, ends = value_at(values, between), np.column_stack([values[:-1], values[1:]])
    beyond = np.maximum(curve - ends.max(axis=1, keepdims=True), ends.min(axis=1, keepdims=True) - curve)
    scale = np.abs(ends).max(axis=1, keepdims=True)
    shares = beyond / np.where(scale > 0, scale, np.abs(values).max())
    return float(curve.flat[shares.argmax()]) if shares.max() > _FAR else None


def swing_warnings(record: Record, cure: str, apart_from: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    for key in sorted(record.model_fields_set.difference(apart_from)):
        values = getattr(record, key)
        if isinstance(values, tuple) and len(values) > 2 and (furthest := swing(values)) is not None:
            reading = f"{key}: a list is one polynomial, and this one swings to {furthest:.3g} between its points"
            yield key, f"{reading}; for straight lines between them, {cure}"
            return


def varying(dimension: units.Dimension, sign: Sign = "any") -> BeforeValidator:
    return BeforeValidator(partial(read_varying, dimension=dimension, sign=sign))
