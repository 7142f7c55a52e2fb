"""Keeps live updates from piling up in a browser that draws more slowly than they come."""

import time
from collections.abc import Callable

import ipywidgets as widgets

_FRAMES_IN_FLIGHT = 2
_PATIENCE_S = 0.5
"""While a cell runs, the page's answers wait in line, so frames must go on without them."""


class Pacer:
    """Counts the frames sent. A link inside the page copies the count back once they are drawn."""

    def __init__(self, on_drawn: Callable[[], None]) -> None:
        self._sent, self._drawn = widgets.IntText(), widgets.IntText()
        self._link = widgets.jsdlink((self._sent, "value"), (self._drawn, "value"))
        self._drawn.observe(lambda _: on_drawn(), "value")
        self._sent_at = 0.0
        self.widget = widgets.Box([self._sent, self._drawn], layout={"display": "none"})
        self.widget.link = self._link  # So that it is closed with the box.

    @property
    def is_behind(self) -> bool:
        waiting = self._drawn.value and self._sent.value - self._drawn.value >= _FRAMES_IN_FLIGHT
        return bool(waiting) and time.monotonic() - self._sent_at < _PATIENCE_S

    def count_frame(self) -> None:
        self._sent.value += 1
        self._sent_at = time.monotonic()
