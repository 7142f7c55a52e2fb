"""Naming and locating what a fit leaves beyond the noise."""

import numpy as np
from scipy import ndimage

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
    "stray": "It lies off the signal, so it may be stray light. Crop it away with {crop}.",
}


def located(measurement: Measurement, quality: Quality, index: int, fwhm_fs: float) -> Finding:
    """The band of rows, band of columns or patch whose mean misfit is most significant."""
    scheme, residual = measurement.clean.scheme, -quality.residuals[index]
    root_weight = np.sqrt(quality.weights[index].astype(float))
    model = measurement.counts - residual
    height, width = (max(count // 16, 2) | 1 for count in residual.shape)
    shapes = {"rows": (3, 4 * width + 1), "columns": (4 * height + 1, 1), "patch": (height, width)}
    scores = {
        kind: abs(ndimage.uniform_filter(residual * root_weight, shape, mode="constant"))
        * np.prod(shape) ** 0.5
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
    used = root_weight[box] > 0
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
    if kind == "patch" and not abs(excess) < light < 0.5 * model.max():
        kind = "peak" if light > abs(excess) else "stray"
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
