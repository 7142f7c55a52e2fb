from pathlib import Path

import numpy as np
import pandas
import pytest

import frogwidgets as fw
from cli.shots import write_shot
from frogwidgets.batches.shots import in_numeric_order
from frogwidgets.series import Shot, smooth_signs


def as_shg_frog_gives_them(gdd_fs2, tod_fs3):
    return [Shot(abs(g), np.sign(g) * t, 30, True, True) for g, t in np.broadcast(gdd_fs2, tod_fs3)]


@pytest.mark.parametrize("seed", range(20))
def test_a_noisy_v_becomes_a_line(seed):
    rng = np.random.default_rng(seed)
    places = np.cumsum(rng.uniform(0.4, 1.6, rng.integers(4, 30)))
    gdd_fs2 = 150 * (places - rng.uniform(places[0], places[-1])) + rng.normal(0, 5, len(places))
    tod_fs3 = rng.choice([0, 4000]) + rng.normal(0, 100, len(places))
    shots, clear = as_shg_frog_gives_them(gdd_fs2, tod_fs3), abs(gdd_fs2) > 25
    for trend, factor in ("rising", 1), ("falling", -1):
        signs = np.array(smooth_signs(shots, trend, places))
        assert (signs == factor * np.sign(gdd_fs2))[clear].all()


def test_uneven_steps_that_are_not_stated_leave_no_v():
    shots = as_shg_frog_gives_them([-550, -350, -150, 150, 250], 0)
    assert smooth_signs(shots, "rising") == [-1, -1, -1, 1, 1]


def test_a_series_that_never_crosses_zero_is_not_made_to():
    for gdd_fs2 in [100, 250, 400], [500, 505, 498, 510]:
        assert set(smooth_signs(as_shg_frog_gives_them(gdd_fs2, 0), "rising")) == {1}


def test_a_doubtful_shot_has_no_say_and_a_measured_direction_leads():
    shots = as_shg_frog_gives_them([-300, -100, 5000, 300, 500], 0)
    shots[2] = shots[2]._replace(converged=False)
    assert smooth_signs(shots, "rising") == [-1, -1, 0, 1, 1]
    shots[0] = shots[0]._replace(is_reversible=False)
    assert smooth_signs(shots, "rising") == [1, 1, 0, -1, -1]


def test_retrieved_pulses_along_a_wedge():
    true_fs2 = [-500, -200, 100, 400]
    pulses = [fw.simulate.chirped(30, 800, gdd_fs2, 3000) for gdd_fs2 in true_fs2]
    results = [fw.retrieve(fw.simulate.trace(pulse, noise=0.002, size=48)) for pulse in pulses]
    series = fw.continuous_series(results)
    np.testing.assert_allclose([each.pulse.gdd_fs2 for each in series], true_fs2, atol=15)
    assert [each.is_flipped for each in series] == [True, True, False, False]
    for bad, reason in [
        ({"gdd": "up"}, "rising"),
        ({"positions": [1, 2]}, "but 2 positions"),
        ({"positions": [1, 3, 2, 4]}, "all rise"),
    ]:
        with pytest.raises(fw.FrogError, match=reason):
            fw.continuous_series(results, **bad)


def test_a_finished_table_gets_its_signs_without_a_new_retrieval(run):
    true_fs2 = {f"wedge{mm}.txt": 100 * mm - 950 for mm in (4, 6, 8, 11, 13)}
    for name, gdd_fs2 in true_fs2.items():
        write_shot(name, gdd_fs2)
    run("batch wedge*.txt --out t.csv --workers 0")
    before = pandas.read_csv("t.csv", index_col="file")
    assert "3 of 5" in run("batch wedge*.txt --out t.csv --series rising --scheduler x").out
    after = pandas.read_csv("t.csv", index_col="file")
    np.testing.assert_allclose(
        after.series_gdd_fs2[list(true_fs2)], list(true_fs2.values()), atol=15
    )
    pandas.testing.assert_frame_equal(after[before.columns].sort_index(), before.sort_index())

    Path("wedge12.txt").touch()
    table = fw.batch("wedge*.txt", "t.csv", None, series="falling")
    np.testing.assert_equal(table.series_sign.tolist(), [1, 1, 1, -1, np.nan, -1])
    write_shot("wedge4.txt", 700)
    assert np.isnan(fw.batch("wedge4.txt", "t.csv", None).series_sign[0])


@pytest.mark.parametrize(
    ("given", "taken"),
    [
        ("s1 s10 s2", "s1 s2 s10"),
        ("s10.t s1.t s2.t", "s1.t s2.t s10.t"),
        ("run-1 run-10 run-2", "run-1 run-2 run-10"),
        ("z-1 z-2 z0 z1.25 z1.5", "z-2 z-1 z0 z1.25 z1.5"),
        ("s3 s1 s2", "s3 s1 s2"),
        ("a10 b2", "a10 b2"),
    ],
)
def test_a_pattern_s_files_are_taken_by_their_numbers(given, taken):
    assert in_numeric_order(given.split()) == taken.split()
