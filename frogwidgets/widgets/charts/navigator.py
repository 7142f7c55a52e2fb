"""The clear sheet over a chart that hears the mouse, fingers and keys. See navigator.js."""

import logging
from collections.abc import Callable
from importlib import resources
from typing import Any

import anywidget
import traitlets

Readout = list[tuple[str, str]]
"""Each quantity under the pointer, with its value."""


class Navigator(anywidget.AnyWidget):
    _esm = (resources.files(__package__) / "navigator.js").read_text(encoding="utf-8")

    margins_px = traitlets.List(traitlets.Int()).tag(sync=True)
    """Around the plot: left, bottom, right and top."""
    title = traitlets.Unicode().tag(sync=True)
    zoomed = traitlets.Bool().tag(sync=True)
    selects = traitlets.Bool().tag(sync=True)
    """A drag selects a box, in place of panning."""
    log = traitlets.Bool(None, allow_none=True).tag(sync=True)
    """None for a chart whose scale cannot be switched."""

    def __init__(self, obey: Callable[[dict[str, Any]], Readout | None], **traits: Any) -> None:
        super().__init__(**traits)

        def answer(_: Navigator, request: dict[str, Any], buffers: object) -> None:
            readout = None
            try:
                readout = obey(request)
            except Exception as error:  # The page sends no more until it has an answer.
                logging.getLogger("frogwidgets").exception("A chart could not follow")
                readout = [("Failed", type(error).__name__)]
            self.send({"readout": readout})

        self.on_msg(answer)
