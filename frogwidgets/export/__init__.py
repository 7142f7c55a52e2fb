"""Results as files. The name of the file chooses its format."""

import os
from pathlib import PurePath

from frogengine.basics.arrays import require_choice
from frogengine.basics.errors import FrogError
from frogengine.values.result import Result
from frogwidgets.export.files import as_path, write_atomically
from frogwidgets.export.python_script import script
from frogwidgets.export.simulators import lasy_bytes, luna_text, shaper_text
from frogwidgets.export.tables import csv_text, ek_text, speck_text
from frogwidgets.formats.fields import CONVENTIONS

__all__ = ["CONVENTIONS", "as_bytes", "export", "format_of", "save", "script"]

# By the suffix, and then by the first of these words that the name holds.
_FORMATS = {
    ".h5": {"": "hdf5"},
    ".hdf5": {"": "hdf5"},
    ".csv": {"": "csv"},
    ".dat": {"speck": "speck", "": "ek"},
    ".npz": {"lasy-spectrum": "lasy-spectrum", "lasy": "lasy"},
    ".txt": {"luna": "luna", "shaper-negated": "shaper-negated", "shaper": "shaper"},
    ".png": {"": "png"},
    ".pdf": {"": "pdf"},
    ".py": {"": "script"},
}


def save(result: Result, path: str | os.PathLike[str]) -> None:
    from frogwidgets.export.archive import archive_bytes

    target = as_path(path)
    if _FORMATS.get(target.suffix.lower(), {}).get("", "hdf5") != "hdf5":
        raise FrogError(f"save writes HDF5. For a {target.suffix} file, call export.")
    write_atomically(target, archive_bytes(result))


def export(result: Result, path: str | os.PathLike[str], convention: str = "femtosoft") -> None:
    target = as_path(path)
    write_atomically(target, as_bytes(result, target.name, convention))


def format_of(name: str) -> str:
    path = PurePath(name.lower())
    for word, kind in _FORMATS.get(path.suffix, {}).items():
        if word in path.stem.replace("_", "-"):
            return kind
    raise FrogError(
        f"The name {name!r} does not say what to write. End it in .h5 (the whole result), .csv, "
        ".png, .pdf or .py, or name it Ek.dat, Speck.dat, lasy.npz, luna.txt or shaper.txt."
    )


def as_bytes(result: Result, name: str, convention: str = "femtosoft") -> bytes:
    """What a file of this name would hold."""
    require_choice(convention, "convention", CONVENTIONS)
    match format_of(name):
        case "hdf5":
            from frogwidgets.export.archive import archive_bytes

            return archive_bytes(result)
        case "csv":
            text = csv_text(result)
        case "ek":
            text = ek_text(result.pulse, convention)
        case "speck":
            text = speck_text(result.pulse, convention)
        case "lasy" | "lasy-spectrum" as kind:
            return lasy_bytes(result.pulse, spectral=kind == "lasy-spectrum")
        case "luna":
            text = luna_text(result.pulse)
        case "shaper" | "shaper-negated" as kind:
            text = shaper_text(result.pulse, negated=kind == "shaper-negated")
        case "script":
            text = script(result, saved_as=f"{PurePath(name).stem}.h5")
        case image_format:
            from frogwidgets.export.report import report_bytes

            return report_bytes(result, image_format)
    return text.encode(errors="replace")
