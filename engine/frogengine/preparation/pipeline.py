"""The steps from a raw trace to a clean one, in order."""

import math
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import centroid, span_above
from frogengine.preparation import diagnosis, response
from frogengine.preparation.curves import bin_widths
from frogengine.preparation.frame import Frame, arrange
from frogengine.preparation.fundamental import clean_spectrum, require_overlap
from frogengine.preparation.leaks import crop_leaks
from frogengine.preparation.noise_law import NoiseLaw, noise_law
from frogengine.preparation.region import Region, signal_extent
from frogengine.preparation.repair import NO_SIGNAL, Repaired, repair
from frogengine.preparation.subtraction import subtract_background
from frogengine.preparation.survey import Survey
from frogengine.preparation.symmetry import brightest_fringe, mirror_symmetry
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.cleaning import Cleaning
from frogengine.values.finding import Finding, percent
from frogengine.values.trace import FEWEST_POINTS, Trace

_MARGIN = 0.15
_LEAST_VARIANCE = 1e-16


class _Signal(NamedTuple):
    """The box that holds the signal, in the frame's rows and columns."""

    rows: slice
    columns: slice
    has_signal: BoolArray
    light: RealArray
    """The counts in the box, with zeros where there is no signal."""


def clean(trace: Trace, cleaning: Cleaning) -> CleanTrace:
    """The part of the trace that holds its signal, ready to fit. The trace itself is untouched."""
    frame, scheme = arrange(trace, cleaning), trace.scheme
    leak = crop_leaks(frame) if cleaning.wavelength_range_nm is None else None
    repaired = repair(frame, cleaning)
    found = repaired.survey
    signal = _signal(found, found.region)
    peak = float(signal.light.max())
    law = _noise(frame, repaired, signal, cleaning.noise, peak)
    scan_centre, asymmetry = _centre_and_asymmetry(frame, found, signal, law)

    rows, columns = _crop(frame.scan, signal.rows), _crop(frame.frequency_thz, signal.columns)
    light = subtract_background(frame, found, cleaning.background, signal.columns)[rows, columns]
    scan, frequency_thz = frame.scan[rows].copy(), frame.frequency_thz[columns].copy()
    within = slice(signal.columns.start - columns.start, signal.columns.stop - columns.start)
    floor = np.maximum(law.floor, found.column_variance[columns] * (cleaning.noise is None))
    marginal = np.zeros(len(frequency_thz))
    marginal[within] = np.maximum(bin_widths(frame.scan)[signal.rows] @ signal.light, 0)
    if not marginal.any():
        raise FrogError(NO_SIGNAL)

    gain = frame.per_frequency[columns].copy()
    if trace.per_wavelength:
        frame.notes.append("Turned the density per wavelength into one per frequency.")
    if cleaning.calibration is not None:
        gain /= response.calibrated_efficiency(cleaning.calibration, frequency_thz, marginal)
        frame.notes.append("Divided by the calibration.")
    deviation = np.sqrt(floor[within]) * max(found.noise.in_sums / found.noise.deviation, 1)
    ends = diagnosis.edge_heights(found.light[:, signal.columns], deviation, peak)
    spectrum, spectrum_noise = _fundamental(trace, frequency_thz, marginal * gain)
    mismatch = 0.0
    if cleaning.correct_marginal:
        _require_marginal(trace, max(ends))
        assert spectrum is not None
        widths = bin_widths(scan)
        variance = widths**2 @ (floor + _growth(law, light))
        expected = response.expected_marginal(scheme, spectrum, frequency_thz)
        mismatch, efficiency = response.check_marginal(
            widths @ light * gain, variance * gain**2, expected
        )
        if mismatch:
            gain /= efficiency
            frame.notes.append(f"Corrected the frequency marginal by {percent(mismatch)}.")
        else:
            frame.notes.append("The frequency marginal agrees with the measured spectrum.")
    gain /= (signal.light.max(axis=0) * gain[within]).max()

    glow = 0.0
    if found.glow is not None and cleaning.background == "auto":
        glow = float(np.ptp(found.glow)) / peak
    faults = [
        leak,
        diagnosis.glow(glow),
        diagnosis.clipped_in_delay(scheme, *ends),
        *_other_faults(frame, repaired, signal, law, peak, cleaning),
        diagnosis.large_correction(mismatch),
    ]
    removed = frame.counts[rows, columns] - light
    if frame.dark is not None:
        removed += frame.dark[rows, columns]
    frame.notes.append(f"Cropped to {len(scan)} x {len(frequency_thz)} points around the signal.")
    return CleanTrace(
        scheme=scheme,
        scan=scan,
        frequency_thz=frequency_thz,
        intensity=np.ascontiguousarray(light * gain),
        valid=frame.valid[rows, columns].copy(),
        floor_variance=np.maximum(floor * gain**2, _LEAST_VARIANCE),
        shot_variance=law.shot * gain,
        relative_noise=float(law.relative),
        scan_centre=scan_centre,
        signal_thz=centroid(frequency_thz, marginal * gain * bin_widths(frequency_thz)),
        scan_span=_span(frame.scan, signal.rows),
        frequency_span_thz=_span(frame.frequency_thz, signal.columns),
        asymmetry=asymmetry,
        spectrum=spectrum,
        background=removed.mean(axis=0) * gain,
        stray=found.band[columns] * gain * (cleaning.background in ("auto", "per-wavelength")),
        glow=glow,
        full_scale=peak * gain,
        spectrum_noise=spectrum_noise,
        glass=trace.glass,
        notes=tuple(frame.notes),
        findings=tuple(fault for fault in faults if fault),
    )


def _signal(found: Survey, region: Region) -> _Signal:
    has_signal = found.pixels(region.has_signal)
    rows, columns = signal_extent(found.light, has_signal, region)
    light = found.light[rows, columns] * has_signal[rows, columns]
    if not light.sum() > 0:
        raise FrogError(NO_SIGNAL)
    return _Signal(rows, columns, has_signal[rows, columns], light)


def _noise(
    frame: Frame, repaired: Repaired, signal: _Signal, given: float | None, peak: float
) -> NoiseLaw:
    if given is not None:
        frame.notes.append(f"Took the noise as {percent(given)} of the peak, as given.")
        return NoiseLaw((given * peak) ** 2)
    box = signal.rows, signal.columns
    light, valid = repaired.survey.light[box], frame.valid[box]
    law = noise_law(light, valid, signal.has_signal, repaired.floor, repaired.floor_is_known)
    in_dark = math.sqrt(law.floor) / peak
    at_peak = math.sqrt(law.floor + _growth(law, np.array(peak))) / peak
    if at_peak < 1e-7:
        frame.notes.append("Found no noise.")
    else:
        growth = f", rising to {percent(at_peak)} at the peak" if at_peak > in_dark else ""
        frame.notes.append(f"The noise is {percent(in_dark)} of the peak in the dark{growth}.")
    return law


def _growth(law: NoiseLaw, light: RealArray) -> RealArray:
    """The variance that the light itself adds."""
    positive = np.maximum(light, 0)
    return positive * (law.shot + law.relative**2 * positive)


def _centre_and_asymmetry(
    frame: Frame, found: Survey, signal: _Signal, law: NoiseLaw
) -> tuple[float, float]:
    scan, box = frame.scan[signal.rows], (signal.rows, signal.columns)
    by_column = (frame.per_frequency * bin_widths(frame.frequency_thz))[signal.columns]
    centre = centroid(scan, signal.light @ by_column * bin_widths(frame.scan)[signal.rows])
    centre = float(np.clip(centre, scan[0], scan[-1]))
    if frame.scheme.has_fringes:
        return brightest_fringe(scan, signal.light @ by_column), 0.0
    if not frame.scheme.reversible:
        return centre, 0.0
    floor = law.floor * (found.noise.in_sums / found.noise.deviation) ** 2
    variance = floor + _growth(law, signal.light)
    return mirror_symmetry(scan, found.light[box], variance, frame.valid[box], centre)


def _span(axis: RealArray, signal: slice) -> tuple[float, float]:
    """Light in a single line may reach as far as its neighbours."""
    extra = int(signal.stop - signal.start < 3)
    return float(axis[max(signal.start - extra, 0)]), float(
        axis[min(signal.stop + extra, len(axis)) - 1]
    )


def _crop(axis: RealArray, signal: slice) -> slice:
    first, last = _span(axis, signal)
    margin = _MARGIN * (last - first) * (1 + 1e-6)
    start, stop = np.searchsorted(axis, (first - margin, last + margin))
    extra = max(FEWEST_POINTS - (stop - start) + 1, 0) // 2
    start = max(min(start - extra, signal.start - 1, len(axis) - FEWEST_POINTS), 0)
    return slice(start, min(max(stop + extra, signal.stop + 1, FEWEST_POINTS), len(axis)))


def _fundamental(
    trace: Trace, frequency_thz: RealArray, marginal: RealArray
) -> tuple[Spectrum | None, float]:
    if trace.spectrum is None:
        return None, 0.0
    spectrum, noise = clean_spectrum(trace.spectrum)
    low_thz, high_thz = span_above(frequency_thz, marginal, 0.02)
    require_overlap(spectrum, trace.scheme.carrier_thz(low_thz), trace.scheme.carrier_thz(high_thz))
    return spectrum, noise


def _require_marginal(trace: Trace, edge_height: float) -> None:
    obstacle = None
    if trace.spectrum is None:
        obstacle = "needs the measured spectrum of the pulse"
    elif not response.marginal_is_known(trace.scheme):
        raise FrogError(
            f"Correcting the marginal cannot serve {trace.scheme.name}, whose marginal depends on "
            "the unknown phase. Give a calibration, or set ",
            Control("fit_response"),
            ".",
        )
    elif trace.scheme.scans_delay and edge_height > 0.1:
        obstacle = "needs the whole trace, and this one is clipped in delay"
    if obstacle:
        raise FrogError(f"Correcting the marginal {obstacle}.")


def _other_faults(
    frame: Frame,
    repaired: Repaired,
    signal: _Signal,
    law: NoiseLaw,
    peak: float,
    cleaning: Cleaning,
) -> list[Finding | None]:
    found, scheme = repaired.survey, frame.scheme
    ends = [0, -1]
    deviation = math.sqrt(max(law.floor, found.column_variance[ends].max()))
    sides = diagnosis.edge_heights(found.light[signal.rows, ends].T, deviation, peak)
    reached = signal.columns.start == 0, signal.columns.stop == len(frame.frequency_thz)
    faults = [
        diagnosis.clipped_in_wavelength(scheme, sides[0] * reached[0], sides[1] * reached[1]),
        diagnosis.undersampled_in_delay(scheme, frame.scan, signal.rows, signal.light.sum(axis=1)),
        diagnosis.undersampled_in_wavelength(signal.light.sum(axis=0)),
        diagnosis.fringes(
            scheme,
            frame.scan[signal.rows],
            signal.light.sum(axis=1),
            centroid(frame.frequency_thz[signal.columns], signal.light.sum(axis=0)),
        ),
    ]
    if cleaning.background in ("auto", "per-wavelength"):
        weights = signal.light.sum(axis=0) ** 2
        band = found.band[signal.columns] @ weights / weights.sum()
        faults.append(diagnosis.scattered_light(band / peak))
    if repaired.saturated is not None:
        hidden = repaired.saturated[signal.rows, signal.columns]
        if hidden.any():
            fraction = signal.light[hidden].sum() / signal.light.sum()
            faults.append(diagnosis.saturated(int(hidden.sum()), fraction))
    return faults
