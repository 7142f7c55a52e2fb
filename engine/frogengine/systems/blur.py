"""An instrument's finite resolution: a Gaussian blur of the trace along both of its axes."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from frogengine.basics.arrays import RealArray

_FWHM_SQUARED_PER_VARIANCE = 8 * math.log(2)


class Blur(NamedTuple):
    """Full widths at half maximum. Over so short a range, any axis is as good as even."""

    scan: float = 0.0
    frequency_thz: float = 0.0

    def applied(self, trace: RealArray, axes: tuple[RealArray, RealArray]) -> RealArray:
        for index, variance in enumerate(self._variances(axes)):
            if variance > 0:
                reach = math.ceil(4 * variance**0.5) + 1
                # The discrete Gaussian has the right variance even when far under a pixel wide.
                kernel = special.ive(abs(np.arange(-reach, reach + 1)), variance)
                trace = ndimage.convolve1d(trace, kernel, index, mode="nearest")
        return trace

    def improved(
        self,
        model: RealArray,
        residual: RealArray,
        weight: RealArray,
        axes: tuple[RealArray, RealArray],
    ) -> "Blur":
        """One Newton step. More blur changes the model by half its second difference."""
        bends = (ndimage.convolve1d(model, [0.5, -1, 0.5], k, mode="nearest") for k in (0, 1))
        columns = np.array([*bends, model]).reshape(3, -1)
        weighted = columns * weight.ravel()
        change = np.linalg.lstsq(weighted @ columns.T, weighted @ residual.ravel())[0][:2]
        # The pulse has already mimicked part of the blur, so a plain step would fall short.
        variances = (self._variances(axes) + 1.5 * change).clip(0, np.square(model.shape) / 400)
        return Blur(*(np.sqrt(_FWHM_SQUARED_PER_VARIANCE * variances) * _steps(axes)).tolist())

    def _variances(self, axes: tuple[RealArray, RealArray]) -> RealArray:
        return (np.array(self) / _steps(axes)) ** 2 / _FWHM_SQUARED_PER_VARIANCE


def _steps(axes: tuple[RealArray, RealArray]) -> RealArray:
    return np.array([np.median(np.diff(axis)) for axis in axes])
