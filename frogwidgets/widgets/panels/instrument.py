"""The instrument: what was found of it, and what the user knows of it."""

from frogwidgets.export.profile import profile_bytes
from frogwidgets.present import markup
from frogwidgets.present.advice import ON_THE_PAGE
from frogwidgets.widgets.charts.findings import FindingList
from frogwidgets.widgets.charts.instrument import InstrumentCharts
from frogwidgets.widgets.charts.layout import column, text
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.declared import DeclaredControls
from frogwidgets.widgets.panels.download import Download
from frogwidgets.widgets.state.controller import Controller


class InstrumentPanel(Panel):
    follows = DeclaredControls.follows | {"result", "colour_scale"}

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self.charts, self.terms = InstrumentCharts(), text()
        self.findings = FindingList(self.charts.measured, ON_THE_PAGE)
        self.declared, self.colour = DeclaredControls(controller), self.colour_switch()
        self.download = Download(controller.tasks)
        self.save = self.button("Save profile", self._save, "The terms that last, for later shots")
        side = column(
            heading("Fitted instrument"),
            self.terms,
            self.save,
            heading("What you know of it"),
            self.declared,
            self.colour,
            self.findings,
            self.download,
            css="fw-side",
        )
        self.lay_out(side, self.charts)

    def draw(self, changed: set[str]) -> None:
        result = self.state.result
        self.declared.refresh(changed)
        self.colour.value = self.state.colour_scale
        if changed & {"result", "colour_scale"}:
            self.charts.show(result, self.state.colour_scale)
            self.terms.value = markup.instrument_facts(result)
            self.findings.show_result(result)
        self.save.disabled = not (result and result.fitted_instrument.profile().terms())

    def _save(self) -> None:
        if (result := self.state.result) is not None:
            self.download.offer("instrument.json", lambda: profile_bytes(result.fitted_instrument))
