"""A result with glass or GDD added, and its band."""

import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets.export import as_bytes, script


def test_the_band_follows_the_pulse_through_glass(tmp_path):
    truth = fw.simulate.gaussian(20).through("bk7", -10)
    result = fw.retrieve(fw.simulate.trace(truth, "pg-frog", noise=0.01, size=48))
    before = fw.error_band(result, members=32)
    behind = result.with_band(before).through("bk7", 6).dispersed(gdd_fs2=4 * 44.65)
    assert behind.band is None and behind.findings == result.findings
    behind = behind.with_band(fw.error_band(behind, members=32))
    band = behind.band
    assert band.fwhm_fs.low < behind.pulse.fwhm_fs < band.fwhm_fs.high
    assert band.fwhm_fs.low == pytest.approx(20, abs=1) == band.fwhm_fs.high
    for end in "low", "high":  # Known glass moves the GDD's interval, and does not widen it.
        moved_fs2 = getattr(band.gdd_fs2, end) - getattr(before.gdd_fs2, end)
        assert moved_fs2 == pytest.approx(446.5, abs=(before.gdd_fs2.high - before.gdd_fs2.low) / 4)
    assert 0 < (band.intensity.high - band.intensity.low).max() < 0.1

    text = as_bytes(behind, "a.csv").decode()
    assert "6 mm of bk7, then 178.6 fs² of GDD" in text and "intensity_low" in text
    behind.save(tmp_path / "a.h5")
    assert fw.load_result(tmp_path / "a.h5").summary() == behind.summary()
    exec(script(behind), names := {})
    assert names["result"].summary() == behind.summary()


def test_an_unknown_direction_of_time_gives_both_widths(plain):
    compressed = plain.dispersed(-400)
    other_fs = plain.pulse.reversed().dispersed(-400).fwhm_fs
    assert f"and {other_fs:.3g} fs if" in compressed.warnings[-1]
    assert len(compressed.dispersed(100).findings) == len(compressed.findings)
    with pytest.raises(fw.FrogError, match="Reverse the pulse first"):
        compressed.reversed()
    flipped = plain.reversed().dispersed(400)
    band = fw.error_band(flipped, members=6)
    assert np.ptp([band.gdd_fs2.low, 0, band.gdd_fs2.high]) < 60
