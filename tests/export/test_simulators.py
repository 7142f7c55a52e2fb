"""A chirped pulse keeps its sign, and its time order, in each program's file."""

import io
from types import SimpleNamespace

import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets.export import as_bytes

GDD_FS2, TOD_FS3 = 600, 12_000
PULSE = fw.simulate.chirped(30, 800, gdd_fs2=GDD_FS2, tod_fs3=TOD_FS3)
LIGHT_NM_PER_FS = 299.792458


def exported(name):
    return io.BytesIO(as_bytes(SimpleNamespace(pulse=PULSE), name))


def dispersion(omega_rad_per_fs, phase_rad, weight):
    detuning = omega_rad_per_fs - 2 * np.pi * LIGHT_NM_PER_FS / 800
    bright = weight > 0.02 * weight.max()
    cubic, square, *_ = np.polyfit(detuning[bright], np.unwrap(phase_rad[bright]), 3)
    return 2 * square, 6 * cubic


@pytest.mark.parametrize("name", ["run-lasy.npz", "lasy_spectrum.npz"])
def test_lasy_itself_finds_the_chirp_with_its_sign(name):
    from lasy.laser import Laser
    from lasy.profiles import CombinedLongitudinalTransverseProfile, longitudinal, transverse
    from lasy.utils.laser_utils import get_dispersion

    ours = longitudinal.LongitudinalProfileFromData(dict(np.load(exported(name))), -1e-12, 1e-12)
    assert ours.lambda0 == pytest.approx(800e-9, rel=1e-3)
    beam = transverse.GaussianTransverseProfile(1e-3)
    profile = CombinedLongitudinalTransverseProfile(ours.lambda0, (1, 0), ours, beam, 1e-3)
    grid = Laser("rt", (0, -5e-13), (3e-3, 5e-13), (8, 1024), profile).grid
    at = 2e15 * np.pi * LIGHT_NM_PER_FS / 800
    gdd_s2, tod_s3 = (get_dispersion(grid, "rt", ours.omega0, order, at)[-1] for order in (2, 3))
    assert 1e30 * gdd_s2 == pytest.approx(GDD_FS2, rel=0.03)
    assert 1e45 * tod_s3 == pytest.approx(TOD_FS3, rel=0.1)


def test_luna_gets_hertz_a_density_per_frequency_and_minus_our_phase():
    hertz, density, phase_rad = np.loadtxt(exported("luna.txt"), delimiter=" ").T
    found = dispersion(2e-15 * np.pi * hertz, phase_rad, density)
    assert found == pytest.approx((-GDD_FS2, -TOD_FS3), rel=1e-3)
    assert np.average(hertz, weights=density) == pytest.approx(374.741e12, rel=1e-5)


@pytest.mark.parametrize(("name", "sign"), [("shaper.txt", 1), ("shaper-negated.txt", -1)])
def test_a_shaper_gets_either_sign_of_the_phase(name, sign):
    wavelength_nm, phase_rad = np.loadtxt(exported(name), delimiter="\t").T
    assert (np.diff(wavelength_nm) > 0).all() and abs(np.diff(phase_rad)).max() < 0.5
    found = dispersion(2 * np.pi * LIGHT_NM_PER_FS / wavelength_nm, phase_rad, wavelength_nm)
    assert found == pytest.approx((sign * GDD_FS2, sign * TOD_FS3), rel=1e-3)
