"""Compiled kernels, whose cache on the disk only ever saves time."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from numba import njit
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit` without the GIL, cached where that works. Options are those of `njit`."""
    if function is None:
        return partial(kernel, **options)
    options.setdefault("nogil", True)
    compiled: Any = njit(**options)(function)
    # numba raises RuntimeError if no folder can be written.
    with suppress(RuntimeError, OSError):
        compiled._cache = _ForgivingCache(function)
    return compiled


def is_cached(compiled: Any) -> bool:
    """Whether a first call will find this kernel in memory or on the disk."""
    folder = compiled.stats.cache_path
    on_disk = folder is not None and any(Path(folder).glob(f"*.{compiled.__name__}-*.nbi"))
    return on_disk or bool(compiled.signatures)


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code would crash the process, or compute something else."""

    def reduce(self, compiled: Any) -> tuple[bytes, bytes]:
        content = dumps(super().reduce(compiled))
        return hashlib.sha256(content).digest(), content

    def rebuild(self, target_context: Any, payload: tuple[bytes, bytes]) -> Any:
        checksum, content = payload
        if hashlib.sha256(content).digest() != checksum:
            raise ValueError("The cached kernel is damaged.")
        return super().rebuild(target_context, pickle.loads(content))


class _ForgivingCache(FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise anything.
            self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            # The index is written first, and may now name the code of an earlier version.
            self.flush()

    def flush(self) -> None:
        with suppress(OSError):
            super().flush()
