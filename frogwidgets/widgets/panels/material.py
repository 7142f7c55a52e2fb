"""Picks a material from the list, or takes the user's own Sellmeier coefficients."""

from collections.abc import Callable, Sequence

import ipywidgets as widgets

from frogengine.light.materials import is_written_out, material_named
from frogengine.schemes.dscan import Assumed
from frogwidgets.present import markup
from frogwidgets.widgets.charts.layout import column, set_shown, styled, text
from frogwidgets.widgets.panels.base import Panel
from frogwidgets.widgets.panels.form import choose

_OWN = "your own…"
_FORMULA = "n² = 1 + A + Σ Bᵢλ²/(λ² − Cᵢ), with each C in µm². Type them, then press Enter."


class MaterialPicker(widgets.Box):
    def __init__(self, panel: Panel, on_pick: Callable[[str], object]) -> None:
        self._on_pick = on_pick
        self.names = panel.on_change(widgets.Dropdown(description="Material"), self._picked)
        self.coefficients = widgets.Text(
            placeholder="B1=1.0396 C1=0.006 B2=…", tooltip="Sellmeier coefficients"
        )
        self.coefficients.continuous_update = False
        # Checked before the guard, so that a slip in a long line does not wipe it.
        self.coefficients.observe(lambda _: self._typed(panel), "value")
        self._own = column(self.coefficients, text(markup.hint(_FORMULA)))
        self._shown = ""
        super().__init__([self.names, self._own])
        styled(self, "fw-column")

    def show(self, names: Sequence[str], material: str, takes_own: bool = True) -> None:
        self._shown, is_own = material, is_written_out(material)
        options = [(name, name) for name in [*names, *[_OWN] * takes_own]]
        if isinstance(material, Assumed):  # Or the user could not pick it, to confirm it.
            options, material = [(f"{material} (assumed)", ""), *options], ""
        choose(self.names, options, _OWN if is_own else material)
        set_shown(self._own, is_own)
        if is_own:
            self.coefficients.value = material.removeprefix("sellmeier ")

    def _material(self) -> str:
        typed = self.coefficients.value
        return typed if is_written_out(typed) else f"sellmeier {typed}"

    def _picked(self, name: str) -> None:
        set_shown(self._own, name == _OWN)
        if name != _OWN:
            self._on_pick(name)
        elif self.coefficients.value:
            self._on_pick(self._material())

    def _typed(self, panel: Panel) -> None:
        with panel.state.lock, panel.state.reporting():
            if self.coefficients.value and (material := self._material()) != self._shown:
                material_named(material)
                panel.state.update(error="")
                panel.guarded(self._on_pick)(material)
