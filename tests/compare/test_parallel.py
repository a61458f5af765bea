import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from pathlib import Path

import pytest
from threadpoolctl import threadpool_info

import beamcheck as bc
from beamcheck.compare.jobs import run_jobs

CASES = ["crane-girder", "stepped-column", "moving-two-span"]
GRID = {"segment.winkler": [1e4 * n for n in range(24)]}


def everything(executor):
    results = (
        bc.run(CASES, executor=executor),
        bc.sweep("crane-girder", {"fem.elements": [1, 4, 8]}, executor=executor),
        bc.converge("crane-girder", executor=executor),
    )
    return [result.to_json() for result in results]


@pytest.fixture(scope="module")
def serial():
    return everything(None)


def test_threads_and_processes_give_the_serial_result(serial):
    with ThreadPoolExecutor(3) as threads:
        assert everything(threads) == serial
    with bc.workers(2) as processes:
        assert everything(processes) == serial
        assert {pool["num_threads"] for pool in run_jobs([threadpool_info], processes)[0]} <= {1}
        with pytest.raises(bc.InputError, match=r"crane-girder: modal\.modes"):
            bc.run(bc.load("crane-girder").replace(modal={"modes": 90}), executor=processes)


def test_small_runs_stay_in_this_process():
    with bc.workers(4, seconds=0.1) as executor:
        assert executor is None


def test_a_dask_cluster_gives_the_same_result_even_if_it_loses_a_worker(need, serial, cli):
    need(find_spec("distributed"), "Dask")
    from distributed import Client, LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        address, pids, killed = cluster.scheduler_address, list(client.run(os.getpid).values()), []
        assert cli("run", *CASES, "--scheduler", address, "--format", "csv") == cli("run", *CASES, "--format", "csv")

        def lose_a_worker(done, total):
            if done == 2:
                os.kill(pids[0], signal.SIGKILL)
                killed.append(total - done)

        with bc.workers(scheduler=address) as executor:
            assert everything(executor) == serial
            survived = bc.sweep("crane-girder", GRID, executor=executor, progress=lose_a_worker)
    assert killed == [22]
    assert survived.to_json() == bc.sweep("crane-girder", GRID).to_json()


def running_in_session(session):
    alive = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, own_session = stat.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        alive += [stat.parent.name] * (int(own_session) == session and state != "Z")
    return alive


def wait_until(condition):
    for _ in range(1200):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("stop", ["ctrl-c", "kill"])
def test_stopping_a_run_leaves_no_process_behind(tmp_path, stop):
    journal = tmp_path / "points.jsonl"
    flags = ["--vary", "segment.winkler=0:1e6:3000", "--jobs", "2", "--checkpoint", journal]
    command = [sys.executable, "-m", "beamcheck", "sweep", "crane-girder", *flags]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as run:
        assert wait_until(lambda: journal.exists() and journal.read_text().count("\n") > 10)
        assert len(running_in_session(run.pid)) >= 3
        if stop == "kill":
            run.kill()
        else:
            os.killpg(run.pid, signal.SIGINT)
        errors = run.communicate(timeout=60)[1]
    assert wait_until(lambda: not running_in_session(run.pid))
    assert stop == "kill" or (run.returncode, "Traceback" in errors) == (130, False)
