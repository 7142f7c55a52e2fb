"""A whole retrieval on one sheet, finished or under way."""

import time

import ipywidgets as widgets

from frogengine.light.pulse import Pulse
from frogengine.values.progress import Progress
from frogengine.values.result import Result
from frogengine.values.trace import Trace
from frogwidgets.present.pictures import fit_as_measured
from frogwidgets.present.wording import best_insertion_mm, can_flip, is_at_best, number, place_of
from frogwidgets.widgets.charts.convergence import ConvergenceChart
from frogwidgets.widgets.charts.instrument import ResponseChart
from frogwidgets.widgets.charts.layout import row, styled
from frogwidgets.widgets.charts.marginals import MarginalFitCharts
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.charts.trace import FitCharts

_CHECKS_EVERY_S = 1.0
"""While a run lasts, the lowest row gives its time to the traces and the pulse."""


class ResultCharts(widgets.Box):
    def __init__(self) -> None:
        self.fit, self.pulse = FitCharts(), PulseCharts()
        self.marginals, self.convergence = MarginalFitCharts(), ConvergenceChart()
        self._was_live, self._checks_due_s = False, 0.0
        self.response: ResponseChart | None = None
        self.marginals.layout.flex, self.pulse.layout.flex = "2 1 0", "1.15 1 0"
        checks = row(self.marginals, self.convergence, css="fw-fill", flex="0.85 1 0")
        super().__init__([self.fit, self.pulse, checks])
        styled(self, "fw-column fw-fill")

    def show(
        self,
        shown: Result | Progress | None,
        trace: Trace | None,
        colour_scale: str,
        truth: Pulse | None = None,
    ) -> None:
        scheme, spectrum = (trace.scheme, trace.spectrum) if trace else (None, None)
        is_live = isinstance(shown, Progress) and shown.fraction_done != 1
        for chart in (self.pulse.time, self.pulse.spectrum):
            chart.hold_axes(is_live and self._was_live)
        result = shown if isinstance(shown, Result) else None
        fit = fit_as_measured(result) if result else shown.fit if shown else None
        self.fit.show(fit, scheme, colour_scale)
        if not (is_live and self._was_live) or time.monotonic() >= self._checks_due_s:
            self._checks_due_s = time.monotonic() + _CHECKS_EVERY_S
            self.marginals.show(fit, scheme)
            self.convergence.show(shown.path if shown else ())
        self._was_live = is_live
        place, summary = place_of(result), result.summary() if result else {}
        if shown is None:
            self.pulse.show(None)
        elif result and "best_insertion_mm" in summary and not (truth or is_at_best(summary)):
            self.pulse.show(
                result.pulse,
                band=result.band,
                spectrum=spectrum,
                other=result.at_insertion().pulse,
                other_name=f"at {number(best_insertion_mm(summary))} mm",
                place=place,
            )
        else:
            reversible = can_flip(result) if result else bool(scheme and scheme.reversible)
            band = result.band if result else None
            self.pulse.show_with_truth(shown.pulse, truth, reversible, spectrum, band, place)
        traces = [self.fit.measured, self.fit.retrieved, self.fit.difference]
        if result and result.response:
            self.response = self.response or ResponseChart()
            self.response.show(result)
            self.fit.children = [*traces, self.response]
        else:
            self.fit.children = traces
