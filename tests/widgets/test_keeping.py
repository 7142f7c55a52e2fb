"""The list of results, and work that outlasts its page."""

import dataclasses
import io
import os
import zipfile

import pandas
import pytest

import frogwidgets as fw
from frogengine.values.band import Interval
from frogwidgets.present import comparison
from frogwidgets.present.power import Beam
from frogwidgets.present.series import phase_of
from frogwidgets.widgets.state import downloads, entries
from frogwidgets.widgets.state.folder import Shot
from frogwidgets.widgets.state.shelf import MOST_SHELVED, Shelf
from widgets.driver import Driver, is_shown, until


@pytest.fixture(scope="module")
def banded(result):
    return result.with_band(fw.error_band(result, members=8))


@pytest.fixture
def shelf(tmp_path, monkeypatch):
    monkeypatch.setenv("FROGWIDGETS_KEEP", str(tmp_path / "kept"))
    return tmp_path / "kept"


def names(bench):
    return [name for name, _ in bench.workbench.results]


def test_results_gather_and_two_settings_of_a_compressor_differ(bench):
    for gdd_fs2, seed in (300, 1), (900, 2), (900, 3):
        pulse = fw.simulate.chirped(gdd_fs2=gdd_fs2)
        bench.workbench.load(fw.simulate.trace(pulse, noise=0.005, size=48, seed=seed))
        bench.retrieve()
    compare = bench.tab("Compare")
    first, second, third = compare.rows.values()
    assert [row.overlaid.value for row in (first, second, third)] == [False, True, True]
    bench.set(first.name, "=before <b>")
    bench.set(first.overlaid, True)
    bench.set(second.overlaid, False)
    assert first.pinned.value and "Find their error bands" in compare.verdicts.value
    bench.click(compare.find_bands)
    assert "differ by more than their intervals: Duration" in compare.verdicts.value
    assert "&lt;b&gt;" in compare.verdicts.value and bench.workbench.result.band
    assert sum(len(layer.intensity_band.x) > 0 for layer in compare.time.layers.values()) == 2

    bench.click(first.take_up)
    bench.click(bench.tab("Use").compressor.flip)  # What is pinned stays as it was.
    assert len(names(bench)) == 4
    table = pandas.read_csv(io.BytesIO(downloads.table_bytes(bench.state.entries, Beam(2))))
    assert table.name[0] == "'=before <b>" and table.fwhm_fs_low.isna().tolist() == [0, 1, 0, 0]
    assert table.gdd_fs2.tolist() == pytest.approx([300, 900, 900, -300], rel=0.05)
    assert table.peak_power_w[1] == pytest.approx(0.9394 * 2e9 / table.fwhm_fs[1], rel=0.03)


def test_a_difference_is_judged_against_both_intervals_and_only_where_they_hold(banded):
    def lasting(fwhm_fs, reach_fs):
        band = dataclasses.replace(
            banded.band, fwhm_fs=Interval(fwhm_fs - reach_fs, fwhm_fs + reach_fs)
        )
        return dataclasses.replace(banded, pulse=fw.simulate.gaussian(fwhm_fs), band=band)

    for fwhm_fs, is_real in (54.9, False), (55.1, True), (44.9, True):
        duration = comparison.differences(lasting(50, 3), lasting(fwhm_fs, 4))[0]
        assert (duration.reach, duration.is_real) == (pytest.approx(5, abs=0.02), is_real)
    assert comparison.conclusion(banded, banded.reversed()).startswith("They agree")
    doubtful = fw.retrieve(banded.trace.replace(scheme="sd-frog"), trials=1).with_band(banded.band)
    assert "not converged" in comparison.conclusion(banded, doubtful)


def test_newer_results_push_out_only_the_unpinned_of_their_kind(result):
    listed = (entries.Entry("pinned", result, pinned=True),)
    for is_shot in [False] * (entries.MOST_UNPINNED + 1) + [True] * 30:
        listed, _ = entries.gathered(listed, None, dataclasses.replace(result), "run", is_shot)
    assert len(listed) == 1 + entries.MOST_UNPINNED + entries.MOST_SHOTS
    assert listed[0].name == "pinned" and len({each.name for each in listed}) == len(listed)


def test_one_file_holds_it_all_and_a_damaged_result_costs_only_itself(bench, banded, tmp_path):
    for each in banded, banded.reversed():
        bench.workbench.load(each)
    bench.workbench.load(fw.example("pg-frog"))
    bench.set(bench.tab("Prepare").region.crop[0].low, "-150")
    bench.set(bench.tab("Use").compressor.beam.controls["energy_uj"], "3")
    bench.workbench.save(path := tmp_path / "today.zip")
    other = Driver(fw.Workbench(path, client=False))
    other.wait()
    assert other.error == "" and names(other) == names(bench) and other.state.beam == Beam(3)
    assert other.workbench.results[1][1].summary() == banded.reversed().summary()
    assert other.workbench.trace.scheme.name == "pg-frog"
    assert other.state.cleaning.scan_range == bench.state.cleaning.scan_range
    other.workbench.close()

    content = bytearray(path.read_bytes())
    content[zipfile.ZipFile(path).infolist()[0].header_offset + 5000] ^= 1
    other = Driver(fw.Workbench(client=False))
    other.upload(other.tab("Compare").reopen, {"today.zip": bytes(content)})
    assert names(other) == names(bench)[1:] and "could not be opened" in other.error
    other.workbench.close()


def test_the_next_workbench_offers_the_work_back(shelf, banded):
    fw.Workbench(client=False).close()
    assert not shelf.exists()  # Nothing was done in that one.
    for _ in range(MOST_SHELVED + 1):
        fw.Workbench(banded, client=False).close()
    indices = list(shelf.glob("*/workspace.json"))
    assert len(indices) == MOST_SHELVED + 1
    for index in indices:
        os.utime(index, (1e9, 1e9))
    fw.Workbench(banded, client=False).close()
    folders = list(shelf.iterdir())
    assert len(folders) == MOST_SHELVED
    assert {each.stat().st_mode & 0o777 for each in [shelf, *folders]} == {0o700}
    bench = Driver(fw.Workbench(client=False))
    offer = bench.header.offer
    bench.click(offer.discard)
    bench.click(offer.restore)
    assert bench.workbench.result.summary() == banded.summary() and not is_shown(offer)
    bench.workbench.close()
    assert len(list(shelf.iterdir())) == MOST_SHELVED - 1


def test_nothing_is_kept_where_visitors_share_an_account(shelf, monkeypatch):
    monkeypatch.delenv("FROGWIDGETS_APP", raising=False)
    monkeypatch.setenv("SERVER_SOFTWARE", "voila/0.5.13")
    assert Shelf.here() is None
    monkeypatch.setenv("FROGWIDGETS_APP", "{}")
    assert Shelf.here() is not None


def test_a_shelf_that_cannot_be_written_is_reported(shelf, result):
    shelf.write_text("A file is in the way.")
    bench = Driver(fw.Workbench(result, client=False))
    until(lambda: "will not outlast this page" in bench.error)
    bench.workbench.close()


def test_applied_glass_is_a_result_of_its_own_with_its_band(bench, banded):
    bench.workbench.load(banded)
    use = bench.tab("Use")
    bench.set(use.compressor.sliders["thickness_mm"], 10)
    assert "until you press Apply" in use.unapplied.value
    assert "other direction would give" in use.compressor.explanation.value
    bench.click(use.compressor.apply)
    behind = bench.workbench.result
    assert behind.band.gdd_fs2.low == pytest.approx(banded.band.gdd_fs2.low + 362, abs=3)
    assert names(bench) == ["Result", "Result + dispersion"] and use.unapplied.value == ""
    assert "10 mm of fused-silica" in bench.header.title.value
    assert b"10 mm of fused-silica" in bench.download("CSV")
    bench.click(use.compressor.undo)
    assert bench.workbench.result is banded and len(names(bench)) == 2


def test_the_signs_along_a_compressor_are_made_continuous(bench, result):
    true_fs2 = [700, 300, -100, -500]
    for gdd_fs2 in true_fs2:
        pulse = fw.simulate.chirped(gdd_fs2=gdd_fs2, tod_fs3=9000)
        pulse = pulse.reversed() if gdd_fs2 < 0 else pulse
        bench.workbench.load(dataclasses.replace(result, pulse=pulse))
    compare, watch = bench.tab("Compare"), bench.tab("Watch")
    phases = (phase_of(each) for _, each in bench.workbench.results)
    bench.state.update(shots=tuple(Shot("a", 30, True, phase=each) for each in phases))
    assert watch.gdd.converged.y == pytest.approx([700, 300, 100, 500], abs=2)
    bench.set(watch.trend, "falling")
    assert watch.gdd.converged.y == pytest.approx(true_fs2, abs=2)
    bench.tab("Compare")
    bench.click(compare.tick_all)
    bench.click(compare.trends["falling"])
    found = [each.pulse.gdd_fs2 for _, each in bench.workbench.results]
    assert found == pytest.approx(true_fs2, abs=2)
    assert bench.workbench.result.pulse.gdd_fs2 == found[-1]
