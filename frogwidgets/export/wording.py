"""How a result is worded in plain text: in its files, in the report and on the command line."""

import re
from typing import Any, NamedTuple

from frogengine.values.band import Interval
from frogengine.values.result import Result
from frogwidgets.present.wording import best_insertion_mm, interval, is_at_best, number, supported

CONVENTION = (
    "The real field is Re[E(t) exp(-i w0 t)] and the spectrum is the integral of E(t) "
    "exp(+i w t) dt. Each phase is the argument of its field. Positive GDD brings red first."
)

_LABELS = {
    "best_fwhm_fs": ("Best duration", "fs"),
    "best_insertion_mm": ("Best insertion", "mm"),
    "fwhm_fs": ("Duration (FWHM)", "fs"),
    "transform_limit_fs": ("Transform limit", "fs"),
    "spectral_fwhm_nm": ("Bandwidth (FWHM)", "nm"),
    "centre_nm": ("Centre", "nm"),
    "gdd_fs2": ("GDD", "fs²"),
    "tod_fs3": ("TOD", "fs³"),
    "tbp": ("Time-bandwidth", ""),
    "strehl_ratio": ("Strehl ratio", ""),
}
_MOVED_BY_GLASS = ("fwhm_fs", "gdd_fs2", "tod_fs3", "tbp", "strehl_ratio")


class Figure(NamedTuple):
    label: str
    value: str
    unit: str
    interval: str
    """Such as "41.2 to 43.0", or empty without a band."""


def figures(summary: dict[str, Any]) -> list[Figure]:
    """The figures of the pulse, the most wanted first."""
    keys = [key for key in _LABELS if key in summary]
    if is_at_best(summary):  # Then the best duration is the duration, which has the interval.
        keys = ["fwhm_fs", *(key for key in keys if key not in ("fwhm_fs", "best_fwhm_fs"))]
    found, place = [], ""
    if "best_insertion_mm" in summary:
        place = f"at {number(summary.get('counted_from_mm', 0.0))} mm"
        summary = summary | {"best_insertion_mm": best_insertion_mm(summary)}
    for key in keys:
        label, unit = _LABELS[key]
        if place and key in _MOVED_BY_GLASS:
            label = f"{'TBP' if key == 'tbp' else label.split()[0]} {place}"
        ends = [summary[end] for end in (f"{key}_low", f"{key}_high") if end in summary]
        limits = Interval(*ends) if ends else None
        value = supported(summary[key], limits, 4 if key == "centre_nm" else 3)
        found.append(Figure(label, value, unit, interval(limits) if limits else ""))
    return found


def quality(result: Result) -> str:
    errors = f"G {number(100 * result.g_error, 2)} %, G′ {number(100 * result.g_prime, 2)} %"
    if not result.trials_run:
        return errors
    return f"{errors}, {result.trials_agreed} of {result.trials_run} trials agreed"


def printable(text: object) -> str:
    """A user's text on one line, with nothing in it that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff]", "\ufffd", str(text))
