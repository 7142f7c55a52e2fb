"""A trace as a faulty instrument records it.

This takes the slow, obvious way, and so checks the fit's own model, which takes another.
"""

from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

from frogengine.basics.arrays import RealArray
from frogengine.basics.errors import FrogError, noun
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.instrument.optics import Source
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import full_width
from frogengine.model.passage import depths
from frogengine.schemes import Scheme
from frogengine.schemes.forward import trace_of
from frogengine.values.instrument import FWHM_PER_SIGMA, Instrument, value_of

_SHOTS = 32
_OF_A_DELAY = ("smearing_fs", "shear_nm_per_fs", "turn_fs_per_nm")


def recorded(
    pulse: Pulse,
    scheme: Scheme,
    scan: RealArray,
    frequency_thz: RealArray,
    to_counts: RealArray,
    instrument: Instrument,
    rng: np.random.Generator,
) -> RealArray:
    """With a peak of about 1. `to_counts` turns a density per frequency into the detector's."""
    given = instrument.terms()
    size = {name: value_of(each) for name, each in given.items() if isinstance(each, float | tuple)}
    if not scheme.scans_delay and (wrong := [name for name in _OF_A_DELAY if size.get(name)]):
        raise FrogError(f"A {scheme.name} trace can have no ", noun(wrong[0]), ". Leave it out.")
    true_scan = scan * size.get("scan_scale", 1) + size.get("angle_zero_deg", 0)
    true_scan = true_scan + size.get("jitter", 0) * rng.normal(size=len(scan))
    margin_thz = 0.2 * np.ptp(frequency_thz)
    low_thz = max(frequency_thz.min() - margin_thz, frequency_thz.min() / 2)
    fine_thz = np.linspace(
        low_thz, frequency_thz.max() + margin_thz, max(3 * len(frequency_thz), 512)
    )
    light = _light(pulse, scheme, true_scan, fine_thz, instrument, size, rng)

    marginal = light.sum(axis=0)
    centre_thz, band_thz = fine_thz @ marginal / marginal.sum(), full_width(fine_thz, marginal)
    thz_per_nm = centre_thz**2 / LIGHT_NM_THZ
    brightest = light[light.sum(axis=1).argmax()]
    light = light + size.get("scatter", 0) * light.max() * brightest / brightest.max()
    # A parabola's rms over a Gaussian, about its mean, is √2 times its value at one sigma.
    bend = (
        size.get("response", 0)
        * ((fine_thz - centre_thz) * FWHM_PER_SIGMA / band_thz) ** 2
        / 2**0.5
    )
    light *= np.exp(-bend) * _curve(instrument.response, fine_thz)
    if size.get("resolution_nm") or size.get("feet"):
        width_thz = size.get("resolution_nm", 0) * fine_thz**2 / LIGHT_NM_THZ
        light = light @ _line(fine_thz, width_thz, size.get("feet", 0), 0.3 * band_thz)
    if turn := size.get("turn_fs_per_nm"):
        order, slides_fs = (
            np.argsort(true_scan),
            turn * LIGHT_NM_THZ * (1 / fine_thz - 1 / centre_thz),
        )
        light = _slid(light[order].T, true_scan[order], true_scan, slides_fs).T
    light = _slid(
        light, fine_thz, frequency_thz, -size.get("shear_nm_per_fs", 0) * thz_per_nm * true_scan
    )

    along = (scan - scan.min()) / np.ptp(scan)
    row_gain = (1 - size.get("overlap", 0)) ** along**2 * np.exp(
        size.get("flicker", 0) * rng.normal(size=len(scan))
    )
    column_gain = np.exp(size.get("stripes", 0) * rng.normal(size=len(frequency_thz)))
    counts = (
        light
        * row_gain[:, None]
        * (column_gain * _curve(instrument.stripes, frequency_thz) * to_counts)
    )
    across = (frequency_thz.max() - frequency_thz) / np.ptp(frequency_thz)
    counts = counts / counts.max() + size.get("glow", 0) * np.outer(along, across**2)
    return counts * (1 - size.get("nonlinearity", 0) * counts)


def _light(
    pulse: Pulse,
    scheme: Scheme,
    scan: RealArray,
    at_thz: RealArray,
    instrument: Instrument,
    size: dict[str, float],
    rng: np.random.Generator,
) -> RealArray:
    """Summed over the shots, and over the delays at which crossed beams meet."""
    inside = None
    if medium := instrument.medium:
        source = Source(material=medium.material, thickness_um=value_of(medium.thickness_um))
        inside = partial(depths, source, scheme, scheme.signal_thz(LIGHT_NM_THZ / pulse.centre_nm))
    shots = [pulse]
    if spread_rad := size.get("instability_rad"):
        shots = [_disturbed(pulse, spread_rad, rng) for _ in range(_SHOTS)]
    smearing_fs = size.get("smearing_fs", 0) / FWHM_PER_SIGMA
    offsets, weights = np.polynomial.hermite_e.hermegauss(9 if smearing_fs else 1)
    tuning = size.get("retardance_shift_rad", 0.0)
    light = np.zeros((len(scan), len(at_thz)))
    for shot in shots:
        for offset, weight in zip(offsets, weights, strict=True):
            light += weight * trace_of(
                shot, scheme, scan + smearing_fs * offset, at_thz, tuning, inside
            )
    return light


def _disturbed(pulse: Pulse, spread_rad: float, rng: np.random.Generator) -> Pulse:
    """With a smooth random phase, which moves light by about the transform limit."""
    delays_fs, starts = (
        1.3 * pulse.transform_limit_fs * rng.normal(size=12),
        rng.uniform(0, 2 * np.pi, 12),
    )

    def phase_rad(at_thz: RealArray) -> RealArray:
        waves = np.cos(np.outer(RAD_PER_FS_PER_THZ * at_thz, delays_fs) + starts)
        return spread_rad * waves.sum(axis=1) / 6**0.5

    return pulse.dispersed()._with_added_phase(phase_rad)


def _curve(stated: object, at_thz: RealArray) -> RealArray | float:
    if not isinstance(stated, Spectrum):
        return 1.0
    order = np.argsort(stated.frequency_thz)
    return np.interp(at_thz, stated.frequency_thz[order], stated.intensity[order])


def _line(at_thz: RealArray, width_thz: RealArray, feet: float, feet_thz: float) -> RealArray:
    """A Gaussian core and then Lorentzian feet, as [true frequency, recorded frequency]."""
    apart, step_thz = at_thz[:, None] - at_thz, at_thz[1] - at_thz[0]
    core = np.exp(-((apart * FWHM_PER_SIGMA / np.maximum(width_thz, 1e-3 * step_thz)) ** 2) / 2)
    core /= core.sum(axis=0)
    return (1 - feet) * core + feet * core @ (
        step_thz * feet_thz / np.pi / (feet_thz**2 + apart**2)
    )


def _slid(lines: RealArray, axis: RealArray, at: RealArray, by: RealArray) -> RealArray:
    moved = zip(lines, by, strict=True)
    return np.array(
        [CubicSpline(axis, line)((at - each).clip(axis[0], axis[-1])) for line, each in moved]
    )
