"""Watches a folder, and plots the width shot by shot."""

import statistics

import ipywidgets as widgets

from frogwidgets.present import markup, series, wording
from frogwidgets.widgets.charts.layout import column, row, set_shown, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.charts.shots import ShotsChart
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.folder import BACKLOG

_RECENT, _PLOTTED = 20, 200


class WatchPanel(Panel):
    follows = frozenset({"shots", "result"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.folder = widgets.Text(placeholder="The folder that the camera writes to")
        self.pattern = widgets.Text("*", description="File names", tooltip="Such as *.frg")
        self.start = self.button(
            "Start watching",
            lambda: controller.watch(self.folder.value, self.pattern.value),
            "Stop ends it",
            "fw-main",
        )
        self.chart, self.gdd = ShotsChart("Duration", "fs"), ShotsChart("GDD", "fs²")
        self.pulse = PulseCharts()
        self.trend = widgets.Dropdown(
            options=series.TRENDS, description="Sign of GDD", tooltip=series.TREND_HELP
        )
        self.on_change(self.trend, lambda _: self.refresh({"shots"}))
        self.facts, self.skipped = text(), text()
        advice = (
            "Open one shot first: the others are read and cropped in the same way. "
            f"It begins with the last {BACKLOG} files that are already there."
        )
        side = column(
            heading("Watch a folder"),
            self.folder,
            self.pattern,
            self.start,
            text(markup.hint(advice)),
            self.trend,
            self.facts,
            self.skipped,
            css="fw-side",
        )
        self.lay_out(
            side, column(row(self.chart, self.gdd, css="fw-fill"), self.pulse, css="fw-fill")
        )

    def draw(self, changed: set[str]) -> None:
        shots, result = self.state.shots, self.state.result
        measured = [shot for shot in shots if not shot.problem]
        latest = measured[-_PLOTTED:]
        good, phases = [it.converged for it in latest], [it.phase for it in latest if it.phase]
        gdd_fs2 = series.signed_gdd_fs2(phases, self.trend.value)
        self.chart.show([shot.fwhm_fs for shot in latest], good, len(measured))
        self.gdd.show(gdd_fs2.tolist(), [each.converged for each in phases], len(measured))
        set_shown(self.trend, any(each.is_reversible for each in phases))
        pulse = result.pulse if result and measured else None
        is_turned = pulse and phases and gdd_fs2[-1] == -pulse.gdd_fs2
        self.pulse.show(pulse.reversed() if pulse and is_turned else pulse)
        good_fs = [shot.fwhm_fs for shot in measured if shot.converged]
        rows = [("Converged", f"{len(good_fs)} of {len(measured)} shots")] * bool(shots)
        if len(recent_fs := good_fs[-_RECENT:]) > 1:
            mean, spread = statistics.fmean(recent_fs), statistics.stdev(recent_fs)
            recent = (
                " ± ".join(wording.to_step(it, spread / 3) for it in (mean, spread)) + " fs rms"
            )
            rows += [(f"Last {len(recent_fs)}", recent)]
            rows += [("Shortest", f"{wording.number(min(good_fs))} fs")]
        self.facts.value = markup.table(rows)
        skipped = (shot for shot in shots if shot.problem)
        problems = [f"Skipped {shot.name}: {shot.problem}" for shot in skipped]
        self.skipped.value = markup.bullets(problems[:-4:-1], "warning")
