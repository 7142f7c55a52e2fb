"""What is always in view: the trace's name, Retrieve and Stop, the figures, and any failure."""

from collections.abc import Callable
from html import escape

import ipywidgets as widgets

from frogengine.schemes import AmplitudeSwing
from frogengine.values.result import insertion_of
from frogwidgets.present import instrument, markup, wording
from frogwidgets.present.optics import assumed
from frogwidgets.widgets.charts.layout import row, set_shown, styled, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.offer import Offer
from frogwidgets.widgets.state.controller import Controller

_FIGURES = frozenset({"progress", "result", "band"})


class Header(Panel):
    follows = _FIGURES | {
        "source",
        "trace",
        "other_traces",
        "settings",
        "activities",
        "solver_status",
        "cluster_status",
        "error",
        "shelved",
    }

    def __init__(self, controller: Controller, retrieve: Callable[[], None]) -> None:
        super().__init__(controller)
        self.title, self.status = text(css="fw-title fw-fill"), text(css="fw-status")
        self.figures, self.error = text(), text(css="fw-fill")
        self.retrieve = self.button("Retrieve", retrieve, "Find the pulse", "fw-main fw-large")
        self.stop = self.button("Stop", lambda: None, "End the run, and keep its best", "fw-large")
        # Unguarded, so that it does not queue behind a thread that is drawing.
        self.stop.on_click(lambda _: controller.stop())
        dismiss = self.button("Dismiss", lambda: self.state.update(error=""), "Hide this message")
        self._banner = row(self.error, dismiss, css="fw-error")
        self.insertion = widgets.ToggleButtons(
            options=[("Pulse at 0 mm", False), ("At best insertion", True)],
            tooltips=["The plots, the error band and the files follow this choice"] * 2,
            layout={"flex": "0 0 240px"},
        )
        self.on_change(styled(self.insertion, "fw-switch"), controller.solving.move)
        top = row(
            self.retrieve, self.stop, self.title, self.insertion, self.status, css="fw-centred"
        )
        self.offer = Offer(controller)
        self.lay_out(self.offer, top, self.figures, self._banner, css="fw-column")

    def draw(self, changed: set[str]) -> None:
        state = self.state
        self.offer.refresh(changed)
        error = escape(state.error)
        self.error.value = f'<span role="alert">{error}</span>' if error else ""
        set_shown(self._banner, state.error)
        name = escape(state.source.name) if state.source else ""
        trace, result = state.trace, state.result
        others = result.other_traces if result else state.other_traces
        facts = escape(wording.trace_facts(trace, len(others))) if trace else ""
        marks = []  # They come first, since a narrow page cuts the title's end off.
        if trace and assumed(trace):
            optic = "plate" if isinstance(trace.scheme, AmplitudeSwing) else "glass"
            marks.append(f"state your {optic} under Load")
        # What was stated outlasts the file, and changes the pulse, so it stays in view.
        if stated := (result.settings if result else state.settings).instrument:
            names = ", ".join(map(instrument.label_of, stated.terms())).lower()
            facts += f" · stated: {names}" * bool(names)
        if result and result.dispersions:
            marks.append(f"with {escape(wording.added_dispersion(result))} added")
        marked = "".join(f"<mark>{each}</mark> " for each in marks)
        self.title.value = f"<b>{name}</b><span>{marked}{facts}</span>"
        doing = escape(" ".join(filter(None, state.activities.values())))
        ready = escape(f"{state.solver_status} · {state.cluster_status}")
        self.status.value = f'<div class="fw-doing">{doing}</div><div>{ready}</div>'
        self.stop.disabled = "solve" not in state.activities
        at_mm = insertion_of(state.result) if state.result else None
        set_shown(self.insertion, at_mm is not None)
        self.insertion.value = bool(at_mm) or state.unmoved is not None
        if changed & _FIGURES:
            self.figures.value = markup.tiles(state.progress or state.result, state.shown_band)
