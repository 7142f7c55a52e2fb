"""One BLAS thread: faster on these small matrices, and one seed then gives one result."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_holders: list[Any] = []


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded first.

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so only the last thread to leave restores it."""
    with _lock:
        if _holders:
            _holders.append(_holders[0])
        else:
            with _from_any_thread():
                _holders.append(_controller().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _lock:
            limit = _holders.pop()
            if not _holders:
                with _from_any_thread():
                    limit.restore_original_limits()


@contextmanager
def _from_any_thread() -> Iterator[None]:
    """Newer threadpoolctl silently ignores every thread but the first that set a limit."""

    def release() -> None:
        for library in _controller().lib_controllers:
            if hasattr(library, "clear_controlling_thread"):
                library.clear_controlling_thread(force=True)

    release()
    yield
    release()
