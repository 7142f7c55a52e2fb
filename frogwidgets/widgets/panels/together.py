"""Several traces of one pulse: repeats, or traces that were recorded behind known glass."""

from functools import partial
from html import escape

import ipywidgets as widgets

from frogengine.light.materials import MATERIALS
from frogengine.values.trace import Trace
from frogwidgets.present import markup, wording
from frogwidgets.widgets.charts.layout import close_all, column, row, styled, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import typed_number
from frogwidgets.widgets.panels.upload import Upload
from frogwidgets.widgets.state.controller import Controller

_HOW = (
    "They are fitted together, and you get the pulse before any glass. A second SHG-FROG trace "
    "behind known glass fixes the direction of time."
)
_THICKNESS = "Behind (mm)"


class TraceRow(widgets.Box):
    def __init__(self, panel: Panel, index: int, name: str, trace: Trace) -> None:
        loading = panel.controller.loading
        material, thickness_mm = trace.glass[-1] if trace.glass else ("fused-silica", None)
        self.thickness = widgets.Text(
            "" if thickness_mm is None else f"{thickness_mm:g}",
            description=_THICKNESS,
            placeholder="none",
            continuous_update=False,
        )
        names = list(dict.fromkeys([*MATERIALS, material]))
        self.material = widgets.Dropdown(options=names, value=material, description="of")

        def edited(_: object) -> None:
            typed_mm = typed_number(self.thickness.value, _THICKNESS)
            if typed_mm or trace.glass:
                last = [(self.material.value, typed_mm)] if typed_mm else []
                loading.set_glass(index, (*trace.glass[:-1], *last))

        for control in (self.thickness, self.material):
            panel.on_change(control, edited)
        several = markup.aside(f" behind {wording.glass_of(trace)}") * (len(trace.glass) > 1)
        title = [text(f"<b>{index + 1}. {escape(name)}</b>{several}", "fw-fill")]
        if index:
            self.remove = panel.button("✕", partial(loading.remove_trace, index), "Leave it out")
            title.append(self.remove)
        glass = row(self.thickness, self.material, css="fw-range fw-glass")
        super().__init__([row(*title, css="fw-centred"), glass])
        styled(self, "fw-column")


class TogetherControls(Panel):
    follows = frozenset({"source", "trace", "other_traces"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.rows = column()
        self.add = Upload(self, "Add a trace…", controller.loading.add_trace)
        self.lay_out(self.rows, self.add, text(markup.hint(_HOW)), css="fw-column")

    def draw(self, changed: set[str]) -> None:
        state, earlier = self.state, self.rows.children
        if state.source is None or state.trace is None:
            return
        names = (each.name for each in (state.source, *state.source.others))
        pairs = zip(names, (state.trace, *state.other_traces), strict=False)
        self.rows.children = [TraceRow(self, at, *pair) for at, pair in enumerate(pairs)]
        close_all(*earlier)
