"""A view for each kind of value. `show` redraws it in place, and may serve as `progress=`."""

from html import escape

import traitlets

from frogengine.basics.arrays import require_choice
from frogengine.light.pulse import Pulse
from frogengine.values.band import ErrorBand
from frogengine.values.finding import CONTROLS
from frogengine.values.l_curve import LCurve
from frogengine.values.progress import Progress
from frogengine.values.result import Result
from frogengine.values.trace import Trace
from frogwidgets.present import markup, wording
from frogwidgets.present.pictures import COLOUR_SCALES, raw_raster
from frogwidgets.widgets.charts.convergence import ConvergenceChart, PathCharts, TrialsChart
from frogwidgets.widgets.charts.findings import FindingList
from frogwidgets.widgets.charts.l_curve import LCurveChart
from frogwidgets.widgets.charts.layout import folded, row, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.charts.result import ResultCharts
from frogwidgets.widgets.charts.trace import MarginalChart, colour_switch
from frogwidgets.widgets.views.base import View

_WIDE = "1100px"


class TraceView(View):
    """A trace with its marginals, on "linear", "sqrt" or "log" colour.

    Example:
        >>> view = fw.TraceView(fw.example(), colour_scale="log")
    """

    def __init__(self, trace: Trace | None = None, *, colour_scale: str = "sqrt") -> None:
        require_choice(colour_scale, "colour_scale", COLOUR_SCALES)
        self._trace: Trace | None = None
        self._chart, self._switch = MarginalChart("Trace"), colour_switch(colour_scale)
        self._facts = text(css="fw-fill fw-title")
        self._switch.observe(lambda _: self._trace and self.show(self._trace), "value")
        heading = row(self._facts, self._switch, css="fw-centred")
        super().__init__(heading, row(self._chart, height="360px"), max_width="600px")
        if trace is not None:
            self.show(trace)

    def show(self, trace: Trace) -> None:
        """Draw this trace instead: `view.show(fw.example("d-scan"))`."""
        self._require(trace, Trace, "a Trace")
        self._trace = trace
        name = escape(trace.source.get("file", ""))
        self._facts.value = f"<b>{name}</b><span>{escape(wording.trace_facts(trace))}</span>"
        self._chart.show(raw_raster(trace), trace.scheme, self._switch.value)


class PulseView(View):
    """Intensity and phase in time and in wavelength. `truth` is a second pulse to draw over it.

    Example:
        >>> view = fw.PulseView(fw.simulate.chirped())
    """

    def __init__(
        self, pulse: Pulse | Result | Progress | None = None, *, truth: Pulse | None = None
    ) -> None:
        self._require(truth, Pulse | None, "a Pulse as the truth")
        self._truth, self._charts, self._figures = truth, PulseCharts(), text()
        super().__init__(self._figures, row(self._charts, height="270px"), max_width=_WIDE)
        if pulse is not None:
            self.show(pulse)

    def show(self, pulse: Pulse | Result | Progress) -> None:
        """Draw this pulse instead: `view.show(result)`."""
        self._require(pulse, Pulse | Result | Progress, "a Pulse or a Result")
        if isinstance(pulse, Result):
            trace = pulse.trace
            self._figures.value = markup.tiles(pulse, pulse.band)
            self._charts.show_with_truth(
                pulse.pulse,
                self._truth,
                wording.can_flip(pulse),
                trace.spectrum,
                pulse.band,
                wording.place_of(pulse),
            )
        else:
            self._figures.value = markup.tiles(pulse)
            field = pulse if isinstance(pulse, Pulse) else pulse.pulse
            self._charts.show_with_truth(field, self._truth, reversible=False)


class ResultView(View):
    """The figures and the verdict, the three traces, the pulse, and any warnings.

    Example:
        >>> view = fw.ResultView(fw.retrieve(fw.example()))
    """

    def __init__(
        self, result: Result | Progress | None = None, *, truth: Pulse | None = None
    ) -> None:
        self._require(truth, Pulse | None, "a Pulse as the truth")
        self._truth, self._charts = truth, ResultCharts()
        self._figures, self._instrument = text(markup.tiles(None)), text()
        self._findings = FindingList(self._charts.fit.measured, CONTROLS)
        sheet, found = row(self._charts, height="600px"), folded("Instrument", self._instrument)
        super().__init__(self._figures, self._findings, sheet, found, max_width=_WIDE)
        if result is not None:
            self.show(result)

    def show(self, result: Result | Progress) -> None:
        """Redraw in place, also during a run: `fw.retrieve(trace, progress=view.show)`."""
        self._require(result, Result | Progress, "a Result")
        done = result if isinstance(result, Result) else None
        self._figures.value = markup.tiles(result, done.band if done else None)
        self._findings.show_result(done)
        self._instrument.value = markup.instrument_facts(done) if done else ""
        self._charts.show(result, done.trace if done else None, "sqrt", self._truth)


class ConvergenceView(View):
    """The residual step by step and, while a retrieval runs, its trials.

    Example:
        >>> view = fw.ConvergenceView(fw.retrieve(fw.example()))
    """

    def __init__(self, result: Result | Progress | None = None) -> None:
        self._chart, self._trials = ConvergenceChart(), TrialsChart()
        self._sheet = row(self._chart, height="250px")
        super().__init__(self._sheet, max_width="760px")
        if result is not None:
            self.show(result)

    def show(self, result: Result | Progress) -> None:
        """Redraw in place, also during a run: `fw.retrieve(trace, progress=view.show)`."""
        self._require(result, Result | Progress, "a Result")
        self._chart.show(result.path)
        if isinstance(result, Progress) and result.trials:
            self._trials.show(result.trials)
            self._sheet.children = (self._chart, self._trials)


class PathView(View):
    """The tracker's path, its full and reduced residuals, p_up, δ and λ.

    `run` picks one run of the tracker, counted as in `result.path`. By default it shows the
    latest steps while a retrieval runs, and afterwards its longest run.

    Example:
        >>> view = fw.PathView(fw.retrieve(fw.example()), run=0)
    """

    def __init__(self, result: Result | Progress | None = None, *, run: int | None = None) -> None:
        self._charts, self._run = PathCharts(), run
        super().__init__(row(self._charts, height="440px"), max_width=_WIDE)
        if result is not None:
            self.show(result)

    def show(self, result: Result | Progress) -> None:
        """Redraw in place, also during a run: `fw.retrieve(trace, progress=view.show)`."""
        self._require(result, Result | Progress, "a Result")
        self._charts.show(result, self._run)


class BandView(View):
    """A result's pulse inside its error band: the one given, or else `result.band`.

    Example:
        >>> result = fw.retrieve(fw.example())
        >>> view = fw.BandView(result, fw.error_band(result, members=16))
    """

    def __init__(self, result: Result, band: ErrorBand | None = None) -> None:
        self._require(result, Result, "a Result and its band")
        self._result, self._charts = result, PulseCharts()
        self._intervals, self._warnings = text(), text(css="fw-fill")
        self._intervals.layout.width = "290px"
        words = row(self._intervals, self._warnings)
        super().__init__(row(self._charts, height="280px"), words, max_width=_WIDE)
        self._charts.show(result.pulse)
        self._intervals.value = markup.hint("No band yet: fw.error_band(result) finds one.")
        if (band := result.band if band is None else band) is not None:
            self.show(band)

    def show(self, band: ErrorBand) -> None:
        """Draw this band, also as it grows: `fw.error_band(result, progress=view.show)`."""
        self._require(band, ErrorBand, "the band from fw.error_band")
        self._charts.show(self._result.pulse, band=band, place=wording.place_of(self._result))
        self._intervals.value = f"<b>{wording.band_title(band)}</b>{markup.band_table(band)}"
        self._warnings.value = markup.bullets(band.warnings)


class LCurveView(View):
    """Click a point to see its pulse. `result` is the one picked, at first the corner.

    Example:
        >>> view = fw.LCurveView(fw.l_curve(fw.retrieve(fw.example()), repeats=1))
    """

    result = traitlets.Instance(Result, allow_none=True, read_only=True)

    def __init__(self, curve: LCurve | None = None) -> None:
        self._chart, self._pulse, self._figures = LCurveChart(self._pick), PulseCharts(), text()
        self._pulse.layout.flex = "1.8 1 0"
        sheet = row(self._chart, self._pulse, height="280px")
        super().__init__(self._figures, sheet, max_width=_WIDE)
        if curve is not None:
            self.show(curve)

    def show(self, curve: LCurve) -> None:
        """Draw this sweep instead: `view.show(fw.l_curve(result))`."""
        self._require(curve, LCurve, "the curve from fw.l_curve")
        self._curve = curve
        self._pick(curve.corner_index)

    def _pick(self, index: int) -> None:
        result = self._curve.results[index]
        self._chart.show(self._curve, index)
        self._pulse.show(result.pulse)
        self._figures.value = markup.tiles(result)
        self.set_trait("result", result)
