"""What every chart shares: a caption, axes with round ticks, and lines that update in place."""

from collections.abc import Sequence
from html import escape
from typing import Any

import bqplot as bq
import ipywidgets as widgets
import numpy as np
from numpy.typing import ArrayLike

from frogwidgets.present.ticks import linear_ticks, log_ticks
from frogwidgets.widgets.charts.layout import styled, text

LEFT_PX, BOTTOM_PX = 58, 36


class Ruler:
    """A scale with its axis."""

    def __init__(
        self, label: str, side: str, *, log: bool = False, ticks: int = 6, colour: str | None = None
    ) -> None:
        self._log, self._ticks = log, ticks
        kind = bq.LogScale if log else bq.LinearScale
        self.scale = kind(min=0.1 if log else 0.0, max=1.0, allow_padding=False)
        self.axis = bq.Axis(
            scale=self.scale,
            side=side,
            label=label,
            label_color=colour,
            label_offset={"bottom": "30px", "left": "46px", "right": "37px"}[side],
            grid_lines="none",
            tick_format=".3~r" if log else "~f",
            tick_values=np.array([self.scale.min, self.scale.max]),
        )

    def span(self, low: float, high: float) -> None:
        if (low, high) == (self.scale.min, self.scale.max):
            return
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = float(low), float(high)
        ticks = (log_ticks if self._log else linear_ticks)(low, high, self._ticks)
        with self.axis.hold_sync():
            self.axis.tick_values = ticks
            if self._log:
                is_long = any(len(f"{tick:.12f}".rstrip("0")) > 5 for tick in ticks)
                self.axis.tick_format = ".2~e" if is_long else ".3~r"


class Chart(widgets.Box):
    """A figure under a caption. bqplot's own titles and legends would cover the plot."""

    def __init__(self, title: str, x: Ruler, y: Ruler, right: Ruler | None = None) -> None:
        self.x, self.y, self._title = x, y, title
        self._caption = text(css="fw-caption")
        axes = [ruler.axis for ruler in (x, y, right) if ruler]
        self.figure = figure(axes, left=LEFT_PX, bottom=BOTTOM_PX, right=54 if right else 14, top=6)
        super().__init__([self._caption, self.figure])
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
        self._caption.value = f"<b>{escape(title or self._title)}</b>{legend}{extra_html}"

    def add(self, kind: type, y: Ruler | None = None, **style: Any) -> Any:
        mark = kind(scales={"x": self.x.scale, "y": (y or self.y).scale}, **style)
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def add_line(self, colour: str, *, y: Ruler | None = None, **style: Any) -> bq.Lines:
        return self.add(bq.Lines, y, colors=[colour], **{"stroke_width": 1.8} | style)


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
