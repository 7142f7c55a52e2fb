"""Faults that users met in other pulse software, each tried from the trace to the result."""

import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets import simulate
from preparation.likeness import field_error

LIGHT_NM_THZ = 299_792.458


def retrieved(trace, **options):
    result = fw.retrieve(trace, **options)
    assert result.converged, result.warnings
    return result


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def shg_by_hand(field_at, delay_fs, offset_thz):
    """An SHG trace by direct summation, which shares no code with the package."""
    time_fs = np.arange(-600.0, 600.0, 2.0)
    signal = field_at(time_fs) * field_at(time_fs - delay_fs[:, None])
    return abs(signal @ np.exp(2e-3j * np.pi * np.outer(time_fs, offset_thz))) ** 2


def test_a_wavelength_axis_and_a_frequency_axis_give_one_answer():
    frequency_thz, wavelength_nm = np.linspace(570, 930, 128), np.linspace(320, 530, 160)
    delay_fs, width_thz = np.linspace(-45, 45, 91), 441.271 * np.sqrt(2) / 10

    def density(at_thz):
        exponent = delay_fs[:, None] ** 2 / 200 + ((at_thz - LIGHT_NM_THZ / 400) / width_thz) ** 2
        return np.exp(-4 * np.log(2) * exponent)

    per_nm = density(LIGHT_NM_THZ / wavelength_nm) / wavelength_nm**2
    summaries = [
        retrieved(fw.Trace(density(frequency_thz), delay_fs, None, frequency_thz)).summary(),
        retrieved(fw.Trace(per_nm, delay_fs, wavelength_nm)).summary(),
    ]
    for summary in summaries:
        assert summary["fwhm_fs"] == pytest.approx(10, rel=2e-3)
        assert summary["centre_nm"] == pytest.approx(800, abs=0.1)
        assert summary["signal_centre_nm"] == pytest.approx(400, abs=0.05)


def test_the_square_root_of_a_trace_is_a_poor_fit():
    trace = simulate.trace(simulate.random_pulse(2, seed=1), size=96)
    result = fw.retrieve(trace.replace(intensity=np.sqrt(trace.intensity)))
    assert not result.converged
    assert warned(result, "square root")


@pytest.mark.parametrize(("ratio", "fwhm_fs"), [(0.49, 30), (0.51, 120 + 15 + 2.5)])
def test_a_satellite_near_half_the_peak_makes_the_width_fragile(ratio, fwhm_fs):
    double = simulate.double(30, separation_fs=120, ratio=ratio)
    result = fw.retrieve(simulate.trace(double, size=160))
    assert result.pulse.fwhm_fs == pytest.approx(fwhm_fs, rel=0.01)
    assert warned(result, "fragile")


def test_uneven_jittered_and_rounded_axes_work():
    pulse, pixel = simulate.random_pulse(1.5, seed=2), np.linspace(0, 1, 200)
    wavelength_nm = 365 + 95 * pixel - 20 * pixel**2 + 3 * pixel**3
    delay_fs = 4 * (np.arange(-60, 60) + np.random.default_rng(0).uniform(-0.4, 0.4, 120))
    trace = simulate.trace(pulse, scan=delay_fs, wavelength_nm=wavelength_nm, noise=0.002)
    rounded = ([float(f"{value:.6g}") for value in axis] for axis in (delay_fs, wavelength_nm))
    assert field_error(retrieved(fw.Trace(trace.intensity, *rounded)).pulse, pulse) < 0.02


def test_ten_millimetres_of_silica_read_positive_and_red_first():
    stretched = simulate.gaussian(20).through("fused-silica", 10)
    pulse = retrieved(simulate.trace(stretched, "pg-frog", noise=0.002)).pulse
    assert pulse.gdd_fs2 == pytest.approx(362, rel=0.02)
    peak_fs = pulse.time_fs[abs(pulse.field).argmax()]
    # The field goes as exp(−iωt), so its phase falls faster where the light is bluer.
    early, late = (
        np.angle(np.divide(*pulse.field_at([t, t + 1]))) for t in peak_fs + np.array([-20, 20])
    )
    assert early < late


@pytest.mark.parametrize("gdd_fs2", [500, -500])
@pytest.mark.parametrize(("size", "shift"), [(96, 0), (97, 0), (111, 0.15)])
def test_dispersion_keeps_its_sign_on_odd_even_and_off_centre_grids(gdd_fs2, size, shift):
    pulse, axis = (
        simulate.chirped(25, gdd_fs2=gdd_fs2, tod_fs3=6000),
        np.linspace(-1, 1, size) + shift,
    )
    trace = simulate.trace(pulse, "pg-frog", scan=260 * axis, frequency_thz=374.7 + 50 * axis)
    found = retrieved(trace).pulse
    assert found.gdd_fs2 == pytest.approx(gdd_fs2, rel=0.01)
    assert found.tod_fs3 == pytest.approx(6000, rel=0.03)


def test_reversing_either_axis_changes_nothing():
    pulse = simulate.chirped(30, tod_fs3=20_000)
    trace = simulate.trace(pulse, "pg-frog", wavelength_nm=np.linspace(730, 880, 100), noise=0.005)
    expected = retrieved(trace).pulse.field
    for rows, columns in ((-1, 1), (1, -1), (-1, -1)):
        axes = trace.scan[::rows], trace.wavelength_nm[::columns]
        turned = fw.Trace(trace.intensity[::rows, ::columns], *axes, scheme="pg-frog")
        assert np.array_equal(retrieved(turned).pulse.field, expected)


def test_a_pedestal_and_two_crops_give_one_transform_limit():
    pulse = simulate.chirped(30)
    fundamental_nm = np.linspace(600, 1000, 801)
    density = abs(pulse.spectrum_at(LIGHT_NM_THZ / fundamental_nm) / fundamental_nm) ** 2
    for reach_nm in (25, 90):
        wavelength_nm = np.arange(400 - reach_nm, 400 + reach_nm, 0.5)
        trace = simulate.trace(pulse, wavelength_nm=wavelength_nm, noise=0.001)
        kept = abs(fundamental_nm - 800) < 3 * reach_nm
        lifted = fw.Spectrum(density[kept] / density.max() + 0.01, fundamental_nm[kept])
        for spectrum in (None, lifted):
            result = retrieved(trace.replace(intensity=trace.intensity + 0.01), spectrum=spectrum)
            assert result.pulse.transform_limit_fs == pytest.approx(30, rel=0.01)


def test_a_grid_that_reaches_zero_frequency_is_refused():
    with pytest.raises(fw.FrogError, match="above zero"):
        fw.Trace(np.eye(16), np.arange(16), frequency_thz=np.linspace(0, 1500, 16))


def test_a_grid_near_zero_frequency_or_beyond_the_glass_does_no_harm():
    pulse, frequency_thz = simulate.chirped(6, gdd_fs2=20), np.linspace(1, 1600, 400)
    for scheme in ("shg-frog", fw.DScan("bk7")):
        trace = simulate.trace(pulse, scheme, size=64, frequency_thz=frequency_thz, noise=0.002)
        assert retrieved(trace).pulse.fwhm_fs == pytest.approx(pulse.fwhm_fs, rel=0.02)


def test_a_pulse_outside_the_glass_is_refused():
    trace = simulate.trace(simulate.gaussian(100, centre_nm=6000), size=64)
    with pytest.raises(fw.FrogError, match="bk7"):
        fw.retrieve(trace.replace(scheme=fw.DScan("bk7"), scan=trace.scan / 100))


@pytest.mark.parametrize(
    ("shape", "product"), [(simulate.gaussian, 0.441), (simulate.sech2, 0.315)]
)
def test_each_shape_has_its_own_transform_limit(shape, product):
    assert retrieved(simulate.trace(shape(50))).pulse.tbp == pytest.approx(product, abs=0.002)


@pytest.mark.parametrize(
    ("fwhm_fs", "centre_nm"), [(100, 6000), (50, 260), (4, 800), (20_000, 1064)]
)
def test_extreme_pulses_survive_the_round_trip(fwhm_fs, centre_nm):
    pulse = simulate.chirped(fwhm_fs, centre_nm, gdd_fs2=0.2 * fwhm_fs**2)
    found = retrieved(simulate.trace(pulse, noise=0.002)).pulse
    assert found.fwhm_fs == pytest.approx(pulse.fwhm_fs, rel=0.01)
    assert found.centre_nm == pytest.approx(centre_nm, rel=1e-3)


@pytest.mark.parametrize(
    ("delay_fs", "words"),
    [(np.arange(-10, 11) * 28.0, "undersampled in delay"), (np.linspace(-18, 18, 48), "clipped")],
)
def test_a_coarse_or_short_scan_gives_a_warning(delay_fs, words):
    result = fw.retrieve(simulate.trace(simulate.gaussian(30), scan=delay_fs, size=64, noise=0.005))
    assert warned(result, words)
    assert not result.converged


def test_two_pulses_100_fs_apart_show_10_thz_fringes():
    def field_at(time_fs):
        return np.exp(-((time_fs / 15) ** 2)) + 0.7 * np.exp(-(((time_fs - 100) / 15) ** 2))

    delay_fs, offset_thz = np.linspace(-200, 200, 128), np.linspace(-70, 70, 128)
    trace = fw.Trace(shg_by_hand(field_at, delay_fs, offset_thz), delay_fs, None, 750 + offset_thz)
    frequency_thz = np.linspace(352, 398, 4601)
    density = abs(fw.retrieve(trace).pulse.spectrum_at(frequency_thz)) ** 2
    dips = (density[1:-1] < density[:-2]) & (density[1:-1] < density[2:])
    assert np.count_nonzero(dips) >= 4
    assert np.diff(frequency_thz[1:-1][dips]) == pytest.approx(10, abs=0.1)


@pytest.mark.parametrize("scheme", ["shg-frog", "pg-frog"])
def test_the_true_asymmetric_spectrum_never_worsens_the_pulse(scheme):
    wavelength_nm = np.linspace(650, 1000, 1024)
    for seed in range(3):
        pulse = simulate.random_pulse(2, seed)
        density = abs(pulse.spectrum_at(LIGHT_NM_THZ / wavelength_nm) / wavelength_nm) ** 2
        trace = simulate.trace(pulse, scheme, noise=0.02, seed=seed)
        without, given = (
            field_error(retrieved(trace, spectrum=spectrum).pulse, pulse, scheme == "shg-frog")
            for spectrum in (None, fw.Spectrum(density, wavelength_nm))
        )
        assert given < without


def test_a_pedestal_does_not_pull_an_off_centre_zero_of_delay():
    pulse = simulate.double(30, separation_fs=60, ratio=0.3, phase_rad=1)
    trace = simulate.trace(pulse, scan=np.linspace(-180, 700, 160), noise=0.003)
    result = retrieved(trace.replace(intensity=trace.intensity + 0.3, scan=trace.scan + 288_200))
    assert field_error(result.pulse, pulse) < 0.02
    assert result.warnings == ()
