"""Spectra, dark frames and fields."""

import io

import h5py
import numpy as np
import pytest

import frogwidgets as fw
from formats import samples
from formats.samples import (
    COUNTS,
    DELAY_FS,
    LIGHT_NM_THZ,
    STEPS,
    WAVELENGTH_NM,
    bordered,
    five_columns,
    lines,
)

SPECTRUM = np.c_[WAVELENGTH_NM, COUNTS[10]]
DARK = np.random.default_rng(1).normal(100, 5, COUNTS.shape).round(1)

# A Gaussian with 200 fs² in closed form, in the project's convention.
WIDTH_FS2, GDD_FS2, CARRIER_THZ = 60.0, 200.0, 375.0
TIME_FS = 2.0 * np.arange(-128, 128)
FIELD = np.exp(-(TIME_FS**2) / (2 * (WIDTH_FS2 - 1j * GDD_FS2)))
FREQUENCY_THZ = CARRIER_THZ + np.arange(-128, 128)
OMEGA = 2e-3 * np.pi * (FREQUENCY_THZ - CARRIER_THZ)
AMPLITUDE = np.exp(-(WIDTH_FS2 - 1j * GDD_FS2) * OMEGA**2 / 2)
EK = {
    "femtosoft": five_columns(TIME_FS, FIELD, 1),
    "trebino": five_columns(TIME_FS, FIELD.conj(), -1),
}
SPECK = {
    "femtosoft": five_columns(LIGHT_NM_THZ / FREQUENCY_THZ, AMPLITUDE * FREQUENCY_THZ, 1),
    "trebino": five_columns(LIGHT_NM_THZ / FREQUENCY_THZ, AMPLITUDE.conj(), -1),
}


def assert_is_the_chirped_pulse(pulse):
    assert pulse.gdd_fs2 == pytest.approx(GDD_FS2, rel=1e-4)
    assert pulse.centre_nm == pytest.approx(LIGHT_NM_THZ / CARRIER_THZ, rel=1e-6)
    assert pulse.transform_limit_fs == pytest.approx(2 * np.sqrt(np.log(2) * WIDTH_FS2), rel=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        lines(SPECTRUM),
        lines(SPECTRUM.T, ","),
        lines(SPECTRUM[:, ::-1], ";").replace(".", ","),
        lines(np.c_[np.arange(26), SPECTRUM]),
        "Wave;Dark;Sample\n[nm];[counts];[counts]\n"
        + lines(np.insert(SPECTRUM, 1, DARK[0], 1), ";"),
        "Pixels: 26\n>>>>>Begin Spectral Data<<<<<\n" + lines(SPECTRUM, "\t") + ">>>>>End<<<<<",
        "Wavelength (µm),Level\n" + lines(SPECTRUM * [1e-3, 1], ","),
    ],
)
def test_spectra(saved, text):
    spectrum = fw.load_spectrum(saved(text))
    np.testing.assert_allclose(np.c_[spectrum.wavelength_nm, spectrum.intensity], SPECTRUM)


def test_a_spectrum_among_several_columns_needs_a_choice(saved):
    path = saved(lines(np.c_[SPECTRUM, DARK[0]]))
    with pytest.raises(fw.FrogError, match="--dataset"):
        fw.load_spectrum(path)
    assert np.array_equal(fw.load_spectrum(path, dataset=3).intensity, DARK[0])


def test_a_spectrum_in_an_npz(saved):
    np.savez(buffer := io.BytesIO(), freq_THz=FREQUENCY_THZ, power=abs(AMPLITUDE))
    spectrum = fw.load_spectrum(saved(buffer.getvalue()))
    assert not spectrum.per_wavelength
    assert np.array_equal(spectrum.frequency_thz, FREQUENCY_THZ)


@pytest.mark.parametrize("convention", EK)
def test_fields_in_both_conventions(saved, convention):
    in_time = saved(EK[convention], "run.Ek.dat")
    with pytest.raises(fw.FrogError, match="centre_nm"):
        fw.load_pulse(in_time)
    assert_is_the_chirped_pulse(fw.load_pulse(in_time, centre_nm=LIGHT_NM_THZ / CARRIER_THZ))
    assert_is_the_chirped_pulse(fw.load_pulse(saved(f"{LIGHT_NM_THZ / 375}\n{EK[convention]}")))
    speck = saved(SPECK[convention], "run.Speck.dat")
    assert_is_the_chirped_pulse(fw.load_pulse(speck))
    assert_is_the_chirped_pulse(fw.load_pulse(in_time))
    density = fw.load_spectrum(speck).density_at(FREQUENCY_THZ)
    np.testing.assert_allclose(density, abs(AMPLITUDE) ** 2, atol=1e-6)


def test_a_flat_spectral_phase_does_not_tell_the_convention(saved):
    path = saved(five_columns(LIGHT_NM_THZ / FREQUENCY_THZ, abs(AMPLITUDE) + 0j, 1))
    with pytest.raises(fw.FrogError, match="convention"):
        fw.load_pulse(path)
    assert fw.load_pulse(path, convention="trebino").centre_nm == pytest.approx(LIGHT_NM_THZ / 375)


def test_a_pypret_pulse_whose_band_is_off_centre(tmp_path):
    offset = 2e-3 * np.pi * 240  # Near the edge of a centred band.
    with h5py.File(path := tmp_path / "bank", "w") as file:
        for index in range(11):
            field = FIELD * np.exp(-1j * offset * TIME_FS) if index == 2 else FIELD.conj()
            members = {"_field": field, "wl0": 1e-9 * LIGHT_NM_THZ / (CARRIER_THZ - 240)}
            members |= {"ft/t0": -256e-15, "ft/dt": 2e-15, "ft/w0": 0.0}
            file.create_group(f"idx_{index}").update(members)
    assert_is_the_chirped_pulse(fw.load_pulse(path, index=2))
    with pytest.raises(fw.FrogError, match="11 pulses"):
        fw.load_pulse(path)
    with pytest.raises(fw.FrogError, match="the last is 10"):
        fw.load_pulse(path, index=11)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (samples.frg(DARK), DARK),
        ("21 26 12.5 1.25 400.5\n" + lines(DARK.reshape(-1, 1)), DARK),
        (lines(DARK.T), DARK),
        (lines(bordered(DARK[::-1, ::-1], DELAY_FS[::-1], WAVELENGTH_NM[::-1]).T), DARK),
        (lines(bordered(DARK[:9], DELAY_FS[:9])), DARK[:9].mean(axis=0)),
        (lines(np.c_[WAVELENGTH_NM, DARK[:3].T][:, :2]), DARK[0]),
        (lines(DARK[0][:, None]), DARK[0]),
        (lines([DARK[0]]), DARK[0]),
        (lines([[at, at / 2] for at in range(370, 430)]), WAVELENGTH_NM / 2),
        (samples.frg(np.zeros_like(DARK)), 0 * DARK),
    ],
    ids=range(10),
)
def test_dark_frames_come_on_the_axes_of_the_trace(saved, text, expected):
    trace = fw.load(saved(samples.frg()))
    dark = fw.load_dark(saved(text, "dark"), trace)
    assert dark.shape == expected.shape
    np.testing.assert_allclose(trace.replace(dark=dark).dark, expected)


def test_a_square_dark_frame_is_turned_as_its_trace_was(saved):
    trace = fw.load(saved(lines(COUNTS[:, 3:24].T)), **STEPS)
    assert np.array_equal(fw.load_dark(saved(lines(DARK[:, :21].T), "b"), trace), DARK[:, :21])


def test_a_dark_spectrum_that_does_not_cover_the_trace(saved):
    with pytest.raises(fw.FrogError, match="covers"):
        fw.load_dark(saved(lines(SPECTRUM[:15]), "dark"), fw.load(saved(samples.frg())))


@pytest.mark.parametrize(
    ("opener", "text", "right"),
    [
        (fw.load, lines(SPECTRUM), "fw.load_spectrum"),
        (fw.load, lines(SPECTRUM.T), "fw.load_spectrum"),
        (fw.load, lines(np.c_[np.arange(26), SPECTRUM]), "fw.load_spectrum"),
        (fw.load, EK["trebino"], "fw.load_pulse"),
        (fw.load, SPECK["femtosoft"], "fw.load_pulse"),
        (fw.load_spectrum, EK["trebino"], "fw.load_pulse"),
        (fw.load_spectrum, samples.frg(), r"fw.load\."),
        (fw.load_spectrum, lines(bordered()), r"fw.load\."),
        (fw.load_spectrum, lines(samples.long_rows()[:, 1:]), r"fw.load\."),
        (fw.load_pulse, lines(SPECTRUM), "fw.load_spectrum"),
    ],
    ids=range(10),
)
def test_a_file_of_another_kind_names_its_function(saved, opener, text, right):
    with pytest.raises(fw.FrogError, match=right):
        opener(saved(text))


def test_what_a_result_exports_opens_again(tmp_path):
    result = fw.retrieve(fw.simulate.trace(fw.simulate.chirped(), size=48))
    for name in ("Speck.dat", "Ek.dat", "pulse.csv"):
        result.export(tmp_path / name)
        pulse = fw.load_pulse(tmp_path / name)
        assert pulse.gdd_fs2 == pytest.approx(result.pulse.gdd_fs2, rel=0.01)
        assert pulse.centre_nm == pytest.approx(result.pulse.centre_nm)
    result.save(tmp_path / "run.h5")
    for opener in (fw.load, fw.load_spectrum, fw.load_pulse):
        with pytest.raises(fw.FrogError, match=r"fw\.load_result"):
            opener(tmp_path / "run.h5")


def test_a_dark_file_that_has_lost_its_counts_is_refused(tmp_path):
    trace = fw.simulate.trace(fw.simulate.chirped(), size=16)
    np.savetxt(tmp_path / "dark.txt", trace.wavelength_nm, "%.3f")
    with pytest.raises(fw.FrogError, match="wavelengths, and no counts"):
        fw.load_dark(tmp_path / "dark.txt", trace)
