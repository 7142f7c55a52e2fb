"""A dark spectrum or a dark frame, brought onto a trace's axes."""

import dataclasses
from contextlib import suppress
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.values.trace import FEWEST_POINTS, Trace
from frogwidgets.formats import axes, named
from frogwidgets.formats.assembly import averaged, without_gaps
from frogwidgets.formats.evidence import is_monotonic
from frogwidgets.formats.lab_file import LabFile, PathLike, opened
from frogwidgets.formats.labels import SCAN, SPECTRAL, unit_in
from frogwidgets.formats.levels import linear
from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS, ReadOptions
from frogwidgets.formats.orientation import orient
from frogwidgets.formats.registry import read_stored, recognise
from frogwidgets.formats.spectra import stored_spectrum
from frogwidgets.formats.stored import Axis, StoredTrace
from frogwidgets.formats.through_zero import is_physical


def load_dark(
    path: PathLike,
    trace: Trace,
    *,
    dataset: str | int | None = None,
    spectral_unit: str | None = None,
    orientation: str | None = None,
    intensity_scale: str | None = None,
    decimal: str | None = None,
    **others: Any,
) -> RealArray:
    """Read a dark spectrum or frame, in counts, onto the axes of a trace.

    A frame with another scan is averaged to one spectrum. A file in the trace's own format is
    read as the trace was.

    Args:
        path: The file.
        trace: The trace that it belongs to.
        dataset: Which variable, sheet or column to read, if the file has several.
        spectral_unit: Such as "nm", "um", "THz" or "1/cm", if the file does not say.
        orientation: "scan-rows" if a frame has a row for each scan point, or "spectral-rows".
        intensity_scale: "linear", or "dB" for levels in dB or dBm.
        decimal: The decimal mark of a text file: "point" or "comma".
        **others: Any further keyword of `load`, such as `signal_centre_nm` for an axis of offsets.

    Example:
        >>> trace = trace.replace(dark=fw.load_dark("blocked.txt", trace))
    """
    options = ReadOptions.among(locals(), others)
    if not isinstance(trace, Trace):
        raise FrogError("load_dark needs the trace that the dark frame belongs to.")
    try:
        return _read(path, trace, options)
    except FrogError:
        unset = (name for name in ("dataset", "decimal") if getattr(options, name) is None)
        lent: dict[str, Any] = {name: trace.source[name] for name in unset if name in trace.source}
        with suppress(FrogError):  # It may be ambiguous in the way that the trace was.
            if lent:
                return _read(path, trace, dataclasses.replace(options, **lent))
        raise


def _read(path: PathLike, trace: Trace, options: ReadOptions) -> RealArray:
    with opened(path, options) as file:
        name = options.format or recognise(file)
        if name is None or (name in ("stacked", "matrix") and _is_one_spectrum(file)):
            stored = _one_spectrum(file)
        else:
            stored = _frame(file, name, trace)
        dark = _on_spectral_axis(without_gaps(stored.values), stored, trace, options)
        return _on_scan(dark, stored, trace)


def _is_one_spectrum(file: LabFile) -> bool:
    matrix = file.table.body().blocks
    if sum(len(block.values) for block in matrix) <= 2:
        return True
    if file.table.width >= FEWEST_POINTS:
        return False
    columns = np.vstack([each.values for each in matrix if each.width == file.table.width]).T
    return any(is_monotonic(column[np.isfinite(column)]) for column in columns)


def _one_spectrum(file: LabFile) -> StoredTrace:
    vectors, table = named.vectors(file.variables), file.preview
    if len(vectors) == 1:
        return StoredTrace(vectors[0].array()[None])
    if table.width == 1 or len(table.body().rows(2)) == 1:
        return StoredTrace(file.table.body().stream()[None])
    levels, axis, scale = stored_spectrum(file)
    counts = linear(levels, file.options.intensity_scale or scale)
    known = np.isfinite(axis.values)
    return StoredTrace(counts[None, known], spectral=Axis(axis.values[known], axis.unit))


def _frame(file: LabFile, name: str, trace: Trace) -> StoredTrace:
    # Noise has no symmetry to tell its orientation by, so the trace lends its own.
    chosen = file.options.orientation
    alike = trace.source.get("format") == name
    usual = trace.source.get("orientation") if alike else None
    if name == "frg" and not chosen and file.preview.width < FEWEST_POINTS:
        file.options = dataclasses.replace(file.options, orientation=usual)
    stored = read_stored(file)
    rows, columns = stored.values.shape
    no_axes = not (stored.scan or stored.spectral) and all(b is None for b in stored.borders)
    if no_axes and rows != columns and len(trace.frequency_thz) in (rows, columns):
        usual = SCAN_ROWS if columns == len(trace.frequency_thz) else SPECTRAL_ROWS
    if no_axes or all(border is None for border in stored.borders):
        stored.orientation = stored.orientation or usual
    orient(stored, chosen, symmetric=False)
    return stored


def _on_spectral_axis(
    dark: RealArray, stored: StoredTrace, trace: Trace, options: ReadOptions
) -> RealArray:
    wanted_nm, axis = trace.wavelength_nm, stored.spectral
    if axis and np.count_nonzero(physical := is_physical(axis.values)) == len(wanted_nm):
        dark, axis = dark[:, physical], Axis(axis.values[physical], axis.unit)
    # Where the user has set the trace's axis, the dark frame's pixels go with the trace's.
    typed_in = {"spectral_step", "signal_centre_nm", "spectral_file"} & set(trace.source)
    if axis is None or axis.values.min() <= 0 or (typed_in and dark.shape[1] == len(wanted_nm)):
        if dark.shape[1] != len(wanted_nm):
            raise FrogError(
                f"It has {dark.shape[1]} spectral points and no wavelengths, but the trace has "
                f"{len(wanted_nm)}."
            )
        if np.allclose(np.sort(dark[0]), np.sort(wanted_nm), rtol=1e-4):
            raise FrogError("It holds the trace's wavelengths, and no counts.")
        return dark
    said = axis.unit or unit_in(stored.labels, SPECTRAL)
    if said is None and np.ptp(axis.values) and (unit := trace.source.get("spectral_unit")):
        own = np.asarray(axes.from_nm(wanted_nm, unit))
        said = unit if axis.values.min() < np.median(own) < axis.values.max() else None
    at_nm = axes.to_nm(axes.spectral_axis(Axis(axis.values, said), dark.shape[1], options))
    if at_nm.shape == wanted_nm.shape and np.allclose(at_nm, wanted_nm, rtol=1e-6, atol=0):
        return dark
    by_column, at_nm = averaged(dark.T, at_nm)
    slack_nm = np.ptp(at_nm) / len(at_nm)
    if wanted_nm.min() < at_nm.min() - slack_nm or wanted_nm.max() > at_nm.max() + slack_nm:
        raise FrogError(
            f"It covers {at_nm.min():.5g} to {at_nm.max():.5g} nm, but the trace runs from "
            f"{wanted_nm.min():.5g} to {wanted_nm.max():.5g} nm."
        )
    order = np.argsort(at_nm)
    return np.array([np.interp(wanted_nm, at_nm[order], row) for row in by_column[order].T])


def _on_scan(dark: RealArray, stored: StoredTrace, trace: Trace) -> RealArray:
    """The whole frame if it has the trace's scan, and otherwise its mean spectrum."""
    if stored.scan is None or "scan_step" in trace.source:
        return dark if len(dark) == len(trace.scan) else dark.mean(axis=0)
    unit = stored.scan.unit or unit_in(stored.labels, SCAN) or trace.source.get("scan_unit")
    passes = trace.source.get("stage_passes")
    frame, scan = averaged(dark, stored.scan.values)
    try:
        axis = Axis(scan, unit or axes.own_unit(trace.scheme))
        scan = axes.converted_scan(axis, trace.scheme, float(passes) if passes else None)
    except FrogError:
        return dark.mean(axis=0)
    tolerance = 0.1 * np.ptp(trace.scan) / len(trace.scan)
    if len(scan) != len(trace.scan) or abs(np.sort(scan) - np.sort(trace.scan)).max() > tolerance:
        return dark.mean(axis=0)
    return frame[np.argsort(scan)][np.argsort(np.argsort(trace.scan))]
