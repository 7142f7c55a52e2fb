import numpy as np
import pytest

import frogwidgets as fw
from frogwidgets import workshop as ws
from frogwidgets.workshop.exercises import EXERCISES
from frogwidgets.workshop.specimens import Secret


def late(field, steps):
    return np.pad(field, (steps, 0))[: len(field)]


def power(spectrum):
    return abs(np.fft.fftshift(spectrum)) ** 2


@pytest.fixture(scope="module")
def sweep():
    truth = fw.simulate.random_pulse(1.5, 3)
    result = fw.retrieve(fw.simulate.trace(truth, noise=0.05, size=64))
    return {"curve": fw.l_curve(result, repeats=1), "truth": truth}


SLIPS = [
    ("forward model", lambda a, b: power(np.fft.fft(a * b)), "mirrored"),
    ("forward model", lambda a, b: power(np.fft.ifft(a * b)) ** 0.5, "amplitude"),
    ("forward model", lambda a, b: abs(np.fft.ifft(a * b)) ** 2, "fftshift"),
    ("forward model", lambda a, b: power(np.fft.ifft(a * abs(b) ** 2)), "PG-FROG"),
    ("forward model", lambda a, b: abs(a @ b), "shape"),
    ("forward model", lambda a, b: None, "return"),
    ("forward model", lambda a, b: a.fft(), "AttributeError"),
    ("separation", 235, "side lobe to side lobe"),
    ("separation", "120 fs", "without a unit"),
    ("fringes", 0.0083, "1000"),
    ("fringes", 52, "2π"),
    ("ambiguities", ["phase", "later", "mirrored"], "upside down"),
    ("ambiguities", ["phase", "later"], '"reversed" is missing'),
    ("ambiguities", ["fase"], "no change called"),
    ("direction", 500, "862"),
    ("double delay", lambda e, i, j: np.vdot(e * late(e, i), late(e, j) * late(e, i + j)), "J*"),
    ("double delay", lambda e, i, j: (e * late(e, i)) @ (late(e, j) * late(e, i + j)), "conjugate"),
    ("equations", 650, "phase"),
    ("equations", 1251, "triangle"),
    ("order", 3.97, "factor"),
    ("newton step", lambda x: x + (x**3 - 2 * x + 2) / (3 * x**2 - 2), "sign"),
    ("newton step", 0.5, "function itself"),
    ("fold", 0.816, "x at the fold"),
    ("continuation time", 3, "natural"),
    ("noise floor", 0, "left over"),
    ("coverage", lambda truth, low, high: np.sum((low <= truth) & (truth <= high)), "counts"),
    ("coverage", lambda truth, low, high: np.mean(low <= truth <= high), "ValueError"),
    ("diagnosis", {"A": "Square root", "B": ..., "C": ..., "D": ...}, "leaves B, C, D"),
    ("diagnosis", {"A": ..., "B": ..., "C": ..., "D": "ambiguous"}, "again at D"),
    ("calibration", 0.8, "correction"),
    ("faults", dict.fromkeys("ACDEF", ...) | {"B": "flicker"}, "on the flanks"),
    ("smearing", 11.7, "no smearing stated"),
    ("smearing", 8.5, "smearing itself"),
]


@pytest.mark.parametrize(("exercise", "answer", "words"), SLIPS)
def test_a_slip_is_named(exercise, answer, words):
    feedback = ws.check(exercise, answer)
    assert feedback.state == "wrong" and not feedback
    assert words in feedback.words


def test_both_ends_of_the_l_curve_are_told_apart(sweep):
    least, *_, most = sweep["curve"].regularisation
    assert "overfitted" in ws.check("choose lambda", least, **sweep).words
    assert "oversmoothed" in ws.check("choose lambda", most, **sweep).words


@pytest.mark.parametrize("team", range(1, 13))
def test_the_mystery_needs_the_direction_of_time(team):
    secret = Secret.of(team)
    for exercise, right in [("chirp", secret.gdd_fs2), ("satellite", secret.satellite_fs)]:
        assert ws.check(f"mystery {exercise}", right, team=team)
        assert "is right" in ws.check(f"mystery {exercise}", -right, team=team).words
        assert not ws.check(f"mystery {exercise}", -right, team=team)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_no_nonsense_passes_or_stops_the_notebook(exercise, sweep):
    context = {"choose": sweep, "mystery": {"team": 1}}.get(exercise.split()[0], {})
    functions = [lambda *_: "text", lambda *_: 1 / 0, lambda *_: np.nan, lambda *_: [1, [2]]]
    values = ["", [], [[1]], {}, {"A": []}, np.nan, np.inf, -1e300, 1j, True, np.ones(3)]
    for answer in functions + values:
        assert ws.check(exercise, answer, **context).state == "wrong", answer
    assert ws.check(exercise, ..., **context).state == "open"


def test_an_answer_stays_text():
    assert "<img" not in ws.check("ambiguities", ["<img src=x>"])._repr_html_()


def test_an_unknown_exercise_is_an_error():
    with pytest.raises(fw.FrogError, match="exercise"):
        ws.check("homework", 1)
