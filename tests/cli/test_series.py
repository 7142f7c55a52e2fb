import numpy as np
import pytest

import frogwidgets as fw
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


def test_a_series_that_never_crosses_zero_is_not_made_to():
    for gdd_fs2 in [100, 250, 400], [300, 200, 100, 200, 300, 400], [500, 505, 498, 510]:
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
