"""A signal as a product of arms, and its derivatives by each arm's field."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import from_fft_order
from frogengine.model.transforms import inverse_transform
from frogengine.schemes.base import Arm


class Slope(NamedTuple):
    """The signal's derivative by one arm's field, or by its conjugate."""

    values: ComplexArray
    conjugate: bool
    arm: int


def product(factors: list[ComplexArray]) -> ComplexArray:
    total = factors[0]
    for factor in factors[1:]:
        total = total * factor
    return total


def signal_slopes(
    arms: tuple[Arm, ...], fields: list[ComplexArray], factors: list[ComplexArray]
) -> list[Slope]:
    """`factors` are the powers of the arms' fields, and last the known factor, if any."""
    slopes = []
    for index, (arm, field) in enumerate(zip(arms, fields, strict=True)):
        others = factors[:index] + factors[index + 1 :]
        if arm.power == (1, 0):
            slopes.append(Slope(product(others), False, index))
            continue
        for conjugate, slope in enumerate(arm.power.slopes(field)):
            if slope is not None:
                slopes.append(Slope(product([slope, *others]), bool(conjugate), index))
    return slopes


def weighted_diagonal(arms: tuple[Arm, ...], slopes: list[Slope], power: RealArray) -> RealArray:
    """The diagonal of JᵀJ without the cross terms between arms: a correlation along frequency.

    `power` is the squared modulus of what multiplies a change of the signal's spectrum.
    """
    size = power.shape[1]
    power, diagonal = fft.rfft(power), np.zeros(size)
    for values, conjugate, arm in slopes:
        slope = fft.rfft(abs(inverse_transform(values)) ** 2)
        overlap = fft.irfft(power.conj() * slope if conjugate else power * slope.conj(), size)
        diagonal += (overlap * abs(arms[arm].transfer) ** 2).sum(axis=0) / 2
    return from_fft_order(np.maximum(diagonal, 1e-7 * diagonal.max()))
