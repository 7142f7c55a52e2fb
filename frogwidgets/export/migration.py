"""From version 1 of the saved result to the present one.

Version 1 kept its findings and its history only as sentences. Those are now fixed for good, so
this is the one place that reads them.
"""

import dataclasses
from typing import Any

import numpy as np

from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.schemes.forward import trace_of
from frogengine.values.finding import Finding
from frogengine.values.instrument import Instrument
from frogengine.values.result import TraceFit

_CODES = {
    "stopped early": "stopped",
    "is fragile": "fragile-width",
    "fits far better as": "wrong-scheme",
    "Poor fit": "poor-fit",
    "too few trials agreed": "unconfirmed",
    "Ambiguous": "ambiguous",
    "fit about equally well": "rivals",
    "fixes the field only": "uncertain",
    "edge of the solver's window": "grid-edge",
    "uneven spectral response": "response",
    "asks for a spectral amplitude": "spectrum-mismatch",
    "residual holds structure": "residual",
    "is blurred": "resolution",
    "clipped in delay": "clipped-delay",
    "clipped in wavelength": "clipped-wavelength",
    "is saturated": "saturated",
    "undersampled in delay": "undersampled-delay",
    "undersampled in wavelength": "undersampled-wavelength",
    "A band of light": "scatter",
    "gate reversed": "gate-reversed",
    "stated retardance": "retardance",
    "has not resolved it": "unresolved",
}
_RECOUNTED = "The scan was then counted from "


def from_version_1(parts: dict[str, Any], warnings: tuple[str, ...]) -> dict[str, Any]:
    """The arguments of `Result`, given those that version 1 had."""
    notes, figures, fit = parts["notes"], parts.get("instrument", {}), parts["fit"]
    signal_thz = np.average(fit.frequency_thz, weights=fit.retrieved.sum(axis=0).clip(min=1e-300))
    resolution_nm = figures.get("spectral_resolution_thz", 0.0) * LIGHT_NM_THZ / signal_thz**2
    smearing_fs = figures.get("scan_resolution") if parts["trace"].scheme.scans_delay else None
    shift_rad = figures.get("retardance_shift_rad")
    # Version 1 found no uncertainties, so each number is its own, as a loose prior.
    instrument = Instrument(
        resolution_nm=(resolution_nm, resolution_nm) if resolution_nm else None,
        smearing_fs=(smearing_fs, smearing_fs) if smearing_fs else None,
        response=parts.get("response"),
        retardance_shift_rad=(shift_rad, abs(shift_rad)) if shift_rad else None,
    )
    recounts = (note.removeprefix(_RECOUNTED) for note in notes if note.startswith(_RECOUNTED))
    return parts | {
        # It put the grave warnings first, but did not say how many there were.
        "findings": tuple(
            Finding(_code(text), text, grave=not parts["converged"] and index == 0)
            for index, text in enumerate(warnings)
        ),
        "fitted_instrument": instrument,
        "fit": _with_ideal(parts) if instrument.terms() else fit,
        "was_warm_started": any("an earlier result as its start" in note for note in notes),
        "is_flipped": sum("time was then flipped" in note for note in notes) % 2 == 1,
        "insertions_mm": tuple(float(note.split()[0]) for note in recounts),
    }


def _code(text: str) -> str:
    return next((code for words, code in _CODES.items() if words in text), "other")


def _with_ideal(parts: dict[str, Any]) -> TraceFit:
    fit, scheme = parts["fit"], parts["trace"].scheme
    tuning = parts["instrument"].get(scheme.tuning_name, 0.0)
    scan = fit.scan
    if scheme.scans_delay:
        # A known gate's zero of delay was not saved, but the pulse's time is counted from it.
        origin = np.average(scan, weights=fit.measured.sum(axis=1)) if scheme.known_thz else tuning
        scan, tuning = scan - origin, 0.0
    ideal = trace_of(parts["pulse"], scheme, scan, fit.frequency_thz, tuning)
    seen = ideal * fit.valid
    scale = np.vdot(seen, fit.measured) / (np.vdot(seen, seen) or 1.0)
    return dataclasses.replace(fit, ideal=scale * ideal)
