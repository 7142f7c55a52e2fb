"""Which files a batch reads, and that its table is none of them."""

import glob
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from frogengine.basics.errors import FrogError
from frogwidgets.batches.cells import key_of
from frogwidgets.batches.lock import lock_path
from frogwidgets.batches.table import is_table
from frogwidgets.export.files import as_path, cannot_write, require_no_input
from frogwidgets.formats.lab_file import PathLike
from frogwidgets.formats.registry import companions


def listed(files: PathLike | Iterable[PathLike]) -> list[str]:
    """Each file once, with patterns expanded, since not every shell does that."""
    given = files if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    found: dict[str, str] = {}
    for each in given:
        name = str(as_path(each))
        is_pattern = not os.path.lexists(name) and glob.escape(name) != name
        for match in (sorted(glob.glob(name, recursive=True)) if is_pattern else []) or [name]:  # noqa: PTH207
            found.setdefault(key_of(match), match)
    return list(found.values())


def apart_from_table(
    files: list[str], table: Path, other_inputs: list[str | None], overwrite: bool
) -> list[str]:
    """The files without the table, which a pattern may match. It must replace none of them."""
    ours = {key_of(str(path)) for path in (table, lock_path(table))}
    kept = [file for file in files if key_of(file) not in ours]
    try:
        if not (table.is_file() and table.stat().st_size):
            return kept
        is_ours = is_table(table)
    except OSError as error:
        raise cannot_write(table, error) from None
    if not is_ours:
        require_no_input(table, [*files, *other_inputs])
        for file in kept:
            require_no_input(table, _companions(file))
    if overwrite and (absent := [file for file in kept if not os.path.exists(file)]):  # noqa: PTH110
        raise FrogError(f"No file matches {absent[0]}, so {table} is left as it is.")
    return kept


def _companions(file: str) -> list[Path]:
    with suppress(FrogError, OSError):  # Its row will give the reason.
        return companions(file)
    return []
