"""A fit's sums over each axis, measured against retrieved."""

from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.values.result import TraceFit


class Marginal(NamedTuple):
    """Both curves are divided by the measured one's peak."""

    axis: RealArray
    measured: RealArray
    retrieved: RealArray


def along_scan(fit: TraceFit) -> Marginal:
    sums = (np.trapezoid(each, fit.frequency_thz) for each in (fit.measured, fit.retrieved))
    return _scaled(fit.scan, *sums)


def along_wavelength(fit: TraceFit) -> Marginal:
    """A density per wavelength, as the traces are drawn."""
    sums = (np.trapezoid(each, fit.scan, axis=0) for each in (fit.measured, fit.retrieved))
    return _scaled(fit.wavelength_nm, *(each * fit.frequency_thz**2 for each in sums))


def _scaled(axis: RealArray, measured: RealArray, retrieved: RealArray) -> Marginal:
    return Marginal(axis, measured / measured.max(), retrieved / measured.max())
