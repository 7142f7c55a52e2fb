"""How often the pulse is right, and how often its error band is, by the independent referee.

python benchmarks/accuracy.py [pulses] [schemes] [bands] [response]
"""

import sys

import numpy as np

import frogwidgets as fw
from common import TALLY, error, fundamental_thz, pulse_of, referee, tally
from timing import header, row


def scores(fields, scheme="shg-frog", noise=0.01):
    return [referee.score(field, scheme, noise, seed) for seed, field in enumerate(fields)]


def new_pulses(count, first_seed):
    return [referee.random_pulse(2.0, first_seed + k) for k in range(count)]


def pulses():
    header("SHG-FROG", "Noise", *TALLY)
    row("New TBP 2 pulses", "1 %", *tally(scores(new_pulses(1000, 700_000))))
    for noise in 0.01, 0.03, 0.0:
        row("The bank", f"{100 * noise:g} %", *tally(scores(referee.bank(), noise=noise)))


def schemes():
    header("The bank at 1 % noise", *TALLY)
    for scheme in referee.SCHEMES[1:]:
        row(scheme, *tally(scores(referee.bank(), scheme)))


def bands():
    header("Noise", "Pulses", "Intensity", "FWHM", "Bandwidth", "GDD", "TOD")
    bank = referee.bank()
    for noise, fields in (
        (0.005, bank),
        (0.01, bank),
        (0.03, bank),
        (0.01, new_pulses(200, 800_000)),
    ):
        held = [_held(*pair) for pair in zip(fields, scores(fields, noise=noise), strict=True)]
        name = "the bank" if fields is bank else f"{len(fields)} new"
        row(
            f"{100 * noise:g} %", name, *(f"{100 * share:.1f} %" for share in np.mean(held, axis=0))
        )
    ratios = []
    for field, score in zip(bank, scores(bank[:20]), strict=False):
        curve = fw.l_curve(score.result)
        errors = [error(result, field) for result in curve.results]
        ratios.append(errors[curve.corner_index] / min(errors))
    print(
        f"\nThe error at the L-curve's corner, over the best of its sweep: median "
        f"{np.median(ratios):.2f}, worst {max(ratios):.2f}"
    )


def _held(field, score):
    result, band = score.result, fw.error_band(score.result)
    axis_thz = fundamental_thz(field)
    truth = referee.align(referee.to_spectrum(field), result.pulse.spectrum_at(axis_thz), True)
    pulse = pulse_of(referee.to_field(truth))
    names = "fwhm_fs", "spectral_fwhm_nm", "gdd_fs2", "tod_fs3"
    inside = [getattr(band, n).low <= getattr(pulse, n) <= getattr(band, n).high for n in names]
    return [referee.band_coverage(field, result, band), *inside]


def response():
    """An efficiency that swings between 1 and 3 across the signal, with the spectrum given."""
    header("Under a threefold response", "Median error", "Worst error", "Curve's rms error")
    for scheme in "shg-frog", "d-scan":
        errors, departures = [], []
        for seed, field in enumerate(referee.bank()[:20]):
            data, truth = referee.measure(field, scheme, 0.0, seed), referee.to_spectrum(field)
            efficiency = 2 + np.sin((data.frequency_thz - 750) / 12 + seed)
            counts = data.intensity * efficiency
            counts += 0.01 * counts.max() * np.random.default_rng(seed).normal(size=counts.shape)
            trace = fw.Trace(counts, data.scan, frequency_thz=data.frequency_thz, scheme=scheme)
            spectrum = fw.Spectrum(abs(truth) ** 2, frequency_thz=fundamental_thz(field))
            result = fw.retrieve(trace, spectrum=spectrum)
            found = result.pulse.spectrum_at(fundamental_thz(field))
            errors.append(referee.pulse_error(found, truth, scheme == "shg-frog"))
            marginal = data.intensity.sum(axis=0)
            bright = marginal > 0.1 * marginal.max()
            curve = result.response.density_at(data.frequency_thz[bright]) if result.response else 1
            departures.append(np.std(np.log(curve / efficiency[bright])))
        row(
            scheme, f"{np.median(errors):.2g}", f"{max(errors):.2g}", f"{np.median(departures):.1%}"
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (pulses, schemes, bands, response)}
    for name in sys.argv[1:] or parts:
        parts[name]()
