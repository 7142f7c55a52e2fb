"""Simulated traces to try, one for each scheme, with the defects of a real instrument."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frogengine import simulation
from frogengine.basics.arrays import RealArray, require_choice
from frogengine.light.pulse import Pulse
from frogengine.schemes import (
    AmplitudeSwing,
    DfgXFrog,
    DScan,
    GratingScan,
    Miips,
    Scheme,
    XFrog,
    as_scheme,
)
from frogengine.values.instrument import Instrument
from frogengine.values.trace import Trace

SKETCH_FWHM_FS = 30.0
_DARK_COUNTS = 900
_READ_NOISE_COUNTS = 45
_HOT_PIXELS = 4


@dataclass(frozen=True)
class Example:
    story: str
    pulse: Callable[[], Pulse]
    scheme: Callable[[], Scheme] | None = None
    """For a scheme that needs more than its name."""


EXAMPLES = {
    "shg-frog": Example(
        "An amplifier whose compressor is a little off: it leaves GDD and some TOD.",
        lambda: simulation.chirped(30, 800, gdd_fs2=450, tod_fs3=14_000),
    ),
    "pg-frog": Example(
        "A pulse after self-phase modulation.",
        lambda: simulation.self_phase_modulated(60, 800, peak_phase_rad=2.5),
    ),
    "tg-frog": Example(
        "A blue pulse, chirped by a window.",
        lambda: simulation.chirped(25, 400, gdd_fs2=350, tod_fs3=2_000),
    ),
    "thg-frog": Example(
        "An erbium fibre laser with a satellite.",
        lambda: simulation.double(70, 1550, separation_fs=150, ratio=0.3, phase_rad=1.2),
    ),
    "sd-frog": Example(
        "An ultraviolet pulse with negative chirp.",
        lambda: simulation.chirped(40, 266, gdd_fs2=-600, tod_fs3=15_000),
    ),
    "xfrog": Example(
        "A structured pulse at 1030 nm, gated by a known 50 fs pulse at 800 nm.",
        lambda: simulation.self_phase_modulated(120, 1030, 3.5).dispersed(1_500),
        lambda: XFrog(simulation.gaussian(50, 800)),
    ),
    "d-scan": Example(
        "A few-cycle pulse, over-compensated by chirped mirrors, through fused-silica wedges.",
        lambda: simulation.chirped(7, 790, gdd_fs2=-60, tod_fs3=120),
        lambda: DScan("fused-silica"),
    ),
    "amplitude-swing": Example(
        "A chirped pulse through a turning plate of 2 mm of quartz.",
        lambda: simulation.chirped(50, 800, gdd_fs2=900, tod_fs3=30_000),
        lambda: AmplitudeSwing("quartz", 2.0),
    ),
    "ifrog": Example(
        "A few-cycle oscillator, measured with collinear beams.",
        lambda: simulation.chirped(8, 800, gdd_fs2=20, tod_fs3=150),
    ),
    "dfg-xfrog": Example(
        "A chirped pulse at 800 nm, mixed down with a known 50 fs pulse at 2000 nm.",
        lambda: simulation.chirped(40, 800, gdd_fs2=700, tod_fs3=12_000),
        lambda: DfgXFrog(simulation.gaussian(50, 2000)),
    ),
    "miips": Example(
        "A pulse with GDD and TOD, behind a shaper that adds a sinusoidal phase.",
        lambda: simulation.chirped(25, 800, gdd_fs2=250, tod_fs3=5_000),
        lambda: Miips(alpha_rad=4.7, gamma_fs=22, centre_nm=800),
    ),
    "gdd-scan": Example(
        "A pulse with TOD, behind a shaper that scans the GDD.",
        lambda: simulation.chirped(30, 800, gdd_fs2=-300, tod_fs3=12_000),
    ),
    "grating-scan": Example(
        "A stretched pulse, as the gratings of its compressor are moved apart.",
        lambda: simulation.chirped(40, 800, gdd_fs2=3_000, tod_fs3=20_000),
        lambda: GratingScan(lines_per_mm=600, incidence_deg=20),
    ),
}


def example(name: str = "shg-frog") -> Trace:
    """A simulated trace of the scheme with this name, as a spectrometer would record it.

    It is in counts on an uneven wavelength axis, with a sloping dark level, shot and read noise
    and a few hot pixels. A FROG's zero of delay is a little off.

    Example:
        >>> result = fw.retrieve(fw.example("d-scan"))
    """
    require_choice(name, "example", tuple(EXAMPLES))
    trace = recorded(EXAMPLES[name].pulse(), _scheme(name))
    return trace.replace(source={**trace.source, "example": name})


def recorded(
    pulse: Pulse, scheme: str | Scheme = "shg-frog", *, peak_counts: float = 30_000, seed: int = 0
) -> Trace:
    """Any pulse's trace, from the instrument of the examples."""
    scheme, rng = as_scheme(scheme), np.random.default_rng(seed)
    survey = simulation.trace(pulse, scheme, size=128)
    pixel = np.linspace(0, 1, 256)
    shortest_nm, longest_nm = survey.wavelength_nm.min(), survey.wavelength_nm.max()
    wavelength_nm = shortest_nm + (longest_nm - shortest_nm) * (1.04 * pixel - 0.04 * pixel**2)
    ideal = simulation.trace(pulse, scheme, scan=survey.scan, wavelength_nm=wavelength_nm)

    counts = rng.poisson(peak_counts * ideal.intensity) + _DARK_COUNTS * (1 + 0.2 * pixel)
    counts += rng.normal(0, _READ_NOISE_COUNTS, counts.shape)
    counts.flat[rng.choice(counts.size, _HOT_PIXELS)] += 0.4 * peak_counts
    scan = survey.scan + (scheme.scans_delay or scheme.has_fringes) * 1.3 * (
        survey.scan[1] - survey.scan[0]
    )
    source = {"format": "simulated"}
    return Trace(counts.round(), scan, wavelength_nm, scheme=scheme, source=source)


@functools.cache
def sketch_frame() -> Pulse:
    """A pulse as long and as broad as the simulator's axes usually hold."""
    return simulation.gaussian(22, 800).dispersed(420)


def sketch(
    scheme: str,
    faults: Callable[[Scheme, float], Instrument | None],
    *,
    gdd_fs2: float,
    tod_fs3: float,
    satellite: float,
    separation_fs: float,
    spm_rad: float,
    noise: float,
) -> tuple[Pulse, Trace]:
    """The simulator's pulse and trace: self-phase modulation, then a satellite, then dispersion.

    `faults` gives the instrument for the scheme and the step of its scan.
    """
    main = simulation.self_phase_modulated(SKETCH_FWHM_FS, 800, spm_rad)
    step_fs = main.time_fs[1] - main.time_fs[0]
    time_fs = np.arange(main.time_fs[0], main.time_fs[-1] + separation_fs, step_fs)
    field = main.field_at(time_fs) + satellite**0.5 * main.field_at(time_fs - separation_fs)
    pulse = Pulse(field, time_fs, main.carrier_thz).dispersed(gdd_fs2, tod_fs3)
    chosen, size = _scheme(scheme), 128 if pulse.rms_tbp < 3 else 256
    # Axes that followed the pulse would hide what a slider does to the trace.
    needed, usual = (chosen.typical_scan(each, size) for each in (pulse, sketch_frame()))
    scan = max(needed, usual, key=len) if chosen.has_fringes else _steady(needed, usual)
    axis_thz = _steady(*(_signal_axis_thz(each, chosen) for each in (pulse, sketch_frame())))
    frequency_thz = np.linspace(max(axis_thz[0], axis_thz[-1] / 10), axis_thz[-1], size)
    instrument = faults(chosen, abs(scan[1] - scan[0]))
    return pulse, simulation.trace(
        pulse, chosen, noise=noise, scan=scan, frequency_thz=frequency_thz, instrument=instrument
    )


def _signal_axis_thz(pulse: Pulse, scheme: Scheme) -> RealArray:
    return simulation.trace(pulse, scheme, size=9).frequency_thz


def _steady(needed: RealArray, usual: RealArray) -> RealArray:
    """The usual axis, widened in coarse steps until it nearly holds the needed one."""
    middle = usual.mean()
    growth = 0.85 * abs(needed - middle).max() / abs(usual - middle).max()
    return middle + (usual - middle) * 1.5 ** np.ceil(np.log(max(growth, 1)) / np.log(1.5))


def _scheme(name: str) -> Scheme:
    build = EXAMPLES[name].scheme
    return build() if build else as_scheme(name)
