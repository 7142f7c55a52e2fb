"""What every panel shares: it follows the state, and its callbacks cannot fail unseen."""

from collections.abc import Callable
from typing import Any, ClassVar

import ipywidgets as widgets

from frogwidgets.widgets.charts.layout import styled, text
from frogwidgets.widgets.charts.trace import colour_switch
from frogwidgets.widgets.state.controller import Controller


class Panel(widgets.Box):
    follows: ClassVar[frozenset[str]] = frozenset()
    """The fields of the state that it shows."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller, self.state = controller, controller.state
        self._drawing = False

    def draw(self, changed: set[str]) -> None:
        """Bring the widgets up to date. Controls that are set here do not call back."""

    def refresh(self, changed: set[str]) -> None:
        if changed & self.follows:
            outer, self._drawing = self._drawing, True
            try:
                self.draw(changed)
            finally:
                self._drawing = outer

    def guarded(self, action: Callable[..., object]) -> Callable[..., None]:
        def run(*arguments: Any) -> None:
            with self.state.lock, self.state.reporting():
                if self._drawing:
                    return
                try:
                    action(*arguments)
                except Exception:
                    # A refused value must not stay in its control, as if it were in force.
                    self.refresh(set(self.follows))
                    raise

        return run

    def on_change(self, control: Any, action: Callable[[Any], object]) -> Any:
        control.observe(self.guarded(lambda change: action(change["new"])), "value")
        return control

    def button(self, label: str, action: Callable[[], object], tooltip: str, css: str = "") -> Any:
        button = styled(widgets.Button(description=label, tooltip=tooltip), css)
        button.on_click(self.guarded(lambda _: action()))
        return button

    def colour_switch(self) -> widgets.ToggleButtons:
        return self.on_change(colour_switch(), lambda scale: self.state.update(colour_scale=scale))

    def lay_out(self, *children: widgets.Widget, css: str = "fw-row fw-panel") -> None:
        self.children = children
        styled(self, css)


def heading(title: str) -> widgets.HTML:
    return text(title, "fw-heading")
