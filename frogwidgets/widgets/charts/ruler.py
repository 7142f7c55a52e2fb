"""An axis with round ticks, which remembers how it was zoomed."""

import math

import bqplot as bq
import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import RealArray
from frogwidgets.present.ticks import linear_ticks, log_ticks, positive
from frogwidgets.present.wording import number, to_step

_NARROWEST, _WIDEST = 1e-3, 8
"""How far the view may zoom, as multiples of the whole range."""
_LEAST_FILL = 0.25


class Ruler:
    scale: bq.Scale
    zoomed: tuple[float, float] | None
    is_steady = False
    """Keep a range that still holds the data. Each change makes the page draw the chart anew."""
    _whole: tuple[float, float]

    def __init__(
        self, label: str, side: str, *, log: bool = False, ticks: int = 6, colour: str | None = None
    ) -> None:
        self._ticks = ticks
        self._scales: dict[bool, bq.Scale] = {}
        self._restart(log)
        self.axis = bq.Axis(
            scale=self.scale,
            side=side,
            label=label,
            label_color=colour,
            label_offset={"bottom": "30px", "left": "46px", "right": "37px"}[side],
            grid_lines="none",
            tick_format=".3~r" if log else "~f",
            tick_values=np.array(self._whole),
        )

    @property
    def shown(self) -> tuple[float, float]:
        return self.zoomed or self._whole

    def span(self, low: float, high: float) -> None:
        """Set the whole range. A zoom stays, unless the data are now of another size or place."""
        if self.is_steady:
            first, last = self._along([low, high], self._whole)
            if first >= 0 and last <= 1 and last - first > _LEAST_FILL:
                return
        if self.zoomed and (low, high) != self._whole:
            first, last = self._along([low, high], self._whole)
            if not (abs(first) < 1 and abs(last - 1) < 1 and last - first > 0.3):
                self.zoomed = None
        self._whole = float(low), float(high)
        self._show()

    def zoom(self, first: float, last: float) -> None:
        """Show the range between these fractions of what is shown now."""
        if (first, last) == (0, 1):
            return
        wanted = self.at(first), self.at(last)
        first, last = self._along(wanted, self._whole)
        if _NARROWEST < last - first < _WIDEST and max(-first, last) < _WIDEST:
            self.zoomed = wanted
            self._show()

    def reset(self) -> None:
        self.zoomed = None
        self._show()

    def set_log(self, log: bool) -> None:
        """This changes `scale`, so the marks must be given it anew."""
        self._restart(log)
        # The page keeps the format that it finds when the scale changes.
        self.axis.tick_format = ".2~e" if log else "~f"
        self.axis.scale = self.scale

    def at(self, fraction: float) -> float:
        low, high = self.shown
        return low * (high / low) ** fraction if self.log else low + fraction * (high - low)

    def fraction_of(self, values: ArrayLike) -> RealArray:
        return self._along(values, self.shown)

    def worded(self, value: float) -> str:
        """With the digits that one pixel of this axis stands for."""
        low, high = self.shown
        return number(value) if self.log else to_step(value, (high - low) / 300)

    def _along(self, values: ArrayLike, ends: tuple[float, float]) -> RealArray:
        if self.log:
            return np.log(positive(values) / ends[0]) / math.log(ends[1] / ends[0])
        return (np.asarray(values) - ends[0]) / (ends[1] - ends[0])

    def _restart(self, log: bool) -> None:
        self.log, self._whole = log, (0.1 if log else 0.0, 1.0)
        self.zoomed = None
        self._ticked: tuple[float, float] | None = None
        if log not in self._scales:
            kind = bq.LogScale if log else bq.LinearScale
            self._scales[log] = kind(min=self._whole[0], max=1.0, allow_padding=False)
        self.scale = self._scales[log]

    def _show(self) -> None:
        low, high = self.shown
        if (low, high) == self._ticked:
            return
        self._ticked = low, high
        with self.scale.hold_sync():
            self.scale.min, self.scale.max = low, high
        ticks = (log_ticks if self.log else linear_ticks)(low, high, self._ticks)
        is_long = any(len(f"{tick:.12f}".rstrip("0")) > 5 for tick in ticks)
        with self.axis.hold_sync():
            self.axis.tick_values = ticks
            self.axis.tick_format = "~f" if not self.log else ".2~e" if is_long else ".3~r"
