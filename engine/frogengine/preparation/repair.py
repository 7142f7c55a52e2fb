"""Mask what the detector got wrong, and survey what is left."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import BoolArray
from frogengine.basics.errors import FrogError
from frogengine.preparation.dark_noise import dark_noise, restore_clipped_noise, rounding_noise
from frogengine.preparation.frame import Frame, counted
from frogengine.preparation.lines import blank_lines, dropouts, hot_columns, sunken_rows
from frogengine.preparation.saturation import saturated_pixels
from frogengine.preparation.spikes import spiked_pixels
from frogengine.preparation.survey import Survey, survey
from frogengine.values.cleaning import Cleaning

NO_SIGNAL = (
    "The trace holds no signal that stands out of its noise and background. "
    "Check the overlap of the beams, the range of the scan and the exposure."
)


class Repaired(NamedTuple):
    survey: Survey
    saturated: BoolArray | None
    floor: float
    """The variance of a dark pixel."""
    floor_is_known: bool
    """False if rounding or a threshold may hide noise in the dark that the signal has."""


def repair(frame: Frame, cleaning: Cleaning) -> Repaired:
    """Changes the frame. A sound one is surveyed once; each kind of fault costs another pass."""
    search = cleaning.find_bad_pixels
    if search:
        _mask_blank_lines(frame)
    saturated = None
    if search or cleaning.saturation is not None:
        saturated = saturated_pixels(frame, cleaning.saturation)
    least = rounding_noise(frame)
    if not least > 0:
        raise FrogError(NO_SIGNAL)
    if frame.dark is not None:
        frame.counts -= frame.dark
        frame.mask(~frame.valid)
        frame.notes.append("Subtracted the dark frame.")
    if saturated is not None:
        frame.mask(saturated)
    noise, is_piled = dark_noise(frame.counts, frame.valid, least), _has_piled_floor(frame)
    if search:
        _mask_lines(frame, sunken_rows(frame.counts, noise.deviation), None, "dark")
        # Clipping hides up to half of the noise, but none of its upper tail.
        _mask_spikes(frame, noise.deviation * (1.7 if is_piled else 1))
    if saturated is not None:
        frame.mask(saturated, peaked=True)
        frame.notes.append(f"Masked {counted(saturated.sum(), 'saturated pixel')}.")

    per_wavelength = cleaning.background == "per-wavelength"
    found = survey(frame, noise, per_wavelength)
    unclipped = None
    if found.region.has_signal.any():
        changed = search and _mask_against_light(frame, found)
        if changed and saturated is not None:
            frame.mask(saturated, peaked=True)
        if is_piled:
            unclipped = restore_clipped_noise(frame, found.pixels(~found.region.has_signal))
        if changed or unclipped:
            noise = dark_noise(frame.counts, frame.valid, least)
            found = survey(frame, noise, per_wavelength)
    if not found.region.has_signal.any():
        raise FrogError(NO_SIGNAL)
    if unclipped:
        return Repaired(found, saturated, unclipped**2, True)
    region = found.region
    floor = region.dark_variance if region.dark_pixels > 300 else found.noise.deviation**2
    return Repaired(found, saturated, max(floor, least**2), not is_piled)


def _has_piled_floor(frame: Frame) -> bool:
    sample = frame.counts.ravel()[:: 1 + 2 * (frame.counts.size // 2000)]
    return bool(np.count_nonzero(sample == sample.min()) > 0.05 * len(sample))


def _mask_blank_lines(frame: Frame) -> None:
    # Padding on one axis would make the lines of the other look partly dark, so it goes first.
    for _ in range(2):
        rows, columns = blank_lines(frame.counts), blank_lines(frame.counts.T)
        if not _mask_lines(frame, rows, columns, "blank"):
            return
        frame.drop_empty_margins()


def _mask_spikes(frame: Frame, deviation: float) -> None:
    total = 0
    for _ in range(3):  # A strong spike hides a weaker one beside it.
        spikes = spiked_pixels(frame, deviation)
        if not spikes.any():
            break
        frame.mask(spikes)
        total += int(spikes.sum())
    if total:
        frame.notes.append(f"Masked {counted(total, 'hot or dead pixel')}.")


def _mask_against_light(frame: Frame, found: Survey) -> bool:
    """The faults that show only once the background is gone."""
    light, noise, region = found.light, found.noise, found.region
    signal_columns = (
        1.0 * region.has_signal.any(axis=0).repeat(region.cells.width)[: light.shape[1]]
    )
    profile = np.ones(len(light)) @ light / len(light)
    rows = dropouts(light @ signal_columns, noise.in_sums * signal_columns.sum() ** 0.5, 0.15)
    columns = dropouts(profile, noise.deviation / len(light) ** 0.5, 0.03)
    hot = hot_columns(light, profile, noise.deviation)
    changed = False
    if region.specks.any():
        specks = found.pixels(region.specks) & frame.valid
        specks &= light > max(4 * noise.deviation, 1e-3 * region.peak)
        if changed := bool(specks.any()):
            frame.mask(specks)
            frame.notes.append(f"Masked {counted(specks.sum(), 'pixel')} in specks.")
    changed |= _mask_lines(frame, rows, columns, "dark")
    return _mask_lines(frame, None, hot, "hot") or changed


def _mask_lines(frame: Frame, rows: BoolArray | None, columns: BoolArray | None, kind: str) -> bool:
    changed = False
    for lines, axis, noun in ((rows, 1, "row"), (columns, 0, "column")):
        if lines is None or not lines.any():
            continue
        lines = lines & frame.valid.any(axis=axis)
        if lines.any():
            frame.mask(np.broadcast_to(np.expand_dims(lines, axis), frame.valid.shape))
            frame.notes.append(f"Masked {counted(lines.sum(), f'{kind} {noun}')}.")
            changed = True
    return changed
