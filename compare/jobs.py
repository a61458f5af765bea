"""Independent jobs, run here or on any executor, with the same results in the same order."""

import logging
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, InvalidStateError, as_completed
from contextlib import contextmanager, suppress
from time import monotonic
from typing import TYPE_CHECKING, TypeVar

from ..model import InputError
from ..model.errors import collected, warn
from ..model.results import Progress
from ..model.threads import one_thread
from .programs.driving.process import stop_everything

if TYPE_CHECKING:
    from multiprocessing.process import BaseProcess

T = TypeVar("T")
# Starting workers takes about a second.
_WORTH_A_POOL = 2.0
_SECONDS_TO_CLEAN_UP = 1.0


def _call(job: Callable[[], T]) -> tuple[T, list[str]]:
    """With its warnings, which would otherwise be lost in a worker."""
    with one_thread(), collected() as messages:
        return job(), messages


def run_jobs(
    jobs: Sequence[Callable[[], T]],
    executor: Executor | None = None,
    progress: Progress | None = None,
    finished: Callable[[int, T], None] | None = None,
) -> list[T]:
    """`finished` hears of each result as it comes. Of several errors, the first job's is raised."""
    results: dict[int, T] = {}

    def keep(number: int, result: T) -> None:
        results[number] = result
        if finished:
            finished(number, result)
        if progress:
            progress(len(results), len(jobs))

    with one_thread():
        if executor is None:
            for number, job in enumerate(jobs):
                keep(number, job())
            return list(results.values())
        messages = _run_on(executor, jobs, keep)
    for message in dict.fromkeys(messages):
        warn(message)
    return [results[number] for number in range(len(jobs))]


def _run_on(executor: Executor, jobs: Sequence[Callable[[], T]], keep: Callable[[int, T], None]) -> list[str]:
    """Hand each result to `keep` as it comes, and return the jobs' warnings."""
    futures = {executor.submit(_call, job): number for number, job in enumerate(jobs)}
    try:
        for future in as_completed(futures):
            if future.exception():
                for earlier in futures:
                    earlier.result()
            keep(futures[future], future.result()[0])
    except KeyboardInterrupt:
        stop_everything()  # what the executor's threads have started
        raise
    finally:
        for future in futures:
            future.cancel()
    return [message for future in futures for message in future.result()[1]]


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle. A worker that is told to stop, or loses its parent, leaves nothing behind."""
    import multiprocessing

    def leave(*_: object) -> None:
        stop_everything()
        os._exit(1)

    def watch_parent() -> None:
        parent = multiprocessing.parent_process()
        if parent:
            parent.join()
            leave()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, leave)
    os.dup2(2, 1)  # a solver's chatter must not mix with the parent's table
    threading.Thread(target=watch_parent, daemon=True).start()


@contextmanager
def workers(jobs: int = 1, scheduler: str | None = None, seconds: float = float("inf")) -> Iterator[Executor | None]:
    """A context that gives an executor for the functions that solve, and stops it afterwards.

    Args:
        jobs, scheduler: So many local processes, or the address of a Dask cluster.
        seconds: The work that is expected. If it is too little to share, the context gives None.

    Raises:
        InputError: The scheduler cannot be reached, or Dask is not installed.
    """
    if jobs < 1:
        raise InputError(f"must be 1 or more, not {jobs}", "--jobs")
    if scheduler and jobs > 1:
        raise InputError("contradicts --jobs; give one of the two", "--scheduler")
    if scheduler:
        with _cluster(scheduler) as executor:
            yield executor
    elif jobs == 1 or seconds < _WORTH_A_POOL:
        yield None
    else:
        with _processes(jobs) as executor:
            yield executor


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A process started in here does not see Ctrl-C while it is still importing."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    others = set(multiprocessing.active_children())
    size = min(jobs, 61)  # Windows allows no more
    pool = ProcessPoolExecutor(size, multiprocessing.get_context("spawn"), _start_worker)
    try:
        with _interrupts_held():
            for _ in range(size):
                pool.submit(int)
        yield pool
    except BaseException:
        with _interrupts_held(), _cancelled_jobs_ignored():
            _stop_workers(pool, set(multiprocessing.active_children()) - others)
            pool.shutdown(cancel_futures=True)
        raise
    pool.shutdown(cancel_futures=True)


@contextmanager
def _cancelled_jobs_ignored() -> Iterator[None]:
    """When its workers die, Python 3.11's pool trips over the jobs that were cancelled, and prints a traceback."""
    before = threading.excepthook

    def report(failure: threading.ExceptHookArgs) -> None:
        if failure.exc_type is not InvalidStateError:
            before(failure)

    threading.excepthook = report
    try:
        yield
    finally:
        threading.excepthook = before


def _stop_workers(pool: Executor, processes: set["BaseProcess"]) -> None:
    for process in processes:
        process.terminate()
    deadline = monotonic() + _SECONDS_TO_CLEAN_UP
    for process in processes:
        process.join(max(deadline - monotonic(), 0))
        process.kill()
    # A worker may have died halfway through sending a result. The pool would wait for the rest for ever,
    # since it holds the pipe's writing end too, and it has no public way to let go of that.
    with suppress(AttributeError):
        vars(pool)["_result_queue"]._writer.close()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError("needs Dask; install beamcheck with its [dask] extra", "--scheduler") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(f"no Dask scheduler answers at {address}; check the address", "--scheduler") from None
    stop, log = threading.Event(), logging.getLogger("distributed.client")
    level = log.level

    def watch() -> None:
        """Jobs wait for ever on a cluster with no workers, so say when that is so."""
        said = False
        with suppress(Exception):  # a lost scheduler is reported below
            while not stop.wait(0.5):
                idle = not client.nthreads()
                if idle and not said:
                    warn(f"the scheduler at {address} has no workers; waiting for one (Ctrl-C stops)")
                said = idle

    threading.Thread(target=watch, daemon=True).start()
    log.setLevel(logging.CRITICAL + 1)
    try:
        yield client.get_executor(pure=False)
    except KilledWorker:
        raise BrokenExecutor("a job ended every worker that took it") from None
    except Exception as error:
        if isinstance(error, InputError) or (client.status == "running" and not isinstance(error, CancelledError)):
            raise
        problem = f"the Dask scheduler at {address} was lost; start it again, and repeat the command"
        raise InputError(problem, "--scheduler") from None
    finally:
        stop.set()
        with suppress(Exception):
            client.close(timeout=2)
        log.setLevel(level)
