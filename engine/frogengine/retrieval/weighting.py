"""How much each pixel counts, when the misfit may be more than noise."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.systems.binning import Binning
from frogengine.values.clean_trace import CleanTrace

SYSTEMATIC = 2.5
"""A misfit worth this many times the noise's variance is no longer noise."""


def best_scale(model: RealArray, data: RealArray, weight: RealArray) -> float:
    """The multiple of the model that lies nearest the data."""
    weighted = weight * model
    return float(np.vdot(weighted, data) / (np.vdot(weighted, model) or 1.0))


def inflation(whitened: RealArray, leverage: RealArray) -> float:
    """The misfit's variance where the light is, counted more where neighbours share it.

    It is 1 for white noise of the expected level.
    """
    pooled = whitened[:-2] + whitened[1:-1] + whitened[2:]
    pooled = pooled[:, :-2] + pooled[:, 1:-1] + pooled[:, 2:]
    leverage = leverage[1:-1, 1:-1]
    return float(np.vdot(leverage, pooled**2) / (9 * leverage.sum() + 1e-300))


def systematic_weight(clean: CleanTrace, model: RealArray, bins: Binning) -> RealArray:
    """Beside a systematic misfit, the noise law would hand the fit to the faint wings.

    So whatever the misfit has beyond the noise is added to the variance, growing mildly with the
    signal.
    """
    variance, shape = clean.variance(model), model + 0.15 * model.max()
    if not shape.min() > 0:  # No multiple of this pulse is like the trace at all.
        return clean.valid / variance
    weight = clean.valid / shape
    whitened = bins.summed(weight * (clean.intensity - model)) / np.sqrt(
        bins.summed(weight) + 1e-300
    )
    found = inflation(whitened, bins.summed(weight * model))
    expected = np.average(variance / shape, weights=weight * model)
    return clean.valid / (variance + max(found - SYSTEMATIC * expected, 0.0) * shape)
