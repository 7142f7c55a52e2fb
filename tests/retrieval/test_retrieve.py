import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import frogwidgets as fw
from frogengine.basics.threads import one_blas_thread
from frogengine.light.alignment import pulse_distance
from frogwidgets import simulate

PULSE = simulate.random_pulse(seed=3)
TRACE = simulate.trace(PULSE, noise=0.01)


def error(result, truth=PULSE):
    return pulse_distance(result.pulse, truth, result.trace.scheme.reversible)


@pytest.mark.parametrize(
    "pulse",
    [
        simulate.gaussian(),
        simulate.sech2(),
        simulate.chirped(20, gdd_fs2=-300, tod_fs3=4000),
        simulate.double(separation_fs=70, ratio=0.3, phase_rad=1),
        simulate.self_phase_modulated(peak_phase_rad=6),
        simulate.random_pulse(tbp=6, seed=1),
    ],
    ids=["gaussian", "sech2", "chirped", "double", "spm", "tbp 6"],
)
def test_each_kind_of_pulse_comes_back_without_a_warning(pulse):
    result = fw.retrieve(simulate.trace(pulse, noise=0.005, size=192))
    assert result.converged
    assert not [warning for warning in result.warnings if "fragile" not in warning]
    assert error(result, pulse) < 0.03


def test_without_noise_the_refinement_leaves_no_error_of_its_grids():
    assert error(fw.retrieve(simulate.trace(PULSE))) < 1e-3


def test_the_summary_describes_the_pulse_and_the_fit():
    result = fw.retrieve(TRACE.replace(scan=TRACE.scan + 1234.5))
    summary, fit = result.summary(), result.fit
    assert summary["zero_delay_fs"] == pytest.approx(1234.5, abs=0.3)
    assert summary["centre_nm"] == pytest.approx(PULSE.centre_nm, abs=0.1)
    assert summary["gdd_fs2"] == pytest.approx(abs(PULSE.gdd_fs2), rel=0.05)
    assert summary["g_error"] == pytest.approx(0.01, rel=0.06)
    model = simulate.trace(
        result.pulse, scan=fit.scan - summary["zero_delay_fs"], frequency_thz=fit.frequency_thz
    )
    np.testing.assert_allclose(model.intensity, fit.retrieved / fit.retrieved.max(), atol=1e-3)
    assert result.reversed().pulse.gdd_fs2 == pytest.approx(-summary["gdd_fs2"])


@pytest.mark.parametrize("method", ["auto", "paper"])
def test_one_seed_gives_one_result_watched_or_not(method):
    options = {"method": method, "grid_sizes": (20, 32), "trials": 2}
    reports = []
    first = fw.retrieve(TRACE, seed=5, **options)
    watched = fw.retrieve(TRACE, seed=5, progress=reports.append, **options)
    np.testing.assert_array_equal(first.pulse.field, watched.pulse.field)
    assert first.path != fw.retrieve(TRACE, seed=6, **options).path
    assert (first.grid_size, first.path[0].size) == (32, 20)
    assert reports[0].stage == "Coarse trials"
    assert reports[0].fit.g_prime > 2 * reports[-1].fit.g_prime
    assert reports[-1].path == watched.path
    assert len(reports[-1].trials) == watched.trials_run


def test_the_papers_method_walks_many_segments_and_lowers_its_factor():
    result = fw.retrieve(TRACE, method="paper")
    assert result.converged
    assert error(result) < 0.07
    first_trial = [step for step in result.path if step.run == 0]
    assert first_trial[-1].segment > 10
    assert first_trial[-1].regularisation < first_trial[0].regularisation
    assert result.path[-1].p_up > 0.4
    assert result.path[-1].size > result.path[0].size


@pytest.mark.parametrize(
    "options",
    [
        {"projection": "hadamard"},
        {"method": "paper", "projection": "none", "pulse_shape": "linear"},
        {"method": "paper", "projection": "none", "zero_boundary": False},
        {"window_fs": 400.0, "grid_sizes": (32, 48, 64)},
        {"trials": 8, "regularisation": 1e-3},
    ],
    ids=str,
)
def test_each_override_still_finds_the_pulse(options):
    result = fw.retrieve(TRACE, **options)
    assert result.converged
    assert error(result) < 0.07


def test_the_pixels_error_falls_as_the_square_of_their_size():
    trace, options = simulate.trace(PULSE, size=256), {"method": "paper", "projection": "none"}
    coarse, fine = (
        error(fw.retrieve(trace, window_fs=450.0, grid_sizes=(32, size), **options))
        for size in (48, 96)
    )
    assert 3 < coarse / fine < 5.5


@pytest.mark.parametrize("reports_before_stop", [0, 1])
def test_a_stopped_retrieval_keeps_its_best_pulse_and_says_so(reports_before_stop):
    stop = threading.Event()
    if not reports_before_stop:
        stop.set()
    result = fw.retrieve(
        TRACE, method="paper", trials=500, stop=stop, progress=lambda _: stop.set()
    )
    assert not result.converged
    assert "stopped early" in result.warnings[0]
    assert result.trials_run <= 1
    assert 0 < result.g_prime < 1


def test_a_warm_start_needs_no_trials_and_a_wrong_one_is_dropped():
    earlier, changed = fw.retrieve(TRACE), PULSE.dispersed(30)
    warm = fw.retrieve(simulate.trace(changed, noise=0.01, seed=1), start=earlier)
    assert (warm.converged, warm.trials_run) == (True, 0)
    assert error(warm, changed) < 0.04
    for other in simulate.random_pulse(seed=8), simulate.random_pulse(seed=8, centre_nm=1550):
        result = fw.retrieve(simulate.trace(other, noise=0.01), start=earlier)
        assert result.converged
        assert error(result, other) < 0.05


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "copra"}, "Unknown method"),
        ({"seed": -1}, "seed"),
        ({"grid_sizes": (4,)}, "grid_sizes"),
        ({"window_fs": 1e7}, "limit is 2048"),
        ({"method": "paper", "grid_sizes": (900,)}, "limit is 200"),
        ({"zero_boundary": "perhaps"}, "True or False"),
        ({"smearing_fs": 3}, "instrument=fw.Instrument"),
    ],
)
def test_a_bad_setting_names_its_cause(options, cause):
    with pytest.raises(fw.FrogError, match=cause):
        fw.retrieve(TRACE, **options)


def test_any_thread_gets_one_blas_thread_and_the_limit_is_restored():
    def counts():
        return [each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"]

    def count_inside():
        with one_blas_thread():
            inside.append(counts())

    inside = []
    count_inside()
    with threadpool_limits(2, "blas"):
        before, thread = counts(), threading.Thread(target=count_inside)
        thread.start()
        thread.join()
        assert counts() == before
    assert inside == [[1] * len(before)] * 2
