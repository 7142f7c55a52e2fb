"""Step 4: error bands, the L-curve, rival solutions, and the cluster that works them out."""

from html import escape
from typing import Any

import ipywidgets as widgets

from frogwidgets.present import curves, markup, wording
from frogwidgets.widgets.charts.l_curve import LCurveChart
from frogwidgets.widgets.charts.layout import column, row, text
from frogwidgets.widgets.charts.pulse import PulseCharts
from frogwidgets.widgets.panels.base import Panel, heading
from frogwidgets.widgets.panels.form import Field, Form, choose
from frogwidgets.widgets.state.controller import Controller

_BAND = (
    Field(
        "kind",
        "Kind",
        "confidence resamples the noise; offsets is the paper's band, which is much narrower",
        str,
        ("confidence", "offsets"),
        "confidence",
    ),
    Field("level", "Level (%)", "How often the band should hold the truth", float, (), 0.95, 100),
    Field("members", "Members", "How many retrievals make up the band", int, default=64),
)
_PULSE = frozenset({"result", "band", "rival"})


class TrustPanel(Panel):
    follows = _PULSE | {"curve", "adopted", "cluster_status"}

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        solving = controller.solving
        self._options: dict[str, Any] = {}
        self.form = Form(self, _BAND, self._options.__setitem__)
        self.find_band = self.button(
            "Find error band",
            lambda: solving.find_band(**self._options),
            "Fit many resampled copies of the trace",
            "fw-main",
        )
        self.magnify = widgets.Checkbox(description="Magnify it ten times", indent=False)
        self.on_change(self.magnify, lambda _: self.refresh({"band"}))
        self.find_curve = self.button("Sweep λ", solving.find_l_curve, "Draw the L-curve")
        self.rivals = widgets.Dropdown(description="Compare with")
        self.on_change(self.rivals, lambda index: self.state.update(rival=index))
        self.address = widgets.Text(placeholder="tcp://node1:8786", layout={"flex": "1 1 0"})
        self.connect = self.button("Connect", self._connect, "Leave it empty for this machine")
        self.cluster, self.intervals = text(), text()
        self.pulse, self.l_curve = PulseCharts(), LCurveChart(self.guarded(solving.adopt))
        side = column(
            heading("Error band"),
            self.form,
            self.find_band,
            self.magnify,
            heading("L-curve"),
            self.find_curve,
            text(markup.hint("Then click a point to adopt its λ.")),
            heading("Rival solutions"),
            self.rivals,
            heading("Cluster"),
            self.cluster,
            row(self.address, self.connect),
            css="fw-side",
        )
        words = column(self.intervals, css="fw-fill fw-scroll", padding="3px 8px")
        lower = row(self.l_curve, words, css="fw-fill")
        self.lay_out(side, column(self.pulse, lower, css="fw-fill"))

    def draw(self, changed: set[str]) -> None:
        state, result = self.state, self.state.result
        self.cluster.value = escape(state.cluster_status)
        self.form.show(self._options)
        self.find_band.disabled = result is None
        # A point of the curve is a measured pulse, which must not take a dispersed one's place.
        self.find_curve.disabled = result is None or bool(result.dispersions)
        if changed & {"curve", "adopted"}:
            self.l_curve.show(state.curve, state.adopted)
        if changed & _PULSE:
            self._draw_pulse()

    def _draw_pulse(self) -> None:
        state, result, band = self.state, self.state.result, self.state.shown_band
        rivals = result.rivals if result else ()
        names = [
            f"{wording.number(rival.pulse.fwhm_fs)} fs, misfit {100 * rival.residual:.2g} %"
            for rival in rivals
        ]
        none = f"{len(rivals)} found: pick one" if rivals else "none found"
        options = [(f"{index + 1}: {name}", index) for index, name in enumerate(names)]
        choose(self.rivals, [(none, None), *options], state.rival)
        self.rivals.disabled = not rivals
        if band is None:
            self.intervals.value = markup.hint(
                "An error band gives limits for the duration, bandwidth, GDD and TOD."
                if result
                else "There is no pulse yet."
            )
        else:
            self.intervals.value = (
                f"<b>{wording.band_title(band, wording.place_of(result))}</b>"
                f"{markup.band_table(band)}{markup.bullets(band.warnings)}"
            )
        other = None
        if result is not None and state.rival is not None:
            reversible = wording.can_flip(result)
            other, _ = curves.aligned(rivals[state.rival].pulse, result.pulse, reversible)
        self.pulse.show(
            result.pulse if result else None,
            band=band,
            other=other,
            other_name="rival",
            place=wording.place_of(result),
            magnify=10 if self.magnify.value else 1,
        )

    def _connect(self) -> None:
        self.state.update(error="")
        self.controller.machinery.connect(self.address.value.strip() or None)
