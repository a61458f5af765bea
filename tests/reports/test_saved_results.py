"""Results saved by released versions must open, whole, in every later one."""

import json
from pathlib import Path

import pytest

import beamcheck as bc
from beamcheck.model.casefile import restore

SAVED = sorted((Path(__file__).parents[1] / "support" / "saved").glob("*.json"))


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_a_released_result_and_its_cases_still_open(path, tmp_path):
    original, result = json.loads(path.read_text("utf-8")), bc.load_result(path)
    rewritten = json.loads(result.to_json())
    assert {key: rewritten[key] for key in original} == original
    assert all(restore(case.inputs).name == case.name for case in result.cases)
    assert result.command in bc.write_report(result, tmp_path / "again.md").read_text("utf-8")
