"""A finished row is the user's data, and so is whatever they add to the table."""

import csv
import io
import threading
from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import write_shot, write_shots
from frogwidgets.cli import main
from frogwidgets.export import files as export_files

TABLE = Path("table.csv")
NO_CLUSTER = "tcp://is not needed, since nothing is left"


@pytest.fixture
def shots():
    """Three files, of which the first two are in the table."""
    paths, _ = write_shots(Path(), 3)
    fw.batch(paths[:2], TABLE, None)
    return paths


def test_a_file_that_is_away_keeps_its_row(shots, capsys):
    before = pandas.read_csv(TABLE)
    shots[0].unlink()
    assert main(["batch", *map(str, shots), "--out", str(TABLE), "--workers", "0"]) == 0
    pandas.testing.assert_frame_equal(pandas.read_csv(TABLE)[:2], before)
    assert "1 cannot be read now" in capsys.readouterr().err


def test_a_row_outlasts_a_stop_and_its_file_s_damage(shots):
    width_fs, content = pandas.read_csv(TABLE).fwhm_fs[0], shots[0].read_bytes()
    shots[0].write_bytes(content[:1000])
    (stop := threading.Event()).set()
    assert fw.batch(shots[:2], TABLE, None, stop=stop).file.tolist() == [str(shots[1])]
    for _ in range(2):
        assert fw.batch(shots[:2], TABLE, None).converged.tolist() == [False, True]
    table = pandas.read_csv(TABLE)
    assert table.fwhm_fs[0] == width_fs and table.error.notna().tolist() == [False, True, False]
    shots[0].write_bytes(content)
    assert fw.batch(shots[:2], TABLE, NO_CLUSTER).converged.all()
    assert fw.batch(shots, TABLE, None).converged.all() and len(pandas.read_csv(TABLE)) == 3


def test_a_second_batch_on_one_table_is_refused(shots):
    def second(done, total):
        with pytest.raises(fw.FrogError, match="Another batch"):
            fw.batch(shots, TABLE.absolute(), None, overwrite=True)
        tried.append(done)

    tried = []
    fw.batch(shots, TABLE, None, progress=second)
    assert tried == [3] and len(fw.batch(shots, TABLE, NO_CLUSTER)) == 3
    assert set(Path().iterdir()) == {TABLE, *shots}


@pytest.mark.parametrize(
    ("separator", "mark", "true", "encoding"),
    [
        (",", ".", "TRUE", "utf-8-sig"),
        (";", ",", "WAHR", "cp1252"),
        (";", ".", "VRAI", "utf-8"),
        ("\t", ",", "TRUE", "utf-16"),
    ],
)
def test_a_table_that_was_edited_and_saved_by_a_spreadsheet(shots, separator, mark, true, encoding):
    write_shot("Größe.txt")
    before = fw.batch(files := ["Größe.txt", *shots[:2]], TABLE, None)
    table = pandas.read_csv(TABLE).assign(converged=true, note=["one; two", "für\nmorgen", "3"])
    table = table.rename(columns={"file": "File"})
    text = table.to_csv(sep=separator, decimal=mark, index=False, lineterminator="\r\n")
    own = separator.join(["mean", "", f"41{mark}5"])
    TABLE.write_bytes(f"Tuesday\r\n{text}\r\n{own}".encode(encoding))
    resumed = fw.batch(files, TABLE, NO_CLUSTER)
    np.testing.assert_allclose(resumed.fwhm_fs, before.fwhm_fs)
    assert resumed.converged.all()

    longer = write_shot(shots[0], 900)
    fw.batch([*files, shots[2]], TABLE, None)
    text = TABLE.read_bytes().decode(encoding)
    title, header, *rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
    assert title == ["Tuesday"] and rows[3:5] == [[], own.split(separator)]
    assert [row[header.index("note")] for row in rows[:3]] == ["one; two", "für\nmorgen", "3"]
    assert mark in rows[5][2] and rows[5][0] == str(shots[2])
    assert float(rows[1][2].replace(mark, ".")) == pytest.approx(longer.fwhm_fs, rel=0.03)


def test_a_table_that_is_saved_from_an_old_copy_while_the_batch_runs(shots):
    copy = TABLE.read_text("utf-8") + "my own row\n"
    write_shot("last.txt")
    fw.batch(
        [*shots, "last.txt"],
        TABLE,
        None,
        progress=lambda done, total: done == 3 and TABLE.write_text(copy, "utf-8"),
    )
    assert set(pandas.read_csv(TABLE).file) == {*map(str, shots), "my own row", "last.txt"}


@pytest.mark.parametrize(
    "arguments",
    [
        "*.csv --out run.csv",
        "run.csv --out link.csv",
        "run.csv --out delays.csv",
        "run.csv --spectrum lamp.csv --out lamp.csv",
        "run.csv --dark lamp.csv --out lamp.csv",
    ],
)
def test_overwrite_never_replaces_an_input(arguments, capsys):
    write_shot("run.csv")
    Path("link.csv").hardlink_to("run.csv")
    np.savetxt("delays.csv", np.arange(48.0))
    np.savetxt("lamp.csv", np.c_[np.linspace(300, 900, 20), np.ones(20)])
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["batch", *arguments.split(), "--overwrite", "--workers", "0"]) == 2
    assert "would overwrite an input" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_overwrite_spares_the_table_until_there_is_a_pulse(shots):
    before = TABLE.read_bytes()
    with pytest.raises(fw.FrogError, match=r"No file matches \*\.ttx"):
        fw.batch([shots[0], "*.ttx"], TABLE, None, overwrite=True)
    Path("notes.md").write_text("No trace")
    assert fw.batch("*.md", TABLE, None, overwrite=True).error.all()
    assert TABLE.read_bytes() == before
    fw.batch(["notes.md", shots[2]], TABLE, None, overwrite=True)
    assert pandas.read_csv(TABLE).file.tolist() == ["notes.md", str(shots[2])]


@pytest.fixture
def held(monkeypatch):
    """How often replacing the table will yet be refused, as Windows does while it is open."""
    refusals, replace = [], Path.replace

    def refusing(draft, target):
        if target.name == TABLE.name and refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr(export_files, "_PAUSES_S", (0, 0, 0))
    return lambda times: refusals.extend([PermissionError(13, "Access is denied")] * times)


def test_a_file_that_is_held_for_a_moment_is_replaced(held):
    held(3)
    export_files.write_atomically(TABLE, b"new")
    held(4)
    with pytest.raises(fw.FrogError, match="open in another program"):
        export_files.write_atomically(TABLE, b"newer")
    assert [path.read_bytes() for path in Path().iterdir()] == [b"new"]


def test_a_table_that_stays_open_costs_no_row(shots, held):
    held(99)
    with pytest.raises(fw.FrogError, match="The whole table is in table-") as refusal:
        fw.batch(shots, TABLE, None)
    (spare,) = Path().glob("table-*.csv")
    assert len(pandas.read_csv(spare)) == len(refusal.value.partial) == 3
