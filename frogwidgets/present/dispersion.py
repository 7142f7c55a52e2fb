"""Compressing a pulse: the ranges of the sliders, and what the best setting means."""

from typing import NamedTuple

from frogengine.basics.errors import FrogError
from frogengine.light.dispersion import Dispersion
from frogengine.light.pulse import Pulse
from frogwidgets.present.ticks import round_step
from frogwidgets.present.wording import number, to_step


class Reach(NamedTuple):
    """Round amounts, each of which stretches the pulse a few times over."""

    gdd_fs2: float
    tod_fs3: float
    thickness_mm: float


def reach(pulse: Pulse, material: str) -> Reach:
    limit_fs = pulse.transform_limit_fs
    gdd_fs2 = max(1.5 * abs(pulse.gdd_fs2), 0.7 * limit_fs * pulse.fwhm_fs)
    tod_fs3 = max(1.5 * abs(pulse.tod_fs3), limit_fs**2 * pulse.fwhm_fs)
    try:
        fs2_per_mm = 10 * abs(pulse.through(material, 0.1).gdd_fs2 - pulse.gdd_fs2)
    except FrogError:  # The glass is opaque here, which its slider will say when it is moved.
        fs2_per_mm = 0.0
    thickness_mm = gdd_fs2 / max(fs2_per_mm or 10.0, 0.01)  # Metres, for air.
    return Reach(round_step(gdd_fs2), round_step(tod_fs3), round_step(thickness_mm))


def compression_explained(pulse: Pulse, best_fs2: float) -> str:
    step_fs2 = max(abs(best_fs2), abs(pulse.gdd_fs2), 0.01 * pulse.transform_limit_fs**2) / 100
    best, opposite = to_step(best_fs2, step_fs2), to_step(-pulse.gdd_fs2, step_fs2)
    return (
        f"The highest peak power needs {best} fs², and minus the GDD is {opposite} fs². The GDD "
        "is the phase's curvature at the centre of the spectrum. The best compression flattens "
        "the phase over all of it, so it also trades against TOD and higher orders."
    )


def other_direction(pulse: Pulse, added: Dispersion) -> str:
    width = number(added.applied_to(pulse.reversed()).fwhm_fs)
    return f"The direction of time is unknown. The other direction would give {width} fs."
