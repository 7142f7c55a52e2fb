"""Results and replay scripts that release 0.1.0 wrote. They are never regenerated."""

import runpy
from pathlib import Path

import pytest

import frogwidgets as fw

FOLDER = Path(__file__).with_name("released")
FWHM_FS = {
    "blurred": 135.5,
    "paper": 38.99,
    "response": 26.49,
    "retardance": 46.34,
    "stopped": 55.77,
}
"""As that release printed them."""


@pytest.mark.parametrize("name", FWHM_FS)
def test_a_saved_result_opens_whole_and_gives_a_band_and_an_l_curve(name, tmp_path):
    result = fw.load_result(FOLDER / f"{name}.h5")
    assert result.pulse.fwhm_fs == pytest.approx(FWHM_FS[name], rel=5e-4)
    assert result.converged == (name != "stopped")
    assert result.warnings == tuple(finding.text for finding in result.findings)
    result.save(tmp_path / "again.h5")
    assert fw.load_result(tmp_path / "again.h5").summary() == result.summary()
    interval = fw.error_band(result, members=6).fwhm_fs
    assert interval.low < result.pulse.fwhm_fs < interval.high
    factors = [0.3 * result.regularisation or 1e-3, result.regularisation or 3e-3, 0.03]
    curve = fw.l_curve(result, regularisation=factors, repeats=1)
    if result.converged:
        assert curve.results[1].pulse.fwhm_fs == pytest.approx(FWHM_FS[name], rel=0.05)


def test_the_instrument_that_was_fitted_then_is_an_instrument_now():
    blurred, response, retardance = (
        fw.load_result(FOLDER / f"{name}.h5").fitted_instrument
        for name in ("blurred", "response", "retardance")
    )
    assert blurred.resolution_nm and isinstance(response.response, fw.Spectrum)
    assert retardance.retardance_shift_rad


@pytest.mark.parametrize("name", ["blurred", "paper", "response", "retardance"])
def test_a_replay_script_still_gives_its_pulse(name):
    result = runpy.run_path(str(FOLDER / f"{name}.py.txt"))["result"]
    assert result.converged and result.pulse.fwhm_fs == pytest.approx(FWHM_FS[name], rel=0.05)
