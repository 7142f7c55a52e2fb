"""The figures that describe a pulse, each with its label, its unit and its interval."""

from typing import NamedTuple

from frogengine.light.pulse import Pulse
from frogengine.schemes.dscan import DispersionScan
from frogengine.values.band import ErrorBand
from frogengine.values.result import Result
from frogwidgets.present.wording import (
    interval,
    is_at_best,
    number,
    place_of,
    supported,
)

LABELS = {
    "fwhm_fs": ("Duration (FWHM)", "fs"),
    "transform_limit_fs": ("Transform limit", "fs"),
    "spectral_fwhm_nm": ("Bandwidth (FWHM)", "nm"),
    "centre_nm": ("Centre", "nm"),
    "gdd_fs2": ("GDD", "fs²"),
    "tod_fs3": ("TOD", "fs³"),
    "tbp": ("Time-bandwidth", ""),
    "strehl_ratio": ("Strehl ratio", ""),
}
WITH_INTERVALS = ("fwhm_fs", "spectral_fwhm_nm", "gdd_fs2", "tod_fs3")
_MOVED_BY_GLASS = {
    "fwhm_fs": "Duration",
    "gdd_fs2": "GDD",
    "tod_fs3": "TOD",
    "tbp": "TBP",
    "strehl_ratio": "Strehl",
}
_ORDERS = {"gdd_fs2": 2, "tod_fs3": 3}


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    interval: str = ""
    """Such as "41.2 to 43.0", or empty without a band."""

    @property
    def amount(self) -> str:
        return f"{self.value} {self.unit}".rstrip()


def of_pulse(pulse: Pulse, band: ErrorBand | None = None, place: str = "") -> dict[str, Figure]:
    """By their names in the summary, the most wanted first."""
    found = {}
    for key, (label, unit) in LABELS.items():
        value, limits = getattr(pulse, key), getattr(band, key, None)
        if key in _ORDERS and abs(value) < 1e-5 * pulse.fwhm_fs ** _ORDERS[key]:
            value = 0.0  # Rounding noise in the dispersion of a flat phase.
        if place and key in _MOVED_BY_GLASS:
            label = _MOVED_BY_GLASS[key] + place
        shown = supported(value, limits, 4 if key == "centre_nm" else 3)
        found[key] = Figure(label, shown, unit, interval(limits) if limits else "")
    return found


def of_result(result: Result, band: ErrorBand | None = None) -> dict[str, Figure]:
    """Those of its pulse, and for a dispersion scan those of its best setting."""
    found, summary = of_pulse(result.pulse, band or result.band, place_of(result)), result.summary()
    scheme = result.trace.scheme
    if not isinstance(scheme, DispersionScan):
        return found
    best = summary[scheme.best_name] + summary.get("counted_from_mm", 0.0)
    setting = Figure(f"Best {scheme.scan_name}", number(best), scheme.scan_unit)
    if is_at_best(summary):  # Then the best duration is the duration, which has the interval.
        return {"fwhm_fs": found["fwhm_fs"], "best_setting": setting} | found
    duration = Figure("Best duration", number(summary["best_fwhm_fs"]), "fs")
    return {"best_fwhm_fs": duration, "best_setting": setting} | found
