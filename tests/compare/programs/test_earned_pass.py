"""Real output, with varied print requests and titles: untouched it passes, and damaged in any way it does not."""

import random
import re

import pytest
from installed import run_deck

import beamcheck as bc

TOLERANCE = 0.01
TITLES = [
    "Girder, as subcase 2",
    "OUTPUT FOR SUBCASE 7",
    "D I S P L A C E M E N T S",
    "*ERROR in bolts, FATAL MESSAGE",
    "1 2 3 4 5 6 7 8",
    ">> MYSTRAN END",
    "E I G E N V A L U E   O U T P U T",
    "displacements (vx,vy,vz) for set NALL and time 1",
]
SOLUTIONS = {"static": 101, "modal": 103, "buckling": 105}
NUMBER = re.compile(r"-?\d\.\d+E[-+]\d\d|(?<= )0\.0(?= |$)")


def nastran_deck(dice, analysis):
    """A propped cantilever of 40 bars. One grid has axes of its own."""
    extras = ["STRESS=ALL", "OLOAD=ALL", "GPFORCE=1", "MPCFORCE=ALL", "ECHO=UNSORT", "STRAIN=1"]
    lines = [f"SOL {SOLUTIONS[analysis]}", "CEND", f"TITLE={dice.choice(TITLES)}"]
    lines += [f"SUBTITLE={dice.choice(TITLES)}", "SPC=1", "SET 1 = 3 THRU 12, 20,", " 30 THRU 38 EXCEPT 33"]
    lines += dice.sample(extras if analysis == "static" else extras[::4], 2)
    displacements = f"DISP{dice.choice(['', '(PRINT,PLOT)'])}={dice.choice(['ALL', '1'])}"
    if analysis == "static":
        for number in sorted(dice.sample(range(1, 30), 2)):
            lines += [f"SUBCASE {number}", f"LABEL={dice.choice(TITLES)}", f"LOAD={dice.choice([2, 3])}", displacements]
            forces = f"{dice.choice(['FORCE', 'ELFORCE(BOTH)', 'ELFORCE(NODE)'])}={dice.choice(['ALL', '1'])}"
            lines += dice.sample(["SPCFORCE=ALL", forces], dice.randint(1, 2))
    elif analysis == "modal":
        lines += ["METHOD=9", displacements, *dice.sample(["SPCFORCE=ALL", "FORCE=ALL", "MPFACTOR=ALL"], 2)]
    else:
        lines += ["SUBCASE 1", "LOAD=4", "SUBCASE 2", "METHOD=9"]
        lines.insert(len(lines) - dice.choice([0, 4]), displacements)
    lines += ["BEGIN BULK", "PARAM,GRDPNT,0", "CORD2R,5,,0.,0.,0.,0.,0.,1.", ",0.,1.,0."]
    lines += [f"GRID,{n},,{(n - 1) / 10:.1f},0.,0.,{5 if n == 41 else ''},345" for n in range(1, 42)]
    lines += [f"CBAR,{n},7,{n},{n + 1},0.,1.,0." for n in range(1, 41)]
    lines += ["PBAR,7,3,.006,8.E-6,2.E-5,1.E-6", "MAT1,3,2.E11,,.3,7800.", "SPC1,1,126,1", "SPC1,1,1,41"]
    lines += ["FORCE,2,17,,3000.,0.,-1.,0.", "MOMENT,3,25,,900.,0.,0.,1.", "FORCE,4,41,,1000.,-1.,0.,0."]
    methods = ["EIGRL,9,,,3", "EIGRL,9,50.,300.,3", "EIGR,9,MGIV,50.,300."] if analysis == "modal" else ["EIGRL,9,,,2"]
    return "\n".join([*lines, dice.choice(methods), "ENDDATA", ""])


def calculix_deck(dice):
    lines = ["*HEADING", dice.choice(TITLES[:3] + TITLES[4:]), "*NODE,NSET=NALL"]
    lines += [f"{n},{(n - 1) / 10:.1f},0,0" for n in range(1, 42)]
    lines += ["*ELEMENT,TYPE=B32R,ELSET=EB", *(f"{n},{2 * n - 1},{2 * n},{2 * n + 1}" for n in range(1, 21))]
    lines += ["*NSET,NSET=Part,GENERATE", "11,41,2", "*MATERIAL,NAME=S", "*ELASTIC", "2e11,0", "*DENSITY", "7850"]
    lines += ["*BEAM SECTION,ELSET=EB,MATERIAL=S,SECTION=RECT", "0.03,0.04", "0,0,-1", "*BOUNDARY", "1,1,6"]
    static = ["*STEP", "*STATIC", "*CLOAD", "41,2,-10."]
    again = ["*STEP", "*STATIC", "1.,2.", "*CLOAD", "21,2,-30."]
    modal = ["*STEP", "*FREQUENCY", dice.choice(["4", "6,10.,100."])]
    buckling = ["*STEP", "*BUCKLE", "3", "*CLOAD", "41,1,-1000."]
    increments = ["*STEP,NLGEOM", "*STATIC,DIRECT", "0.25,1.", "*CLOAD", "41,2,-1."]
    steps = dice.choice([[static, again], [modal, static], [static, modal, again], [buckling], [increments], [modal]])
    for number, step in enumerate(steps):
        lines += step
        if not number or dice.random() < 0.5:
            printed = [[f"*NODE PRINT,NSET={dice.choice(['NALL', 'Part'])}", dice.choice(["U", "U,RF", "RF,U"])]]
            printed += dice.sample([["*EL PRINT,ELSET=EB", "S"], ["*EL FILE", "S"]], dice.randint(0, 2))
            dice.shuffle(printed)
            lines += [line for keyword in printed for line in keyword]
            lines += [f"*NODE FILE{dice.choice(['', ',OUTPUT=2D']) if len(steps) == 1 else ''}", "U"]
        lines.append("*END STEP")
    return "\n".join([*lines, ""])


class Trial:
    def __init__(self, deck, output):
        self.deck, self.copy = deck, output.with_stem("damaged")
        self.lines = output.read_text().splitlines(keepends=True)
        self.untouched = self.check(self.lines)
        judged = [entry for entry in self.untouched.account if entry.side == "held" and entry.state == "judged"]
        self.starts = sorted({entry.line - 1 for entry in judged if entry.line})

    def check(self, lines):
        self.copy.write_text("".join(lines))
        return bc.check(self.deck, self.copy, model_units="m,N,s", plane="y", tolerance=TOLERANCE)

    def passes(self, lines):
        try:
            return self.check(lines).passed
        except bc.InputError:
            return False

    def rows_from(self, start):
        """The first run of rows at or under this line."""
        rows = []
        for n in range(start, len(self.lines)):
            if re.match(r"\s*-?\d+ ", self.lines[n]) and NUMBER.search(self.lines[n]):
                rows.append(n)
            elif rows:
                break
        return rows

    def changed(self, rows, n, column):
        """With one value moved by ten tolerances of its column's peak."""
        peak = max(abs(float(NUMBER.findall(self.lines[row])[column])) for row in rows)
        old = list(NUMBER.finditer(self.lines[n]))[column]
        new = f"{float(old[0]) + 10 * TOLERANCE * peak:.6E}"
        return [*self.lines[:n], self.lines[n][: old.start()] + new + self.lines[n][old.end() :], *self.lines[n + 1 :]]

    def assert_no_cut_passes(self, dice, last):
        text, first = "".join(self.lines), len("".join(self.lines[: self.starts[0]]))
        for n in [*dice.sample(range(self.starts[0], last), 8), last]:
            assert not self.passes(self.lines[:n]), f"cut at line {n}"
        for n in dice.sample(range(first, len("".join(self.lines[:last]))), 3):
            assert not self.passes([text[:n]]), f"cut at character {n}"

    def assert_no_dropped_block_passes(self, dice):
        for start in self.starts:
            rows = self.rows_from(start)
            assert not self.passes(self.lines[:start] + self.lines[rows[-1] + 1 :]), f"without the block at {start}"
            n = dice.choice(rows)
            assert not self.passes(self.lines[:n] + self.lines[n + 1 :]), f"without line {n + 1}"


@pytest.mark.parametrize("seed", range(8))
def test_mystrans_output(program, tmp_path, seed):
    program("mystran")
    dice, deck = random.Random(seed), tmp_path / "beam.bdf"
    deck.write_text(nastran_deck(dice, ("static", "modal", "static", "buckling")[seed % 4]))
    run_deck("mystran", deck)
    trial = Trial(deck, tmp_path / "beam.F06")
    assert trial.untouched.verdict == "passed", trial.untouched.missing
    trial.assert_no_cut_passes(dice, max(n for n, line in enumerate(trial.lines) if re.search("MYSTRAN END +:", line)))
    trial.assert_no_dropped_block_passes(dice)
    compared = {
        "displacements": [1, 5],
        "reactions": [5],
        "element forces": [0, 2, 4],
        "frequencies": [0, 1, 2],
        "buckling factors": [0],
        "mode shapes": [1],
    }
    for entry in trial.untouched.account:
        if (entry.side, entry.state) == ("held", "judged"):
            rows = trial.rows_from(entry.line - 1)
            for column in compared[entry.what]:
                n = dice.choice(rows[:-1] or rows)  # grid 41 has other columns
                assert not trial.passes(trial.changed(rows, n, column)), f"line {n + 1}, column {column}"


@pytest.mark.parametrize("seed", range(8))
def test_calculixs_output(program, tmp_path, seed):
    program("calculix")
    dice, deck = random.Random(seed), tmp_path / "beam.inp"
    deck.write_text(calculix_deck(dice))
    run_deck("calculix", deck)
    dat, frd = Trial(deck, tmp_path / "beam.dat"), Trial(deck, tmp_path / "beam.frd")
    assert (dat.untouched.verdict, frd.untouched.verdict) == ("passed", "passed")
    for trial in (dat, frd):
        trial.assert_no_cut_passes(dice, max(n for n, line in enumerate(trial.lines) if line.strip()))
        trial.assert_no_dropped_block_passes(dice)
    for entry in dat.untouched.account:
        if entry.state == "judged" and entry.what in ("displacements", "frequencies") and entry.side == "held":
            rows = dat.rows_from(entry.line - 1)
            n = dice.choice(rows)
            assert not dat.passes(dat.changed(rows, n, 1)), f"line {n + 1}"
