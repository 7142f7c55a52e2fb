"""Sliders for the faults of a simulated instrument."""

from collections.abc import Callable
from typing import Any, NamedTuple

import ipywidgets as widgets

from frogengine.schemes import AmplitudeSwing, Scheme
from frogengine.values.instrument import Instrument, Medium
from frogwidgets.widgets.charts.layout import column, set_shown


class Fault(NamedTuple):
    label: str
    most: float
    step: float
    tooltip: str
    per_unit: float = 100
    """100 for a fraction that is shown in per cent."""
    suits: Callable[[Scheme], bool] = lambda scheme: True


def _has_delay(scheme: Scheme) -> bool:
    return scheme.scans_delay


def _is_ungated(scheme: Scheme) -> bool:
    return not scheme.known_thz


def _swings(scheme: Scheme) -> bool:
    return isinstance(scheme, AmplitudeSwing)


_FAULTS = {
    "smearing_fs": Fault("Smearing (fs)", 40, 1, "The blur in delay", 1, _has_delay),
    "resolution_nm": Fault("Resolution (nm)", 6, 0.1, "The width of the spectrometer's line", 1),
    "feet": Fault("Feet (%)", 30, 1, "The light in that line's long wings"),
    "response": Fault("Response (%)", 60, 2, "How much the efficiency varies along the spectrum"),
    "stripes": Fault("Stripes (%)", 10, 0.5, "How much the gain varies from pixel to pixel"),
    "nonlinearity": Fault("Nonlinearity (%)", 30, 1, "The counts that are lost at the peak"),
    "flicker": Fault("Flicker (%)", 10, 0.5, "The change of signal between scan points"),
    "jitter": Fault("Jitter (% of step)", 50, 2, "The error of each scan position"),
    "overlap": Fault("Overlap lost (%)", 50, 2, "The signal that is lost at the end of the scan"),
    "shear_nm_per_fs": Fault("Shear (pm/fs)", 20, 1, "The spectrum slides", 1000, _has_delay),
    "turn_fs_per_nm": Fault("Turn (fs/nm)", 2, 0.1, "The zero of delay slides", 1, _has_delay),
    "scatter": Fault("Scatter (%)", 20, 0.5, "Light that is there at every scan point"),
    "glow": Fault("Glow (%)", 10, 0.5, "A smooth background in one corner"),
    "scan_scale": Fault("Step off by (%)", 20, 1, "How much larger the true scan step is"),
    "medium": Fault(
        "Medium (µm)", 1000, 20, "BBO, or silica in a third-order scheme", 1, _is_ungated
    ),
    "angle_zero_deg": Fault("Angle off (°)", 10, 0.5, "The error of the zero of angle", 1, _swings),
    "retardance_shift_rad": Fault("Plate off (rad)", 1, 0.1, "The retardance's error", 1, _swings),
    "instability_rad": Fault("Unstable (rad)", 2, 0.1, "The change of phase from shot to shot", 1),
}


class FaultSliders:
    def __init__(self) -> None:
        self.sliders = {
            name: slider(fault.label, 0, fault.most, fault.step, 0, fault.tooltip)
            for name, fault in _FAULTS.items()
        }
        for each in self.sliders.values():
            each.continuous_update = False  # A faulty trace takes too long to follow a drag.
        self.box = column(*self.sliders.values(), css="fw-faults")

    def offer(self, scheme: Scheme) -> None:
        for name, fault in _FAULTS.items():
            set_shown(self.sliders[name], fault.suits(scheme))

    def instrument(self, scheme: Scheme, scan_step: float) -> Instrument | None:
        """None while every fault that this scheme can have is at zero."""
        terms: dict[str, Any] = {
            name: self.sliders[name].value / fault.per_unit
            for name, fault in _FAULTS.items()
            if self.sliders[name].value and fault.suits(scheme)
        }
        if "jitter" in terms:
            terms["jitter"] *= scan_step
        if "scan_scale" in terms:
            terms["scan_scale"] += 1
        if "medium" in terms:
            is_second_order = scheme.order == 2
            terms["medium"] = Medium("bbo" if is_second_order else "fused-silica", terms["medium"])
        return Instrument(**terms) if terms else None


def slider(
    label: str, low: float, high: float, step: float, value: float, tooltip: str
) -> widgets.FloatSlider:
    digits = ".1f" if step % 1 else ".0f"
    limits = {"min": low, "max": high, "step": step}
    return widgets.FloatSlider(
        value, description=label, tooltip=tooltip, readout_format=digits, **limits
    )
