"""The steps from a raw trace to a clean one, in order."""

import numpy as np
from scipy.ndimage import uniform_filter

from frogengine.basics.errors import FrogError
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.cleaning import Cleaning
from frogengine.values.trace import Trace


def clean(trace: Trace, cleaning: Cleaning) -> CleanTrace:
    scan = -trace.scan if cleaning.reverse_scan else trace.scan
    rows, columns = np.argsort(scan), np.argsort(trace.frequency_thz)
    scan, frequency_thz = scan[rows], trace.frequency_thz[columns]
    counts = trace.intensity[rows][:, columns]
    valid = (
        np.ones(counts.shape, bool) if trace.missing is None else ~trace.missing[rows][:, columns]
    )
    counts[~valid] = np.median(counts[valid])
    deviation = max(
        1.4826 * float(np.median(abs(np.diff(counts, 2, axis=0)))) / 6**0.5, 1e-10 * np.ptp(counts)
    )
    level = float(np.median(counts))
    for _ in range(3):
        smooth = uniform_filter(counts - level, 5)
        dark = uniform_filter((smooth > deviation).astype(float), 7) < 0.01
        level = float(counts[dark].mean())
        deviation = max(float(counts[dark].std()), 1e-10 * np.ptp(counts))
    lit = smooth > 1.1 * deviation
    if not lit.any():
        raise FrogError("The trace holds no signal that stands out of its noise.")
    spans, cuts = [], []
    for axis, where in ((scan, lit.any(axis=1)), (frequency_thz, lit.any(axis=0))):
        low, high = axis[where][[0, -1]]
        margin = 0.15 * (high - low)
        spans.append((float(low), float(high)))
        cuts.append(slice(*np.searchsorted(axis, [low - margin, high + margin])))
    crop = cuts[0], cuts[1]
    factor = trace._per_frequency_factor()[columns][crop[1]]
    intensity = (counts[crop] - level) * factor
    peak = intensity.max()
    intensity, factor = np.ascontiguousarray(intensity / peak), factor / peak
    light = intensity * lit[crop]
    return CleanTrace(
        scheme=trace.scheme,
        scan=scan[crop[0]],
        frequency_thz=frequency_thz[crop[1]],
        intensity=intensity,
        valid=np.ascontiguousarray(valid[crop]),
        floor_variance=np.maximum((deviation * factor) ** 2, 1e-16),
        shot_variance=0 * factor,
        relative_noise=0.0,
        scan_centre=float(np.average(scan[crop[0]], weights=light.sum(axis=1))),
        signal_thz=float(np.average(frequency_thz[crop[1]], weights=light.sum(axis=0))),
        scan_span=spans[0],
        frequency_span_thz=spans[1],
        asymmetry=0.0,
        spectrum=trace.spectrum,
        background=level * factor,
        notes=(),
        warnings=(),
        unreliable=False,
    )
