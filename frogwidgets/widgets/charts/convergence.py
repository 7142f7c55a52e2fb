"""How the solver got there: the falling residual, the trials, and the path itself."""

from collections.abc import Sequence

import bqplot as bq
import ipywidgets as widgets
import numpy as np

from frogengine.values.progress import Progress
from frogengine.values.result import PathStep, Result, Solution
from frogwidgets.present.paths import lowest_so_far, path_of, telling_steps
from frogwidgets.present.ticks import decade_range, padded_range, positive
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.layout import BLUE, GREEN, GREY, ORANGE, PINK, row, styled
from frogwidgets.widgets.charts.navigator import Readout
from frogwidgets.widgets.charts.ruler import Ruler

_SEGMENT_COLOURS = (BLUE, ORANGE, GREEN, PINK)


class ConvergenceChart(Chart):
    def __init__(self) -> None:
        residual = Ruler("Residual (rel.)", "left", log=True)
        super().__init__("Convergence", Ruler("Step", "bottom", ticks=4), residual)
        self.residual = self.add_line(BLUE, name="Residual", stroke_width=1, opacities=[0.5])
        self.lowest = self.add_line(BLUE, name="Best so far", interpolation="step-after")

    def show(self, steps: Sequence[PathStep]) -> None:
        if not steps:
            self.clear()
            return
        path = path_of(steps)
        draw(self.residual, path.step, positive(path.residual))
        draw(self.lowest, path.step, positive(lowest_so_far(steps, path)))
        self.x.span(*count_range(path.step[0], path.step[-1]))
        self.y.span(*decade_range([*path.residual, *self.lowest.y]))
        self.caption([("best", f"solid {BLUE}")])


class TrialsChart(Chart):
    """Each coarse trial, by the width that it found and how well that fits."""

    def __init__(self) -> None:
        residual = Ruler("Residual (rel.)", "left", log=True)
        super().__init__("Trials", Ruler("Duration (fs)", "bottom", ticks=4), residual)
        self.trials = self.add(bq.Scatter, colors=[BLUE], default_size=30, opacities=[0.7])

    def show(self, trials: Sequence[Solution]) -> None:
        widths_fs = [trial.pulse.fwhm_fs for trial in trials[-300:]]
        residuals = [max(trial.residual, 1e-12) for trial in trials[-300:]]
        draw(self.trials, widths_fs, residuals)
        self.caption(title=f"Trials: {len(trials)} finished" if trials else None)
        if trials:
            self.x.span(*padded_range(widths_fs, least=0.2 * max(widths_fs)))
            self.y.span(*decade_range([0.8 * min(residuals), max(residuals)]))

    def read(self, across: float, up: float) -> Readout:
        return self.read_point(self.trials, across, up)


class PathCharts(widgets.Box):
    """Figures 3 and 4 of Jasiulek's paper. The colour changes with each new projection."""

    def __init__(self) -> None:
        def chart(title: str, label: str, log: bool = False) -> Chart:
            return Chart(
                title, Ruler("Continuation time S", "bottom"), Ruler(label, "left", log=log)
            )

        self.unknowns = chart("Path of four unknowns", "Field (norm.)")
        self.residuals = chart("Distance to the trace", "Residual (rel.)", log=True)
        self.fractions = chart("Up paths and penalty", "Fraction (%)")
        self.penalty = chart("Tikhonov factor", "λ", log=True)
        self.samples = [self.unknowns.add_line(colour) for colour in _SEGMENT_COLOURS]
        self.reduced = self.residuals.add_line(GREY, name="Reduced", stroke_width=1)
        self.full = [self.residuals.add_line(colour, name="Full") for colour in _SEGMENT_COLOURS]
        self.p_up = self.fractions.add_line(BLUE, name="p_up (%)")
        self.delta = self.fractions.add_line(ORANGE, name="δ (%)", line_style="dotted")
        self.regularisation = self.penalty.add_line(BLUE, name="λ")
        self.fractions.y.span(0, 104)
        upper = row(self.unknowns, self.residuals, css="fw-fill")
        super().__init__([upper, row(self.fractions, self.penalty, css="fw-fill")])
        styled(self, "fw-column fw-fill")

    def show(self, shown: Result | Progress | None, run: int | None = None) -> None:
        path, colours = path_of(telling_steps(shown, run)), len(_SEGMENT_COLOURS)
        if not len(path.step):
            for chart in (self.unknowns, self.residuals, self.fractions, self.penalty):
                chart.clear()
            return
        distance, gap = path.distance, np.full((colours, 1), np.nan)
        unknowns = [np.hstack([path.by_segment(each, colours), gap]) for each in path.samples]
        residuals = path.by_segment(positive(path.residual), colours)
        for colour, samples in enumerate(np.hstack(unknowns)):
            draw(self.samples[colour], np.tile(np.r_[distance, 0.0], len(unknowns)), samples)
            draw(self.full[colour], distance, residuals[colour])
        draw(self.reduced, distance, positive(path.reduced_residual))
        draw(self.p_up, distance, 100 * path.p_up)
        draw(self.delta, distance, 100 * path.delta)
        draw(self.regularisation, distance, positive(path.regularisation))
        self.unknowns.caption(extra_html='<span class="fw-key">a colour for each projection</span>')
        self.residuals.caption([("full", f"solid {BLUE}"), ("reduced", f"solid {GREY}")])
        self.fractions.caption([("p_up", f"solid {BLUE}"), ("δ", f"dotted {ORANGE}")])
        self.penalty.caption()
        self.unknowns.y.span(*padded_range(path.samples))
        low, high = decade_range(path.residual)
        self.residuals.y.span(max(decade_range(path.reduced_residual)[0], low / 10), high)
        self.penalty.y.span(*decade_range(np.outer(path.regularisation, (0.9, 1.1))))
        for chart in (self.unknowns, self.residuals, self.fractions, self.penalty):
            chart.x.span(0, padded_range([0, distance.max()], least=0.1)[1])


def count_range(first: float, last: float) -> tuple[float, float]:
    """Limits for an axis that counts, wide enough that its ticks are whole numbers."""
    return first - 1, padded_range([first - 1, max(last, first + 9)])[1]
