"""Lesson 4: noise, overfitting and the L-curve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frogengine.light.pulse import Pulse
from frogengine.values.l_curve import LCurve
from frogwidgets.workshop.feedback import Wrong, called, number, require_number, require_values
from frogwidgets.workshop.measures import pulse_error

_NEAR_BEST = 1.4


def noise_floor(answer: Any) -> str:
    slips = {
        0.0: "The true pulse gives the trace without its noise, so the noise is all left over.",
        5.0: "Give it as a fraction, not in per cent.",
        0.0025: "That is the mean square. G is its root.",
    }
    hint = (
        "For the true pulse, measured − model is the noise itself. What is its rms, over the peak?"
    )
    require_number(answer, 0.05, hint, slips, within=0.2)
    return "About 0.05. Whatever does better than the true pulse has fitted the noise."


def choose_lambda(answer: Any, *, curve: LCurve, truth: Pulse) -> str:
    value, swept = number(answer), curve.regularisation
    if not swept[0] / 2 < value < 2 * swept[-1]:
        raise Wrong(f"Pick a λ from the sweep, between {swept[0]:.2g} and {swept[-1]:.2g}.")
    errors = [pulse_error(result, truth) for result in curve.results]
    error, least = pulse_error(curve.result_at(value), truth), min(errors)
    figures = f"Your pulse is {error:.1%} from the truth, and the best of the sweep {least:.1%}."
    if error <= _NEAR_BEST * least:
        return f"{figures} You found that without knowing the truth."
    if value < swept[np.argmin(errors)]:
        raise Wrong(f"{figures} It is overfitted: a larger λ is far smoother, and fits as well.")
    raise Wrong(f"{figures} It is oversmoothed: the residual has begun to rise. Lower λ.")


def coverage(answer: Any) -> str:
    truth, low, high = np.arange(10.0), np.full(10, 1.5), np.full(10, 8.5)
    slips = {
        "That counts the points. Divide by their number, or take the mean.": 7,
        "Give it as a fraction between 0 and 1, not in per cent.": 70,
        "That is the fraction outside the band.": 0.3,
        "You test only the lower limit. Join the two tests with &.": 0.8,
        "You test only the upper limit. Join the two tests with &.": 0.9,
        "Both tests must hold: join them with &, not with |.": 1.0,
    }
    hint = "Return one number: the mean of an array that is True where low ≤ truth ≤ high."
    require_values(called(answer, truth, low, high), 0.7, hint, slips)
    return "Now use it to put the two bands on trial."


EXERCISES: dict[str, Callable[..., str]] = {
    "noise floor": noise_floor,
    "choose lambda": choose_lambda,
    "coverage": coverage,
}
