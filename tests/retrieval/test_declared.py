"""What one trace cannot tell: a thick medium, the direction of time, and a scan's calibration."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.light.alignment import pulse_distance
from frogengine.light.crystals import CRYSTALS

PULSE = fw.simulate.chirped(25, 800, -250, 4000)


def codes(result):
    return result.summary()["findings"]


def test_bbo_has_its_published_group_delay_mismatch():
    crystal, carrier_thz = CRYSTALS["bbo"], 299_792.458 / 800

    def delay_fs_per_mm(ray, at_thz):
        return np.diff(ray.phase_per_mm(at_thz + np.array([-0.5, 0.5])))[0] / (2e-3 * np.pi)

    harmonic = crystal.harmonic(carrier_thz)
    assert harmonic.index(2 * carrier_thz) == pytest.approx(crystal.fundamental.index(carrier_thz))
    mismatch = delay_fs_per_mm(harmonic, 2 * carrier_thz) - delay_fs_per_mm(
        crystal.fundamental, carrier_thz
    )
    assert mismatch == pytest.approx(193, rel=0.02)


def test_a_declared_crystal_gives_the_pulse_at_its_entrance():
    pulse, thick = fw.simulate.chirped(10, 800, 30), fw.Instrument(medium=fw.Medium("bbo", 100))
    trace = fw.simulate.trace(pulse, noise=0.002, size=96, instrument=thick).replace(spectrum=None)
    assert fw.retrieve(trace, instrument=thick).pulse.fwhm_fs == pytest.approx(
        pulse.fwhm_fs, rel=0.01
    )
    undeclared = fw.retrieve(trace)
    assert abs(undeclared.pulse.fwhm_fs / pulse.fwhm_fs - 1) > 0.02


def test_a_very_short_pulse_is_warned_of_what_its_trace_cannot_show():
    trace = fw.simulate.trace(fw.simulate.chirped(6, 800, 5), noise=0.002, size=96)
    assert "short-pulse" in codes(fw.retrieve(trace))
    assert codes(fw.retrieve(trace, instrument=fw.Instrument(smearing_fs=0))) == []


def test_a_trace_behind_glass_gives_the_direction_of_time():
    first = fw.simulate.trace(PULSE, noise=0.003, size=96)
    second = fw.simulate.trace(PULSE.through("bk7", 3), noise=0.003, size=96, seed=1)
    assert fw.retrieve(first).pulse.gdd_fs2 > 0
    result = fw.retrieve([first, second.behind("bk7", thickness_mm=3)])
    assert result.converged and result.direction_log10_odds > 6
    assert pulse_distance(result.pulse, PULSE, False) < 0.02


def test_traces_of_two_pulses_are_not_averaged():
    pulses = PULSE, fw.simulate.double(25, 800, 60, ratio=0.5)
    result = fw.retrieve([fw.simulate.trace(each, noise=0.003, size=96) for each in pulses])
    assert not result.converged and codes(result)[0] == "different-pulses"
    assert result.pulse.fwhm_fs == pytest.approx(PULSE.fwhm_fs, rel=0.01)


@pytest.mark.parametrize(
    ("scheme", "term", "size", "code"),
    [
        (fw.DScan("bk7"), "scan_scale", 1.2, "scan-scale"),
        (fw.AmplitudeSwing(), "angle_zero_deg", 5.0, "angle-zero"),
    ],
)
def test_a_scan_with_a_spectrum_calibrates_itself(scheme, term, size, code):
    pulse = fw.simulate.chirped(20, 800, 150, 2000)
    trace = fw.simulate.trace(
        pulse, scheme, noise=0.002, size=80, instrument=fw.Instrument(**{term: size})
    )
    at_thz = np.linspace(320, 430, 300)
    result = fw.retrieve(
        trace, spectrum=fw.Spectrum(abs(pulse.spectrum_at(at_thz)) ** 2, frequency_thz=at_thz)
    )
    assert result.converged and code in codes(result)
    assert getattr(result.fitted_instrument, term)[0] == pytest.approx(size, rel=0.03)


def test_fringes_are_recognised_and_then_retrieved():
    pulse = fw.simulate.chirped(15, 800, 60, 600)
    trace = fw.simulate.trace(pulse, "ifrog", noise=0.002, scan=np.arange(-70, 70, 0.5), size=64)
    trace = trace.replace(scan=trace.scan + 3.3)
    misread = fw.retrieve(trace.replace(scheme="shg-frog"))
    assert not misread.converged and "fringes" in codes(misread)
    result = fw.retrieve(trace)
    assert result.converged and pulse_distance(result.pulse, pulse, True) < 0.02
    assert result.instrument["zero_delay_fs"] == pytest.approx(3.3, abs=0.05)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: fw.Medium("bbo", -5), "thickness"),
        (lambda: fw.Instrument(smearing_fs=-1), "smearing_fs"),
        (lambda: retrieve_at(470, fw.Medium("kdp", 50)), "phase"),
        (lambda: retrieve_at(800, fw.Medium("fused-silica", 50)), "second harmonic"),
        (lambda: fw.retrieve([trace_at(800), trace_at(1030)]), "different wavelengths"),
    ],
)
def test_nonsense_is_refused_by_its_cause(make, cause):
    with pytest.raises(fw.FrogError, match=cause):
        make()


def trace_at(centre_nm):
    return fw.simulate.trace(fw.simulate.chirped(30, centre_nm, 100), noise=0.005, size=48)


def retrieve_at(centre_nm, medium):
    return fw.retrieve(trace_at(centre_nm), instrument=fw.Instrument(medium=medium))
