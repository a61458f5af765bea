"""Another program's list of modes beside the exact ones."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ....model import Case, InputError, limits
from ....model.arrays import Floats, Ints
from ....model.frames.directions import AXES
from ...charts import Chart, Panel, Series
from ...coverage import Entry, some
from ...programs.output.listing import Listing, ModeExtent, Samples, first_elastic
from ...rows import UNITS, Row, Target
from ..interface import Cause, Dataset, Pairs
from .effective_mass import share_target

# Leaving modes out fits many lists by chance, so it must fit this much better than another cause.
_MISCOUNT_HANDICAP = 1e-3
# A mesh may mix the shapes of eigenvalues this close.
ONE_EIGENVALUE = 2e-3
# A mode this near the edge of a band may fall on either side of it in the program.
_EDGE = 0.1


class _Match(NamedTuple):
    """An exact mode, with the file's value and the number that the listing gives it."""

    target: Target
    value: float
    number: int


class ModeList(Dataset):
    """`asked` is a `SpectrumAnalysis` with the case's own number of modes, and `analysis` has the listing's."""

    analysis: Any

    def __init__(self, asked: Any, listing: Listing) -> None:
        self.usual = getattr(asked.settings, "modes", 0)
        self.asks_masses = "effective_mass" in getattr(asked.settings, "quantities", ())
        self.analysis = asked.with_modes(listing.samples[0].at.max())
        self.skipped = self._modes_below(listing)
        if self.skipped:
            listing = _renumbered(listing, self.skipped)
            self.analysis = asked.with_modes(listing.samples[0].at.max())
        super().__init__(self.analysis, listing)
        self.numbers, self.given = listing.samples[0].at.astype(int), listing.samples[0].values
        self.tolerance, self._is_of_a_beam = self.analysis.settings.tolerance, self.analysis.case.beam is not None
        self.matches: list[_Match] = []
        self._deflections: tuple[Floats, Floats, Floats] | None = None

    def _exact_up_to(self, ceiling: float, most: int) -> Floats:
        """The exact values under a ceiling, and the next; at most so many."""
        values = np.array([target.reference for target in self._more_targets(1)])
        while values[-1] < ceiling and len(values) < most:
            longer = self._more_targets(min(2 * len(values) + 2, most))
            if len(longer) <= len(values):
                break
            values = np.array([target.reference for target in longer])
        return values

    def _more_targets(self, count: int) -> list[Target]:
        with suppress(InputError):  # there may be no exact modes beyond a limit in shear
            return list(self.analysis.targets(count))
        return list(self.analysis.targets(self.analysis.settings.modes))

    def _modes_below(self, listing: Listing) -> int:
        """How many exact modes lie under the listing's first: those that a band leaves out, or that it skips."""
        extent, samples = listing.extent, listing.samples[0]
        if extent is None or (not extent.low and extent.listed[0] == 1):
            return 0
        first, position = samples.values[0], int(samples.at[0]) - 1
        exact = self._exact_up_to(max(first, extent.low) * (1 + _EDGE), limits.MODES)
        if extent.low:
            round_off = 1e-3 * first_elastic(exact)
            least = int(np.sum(exact < min(extent.low, first) * (1 - _EDGE) - round_off))
            most = int(np.sum(exact < extent.low * (1 + _EDGE)))
        else:
            least, most = 0, extent.listed[0] - 1
        counts = [count for count in range(least, most + 1) if count + position < len(exact)]
        return min(counts, key=lambda count: abs(exact[count + position] - first), default=0)

    def pairs(self, *, nearest: bool) -> Pairs:
        self.matches = self._nearest() if nearest else self._in_order()
        shapes = [self._mac(match) for match in self.matches if match.number in self.listing.shapes]
        masses = [] if self._only_screens_masses else self._mass_pairs()
        return [*((match.target, match.value) for match in self.matches), *shapes, *masses]

    @property
    def _only_screens_masses(self) -> bool:
        return self.listing.volunteers_masses and not self.asks_masses

    def _mass_pairs(self) -> list[tuple[Target, complex]]:
        exact_number = {match.number: match.target.mode for match in self.matches if match.number}
        pairs: list[tuple[Target, complex]] = []
        for samples in self.listing.masses:
            samples = samples.only(np.isin(samples.at, list(exact_number)))
            numbers = np.array([exact_number[number] for number in samples.at.astype(int).tolist()], int)
            direction = None if self._is_of_a_beam or samples.station is None else AXES[int(samples.station)]
            if direction is None and not self._is_of_a_beam:
                reason = "a frame's need a direction, which a plain table does not give"
                self.aside.append(Entry.set_aside("effective masses", reason))
                continue
            if not len(numbers):
                continue
            if samples.quantity == "effective_mass":
                pairs += self.analysis.mass_pairs(numbers, samples.values, direction, ONE_EIGENVALUE)
                continue
            targets, first = self.analysis.mass_targets(int(numbers.max()), direction, ONE_EIGENVALUE)
            for number, share in zip(numbers, samples.values, strict=True):
                if number == len(first) or first[number] == number:  # the last of its cluster
                    pairs.append((share_target(targets[number - 1]), share))
        return pairs

    def _screened_masses(self) -> list[tuple[Target, complex]]:
        """Masses that no one asked for are held only to the tolerance as a share of the whole mass.

        Programs leave out the mass that is coupled to a support, so without a deck even that could be unfair.
        """
        masses = self.listing.masses
        if not masses or (self._is_of_a_beam and not self.listing.extent):
            return []
        if not self._only_screens_masses:
            if self._is_of_a_beam or any(samples.station is not None for samples in masses):
                self.aside.append(Entry.compared("effective masses"))
            return []
        if not self._is_of_a_beam or not self.listing.extent:
            self.aside.append(Entry.set_aside("effective masses", "neither the deck nor the case asks for them"))
            return []
        if not self.listing.extent.is_of_deck:
            self.aside.append(Entry.set_aside("effective masses", "the case's modal.quantities does not ask for them"))
            return []
        self.aside.append(Entry("held", "effective masses", "judged", "as shares of the whole mass"))
        whole = self.analysis.movable_masses[None]
        return [(replace(target, scale=whole), value) for target, value in self._mass_pairs()]

    def _in_order(self) -> list[_Match]:
        targets = self.analysis.targets(int(self.numbers.max()))
        if len(targets) < self.numbers.max():
            raise InputError(
                f"the {self.analysis.case.noun} has only {len(targets)} modes; "
                "set the others aside with --match nearest"
            )
        return [_Match(targets[n - 1], value, n) for n, value in zip(self.numbers.tolist(), self.given, strict=True)]

    def _nearest(self) -> list[_Match]:
        """Every exact mode up to the file's highest must be there, and values far too low are no extra modes."""
        ceiling = self.given.max() * (1 + self.tolerance)
        targets = self._more_targets(self.skipped + 2 * len(self.given) + 4)[self.skipped :]
        below = sum(target.reference <= ceiling for target in targets)
        targets = targets[: max(below, min(self.usual, len(self.given)), 1)]
        rows, columns, _ = _nearest_pairs(self.given, targets)
        partner = dict(zip(columns, rows, strict=True))
        extra = np.delete(np.arange(len(self.given)), rows)
        if aside := [f"mode {self.numbers[n]} ({self.analysis.in_words(self.given[n])})" for n in extra]:
            self.notes.append(f"set aside as extra: {', '.join(aside)}")
            self.aside.append(Entry.set_aside("extra modes", f"--match nearest leaves {', '.join(aside)} unpaired"))
        matches = []
        for n, target in enumerate(targets[: max(partner) + 1]):
            if n in partner:
                number, value = int(self.numbers[partner[n]]), float(self.given[partner[n]])
                matches.append(_Match(replace(target, note=f"the file's mode {number}"), value, number))
            else:
                matches.append(_Match(replace(target, note="missing from the file"), np.nan, 0))
        return matches

    def _exact_shapes(self, target: Target, x: Floats) -> Floats:
        """At these nodes, as columns, all the exact shapes that have about this eigenvalue."""
        if self._deflections is None or not np.array_equal(self._deflections[0], x):
            exact = self.analysis.at_least(len(self._more_targets(int(self.numbers.max()) + 2)))
            self._deflections = x, self.analysis.values(exact), self.analysis.view.modes.translations(exact, x)
        _, values, deflections = self._deflections
        return np.asarray(deflections[np.abs(values - target.reference) <= self._closeness(target) * target.scale].T)

    def _closeness(self, target: Target) -> float:
        """Within which the program's mesh may mix other modes with this one. A frame's modes crowd."""
        errors = [abs(match.target.error(match.value)) for match in self.matches if match.number]
        return float(np.clip(0 if self._is_of_a_beam else 2 * max(errors, default=0), ONE_EIGENVALUE, 0.1))

    def _mac(self, match: _Match) -> tuple[Target, float]:
        x, w = self.listing.shapes[match.number]
        basis = self._exact_shapes(match.target, x)
        fitted = basis @ np.linalg.lstsq(basis, w)[0]
        note = "MAC of the deflections at the file's nodes"
        target = replace(match.target, quantity="mac", reference=1.0, scale=1.0, note=note)
        return target, float(fitted @ fitted / (w @ w))

    def further_rows(self) -> list[Row]:
        """One wrong node hardly moves a MAC. It fails if it is out of tolerance, and far further out than the rest."""
        pairs = self._screened_masses()
        # Where a frame's frequencies already fail, its shapes belong to other modes, and say nothing.
        if not self._is_of_a_beam and any(not abs(m.target.error(m.value)) <= self.tolerance for m in self.matches):
            return []
        for match in self.matches:
            if match.number not in self.listing.shapes:
                continue
            x, w = self.listing.shapes[match.number]
            basis = self._exact_shapes(match.target, x)
            if len(w) < basis.shape[1] + 3 or not basis.any():
                continue
            node, fitted = _furthest_node(basis, w)
            peak, apart = np.abs(fitted).max(), np.abs(w - fitted)
            if peak and apart[node] > 3 * np.delete(apart, node).max():
                target = replace(match.target, quantity="mode_shape", reference=fitted[node] / peak, scale=1.0)
                target = self.analysis.view.modes.placed(
                    replace(target, note="one node is off the shape"), float(x[node])
                )
                pairs.append((target, w[node] / peak))
        return [row for row in self.analysis.judged(pairs, "external") if row.verdict == "fail"]

    def account(self, case: Case, rows: list[Row]) -> list[Entry]:
        name, extent = self.analysis.name, self.listing.extent
        judged = {row.mode for row in rows if row.mode and (row.case, row.analysis) == (case.name, name)}
        reasons, lacking = [], 0
        if extent and (unlisted := self._unlisted(extent)):
            reasons.append(f"the file lacks its mode {some(unlisted)}")
            lacking = len(unlisted)
        if extent and extent.is_of_deck:
            expected, why = self._under_ceiling(extent), "which lies in the range that the deck asks for"
        else:
            asked = min(case.modes_asked(name), self.analysis.available)
            expected, why = set(range(1, int(asked) + 1)), f"and {name}.modes asks for {asked}"
        if not extent and not expected:
            return []
        if absent := expected - judged:
            reasons.append(f"no file has exact mode {some(absent)}, {why}")
        total = len(judged) + max(lacking, len(absent))
        entries = [Entry.counted("modes", len(judged), total, "modes", "; ".join(reasons))]
        asks_masses = self.asks_masses or not self.listing.volunteers_masses
        if extent and name == "modal" and asks_masses:
            weighed = {row.mode for row in rows if (row.case, row.quantity) == (case.name, "effective_mass")}
            entries.append(Entry.counted("effective masses", min(len(weighed), 1), 1, "", "the file has none"))
        return entries

    def _unlisted(self, extent: ModeExtent) -> set[int]:
        """The program's own numbers that its list should have."""
        listed = extent.listed
        first = 1 if extent.is_of_deck and not extent.low else listed[0]
        expected = {*range(first, listed[-1]), *(mode for mode in extent.implied if mode >= first)}
        has_more = self.analysis.available > self.numbers.max()
        if extent.most and extent.high == inf and has_more:
            expected |= set(range(listed[-1], min(extent.most, limits.MODES) + 1))
        return expected - set(listed)

    def _under_ceiling(self, extent: ModeExtent) -> set[int]:
        """The exact modes that lie clearly under the highest one listed, or under the top of the deck's band."""
        is_full = extent.most is not None and extent.listed[-1] >= extent.most
        ceiling = extent.highest if is_full or extent.high == inf else extent.high
        ceiling *= 1 - min(max(3 * self.tolerance, 0.05), 0.5)
        exact = self._exact_up_to(ceiling, int(self.numbers.max()) + 20)
        first = self.skipped if extent.low else 0
        return set(range(first + 1, np.count_nonzero(exact < ceiling) + 1))

    def read(self, solution: Any, samples: Samples) -> Floats:
        values = self.analysis.values(solution)
        return np.asarray(values[np.minimum(self.numbers, len(values)) - 1])

    def chart(self) -> Chart:
        quantity, exact = self.analysis.quantity, self.analysis.values(self.analysis.exact)
        series = [
            Series.of("exact", "measured", np.arange(1, len(exact) + 1), exact),
            Series.of("file", "points", self.numbers, self.given, 1),
        ]
        panel = Panel(quantity, "mode", quantity, series, UNITS.get(quantity, ""))
        return Chart("spectrum", "The file's values beside the exact ones.", [panel])

    def causes(self, quantity: str) -> Iterable[Cause]:
        count = len(self.given)
        targets = self._more_targets(int(self.numbers.max()) + max(3, count // 2))
        rows, columns, errors = _nearest_pairs(self.given, targets)
        skipped = sorted(set(range(self.skipped, columns.max())) - set(columns))
        if skipped and len(rows) == count:
            text = f"a skipped mode: the file lacks exact mode {some(n + 1 for n in skipped)}"
            if not any(targets[n].reference for n in skipped):
                text += ", the rigid-body ones"
            yield Cause(errors.max(), text, _MISCOUNT_HANDICAP)

        below = sum(target.reference <= self.given.max() * 1.01 for target in targets)
        if 0 < below < count:
            rows, _, errors = _nearest_pairs(self.given, targets[:below])
            text = (
                f"extra modes: the file's mode {some(np.delete(self.numbers, rows))} has no exact "
                "counterpart (axial, torsional, or the second bending plane); --match nearest sets such modes aside"
            )
            # One chance agreement among many modes explains nothing.
            yield Cause(errors.max() * (1 if 3 * below > count > 2 else 10), text, _MISCOUNT_HANDICAP)

    def pattern(self) -> str:
        """Errors that grow steadily with the mode still point somewhere."""
        exact = self.values(self.analysis.quantity, self.analysis.exact)
        errors = self.given[exact > 0] / exact[exact > 0] - 1
        size = errors * np.sign(errors[-1:])
        if len(size) < 2 or not (-1e-4 < size[0] < size[-1] / 3 and size[-1] < 1 and (np.diff(size) > -1e-4).all()):
            return ""
        if errors[-1] > 0:
            return "they are too stiff, and more so in each higher mode, as from a mesh too coarse"
        too_soft = "they are too soft, and more so in each higher mode, as from a mesh too coarse with lumped mass"
        if self.analysis.view.modes.suits_every_theory or (self.listing.has_own_mesh and not self._is_of_a_beam):
            return too_soft
        return f"{too_soft} or from another beam theory; give the case its shear properties to tell which"

    def leaves_out(self) -> str:
        return str(self.analysis.counted_by_programs())


def _renumbered(listing: Listing, skipped: int) -> Listing:
    samples = [replace(samples, at=samples.at + skipped) for samples in listing.samples]
    masses = [replace(masses, at=masses.at + skipped) for masses in listing.masses]
    shapes = {mode + skipped: shape for mode, shape in listing.shapes.items()}
    return replace(listing, samples=samples, masses=masses, shapes=shapes)


def _furthest_node(basis: Floats, w: Floats) -> tuple[int, Floats]:
    """The node whose leaving out mends the fit most, and the shape that is fitted without it."""
    orthonormal = np.linalg.qr(basis)[0]
    residual = w - orthonormal @ (orthonormal.T @ w)
    leverage = np.sum(orthonormal**2, axis=1)
    node = int(np.argmax(residual**2 / np.maximum(1 - leverage, 1e-3)))
    return node, basis @ np.linalg.lstsq(np.delete(basis, node, axis=0), np.delete(w, node))[0]


def _nearest_pairs(given: Floats, targets: list[Target]) -> tuple[Ints, Ints, Floats]:
    """The one-to-one matching with the least error: indices into each list, and each pair's error."""
    from scipy.optimize import linear_sum_assignment

    errors = np.abs(given[:, None] - [t.reference for t in targets]) / [t.scale for t in targets]
    rows, columns = linear_sum_assignment(np.sqrt(np.minimum(errors, 10)))
    return rows, columns, errors[rows, columns]
