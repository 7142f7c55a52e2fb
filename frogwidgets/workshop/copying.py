"""Copying the notebooks out of the package."""

import os
from pathlib import Path

from frogengine.basics.errors import FrogError
from frogwidgets.export.files import as_path, cannot_write, write_atomically

_PATTERNS = ("*.ipynb", "lab/*.ipynb", "workshop/*.ipynb", "workshop/*.svg")
_INSTRUCTORS_NOTES = "workshop/instructor.md"


def copy_notebooks(folder: str | os.PathLike[str], *, instructor: bool = False) -> list[Path]:
    """Copy the notebooks into a folder, which is made if need be, and return the new files.

    A file that is there already is left as it is.

    Args:
        folder: Where to put them.
        instructor: Add the instructor's notes, which hold the answers.

    Example:
        >>> from frogwidgets.workshop import copy_notebooks
        >>> copied = copy_notebooks("lessons")
    """
    patterns = (*_PATTERNS, _INSTRUCTORS_NOTES) if instructor else _PATTERNS
    source, destination, copied = _shipped(), as_path(folder), []
    for original in sorted(path for pattern in patterns for path in source.glob(pattern)):
        target = destination / original.relative_to(source)
        if os.path.lexists(target):
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError):
            raise FrogError(
                f"Cannot make the folder {target.parent}: a file is in the way."
            ) from None
        except OSError as error:
            raise cannot_write(target, error) from None
        # The content alone: a copy from a read-only install must not be read-only too.
        write_atomically(target, original.read_bytes())
        copied.append(target)
    return copied


def _shipped() -> Path:
    """A wheel has the notebooks in this package. An editable install has them in its checkout."""
    package = Path(__file__).resolve().parent
    for folder in (package / "notebooks", package.parents[1] / "notebooks"):
        if (folder / "start-here.ipynb").is_file():
            return folder
    raise FrogError("This install of frogwidgets has lost its notebooks. Install it again.")
