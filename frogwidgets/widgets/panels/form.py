"""A column of labelled controls, made from a list of fields."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import ipywidgets as widgets

from frogengine.basics.errors import FrogError
from frogwidgets.widgets.charts.layout import set_shown, styled
from frogwidgets.widgets.panels.base import Panel

_WANTED = {int: "a whole number", tuple: "whole numbers, such as 25, 50"}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    tooltip: str
    kind: type = float
    """bool, int, float, str, or tuple for several whole numbers."""
    choices: Sequence[Any] = ()
    default: Any = None
    shown_per_unit: float = 1
    """100 for a fraction that is typed in per cent."""
    blank: str = "auto"
    """What leaving it empty means."""


class Form(widgets.Box):
    def __init__(
        self, panel: Panel, fields: Sequence[Field], on_edit: Callable[[str, Any], object]
    ) -> None:
        self._fields = {field.name: field for field in fields}
        self.controls = {field.name: _control(field) for field in fields}
        super().__init__(list(self.controls.values()))
        styled(self, "fw-column")

        def edited(field: Field, value: Any) -> None:
            on_edit(field.name, _parsed(field, value))

        for field in fields:
            panel.on_change(self.controls[field.name], partial(edited, field))

    def show(self, values: Mapping[str, Any], guesses: Mapping[str, str] | None = None) -> None:
        """Set each control. One that is left to "auto" shows what was guessed for it."""
        for name, field in self._fields.items():
            control, value = self.controls[name], values.get(name, field.default)
            guess = (guesses or {}).get(name)
            automatic = f"auto: {guess}" if guess else field.blank
            if isinstance(control, widgets.Text):
                control.value, control.placeholder = _typed(field, value), automatic
            elif isinstance(control, widgets.Dropdown):
                choose(control, _options(field, automatic), value)
            else:
                control.value = bool(value)

    def set_relevant(self, **relevance: object) -> None:
        for name, relevant in relevance.items():
            set_shown(self.controls[name], relevant)


def choose(dropdown: widgets.Dropdown, options: Sequence[tuple[str, Any]], value: Any) -> None:
    with dropdown.hold_sync():
        if list(dropdown.options) != list(options):
            dropdown.options = options
        dropdown.index = [each for _, each in options].index(value)


def _control(field: Field) -> widgets.Widget:
    labels = {"description": field.label, "tooltip": field.tooltip}
    if field.choices:
        options = _options(field, "auto")
        index = [value for _, value in options].index(field.default)
        return widgets.Dropdown(options=options, index=index, **labels)
    if field.kind is bool:
        return widgets.Checkbox(bool(field.default), indent=False, **labels)
    value = _typed(field, field.default)
    return widgets.Text(value, placeholder="auto", continuous_update=False, **labels)


def _options(field: Field, automatic: str) -> list[tuple[str, Any]]:
    def name(choice: Any) -> str:
        return ("yes" if choice else "no") if isinstance(choice, bool) else str(choice)

    options = [(name(choice), choice) for choice in field.choices]
    return [(automatic, None), *options] if field.default is None else options


def _typed(field: Field, value: Any) -> str:
    if value is None:
        return ""
    if field.kind is float:
        return f"{value * field.shown_per_unit:.12g}"
    return ", ".join(map(str, value)) if field.kind is tuple else str(value)


def _parsed(field: Field, value: Any) -> Any:
    if field.choices or field.kind is bool:
        return value
    if (typed := value.strip()) in ("", "auto"):
        return field.default
    if field.kind is float:
        return (typed_number(typed, field.label) or 0.0) / field.shown_per_unit
    try:
        if field.kind is tuple:
            return tuple(int(part) for part in typed.replace(",", " ").split())
        return field.kind(typed)
    except ValueError:
        raise FrogError(f"{field.label} must be {_WANTED[field.kind]}, not “{typed}”.") from None


def typed_number(typed: str, label: str) -> float | None:
    """None if nothing was typed."""
    if not typed.strip():
        return None
    with suppress(ValueError):
        if math.isfinite(number := float(typed.replace("−", "-").replace(",", "."))):
            return number
    raise FrogError(f"{label} must be a number, not “{typed.strip()}”.")
