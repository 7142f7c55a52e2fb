"""Boxes, text and the style sheet: what every chart and panel is put together from."""

import functools
from collections.abc import Iterator
from importlib import resources
from typing import Any

import ipywidgets as widgets

BLUE, ORANGE, GREEN, PINK, GREY = "#2b8fd6", "#e08a00", "#00a67a", "#cc79a7", "#8c8c8c"
"""After Okabe and Ito's colours for the colour-blind, and legible on both light and dark."""
COLOURS = (BLUE, ORANGE, GREEN, PINK, GREY, "#d0451b")


def row(*children: widgets.Widget, css: str = "", **layout: str) -> widgets.Box:
    return styled(widgets.Box(children, layout=layout), f"fw-row {css}")


def column(*children: widgets.Widget, css: str = "", **layout: str) -> widgets.Box:
    return styled(widgets.Box(children, layout=layout), f"fw-column {css}")


def text(html: str = "", css: str = "") -> widgets.HTML:
    return styled(widgets.HTML(html), f"fw-text {css}")


def folded(title: str, content: widgets.Widget) -> widgets.Box:
    """Unlike an accordion's header, a button can be reached by keyboard."""
    header = styled(widgets.ToggleButton(description=title), "fw-fold")
    header.observe(lambda change: set_shown(content, change["new"]), "value")
    set_shown(content, False)
    return column(header, content)


def styled(widget: Any, css: str) -> Any:
    widget._dom_classes = (*widget._dom_classes, *css.split())
    return widget


def set_shown(widget: widgets.DOMWidget, shown: object) -> None:
    widget.layout.display = None if shown else "none"


def style_sheet() -> widgets.HTML:
    return widgets.HTML(f"<style>{_css()}</style>", layout={"display": "none"})


def close_all(*roots: widgets.Widget) -> None:
    """Close these widgets and all within them. ipywidgets keeps a widget alive until then."""
    found: dict[int, widgets.Widget] = {}
    waiting = list(roots)
    while waiting:
        widget = waiting.pop()
        if id(widget) not in found:
            found[id(widget)] = widget
            waiting += _widgets_in([getattr(widget, key) for key in widget.keys])
            waiting += _widgets_in(list(vars(widget).values()))
    for widget in found.values():
        widgets.Widget.close(widget)


def _widgets_in(value: object) -> Iterator[widgets.Widget]:
    if isinstance(value, widgets.Widget):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _widgets_in(item)


@functools.cache
def _css() -> str:
    return (resources.files(__package__) / "style.css").read_text(encoding="utf-8")
