"""A result as the lines that a terminal shows."""

from collections.abc import Iterator
from typing import Literal

from frogengine.values.result import Result, insertion_of
from frogwidgets.present import figures, instrument, wording
from frogwidgets.present.advice import ALLOWED_FOR, IN_THE_TERMINAL, parted, worded
from frogwidgets.present.optics import assumption
from frogwidgets.present.wording import printable

Style = Literal["", "bold", "dim", "good", "warning", "alarm"]
Line = tuple[Style, str]

_PLAINER = str.maketrans({"−": "-", "′": "'", "×": "x", "λ": "lambda"})
_UNITS = {"scan_unit": "scan in {}", "spectral_unit": "spectral axis in {}"}
_GAP: Line = "", ""


def result_lines(result: Result, columns: int = 100) -> list[Line]:
    """Each with its style, and wrapped to a terminal of so many columns."""
    lines = []
    parts = _heading, _figures, _verdict, _instrument, _findings
    for style, text in (line for part in parts for line in part(result)):
        indent = "    " if text.startswith("  - ") else ""
        plain = printable(text).translate(_PLAINER)
        if len(plain) >= columns and style != "bold":
            plain = "\n".join(wording.wrap(plain, columns - 1, indent))
        lines.append((style, plain))
    return lines


def _heading(result: Result) -> Iterator[Line]:
    trace = result.trace
    units = [_UNITS[key].format(trace.source[key]) for key in _UNITS if key in trace.source]
    reading = f"Read as {trace.source.get('format', 'a trace')}"
    reading += f", with the file's own {' and '.join(units)}." if units else "."
    yield "bold", trace.source.get("file", "")
    yield "dim", wording.trace_facts(trace, len(result.other_traces))
    yield "dim", reading
    if result.other_traces:
        yield "dim", "Fitted together:"
        for number, each in enumerate((trace, *result.other_traces), 1):
            yield "dim", f"  {wording.listed(each, number)}"
    yield _GAP
    if assumed := assumption(trace, as_flags=True):
        yield from (("warning", assumed), _GAP)
    if not result.converged:
        yield from (("alarm", "  *** NOT CONVERGED: do not rely on these figures ***  "), _GAP)


def _figures(result: Result) -> Iterator[Line]:
    shown = figures.of_result(result).values()
    width = max(len(each.value) for each in shown)
    room = max(18, *(len(each.label) + 2 for each in shown))
    for index, each in enumerate(shown):
        line = f"  {each.label:<{room}}{each.value:>{width}} {each.unit:<4}"
        line += f"  [{each.interval}]" if each.interval else ""
        yield "" if index else "bold", line.rstrip()


def _verdict(result: Result) -> Iterator[Line]:
    yield _GAP
    if result.converged:
        yield "good", f"Converged: {wording.quality(result)}."
    else:
        yield "alarm", f"NOT CONVERGED: {wording.quality(result)}."
    if direction := wording.direction(result):
        yield "dim", direction + " --flip gives the other." * wording.can_flip(result)
    if added := wording.added_dispersion(result):
        yield "warning", f"These figures are of the measured pulse with {added} added."
    if insertion_of(result) == 0:
        files = "Any band, CSV or .dat file is of the pulse at 0 mm. For the compressed pulse, "
        yield "dim", f"{files}give --at-insertion best."
    if band := result.band:
        title = wording.band_title(band, wording.place_of(result))
        yield "dim", " ".join([f"In brackets: the {title}.", *band.warnings])


def _instrument(result: Result) -> Iterator[Line]:
    if rows := instrument.rows(result):
        yield from (_GAP, ("bold", "Instrument"))
        yield from (("", f"  {label:<18}{amount}") for label, amount in rows)
    yield "dim", instrument.effect(result)


def _findings(result: Result) -> Iterator[Line]:
    titles: list[Line] = [("warning", "Warnings"), ("bold", ALLOWED_FOR)]
    for title, findings in zip(titles, parted(result.findings), strict=True):
        if findings:
            yield from (_GAP, title)
            yield from (("", f"  - {text}") for text in worded(findings, IN_THE_TERMINAL))
