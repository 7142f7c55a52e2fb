"""Simulated measurements for students to judge, and the mystery pulses."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from frogengine import simulation
from frogengine.basics.arrays import require_choice, require_whole
from frogengine.light.pulse import Pulse
from frogengine.values.instrument import Instrument
from frogengine.values.trace import Trace
from frogwidgets.examples import recorded
from frogwidgets.workshop.faults import faulty_trace

WINDOW = "fused-silica", 10.0
"""The glass and its thickness in mm, behind which a second trace is taken."""
DELAY_ERROR = 1.25
LABS = {
    "A": "shear",
    "B": "jitter",
    "C": "nonlinearity",
    "D": "stripes",
    "E": "flicker",
    "F": "resolution",
}
"""The fault of each lab's instrument."""
SMEARED_FWHM_FS = 10.0
_NOISE = 0.003


def _noisy(ideal: Trace) -> Trace:
    noise = np.random.default_rng(0).normal(0, _NOISE, ideal.intensity.shape)
    return ideal.replace(intensity=ideal.intensity / ideal.intensity.max() + noise)


def _short_scan() -> Trace:
    return _noisy(simulation.trace(simulation.chirped(30, 800, 500), scan=np.linspace(-30, 30, 64)))


def _square_root() -> Trace:
    ideal = simulation.trace(simulation.self_phase_modulated(50, 800, 3))
    return _noisy(ideal.replace(intensity=np.sqrt(ideal.intensity)))


def _far_apart() -> Trace:
    return _noisy(simulation.trace(simulation.double(30, 800, 150, ratio=0.3, phase_rad=1)))


def _unstable_laser() -> Trace:
    delay_fs, frequency_thz = np.linspace(-300, 300, 128), np.linspace(690, 810, 96)
    shots = [
        simulation.trace(
            simulation.random_pulse(2, seed), scan=delay_fs, frequency_thz=frequency_thz
        )
        for seed in range(30)
    ]
    return _noisy(shots[0].replace(intensity=sum(shot.intensity for shot in shots)))


def _wrong_delays(glass_mm: float = 0.0) -> Trace:
    ideal = simulation.trace(simulation.chirped(30, 800, 400).through(WINDOW[0], glass_mm))
    return _noisy(ideal.replace(scan=DELAY_ERROR * ideal.scan))


def _negative_chirp(glass_mm: float = 0.0) -> Trace:
    pulse = simulation.chirped(30, 800, -500).through(WINDOW[0], glass_mm)
    delay_fs, wavelength_nm = np.linspace(-160, 160, 128), np.linspace(375, 425, 128)
    return _noisy(simulation.trace(pulse, scan=delay_fs, wavelength_nm=wavelength_nm))


def _smeared() -> Trace:
    crossed = Instrument(smearing_fs=Instrument.smearing_from_beams(800, 12, 2))
    return simulation.trace(simulation.gaussian(SMEARED_FWHM_FS), noise=0.002, instrument=crossed)


_SPECIMENS: dict[str, Callable[[], Trace]] = {
    "two pulses": lambda: _noisy(simulation.trace(simulation.double(30, 800, 120, ratio=0.5))),
    "before glass": _negative_chirp,
    "behind glass": lambda: _negative_chirp(WINDOW[1]),
    "A": _square_root,
    "B": _far_apart,
    "C": _short_scan,
    "D": _unstable_laser,
    "E": _wrong_delays,
    "E, behind glass": lambda: _wrong_delays(WINDOW[1]),
    **{f"lab {lab}": partial(faulty_trace, code) for lab, code in LABS.items()},
    "lab G": _smeared,
}


def specimen(name: str) -> Trace:
    """An SHG-FROG trace by its name in a lesson, so that no cell gives its pulse away.

    Example:
        >>> trace = ws.specimen("two pulses")
    """
    require_choice(name, "specimen", tuple(_SPECIMENS))
    return _SPECIMENS[name]()


class Secret(NamedTuple):
    gdd_fs2: float
    satellite_fs: float
    """Negative if it comes first."""
    ratio: float
    phase_rad: float

    @classmethod
    def of(cls, team: int) -> "Secret":
        require_whole(team, "The team's number", 0)
        rng = np.random.default_rng(team)
        chirp, order = rng.choice([-1, 1], 2)
        return cls(
            float(chirp * rng.uniform(650, 900)),
            float(order * rng.uniform(75, 105)),
            rng.uniform(0.1, 0.25),
            rng.uniform(0, 2 * np.pi),
        )

    @property
    def pulse(self) -> Pulse:
        pair = simulation.double(30, 800, self.satellite_fs, self.ratio, self.phase_rad)
        return pair.dispersed(self.gdd_fs2)


def mystery(team: int) -> tuple[Trace, Trace]:
    """SHG-FROG traces of this team's pulse: as it comes, and behind 10 mm of fused silica.

    Example:
        >>> direct, behind_glass = ws.mystery(team=3)
    """
    pulse = Secret.of(team).pulse
    return recorded(pulse, seed=2 * team), recorded(pulse.through(*WINDOW), seed=2 * team + 1)
