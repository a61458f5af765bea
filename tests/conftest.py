import json
import os
import sys
from dataclasses import dataclass

import installed
import pytest
from hypothesis import settings

import beamcheck as bc
from beamcheck.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=lambda name: pytest.fail(f"{name} in JSON"))


@pytest.fixture
def cli(capfd, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("BEAMCHECK_TRACEBACK", "1")
    monkeypatch.setattr(sys, "path", [*sys.path])

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["beamcheck", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Finished(stop.value.code or 0, *capfd.readouterr())

    return call


@pytest.fixture(scope="session")
def saved_suite(tmp_path_factory):
    """The file of one run of `validate`, which parallel workers share."""
    folder = tmp_path_factory.getbasetemp()
    saved = (folder.parent if os.environ.get("PYTEST_XDIST_WORKER") else folder) / "suite.json"
    if not saved.exists():
        (folder / "unfinished.json").write_text(bc.validate().to_json(), "utf-8")
        (folder / "unfinished.json").replace(saved)
    return saved


@pytest.fixture
def need():
    """Skips a test that lacks something optional; in CI, which installs everything, fails it."""

    def check(present, what):
        if not present:
            (pytest.fail if os.environ.get("BEAMCHECK_TEST_EVERYTHING") else pytest.skip)(f"needs {what}")

    return check


@pytest.fixture
def program(need):
    def get(name):
        need(installed.solver(name), name)
        return installed.solver(name)

    return get
