"""A program written against a release keeps working."""

import json
from pathlib import Path

import pytest
from surface import surface

RELEASES = sorted((Path(__file__).parents[1] / "support" / "released").glob("*.json"))


def breaks(released, now):
    found = [name for name in released if name not in now]
    for name in released.keys() & now.keys():
        old, new = released[name], now[name]
        placed = [parameter.rstrip("=") for parameter in old if parameter[0] != "*"]
        moved = [parameter.rstrip("=") for parameter in new[: len(placed)]] != placed
        lost = {parameter.strip("*=") for parameter in old} - {parameter.strip("*=") for parameter in new}
        required = [{p.strip("*") for p in side if not p.endswith("=")} for side in (old, new)]
        found += [name] * bool(moved or lost or (old and required[1] - required[0]))
    return found


@pytest.mark.parametrize("path", RELEASES, ids=lambda path: path.stem)
def test_released_names_parameters_and_flags_remain(path):
    assert breaks(json.loads(path.read_text()), surface()) == []


@pytest.mark.parametrize("changed", [{}, {"f": ["a", "b="]}, {"f": ["b=", "a", "*c="]}, {"f": ["a", "b", "*c="]}])
def test_a_break_is_noticed(changed):
    assert breaks({"f": ["a", "b=", "*c="]}, changed) == ["f"]
