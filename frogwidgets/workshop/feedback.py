"""What a student is told, and the ways of reading an answer that the exercises share."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_LOOKS = {
    "right": ("Right.", "#00875f"),
    "wrong": ("Not yet.", "#e08a00"),
    "open": ("Your turn.", "#8c8c8c"),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    state: str
    """One of "right", "wrong", and "open" for an exercise without an answer."""
    words: str

    def __bool__(self) -> bool:
        return self.state == "right"

    def __repr__(self) -> str:
        return f"{_LOOKS[self.state][0]} {self.words}"

    def _repr_html_(self) -> str:
        ruling, colour = _LOOKS[self.state]
        style = f"border-left:4px solid {colour};background:{colour}1c;padding:6px 12px"
        return f'<div style="{style};max-width:60em"><b>{ruling}</b> {escape(self.words)}</div>'


class Wrong(Exception):
    """Raised by an exercise, with a hint."""


class Unanswered(Exception):
    """Raised where an answer is still the placeholder."""


def given(answer: Any) -> Any:
    if answer is ... or answer is None:
        raise Unanswered
    return answer


def number(answer: Any) -> float:
    if isinstance(given(answer), np.ndarray) and answer.size == 1:
        answer = answer.item()
    if isinstance(answer, bool) or not isinstance(answer, numbers.Real):
        raise Wrong(f"Give one real number, without a unit. Yours is a {type(answer).__name__}.")
    if not math.isfinite(answer):
        raise Wrong(f"Your number is {answer}. Look for a division by zero, or a log of it.")
    return float(answer)


def called(function: Any, *arguments: Any) -> Any:
    """What the student's function returns. Its errors become hints, and stop no notebook."""
    if not callable(given(function)):
        raise Wrong("Pass the function itself, with no brackets after its name.")
    try:
        value = function(*arguments)
    except Exception as error:
        if "ellipsis" in str(error):
            raise Unanswered from None
        raise Wrong(f"Your function raised {type(error).__name__}: {error}") from None
    if value is None:
        raise Wrong("Your function gives nothing back. Does its last line start with `return`?")
    return given(value)


def require_number(
    answer: Any, right: float, hint: str, slips: Mapping[float, str], within: float = 0.05
) -> None:
    """Pass within a fraction of the right number, and name the slip behind a known wrong one."""
    value = number(answer)
    if not math.isclose(value, right, rel_tol=within):
        known = (
            words for slip, words in slips.items() if math.isclose(value, slip, rel_tol=within)
        )
        raise Wrong(next(known, hint))


def require_labels(answer: Any, key: Mapping[str, tuple[str, str]]) -> None:
    """For a dictionary that may be filled in by degrees. `key` holds each label, and a hint."""
    if not isinstance(given(answer), dict) or set(answer) != set(key):
        raise Wrong(f"Give a dictionary with the keys {', '.join(key)}.")
    labels = sorted(label for label, _ in key.values())
    offered = {name: value for name, value in answer.items() if value is not ...}
    for name, value in given(offered or None).items():
        if not isinstance(value, str) or value.strip().lower() not in labels:
            raise Wrong(f"{value!r} is not on the list, which is: {', '.join(labels)}.")
        if value.strip().lower() != key[name][0]:
            raise Wrong(f"Look again at {name}. {key[name][1]}")
    if left := [name for name in key if name not in offered]:
        raise Wrong(f"All correct so far. That leaves {', '.join(left)}.")


def require_values(
    values: Any,
    right: ArrayLike,
    hint: str,
    slips: Mapping[str, ArrayLike],
    form: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> None:
    """The same for an array of numbers. Both are put into `form` before they are compared."""
    try:
        array = np.asarray(values, dtype=complex)
    except (TypeError, ValueError):
        raise Wrong(f"Your function should give numbers, not a {type(values).__name__}.") from None
    if array.shape != np.shape(right):
        raise Wrong(f"Your function gives an array of the wrong shape. {hint}")

    def equals(other: ArrayLike) -> bool:
        return np.allclose(form(array), form(np.asarray(other)), rtol=1e-4, atol=1e-6)

    if not equals(right):
        raise Wrong(next((words for words, slip in slips.items() if equals(slip)), hint))
