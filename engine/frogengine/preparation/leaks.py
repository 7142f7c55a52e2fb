"""The laser's own light in a wide spectrometer, which may be far stronger than the signal."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.preparation.cells import tally
from frogengine.preparation.curves import median, quantile, true_runs
from frogengine.preparation.frame import Frame
from frogengine.values.finding import Finding
from frogengine.values.trace import FEWEST_POINTS

_STEADY = 0.5
"""A leak never falls below this fraction of its greatest power, and a gated signal always does."""
_SAME_COLOUR = 0.1
"""A signal lies within this fraction of its laser's harmonic, whatever the response."""
_HARMLESS = 0.02
"""Of the signal's energy. The search for the signal passes over fainter light by itself."""


class _Band(NamedTuple):
    start: int
    stop: int
    centre_thz: float
    energy: float
    is_steady: bool


def crop_leaks(frame: Frame) -> Finding | None:
    """Keep the columns on the signal's side of the dark gap between it and each leak."""
    bands, scheme = _bands(frame), frame.scheme

    def is_laser(band: _Band) -> bool:
        wanted_thz = scheme.signal_thz(band.centre_thz)
        return not scheme.known_thz and any(
            other is not band
            and abs(other.centre_thz / wanted_thz - 1) < _SAME_COLOUR
            and other.centre_thz > 1.5 * band.centre_thz
            and not (other.is_steady and scheme.scans_delay)
            for other in bands
        )

    leaks = [band for band in bands if is_laser(band) or (band.is_steady and scheme.scans_delay)]
    signal = max(set(bands) - set(leaks), key=lambda band: band.energy, default=None)
    if signal is None:
        return None
    reach = (signal.stop - signal.start) // 2
    leaks = [
        band
        for band in leaks
        if band.energy > _HARMLESS * signal.energy
        and max(band.start - signal.stop, signal.start - band.stop) > reach
    ]
    below = [(band.stop + signal.start) // 2 for band in leaks if band.stop < signal.start]
    above = [(band.start + signal.stop) // 2 for band in leaks if band.start > signal.stop]
    kept = slice(max(below, default=0), min(above, default=len(frame.frequency_thz)))
    if not leaks or kept.stop - kept.start < FEWEST_POINTS:
        return None
    frame.crop(slice(None), kept)
    strongest = max(leaks, key=lambda band: band.energy)
    if not is_laser(strongest) and strongest.energy < signal.energy:
        frame.notes.append("Cropped away steady light far from the signal.")
        return None
    return Finding(
        "leak",
        f"Light near {LIGHT_NM_THZ / strongest.centre_thz:.0f} nm, with "
        f"{strongest.energy / signal.energy:.2g} times the signal's counts, is there all along the "
        "scan. It was cropped away.",
        "A filter that blocks the laser would leave more of the detector's range to the signal.",
    )


def _bands(frame: Frame) -> list[_Band]:
    """The stretches of the spectrum that hold light, with dark between them."""
    cells = tally(frame.counts, frame.valid)
    means = cells.total / np.maximum(cells.pixels, 1)
    means = (means - quantile(means[cells.pixels > 0], 0.1)) * (cells.pixels > 0)
    # A speck is gone in the next row.
    lasting = np.minimum(means[1:], means[:-1]).max(axis=0)
    scatter = median(abs(np.diff(means, axis=0)))
    threshold = max(8 * scatter, 3 * quantile(lasting, 0.25), 1e-5 * lasting.max())
    bands = []
    for start, stop in true_runs(lasting > threshold):
        power, colour = means[:, start:stop].sum(axis=1), means[:, start:stop].sum(axis=0)
        if lasting[start:stop].max() > 3 * threshold:
            middle = min(int((start + colour.argmax()) * cells.width), len(frame.frequency_thz) - 1)
            bands.append(
                _Band(
                    start * cells.width,
                    stop * cells.width,
                    frame.frequency_thz[middle],
                    power.sum(),
                    quantile(power, 0.1) > _STEADY * quantile(power, 0.97),
                )
            )
    return bands
