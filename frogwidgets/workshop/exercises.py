"""Checking a student's answer. The exercises themselves are in `lessons`, a module each."""

from collections.abc import Callable
from typing import Any

from frogengine.basics.arrays import require_choice
from frogengine.light.pulse import Pulse
from frogengine.values.l_curve import LCurve
from frogwidgets.workshop.feedback import Feedback, Unanswered, Wrong
from frogwidgets.workshop.lessons import double_delay, homotopy, instrument, noise, reading, trust

EXERCISES: dict[str, Callable[..., str]] = {
    **reading.EXERCISES,
    **double_delay.EXERCISES,
    **homotopy.EXERCISES,
    **noise.EXERCISES,
    **trust.EXERCISES,
    **instrument.EXERCISES,
}
"""Each returns a word on a right answer, and otherwise raises `Wrong` or `Unanswered`."""


def check(
    exercise: str,
    answer: Any,
    *,
    team: int | None = None,
    curve: LCurve | None = None,
    truth: Pulse | None = None,
) -> Feedback:
    """Judge an answer. A wrong or missing one raises nothing, so that "Run All" goes on.

    Args:
        exercise: Its name, as the lesson gives it.
        answer: A number, a function, a list or a dictionary, as the exercise asks.
        team: For the mystery pulse, the team's number.
        curve: For "choose lambda", the L-curve.
        truth: For the same, the pulse that was simulated.

    Example:
        >>> assert ws.check("equations", 651)
    """
    require_choice(exercise, "exercise", tuple(EXERCISES))
    given = {"team": team, "curve": curve, "truth": truth}
    context = {name: value for name, value in given.items() if value is not None}
    try:
        return Feedback("right", EXERCISES[exercise](answer, **context))
    except Wrong as hint:
        return Feedback("wrong", str(hint))
    except Unanswered:
        return Feedback("open", "Replace each ... with your answer, and run the cell again.")
