"""Several results on one chart, each in its colour and inside its band."""

from collections.abc import Sequence
from typing import NamedTuple

import bqplot as bq

from frogengine.values.result import Result
from frogwidgets.present.curves import Domain
from frogwidgets.present.ticks import padded_range
from frogwidgets.widgets.charts.chart import DRAWING, draw
from frogwidgets.widgets.charts.layout import GREY
from frogwidgets.widgets.charts.pulse import IntensityChart, outline
from frogwidgets.widgets.charts.ruler import Ruler


class Layer(NamedTuple):
    intensity_band: bq.Lines
    phase_band: bq.Lines
    phase: bq.Lines
    intensity: bq.Lines


class OverlayChart(IntensityChart):
    def __init__(self, domain: Domain) -> None:
        self.right = Ruler("Phase (rad)", "right")
        super().__init__(domain, self.right)
        self.layers: dict[str, Layer] = {}
        self._shown: dict[str, tuple[str, Result]] = {}

    def show(self, results: Sequence[tuple[str, str, Result]]) -> None:
        """Each with its colour and its name."""
        with DRAWING:
            self._shown = {colour: (name, result) for colour, name, result in results}
            self.redraw()

    def redraw(self) -> None:
        if not self._shown:
            self.clear("Tick results to overlay them")
            return
        for colour in self.layers.keys() - self._shown.keys():
            for mark in self.layers[colour]:
                draw(mark)
        pulses = [result.pulse for _, result in self._shown.values()]
        axis, edges, phases = self.domain.axis(*pulses, log=self.y.log), [], []
        self.names = {}
        for colour, (name, result) in self._shown.items():
            # Each on its own axis, which is fine enough however far apart the pulses lie.
            own = self.domain.axis(result.pulse, log=self.y.log)
            layer, profile = self._layer(colour), self.domain.profile(result.pulse, own)
            limits = self.domain.limits(result.band, profile) if result.band else None
            self.names[layer.intensity] = name
            self.draw_intensity(layer.intensity, own, profile.intensity)
            band = outline(own, limits.intensity) if limits else ()
            self.draw_intensity(layer.intensity_band, *band)
            draw(layer.phase, own, profile.phase_rad)
            draw(layer.phase_band, *(outline(own, limits.phase_rad) if limits else ()))
            edges += [limits.intensity] if limits else []
            phases += list(profile.phase_rad)
        self.frame(axis, edges)
        self.right.span(*padded_range(phases, least=2.2))
        self.caption([("intensity", f"solid {GREY}"), ("phase", f"dotted {GREY}")])

    def _layer(self, colour: str) -> Layer:
        if colour not in self.layers:
            self.layers[colour] = Layer(
                self.add_band(colour, opacity=0.35),
                self.add_band(colour, self.right, opacity=0.15),
                self.add_line(colour, y=self.right, line_style="dotted", stroke_width=1.3),
                self.add_line(colour, stroke_width=1.4),
            )
        return self.layers[colour]
