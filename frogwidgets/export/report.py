"""The one-page report: its layout and its words. The plots are in `plots`."""

import hashlib
import threading
from datetime import datetime
from importlib import metadata
from pathlib import PurePath
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from frogengine.values.result import Result, insertion_of
from frogengine.values.trace import Trace
from frogwidgets.export import plots
from frogwidgets.export.apart import bytes_from_a_new_process
from frogwidgets.export.drawing import BAD, FAINT, GOOD, INK, RULE, drawn
from frogwidgets.present import figures, instrument
from frogwidgets.present.advice import IN_THE_REPORT, parted, worded
from frogwidgets.present.optics import assumption
from frogwidgets.present.wording import (
    added_dispersion,
    band_title,
    direction,
    listed,
    place_of,
    printable,
    quality,
    trace_facts,
    wrap,
)

# Lengths are in inches from the top left corner of an A4 page.
_WIDTH, _HEIGHT, _MARGIN = 8.27, 11.69, 0.6
_RIGHT, _GAP = _WIDTH - _MARGIN, 0.06


def report_bytes(result: Result, image_format: str) -> bytes:
    arguments = page, result, image_format, 200
    # matplotlib's settings are global, so any other thread would draw in our style meanwhile.
    if threading.active_count() > 1:
        return bytes_from_a_new_process(drawn, *arguments)
    return drawn(*arguments)


def page(result: Result) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT))
    _heading(figure, result)
    _figures(figure, result)

    _traces(figure, result)
    shown = _worth_showing(result)
    plots.pulse_of(_axes(figure, 1.1, 5.2, 2.6, 1.6), _axes(figure, 4.68, 5.2, 2.6, 1.6), shown)
    last = plots.response if result.response else lambda axes, _: plots.wings(axes, shown)
    checks = [plots.scan_marginal, plots.spectral_marginal, last]
    pitch = (_RIGHT - _MARGIN) / len(checks)
    for column, plot in enumerate(checks):
        plot(_axes(figure, 1.1 + pitch * column, 7.72, pitch - 0.5, 0.8), result)

    _remarks(figure, result, top=9.12, bottom=11.1)
    _rule(figure, 11.18)
    convention = "Field Re[E(t) exp(−iω₀t)]; positive GDD brings red first. Phases are blank "
    convention += "below 1 % of the peak. G and G′ cover the region shown."
    _text(figure, _MARGIN, 11.33, convention, size=6, color=FAINT)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"
    release = f"frogwidgets {metadata.version('frogwidgets')}"
    _text(figure, _MARGIN, 11.45, _input_hash(result.trace), size=6, color=FAINT)
    _text(figure, _RIGHT, 11.45, f"{made} · {release}", size=6, color=FAINT, ha="right")
    return figure


def _traces(figure: Figure, result: Result) -> None:
    count = 3 if result.fit.ideal is None else 4
    pitch = 6.66 / count
    lefts, bar = [1.1 + pitch * column for column in range(count)], pitch - 1.2
    images = [_axes(figure, left, 3.0, pitch - 0.1, 1.5) for left in lefts]
    bars = [_axes(figure, left + pitch - 0.1 - bar, 2.88, bar, 0.055) for left in lefts]
    plots.traces(images, bars, result)


def _input_hash(trace: Trace) -> str:
    if of_file := trace.source.get("sha256"):
        return f"SHA-256 of the file: {printable(of_file)}"
    counts = trace.intensity.astype("<f8").tobytes()
    return f"SHA-256 of the counts: {hashlib.sha256(counts).hexdigest()}"


def _worth_showing(result: Result) -> Result:
    """A scan through glass is shown at its best insertion, unless it has a band or was moved."""
    is_untouched = insertion_of(result) == 0 and not (result.band or result.dispersions)
    return result.at_insertion() if is_untouched else result


def _heading(figure: Figure, result: Result) -> None:
    source, settings = result.trace.source, result.settings
    untitled = "Simulated trace" if source.get("format") == "simulated" else "Retrieved pulse"
    name = printable(PurePath(source.get("file", untitled)).name)
    title = name if len(name) <= 56 else f"{name[:27]}…{name[-28:]}"
    size = min(16, 480 / max(len(title), 1))
    _text(figure, _MARGIN, 0.75, title, size=size, weight="bold")
    facts = trace_facts(result.trace, len(result.other_traces))
    facts += f" · method {settings.method} · seed {settings.seed}"
    _text(figure, _MARGIN, 1.03, printable(facts), size=min(7.5, 600 / len(facts)), color=FAINT)
    verdict, colour = ("Converged", GOOD) if result.converged else ("NOT CONVERGED", BAD)
    badge = {"boxstyle": "round,pad=0.45", "facecolor": colour, "linewidth": 0}
    look = {"size": 10, "weight": "bold", "color": "white", "ha": "right", "bbox": badge}
    _text(figure, _RIGHT - 0.06, 0.72, verdict, **look)
    _text(figure, _RIGHT, 1.03, quality(result), color=FAINT, ha="right")
    _rule(figure, 1.17)


def _figures(figure: Figure, result: Result) -> None:
    shown = figures.of_result(result).values()
    columns = (len(shown) + 1) // 2
    for index, each in enumerate(shown):
        left = _MARGIN + (_RIGHT - _MARGIN) * (index % columns) / columns
        top = 1.39 + 0.62 * (index // columns)
        _text(figure, left, top, each.label, color=FAINT)
        look = {"weight": "bold", "color": plots.BLUE} if index == 0 else {}
        _text(figure, left, top + 0.22, each.amount, size=13, **look)
        if result.band and each.interval:
            limits = f"{each.interval} ({100 * result.band.level:g} %)"
            _text(figure, left, top + 0.37, limits, size=6.5, color=FAINT)
    _rule(figure, 2.52)


def _remarks(figure: Figure, result: Result, top: float, bottom: float) -> None:
    """Warnings first, in the largest type at which everything fits."""
    warnings, faults = (worded(part, IN_THE_REPORT) for part in parted(result.findings))
    remarks = [("Warnings", BAD, tuple(filter(None, (assumption(result.trace), *warnings))))]
    if added := added_dispersion(result):
        remarks.insert(0, ("Added", BAD, (f"This is the measured pulse with {added} added.",)))
    terms = (f"{label} {amount}." for label, amount in instrument.rows(result))
    remarks.append(("Instrument", FAINT, (*terms, instrument.effect(result))))
    if result.other_traces:
        traces = enumerate((result.trace, *result.other_traces), 1)
        named = (f"{listed(each, number)}. {_input_hash(each)}." for number, each in traces)
        remarks.append(("Traces", FAINT, (*named, direction(result))))
    if result.band:
        title = band_title(result.band, place_of(result))
        remarks.append(("Band", FAINT, (f"{title}.", *result.band.warnings)))
    remarks.append(("Faults", FAINT, tuple(faults)))
    remarks.append(("Steps", FAINT, result.notes))
    for size in (7.5, 7, 6.5, 6, 5.5):
        lines: list[tuple[str, str, str]] = []
        for heading, colour, sentences in remarks:
            paragraphs = (
                [f"• {text}" for text in sentences] if colour == BAD else (" ".join(sentences),)
            )
            width = int(840 / size)
            wrapped = [row for text in paragraphs for row in wrap(text, width)]
            lines += [(heading * (at == 0), colour, row) for at, row in enumerate(wrapped)]
        pitch = 1.4 * size / 72
        room = int((bottom - top - _GAP * (len(remarks) - 1)) / pitch) + 1
        if len(lines) <= room:
            break
    if len(lines) > room:
        lines[room - 1 :] = [("", FAINT, "… The saved result holds the rest.")]
    for index, (heading, colour, row) in enumerate(lines):
        top += _GAP * bool(heading and index)
        height = top + pitch * index
        _text(figure, _MARGIN, height, heading, size=size, weight="bold", color=colour)
        _text(figure, 1.36, height, row, size=size, color=INK if colour == BAD else FAINT)


def _axes(figure: Figure, left: float, top: float, width: float, height: float) -> Axes:
    bottom = 1 - (top + height) / _HEIGHT
    axes = figure.add_axes((left / _WIDTH, bottom, width / _WIDTH, height / _HEIGHT))
    axes.locator_params(nbins=5 if width > 2 else 4)
    return axes


def _text(figure: Figure, left: float, baseline: float, text: str, **look: Any) -> None:
    figure.text(left / _WIDTH, 1 - baseline / _HEIGHT, text, **look)


def _rule(figure: Figure, top: float) -> None:
    ends, height = [_MARGIN / _WIDTH, _RIGHT / _WIDTH], 1 - top / _HEIGHT
    figure.add_artist(Line2D(ends, [height, height], color=RULE, linewidth=0.6))
