"""Checking a student's answer. The exercises themselves are in `lessons`, a module each."""

from collections.abc import Callable
from typing import Any

from frogengine.basics.arrays import require_choice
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


def check(exercise: str, answer: Any, **context: Any) -> Feedback:
    """Judge an answer. A wrong or missing one raises nothing, so that "Run All" goes on."""
    require_choice(exercise, "exercise", tuple(EXERCISES))
    try:
        return Feedback("right", EXERCISES[exercise](answer, **context))
    except Wrong as hint:
        return Feedback("wrong", str(hint))
    except Unanswered:
        return Feedback("open", "Replace each ... with your answer, and run the cell again.")
