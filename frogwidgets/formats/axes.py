"""From the axes in a file, or the steps that a user gives, to axes in the project's units."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError, Part
from frogengine.basics.units import LIGHT_NM_PER_FS, LIGHT_NM_THZ
from frogengine.schemes import Scheme
from frogwidgets.formats.evidence import is_even
from frogwidgets.formats.options import ReadOptions, flag
from frogwidgets.formats.plausibility import are_time_stamps
from frogwidgets.formats.stored import Axis, stepped
from frogwidgets.formats.units import (
    DEGREES_PER_UNIT,
    FS2_PER_UNIT,
    FS_PER_UNIT,
    NM_PER_UNIT,
    SPECTRAL_UNITS,
    THZ_PER_UNIT,
)

_LEAST_AREA = 0.5
"""Well under the time-bandwidth area of any real trace: see `evidence.bright_area`."""
_FOURIER_TOLERANCE = 2e-3
"""It allows for axes that were written with four digits."""
_USUAL_RANGES = {
    "nm": (100, 25_000),
    "um": (0.1, 1.1),
    "m": (1e-7, 2.5e-5),
    "Hz": (1e13, 1e15),
    "rad/s": (2e15, 2e16),
}


class LackingAxes(FrogError):
    pass


def require_axes(scan: Axis | None, spectral: Axis | None, options: ReadOptions) -> None:
    """Name at once everything that the file lacks."""
    for_scan: list[Part] = []
    for_spectral: list[Part] = []
    if scan is None and not options.scan_step:
        for_scan += [" For the scan axis, give ", flag("scan_step"), " or ", flag("scan_file"), "."]
    if spectral is None and not (options.spectral_step or options.fourier_grid):
        for_spectral += [" For the spectral axis, give ", flag("spectral_file"), ", or "]
        for_spectral += [flag("signal_centre_nm"), " with either ", flag("spectral_step")]
        for_spectral += [" or ", flag("fourier_grid"), "."]
    if for_scan or for_spectral:
        lacking = "its axes" if for_scan and for_spectral else "an axis"
        raise LackingAxes(f"The file lacks {lacking}.", *for_scan, *for_spectral)


def likely_spectral_unit(values: RealArray) -> str | None:
    middle = np.median(values)
    fitting = (unit for unit, (low, high) in _USUAL_RANGES.items() if low <= middle <= high)
    return next(fitting, None) if values.min() > 0 else None


def guess_spectral_unit(values: RealArray) -> str:
    if unit := likely_spectral_unit(values):
        return unit
    raise FrogError(
        f"The spectral axis runs from {values.min():g} to {values.max():g}, which does not tell "
        "its unit. Set ",
        flag("spectral_unit"),
        ", for instance to um, THz or rad/fs.",
    )


def fourier_unit(values: RealArray, scan: Axis) -> str | None:
    """The unit in which the axis is the Fourier partner of the delays: N·Δt·Δf = 1."""
    delays, count = scan.values, len(values)
    if (scan.unit or "fs") not in FS_PER_UNIT or not (is_even(values) and is_even(delays)):
        return None
    step = np.ptp(values) / (count - 1)
    step_fs = FS_PER_UNIT[scan.unit or "fs"] * np.ptp(delays) / (len(delays) - 1)
    for unit in ("THz", "PHz", "rad/fs"):
        misfit = abs(1e-3 * count * step_fs * step * THZ_PER_UNIT[unit] - 1)
        if misfit > _FOURIER_TOLERANCE:
            continue
        # A hundred steps of 1 nm and of 10 fs meet the relation by chance.
        is_round = abs(float(f"{step:.1e}") / step - 1) < 1e-6
        usual = likely_spectral_unit(values)
        if usual == "nm":  # Nearly every file is in nm, so it takes more to doubt that.
            is_sure = not is_round and count == len(delays) and misfit < _FOURIER_TOLERANCE / 10
            return unit if is_sure else None
        if usual and is_round:
            raise FrogError(
                f"The spectral axis may be in {usual} or in {unit}. Set ",
                flag("spectral_unit"),
                ".",
            )
        return unit
    return None


def spectral_axis(stored: Axis | None, count: int, options: ReadOptions) -> Axis:
    """The absolute axis, in the unit that the file or the user names. It may reach zero."""
    unit = options.spectral_unit or (stored.unit if stored else None)
    if unit is not None and unit not in SPECTRAL_UNITS:
        raise FrogError(
            f"The spectral unit {unit!r} is not known. Set ", flag("spectral_unit"), "."
        )
    is_relative = stored is None or stored.values.min() <= 0
    if options.spectral_step:
        values, unit = stepped(count, options.spectral_step), unit or "nm"
        if stored and not is_relative:
            said = stored.unit if stored.unit in SPECTRAL_UNITS else options.spectral_unit
            old_unit = said or guess_spectral_unit(stored.values)
            values += from_nm(to_nm(Axis(stored.values[count // 2], old_unit)), unit)
    else:
        assert stored is not None
        values, unit = stored.values, unit or guess_spectral_unit(stored.values)
    if options.signal_centre_nm:
        origin = 0.0 if is_relative else values[count // 2]
        values = values - origin + from_nm(options.signal_centre_nm, unit)
    elif is_relative:
        raise FrogError(
            "The spectral axis has no centre wavelength. Give the signal's as ",
            flag("signal_centre_nm"),
            ": 400 for SHG of an 800 nm pulse.",
        )
    return Axis(values, unit)


def fourier_axis(delay_fs: RealArray, count: int, centre_nm: float | None) -> Axis:
    if not is_even(delay_fs) or delay_fs[0] == delay_fs[-1]:
        raise FrogError(flag("fourier_grid"), " needs evenly spaced delays.")
    step_thz = 1e3 * (len(delay_fs) - 1) / (count * np.ptp(delay_fs))
    relative = Axis(stepped(count, step_thz), "THz")
    return spectral_axis(relative, count, ReadOptions(signal_centre_nm=centre_nm))


def to_nm(axis: Axis) -> RealArray:
    if axis.unit in NM_PER_UNIT:
        return axis.values * NM_PER_UNIT[axis.unit]
    return LIGHT_NM_THZ / (axis.values * THZ_PER_UNIT[str(axis.unit)])


def from_nm(wavelength_nm: RealArray | float, unit: str) -> RealArray | float:
    if unit in NM_PER_UNIT:
        return wavelength_nm / NM_PER_UNIT[unit]
    return LIGHT_NM_THZ / wavelength_nm / THZ_PER_UNIT[unit]


def spectral_keyword(axis: Axis, density: str | None) -> dict[str, RealArray]:
    """The axis as `Trace` and `Spectrum` take it. Their data are a density on the axis given."""
    if axis.values.min() <= 0:
        raise FrogError(
            f"The spectral axis reaches {axis.values.min():g} {axis.unit}. Check its step and its "
            "centre."
        )
    if density == "wavelength" or (density is None and axis.unit in NM_PER_UNIT):
        return {"wavelength_nm": to_nm(axis)}
    if axis.unit in THZ_PER_UNIT:
        return {"frequency_thz": axis.values * THZ_PER_UNIT[axis.unit]}
    return {"frequency_thz": LIGHT_NM_THZ / to_nm(axis)}


def own_unit(scheme: Scheme) -> str | None:
    """The unit of the scheme's scan, unless it is one that no file is converted to."""
    return {"fs": "fs", "mm": "mm", "°": "deg", "rad": "rad", "fs²": "fs2"}.get(scheme.scan_unit)


def guess_delay_unit(values: RealArray, area: float, passes: float | None) -> str:
    """The unit in which the trace obeys the uncertainty relation, if only one is likely."""
    if are_time_stamps(values):
        raise FrogError(
            "Its scan axis holds time stamps, not delays. Give ",
            flag("scan_step"),
            " or ",
            flag("scan_file"),
            ".",
        )
    if passes:
        for unit in ("um", "mm", "m"):
            if area * abs(passes) * NM_PER_UNIT[unit] / LIGHT_NM_PER_FS >= _LEAST_AREA:
                return unit
    elif area >= _LEAST_AREA:
        return "fs"
    elif np.ptp(values) < 1e-8:
        return "s"
    elif values.min() < 0 < values.max() and 0.8 <= 1e3 * area <= 100:
        return "ps"
    raise FrogError(
        f"The scan runs from {values.min():g} to {values.max():g}, which in fs is too short for "
        "the trace's bandwidth. Set ",
        flag("scan_unit"),
        "; for positions of a stage, set ",
        flag("stage_passes"),
        ", which is 2 for a retroreflector. If this is no FROG trace, set ",
        flag("scheme"),
        ".",
    )


def guess_scan_unit(values: RealArray, target: str) -> str:
    """The unit of a scan of glass, of angle or of GDD."""
    if are_time_stamps(values):
        raise FrogError("Its scan axis holds time stamps. Give ", flag("scan_step"), ".")
    span = np.ptp(values)
    if target == "deg":
        return "deg" if span > 13 else "rad"
    if target == "rad":  # MIIPS scans half a turn at least, and a few turns at most.
        return "deg" if span > 90 else "rad"
    if target == "fs2":
        if span < 10:
            raise FrogError(f"The GDD spans {span:g}, little for fs². Set ", flag("scan_unit"), ".")
        return "fs2"
    if span > 300:
        raise FrogError(
            f"The insertion spans {span:g}, too much for mm. Set ", flag("scan_unit"), "."
        )
    return "mm" if span > 0.06 else "m"


def converted_scan(axis: Axis, scheme: Scheme, passes: float | None) -> RealArray:
    values, unit, target = axis.values, axis.unit, own_unit(scheme)
    if target == "fs" and unit in NM_PER_UNIT:
        if passes is None:
            raise FrogError(
                f"The scan is a position in {unit}. For a delay stage, set ",
                flag("stage_passes"),
                ": "
                "2 for a retroreflector, 1 for a single pass, and negative if the delay falls as "
                "the position grows. For glass, set ",
                flag("scheme"),
                " to d-scan.",
            )
        low, high = values.min(), values.max()
        origin = 0.0 if low < 0 < high else (low + high) / 2
        return (values - origin) * (passes * NM_PER_UNIT[unit] / LIGHT_NM_PER_FS)
    if passes is not None:
        raise FrogError(
            flag("stage_passes"),
            f" turns positions into delays, but this is a {scheme.name} "
            f"scan in {unit}. Leave it out, or set ",
            flag("scan_unit"),
            ".",
        )
    if target is None:
        return values
    kinds = FS_PER_UNIT, NM_PER_UNIT, DEGREES_PER_UNIT, FS2_PER_UNIT
    sizes = next(kind for kind in kinds if target in kind)
    if unit not in sizes:
        raise FrogError(
            f"The scan is in {unit}, but {scheme.name} scans the {scheme.scan_name} in {target}. "
            "Set ",
            flag("scheme"),
            " or ",
            flag("scan_unit"),
            ".",
        )
    return values * (sizes[unit] / sizes[target])
