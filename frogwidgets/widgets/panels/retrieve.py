"""Step 3: the fit, the pulse and the convergence, live."""

import dataclasses

import ipywidgets as widgets

from frogengine.values import settings
from frogengine.values.result import insertion_of
from frogwidgets.present import markup
from frogwidgets.present.advice import ON_THE_PAGE
from frogwidgets.widgets.charts.convergence import TrialsChart
from frogwidgets.widgets.charts.findings import FindingList
from frogwidgets.widgets.charts.layout import column, folded, row, set_shown, text
from frogwidgets.widgets.charts.result import ResultCharts
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import Field, Form
from frogwidgets.widgets.state.controller import Controller

_METHOD = Field(
    "method",
    "Method",
    "auto: the paper's plan and coarse pixel system, solved by Levenberg-Marquardt, then a fit of "
    "pulse and instrument. paper: the published algorithm on every level",
    str,
    settings.METHODS,
)
_EXPERT = (
    Field("trials", "Trials", "How many starts. By default, until the trace is explained", int),
    Field("seed", "Seed", "One seed gives one result", int),
    Field("window_fs", "Window (fs)", "The full length of time in which the pulse may have light"),
    Field("grid_sizes", "Grids", "Unknown samples on each level, coarsest first: 25, 50", tuple),
    Field("regularisation", "Fixed λ", "A Tikhonov factor in place of the adaptive one"),
    Field("projection", "Projection", "How the system is made square", str, settings.PROJECTIONS),
    Field("p_up_stop", "Stop at p_up", "The fraction of up paths at which the tracker stops"),
    Field(
        "delta_threshold",
        "δ threshold",
        "The penalty's part of the residual above which λ is lowered",
    ),
    Field("pulse_shape", "Pieces", "The field between its samples", str, settings.PULSE_SHAPES),
    Field(
        "hold_spectrum",
        "Hold spectrum",
        "How tightly the amplitude is held to the measured spectrum",
        str,
        settings.SPECTRUM_HOLDS,
    ),
    Field(
        "fit_response", "Fit response", "Fit a smooth spectral efficiency too", bool, (True, False)
    ),
    Field("zero_boundary", "Zero at the window's edges", "Pull the field to zero outside", bool),
)


class RetrievePanel(Panel):
    follows = frozenset({"trace", "settings", "progress", "trials", "result", "colour_scale"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.charts, self.trials = ResultCharts(), TrialsChart()
        self.method, self.expert = self._form(_METHOD), self._form(*_EXPERT)
        self.colour = self.colour_switch()
        self.facts, self.notes = text(), text()
        self.findings = FindingList(self.charts.fit.measured, ON_THE_PAGE)
        self._trials_box = row(self.trials, height="160px")
        side = column(
            self.method,
            self.colour,
            folded("Expert settings", self.expert),
            self.findings,
            self.facts,
            folded("What was done", self.notes),
            self._trials_box,
            css="fw-side",
        )
        self.lay_out(side, self.charts)

    def draw(self, changed: set[str]) -> None:
        state = self.state
        trace, result = state.trace, state.result
        self.colour.value = state.colour_scale
        if changed & {"settings", "trace"}:
            self.method.show(vars(state.settings))
            self.expert.show(vars(state.settings))
            self.expert.set_relevant(
                hold_spectrum=trace and trace.spectrum,
                pulse_shape=trace and trace.scheme.reversible,
            )
        truth = state.source.truth if state.source and not (result and result.dispersions) else None
        if truth and result and result.trace is not trace and (at_mm := insertion_of(result)):
            truth = result.trace.scheme.carried(truth, at_mm)
        self.charts.show(state.progress or result, trace, state.colour_scale, truth)
        self.trials.hold_axes(state.progress is not None and len(state.trials) > 1)
        self.trials.show(state.trials)
        set_shown(self._trials_box, state.trials)
        self.findings.show_result(result)
        self.notes.value = markup.bullets(result.notes if result else ())
        waiting = "" if state.progress else markup.hint("The pulse will appear here.")
        self.facts.value = markup.result_facts(result) if result else waiting

    def _form(self, *fields: Field) -> widgets.Widget:
        defaults = vars(settings.Settings())
        return Form(
            self,
            [dataclasses.replace(field, default=defaults[field.name]) for field in fields],
            lambda name, value: self.controller.solving.set_settings(**{name: value}),
        )
