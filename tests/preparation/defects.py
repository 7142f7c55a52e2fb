"""A sound trace in detector counts, and the things that real instruments do to one."""

import functools

import numpy as np

import frogwidgets as fw

PEAK = 10_000.0
NOISE = 20.0
DELAY_FS = np.arange(-64, 64) * 6.0
WAVELENGTH_NM = np.linspace(365.0, 440.0, 200)


@functools.cache
def pulse():
    return fw.simulate.double(30, separation_fs=70, ratio=0.3, phase_rad=1.0).dispersed(150, 3000)


@functools.cache
def sound():
    return PEAK * fw.simulate.trace(pulse(), scan=DELAY_FS, wavelength_nm=WAVELENGTH_NM).intensity


def noisy(seed=0, deviation=NOISE):
    return sound() + deviation * np.random.default_rng(seed).normal(size=sound().shape)


def as_trace(counts, **options):
    return fw.Trace(counts, DELAY_FS, WAVELENGTH_NM, **options)


def _band():
    return sound().sum(axis=0) / sound().sum(axis=0).max()


def offset(counts, rng):
    return counts + 0.64 * PEAK


def rising_to_the_red(counts, rng):
    return counts + 0.2 * PEAK * np.linspace(0, 1, counts.shape[1]) ** 2


def dark_level_per_pixel(counts, rng):
    return counts + 2000 + 300 * rng.normal(size=counts.shape[1])


def scattered_band(counts, rng):
    return counts + 0.1 * PEAK * _band()


def noisy_laser_line(counts, rng):
    counts[:, 185:190] += 2 * PEAK * (1 + 0.02 * rng.normal(size=(len(counts), 1)))
    return counts


def drifting_dark(counts, rng):
    return counts + 500 + np.cumsum(30 * rng.normal(size=(len(counts), 1)), axis=0)


def stray_light(counts, rng):
    return counts + 0.1 * sound().mean(axis=1, keepdims=True)


def dark_first_row(counts, rng):
    counts += 1000
    counts[0] -= 900
    return counts


def lost_spectra(counts, rng):
    counts += 1000
    counts[[0, 58, 70, 71]] = 0
    return counts


def blocked_beam(counts, rng):
    counts[61] -= sound()[61]
    return counts


def overflowed_pixel(counts, rng):
    counts.flat[counts.argmax()] = 0
    return counts


def hot_pixels(counts, rng):
    counts.flat[rng.choice(counts.size, 60, replace=False)] += rng.uniform(0.5, 6, 60) * PEAK
    return counts


def specks(counts, rng):
    for row, column, size in ((10, 20, 2), (110, 170, 3), (20, 150, 4), (0, 0, 2)):
        counts[row : row + size, column : column + size] += 0.3 * PEAK
    return counts


def dead_column(counts, rng):
    counts[:, 90] = 0
    return counts


def saturation(counts, rng):
    return np.minimum(counts, 0.6 * PEAK)


def saturation_less_dark(counts, rng):
    dark = 500 + 20 * rng.normal(size=counts.shape[1])
    return np.minimum(counts + dark, 0.7 * PEAK) - dark


def clipped_noise(counts, rng):
    return np.maximum(counts + 100 * rng.normal(size=counts.shape), 0)


def threshold(counts, rng):
    return np.where(counts > 3 * NOISE, counts, 0)


def eight_bits(counts, rng):
    return np.round(counts / PEAK * 240).clip(0) * PEAK / 240


def shot_noise(counts, rng):
    return counts + 4 * rng.poisson(sound() / 4) - sound()


def laser_jitter(counts, rng):
    return counts + sound() * 0.02 * rng.normal(size=(len(counts), 1))


def smoothed_noise(counts, rng):
    draws = 100 * rng.normal(size=counts.shape)
    return counts + sum(np.roll(draws, k, axis=1) for k in range(5)) / 5


def everything(counts, rng):
    for defect in (shot_noise, scattered_band, dark_level_per_pixel, hot_pixels, blocked_beam):
        counts = defect(counts, rng)
    return np.round(counts)


DEFECTS = [
    offset,
    rising_to_the_red,
    dark_level_per_pixel,
    scattered_band,
    noisy_laser_line,
    drifting_dark,
    stray_light,
    dark_first_row,
    lost_spectra,
    blocked_beam,
    overflowed_pixel,
    hot_pixels,
    specks,
    dead_column,
    saturation,
    saturation_less_dark,
    clipped_noise,
    threshold,
    eight_bits,
    shot_noise,
    laser_jitter,
    smoothed_noise,
    everything,
]


def spoilt(defect, seed=0):
    return as_trace(defect(noisy(seed), np.random.default_rng([seed, 1])))


def variance(cleaned, light):
    light = light.clip(min=0)
    return cleaned.floor_variance + light * (
        cleaned.shot_variance + cleaned.relative_noise**2 * light
    )


def is_grave(cleaned):
    return any(finding.grave for finding in cleaned.findings)


def misfit(cleaned, true_pulse):
    """The mean square by which a cleaned trace misses the truth, in units of its own noise."""
    axes = {"scan": cleaned.scan, "frequency_thz": cleaned.frequency_thz}
    truth = fw.simulate.trace(true_pulse, cleaned.scheme, **axes).intensity
    weighted = truth * cleaned.valid / variance(cleaned, truth)
    truth = truth * np.vdot(weighted, cleaned.intensity) / np.vdot(weighted, truth)
    return np.mean(((cleaned.intensity - truth) ** 2 / variance(cleaned, truth))[cleaned.valid])
