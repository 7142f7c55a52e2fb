"""Levels in decibels, as spectrum analysers give them."""

import re
from collections.abc import Iterable

import numpy as np

from frogengine.basics.arrays import RealArray

LINEAR, DECIBELS = "linear", "dB"
_QUANTITY = r"level|power|intensity|signal|counts|spectrum|trace|psd|y[ _-]?(?:axis)?[ _-]?units?"
_UNIT = r"(db[mw]?(?:/nm)?|[mµun]?w|counts|linear|intensity)"
# "Level (dBm)" names the unit of the data, but "Reference level (dBm): -10" states a setting.
_NO_SETTING = r"(?![^\W_])(?![)\]]?[\s:=]*[-+]?\d)"
_NAMED = re.compile(rf"(?:{_QUANTITY})[\s_:=,/(\[]+(?:in )?{_UNIT}{_NO_SETTING}", re.I)
_ALONE = re.compile(rf"\D*?(?<![^\W_]){_UNIT}\W*", re.I)
_A_SETTING = re.compile(r"gain|attenuat|snr|noise|dynamic|offset|threshold", re.I)
_LOWEST_DB, _HIGHEST_FLOOR_DB = -400, -5


def scale_in(labels: Iterable[str]) -> str | None:
    """The scale that the labels give the counts. The label nearest to the data counts."""
    for text in reversed(list(labels)):
        if _A_SETTING.search(text):
            continue
        if match := _NAMED.search(text[:500]) or _ALONE.fullmatch(text[:500]):
            if match[1].lower().startswith("db"):
                return DECIBELS
            if match[1].lower() != "intensity":
                return LINEAR
    return None


def likely_scale(spectrum: RealArray) -> str:
    """Noise may take counts a little below zero, but not a quarter of them by half the peak."""
    known = spectrum[np.isfinite(spectrum)]
    if not len(known) or known.min() < _LOWEST_DB:
        return LINEAR
    floor = np.quantile(known, 0.25)
    return DECIBELS if floor < min(_HIGHEST_FLOOR_DB, -known.max() / 2) else LINEAR


def linear(levels: RealArray, scale: str | None) -> RealArray:
    return 10 ** (levels / 10) if scale == DECIBELS else levels
