"""Which files are traces of one pulse, and what glass each was recorded behind."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from frogengine.basics.arrays import require_positive, require_whole
from frogengine.basics.errors import FrogError
from frogengine.light.materials import material_named
from frogwidgets.batches.cells import key_of
from frogwidgets.formats.lab_file import PathLike
from frogwidgets.recipe import Glass

Files: TypeAlias = PathLike | Iterable[PathLike]
Behind: TypeAlias = Sequence[tuple[str, float, Files]]
_NUMBERS = r"\d+(?:\.\d+)?", r"[-+]?\d+(?:\.\d+)?"
"""A dash is a sign only if the names differ without that."""


class Member(NamedTuple):
    file: str
    glass: Glass = ()


Shot: TypeAlias = tuple[Member, ...]


def glasses_of(behind: Behind) -> list[Glass]:
    if not isinstance(behind, list | tuple) or not all(
        isinstance(each, list | tuple) and len(each) == 3 for each in behind
    ):
        raise FrogError(
            'behind is a list of (material, thickness_mm, files), such as [("bk7", 3, "b/*.frg")].'
        )
    for material, thickness_mm, _ in behind:
        material_named(material)
        require_positive(thickness_mm, "The thickness of the glass")
    return [((material, float(thickness_mm)),) for material, thickness_mm, _ in behind]


def grouped(lists: Sequence[tuple[Glass, list[str]]], repeats: int) -> list[Shot]:
    """A shot for every `repeats` files of the first list, with its part of each other list."""
    require_whole(repeats, "repeats", 1)
    count, left_over = divmod(len(lists[0][1]), repeats)
    if left_over:
        raise FrogError(f"{len(lists[0][1])} files do not make groups of {repeats} repeats.")
    for glass, files in lists[1:]:
        if len(files) not in (count, count * repeats):
            raise FrogError(
                f"There are {count} pulses, but {len(files)} files behind {glass[0][1]:g} mm of "
                f"{glass[0][0]}. They are paired in order, so each pulse needs as many."
            )
    require_distinct(file for _, files in lists for file in files)
    return [
        tuple(
            Member(file, glass)
            for glass, files in lists
            for file in files[at * len(files) // count : (at + 1) * len(files) // count]
        )
        for at in range(count)
    ]


def require_distinct(files: Iterable[str]) -> None:
    seen = set()
    for file in files:
        if key_of(file) in seen:
            raise FrogError(f"{file} is given twice. Each trace of a pulse is its own recording.")
        seen.add(key_of(file))


def in_numeric_order(files: list[str]) -> list[str]:
    """A pattern puts shot10 before shot2. Any order but a pattern's is the user's, and stays."""
    as_a_shell_sorts = sorted(files, key=lambda name: re.sub(r"[\W_]", "", name).lower())
    if files in (sorted(files), as_a_shell_sorts):
        for number in _NUMBERS:
            if len({re.sub(number, "", name) for name in files}) == 1:
                return sorted(files, key=lambda name: list(map(float, re.findall(number, name))))
    return files
