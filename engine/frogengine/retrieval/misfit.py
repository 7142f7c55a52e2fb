"""Is what is left between the trace and its model only noise?"""

from dataclasses import dataclass

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.systems.grid import Grid
from frogengine.values.clean_trace import CleanTrace

NEGLIGIBLE = 1e-3
"""A relative misfit that no measurement could show."""
_ORDINARY_MISFIT = 0.04
"""The structured misfit, relative to the trace, that any real instrument may leave."""
_UNCHECKED_MISFIT = 0.07
"""The same for a scheme with no symmetry by which to measure its instrument."""
_WORST_MISFIT = 0.09
_SIGNIFICANT = 3.5
_NOISE_SLACK = 1.25


@dataclass(frozen=True)
class Misfit:
    chi_squared: float
    pixels: int
    relative: float
    """‖residual‖ / ‖trace‖."""
    structure: float
    """The part of that which neighbouring pixels share, and white noise does not."""
    significance: float
    """How many standard deviations that part lies above what white noise would give."""

    @property
    def variance(self) -> float:
        """In units of what the noise law expects."""
        return self.chi_squared / self.pixels

    @property
    def is_white(self) -> bool:
        return self.significance < _SIGNIFICANT

    @property
    def is_noise(self) -> bool:
        if self.relative < NEGLIGIBLE:
            return True
        white = self.is_white or self.structure < NEGLIGIBLE
        return white and self.variance < _NOISE_SLACK


def assess(clean: CleanTrace, model: RealArray, weight: RealArray, grid: Grid) -> Misfit:
    """`weight` is each pixel's inverse variance, and zero where it is masked."""
    residual = (clean.intensity - model) * clean.valid
    whitened = residual * np.sqrt(weight)
    # Blocks of about two cells hold the finest structure that a wrong pulse can leave.
    cell = grid.step_fs if clean.scheme.scans_delay else np.ptp(clean.scan) / 32
    rows = _block_starts(clean.scan, 2 * cell)
    columns = _block_starts(clean.frequency_thz, 2e3 / grid.window_fs)

    def block_sums(values: RealArray) -> RealArray:
        return np.add.reduceat(np.add.reduceat(values, rows, axis=0), columns, axis=1)

    def shared_power(values: RealArray, squares: RealArray) -> RealArray:
        # Products of different pixels average to zero for white noise, whatever its level.
        return (block_sums(values) ** 2 - squares) / np.maximum(count - 1, 1)

    count, squares = block_sums(clean.valid.astype(float)), block_sums(whitened**2)
    shared = shared_power(whitened, squares)
    level = max(np.median(squares[count > 0] / count[count > 0]), 1e-300)
    light = block_sums(model).clip(min=0)
    on_the_light = light / (light + 0.05 * light.max() + 1e-300)
    significance = max(
        np.vdot(emphasis, shared) / (level * (2.2 * np.vdot(emphasis, emphasis)) ** 0.5 + 1e-300)
        for emphasis in (on_the_light, np.ones_like(light))
    )
    norm = np.linalg.norm(clean.intensity * clean.valid)
    return Misfit(
        chi_squared=float(squares.sum()),
        pixels=int(count.sum()),
        relative=float(np.linalg.norm(residual) / norm),
        structure=float(
            max(shared_power(residual, block_sums(residual**2)).sum(), 0.0) ** 0.5 / norm
        ),
        significance=float(significance),
    )


def tolerated_misfit(clean: CleanTrace) -> float:
    if not clean.scheme.reversible:
        return _UNCHECKED_MISFIT
    return min(_ORDINARY_MISFIT + _instrument_faults(clean), _WORST_MISFIT)


def blames_instrument(clean: CleanTrace, misfit: Misfit) -> bool:
    """Whether the trace alone, whatever the pulse, shows faults as large as the misfit."""
    return misfit.structure < 1.5 * _instrument_faults(clean)


def _instrument_faults(clean: CleanTrace) -> float:
    # No pulse makes an even trace uneven in delay, or makes its brightness jitter.
    return max(3 * clean.asymmetry, clean.relative_noise)


def _block_starts(axis: RealArray, width: float) -> RealArray:
    pixels = round(width * (len(axis) - 1) / (axis[-1] - axis[0]))
    return np.arange(0, len(axis), min(max(pixels, 2), max(len(axis) // 4, 2)))
