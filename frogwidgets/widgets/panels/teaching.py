"""The two tabs for teaching: the tracker's path, and the simulator."""

from collections.abc import Callable

import ipywidgets as widgets

from frogwidgets.present import markup
from frogwidgets.widgets.charts.convergence import PathCharts
from frogwidgets.widgets.charts.layout import column, text
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.form import choose
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.views.simulator import Sketchpad

_PATH_NOTES = (
    "The solver deforms the trace of its guess into the measured one, and follows the pulse along.",
    "With the method “paper”, each colour is one random projection of the equations. The reduced "
    "residual is that projection's own.",
    "p_up is the fraction of projections that lead uphill. When it is high, the tracker stops.",
    "δ is the penalty's part of the residual. When it passes its threshold, λ is lowered.",
)
_MOST_RUNS = 50


class PathPanel(Panel):
    follows = frozenset({"progress", "result"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.charts = PathCharts()
        self.run = widgets.Dropdown(description="Show", tooltip="Each trial and level is one run")
        self.on_change(self.run, lambda _: self.refresh({"result"}))
        notes = text(markup.bullets(_PATH_NOTES))
        self.lay_out(column(heading("The path"), self.run, notes, css="fw-side"), self.charts)

    def draw(self, changed: set[str]) -> None:
        shown = self.state.progress or self.state.result
        steps = shown.path if shown else ()
        sizes = {} if self.state.progress else {step.run: step.size for step in steps}
        runs = [(f"run {run + 1}: {size} samples", run) for run, size in sizes.items()]
        runs = runs[-_MOST_RUNS:]
        run = self.run.value if self.run.value in dict(runs).values() else None
        choose(self.run, [("the longest run", None), *runs], run)
        self.charts.show(shown, run)


class SimulatorPanel(Panel):
    def __init__(self, controller: Controller, retrieve: Callable[[], None]) -> None:
        super().__init__(controller)
        self.pad = pad = Sketchpad("shg-frog", "Find the pulse from this trace")

        def hand_over(_: widgets.Button) -> None:
            controller.loading.open_trace(pad.trace, pad.pulse)
            retrieve()

        for control in pad.controls:
            self.on_change(control, lambda _: pad.redraw())
        pad.button.on_click(self.guarded(hand_over))
        pad.redraw()
        self.lay_out(*pad.parts)
