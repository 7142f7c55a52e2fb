"""Lesson 2: the double-delay picture, and pixels."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frogwidgets.workshop.feedback import called, require_number, require_values

_NODES = ((0, 0), (1, 2), (3, 1), (2, 4))


def double_delay(answer: Any) -> str:
    field = np.array([1, 1j]) @ np.random.default_rng(0).normal(size=(2, 12))

    def late(steps: int) -> np.ndarray:
        return np.pad(field, (steps, 0))[: len(field)]

    def sums(term: Callable[[int, int], np.ndarray]) -> np.ndarray:
        return np.array([term(i, j).sum() for i, j in _NODES])

    right = sums(lambda i, j: field * late(i) * (late(j) * late(i + j)).conj())
    slips = {
        "That is J*, with a mirrored spectrum. Conjugate the copies delayed by σ.": right.conj(),
        "You have dropped the imaginary part, which holds half of the information.": right.real,
        "J is complex. Do not take its modulus.": abs(right),
        "The last two of the four copies need a complex conjugate.": sums(
            lambda i, j: field * late(i) * late(j) * late(i + j)
        ),
        "You have swapped the delays: i counts τ, and j counts σ.": sums(
            lambda i, j: field * late(j) * (late(i) * late(i + j)).conj()
        ),
    }
    hint = "Multiply the copies delayed by 0, i, j and i + j, the last two conjugated, and sum."
    require_values([called(answer, field, i, j) for i, j in _NODES], right, hint, slips)
    return "No transform and no modulus: only sums of products of four samples."


def equations(answer: Any) -> str:
    slips = {
        650.0: "One short. Something must fix the absolute phase.",
        325.0: "That is the number of pixels. Each has a real and an imaginary part.",
        326.0: "Each pixel is complex, and so gives two real equations.",
        601.0: "The pixels that the diagonal cuts count too: the rows hold 25, 24, …, 1.",
        50.0: "That is the number of unknowns.",
    }
    slips |= dict.fromkeys((625, 626, 1250, 1251), "Only the triangle τ + σ < T holds any light.")
    hint = "The triangle's rows hold 25, 24, …, 1 pixels. Each gives two, and the gauge one more."
    require_number(answer, 651, hint, slips, within=0)
    return "N(N + 1) + 1 = 651 equations for 50 unknowns: thirteen for each."


def order(answer: Any) -> str:
    slips = {
        -2.0: "The size is right. In 1/Nᵖ the minus sign is there already, so p is positive.",
        4.0: "That is the factor by which the error falls when N doubles, 2ᵖ. What is p?",
    }
    hint = "Take the curve without noise. Doubling N divides it by 2ᵖ: compare N = 32 with 64."
    require_number(answer, 2, hint, slips, within=0.15)
    return "The error falls as h², like that of any linear interpolation."


EXERCISES: dict[str, Callable[..., str]] = {
    "double delay": double_delay,
    "equations": equations,
    "order": order,
}
