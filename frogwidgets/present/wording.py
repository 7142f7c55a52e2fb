"""Numbers and sentences as HTML. Whatever came from a user or a file is escaped here."""

import math
from collections.abc import Iterable
from html import escape
from typing import Any

from frogengine.basics.errors import FrogError
from frogengine.light.pulse import Pulse
from frogengine.schemes import Scheme
from frogengine.values.band import ErrorBand, Interval
from frogengine.values.progress import Progress
from frogengine.values.result import Result, TraceFit, insertion_of
from frogengine.values.trace import Trace
from frogwidgets.present.optics import optics

_BLANK = "–"


def number(value: float, digits: int = 3) -> str:
    """The value to this many significant digits, with no exponent in the ordinary range."""
    if not math.isfinite(value):
        return _BLANK
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{mantissa}e{int(exponent)}".replace("-", "−")
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if value else 0
    return f"{rounded:.{max(decimals, 0)}f}".replace("-", "−")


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
    """Such as " at 0 mm" for a scan through glass, to follow a noun. Otherwise empty."""
    at_mm = insertion_of(result) if result else None
    return "" if at_mm is None else f" at {number(at_mm)} mm"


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
    return f"{scheme.scan_name.capitalize()} ({scheme.scan_unit})"


def scheme_title(name: str) -> str:
    return name.upper() if name.endswith("frog") else name


def trace_facts(trace: Trace) -> str:
    """The scheme and the size, as plain text."""
    rows, columns = trace.intensity.shape
    extras = [name for name in ("spectrum", "dark") if getattr(trace, name) is not None]
    facts = [scheme_title(trace.scheme.name), optics(trace), f"{rows} × {columns}"]
    facts += [f"with {' and '.join(extras)}"] * bool(extras)
    return " · ".join(filter(None, facts))


def bullets(sentences: Iterable[str], kind: str = "note") -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in sentences)
    return f'<ul class="fw-list fw-{kind}">{items}</ul>' if items else ""


def hint(text: str) -> str:
    return f'<div class="fw-hint">{escape(text)}</div>' if text else ""


def aside(text: str) -> str:
    return f'<span class="fw-hint">{escape(text)}</span>'


def table(rows: Iterable[tuple[str, ...]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return f'<table class="fw-table">{"".join(f"<tr>{line}</tr>" for line in lines)}</table>'


def interval(limits: Interval) -> str:
    """Both limits, with digits enough to tell them apart."""
    return f"{supported(limits.low, limits)} to {supported(limits.high, limits)}"


def pulse_table(pulse: Pulse) -> str:
    return table(
        [
            ("Duration", f"{number(pulse.fwhm_fs)} fs"),
            ("Bandwidth", f"{number(pulse.spectral_fwhm_nm)} nm"),
            ("Transform limit", f"{number(pulse.transform_limit_fs)} fs"),
            ("Strehl ratio", f"{pulse.strehl_ratio:.2f}"),
        ]
    )


def result_facts(result: Result) -> str:
    rows = [
        ("Trials that agree", f"{result.trials_agreed} of {result.trials_run}"),
        ("Regularisation", number(result.regularisation, 2)),
        ("Signal centre", f"{number(result.summary()['signal_centre_nm'], 4)} nm"),
    ]
    for name, value in result.instrument.items():
        words, _, unit = name.rpartition("_")
        rows.append((words.replace("_", " ").capitalize(), f"{number(value)} {unit}"))
    direction = "The direction of time, and so the sign of GDD, is a guess. Flip it under Use."
    return table(rows) + hint(direction * result.trace.scheme.reversible)


def band_table(band: ErrorBand) -> str:
    return table(
        [
            ("Duration", f"{interval(band.fwhm_fs)} fs"),
            ("Bandwidth", f"{interval(band.spectral_fwhm_nm)} nm"),
            ("GDD", f"{interval(band.gdd_fs2)} fs²"),
            ("TOD", f"{interval(band.tod_fs3)} fs³"),
        ]
    )


def band_title(band: ErrorBand, place: str = "") -> str:
    kind = "confidence band" if band.kind == "confidence" else "spread of the offsets"
    return (
        f"{100 * band.level:g} % {kind}{place and f' of the pulse{place}'}, {band.members} members"
    )


def figures(shown: Result | Progress | Pulse | None, band: ErrorBand | None = None) -> str:
    """The row of figures that stands above the charts."""
    if shown is None:
        labels = ("Duration (FWHM)", "Bandwidth", "Transform limit", "GDD", "Trace error G")
        tiles = [_tile(label, _BLANK) for label in labels]
        return _row([*tiles, _verdict("busy", "No pulse yet", "")], "fw-waiting")
    if isinstance(shown, Pulse):
        return _row(_pulse_tiles(shown, band))
    place = place_of(shown) if isinstance(shown, Result) else ""
    tiles = [*_pulse_tiles(shown.pulse, band, place), _error_tile(shown.fit)]
    if isinstance(shown, Progress):
        return _row([*tiles, _verdict("busy", "Working…", shown.stage)], "fw-waiting")
    summary = shown.summary()
    if place and not is_at_best(summary):
        best = f"at {number(best_insertion_mm(summary))} mm"
        tiles.insert(0, _tile("Best duration", number(summary["best_fwhm_fs"]), "fs", best))
    count = len(shown.warnings)
    advice = f"{count} warning{'s' * (count != 1)}" if count else "no warnings"
    if shown.converged:
        return _row([*tiles, _verdict("good", "✓ Converged", advice)])
    return _row([*tiles, _verdict("bad", "✕ Not converged", "do not rely on this pulse")])


def _pulse_tiles(pulse: Pulse, band: ErrorBand | None, place: str = "") -> list[str]:
    # Rounding noise in the dispersion of a flat phase should read as zero.
    gdd_fs2 = pulse.gdd_fs2 * (abs(pulse.gdd_fs2) > 1e-5 * pulse.fwhm_fs**2)
    tod_fs3 = pulse.tod_fs3 * (abs(pulse.tod_fs3) > 1e-5 * pulse.fwhm_fs**3)
    spread = f"{interval(band.fwhm_fs)} fs ({100 * band.level:g} %)" if band else ""
    centre, strehl = f"at {number(pulse.centre_nm, 4)} nm", f"Strehl {pulse.strehl_ratio:.2f}"
    strehl += place

    def figure(name: str, value: float) -> str:
        return supported(value, getattr(band, name) if band else None)

    duration, tod = figure("fwhm_fs", pulse.fwhm_fs), f"TOD {figure('tod_fs3', tod_fs3)} fs³"
    return [
        _tile(
            f"Duration{place or ' (FWHM)'}", duration, "fs", spread or f"TBP {number(pulse.tbp)}"
        ),
        _tile("Bandwidth", figure("spectral_fwhm_nm", pulse.spectral_fwhm_nm), "nm", centre),
        _tile("Transform limit", number(pulse.transform_limit_fs), "fs", strehl),
        _tile(f"GDD{place}", figure("gdd_fs2", gdd_fs2), "fs²", tod),
    ]


def _error_tile(fit: TraceFit) -> str:
    relative = f"G′ {number(100 * fit.g_prime, 2)} %"
    return _tile("Trace error G", number(100 * fit.g_error, 2), "%", relative)


def _tile(label: str, value: str, unit: str = "", detail: str = "") -> str:
    return (
        f'<div class="fw-tile"><div class="fw-label">{label}</div>'
        f'<div class="fw-value">{value} <small>{unit}</small></div>'
        f'<div class="fw-label">{detail or "&nbsp;"}</div></div>'
    )


def _verdict(kind: str, title: str, detail: str) -> str:
    return (
        f'<div class="fw-verdict fw-{kind}"><div class="fw-ruling">{title}</div>'
        f'<div class="fw-label">{escape(detail)}</div></div>'
    )


def _row(tiles: list[str], kind: str = "") -> str:
    return f'<div class="fw-figures {kind}">{"".join(tiles)}</div>'
