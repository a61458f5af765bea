"""The finite-element model in mixed form, which keeps its digits on fine meshes.

An assembled bending stiffness loses accuracy as the fourth power of the number of elements. Here
each element's middle moment and shear force s stay unknowns beside the displacements u:

    [ K₀  Bᵀ ] [u]   [f]      B: bend and offset of each element (and the kink of a semi-rigid joint)
    [ B   −F ] [s] = [0]      F: their flexibilities;  K₀: springs, bed, axial force, interior unknowns

Eliminating s gives the usual K = K₀ + BᵀF⁻¹B. Numbered along the beam, the system is banded.

An axial force P would put P/h on the deflections, and lose digits as the square of the number of elements.
So its terms take w₂ − w₁ from the offset's own equation, as h(θ₁ + θ₂)/2 + Fs.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from ...model import Fem, InputError, limits
from ...model.arrays import Floats, Ints
from ...model.beams.layout import Layout, locate
from ..eigen import Solve
from ..elements import derivative, family, horner, integrated
from ..forms import VARYING_POINTS, Form, gauss, gauss_rows, scatter
from .mesh import Mesh


class Structure:
    """A vector z holds every unknown. `dofs` and `forces` give each element's places in it."""

    def __init__(self, layout: Layout, mesh: Mesh, settings: Fem) -> None:
        self.span = layout.lengths.max()
        if layout.varies.any():
            limits.require_memory(2500.0 * len(mesh), f"{len(mesh):,} varying elements", "fem.elements")
            layout, mesh = mesh.one_to_an_interval(layout)
            layout = layout.stepped() if settings.taper == "stepped" else layout
        self.layout, self.mesh, self.settings = layout, mesh, settings
        self.properties = layout.sample(gauss(VARYING_POINTS if layout.varies.any() else 1)[0])
        """[interval, Gauss point]; one point where nothing varies."""
        self.family = family(settings.element, layout, mesh.h)
        if layout.varies.any():
            self.family = integrated(self.family, self.properties, mesh.h)
        limits.require_memory(8.0 * len(mesh) * self.family.unknowns**2, f"{len(mesh):,} such elements", "fem.elements")
        # At each node: w, θ, a joint's moment, θ beyond a hinge; then the next element's own unknowns.
        semi_rigid = layout.hinge_stiffness > 0
        extra = np.zeros(len(mesh) + 1, int)
        extra[mesh.joint_nodes] = layout.hinged.astype(int) + semi_rigid
        inner = self.family.unknowns - 2
        self.w: Ints = np.append(0, np.cumsum(2 + extra[:-1] + inner))
        self.size = int(self.w[-1]) + 2
        beyond = self.w[:-1] + 1 + extra[:-1]
        inside = beyond[:, None] + np.arange(1, inner + 1)
        self.dofs: Ints = np.column_stack([self.w[:-1], beyond, self.w[1:], self.w[1:] + 1, inside[:, :-2]])
        self.forces: Ints = inside[:, -2:]
        self.joint_w: Ints = self.w[mesh.joint_nodes]
        self.joint_moments: Ints = self.joint_w[semi_rigid] + 2
        self.fixed: Ints = np.append(self.joint_w[layout.fixes_deflection], self.joint_w[layout.fixes_rotation] + 1)

        self.diagonal = self._at_joints(layout.translational, layout.rotational)
        self.diagonal[self.dofs[:, 4:]] = self.family.interior_stiffness[mesh.interval]
        self.diagonal[self.forces] = -self.family.flexibility[mesh.interval]
        self.diagonal[self.joint_moments] = -1 / layout.hinge_stiffness[semi_rigid]

    def _at_joints(self, on_deflection: Floats, on_rotation: Floats) -> Floats:
        values = np.zeros(self.size)
        values[self.joint_w], values[self.joint_w + 1] = on_deflection, on_rotation
        return values

    @cached_property
    def mass(self) -> Form:
        layout, h, shapes = self.layout, self.mesh.h, self.family
        points = self._at_joints(layout.point_mass, layout.point_inertia)
        if self.settings.mass == "lumped":
            halves = np.stack([layout.mass, layout.rotary_inertia] * 2, axis=1) * h[:, None] / 2
            points += np.bincount(self.dofs[:, :4].ravel(), halves[self.mesh.interval].ravel(), self.size)
            return Form(np.zeros((len(h), 0, shapes.unknowns)), points)
        rows = [gauss_rows(shapes.deflection, self.properties.mass * h[:, None])]
        if layout.rotary_inertia.any():
            rows.append(gauss_rows(shapes.rotation[..., :-1], self.properties.rotary_inertia * h[:, None]))
        return Form(np.concatenate(rows, axis=1), points)

    def slope_form(self, force: Floats) -> Form:
        """∫ force × w′² dx, for a force, given like `properties`, that is nowhere negative."""
        rows = gauss_rows(derivative(self.family.deflection)[..., :-1], force / self.mesh.h[:, None])
        return Form(rows, np.zeros(self.size), of_slopes=True)

    def stiffness_forms(self, compression: Floats) -> list[tuple[float, Form]]:
        """The bed's and the axial force's parts of K₀, each with its sign."""
        forms, tension = [], self.properties.pasternak - compression
        if self.layout.winkler.any():
            bed = gauss_rows(self.family.deflection, self.properties.winkler * self.mesh.h[:, None])
            forms.append((1.0, Form(bed, np.zeros(self.size))))
        for sign in (1.0, -1.0):
            if (sign * tension > 0).any():
                forms.append((sign, self.slope_form(np.maximum(sign * tension, 0))))
        return forms

    def root(self, form: Form) -> sparse.csr_array:
        return form.root(self.mesh.interval, self.dofs)

    def matrix(self, form: Form, unknowns: Ints | slice = slice(None)) -> sparse.csr_array:
        """The form's assembled matrix, over these unknowns."""
        root = self.root(form)[:, unknowns]
        return sparse.csr_array(root.T @ root)

    @cached_property
    def deformation(self) -> tuple[Ints, sparse.csr_array]:
        """The places of s in z, and B."""
        B = scatter(self.family.deformation[self.mesh.interval, :, :4], self.dofs[:, :4], self.size)
        joints = self.joint_moments
        if len(joints):
            kinks = scatter(np.tile([-1.0, 1.0], (len(joints), 1, 1)), np.add.outer(joints, [-1, 1]), self.size)
            B = sparse.vstack([B, kinks], format="csr")
        return np.append(self.forces, joints), B

    @cached_property
    def free_displacements(self) -> Ints:
        free = np.ones(self.size, bool)
        free[self.forces] = free[self.joint_moments] = free[self.fixed] = False
        return np.flatnonzero(free)

    def massive(self, form: Form) -> Ints:
        """The free unknowns that the form acts on."""
        acts = form.points > 0
        acts[self.dofs[np.asarray(form.rows.any(axis=1))[self.mesh.interval]]] = True
        acts[self.fixed] = False
        return np.flatnonzero(acts)

    def interpolation(self, x: Floats, quantity: str = "deflection", side: str = "right") -> sparse.csr_array:
        """The rows that take w or θ at each x from z; transposed, the nodal loads of unit loads there."""
        element, xi = locate(self.mesh.nodes, x, side)
        values = horner(getattr(self.family, quantity)[self.mesh.interval[element]], xi[:, None])
        return scatter(values[:, None], self.dofs[element], self.size)


class Stiffness:
    """The mixed matrix under a given compression."""

    def __init__(self, structure: Structure, compression: Floats | None = None) -> None:
        self.structure = structure
        self.forms = structure.stiffness_forms(structure.properties.compression if compression is None else compression)

    @cached_property
    def roots(self) -> list[tuple[float, sparse.csr_array]]:
        return [(sign, self.structure.root(form)) for sign, form in self.forms]

    def times(self, z: Floats) -> Floats:
        places, B = self.structure.deformation
        product: Floats = self.structure.diagonal * z + B.T @ z[places]
        product[places] += B @ z
        for sign, root in self.roots:
            product += sign * (root.T @ (root @ z))
        return product

    def energies(self, vectors: Floats) -> Floats:
        """Twice the strain energy of each column; stationary in s, so its error is of second order."""
        places, B = self.structure.deformation
        total = self.structure.diagonal @ vectors**2 + 2 * np.einsum("ij,ij->j", vectors[places], B @ vectors)
        return np.asarray(total + sum(sign * ((root @ vectors) ** 2).sum(axis=0) for sign, root in self.roots))

    def rest(self) -> sparse.csr_array:
        """K₀, over all of z; the rows of s are empty."""
        diagonal = self.structure.diagonal.copy()
        diagonal[self.structure.deformation[0]] = 0
        return sparse.csr_array(sum((sign * R.T @ R for sign, R in self.roots), sparse.diags_array(diagonal)))

    def assembled(self) -> sparse.csr_array:
        """The usual K, over all of z."""
        places, B = self.structure.deformation
        return sparse.csr_array(self.rest() + B.T @ sparse.diags_array(-1 / self.structure.diagonal[places]) @ B)

    def factor(self, times: complex = 0.0, form: Form | None = None) -> Solve:
        """A solver for (K + times × form) z = f, with z zero at rigid supports."""
        structure = self.structure
        terms: list[tuple[Any, Form]] = [*self.forms, *([(times, form)] if form and times else [])]
        count = structure.family.unknowns
        local = np.zeros((len(structure.mesh.h), count + 2, count + 2), np.result_type(times, float))
        local[:, count:, :count] = structure.family.deformation
        local[:, :count, count:] = structure.family.deformation.transpose(0, 2, 1)
        diagonal = structure.diagonal.astype(local.dtype)
        axial = [weight * term.element_matrices for weight, term in terms if term.of_slopes]
        if axial:
            local[:, :count, :count] = sum(axial)
            chord = local[:, :count, 2].copy()
            local[:, :count, :count] -= chord[..., None] * structure.family.deformation[:, None, 1]
            local[:, :count, [0, 2]] = 0
            local[:, :count, -1] += chord * structure.family.flexibility[:, 1:]
        for weight, term in terms:
            if not term.of_slopes:
                local[:, :count, :count] += weight * term.element_matrices
                diagonal += weight * term.points
        solve = _banded_solver(structure, local, diagonal)
        if not axial:
            return solve
        to_chords = scatter(chord[structure.mesh.interval, None], structure.dofs, structure.size).T
        return lambda loads: solve(loads - to_chords @ loads[structure.forces[:, 1]])


def _banded_solver(structure: Structure, local: Floats, diagonal: Floats) -> Solve:
    # Pivoting compares entries, so the unknowns are made dimensionless first.
    layout = structure.layout
    span = structure.span
    rotation = np.sqrt(span / np.exp(np.log(layout.EI).mean()))
    local_scale = rotation * np.array([span, 1, span, 1, *[span] * (structure.family.unknowns - 4)])
    local_scale = np.append(local_scale, 1 / local_scale[[1, 0]])
    places = np.column_stack([structure.dofs, structure.forces])
    scale = np.full(structure.size, 1 / rotation)
    scale[places] = local_scale
    local = local * np.outer(local_scale, local_scale)

    entries = np.nonzero(local.any(axis=0))
    # An interval's first element is its widest, since only a joint can hold a hinge.
    widest = places[structure.mesh.joint_nodes[:-1]]
    width = int(np.abs(widest[:, entries[0]] - widest[:, entries[1]]).max())
    band = np.zeros((structure.size, 3 * width + 1), local.dtype)
    band[:, 2 * width] = diagonal * scale**2
    flat, by_column = band.ravel(), places.T * (3 * width) + 2 * width
    rows = np.ascontiguousarray(places.T)
    for i, j in zip(*entries, strict=True):
        flat[by_column[j] + rows[i]] += local[:, i, j][structure.mesh.interval]
    for shift in (-1, 1):
        joints = structure.joint_moments
        band[joints, 2 * width + shift] = band[joints + shift, 2 * width - shift] = shift

    fixed, offsets = structure.fixed, np.arange(-width, width + 1)
    columns = fixed[:, None] + offsets
    inside = (columns >= 0) & (columns < structure.size)
    band[columns[inside], np.broadcast_to(2 * width - offsets, columns.shape)[inside]] = 0
    band[fixed] = 0
    band[fixed, 2 * width], scale[fixed] = 1, 0
    decompose, substitute = lapack.get_lapack_funcs(("gbtrf", "gbtrs"), (band,))
    lu, pivots, singular = decompose(band.T, width, width, overwrite_ab=True)
    if singular:
        raise InputError("this mesh leaves the beam free to move; use more elements", "fem.elements")

    def solve(loads: Floats) -> Floats:
        solution: Floats = substitute(lu, width, width, (loads.T * scale).T, pivots, overwrite_b=True)[0]
        np.multiply(solution.T, scale, out=solution.T)
        return solution

    return solve
