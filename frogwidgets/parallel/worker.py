"""What happens on a worker. Everything travels as bytes, so the scheduler needs only Dask."""

import ctypes
import functools
import os
import pickle
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle
from distributed import get_worker

_GLIMPSE_EVERY_S = 0.05
_latest_shared: dict[str, Any] = {}
_glimpses: dict[str, bytes] = {}
"""The newest state of a live job, by the key of its shared input, until it is fetched."""


class Outcome(NamedTuple):
    results: list[Any]
    """Of the batch's first tasks: all of them, unless one failed or the batch was cancelled."""
    seconds: float
    error: Exception | None = None


def entry_point(version: str) -> Callable[..., bytes | str]:
    """The function of every Dask task. It returns a pickled `Outcome`, or why it cannot run.

    Being nested, it is sent whole, and so still runs on a worker that lacks this package.
    """

    def enter(shared_key: str, shared: list[bytes], order: list[bytes]) -> bytes | str:
        from importlib import metadata

        import distributed

        who = f"The worker at {distributed.get_worker().address}"
        try:
            from frogwidgets.parallel.worker import run_batch

            found = metadata.version("frogwidgets")
        except ImportError as error:
            return f"{who} cannot import frogwidgets ({error})."
        if found != version:
            return f"{who} has frogwidgets {found}."
        return run_batch(shared_key, shared, order)

    return enter


def run_batch(shared_key: str, shared_pieces: list[bytes], order: list[bytes]) -> bytes:
    _keep_freed_memory()
    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    cancelled, due_s = False, 0.0

    def should_stop() -> bool:
        # Dask cannot interrupt a task, but it tells the worker at once that nobody wants it.
        nonlocal cancelled
        cancelled = cancelled or state is None or state.state == "cancelled"
        return cancelled

    def show(state: Callable[[], Any]) -> None:
        nonlocal due_s
        if (now_s := time.monotonic()) >= due_s:
            _glimpses[shared_key] = cloudpickle.dumps(state())
            due_s = now_s + max(_GLIMPSE_EVERY_S, 20 * (time.monotonic() - now_s))

    results, seconds, failure = [], 0.0, None
    try:
        shared = _unpickled(shared_key, shared_pieces)
        job, is_live, tasks = pickle.loads(b"".join(order))
        for task in tasks:
            began = time.perf_counter()
            result = job(shared, pickle.loads(task), should_stop, *[show] * is_live)
            if should_stop():
                break
            results.append(result)
            seconds += time.perf_counter() - began
    except Exception as error:
        failure = error
        with suppress(AttributeError):
            error.add_note(f"On the worker at {worker.address}:\n{traceback.format_exc()}")
    _glimpses.pop(shared_key, None)
    return cloudpickle.dumps(Outcome(results, seconds, failure))


def take_glimpse(shared_key: str) -> bytes | None:
    return _glimpses.pop(shared_key, None)


@functools.cache
def _keep_freed_memory() -> None:
    """Undo a default of Dask's that more than doubles the time of a retrieval.

    It has glibc hand every freed array back to the system, to be paged in again for the next.
    These are the limits to which glibc would grow by itself. A user's own choice is left alone.
    """
    if os.environ.get("MALLOC_TRIM_THRESHOLD_") == "65536":
        with suppress(AttributeError, OSError, TypeError):  # There is no glibc.
            mallopt, trim_threshold, mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
            mallopt(trim_threshold, 2**26)
            mallopt(mmap_threshold, 2**25)


def _unpickled(key: str, pieces: list[bytes]) -> Any:
    """Keeping the last input also keeps whatever it has worked out about itself."""
    global _latest_shared
    latest = _latest_shared
    if key not in latest:
        _latest_shared = latest = {key: pickle.loads(b"".join(pieces))}
    return latest[key]
