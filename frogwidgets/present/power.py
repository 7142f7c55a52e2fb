"""A pulse's power in watts, once its energy is known."""

import math
from dataclasses import dataclass

from frogengine.basics.arrays import require_positive
from frogengine.light.pulse import Pulse
from frogwidgets.present.wording import number

_PREFIXES = dict(
    zip(range(-5, 6), ("f", "p", "n", "µ", "m", "", "k", "M", "G", "T", "P"), strict=True)
)


@dataclass(frozen=True)
class Beam:
    """What the user measured: the energy of a pulse, or else the power and the repetition rate."""

    energy_uj: float | None = None
    power_w: float | None = None
    rate_khz: float | None = None

    def __post_init__(self) -> None:
        names = "The pulse energy", "The average power", "The repetition rate"
        for name, value in zip(names, vars(self).values(), strict=True):
            if value is not None:
                require_positive(value, name)

    @property
    def energy_j(self) -> float | None:
        if self.energy_uj:
            return 1e-6 * self.energy_uj
        return self.power_w / (1e3 * self.rate_khz) if self.power_w and self.rate_khz else None


def rows(pulse: Pulse, beam: Beam) -> list[tuple[str, str]]:
    found = [("In the main peak", f"{100 * pulse.main_peak_fraction:.1f} % of the energy")]
    if energy_j := beam.energy_j:
        found.insert(0, ("Peak power", with_prefix(energy_j * pulse.peak_power_w_per_j, "W")))
        if not beam.energy_uj:
            found.insert(0, ("Pulse energy", with_prefix(energy_j, "J")))
    return found


def with_prefix(value: float, unit: str) -> str:
    rounded = float(f"{value:.3g}")
    if not 1e-15 <= rounded < 1e18:
        return f"{number(value)} {unit}"
    power = math.floor(math.log10(rounded) / 3 + 1e-9)
    return f"{number(rounded / 1e3**power)} {_PREFIXES[power]}{unit}"
