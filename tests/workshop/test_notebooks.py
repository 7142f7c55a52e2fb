"""The notebooks are read, run and solved. The last cell of each asserts what its text claims."""

import re
from pathlib import Path

import pytest

from cells import cells_of, run_notebook, tagged
from frogwidgets.workshop.exercises import EXERCISES
from frogwidgets.workshop.specimens import Secret

FOLDER = Path(__file__).resolve().parents[2] / "notebooks"
LAB, LESSONS = (sorted(FOLDER.glob(f"{part}/*.ipynb")) for part in ("lab", "workshop"))
INSTRUCTOR = FOLDER / "workshop/instructor.md"


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


def test_the_set_is_whole():
    assert (len(LAB), len(LESSONS)) == (6, 7)
    sources = "".join(cell.source for path in LESSONS for cell in cells_of(path))
    assert set(re.findall(r'ws\.check\(\s*"([^"]+)"', sources)) == set(EXERCISES)


@each(LAB + LESSONS)
def test_is_stored_clean_and_ends_in_checks(path):
    code = [cell for cell in cells_of(path) if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert tagged(code[-1], "checks") and "assert " in code[-1].source
    imports = re.findall(r"^\s*(?:from|import) ([\w.]+)", "\n".join(c.source for c in code), re.M)
    assert set(imports) <= {"frogwidgets", "numpy", "pathlib", "time"}


@each(LESSONS)
def test_has_aims_and_a_folded_solution_under_each_exercise(path):
    cells = cells_of(path)
    assert "**Aims.**" in cells[0].source
    following = [cells[at + 1] for at, cell in enumerate(cells) if tagged(cell, "exercise")]
    assert len(following) >= 2
    assert all(tagged(c, "solution") and c.source.startswith("<details>") for c in following)


@each(LAB + LESSONS)
def test_runs_with_its_solutions_and_passes_its_checks(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_notebook(path)


@pytest.mark.parametrize("team", [2, 11])
def test_other_teams_can_solve_the_mystery(team):
    run_notebook(LESSONS[-1], lambda source: source.replace("team = 1", f"team = {team}"))


def test_the_instructors_key_is_true():
    text = INSTRUCTOR.read_text(encoding="utf-8").replace("−", "-")
    rows = re.findall(r"^\| (\d+) \| (\S+) \| (\S+) \| (\S+) \|$", text, re.M)
    assert len(rows) == 12
    for team, *figures in rows:
        assert list(map(float, figures)) == pytest.approx(Secret.of(int(team))[:3], rel=0.05)


def test_the_timings_fill_three_and_a_half_hours():
    rows = re.findall(r"^\| (\d):(\d\d) \| (\d+) \|", INSTRUCTOR.read_text(encoding="utf-8"), re.M)
    clock = 0
    for hours, minutes, length in (map(int, row) for row in rows):
        assert 60 * hours + minutes == clock
        clock += length
    assert clock == 210
