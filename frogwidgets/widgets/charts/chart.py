"""What every chart shares: a caption, lines that update in place, zooming and a readout."""

import threading
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from frogwidgets.widgets.charts.layout import styled, text
from frogwidgets.widgets.charts.navigator import Navigator, Readout
from frogwidgets.widgets.charts.ruler import Ruler

LEFT_PX, BOTTOM_PX = 58, 36
DRAWING = threading.RLock()
"""Held by whatever a zoom draws again, or an old frame could paint over a run's last."""

Span = tuple[float, float]


class Chart(widgets.Box):
    """A figure under a caption. bqplot's own titles and legends would cover the plot."""

    def __init__(self, title: str, x: Ruler, y: Ruler, right: Ruler | None = None) -> None:
        self.x, self.y, self._title = x, y, title
        self._rulers = [ruler for ruler in (x, y, right) if ruler]
        self.together: list[Chart] = [self]
        """The charts that share its rulers."""
        self.on_select: Callable[[Span, Span], object] = lambda x, y: None
        self.names: dict[bq.Mark, str] = {}
        """What the readout calls each mark that it reads."""
        self._on: dict[bq.Mark, Ruler] = {}
        self._caption = text(css="fw-caption")
        margins = {"left": LEFT_PX, "bottom": BOTTOM_PX, "right": 54 if right else 14, "top": 6}
        self.figure = figure([ruler.axis for ruler in self._rulers], **margins)
        self.navigator = Navigator(self.obey, margins_px=list(margins.values()), title=title)
        super().__init__([self._caption, self.figure, styled(self.navigator, "fw-navigator")])
        styled(self, "fw-chart")
        Chart.clear(self)

    def clear(self, placeholder: str = "") -> None:
        for mark in self.figure.marks:
            if isinstance(mark, bq.Image):
                mark.visible = False
            else:
                draw(mark)
        self.caption(extra_html=f'<span class="fw-empty">{placeholder}</span>')

    def caption(
        self, keys: Sequence[tuple[str, str]] = (), title: str | None = None, extra_html: str = ""
    ) -> None:
        """Set the legend, from pairs of a name and a CSS border such as "dashed red"."""
        legend = "".join(
            f'<span class="fw-key"><i style="border-top:2px {border}"></i>{escape(name)}</span>'
            for name, border in keys
        )
        self._follow_zoom()
        self._caption.value = f"<b>{escape(title or self._title)}</b>{legend}{extra_html}"

    def add(self, kind: type, y: Ruler | None = None, name: str = "", **style: Any) -> Any:
        mark = kind(scales={"x": self.x.scale, "y": (y or self.y).scale}, **style)
        self._on[mark] = y or self.y
        if name:
            self.names[mark] = name
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def add_line(self, colour: str, *, y: Ruler | None = None, **style: Any) -> bq.Lines:
        style.setdefault("stroke_width", 1.8)
        return self.add(bq.Lines, y, colors=[colour], **style)

    def obey(self, request: dict[str, Any]) -> Readout | None:
        """Do what the navigator asks. Its places are fractions of the plot."""
        if "select" in request:
            left, right, low, high = request["select"]
            self.on_select((self.x.at(left), self.x.at(right)), (self.y.at(low), self.y.at(high)))
        if "pick" in request:
            self.pick(*request["pick"])
        with DRAWING:
            if "log" in request:
                self._set_log(request["log"])
            for ruler in self._rulers:
                if "reset" in request:
                    ruler.reset()
                if "zoom" in request:
                    ruler.zoom(*request["zoom"][:2] if ruler is self.x else request["zoom"][2:])
            if request.keys() & {"log", "reset", "zoom"}:
                for chart in self.together:
                    chart.redraw()
                    chart._follow_zoom()
            return self.read(*request["point"]) if "point" in request else None

    def hold_axes(self, is_steady: bool) -> None:
        for ruler in self._rulers:
            ruler.is_steady = is_steady

    def redraw(self) -> None:
        """The axes were zoomed, or their scale switched."""

    def pick(self, across: float, up: float) -> None:
        """The plot was clicked."""

    def read(self, across: float, up: float) -> Readout:
        """The named marks where they pass the pointer, or else the pointer's own place."""
        x, values = self.x.at(across), []
        for mark, name in self.names.items():
            if len(mark.x) and np.nanmin(mark.x) <= x <= np.nanmax(mark.x):
                y = mark.y[np.nanargmin(abs(mark.x - x))]
                values += [(name, self._on[mark].worded(y))] * bool(np.isfinite(y))
        pointer = [(self.y.axis.label, self.y.worded(self.y.at(up)))]
        return [(self.x.axis.label, self.x.worded(x)), *(values or pointer)]

    def nearest(self, mark: bq.Mark, across: float, up: float) -> int | None:
        """Which of the mark's points is at the pointer, if any."""
        apart = np.hypot(self.x.fraction_of(mark.x) - across, self.y.fraction_of(mark.y) - up)
        return int(np.nanargmin(apart)) if (apart < 0.08).any() else None

    def read_point(self, mark: bq.Mark, across: float, up: float) -> Readout:
        """For scattered points: the one at the pointer, or else the pointer's own place."""
        if (at := self.nearest(mark, across, up)) is None:
            return Chart.read(self, across, up)
        pairs = (self.x, mark.x[at]), (self.y, mark.y[at])
        return [(ruler.axis.label, ruler.worded(value)) for ruler, value in pairs]

    def _follow_zoom(self) -> None:
        self.navigator.zoomed = any(ruler.zoomed for ruler in self._rulers)

    def _set_log(self, log: bool) -> None:
        marks = [mark for mark, ruler in self._on.items() if ruler is self.y]
        for mark in marks:
            draw(mark)  # One zero would blank a log plot.
        self.y.set_log(log)
        for mark in marks:
            mark.scales = {"x": self.x.scale, "y": self.y.scale}
        self.navigator.log = log


def figure(axes: list[bq.Axis], **margin_px: int) -> bq.Figure:
    return bq.Figure(axes=axes, fig_margin=margin_px, padding_y=0, display_toolbar=False)


def draw(mark: bq.Mark, x: ArrayLike = (), y: ArrayLike = ()) -> None:
    """Give a mark new points in one message, or none if they are the same."""
    new_x, new_y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if (known := np.flatnonzero(np.isfinite(new_y))).size:
        # bqplot places a hidden label at the last point, and complains if that is a gap.
        new_x, new_y = new_x[: known[-1] + 1], new_y[: known[-1] + 1]
    else:
        new_x = new_y = np.empty(0)
    if np.array_equal(mark.x, new_x, True) and np.array_equal(mark.y, new_y, True):
        return
    with mark.hold_sync():
        mark.x, mark.y = new_x, new_y
