"""Keeping BLAS to one thread while solving.

The matrices here are too small to gain from more, NumPy's and SciPy's pools slow each other down, and
sums taken in one order give the same digits in every process.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_lock, _limits = threading.Lock(), ExitStack()
_users = 0


@cache
def _pools() -> Any:
    import scipy.linalg  # noqa: F401  (the controller sees only libraries that are already loaded)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    """A context or a decorator. The limit is the whole process's, so the last user to leave lifts it."""
    global _users
    with _lock:
        if not _users:
            _limits.enter_context(_pools().limit(limits=1))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _limits.close()
