"""A pulse under sliders, with the trace that it gives."""

import ipywidgets as widgets

from frogengine.basics.arrays import require_choice
from frogengine.light.pulse import Pulse
from frogengine.values.progress import Progress
from frogengine.values.trace import Trace
from frogwidgets import api
from frogwidgets.examples import EXAMPLES, SKETCH_FWHM_FS, sketch, sketch_frame
from frogwidgets.present import instrument, markup, wording
from frogwidgets.present.pictures import raw_raster
from frogwidgets.widgets.charts.layout import column, folded, row, styled, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.charts.trace import TraceChart, colour_switch
from frogwidgets.widgets.state.store import State
from frogwidgets.widgets.state.tasks import Task, Tasks
from frogwidgets.widgets.views.base import View
from frogwidgets.widgets.views.faults import FaultSliders, slider

_SLIDERS = {
    "gdd_fs2": ("Chirp (fs²)", -1500, 1500, 25, 300, "Group-delay dispersion"),
    "tod_fs3": ("TOD (fs³)", -60_000, 60_000, 1000, 0, "Third-order dispersion"),
    "satellite": ("Satellite (%)", 0, 100, 1, 0, "The intensity of a later copy of the pulse"),
    "separation_fs": ("Its lag (fs)", 40, 200, 5, 100, "How much later the satellite comes"),
    "spm_rad": ("SPM (rad)", 0, 6, 0.1, 0, "Self-phase modulation at the peak"),
    "noise": ("Noise (%)", 0, 10, 0.1, 0.5, "White noise, as a fraction of the trace's peak"),
}


class Sketchpad:
    """The sliders and charts, shared by the simulator and the workbench's tab."""

    pulse: Pulse
    trace: Trace

    def __init__(self, scheme: str, action: str) -> None:
        require_choice(scheme, "scheme", tuple(EXAMPLES))
        self.sliders = {name: slider(*details) for name, details in _SLIDERS.items()}
        schemes = [(wording.scheme_title(name), name) for name in EXAMPLES]
        self.scheme = widgets.Dropdown(options=schemes, value=scheme, description="Scheme")
        self.colour = colour_switch()
        self.button = styled(widgets.Button(description=action), "fw-main")
        self.trace_chart, self.pulse_charts = (
            TraceChart("Simulated trace"),
            PulseCharts(sketch_frame()),
        )
        self.pulse_charts.layout.flex_flow = "column"
        self.facts = text()
        self.faults = FaultSliders()
        first = [self.scheme, self.colour, *self.sliders.values()]
        self.controls = [*first, *self.faults.sliders.values()]
        start = text(markup.hint(f"From a {SKETCH_FWHM_FS:g} fs Gaussian at 800 nm."))
        faults = folded("Faults of the instrument", self.faults.box)
        side = column(start, *first, self.button, faults, self.facts, css="fw-side")
        side.layout.flex = "0 0 290px"
        self.parts = side, self.trace_chart, self.pulse_charts

    def redraw(self) -> None:
        values = {name: each.value for name, each in self.sliders.items()}
        values |= {name: values[name] / 100 for name in ("satellite", "noise")}
        self.pulse, self.trace = sketch(self.scheme.value, self.faults.instrument, **values)
        self.faults.offer(self.trace.scheme)
        self.trace_chart.show(raw_raster(self.trace), self.trace.scheme, self.colour.value)
        self.pulse_charts.show(self.pulse)
        self.facts.value = markup.pulse_table(self.pulse)


class Simulator(View):
    """Sliders for chirp, TOD, a satellite, self-phase modulation, noise and an instrument's faults.

    `pulse` and `trace` are what is on show. Retrieve draws the retrieved pulse under the truth,
    and puts it in `result`.

    Example:
        >>> simulator = fw.Simulator("pg-frog")
        >>> result = fw.retrieve(simulator.trace)
    """

    def __init__(self, scheme: str = "shg-frog") -> None:
        self._pad, self._state = Sketchpad(scheme, "Retrieve"), State()
        self._tasks, self._verdict = Tasks(self._state), text()
        self._pad.parts[0].children += (self._verdict,)
        super().__init__(row(*self._pad.parts, height="440px"), max_width="1100px")
        for control in self._pad.controls:
            control.observe(lambda _: self._redraw(), "value")
        self._pad.button.on_click(lambda _: self.retrieve())
        self._state.subscribe(lambda _: self._show_outcome())
        self._redraw()

    @property
    def pulse(self) -> Pulse:
        return self._pad.pulse

    @property
    def trace(self) -> Trace:
        return self._pad.trace

    @property
    def result(self) -> api.Result | None:
        return self._state.result

    def retrieve(self) -> None:
        """Start a retrieval in the background, as the button does."""
        trace = self.trace

        def work(task: Task) -> None:
            def progress(now: Progress) -> None:
                task.publish(progress=now)

            task.publish(result=api.retrieve(trace, progress=progress, stop=task.stop))

        self._tasks.start("solve", "Retrieving…", work)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Block until the retrieval has ended. False if the time ran out first."""
        return self._tasks.wait(["solve"], timeout_s)

    def close(self) -> None:
        if hasattr(self, "_tasks"):
            self._state.unsubscribe_all()
            self._tasks.close()
        super().close()

    def _redraw(self) -> None:
        with self._state.lock, self._state.reporting():
            self._tasks.cancel("solve")
            self._state.update(result=None, error="")
            self._pad.redraw()

    def _show_outcome(self) -> None:
        state, reversible = self._state, self.trace.scheme.reversible
        said = markup.hint(state.activities.get("solve", ""))
        if result := state.result:
            verdict = "converged" if result.converged else "not converged"
            said += f"<b>Retrieved: {wording.number(result.pulse.fwhm_fs)} fs, {verdict}</b>"
            said += markup.table(instrument.rows(result))
            said += markup.bullets(result.warnings, "warning")
        self._verdict.value = said + markup.bullets(filter(None, [state.error]), "warning")
        if shown := state.progress or state.result:
            self._pad.pulse_charts.show_with_truth(shown.pulse, self.pulse, reversible)
