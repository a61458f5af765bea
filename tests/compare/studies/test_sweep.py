import json

import numpy as np
import pytest
from beams import uniform

import beamcheck as bc
from beamcheck.compare.studies import sweeping
from beamcheck.compare.studies.sweep_points import parse_grid

SPAN = bc.Case(beam=uniform(), modal={"modes": 1})


def frequencies(result):
    return result.table.query("quantity == 'omega' and method == 'fem'")


def test_the_grid_is_every_combination_in_order():
    table = frequencies(bc.sweep(SPAN, {"segment.1.winkler": ["0 Pa", "1 kPa"], "fem.elements": np.array([2, 4])}))
    assert table[["segment.1.winkler", "fem.elements"]].to_numpy().tolist() == [[0, 2], [0, 4], [1000, 2], [1000, 4]]
    assert list(table.reference) == pytest.approx(np.sqrt(np.pi**4 + np.array([0, 0, 1000, 1000])))
    assert table.error.iloc[0] > 10 * table.error.iloc[1]


def test_keys_may_name_every_entry_or_stretch_the_whole_beam():
    stiff = frequencies(bc.sweep(SPAN, {"support.rotational": [1e12]}))
    assert stiff.reference.iloc[0] == pytest.approx(22.3732854)
    long = frequencies(bc.sweep(SPAN, {"length": [2, "300 cm"]}))
    assert list(long.reference) == pytest.approx([np.pi**2 / 4, np.pi**2 / 9])


def test_ranges_and_lists():
    grid = parse_grid(["a=1:100:3:log", "b=1 m:2 m:3", "c=shear, 2.5 ,4"])
    assert grid == {"a": [1, 10, 100], "b": ["1 m", "1.5 m", "2 m"], "c": ["shear", 2.5, 4]}


def test_a_point_that_fails_is_recorded_and_the_rest_go_on():
    result = bc.sweep(SPAN, {"segment.compression": [1, 20, "3 kg", 2]})
    failed = [row.note for row in result.rows if row.verdict == "fail"]
    assert ["past buckling" in failed[0], "wrong dimension" in failed[1], len(failed)] == [True, True, 2]
    assert list(frequencies(result)["segment.compression"]) == [1, 2]


@pytest.mark.parametrize(
    "vary", ["segment.0.EI=1", "segment.1.EJ=1", "hinge.at=1", "fem.elements", "length=1:2", "title.x=1"]
)
def test_a_bad_key_or_range_is_refused(cli, vary):
    finished = cli("sweep", "crane-girder", "--vary", vary)
    assert (finished.status, "--vary" in finished.err) == (2, True)


@pytest.mark.parametrize("flags", [(), ("--checkpoint", "points.jsonl")])
def test_an_interrupted_sweep_resumes(cli, monkeypatch, tmp_path, flags):
    arguments = ("sweep", "crane-girder", "--vary", "fem.elements=4,5,6,7", "--format", "json")
    whole, honest, solved = cli(*arguments), sweeping._solve_point, []

    def counted(case, solver):
        solved.append(case.fem.elements)
        if len(solved) == 3:
            raise KeyboardInterrupt
        return honest(case, solver)

    monkeypatch.setattr(sweeping, "_solve_point", counted)
    assert cli(*arguments, *flags).status == 130
    with next(tmp_path.rglob("*.jsonl")).open("a") as journal:
        journal.write('{"point": "cut sho')
    assert cli(*arguments, *flags).out == whole.out
    assert solved == [4, 5, 6, 6, 7]
    assert len(list(tmp_path.rglob("*.jsonl"))) == bool(flags)


def test_a_checkpoint_never_serves_another_case_or_overwrites_a_file(tmp_path):
    path, vary = tmp_path / "points.jsonl", {"fem.elements": [4]}
    bc.sweep(SPAN, vary, checkpoint=path)
    stiffer = bc.sweep(SPAN.replace(beam=uniform(EI=4)), vary, checkpoint=path)
    assert stiffer.rows[0].reference == pytest.approx(2 * np.pi**2)
    path.write_text(precious := json.dumps({"my": "data"}))
    with pytest.raises(bc.InputError, match="left alone"):
        bc.sweep(SPAN, vary, checkpoint=path)
    assert path.read_text() == precious
