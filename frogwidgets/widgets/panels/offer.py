"""The banner that offers earlier work back."""

import ipywidgets as widgets

from frogwidgets.widgets.charts.layout import set_shown, styled, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import choose
from frogwidgets.widgets.state.controller import Controller
from frogwidgets.widgets.state.shelf import Shelved


class Offer(Panel):
    follows = frozenset({"shelved"})

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        keeping = controller.keeping
        self.choice = styled(widgets.Dropdown(tooltip="Which earlier work"), "fw-fill")
        self.restore = self.button(
            "Restore", lambda: keeping.restore(self.choice.value), "Open it here", "fw-main"
        )
        self.discard = self.button(
            "Discard", lambda: keeping.discard(self.choice.value), "Delete it from the disk"
        )
        later = self.button(
            "Not now", lambda: self.state.update(shelved=()), "It stays on the disk"
        )
        words = text("Your earlier work was kept:")
        self.lay_out(words, self.choice, self.restore, self.discard, later, css="fw-row fw-offer")

    def draw(self, changed: set[str]) -> None:
        set_shown(self, shelved := self.state.shelved)
        if shelved:
            choose(self.choice, [(_described(each), each) for each in shelved], shelved[0])


def _described(shelved: Shelved) -> str:
    results = f"{shelved.results or 'no'} result{'s' * (shelved.results != 1)}"
    return f"{shelved.left_at:%d %b %H:%M:%S} · {shelved.name} · {results}"
