"""A stored field: Ek.dat and Speck.dat, pypret's pulses, and our own CSV."""

import re

import numpy as np

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    require_choice,
    require_positive,
    require_whole,
)
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.light.pulse import Pulse
from frogwidgets.formats.columns import (
    exported_columns,
    intensity_misfits,
    is_exported_pulse,
    is_field,
)
from frogwidgets.formats.containers import Variable, Variables
from frogwidgets.formats.evidence import is_even, is_monotonic
from frogwidgets.formats.lab_file import LabFile, PathLike, opened, unpacked_name
from frogwidgets.formats.options import ReadOptions
from frogwidgets.formats.readers.pypret import in_order
from frogwidgets.formats.registry import require_no_result
from frogwidgets.formats.table import Table

CONVENTIONS = ("femtosoft", "trebino")


def load_pulse(
    path: PathLike,
    *,
    convention: str | None = None,
    centre_nm: float | None = None,
    index: int | None = None,
) -> Pulse:
    """Read the pulse in an Ek.dat, a Speck.dat, a file of pypret or an exported CSV.

    Args:
        path: The file.
        convention: "femtosoft" or "trebino". By default the phase column tells.
        centre_nm: The carrier's wavelength, which a text file in time may lack.
        index: Which of several pulses, from 0.

    Example:
        >>> scheme = fw.XFrog(fw.load_pulse("Ek.dat", centre_nm=800))
    """
    if convention is not None:
        require_choice(convention, "convention", CONVENTIONS)
    if centre_nm is not None:
        require_positive(centre_nm, "centre_nm")
    with opened(path, ReadOptions()) as file:
        require_no_result(file)
        fields = in_order([each for each in file.variables.values() if each.leaf == "_field"])
        if len(fields) > 1 and index is None:
            raise FrogError(f"It holds {len(fields)} pulses. Choose one with index, from 0.")
        if index is not None:
            require_whole(index, "index", 0)
            if index >= max(len(fields), 1):
                raise FrogError(f"It has no pulse {index}: the last is {max(len(fields), 1) - 1}.")
        if fields:
            return _pypret(fields[index or 0], file.variables)
        if is_exported_pulse(file.preview):
            return _exported(file.table, centre_nm)
        if file.preview.width == 5 and is_field(file.table):
            return _five_columns(file, convention, centre_nm)
        raise FrogError(
            "It holds no field. Ek.dat and Speck.dat have five columns: the axis, intensity, "
            "phase, real part and imaginary part. A trace is opened with ",
            Control("fw.load"),
            ", and a spectrum with ",
            Control("fw.load_spectrum"),
            ".",
        )


def is_in_time(file: LabFile, axis: RealArray) -> bool:
    """Wavelengths are positive and, on a Fourier grid, uneven and falling."""
    if axis.min() <= 0:
        return is_monotonic(axis)
    return is_even(axis, 1e-4) and axis[0] < axis[-1] and "spec" not in file.path.name.lower()


def field_columns(table: Table) -> RealArray:
    matrix = table.body().rectangle()
    if matrix.shape[1] != 5:
        raise FrogError(f"A field has five columns, but some of its rows have {matrix.shape[1]}.")
    if not (whole := np.isfinite(matrix[:, [0, 3, 4]]).all(axis=1)).all():
        raise FrogError(f"Row {np.argmin(whole) + 1} of the field lacks a number.")
    return matrix.T


def convention_of(columns: RealArray) -> str | None:
    """Femtosoft's phase is the field's argument, and Trebino's is minus that."""
    field, phasor = columns[3] + 1j * columns[4], np.exp(1j * np.nan_to_num(columns[2]))
    plus, minus = (abs(np.vdot(phasor, each * abs(field))) for each in (field, field.conj()))
    if abs(plus - minus) <= 1e-9 * max(plus, minus):
        return CONVENTIONS[0] if _only_intensity_is_per_wavelength(columns) else None
    return CONVENTIONS[int(minus > plus)]


def _only_intensity_is_per_wavelength(columns: RealArray) -> bool:
    """So in Femtosoft's Speck.dat. In that of release 0.1.0, Re and Im were per wavelength too."""
    plain, per_wavelength = intensity_misfits(columns)
    return per_wavelength < plain / 2


def _five_columns(file: LabFile, convention: str | None, centre_nm: float | None) -> Pulse:
    columns = field_columns(file.table)
    axis, field = columns[0], columns[3] + 1j * columns[4]
    in_time = is_in_time(file, axis)
    convention = convention or convention_of(columns)
    if convention is None and not (in_time and _is_real(field)):
        raise FrogError(
            "Its phase does not tell which program's convention it follows. Set convention to "
            '"femtosoft" (a spectrum per wavelength) or "trebino" (per frequency).'
        )
    field = field.conj() if convention == "trebino" else field
    if in_time:
        first = file.table.rows(1)[0]
        centre_nm = centre_nm or (float(first[0]) if len(first) == 1 else None)
        if centre_nm is None:
            return _on_the_carrier_beside(file, field, axis, convention)
        require_positive(centre_nm, "The centre wavelength")
        return Pulse(field, axis, LIGHT_NM_THZ / centre_nm)
    real = axis > 0  # A wide Fourier grid runs on through zero frequency.
    per_wavelength = convention == "femtosoft" and not _only_intensity_is_per_wavelength(columns)
    amplitude = field * axis if per_wavelength else field
    return Pulse.from_spectrum(amplitude[real], LIGHT_NM_THZ / axis[real])


def _is_real(field: ComplexArray) -> bool:
    """Apart from a constant phase, so that conjugating it changes nothing."""
    return bool(abs(np.sum(field**2)) > (1 - 1e-8) * np.sum(abs(field) ** 2))


def _on_the_carrier_beside(
    file: LabFile, field: ComplexArray, time_fs: RealArray, convention: str | None
) -> Pulse:
    """Ek.dat names no carrier, but the Speck.dat that was saved with it does."""
    own = unpacked_name(file.path).name.lower()
    wanted = re.sub(r"(?<![a-z])ek(?![a-z])", "speck", own)
    beside = [at for at in file.path.parent.iterdir() if unpacked_name(at).name.lower() == wanted]
    if wanted == own or not beside:
        raise FrogError(
            "It does not give its centre wavelength. Pass ",
            Control("centre_nm"),
            ", or open the Speck.dat that was saved with it.",
        )
    with opened(beside[0], ReadOptions()) as other:
        if not is_field(other.table) or is_in_time(other, field_columns(other.table)[0]):
            raise FrogError("It is no spectral field, so pass ", Control("centre_nm"), ".")
        convention = convention or convention_of(field_columns(other.table)) or CONVENTIONS[0]
        mean_thz = LIGHT_NM_THZ / _five_columns(other, convention, None).centre_nm
    offset_thz = LIGHT_NM_THZ / Pulse(field, time_fs, mean_thz).centre_nm - mean_thz
    return Pulse(field, time_fs, mean_thz - offset_thz)


def _exported(table: Table, centre_nm: float | None) -> Pulse:
    time_fs, real, imaginary = exported_columns(table, "time_fs", "field_real", "field_imag")
    if centre_nm:
        return Pulse(real + 1j * imaginary, time_fs, LIGHT_NM_THZ / centre_nm)
    if not (said := re.search(r"carrier_thz\W+(\d+)[.,\t]?(\d*)", "\n".join(table.texts))):
        raise FrogError(
            "Its header has lost the line carrier_thz. Pass ", Control("centre_nm"), "."
        )
    return Pulse(real + 1j * imaginary, time_fs, float(f"{said[1]}.{said[2]}"))


def _pypret(field: Variable, variables: Variables) -> Pulse:
    """pypret has our sign convention, in SI units."""
    scalars = []
    for name in ("ft/t0", "ft/dt", "ft/w0", "wl0"):
        member = variables.get(field.parent + name)
        if member is None or member.shape or not np.isfinite(value := float(member.array())):
            raise FrogError(f"Its pulse lacks the number {name}.")
        scalars.append(value)
    start_s, step_s, lowest_rad_per_s, carrier_m = scalars
    require_positive(step_s, "The pulse's time step")
    require_positive(carrier_m, "The pulse's wavelength")
    values = field.array(complex).ravel()
    size, step_fs = len(values), 1e15 * step_s
    time_fs = 1e15 * start_s + step_fs * np.arange(size)
    # Its band need not be centred on the carrier, and ours is.
    middle = 1e-15 * lowest_rad_per_s + 2 * np.pi * (size // 2) / (max(size, 1) * step_fs)
    carrier_thz = 1e-9 * LIGHT_NM_THZ / carrier_m + middle / RAD_PER_FS_PER_THZ
    return Pulse(values * np.exp(1j * middle * time_fs), time_fs, carrier_thz)
