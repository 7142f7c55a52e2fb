"""What the stand-alone widgets share."""

from typing import Any

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogwidgets.widgets.charts.layout import close_all, style_sheet, styled


class View(widgets.Box):
    """A column of charts and text that carries the style sheet."""

    def __init__(self, *children: widgets.Widget, **layout: str) -> None:
        super().__init__([style_sheet(), *children], layout=layout)
        styled(self, "fw-root fw-column")

    def close(self) -> None:
        """Remove the widget from the page, and free all its parts."""
        if getattr(self, "comm", None) is not None:
            close_all(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"

    def _require(self, value: object, kinds: Any, wanted: str) -> None:
        if not isinstance(value, kinds):
            raise FrogError(f"{type(self).__name__} shows {wanted}, not {type(value).__name__}.")
