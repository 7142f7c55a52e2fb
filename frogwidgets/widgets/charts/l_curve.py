"""The L-curve, whose points can be clicked."""

from collections.abc import Callable
from typing import Any

import bqplot as bq

from frogengine.values.l_curve import LCurve
from frogwidgets.present.ticks import log_range, positive
from frogwidgets.present.wording import number
from frogwidgets.widgets.charts.chart import Chart, draw
from frogwidgets.widgets.charts.layout import BLUE, GREY, ORANGE
from frogwidgets.widgets.charts.navigator import Readout
from frogwidgets.widgets.charts.ruler import Ruler


class LCurveChart(Chart):
    def __init__(self, on_pick: Callable[[int], None]) -> None:
        misfit = Ruler("Misfit (rel.)", "bottom", log=True, ticks=4)
        super().__init__("L-curve", misfit, Ruler("Roughness (a.u.)", "left", log=True))
        self.repeats = self.add(bq.Scatter, colors=[GREY], default_size=9, opacities=[0.6])
        self.line = self.add_line(BLUE, stroke_width=1.2)
        ring: dict[str, Any] = {"fill": False, "default_size": 330, "stroke_width": 2}
        self.corner = self.add(bq.Scatter, colors=[GREY], marker="square", **ring)
        self.adopted = self.add(bq.Scatter, colors=[ORANGE], **ring)
        self.points = self.add(bq.Scatter, colors=[BLUE], default_size=80)
        self._on_pick = on_pick
        self._curve: LCurve | None = None

    def pick(self, across: float, up: float) -> None:
        if (at := self.nearest(self.points, across, up)) is not None:
            self._on_pick(at)

    def read(self, across: float, up: float) -> Readout:
        rows = self.read_point(self.points, across, up)
        if self._curve is not None and (at := self.nearest(self.points, across, up)) is not None:
            rows.append(("λ", number(self._curve.regularisation[at], 2)))
            rows.append(("Duration (fs)", number(self._curve.results[at].pulse.fwhm_fs)))
        return rows

    def show(self, curve: LCurve | None, adopted: int | None = None) -> None:
        self._curve = curve
        if curve is None:
            self.clear("Sweep λ to draw it")
            return
        residual, roughness = positive(curve.residual), positive(curve.roughness)
        x, y = residual.mean(axis=1), roughness.mean(axis=1)
        corner, chosen = [curve.corner_index], [] if adopted is None else [adopted]
        draw(self.repeats, residual.ravel(), roughness.ravel())
        draw(self.line, x, y)
        draw(self.points, x, y)
        draw(self.corner, x[corner], y[corner])
        draw(self.adopted, x[chosen], y[chosen])
        self.x.span(*log_range(residual))
        self.y.span(*log_range(roughness))
        keys = [f"□ corner, λ = {number(curve.regularisation[curve.corner_index], 2)}"]
        keys += [f"○ adopted, λ = {number(curve.regularisation[at], 2)}" for at in chosen]
        self.caption(extra_html="".join(f'<span class="fw-key">{key}</span>' for key in keys))
