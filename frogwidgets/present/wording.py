"""Numbers and sentences as plain text, for the page, the terminal and the files alike."""

import math
import re
import textwrap
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.dispersion import Dispersion
from frogengine.light.materials import is_written_out
from frogengine.schemes import Scheme
from frogengine.values.band import ErrorBand, Interval
from frogengine.values.result import Result, insertion_of
from frogengine.values.trace import Trace
from frogwidgets.present.optics import optics

BLANK = "–"
CONVENTION = (
    "The real field is Re[E(t) exp(-i w0 t)] and the spectrum is the integral of E(t) "
    "exp(+i w t) dt. Each phase is the argument of its field. Positive GDD brings red first."
)


def number(value: float, digits: int = 3) -> str:
    """The value to this many significant digits, with no exponent in the ordinary range."""
    if not math.isfinite(value):
        return BLANK
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}".replace("-", "−")
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if value else 0
    return f"{rounded:.{max(decimals, 0)}f}".replace("-", "−")


def to_step(value: float, step: float) -> str:
    """The value down to the decimal place of `step`, however large it is."""
    if not math.isfinite(value) or not 0 < step < math.inf:
        return number(value)
    decimals = -math.floor(math.log10(step))
    return f"{round(value, decimals) + 0.0:.{max(decimals, 0)}f}".replace("-", "−")


def supported(value: float, limits: Interval | None, digits: int = 3) -> str:
    """The value in steps of at most a fifth of its interval, or else to so many digits."""
    if limits is None or not 0 < (gap := limits.high - limits.low) < math.inf:
        return number(value, digits)
    size = max(abs(limits.low), abs(limits.high))
    place = max(math.floor(math.log10(gap / 5)), math.floor(math.log10(size)) - 5)
    rounded = round(value, -place)
    if not rounded or not math.isfinite(rounded):
        return number(abs(rounded))
    return number(rounded, math.floor(math.log10(abs(rounded))) - place + 1)


def place_of(result: Result | None) -> str:
    """Such as " at 0 mm" for a scan through glass, to follow a noun. Usually empty."""
    if result is None:
        return ""
    at_mm = insertion_of(result)
    place = "" if at_mm is None else f" at {number(at_mm)} mm"
    return place + " after dispersion" * bool(result.dispersions)


def added_dispersion(result: Result) -> str:
    """Such as "5 mm of bk7, then -200 fs² of GDD". Empty for a pulse as it was measured."""
    return result.summary().get("added_dispersion", "") if result.dispersions else ""


def best_insertion_mm(summary: dict[str, Any]) -> float:
    """On the scan as it was measured, which is where to set the stage."""
    return float(summary["best_insertion_mm"] + summary.get("counted_from_mm", 0.0))


def is_at_best(summary: dict[str, Any]) -> bool:
    """Whether the pulse was moved to its best insertion, as nearly as the search finds that."""
    moved_mm = abs(summary.get("counted_from_mm", 0.0))
    return bool(moved_mm and abs(summary["best_insertion_mm"]) < 1e-3 * (1 + moved_mm))


def sentence(error: BaseException) -> str:
    """Any failure as one line of plain text."""
    cause = " ".join(str(error).split()).rstrip(".")
    if isinstance(error, FrogError):
        return cause if cause.endswith("?") else f"{cause}."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}." if error.filename else f"{error.strerror}."
    return f"Something unexpected went wrong ({type(error).__name__}: {cause or 'no details'})."


def scan_label(scheme: Scheme) -> str:
    return f"{scan_title(scheme)} ({scheme.scan_unit})"


def scan_title(scheme: Scheme) -> str:
    return scheme.scan_name[0].upper() + scheme.scan_name[1:]


def scheme_title(name: str) -> str:
    return name.upper() if name.endswith(("frog", "miips")) else name.replace("gdd", "GDD")


def trace_facts(trace: Trace, others: int = 0) -> str:
    """The scheme and the size, and how many other traces go with it, as plain text."""
    rows, columns = trace.intensity.shape
    extras = [name for name in ("spectrum", "dark") if getattr(trace, name) is not None]
    glass = "your own material" if is_written_out(optics(trace)) else optics(trace)
    facts = [scheme_title(trace.scheme.name), glass, f"{rows} × {columns}"]
    facts += [f"with {' and '.join(extras)}"] * bool(extras)
    facts += [f"behind {glass_of(trace)}"] * bool(trace.glass)
    facts += [f"with {others} more trace{'s' * (others > 1)}"] * bool(others)
    return " · ".join(filter(None, facts))


def glass_of(trace: Trace) -> str:
    return " and ".join(str(Dispersion(0, 0, *each)) for each in trace.glass)


def listed(trace: Trace, number: int) -> str:
    """One of several traces, such as "2. b.frg, behind 5 mm of bk7". Findings use its number."""
    name = trace.source.get("file", "Trace")
    return f"{number}. {name}, behind {glass_of(trace) or 'no glass'}"


def interval(limits: Interval) -> str:
    """Both limits, with digits enough to tell them apart."""
    return f"{supported(limits.low, limits)} to {supported(limits.high, limits)}"


def band_title(band: ErrorBand, place: str = "") -> str:
    kind = "confidence band" if band.kind == "confidence" else "spread of the offsets"
    return (
        f"{100 * band.level:g} % {kind}{place and f' of the pulse{place}'}, {band.members} members"
    )


def quality(result: Result) -> str:
    errors = f"G {number(100 * result.g_error, 2)} %, G′ {number(100 * result.g_prime, 2)} %"
    if not result.trials_run:
        return errors
    return f"{errors}, {result.trials_agreed} of {result.trials_run} trials agreed"


def printable(text: object) -> str:
    """A user's text on one line, with nothing in it that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\ud800-\udfff]", "\ufffd", str(text))


def wrap(text: str, width: int, indent: str = "") -> list[str]:
    """Printable lines, in which a number stays with its per cent sign."""
    glued = printable(text).replace(" %", "\0%")
    lines = textwrap.wrap(glued, width, subsequent_indent=indent, break_on_hyphens=False)
    return [line.replace("\0", " ") for line in lines]


def verdict(result: Result) -> str:
    return "Converged" if result.converged else "Not converged"


def direction(result: Result) -> str:
    """What is known of the direction of time. Empty for a scheme that always fixes it."""
    if (odds := result.direction_log10_odds) is not None:
        how = f"by odds of 10^{odds:.0f} to 1" if odds < 12 else "by odds of over 10^12 to 1"
        cause = "Together, the traces fix" if result.other_traces else "The thick medium fixes"
        return f"{cause} the direction of time, {how}."
    subject = "These traces" if result.other_traces else "This trace"
    caveat = f"{subject} cannot tell the direction of time, and so not the signs of GDD and TOD."
    return caveat * result.is_reversible


def can_flip(result: Result) -> bool:
    return result.is_reversible and not result.dispersions
