import dataclasses

import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets import recipe
from frogwidgets.export import script
from frogwidgets.widgets.state import source
from widgets.driver import findings_text, is_shown, matrix_text


def test_everything_follows_the_switch_of_insertion(bench):
    switch = bench.header.insertion
    assert not is_shown(switch)
    bench.workbench.load(fw.example("d-scan"))
    at_zero = bench.retrieve()
    assert is_shown(switch) and "GDD at 0 mm" in bench.header.figures.value
    bench.set(switch, True)
    trust = bench.tab("Trust")
    trust._options["members"] = 4
    bench.click(trust.find_band)
    best = bench.workbench.result
    assert best.pulse.fwhm_fs == pytest.approx(at_zero.summary()["best_fwhm_fs"], rel=1e-3)
    place = f"pulse at {at_zero.summary()['best_insertion_mm']:.2f} mm"
    assert place in trust.intervals.value and place.encode() in bench.download("CSV")
    assert b".at_insertion(" in bench.download("Script (.py)")
    bench.set(switch, False)
    assert bench.workbench.result is at_zero

    bench.workbench.load(best)
    assert switch.value
    bench.set(switch, False)
    assert bench.workbench.result.pulse.fwhm_fs == pytest.approx(at_zero.pulse.fwhm_fs, rel=1e-3)


def test_the_title_says_when_the_glass_was_assumed(bench, tmp_path):
    path = tmp_path / "scan.txt"
    path.write_bytes(matrix_text(fw.example("d-scan")))
    bench.workbench.load(fw.load(path, "d-scan", scan_unit="mm"))
    assert "bk7" in bench.header.title.value and "assumed" in bench.header.title.value
    bench.retrieve().save(tmp_path / "scan.h5")
    bench.workbench.load(tmp_path / "scan.h5")
    bench.wait()
    bench.retrieve()
    assert "Name it with “Material” under Load" in findings_text(bench.tab("Retrieve").findings)
    bench.set(bench.tab("Load").scheme.material.names, "bk7")
    assert "bk7" in bench.header.title.value and "assumed" not in bench.header.title.value


def test_the_script_leaves_an_uploads_own_spectrum_to_the_reader(result, tmp_path, monkeypatch):
    spectrum = fw.Spectrum(np.hanning(32), wavelength_nm=np.linspace(760, 840, 32))
    monkeypatch.setattr(recipe, "load", lambda *given: result.trace.replace(spectrum=spectrum))
    trace = source.Source("a.h5", source.File("a.h5", tmp_path / "a.h5", is_upload=True)).read()
    assert "np.array" not in script(dataclasses.replace(result, trace=trace))
    other = trace.replace(spectrum=fw.Spectrum(np.hamming(32), spectrum.wavelength_nm))
    assert "replace(spectrum=" in script(dataclasses.replace(result, trace=other))


def test_a_band_fits_its_plot_and_leaves_the_preview(bench, result):
    bench.workbench.load(result)
    use = bench.tab("Use").compressor
    bench.click(use.best)
    added_fs2 = use.sliders["gdd_fs2"].value
    trust = bench.tab("Trust")
    trust._options["members"] = 4
    bench.click(trust.find_band)
    bench.set(trust.magnify, True)
    for chart in (trust.pulse.time, trust.pulse.spectrum):
        assert chart.y.scale.max >= np.nanmax(chart.intensity_band.y)
    bench.tab("Use")
    assert use.sliders["gdd_fs2"].value == added_fs2 != 0
    bench.click(use.zero)
    assert use.sliders["gdd_fs2"].value == 0
