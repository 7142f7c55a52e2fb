"""Naming and locating what a fit leaves beyond the noise."""

import numpy as np
from scipy import ndimage

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.model.fit import Quality
from frogengine.model.measurement import Measurement
from frogengine.values.finding import Finding, percent

_ADVICE = {
    "rows": (
        "Something changed during the scan. Record it again, or leave those rows out with {mask}."
    ),
    "columns": "Look at those pixels of the spectrometer in a dark and a lamp's spectrum.",
    "peak": "The detector may be nearly full there. Halve the exposure.",
    "patch": "The beam may differ across its profile. Pass its centre through an iris.",
    "even": (
        "It is alike at both signs of delay, so the alignment is not at fault. Check the "
        "spectrometer's calibration and focus, or give a measured spectrum."
    ),
    "stray": "It lies off the signal, so it may be stray light. Crop it away with {crop}.",
}


def located(measurement: Measurement, quality: Quality, index: int, fwhm_fs: float) -> Finding:
    """The band of rows, band of columns or patch that holds most of the misfit."""
    scheme, is_used = measurement.clean.scheme, quality.weights[index] > 0
    model = measurement.counts + quality.residuals[index]
    residual = (measurement.counts - model) * is_used
    height, width = (max(count // 16, 2) | 1 for count in residual.shape)
    shapes = {"rows": (3, 4 * width + 1), "columns": (4 * height + 1, 1), "patch": (height, width)}
    scores = {
        kind: abs(ndimage.uniform_filter(residual, shape, mode="constant")) * np.prod(shape) ** 0.5
        for kind, shape in shapes.items()
    }
    kind = max(scores, key=lambda each: scores[each].max())
    centre = np.unravel_index(scores[kind].argmax(), residual.shape)
    box = tuple(
        slice(max(at - size // 2, 0), at + size // 2 + 1)
        for at, size in zip(centre, shapes[kind], strict=True)
    )
    scan, at_nm = (
        measurement.scan[box[0]] + measurement.origin,
        LIGHT_NM_THZ / measurement.frequency_thz[box[1]],
    )
    used = is_used[box]
    excess, light = residual[box][used].mean(), model[box][used].mean()
    at_scan = f"{measurement.scan[centre[0]] + measurement.origin:+.4g} {scheme.scan_unit}"
    at_colour = f"{LIGHT_NM_THZ / measurement.frequency_thz[centre[1]]:.5g} nm"
    where = {"rows": f"rows near {at_scan}", "columns": f"columns near {at_colour}"}.get(
        kind, f"counts near {at_scan} and {at_colour}"
    )
    size = (
        percent(abs(excess) / light)
        if light > abs(excess)
        else f"{percent(abs(excess))} of the peak"
    )
    at_peak = residual[is_used & (model > 0.5 * model[is_used].max())]
    if light > 0.5 * model.max() and at_peak.mean() < -0.5 * at_peak.std():
        kind = "peak"
    elif light < excess and kind == "patch":
        kind = "stray"
    elif scheme.folds and kind != "columns" and _is_even(measurement.scan, residual):
        kind = "even"
    return Finding(
        "residual",
        f"The fit leaves {percent(quality.misfits[index].structure)} of the trace beyond "
        "its noise. "
        f"Most of all, the {where} are {size} too {'bright' if excess > 0 else 'dark'}. A misfit "
        f"of this size moves the width by about {percent(2 * quality.width_error_fs / fwhm_fs)}.",
        _ADVICE[kind],
        scan=(float(scan.min()), float(scan.max())),
        wavelength_nm=(float(at_nm.min()), float(at_nm.max())),
    )


def _is_even(delay_fs: RealArray, residual: RealArray) -> bool:
    """Whether its even part has three times the power of its odd part."""
    mirrored = residual[
        np.interp(-delay_fs, delay_fs, np.arange(len(delay_fs))).round().astype(int)
    ]
    return bool(np.vdot(residual, mirrored) > np.vdot(residual, residual) / 2)
