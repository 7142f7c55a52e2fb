"""Is what is left between the trace and its model only noise?"""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.model.measurement import Measurement

NEGLIGIBLE = 1e-3
"""A relative misfit that no measurement could show."""
_SIGNIFICANT = 3.5
"""Standard deviations. White noise passes all the tests together about 99 times in 100."""
_NOISE_SLACK = 1.5
"""How far the variance may exceed that of a noise law that was read from a few differences."""
_LINE = 8


@dataclass(frozen=True)
class Misfit:
    relative: float
    """‖residual‖ / ‖trace‖."""
    structure: float
    """The part of that which neighbouring counts share, and white noise does not."""
    significance: float
    """How many standard deviations that part lies above what white noise would give."""
    variance: float
    """In units of what the trace's own noise law expects."""

    @property
    def is_white(self) -> bool:
        return self.significance < _SIGNIFICANT

    @property
    def is_negligible(self) -> bool:
        return self.relative < NEGLIGIBLE

    @property
    def is_noise(self) -> bool:
        if self.is_negligible:
            return True
        return (self.is_white or self.structure < NEGLIGIBLE) and self.variance < _NOISE_SLACK


def assess(
    measurement: Measurement, model: RealArray, weight: RealArray, rows_per_cell: int
) -> Misfit:
    """`weight` is each count's inverse variance, and zero where it is masked."""
    valid, light = 1.0 * (weight > 0), model.clip(min=0).astype(float)
    residual = (measurement.counts - model) * valid
    whitened = residual * np.sqrt(weight)
    level = max(float(np.vdot(whitened, whitened) / valid.sum()), 1e-300)
    # Blocks of two cells hold the finest structure that a wrong pulse can leave. An instrument's
    # faults lie along rows and along columns.
    block = 2 * rows_per_cell, 2
    significance = 0.0
    for shape in (block, (1, _LINE), (_LINE * rows_per_cell, 1)):
        shared, count, brightness = _blocks(np.array([whitened, valid, light]), shape)
        on_the_light = brightness / (brightness + 0.05 * brightness.max() + 1e-300)
        variance = 2 * count / np.maximum(count - 1, 1) * (count > 1)
        for emphasis in (on_the_light, np.ones_like(shared)):
            chance = level * np.sqrt(np.vdot(emphasis**2, variance)) + 1e-300
            significance = max(significance, float(np.vdot(emphasis, shared) / chance))
    norm = np.linalg.norm(measurement.counts * valid)
    shared = _blocks(np.array([residual, valid, light]), block)[0]
    return Misfit(
        relative=float(np.linalg.norm(residual) / norm),
        structure=float(max(shared.sum(), 0.0) ** 0.5 / norm),
        significance=significance,
        variance=float(np.sum(residual**2 / measurement.stated_variance(light)) / valid.sum()),
    )


def _blocks(images: RealArray, shape: tuple[int, int]) -> tuple[RealArray, RealArray, RealArray]:
    """For a residual, a mask and a model: each block's shared power, its count and its light."""
    sums = np.concatenate((images, images[:1] ** 2))
    rows, columns = (
        np.arange(length) // min(width, max(length // 4, 2))
        for length, width in zip(images.shape[1:], shape, strict=True)
    )
    if shape[0] > 1:
        sums = np.eye(rows[-1] + 1)[:, rows] @ sums
    if shape[1] > 1:
        sums = sums @ np.eye(columns[-1] + 1)[columns]
    total, count, light, squares = sums
    # Products of different counts average to zero for white noise, whatever its level.
    return (total**2 - squares) / np.maximum(count - 1, 1), count, light
