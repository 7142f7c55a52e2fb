"""One thing that a user should know of a measurement or a result."""

from collections.abc import Mapping
from dataclasses import dataclass

CONTROLS = {
    "calibration": "Cleaning(calibration=...)",
    "crop": "Cleaning(scan_range=..., wavelength_range_nm=...)",
    "grid_sizes": "grid_sizes",
    "ifrog": 'scheme="ifrog"',
    "mask": "Cleaning(mask=...)",
    "material": "DScan(material=...)",
    "medium": "Instrument(medium=...)",
    "method_auto": 'method="auto"',
    "method_paper": 'method="paper"',
    "regularisation": "regularisation",
    "resolution": "Instrument(resolution_nm=...)",
    "reverse_scan": "Cleaning(reverse_scan=True)",
    "seed": "seed",
    "smearing": "Instrument(smearing_fs=...)",
    "spectrum": "the keyword spectrum",
    "trials": "trials",
    "window": "window_fs",
}
"""Each control that advice may name, as Python spells it."""


@dataclass(frozen=True)
class Finding:
    code: str
    """Such as "unstable-train". Codes stay the same from release to release; sentences do not."""
    fact: str
    advice: str = ""
    """What to try. It names a control by its key of `CONTROLS`, in braces."""
    grave: bool = False
    """True if the pulse cannot be relied on."""
    scan: tuple[float, float] | None = None
    """Where on the trace it shows, on the scale of `result.fit.scan`. None for anywhere."""
    wavelength_nm: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "grave", bool(self.grave))  # JSON takes none of numpy's.

    @property
    def text(self) -> str:
        return self.worded(CONTROLS)

    def worded(self, controls: Mapping[str, str]) -> str:
        """The fact and the advice, with the controls named as a page or a terminal has them."""
        advice = self.advice
        for key, name in controls.items():
            advice = advice.replace(f"{{{key}}}", name)
        return f"{self.fact} {advice}".strip()


def percent(fraction: float) -> str:
    return f"{100 * fraction:.0f} %" if abs(fraction) >= 0.095 else f"{100 * fraction:.2g} %"
