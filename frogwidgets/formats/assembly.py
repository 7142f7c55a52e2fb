"""From what a reader found to a `Trace`, recording every guess on the way."""

import dataclasses

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.spectrum import Spectrum
from frogengine.schemes import Scheme, as_scheme
from frogengine.values.trace import FEWEST_POINTS, Trace
from frogwidgets.formats import axes
from frogwidgets.formats.evidence import bright_area, is_monotonic, runs_through_zero
from frogwidgets.formats.labels import SCAN, SPECTRAL, gdd_unit_in, scheme_in, unit_in
from frogwidgets.formats.limits import MOST_SCAN_POINTS, require_within_limit
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.orientation import orient
from frogwidgets.formats.plausibility import are_time_stamps
from frogwidgets.formats.stored import Axis, StoredTrace, stepped
from frogwidgets.formats.through_zero import drop_unphysical, is_absolute


def assemble(stored: StoredTrace, scheme: str | Scheme | None, options: ReadOptions) -> Trace:
    _require_signal(stored.values)
    said_unit = (stored.scan.unit if stored.scan else None) or unit_in(stored.labels, SCAN)
    if scheme is None:
        said = stored.scheme or scheme_in(stored.labels, options.scan_unit or said_unit)
        scheme = said or "shg-frog"
    scheme = as_scheme(scheme)
    if axes.own_unit(scheme) == "fs2":
        said_unit = gdd_unit_in(stored.labels) or said_unit
    if all(border is None for border in stored.borders):
        axes.require_axes(stored.scan, stored.spectral, options)
    orient(stored, options.orientation, scheme.reversible)
    axes.require_axes(stored.scan, stored.spectral, options)
    scan, spectral = _absolute_axes(stored, scheme, options, said_unit)
    density = options.density or stored.density

    values, scan_values = averaged(stored.values, scan)
    if len(scan_values) > MOST_SCAN_POINTS:
        raise FrogError(
            f"It has {len(scan_values):,} scan points, and the limit is {MOST_SCAN_POINTS:,}."
        )
    by_column, spectral_values = averaged(values.T, spectral.values)
    missing = ~np.isfinite(by_column.T)
    source = {name: str(value) for name, value in dataclasses.asdict(options).items() if value}
    source |= stored.source | ({"density": density} if density else {})
    if len(scan_values) < len(scan):
        source["repeats"] = f"{len(scan)} spectra averaged to {len(scan_values)} scan points"
    return Trace(
        np.where(missing, np.nan, by_column.T) if missing.any() else by_column.T,
        scan_values,
        scheme=scheme,
        missing=missing if missing.any() else None,
        spectrum=stored.spectrum,
        dark=_dark(stored, scan, spectral.values),
        source=source,
        **axes.spectral_keyword(Axis(spectral_values, spectral.unit), density),
    )


def as_spectrum(counts: RealArray, axis: Axis, options: ReadOptions) -> Spectrum:
    """Points without a value are left out, and repeated ones averaged."""
    known = np.isfinite(counts) & np.isfinite(axis.values)
    if known.sum() < FEWEST_POINTS:
        raise FrogError(f"A spectrum needs at least {FEWEST_POINTS} points.")
    axis = axes.spectral_axis(Axis(axis.values[known], axis.unit), int(known.sum()), options)
    counts, values = averaged(counts[known], axis.values)
    return Spectrum(counts, **axes.spectral_keyword(Axis(values, axis.unit), options.density))


def averaged(values: RealArray, axis: RealArray) -> tuple[RealArray, RealArray]:
    """The mean of the rows that share a value of the axis, in the order of first appearance."""
    distinct, first, group = np.unique(axis, return_index=True, return_inverse=True)
    if len(distinct) == len(axis):
        return values, axis
    by_group = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[by_group], np.arange(len(distinct)))
    rows = values[by_group]
    known = np.isfinite(rows)
    rows[~known] = 0.0
    with np.errstate(invalid="ignore"):
        means = np.add.reduceat(rows, starts) / np.add.reduceat(known, starts, dtype=np.int32)
    order = np.argsort(first)
    return means[order], distinct[order]


def without_gaps(dark: RealArray) -> RealArray:
    """A dark spectrum or frame whose gaps hold the mean of their wavelength, or of all."""
    known = np.isfinite(dark)
    if known.all():
        return dark
    if not known.any():
        raise FrogError("The dark frame holds no numbers.")
    counts = np.atleast_2d(known).sum(axis=0)
    sums = np.atleast_2d(np.where(known, dark, 0.0)).sum(axis=0)
    return np.where(known, dark, np.where(counts, sums / counts.clip(1), dark[known].mean()))


def _require_signal(values: RealArray) -> None:
    require_within_limit(values.shape, "The file")
    if min(values.shape) < FEWEST_POINTS:
        raise FrogError(
            f"It holds {values.shape[0]} x {values.shape[1]} points, and a trace needs at least "
            f"{FEWEST_POINTS} each way."
        )
    known = np.isfinite(values)
    if not known.any():
        raise FrogError("Every pixel of the trace is missing.")
    if is_monotonic(values[0]) and are_time_stamps(values):
        raise FrogError("It is a table of time stamps, and no trace.")
    lowest = values.min(where=known, initial=np.inf)
    if lowest == values.max(where=known, initial=-np.inf):
        raise FrogError(f"The trace is flat: every pixel is {lowest:g}, so it holds no signal.")


def _absolute_axes(
    stored: StoredTrace, scheme: Scheme, options: ReadOptions, said_unit: str | None
) -> tuple[RealArray, Axis]:
    """The scan in the scheme's unit, and the spectral axis in that of the file."""
    rows, columns = stored.values.shape
    for role, axis in [(SCAN, stored.scan), (SPECTRAL, stored.spectral)]:
        if axis and not (known := np.isfinite(axis.values)).all():
            if role == SPECTRAL and runs_through_zero(axis.values):
                continue
            raise FrogError(f"Point {np.argmin(known) + 1} of the {role} axis is no finite number.")
    target, passes = axes.own_unit(scheme), options.stage_passes
    if options.scan_step:
        scan = stepped(rows, options.scan_step)
        if not scheme.scans_delay:  # Glass and angles count from the first spectrum.
            scan -= scan[0]
        unit = options.scan_unit or ("mm" if passes else target)
    else:
        assert stored.scan is not None
        scan, unit = stored.scan.values, options.scan_unit or said_unit

    if options.fourier_grid:
        if not scheme.scans_delay:
            raise FrogError(f"A Fourier grid needs a scan of delay, which {scheme.name} is not.")
        unit = unit or "fs"
        delay_fs = axes.converted_scan(Axis(scan, unit), scheme, passes)
        spectral = axes.fourier_axis(delay_fs, columns, options.signal_centre_nm)
    else:
        is_delay = scheme.scans_delay and not passes
        found = _stored_spectral(stored, Axis(scan, unit) if is_delay else None, options)
        spectral = axes.spectral_axis(found, stored.values.shape[1], options)
    spectral = drop_unphysical(stored, spectral)

    if unit is None and target == "fs":
        area = bright_area(stored.values, scan, LIGHT_NM_THZ / axes.to_nm(spectral))
        unit = axes.guess_delay_unit(scan, area, passes)
    elif unit is None and target:
        unit = axes.guess_scan_unit(scan, target)
    stored.source |= {"spectral_unit": str(spectral.unit)} | ({"scan_unit": unit} if unit else {})
    return axes.converted_scan(Axis(scan, unit), scheme, passes), spectral


def _stored_spectral(stored: StoredTrace, delay: Axis | None, options: ReadOptions) -> Axis | None:
    """The file's spectral axis, with the unit that its labels or its delays tell."""
    if stored.spectral is None:
        return None
    values = stored.spectral.values
    unit = stored.spectral.unit or unit_in(stored.labels, SPECTRAL)
    if options.spectral_step:
        return Axis(values, unit)
    unit = options.spectral_unit or unit or (axes.fourier_unit(values, delay) if delay else None)
    axis = Axis(values, unit)
    may_be_offsets = options.signal_centre_nm and not runs_through_zero(values)
    if not may_be_offsets and is_absolute(axis, stored.values):
        return drop_unphysical(stored, axis)
    return axis


def _dark(stored: StoredTrace, scan: RealArray, spectral: RealArray) -> RealArray | None:
    dark = stored.dark
    if dark is None or not dark.size:
        return None
    if dark.size == 1:
        dark = np.full(len(spectral), dark.item())
    if dark.ndim == 2 and dark.shape[1] != len(spectral):
        dark = dark.T
    if dark.ndim > 2 or dark.shape[-1] != len(spectral):
        raise FrogError(
            f"The stored background has the shape {dark.shape}, but the trace has "
            f"{len(spectral)} spectral points."
        )
    dark = without_gaps(dark)
    if dark.ndim == 2:
        dark = averaged(dark, scan)[0] if len(dark) == len(scan) else dark.mean(axis=0)
    return averaged(dark.T, spectral)[0].T
