"""Writing a file whole or not at all."""

import os
import secrets
import shutil
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from frogengine.basics.errors import FrogError

_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
"""On Windows, a virus scanner or an indexer holds each new file for a moment."""


class FileHeld(FrogError):
    """Another program may have the file open."""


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


def require_no_input(out: Path, inputs: Iterable[str | os.PathLike[str] | None]) -> None:
    for other in map(as_path, filter(None, inputs)):
        with suppress(OSError):
            if out.samefile(other):
                raise FrogError(f"--out {out} would overwrite an input. Choose another name.")


def write_atomically(path: Path, content: bytes, *, patient: bool = True) -> None:
    """Replace the file only once the whole of its new content is on the disk.

    If `patient`, wait a little for a program that holds the file.
    """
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
        for pause_s in _PAUSES_S if patient else ():
            with suppress(PermissionError):
                draft.replace(target)
                return
            time.sleep(pause_s)
        draft.replace(target)
    except OSError as error:
        raise cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def cannot_write(path: Path, error: OSError) -> FrogError:
    sentence = f"Cannot write {path}: {error.strerror or error}."
    if isinstance(error, PermissionError):
        return FileHeld(f"{sentence} If it is open in another program, close it there.")
    return FrogError(sentence)
