"""The fitted instrument as a table, a sentence and curves."""

from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.spectrum import Spectrum
from frogengine.values.instrument import Medium, deviation_of, value_of
from frogengine.values.result import Result, TraceFit
from frogwidgets.present.wording import number, to_step

_FAINT = 0.01
_PERCENT = "%"
_TERMS = {
    "smearing_fs": ("Smearing", "fs"),
    "resolution_nm": ("Resolution", "nm"),
    "feet": ("Feet of the line", _PERCENT),
    "response": ("Response", _PERCENT),
    "stripes": ("Stripes", _PERCENT),
    "nonlinearity": ("Nonlinearity", _PERCENT),
    "scan_scale": ("Scan scale", ""),
    "angle_zero_deg": ("Zero of angle", "°"),
    "retardance_shift_rad": ("Retardance shift", "rad"),
    "medium": ("Medium", "µm"),
    "flicker": ("Flicker", _PERCENT),
    "jitter": ("Jitter", None),
    "overlap": ("Loss of overlap", _PERCENT),
    "shear_nm_per_fs": ("Shear", "nm/fs"),
    "turn_fs_per_nm": ("Turn", "fs/nm"),
    "scatter": ("Scatter", _PERCENT),
    "glow": ("Glow", _PERCENT),
    "instability_rad": ("Instability", "rad"),
}
"""Each term's label and unit. None is the scan's unit."""


def rows(result: Result) -> list[tuple[str, str]]:
    """The zero of delay, and each term that is not absent. ± is one standard deviation."""
    stated, found = result.settings.instrument, zero_of_delay(result)
    # A file of version 1 holds a plate's retardance only among these.
    older = {name: value for name, value in result.instrument.items() if name in _TERMS}
    for name, term in (older | result.fitted_instrument.terms()).items():
        label, unit = _TERMS.get(name, (name, ""))
        if isinstance(term, Spectrum):
            lowest = efficiency(term, result.fit)[1].min()
            found.append(
                (label, f"from {to_step(100 * lowest, min(20 * (1 - lowest), 1))} to 100 %")
            )
        elif term:
            shown = _amount(term, result.trace.scheme.scan_unit if unit is None else unit)
            is_stated = getattr(stated, name, None) == term
            found.append((label, shown + " (as stated)" * is_stated))
    return found


def zero_of_delay(result: Result) -> list[tuple[str, str]]:
    """As a row, or none for a scheme that has no such zero."""
    if (zero_fs := result.instrument.get("zero_delay_fs")) is None:
        return []
    # A stage may count from far away, so the digits follow the step and not the size.
    step_fs = float(np.median(np.diff(result.fit.scan)))
    return [("Zero of delay", f"{to_step(zero_fs, step_fs / 100)} fs")]


def label_of(name: str) -> str:
    return _TERMS.get(name, (name,))[0]


def efficiency(curve: Spectrum, fit: TraceFit) -> tuple[RealArray, RealArray]:
    """A fitted curve of peak 1 against wavelength, only where there is signal enough to fix it."""
    signal, order = fit.retrieved.max(axis=0), np.argsort(curve.frequency_thz)
    first, last = np.flatnonzero(signal > _FAINT * signal.max())[[0, -1]]
    at_thz = fit.frequency_thz[first : last + 1]
    values = np.interp(at_thz, curve.frequency_thz[order], curve.intensity[order])
    return LIGHT_NM_THZ / at_thz, values / values.max()


def effect(result: Result) -> str:
    fit = result.fit
    errors = fit.g_prime, fit.g_prime_ideal, fit.noise_floor
    fitted, ideal, floor = (f"{number(100 * each, 2)} %" for each in errors)
    if fit.ideal is None:
        is_perfect = rows(result) == zero_of_delay(result)
        none = "No fault of the instrument was fitted. " * is_perfect
        return f"{none}G′ is {fitted}; noise alone gives {floor}."
    return (
        f"G′ is {fitted} with the instrument, and {ideal} for the same pulse without it. "
        f"Noise alone gives {floor}."
    )


def _amount(term: Any, unit: str) -> str:
    if isinstance(term, Medium):
        return f"{_amount(term.thickness_um, unit)} of {term.material}"
    factor = 100 if unit == _PERCENT else 1
    value, error = factor * value_of(term), factor * deviation_of(term)
    if not error:
        return f"{number(value)} {unit}".rstrip()
    step = max(error, 1e-4 * abs(value)) / 2
    return f"{to_step(value, step)} ± {to_step(max(error, 2 * step), step)} {unit}".rstrip()
