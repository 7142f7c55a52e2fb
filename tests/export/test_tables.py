import csv
import dataclasses
import re

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from frogwidgets.export import CONVENTIONS, as_bytes

LIGHT_NM_THZ = 299_792.458


@pytest.fixture
def known(plain):
    """A pulse whose carrier is not its centre, as after a retrieval."""
    pulse = fw.simulate.chirped(30, 800, gdd_fs2=500, tod_fs3=4000)
    field = pulse.field * np.exp(2e-3j * np.pi * 3 * pulse.time_fs)
    return dataclasses.replace(plain, pulse=fw.Pulse(field, pulse.time_fs, pulse.carrier_thz + 3))


def gdd_fs2(wavelength_nm, intensity, phase_rad):
    omega = 2e-3 * np.pi * LIGHT_NM_THZ * (1 / wavelength_nm - 1 / 800)
    bright = intensity > 0.01
    return 2 * np.polyfit(omega[bright], phase_rad[bright], 3)[1]


def test_the_csv_holds_the_field_and_says_how(known, tmp_path):
    known.export(tmp_path / "pulse.csv")
    table = pandas.read_csv(tmp_path / "pulse.csv", comment="#")
    field = known.pulse.field_at(table.time_fs)
    field /= abs(field).max()
    np.testing.assert_allclose(table.field_real + 1j * table.field_imag, field, atol=1e-9)
    np.testing.assert_allclose(
        table.intensity**0.5 * np.exp(1j * table.phase_rad), field, atol=1e-9
    )
    columns = table.wavelength_nm, table.spectral_intensity, table.spectral_phase_rad
    assert gdd_fs2(*columns) == pytest.approx(500, rel=1e-4)
    header = (tmp_path / "pulse.csv").read_text("utf-8").partition("time_fs,")[0]
    assert "exp(-i w0 t)" in header and "units: fs" in header
    assert fw.load_pulse(tmp_path / "pulse.csv").gdd_fs2 == pytest.approx(500, rel=1e-4)


def test_the_csv_holds_the_band(full, tmp_path):
    full.export(tmp_path / "pulse.csv")
    table, band = pandas.read_csv(tmp_path / "pulse.csv", comment="#"), full.band
    for name, axis in [("intensity", "time_fs"), ("spectral_intensity", "frequency_thz")]:
        envelope = getattr(band, name)
        for side in ("low", "high"):
            found = np.interp(getattr(band, axis), table[axis], table[f"{name}_{side}"].fillna(0))
            expected = getattr(envelope, side) / envelope.best.max()
            np.testing.assert_allclose(found, expected, atol=2e-3)
        assert (table[f"{name}_high"] - table[f"{name}_low"]).max() > 6e-3
    bright = table[table.intensity > 0.1]
    assert (bright.phase_rad_low <= bright.phase_rad).all() and (
        bright.phase_rad <= bright.phase_rad_high
    ).all()


def test_no_cell_of_the_csv_is_a_formula(full):
    text = as_bytes(dataclasses.replace(full, converged=False), "pulse.csv").decode()
    header = text.partition("time_fs,")[0].splitlines()
    assert "NOT CONVERGED" in header[0] and all(line.startswith("#") for line in header)
    for separator in ",;":
        cells = [cell for row in csv.reader(header, delimiter=separator) for cell in row]
        assert not [cell for cell in cells if re.match(r"\s*[-=+@]", cell)]


@pytest.mark.parametrize(("convention", "sign"), [("femtosoft", 1), ("trebino", -1)])
def test_ek_and_speck_follow_their_convention(known, tmp_path, convention, sign):
    for name in ("Ek.dat", "Speck.dat"):
        known.export(tmp_path / name, convention=convention)
    ek, speck = np.loadtxt(tmp_path / "Ek.dat").T, np.loadtxt(tmp_path / "Speck.dat").T
    jacobian = speck[0] ** 2 if convention == "femtosoft" else 1
    for (_, intensity, phase, real, imaginary), factor in [(ek, 1), (speck, jacobian)]:
        assert intensity.max() == pytest.approx(1)
        stated = (intensity * factor) ** 0.5 * np.exp(1j * sign * phase)
        np.testing.assert_allclose(real + 1j * imaginary, stated / abs(stated).max(), atol=1e-8)
    assert (np.diff(speck[0]) < 0).all()
    assert gdd_fs2(*speck[:3]) == pytest.approx(500, rel=1e-4)

    omega = 2e-3 * np.pi * LIGHT_NM_THZ * (1 / speck[0] - 1 / 800)
    transformed = np.exp(1j * sign * np.outer(omega, ek[0])) @ (ek[3] + 1j * ek[4])
    expected = transformed / abs(transformed).max()
    np.testing.assert_allclose(speck[3] + 1j * speck[4], expected, atol=1e-4)


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_our_reader_gets_the_same_pulse_back(known, tmp_path, convention):
    for name in ("Speck.dat", "Ek.dat"):
        known.export(tmp_path / name, convention)
        pulse = fw.load_pulse(tmp_path / name)
        for figure in ("fwhm_fs", "centre_nm", "gdd_fs2", "tod_fs3"):
            assert getattr(pulse, figure) == pytest.approx(getattr(known.pulse, figure), rel=1e-3)


def test_an_unknown_format_or_convention_is_refused(plain, tmp_path):
    with pytest.raises(fw.FrogError, match=r"End it in \.h5"):
        plain.export(tmp_path / "pulse.docx")
    with pytest.raises(fw.FrogError, match="femtosoft, trebino"):
        plain.export(tmp_path / "Ek.dat", convention="matlab")
    assert not list(tmp_path.iterdir())
