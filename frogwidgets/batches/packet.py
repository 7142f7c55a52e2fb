"""A file with all that belongs to it, as bytes, for a worker that shares no folder with us."""

import os
from pathlib import Path
from typing import NamedTuple

from frogengine.basics.errors import FrogError
from frogwidgets.formats.lab_file import expanded
from frogwidgets.formats.limits import MOST_BYTES
from frogwidgets.formats.registry import companions
from frogwidgets.recipe import Glass, Recipe


class Packet(NamedTuple):
    name: str
    contents: dict[tuple[str, ...], bytes]
    """By their paths from the folder that holds the file."""
    glass: Glass = ()

    def unpack(self, folder: Path) -> Path:
        for parts, content in self.contents.items():
            folder.joinpath(*parts).parent.mkdir(parents=True, exist_ok=True)
            folder.joinpath(*parts).write_bytes(content)
        return folder / self.name


class Order(NamedTuple):
    """What every file of a batch shares."""

    recipe: Recipe
    files: dict[str, Packet]
    """The contents of `recipe.files`."""


def pack(file: str, glass: Glass = ()) -> Packet:
    path = Path(os.path.abspath(expanded(file)))  # noqa: PTH100 (resolve would follow links)
    try:
        is_folder = path.is_dir()
        if not is_folder and not path.is_file():
            raise FrogError("It is not a file." if path.exists() else "There is no such file.")
        members = [each for each in (path, *companions(path)) if each.is_file()]
        if is_folder and not any(each.parent == path for each in members):
            raise FrogError("The folder holds no files to read.")
        if (size := sum(each.stat().st_size for each in members)) > MOST_BYTES:
            raise FrogError(f"It has {size:,} bytes, and the limit is {MOST_BYTES:,}.")
        contents = {each.relative_to(path.parent).parts: each.read_bytes() for each in members}
    except FrogError as error:
        raise FrogError(f"{path.name}: ", error) from None
    except OSError as error:
        raise FrogError(f"{path.name}: It cannot be read: {error.strerror or error}.") from None
    return Packet(path.name, contents, glass)
