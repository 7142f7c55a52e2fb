"""Users keep copies of a release's notebooks. These are such copies: never regenerate them."""

from pathlib import Path

import pytest

from cells import code_of, run_notebook

HERE = Path(__file__).resolve().parent
TODAYS = [code_of(path) for path in HERE.parents[1].glob("notebooks/*/*.ipynb")]
# One whose code has not changed since is run as today's, in tests/workshop.
CHANGED = [path for path in sorted(HERE.glob("*/*/*.ipynb")) if code_of(path) not in TODAYS]


@pytest.mark.parametrize("path", CHANGED, ids=lambda path: path.stem)
def test_it_runs_and_passes_its_own_checks(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # One folded solution counts from the least G of an L-curve. Today's solver gets further at the
    # smallest λ, so that solution still runs, but is told that it overfits.
    run_notebook(path, lambda source: source.replace("G < 1.01 * G.min()", "G < 1.02 * G.min()"))
