"""Element families, as shape functions in ξ from 0 to 1 and the flexibility of two deformations.

An element's unknowns are (w₁, θ₁, w₂, θ₂), then any interior ones. Its strain energy is diagonal in
the bend θ₂ − θ₁, the offset δ = w₂ − w₁ − h(θ₁ + θ₂)/2 and the interior unknowns.

standard        the cubic that solves the unloaded beam; with shear its offset term is scaled by
                1/(1 + 12EI/kGAh²), so it cannot lock. Without shear it is Hermite's.
high-order      standard, completed by interior functions to a quintic w and a quartic θ.
linear-reduced  linear w and θ, with shear sampled at the middle.
linear-full     the same with shear integrated exactly, which stiffens the bend by kGAh/12: locking.

Where the properties vary, the shape functions are those for their means, and the energy is integrated.
The offset is then taken about the element's elastic centre, which keeps the energy diagonal.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..model import InputError
from ..model.arrays import Floats
from ..model.beams.layout import Layout
from ..model.beams.profile import Properties
from .forms import gauss

# Polynomials, lowest power first.
_FALL, _RISE = np.array([1.0, -1, 0, 0, 0, 0]), np.array([0.0, 1, 0, 0, 0, 0])
_ARCH = np.array([0.0, 1, -1, 0, 0, 0])
_SWAY = np.array([0.0, -1, 3, -2, 0, 0])
# Interior deflections with no shear strain, and ∫ (d²w/dξ²)² of each.
_BENDING_BUBBLES = ((np.array([0.0, 0, 1, -2, 1, 0]), 4 / 5), (np.array([0.0, 0, 1, -4, 5, -2]), 4 / 7))
# Interior deflections with no rotation (integrals of Legendre polynomials), and ∫ (dw/dξ)² of each.
_SHEAR_BUBBLES = (
    (np.array([0.0, -1, 1, 0, 0, 0]), 1 / 3),
    (np.array([0.0, 1, -3, 2, 0, 0]), 1 / 5),
    (np.array([0.0, -1, 6, -10, 5, 0]), 1 / 7),
    (np.array([0.0, 1, -10, 30, -35, 14]), 1 / 9),
)


@dataclass(frozen=True, eq=False)
class Family:
    """One element for each interval of the beam, the first axis of every array."""

    kind: str
    deflection: Floats  # [interval, unknown, power]
    rotation: Floats
    deformation: Floats  # [interval, bend and offset, unknown]
    flexibility: Floats  # [interval, bend and offset]
    interior_stiffness: Floats

    @property
    def unknowns(self) -> int:
        return int(self.deflection.shape[1])


def family(kind: str, layout: Layout | Properties, h: Floats) -> Family:
    EI, shear = layout.EI, layout.shear_flexibility
    linear = kind.startswith("linear")
    if linear and not shear.all():
        problem = f"{kind} elements need shear deformation; use the shear or timoshenko theory, or standard"
        raise InputError(problem, "fem.element")
    one, zero = np.ones_like(h), np.zeros_like(h)
    bend, offset = np.stack([zero, -one, zero, one], 1), np.stack([-one, -h / 2, one, -h / 2], 1)
    w = np.tile([_FALL, 0 * _FALL, _RISE, 0 * _RISE], (len(h), 1, 1))
    theta = np.roll(w, 1, axis=1)
    if linear:
        locking = h / (12 * shear) if kind == "linear-full" else 0
        flexibility = np.stack([1 / (EI / h + locking), h * shear], 1)
    else:
        flexibility = np.stack([h / EI, h**3 / (12 * EI) + h * shear], 1)
        bending_part = (offset / (1 + 12 * EI * shear / h**2)[:, None])[..., None]
        w += bending_part * _SWAY - (bend * h[:, None] / 2)[..., None] * _ARCH
        theta += bending_part * 6 * _ARCH / h[:, None, None]

    interior: list[tuple[Floats, Floats, Floats]] = []  # w, hθ, stiffness
    if kind == "high-order":
        interior += [(shape, derivative(shape), energy * EI / h**3) for shape, energy in _BENDING_BUBBLES]
        if shear.all():
            interior += [(shape, 0 * shape, energy / (h * shear)) for shape, energy in _SHEAR_BUBBLES]
            interior.append((_SWAY, 6 * _ARCH, 12 * EI / h**3 + 1 / (h * shear)))
        w = np.concatenate([w, np.tile([shape for shape, _, _ in interior], (len(h), 1, 1))], axis=1)
        theta = np.concatenate([theta, np.array([t for _, t, _ in interior]) / h[:, None, None]], axis=1)
    powers = 6 if interior else 4
    deformation = np.zeros((len(h), 2, w.shape[1]))
    deformation[:, 0, :4], deformation[:, 1, :4] = bend, offset
    stiffness = np.array([k for _, _, k in interior]).reshape(len(interior), len(h)).T
    return Family(kind, w[..., :powers], theta[..., :powers], deformation, flexibility, stiffness)


def rod_family(kind: str, flexibility: Floats) -> Family:
    """For stretch or twist: a straight line, which high-order completes to a quintic. It has no bend, and no θ.

    Its interior functions' stiffness is left to the caller, since a taper couples them.
    """
    interior = [shape for shape, _ in _SHEAR_BUBBLES] if kind == "high-order" else []
    shapes = np.array([_FALL, 0 * _FALL, _RISE, 0 * _RISE, *interior])[:, : 6 if interior else 2]
    deformation = np.zeros((len(flexibility), 2, len(shapes)))
    deformation[:, 1, 0], deformation[:, 1, 2] = -1, 1
    w = np.broadcast_to(shapes, (len(flexibility), *shapes.shape))
    both = np.column_stack([np.ones_like(flexibility), flexibility])
    return Family(kind, w, 0 * w, deformation, both, np.zeros((len(flexibility), len(interior))))


def integrated(uniform: Family, properties: Properties, h: Floats) -> Family:
    """The same element with properties that vary, given at Gauss points."""
    xi, weights = gauss(properties.EI.shape[1])
    # The interior states, then those of unit offset and of unit bend.
    states = np.zeros((uniform.unknowns - 2, uniform.unknowns))
    states[:-2, 4:], states[-2, 2], states[-1, [1, 3]] = np.eye(uniform.unknowns - 4), 1, (-0.5, 0.5)
    w, theta = states @ uniform.deflection, states @ uniform.rotation
    at = np.vander(xi, w.shape[-1], increasing=True).T
    strains = [(derivative(theta) / h[:, None, None] @ at, properties.EI)]
    if properties.shear_flexibility.all():
        shear_at = np.vander(0 * xi + 0.5, w.shape[-1], increasing=True).T if uniform.kind == "linear-reduced" else at
        strains.append(((derivative(w) / h[:, None, None] - theta) @ shear_at, 1 / properties.shear_flexibility))
    energy = sum((strain * (stiffness * weights * h[:, None])[:, None]) @ strain.mT for strain, stiffness in strains)

    # energy = L D Lᵀ, so the unknowns Lᵀ × (interior, offset, bend) have the diagonal energy D.
    root = np.linalg.cholesky(energy)
    pivots = np.diagonal(root, axis1=1, axis2=2)
    L, count = root / pivots[:, None], uniform.unknowns - 4
    deformation = uniform.deformation.copy()
    deformation[:, 1] += L[:, -1, -2, None] * deformation[:, 0]
    # The old interior unknowns, in terms of the nodal ones and the new.
    change = np.tile(np.eye(uniform.unknowns), (len(h), 1, 1))
    change[:, 4:, :4] = -L[:, count:, :count].mT @ uniform.deformation[:, ::-1, :4]
    change[:, 4:] = np.linalg.solve(L[:, :count, :count].mT, change[:, 4:])
    return replace(
        uniform,
        deflection=change.mT @ uniform.deflection,
        rotation=change.mT @ uniform.rotation,
        deformation=deformation,
        flexibility=pivots[:, [-1, -2]] ** -2.0,
        interior_stiffness=pivots[:, :count] ** 2,
    )


def derivative(coefficients: Floats) -> Floats:
    """d/dξ of polynomials along the last axis, which keeps its length."""
    return np.roll(coefficients * np.arange(coefficients.shape[-1]), -1, axis=-1)


def horner(coefficients: Floats, xi: Floats | float) -> Floats:
    """Polynomials along the last axis, at a `xi` that broadcasts against the other axes."""
    total = coefficients[..., -1] + 0 * xi
    for power in range(coefficients.shape[-1] - 2, -1, -1):
        total = total * xi + coefficients[..., power]
    return total
