"""Status 1 means "out of tolerance", so no fault may end with it."""

import os
import shutil
import subprocess
import sys
import threading
import tracemalloc
from importlib.util import find_spec
from pathlib import Path

import pytest

import beamcheck as bc

COMMAND = [sys.executable, "-m", "beamcheck"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and POSIX descriptors")


@linux
@pytest.mark.parametrize("arguments", ["run crane-girder", "run crane-girder --format json", "example", "--help"])
@pytest.mark.parametrize("fault", ["full", "pipe", "closed"])
def test_output_that_cannot_be_written(arguments, fault):
    read, write = os.pipe()
    os.close(read)
    with Path("/dev/full").open("w") as full:
        finished = subprocess.run(
            [*COMMAND, *arguments.split()],
            stdout=full if fault == "full" else write,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=(lambda: os.close(1)) if fault == "closed" else None,
        )
    os.close(write)
    assert (finished.returncode, finished.stderr.count("\n")) == (2, 1)
    assert "standard output cannot be written" in finished.stderr


@linux
def test_a_sweep_that_cannot_save_goes_on(tmp_path):
    import resource

    flags = ["--vary", "fem.elements=4,8,16", "--checkpoint", tmp_path / "points", "--format", "csv"]
    finished = subprocess.run(
        [*COMMAND, "sweep", "crane-girder", *flags],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
    )
    assert (finished.returncode, finished.stderr.count("\n")) == (0, 1)
    assert "goes on without saving" in finished.stderr
    assert {line.rsplit(",", 1)[1] for line in finished.stdout.splitlines()[1:]} == {"4", "8", "16"}


def test_a_sweep_notices_a_changed_solver(tmp_path):
    def verdict(omega):
        source = f"import beamcheck\nclass S:\n def solve(self, job): return beamcheck.Answer(omega={omega})\n"
        (tmp_path / "mine.py").write_text(source)
        flags = ["--vary", "fem.elements=4", "--solver", "mine:S", "--checkpoint", "points"]
        return subprocess.run([*COMMAND, "sweep", "free-free", *flags], cwd=tmp_path, capture_output=True).returncode

    right = bc.analytic.modal(bc.load("free-free").beam, 9).omega.tolist()
    assert [verdict(right), verdict([1.0] * 9)] == [0, 1]


def test_a_scheduler_with_no_workers_and_then_lost(need):
    need(find_spec("distributed"), "Dask")
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=0, **options) as cluster:
        command = [*COMMAND, "run", "crane-girder", "--scheduler", cluster.scheduler_address]
        run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        watchdog = threading.Timer(120, run.kill)
        watchdog.start()
        first = run.stderr.readline()
    rest = run.communicate()[1]
    watchdog.cancel()
    assert "no workers; waiting" in first
    assert (run.returncode, rest.count("\n"), "was lost" in rest) == (2, 1, True)


def test_an_unforeseen_fault_is_one_line(cli, monkeypatch):
    monkeypatch.delenv("BEAMCHECK_TRACEBACK")
    monkeypatch.setattr("beamcheck.model.beams.layout.Layout.of", None)
    finished = cli("run", "crane-girder")
    assert (finished.status, finished.err.count("\n")) == (2, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[[segment]]\nlength = 1e3\nEI = 1\nwinkler = 1e16\nmass_per_length = 1", "waves"),
        ("[[segment]]\nlength = 1e3\nEI = 1\ncompression = -1e16\nmass_per_length = 1", "waves"),
        (f'[[segment]]\nEI = 1\nlength = "1 m{" " * 40_000}m"', "too long"),
        (".".join("a" * 20_000) + " = 1", "over 50 parts"),
        ("[" + ".".join(['"a"'] * 20_000) + "]", "over 50 parts"),
    ],
    ids=range(5),
)
def test_huge_requests_are_refused_before_allocating(tmp_path, text, words):
    (tmp_path / "huge.toml").write_text(text)
    run = bc.run
    tracemalloc.start()
    with pytest.raises(bc.InputError, match=words):
        run(tmp_path / "huge.toml")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e7


def test_the_suites_latex_compiles_with_no_package(need, cli, tmp_path, saved_suite):
    need(shutil.which("pdflatex"), "LaTeX")
    fragment = cli("report", saved_suite, "--format", "latex").out
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}\n{fragment}\\end{{document}}", "utf-8"
    )
    compiled = subprocess.run(["pdflatex", "-halt-on-error", "all.tex"], capture_output=True, stdin=subprocess.DEVNULL)
    assert compiled.returncode == 0, compiled.stdout[-600:]
