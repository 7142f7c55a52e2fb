import dataclasses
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


def test_widths_are_plotted_shot_by_shot(bench, tmp_path):
    (tmp_path / "a.txt").write_bytes(shot(40))
    (tmp_path / "notes.md").write_text("not a shot")
    bench.workbench.watch(tmp_path, "*.txt")
    until(lambda: widths(bench) == [40])
    (tmp_path / "b.txt").write_bytes(shot(44))
    until(lambda: widths(bench) == [40, 44])
    (tmp_path / "b.txt").write_bytes(shot(48))
    until(lambda: widths(bench) == [40, 44, 48])
    bench.click(bench.header.stop)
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


def test_identical_files_give_identical_widths(bench, tmp_path):
    same = shot(40)
    for number, content in enumerate([same, same, shot(50), same]):
        (tmp_path / f"{number}.txt").write_bytes(content)
    bench.workbench.watch(tmp_path)
    until(lambda: widths(bench) == [40, 40, 50, 40])
    assert len({each.fwhm_fs for each in bench.state.shots}) == 2


def test_the_shot_before_serves_as_a_start_only_where_a_fresh_one_fails(
    bench, tmp_path, monkeypatch
):
    starts, real = [], api.follow

    def failing_once(*given, start=None, **how):
        starts.append(start is not None)
        return dataclasses.replace(real(*given, start=start, **how), converged=len(starts) != 2)

    monkeypatch.setattr(api, "follow", failing_once)
    for number in range(2):
        (tmp_path / f"{number}.txt").write_bytes(shot(40))
    bench.workbench.watch(tmp_path)
    until(lambda: [each.converged for each in bench.state.shots] == [True, True])
    assert starts == [False, False, True]


def test_a_smaller_file_is_retrieved_once_it_has_stopped_growing(bench, tmp_path, monkeypatch):
    monkeypatch.setattr("frogwidgets.widgets.state.watching._DOUBT_S", 0.2)
    (tmp_path / "a.txt").write_bytes(shot(40))
    (tmp_path / "b.txt").write_bytes(b"".join(shot(36).splitlines(keepends=True)[:-6]))
    bench.workbench.watch(tmp_path)
    until(lambda: widths(bench) == [40, 36])


def test_watching_outlasts_a_folder_that_is_away(bench, tmp_path):
    (folder := tmp_path / "drive").mkdir()
    (folder / "a.txt").write_bytes(shot(40))
    bench.workbench.watch(folder)
    until(lambda: widths(bench) == [40])
    away = folder.rename(tmp_path / "away")
    until(lambda: "to return" in bench.state.activities["solve"])
    (away / "b.txt").write_bytes(shot(44))
    away.rename(folder)
    until(lambda: widths(bench) == [40, 44])
    assert bench.error == "" and "Watching" in bench.state.activities["solve"]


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
    (tmp_path / "new.frg").rename(tmp_path / ".away")
    assert names() == []
    (tmp_path / ".away").rename(tmp_path / "new.frg")
    assert names() == names() == []
