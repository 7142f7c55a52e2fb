"""Refusing, by name and at once, what is plainly no trace and would take minutes to fail."""

import re

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError
from frogwidgets.formats.limits import MOST_TEXT_LINES
from frogwidgets.formats.options import flag
from frogwidgets.formats.table import Table

_MOST_STAMPED_ROWS = 8192
"""Some spectrometers stamp each spectrum, and no scan has more spectra than this."""
_MOST_TITLES = 16
_STAMP = re.compile(r"\d\d?:\d\d|\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}")
_THUMBNAIL, _APART = 32, 4


def require_no_log(start: Table, fraction: float) -> None:
    """Judge a whole text by its start, which is this fraction of it."""
    rows = sum(len(block.values) for block in start.blocks)
    stamped = sum(bool(_STAMP.search(note.text, 0, 60)) for note in start.notes)
    is_log = 2 * stamped > max(rows, len(start.notes))
    if is_log and (stamped > max(fraction * _MOST_STAMPED_ROWS, _MOST_TITLES) or not rows):
        raise FrogError("It is a table of time stamps, such as a logger writes, and no trace.")
    if rows and len(start.notes) > max(fraction * 2 * MOST_TEXT_LINES, rows / 2):
        raise FrogError(f"More than {MOST_TEXT_LINES:,} of its lines hold text.")


def are_time_stamps(axis: RealArray) -> bool:
    """Whether it counts s, ms, µs or ns from 1970, or from LabVIEW's 1904, to about now."""
    return any(1e9 < axis.min() / scale < axis.max() / scale < 5e9 for scale in (1, 1e3, 1e6, 1e9))


def require_no_photograph(pixels: RealArray) -> None:
    """A trace fades towards its edges, or at least looks alike on two opposite ones.

    A scene does neither, and has detail nearly everywhere. Over four times the distance that of
    noise stays the same, that of a smooth trace grows up to 16-fold, and a scene's lies between.
    """
    if min(pixels.shape) < 2 * _THUMBNAIL:
        return
    small = _thumbnail(_thumbnail(pixels).T)
    contrast = np.ptp(small)
    unlike = min(np.ptp(np.quantile(side[0] - side[-1], [0.1, 0.9])) for side in (small, small.T))
    fine, coarse = _detail(small, 1), _detail(small, _APART)
    if unlike > 0.15 * contrast and coarse > 0.02 * contrast and 1.5 * fine < coarse < 11 * fine:
        raise FrogError(
            "It looks like a photograph: it has detail up to all four edges, where a trace fades "
            "into its background. If it is a trace, set ",
            flag("format"),
            " to image.",
        )


def _thumbnail(pixels: RealArray) -> RealArray:
    return np.array([rows.mean(axis=0) for rows in np.array_split(pixels, _THUMBNAIL)])


def _detail(pixels: RealArray, apart: int) -> float:
    """What most places exceed, of the differences that no stripe or slope explains."""
    down = pixels[apart:] - pixels[:-apart]
    return float(np.quantile(abs(down[:, apart:] - down[:, :-apart]), 0.3))
