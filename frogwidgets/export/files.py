"""Writing a file whole or not at all."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from frogengine.basics.errors import FrogError


def as_path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise FrogError(f"A file's name must be text or a Path, not {path!r:.60}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's version refuses "~draft.h5")


def require_writable(path: Path) -> None:
    """Refuse, before any work is done, a place that cannot be written."""
    try:
        if not path.parent.is_dir():
            raise FrogError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.exists() and not path.is_file():
            raise FrogError(f"Cannot write {path}: it is a folder or a device, not a file.")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise FrogError(f"Cannot write {path}: it is read-only.")
    except OSError as error:
        raise cannot_write(path, error) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Replace the file only once the whole of its new content is on the disk."""
    require_writable(path)
    target = path.resolve()
    draft = target.with_name(f".frogwidgets-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def cannot_write(path: Path, error: OSError) -> FrogError:
    return FrogError(f"Cannot write {path}: {error.strerror or error}.")
