"""Observed order, Richardson's limit and the grid convergence index, after Celik et al. (2008).

For three results f₁, f₂, f₃ from fine to coarse, with size ratios r₂₁ and r₃₂, the order p solves

    |f₃ − f₂| / |f₂ − f₁| = r₂₁ᵖ (r₃₂ᵖ − s) / (r₂₁ᵖ − s),      s = −1 if the results oscillate, else 1.

The paper takes |p|. Here p keeps its sign, so that a diverging series is seen to diverge.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import exp, expm1, log

SAFETY_FACTOR = 1.25
_LARGEST_ORDER = 60.0


@dataclass(frozen=True)
class Estimate:
    """`band` is the GCI in the quantity's own unit, about the result at index `level`."""

    status: str
    level: int
    order: float | None = None
    limit: float | None = None
    band: float | None = None
    note: str = ""


def estimate(h: Sequence[float], values: Sequence[float], noise: float, expected: float | None = None) -> Estimate:
    """From sizes and results, coarse to fine. Differences within `noise` are never fitted."""
    last = len(values) - 1
    clear = [abs(values[n] - values[n - 1]) > noise for n in range(1, len(values))]
    usable = [n for n in range(2, len(values)) if clear[n - 1] and clear[n - 2]]
    if clear[-1] and last not in usable:
        return Estimate("diverging", last, note="the results agreed, and then changed")
    if not usable:
        return Estimate("exact", last, limit=values[last], note="the finest results agree to round-off")
    level = usable[-1]
    order = _order(h, values, level)
    settled = Estimate("exact", last, limit=values[last], note="the finest results agree; the coarser follow no order")
    if order is None or order <= 1e-6:
        if level < last:
            return settled
        shown = None if order is None else min(order, 0.0)
        return Estimate("diverging", level, shown, note="the changes do not shrink")

    change = values[level] - values[level - 1]
    correction = change / expm1(order * log(h[level - 1] / h[level]))
    if level < last and abs(values[level] + correction - values[last]) > 2 * noise * (last - level):
        return settled
    status, note = "converging", "" if level == last else "finer results are at round-off"
    earlier = _order(h, values, level - 1) if level - 1 in usable else order
    if (change > 0) != (values[level - 1] > values[level - 2]):
        status = "oscillating"
    elif expected and order < 0.75 * expected:
        status, note = "pre-asymptotic", "the order is below the theoretical one"
    elif (not expected or order > 1.25 * expected) and (earlier is None or abs(order - earlier) > 0.25 * order):
        status, note = "pre-asymptotic", "the order has not settled"
    return Estimate(status, level, order, values[level] + correction, SAFETY_FACTOR * abs(correction), note)


def _order(h: Sequence[float], values: Sequence[float], level: int) -> float | None:
    """None where the changes grow too fast for any order to describe them."""
    from scipy.optimize import brentq

    ratio = (values[level - 1] - values[level - 2]) / (values[level] - values[level - 1])
    fine, coarse = log(h[level - 1] / h[level]), log(h[level - 2] / h[level - 1])

    def mismatch(p: float) -> float:
        if ratio < 0:
            return p * fine + log((exp(p * coarse) + 1) / (exp(p * fine) + 1) / -ratio)
        return p * fine + log((expm1(p * coarse) / expm1(p * fine) if p else coarse / fine) / ratio)

    bound = min(_LARGEST_ORDER, 300 / max(fine, coarse))
    if mismatch(-bound) > 0:
        return None
    return bound if mismatch(bound) < 0 else float(brentq(mismatch, -bound, bound, xtol=1e-12))
