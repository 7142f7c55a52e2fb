"""A still picture of a trace, a pulse or a result, which a saved notebook keeps."""

from matplotlib.figure import Figure

from frogengine.light.pulse import Pulse
from frogengine.values.result import Result
from frogengine.values.trace import Trace
from frogwidgets.export import plots
from frogwidgets.export.drawing import BAD, drawn
from frogwidgets.present import figures, wording

_DPI = 110


def png_bytes(value: Trace | Pulse | Result) -> bytes:
    if isinstance(value, Trace):
        return drawn(_of_trace, value, "png", _DPI)
    if isinstance(value, Pulse):
        return drawn(_of_pulse, value, "png", _DPI)
    return drawn(_of_result, value, "png", _DPI)


def _of_trace(trace: Trace) -> Figure:
    figure = Figure(figsize=(4.6, 3.2), layout="constrained")
    plots.raw_trace(figure.add_subplot(title=wording.printable(wording.trace_facts(trace))), trace)
    return figure


def _of_pulse(pulse: Pulse) -> Figure:
    figure = Figure(figsize=(8, 2.9), layout="constrained")
    figure.suptitle(_headline(figures.of_pulse(pulse)), size=9)
    time, spectrum = figure.subplots(1, 2)
    plots.in_time(time, pulse)
    plots.in_wavelength(spectrum, pulse)
    return figure


def _of_result(result: Result) -> Figure:
    figure = Figure(figsize=(8, 5.4), layout="constrained")
    count = len(result.warnings)
    verdict = f"{wording.verdict(result)}: {wording.quality(result)}"
    verdict += f", {count} warning{'s' * (count != 1)}" * bool(count)
    colour = {} if result.converged else {"color": BAD, "weight": "bold"}
    figure.suptitle(f"{_headline(figures.of_result(result))}\n{verdict}", size=9, **colour)
    grid = figure.add_gridspec(2, height_ratios=(1, 1.15))
    upper, lower = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    images = list(upper.subplots(1, 3))
    plots.traces(images, [each.inset_axes((0.58, 1.03, 0.42, 0.035)) for each in images], result)
    time, spectrum = lower.subplots(1, 2)
    plots.pulse_of(time, spectrum, result)
    return figure


def _headline(shown: dict[str, figures.Figure]) -> str:
    keys = ("best_fwhm_fs", "fwhm_fs", "spectral_fwhm_nm", "gdd_fs2")
    return "   ·   ".join(f"{shown[key].label} {shown[key].amount}" for key in keys if key in shown)
