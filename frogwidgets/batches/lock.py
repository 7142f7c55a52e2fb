"""One batch at a time for each table. The system frees the lock if its process dies."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from frogengine.basics.errors import FrogError
from frogwidgets.export.files import cannot_write, require_writable


def lock_path(table: Path) -> Path:
    target = table.resolve()
    return target.with_name(f".{target.name[-200:]}.lock")


@contextmanager
def locked(table: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout

    require_writable(table)
    lock = FileLock(path := lock_path(table), timeout=0, thread_local=False)
    try:
        lock.acquire()
    except Timeout:
        raise FrogError(
            f"Another batch is writing {table}. Wait for it, or choose another name."
        ) from None
    except NotImplementedError:
        pass  # Some network drives have no locks. The table still merges what it finds there.
    except OSError as error:
        raise cannot_write(table, error) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and removes it on release.
            path.unlink()
        lock.release()
