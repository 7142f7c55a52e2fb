"""Lesson 3: Newton's method and homotopy, on f(x) = x³ − 2x + 2."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from frogwidgets.workshop.feedback import called, require_number, require_values


def newton_step(answer: Any) -> str:
    x = np.array([-2.0, 0.3, 1.5])
    value, slope = x**3 - 2 * x + 2, 3 * x**2 - 2
    slips = {
        "That goes uphill. Check the sign.": x + value / slope,
        "That is the step. Return the new point: x plus the step.": -value / slope,
        "That is how far to go back. Subtract it from x.": value / slope,
        "The ratio is upside down: divide the value by the slope.": x - slope / value,
        "Divide by the slope. To multiply by it is gradient descent.": x - slope * value,
    }
    hint = "Solve f(x) + f′(x)·Δx = 0 for Δx, and return x + Δx."
    require_values([called(answer, float(each)) for each in x], x - value / slope, hint, slips)
    return "Now see what it does from different starts."


def fold(answer: Any) -> str:
    x = math.sqrt(2 / 3)
    value = x**3 - 2 * x + 2
    slips = {
        x: "That is x at the fold. Now put it into f(x) = (1 − s)·f(0), and solve for s.",
        value: "That is f at the fold. Set it equal to (1 − s)·f(0), with f(0) = 2.",
        value / 2: "That is 1 − s, the fraction of the way that is left.",
        1 - (4 - value) / 2: "That is the maximum, at negative x. From 0, f falls to the right.",
    }
    hint = "The path ends where f′(x) = 3x² − 2 = 0. Find f there, and then s."
    require_number(answer, 1 - value / 2, hint, slips, within=0.02)
    return "At s = 0.544 the path meets another, and both go on only as complex numbers."


def continuation_time(answer: Any) -> str:
    slips = {
        3.0: "That is log₁₀. The decay is exp(−S), so take the natural logarithm.",
        0.999: "That would do on one long segment. Each short one starts again from what is left.",
        -math.log(1000): "Nearly. S grows as the residual falls, so it is positive.",
    }
    hint = "Many factors (1 − Δs) multiply to exp(−S). For which S is that 1/1000?"
    require_number(answer, math.log(1000), hint, slips)
    return "ln 1000 = 6.9. Each decade costs the same: S = 2.3."


EXERCISES: dict[str, Callable[..., str]] = {
    "newton step": newton_step,
    "fold": fold,
    "continuation time": continuation_time,
}
