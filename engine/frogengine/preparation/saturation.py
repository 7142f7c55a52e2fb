"""Pixels at the top of the detector's range."""

import numpy as np

from frogengine.basics.arrays import BoolArray
from frogengine.preparation.frame import Frame

_PLATEAU_DEPTH = 0.02


def saturated_pixels(frame: Frame, level: float | None) -> BoolArray | None:
    """The pixels at or above `level`, or by default those of a flat top."""
    if level is None:
        level = _plateau_level(frame)
    if level is None:
        return None
    pixels = (frame.counts >= level) & frame.valid
    return pixels if pixels.any() else None


def _plateau_level(frame: Frame) -> float | None:
    """A smooth peak has as many pixels in each slice of its height; a clipped one piles them up."""
    top = frame.counts.max()
    height = top - frame.counts.min()
    near = (frame.counts >= top - 0.25 * height) & frame.valid
    values = frame.counts[near]
    if height == 0 or len(values) < 3:
        return None
    _, repeats = np.unique(values, return_counts=True)
    usual = repeats[-5:-1].mean() if len(repeats) > 1 else 1
    if repeats[-1] > 2.5 * usual + 3 and _touch(near & (frame.counts == top)):
        return float(top)
    # Once a dark spectrum has been subtracted, the plateau is only nearly flat.
    on_top = np.count_nonzero(values >= top - _PLATEAU_DEPTH * height)
    below = np.count_nonzero(values >= top - 5 * _PLATEAU_DEPTH * height) - on_top
    level = top - _PLATEAU_DEPTH * height
    if on_top >= 12 and on_top > 2 * below and _touch(near & (frame.counts >= level)):
        return float(level)
    return None


def _touch(pixels: BoolArray) -> bool:
    """True for a patch, and false for scattered hot pixels."""
    pairs = np.count_nonzero(pixels[1:] & pixels[:-1])
    pairs += np.count_nonzero(pixels[:, 1:] & pixels[:, :-1])
    return bool(2 * pairs >= np.count_nonzero(pixels))
