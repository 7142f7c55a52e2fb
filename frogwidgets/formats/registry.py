"""The formats, in the order in which they are tried, and `load`."""

import hashlib
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

from frogengine.basics.errors import Control, FrogError, Part
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.trace import FEWEST_POINTS, Trace
from frogwidgets.formats import named
from frogwidgets.formats.assembly import assemble
from frogwidgets.formats.axes import LackingAxes
from frogwidgets.formats.columns import is_exported_pulse, is_field
from frogwidgets.formats.lab_file import LabFile, PathLike, expanded, opened
from frogwidgets.formats.labels import SCAN
from frogwidgets.formats.levels import DECIBELS, linear, scale_in
from frogwidgets.formats.options import ReadOptions, flag
from frogwidgets.formats.plausibility import require_no_log, require_no_photograph
from frogwidgets.formats.readers import (
    arrays,
    dwc,
    folder,
    frg,
    gridded,
    image,
    matrix,
    mesa,
    pymodaq,
    pypret,
    stacked,
)
from frogwidgets.formats.sidecars import add_axes, sidecars, suggested_axes
from frogwidgets.formats.stored import StoredTrace
from frogwidgets.formats.truncation import require_whole_last_number

READERS: dict[str, ModuleType] = {
    "folder": folder,
    "image": image,
    "pypret": pypret,
    "pymodaq": pymodaq,
    "arrays": arrays,
    "mesa": mesa,
    "dwc": dwc,
    "gridded": gridded,
    "frg": frg,
    "matrix": matrix,
    "stacked": stacked,
}
"""From the most specific signature to the least."""

_IS_A_PULSE = "It holds a pulse's field, not a trace. Open it with ", Control("fw.load_pulse"), "."
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\xff\xd8\xff": "a JPEG image, whose compression alters the counts: save a PNG or TIFF",
    b"\xd0\xcf\x11\xe0": "an old Office document: save it as .xlsx or as text",
    b"PK\x03\x04": "an archive: unpack it first",
    b"\x80\x04\x95": "a pickle, which is never opened since it could run code",
}


class LeftOut(UserWarning):
    """Something of the file or folder is not in the trace. `trace.source` says the same."""


def load(
    path: PathLike,
    scheme: str | Scheme | None = None,
    *,
    format: str | None = None,
    orientation: str | None = None,
    scan_unit: str | None = None,
    stage_passes: float | None = None,
    spectral_unit: str | None = None,
    density: str | None = None,
    intensity_scale: str | None = None,
    scan_step: float | None = None,
    spectral_step: float | None = None,
    signal_centre_nm: float | None = None,
    fourier_grid: bool = False,
    scan_file: PathLike | None = None,
    spectral_file: PathLike | None = None,
    dataset: str | int | None = None,
    decimal: str | None = None,
    **misspelt: Any,
) -> Trace:
    """Read the trace in a lab's file, whose format is recognised by its content.

    `trace.source` records what was guessed, and a keyword of the same name overrides it.

    Args:
        path: A file, perhaps gzipped, or a folder of one spectrum a scan point.
        scheme: Such as "pg-frog" or `DScan("fused-silica")`. By default the one that the file
            names, or else SHG-FROG.
        format: The file's layout, such as "frg", "matrix", "stacked" or "image".
        orientation: "scan-rows" if the file has a row for each scan point, or "spectral-rows".
        scan_unit: Of the scan axis, such as "fs", "ps", "mm" or "deg".
        stage_passes: For a delay axis of stage positions, the light's path per unit of travel:
            2 for a retroreflector, and negative if the delay falls as the position grows.
        spectral_unit: Of the spectral axis, such as "nm", "um", "THz" or "rad/fs".
        density: "wavelength" or "frequency", if the counts are not per unit of their own axis.
        intensity_scale: "linear", or "dB" for levels in dB or dBm.
        scan_step: In `scan_unit`, or by default in fs, mm of glass or degrees.
        spectral_step: In `spectral_unit`, or by default in nm.
        signal_centre_nm: The signal's wavelength at the middle pixel: 400 for SHG of 800 nm.
        fourier_grid: The spectral points are N frequencies, 1 / (N × the delay step) apart.
        scan_file: A file that holds the scan axis.
        spectral_file: A file that holds the spectral axis.
        dataset: Which variable, sheet, page, colour or column to read, if there are several.
        decimal: The decimal mark of a text file: "point" or "comma".

    Raises:
        FrogError: If the file is damaged, or leaves open something that a keyword must settle.

    Example:
        >>> trace = fw.load("run.frg")
        >>> frame = fw.load("frame.tiff", scan_step=5.2, spectral_step=0.11, signal_centre_nm=400)
    """
    options = ReadOptions.among(locals(), misspelt)
    scheme = None if scheme is None else as_scheme(scheme)
    with opened(path, options) as file:
        stored = read_stored(file)
        if stored.source["format"] == "image" and not options.format:
            require_no_photograph(stored.values)
        if file.path.is_file():
            with file.path.open("rb") as stream:
                stored.source["sha256"] = hashlib.file_digest(stream, "sha256").hexdigest()
        try:
            trace = assemble(stored, scheme, options)
        except LackingAxes as error:
            if not (suggestions := suggested_axes(stored, file)):
                raise
            fitting: list[Part] = []
            for option, name in suggestions.items():
                fitting += [" and ", flag(option), f" to {name}"]
            raise FrogError(error, " What lies beside it fits: set ", *fitting[1:], ".") from None
    if left_out := trace.source.get("left_out"):
        warnings.warn(f"{file.path.name}: Left out: {left_out}.", LeftOut, stacklevel=2)
    return trace


def companions(path: PathLike, **overrides: Any) -> list[Path]:
    """The other files that `load` may read for this one, found by their names alone."""
    options, place = ReadOptions.of(overrides), expanded(path)
    given = [expanded(name) for name in (options.scan_file, options.spectral_file) if name]
    inside = folder.members(place) if place.is_dir() else []
    return list(dict.fromkeys([*inside, *sidecars(place).values(), *given]))


def read_stored(file: LabFile) -> StoredTrace:
    name = file.options.format or recognise(file)
    if name is None:
        raise _refusal(file)
    stored: StoredTrace = READERS[name].read(file)
    stored.source = {"file": str(file.path), "format": name} | stored.source
    if file.table.decimal:
        stored.source["decimal"] = file.table.decimal
    require_whole_last_number(file)
    scale = file.options.intensity_scale or stored.intensity_scale or scale_in(stored.labels)
    if scale == DECIBELS:
        stored.values, stored.source["intensity_scale"] = linear(stored.values, scale), scale
        stored.dark = None if stored.dark is None else linear(stored.dark, scale)
    add_axes(stored, file)
    return stored


def recognise(file: LabFile) -> str | None:
    require_no_result(file)
    if is_exported_pulse(file.preview) or is_field(file.preview):
        return None
    require_no_log(file.preview, file.previewed_fraction)
    return next((name for name, reader in READERS.items() if reader.recognises(file)), None)


def require_no_result(file: LabFile) -> None:
    if "@format" in file.variables and file.variables["@format"].text() == "frogwidgets-result":
        raise FrogError("It is a saved result. Open it with ", Control("fw.load_result"), ".")


def _refusal(file: LabFile) -> FrogError:
    """It says what the file is, if no trace."""
    table, variables = file.preview, file.variables
    if is_exported_pulse(table) or is_field(table):
        return FrogError(*_IS_A_PULSE)
    if any(each.leaf == "_field" for each in variables.values()):
        return FrogError(*_IS_A_PULSE)
    if any(named.role(each) == SCAN for each in named.vectors(variables)):
        return FrogError(
            "It holds axes but no matrix of numbers. If the matrix is beside it, open that."
        )
    if named.spectrum_pairs(variables) or any(2 in each.shape for each in variables.values()):
        return FrogError(*stacked.IS_A_SPECTRUM)
    if variables:
        names = ", ".join(list(variables)[:12])
        return FrogError(
            f"None of its variables ({names:.300}) is a matrix of at least {FEWEST_POINTS} real "
            "numbers each way. Pickled objects are never opened."
        )
    if table.blocks:
        rows = sum(len(block.values) for block in table.blocks)
        return FrogError(
            f"Its numbers (rows: {rows:,}, columns: {table.width:,}) are no trace in a known "
            "format. The formats are listed in docs/formats.md."
        )
    if file.encoding or file.sheets:
        return FrogError("It holds no table of numbers.")
    known = (kind for magic, kind in _FOREIGN.items() if file.start.startswith(magic))
    return FrogError(f"It is {next(known, 'a binary file in no known format')}.")
