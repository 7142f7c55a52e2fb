import os

import pytest

import frogwidgets as fw
from frogwidgets import api
from frogwidgets.widgets.state.folder import BACKLOG, Folder
from widgets.driver import matrix_text, until


def shot(fwhm_fs):
    axes = {"scan": range(-160, 160, 5), "wavelength_nm": range(376, 426)}
    return matrix_text(fw.simulate.trace(fw.simulate.gaussian(fwhm_fs), noise=0.003, **axes))


def widths(bench):
    return [round(each.fwhm_fs) if not each.problem else None for each in bench.state.shots]


def test_widths_are_plotted_shot_by_shot_from_warm_starts(bench, tmp_path, monkeypatch):
    starts, real = [], api.retrieve

    def noting(trace, start, **how):
        starts.append(start)
        return real(trace, start=start, **how)

    monkeypatch.setattr(api, "retrieve", noting)
    (tmp_path / "a.txt").write_bytes(shot(40))
    (tmp_path / "notes.md").write_text("not a shot")
    bench.workbench.watch(tmp_path, "*.txt")
    until(lambda: widths(bench) == [40])
    first = bench.state.result
    (tmp_path / "b.txt").write_bytes(shot(44))
    until(lambda: widths(bench) == [40, 44])
    (tmp_path / "b.txt").write_bytes(shot(48))
    until(lambda: widths(bench) == [40, 44, 48])
    bench.click(bench.header.stop)
    assert starts[:2] == [None, first]
    assert bench.tab("Watch").chart.converged.y == pytest.approx([40, 44, 48], abs=0.5)


@pytest.mark.parametrize("cut", ["within a row", "between rows"])
def test_a_half_written_file_gives_no_width_until_it_is_whole(bench, tmp_path, cut):
    (tmp_path / "a.txt").write_bytes(shot(40))
    bench.workbench.watch(tmp_path)
    until(lambda: widths(bench) == [40])
    whole = shot(50)
    end = whole.index(b"\n", len(whole) * 2 // 3) + (1 if cut == "between rows" else -200)
    (tmp_path / "b.txt").write_bytes(whole[:end])
    until(lambda: widths(bench) == [40, None])
    until(lambda: "Skipped b.txt" in bench.workbench._panels["Watch"].skipped.value)
    with (tmp_path / "b.txt").open("ab") as stream:
        stream.write(whole[end:])
    until(lambda: widths(bench) == [40, 50])
    assert bench.error == ""


def test_a_missing_folder_is_a_sentence(bench, tmp_path):
    panel = bench.tab("Watch")
    panel.folder.value = str(tmp_path / "absent")
    bench.click(panel.start)
    assert "There is no folder" in bench.error


def test_a_file_is_offered_once_and_only_when_it_has_stopped_changing(tmp_path):
    for number in range(BACKLOG + 3):
        (tmp_path / f"{number}.frg").write_text("old")
        os.utime(tmp_path / f"{number}.frg", (number + 1, number + 1))
    ticks = iter(range(100))
    folder = Folder(tmp_path, "*", lambda: next(ticks))

    def names():
        return [version.path.name for version in folder.settled()]

    assert names() == []
    assert names() == [f"{number}.frg" for number in range(3, BACKLOG + 3)]
    for name in (".hidden", "new.frg.part"):
        (tmp_path / name).write_text("x")
    for size in range(4):
        (tmp_path / "new.frg").write_text("x" * size)
        assert names() == []
    assert names() == ["new.frg"]
    assert names() == []
