"""The pulse as text: our CSV, and the Ek.dat and Speck.dat of the older FROG programs."""

import dataclasses
import math
import re

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.pulse import Pulse
from frogengine.values.result import Result, insertion_of
from frogwidgets.export.curves import Curve, in_frequency, in_time, per_wavelength
from frogwidgets.present import instrument
from frogwidgets.present.optics import assumption, optics
from frogwidgets.present.wording import CONVENTION, band_title, place_of, printable

# A spreadsheet starts a cell after any of these separators, even in a comment.
_FORMULA = re.compile(r'(^|[,;\t])([\s"]*)(?=[=+\-@])')


def csv_text(result: Result) -> str:
    time, spectrum = in_time(result.pulse, result.band), in_frequency(result.pulse, result.band)
    columns = {
        "time_fs": time.axis,
        **_columns(time, "", "field"),
        "frequency_thz": spectrum.axis,
        "wavelength_nm": LIGHT_NM_THZ / spectrum.axis,
        **_columns(spectrum, "spectral_", "spectrum"),
        "spectral_intensity_per_wavelength": per_wavelength(spectrum).intensity,
    }
    header = [f"# {_inert(line)}" for line in _header(result)]
    return "\n".join([*header, ",".join(columns), *_rows(list(columns.values()), ",")]) + "\n"


def ek_text(pulse: Pulse, convention: str) -> str:
    # The file cannot name its carrier, so take the one that the summary reports.
    return _five_columns(in_time(pulse, carrier_thz=LIGHT_NM_THZ / pulse.centre_nm), convention)


def speck_text(pulse: Pulse, convention: str) -> str:
    spectrum = in_frequency(pulse)
    if convention == "femtosoft":  # Its intensity is per wavelength, but its Re and Im are not.
        spectrum = dataclasses.replace(spectrum, intensity=per_wavelength(spectrum).intensity)
    return _five_columns(spectrum, convention, axis=LIGHT_NM_THZ / spectrum.axis)


def _inert(text: str) -> str:
    """Text that no spreadsheet will take for a formula."""
    return _FORMULA.sub(r"\1\2'", printable(text))


def _five_columns(curve: Curve, convention: str, axis: RealArray | None = None) -> str:
    # Trebino's kernel conjugates the field and his phase is minus its argument: the two cancel.
    field = curve.amplitude if convention == "femtosoft" else curve.amplitude.conj()
    first = curve.axis if axis is None else axis
    columns = [first, curve.intensity, curve.phase_rad, field.real, field.imag]
    return "\n".join(_rows(columns, "\t")) + "\n"


def _columns(curve: Curve, prefix: str, field: str) -> dict[str, RealArray]:
    columns = {
        f"{prefix}intensity": curve.intensity,
        f"{prefix}phase_rad": curve.phase_rad,
        f"{field}_real": curve.amplitude.real,
        f"{field}_imag": curve.amplitude.imag,
    }
    bands = {"intensity": curve.intensity_limits, "phase_rad": curve.phase_limits_rad}
    for name, limits in bands.items():
        if limits is not None:
            columns |= {f"{prefix}{name}_low": limits[0], f"{prefix}{name}_high": limits[1]}
    return columns


def _rows(columns: list[RealArray], separator: str) -> list[str]:
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [separator.join("NaN" if math.isnan(x) else f"{x:.12g}" for x in row) for row in rows]


def _header(result: Result) -> list[str]:
    summary, band = result.summary(), result.band
    lines = [
        "A pulse retrieved by frogwidgets" + ("" if result.converged else ": NOT CONVERGED"),
        f"file: {result.trace.source.get('file', '(none)')}",
        f"convention: {CONVENTION}",
        "units: fs, THz, nm and rad, as each column's name says. Intensities have a peak of 1.",
        "The spectrum and spectral_intensity are per frequency. A row's time and its frequency "
        "are unrelated. A phase means nothing where there is no light.",
        f"carrier_thz: {result.pulse.carrier_thz!r}",
    ]
    if glass := optics(result.trace):
        lines.append(f"optics: {glass}. {assumption(result.trace)}".rstrip())
    place = place_of(result)
    if insertion_of(result) is not None:
        lines.append(
            f"insertion: The columns, and all figures but best_*, are of the pulse{place}. "
            "best_insertion_mm is counted from there."
        )
    if band:
        title = band_title(band, place)
        lines.append(f"band: {title}. _low and _high are NaN where it does not reach.")
        lines.extend(f"band note: {warning}" for warning in band.warnings)
    for name, value in summary.items():
        if name != "warnings":
            lines.append(f"{name}: {value:.6g}" if isinstance(value, float) else f"{name}: {value}")
    lines += [f"instrument: {label} {amount}" for label, amount in instrument.rows(result)]
    return lines + [f"warning: {warning}" for warning in result.warnings]
