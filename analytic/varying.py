"""The beam's equations where its properties vary: y′ = A(x) y, solved by Taylor's recurrence.

On a piece, A = Σ Aⱼσʲ and y = Σ yₖσᵏ give (k + 1) yₖ₊₁ = h Σ Aⱼ yₖ₋ⱼ. The Aⱼ come from A on a circle in
the complex plane, by Cauchy's formula. The series converge as far as the nearest pole, where EI or kGA + P
would vanish, so intervals are halved until that is several lengths away: they shorten towards a thin end.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any, Self
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from ..model import InputError
from ..model.arrays import Floats
from ..model.beams.layout import Layout
from ..model.beams.profile import Properties
from .equations import TERMS, Equations, Pieces
from .expansion import Expansion

CIRCLE = 2 * np.exp(2j * np.pi * np.arange(64) / 64)
"""In σ, about the start of a piece."""
# The upper half of a spectrum this small puts every pole 3.5 lengths away, and 30 terms at round-off.
_TAIL = 2e-8
LEAST_CELLS, _MOST_HALVINGS = 8, 45
# Fewer trial frequencies than this are not worth an expansion in ω².
_TRIALS_WORTH_EXPANDING = 4
_cuts: WeakKeyDictionary[Layout, dict[bytes, Layout]] = WeakKeyDictionary()
_circles: WeakKeyDictionary[Layout, Properties] = WeakKeyDictionary()
_expanded: WeakSet[Layout] = WeakSet()
_in_series: WeakKeyDictionary[Layout, tuple[bytes, dict[str, Floats]]] = WeakKeyDictionary()


def equations_of(layout: Layout, omega2: Any, factor: Floats) -> Equations:
    return (VaryingEquations if layout.varies.any() else Equations)(layout, omega2, factor)


def vibrating(layout: Layout, omega2: Any) -> Equations:
    return equations_of(layout, omega2, np.ones(len(omega2)))


def compressed(layout: Layout, factor: Floats) -> Equations:
    return equations_of(layout, np.zeros_like(factor), factor)


def require_few_waves(layout: Layout) -> None:
    """Refuse, before anything is allocated, a bed or a tension that would need too many pieces."""
    Equations(layout, np.zeros(1), np.where(layout.compression.max() > 0, [0.0], 1.0)).counts()


def taylor(on_circle: Any) -> Floats:
    """The real series, [k, ...], of values along the last axis on `CIRCLE`, without its negligible end."""
    series = np.moveaxis(np.fft.fft(on_circle)[..., :TERMS].real / (len(CIRCLE) * 2.0 ** np.arange(TERMS)), -1, 0)
    matters = (np.abs(series) > 1e-16 * np.abs(series).max(axis=0)).reshape(TERMS, -1).any(axis=1)
    return np.ascontiguousarray(series[: np.flatnonzero(matters).max(initial=-1) + 1])


def graded(layout: Layout, factor: float = 1.0, loads: Callable[[Layout], Sequence[Any]] | None = None) -> Layout:
    """With more joints, so that every series converges up to this factor on the compression.

    `loads` gives further functions on each interval's circle.
    """
    if not layout.varies.any():
        return layout
    profile = layout.profile
    longest = np.diff(profile.steps)[profile.owners(layout.x[:-1] + layout.lengths / 2)] / LEAST_CELLS
    layout = _split(layout, np.where(layout.varies, np.ceil(layout.lengths / longest - 1e-9), 1).astype(int))
    for _ in range(_MOST_HALVINGS):
        rough = layout.varies & is_rough(layout.sample(CIRCLE), factor, loads(layout) if loads else ())
        if not rough.any():
            return layout
        if layout.lengths[rough].min() < 1e-9 * layout.length:
            break
        layout = _split(layout, 1 + rough)
    x = layout.x[:-1][rough][0]
    raise InputError(f"the stiffness all but vanishes at x = {x:g} m; give the tip a larger size", "segment")


def is_rough(properties: Properties, factor: float, loads: Sequence[Any] = ()) -> Any:
    """For each interval, from its properties on `CIRCLE`, whether a pole is too near for its series."""
    with np.errstate(all="ignore"):
        d = 1 / (1 + (properties.pasternak - factor * properties.compression) * properties.shear_flexibility)
        spectra = np.abs(np.fft.fft([1 / properties.EI, d, *properties[1:], *loads]))
    return ~(spectra[..., len(CIRCLE) // 2 :].max(axis=-1) <= _TAIL * spectra.max(axis=-1)).all(axis=0)


def _split(layout: Layout, counts: Any) -> Layout:
    pieces = Pieces.of(layout, counts)
    return layout.split(np.delete(pieces.edges, pieces.first))


def _times(series: Floats, terms: Floats, k: int) -> Any:
    """Term k of a product. The other factor has one more axis, for several solutions."""
    count = min(k + 1, len(series))
    return np.einsum("j...,j...c->...c", series[:count], terms[k + 1 - count : k + 1][::-1]) if count else 0.0


def _series_of_properties(layout: Layout, factors: Floats) -> dict[str, Floats]:
    """[k, factor or 1, interval]. The latest are kept."""
    if layout not in _in_series or _in_series[layout][0] != factors.tobytes():
        if layout not in _circles:
            _circles[layout] = layout.sample(CIRCLE)
        on_circle = _circles[layout]
        axial = on_circle.pasternak - factors[:, None, None] * on_circle.compression
        d = 1 / (1 + axial * on_circle.shear_flexibility)
        on_circles = {
            "d": d,
            "g": d * on_circle.shear_flexibility,
            "dP": d * axial,
            "flexibility": 1 / on_circle.EI[None],
            "winkler": on_circle.winkler[None],
            "mass": on_circle.mass[None],
            "rotary": on_circle.rotary_inertia[None],
        }
        _in_series[layout] = factors.tobytes(), {name: taylor(values) for name, values in on_circles.items()}
    return _in_series[layout][1]


@lru_cache(maxsize=6)
def _expansion(layout: Layout, factor: float, h: bytes) -> Expansion:
    series = _series_of_properties(layout, np.array([factor]))
    return Expansion({name: terms[:, 0] for name, terms in series.items()}, np.frombuffer(h))


class VaryingEquations(Equations):
    """On a `graded` layout. The attributes that it inherits hold means, and serve only as scales."""

    at_once = 60_000

    @cached_property
    def wavenumber(self) -> Floats:
        """The bound for a uniform beam with each interval's worst properties, which no varying one passes."""
        properties, omega2 = self.layout.sampled, np.abs(self.omega2)[:, None]
        axial = (
            properties.pasternak
            - np.unique([self.factor.min(), self.factor.max()])[:, None, None] * properties.compression
        )
        d = 1 / (1 + axial * properties.shear_flexibility)
        e, g, d = (np.abs(values).max(axis=(0, 2)) for values in (d * axial, d * properties.shear_flexibility, d))
        kappa, EI = properties.winkler.max(axis=1) + omega2 * properties.mass.max(axis=1), properties.EI.min(axis=1)
        second = (e + omega2 * properties.rotary_inertia.max(axis=1)) / EI + g * kappa
        return np.asarray(np.sqrt(second / 2 + np.sqrt(second**2 / 4 + kappa * d**2 / EI)))

    def cut(self) -> tuple[Self, Pieces]:
        # A few sizes of cut serve a whole search, so their series are found once.
        varies, highest = self.layout.varies, np.abs(self.omega2).max()
        if highest and len(self._factors) == 1:
            ceiling = type(self)(self.layout, 2.0 ** np.ceil(np.log2([highest])), self._factors)
            counts = ceiling.counts()
        else:
            rounded = np.ceil(1.25 ** np.ceil(np.log(self.counts()) / np.log(1.25) - 1e-9) - 1e-9)
            counts = np.where(varies, rounded, self.counts()).astype(int)
        divisions, known = np.where(varies, counts, 1), _cuts.setdefault(self.layout, {})
        if divisions.tobytes() not in known:
            if len(known) > 20:
                known.clear()
            known[divisions.tobytes()] = _split(self.layout, divisions)
        layout = known[divisions.tobytes()]
        return type(self)(layout, self.omega2, self.factor), Pieces.of(
            layout, np.repeat(counts // divisions, divisions)
        )

    @cached_property
    def _factors(self) -> Floats:
        return self.factor if np.ptp(self.factor) else self.factor[:1]

    @cached_property
    def _coefficients(self) -> dict[str, Any]:
        """Each as a series, [k, trial or 1, interval]."""
        series, omega2 = _series_of_properties(self.layout, self._factors), self.omega2[:, None]

        def less_inertia(stiffness: Floats, inertia: Floats) -> Any:
            count = max(len(stiffness), len(inertia))
            first, second = (np.pad(part, ((0, count - len(part)), (0, 0), (0, 0))) for part in (stiffness, inertia))
            return first - omega2 * second

        return {
            **series,
            "kappa": less_inertia(series["winkler"], series["mass"]),
            "e": less_inertia(series["dP"], series["rotary"]),
        }

    def _expansion(self, h: Floats) -> Expansion | None:
        if len(self._factors) > 1 or not self.omega2.any():
            return None
        if len(self.omega2) < _TRIALS_WORTH_EXPANDING and self.layout not in _expanded:
            return None
        _expanded.add(self.layout)
        return _expansion(self.layout, float(self.factor[0]), h.tobytes())

    def _expand(self, h: Floats, intervals: Any, start: Any, forcing: Sequence[Any] = ((), (), ())) -> Any:
        """The state's series, [4, k, trial, piece, solution], from `start`, [4, trial, piece, solution].

        `forcing` holds the series that add to w′, θ′ and V′.
        """
        d, g, flexibility, kappa, e = (
            self._coefficients[n][..., intervals] for n in ("d", "g", "flexibility", "kappa", "e")
        )
        y = np.empty((4, TERMS, *start.shape[1:]), np.result_type(start, kappa))
        y[:, 0] = start
        w, theta, V, N = y
        for k in range(TERMS - 1):
            on_w, on_theta, on_V = (series[k] if k < len(series) else 0.0 for series in forcing)
            step = h[:, None] / (k + 1)
            w[k + 1] = (_times(d, theta, k) + _times(g, V, k) + on_w) * step
            theta[k + 1] = (_times(flexibility, N, k) + on_theta) * step
            V[k + 1] = (_times(kappa, w, k) + on_V) * step
            N[k + 1] = (_times(e, theta, k) - _times(d, V, k)) * step
        return y

    def _unit_solutions(self, h: Floats) -> Any:
        """The four that start as the identity."""
        start = np.broadcast_to(np.eye(4)[:, None, None], (4, len(self.omega2), len(h), 4))
        return self._expand(h, slice(None), start)

    def transfer(self, h: Floats) -> Floats:
        if expansion := self._expansion(h):
            return expansion.at(self.omega2, expansion.transfer)
        return np.asarray(self._unit_solutions(h)[:, ::-1].sum(axis=1).transpose(1, 2, 0, 3))

    def _quantity(self, quantity: str, intervals: Any, y: Any) -> Any:
        if quantity not in ("shear", "slope"):
            return {"deflection": y[0], "rotation": y[1], "moment": -y[3]}[quantity]
        d, g, dP = (self._coefficients[name][..., intervals] for name in ("d", "g", "dP"))
        on_theta, on_V = (-dP, d) if quantity == "shear" else (d, g)
        return np.array([_times(on_theta, y[1], k) + _times(on_V, y[2], k) for k in range(TERMS)])

    def series(self, quantity: str, h: Floats, intervals: Any = slice(None)) -> Floats:
        if expansion := self._expansion(h):
            return expansion.at(self.omega2, expansion.series(quantity)[:, intervals])
        return np.asarray(
            self._quantity(quantity, slice(None), self._unit_solutions(h)).transpose(1, 2, 0, 3)[:, intervals]
        )

    def rows_at(self, quantity: str, h: Floats, places: Floats) -> Floats:
        if expansion := self._expansion(h):
            return expansion.at(self.omega2, np.vander(places, TERMS, increasing=True) @ expansion.series(quantity))
        return super().rows_at(quantity, h, places)

    def forced(self, pieces: Pieces, start: Floats, intensity: Floats, curvature: Floats) -> Floats:
        forcing = [(), *(-np.asarray(series)[..., None] for series in (curvature, intensity))]
        y = self._expand(pieces.h[pieces.interval], pieces.interval, np.moveaxis(start, -1, 0)[..., None], forcing)
        return np.asarray(np.moveaxis(y[..., 0], 0, -1))

    def solutions(self, h: Floats, forcing: Floats) -> Any:
        if not forcing.size and (expansion := self._expansion(h)):
            return expansion.at(self.omega2, expansion.solutions)
        columns = 4 + forcing.shape[-1]
        start = np.broadcast_to(np.eye(4, columns)[:, None, None], (4, len(self.omega2), len(h), columns))
        padded = np.pad(np.moveaxis(forcing, 2, 0), ((0, 0), (0, 0), (0, 0), (4, 0)))
        return self._expand(h, slice(None), start, list(padded[:3])).transpose(2, 3, 1, 0, 4)

    def read(self, quantity: str, pieces: Pieces, series: Floats) -> Floats:
        return np.asarray(self._quantity(quantity, pieces.interval, np.moveaxis(series, -1, 0)[..., None])[..., 0])
