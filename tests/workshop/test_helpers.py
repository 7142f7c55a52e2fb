import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets import workshop as ws
from frogwidgets.cli import main


def test_copying_overwrites_nothing(tmp_path):
    folder = tmp_path / "new" / "workshop day"
    first = ws.copy_notebooks(folder)
    assert sorted(first) == sorted(path for path in folder.rglob("*") if path.is_file())

    first[0].write_text("my answers")
    first[1].unlink()
    assert ws.copy_notebooks(str(folder)) == [first[1]]
    assert first[0].read_text() == "my answers"


def test_only_the_instructor_gets_the_answers(tmp_path):
    notes = tmp_path / "workshop/instructor.md"
    assert main(["notebooks", str(tmp_path)]) == 0
    assert (tmp_path / "start-here.ipynb").exists() and not notes.exists()
    assert main(["notebooks", str(tmp_path), "--instructor"]) == 0
    assert notes.exists()


def test_copying_onto_a_file_is_refused(tmp_path):
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(fw.FrogError, match="a file is in the way"):
        ws.copy_notebooks(tmp_path / "notes")
    assert (tmp_path / "notes").read_text() == "mine"


def test_the_toys_jacobian_matches_finite_differences():
    toy = ws.Toy(noise=0.1)
    for point in np.array([[0.0, 0.0], [-1.3, 0.7], [2.0, -1.1]]):
        steps = 1e-6 * np.eye(2)
        slopes = (toy.residual(point + steps) - toy.residual(point - steps)).T / 2e-6
        assert toy.jacobian(point) == pytest.approx(slopes, abs=1e-6)


def test_the_toy_view_follows_its_sliders():
    view = ws.ToyView()
    assert view.tracked.points[-1] == pytest.approx(ws.Toy.root, abs=0.01)
    view.x.value, view.noise.value = 2.0, 0.1
    assert view.tracked.points[0][0] == view.newton.points[0][0] == 2.0
    assert (np.diff(view.tracked.residual) < 0).all() and view.tracked.residual[-1] > 0.05
    assert view.tracked.points[-1] == pytest.approx(ws.Toy.root, abs=0.2)
    view.close()


def test_the_pixel_view_shows_the_lessons_integral():
    pulse = fw.simulate.random_pulse(1.0, seed=1)
    view = ws.PixelView(pulse, window_fs=300)
    view.size.value = 100
    time_fs = np.arange(-400, 400.0)
    carrier = np.exp(2e-3j * np.pi * (299_792.458 / pulse.centre_nm - pulse.carrier_thz) * time_fs)
    field = pulse.field_at(time_fs) * carrier

    def integral(tau_fs, sigma_fs):
        signal = field * np.roll(field, tau_fs)
        return signal @ np.roll(signal, sigma_fs).conj()

    def pixel(i, j):
        return np.mean([integral(3 * i + a, 3 * j + b) for a in (1, 2) for b in (1, 2)])

    expected = np.array([[pixel(i, j) for j in range(30)] for i in range(30)])
    assert abs(expected.imag).max() > 0.03 * abs(expected).max()
    assert view.averages[:30, :30] == pytest.approx(expected / abs(expected).max(), abs=0.005)
    view.close()


def test_the_truth_is_laid_over_the_result():
    truth = fw.simulate.chirped(30, 800, -300, 15_000)
    result = fw.retrieve(fw.simulate.trace(truth, noise=0.001))
    time_fs = np.linspace(-200, 200, 401)
    found = abs(result.pulse.field_at(time_fs)) ** 2
    assert ws.true_intensity(result, truth, time_fs) == pytest.approx(found, abs=0.01 * found.max())
    assert ws.pulse_error(result, truth) < 0.02 < ws.pulse_error(result, truth.dispersed(100))
