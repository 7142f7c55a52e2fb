"""One member of an error band: a pure, seeded job."""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import linalg

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import to_field, to_spectrum
from frogengine.basics.jobs import StopCheck
from frogengine.basics.threads import one_blas_thread
from frogengine.light.alignment import match
from frogengine.light.pulse import Pulse
from frogengine.retrieval.case import Estimate
from frogengine.retrieval.refinement import Refinement
from frogengine.retrieval.restart import Restart
from frogengine.retrieval.watch import Watch

FIGURES = ("fwhm_fs", "spectral_fwhm_nm", "gdd_fs2", "tod_fs3")
_LOOSER = 0.6
"""The penalty was shaped from these very data, so taken as it is, it claims to know too much."""
_PATCHES = 5
"""How many patches of one sign span the bright part of a trace, each way."""


class MemberTask(NamedTuple):
    kind: str
    seed: int
    number: int


class Member(NamedTuple):
    field: ComplexArray
    """On the result's own samples, with its offset undone and its phase and direction aligned."""
    figures: tuple[float, ...]


def run_member(restart: Restart, task: MemberTask, should_stop: StopCheck) -> Member | None:
    rng, watch = np.random.default_rng([task.seed, task.number, 3]), Watch(should_stop)
    shift_steps = rng.uniform(-0.5, 0.5)
    with one_blas_thread():
        if task.kind == "offsets":
            estimate = restart.on_pixels(shift_steps, None, rng, watch).estimate
        else:
            estimate = _resampled(restart.refinement(shift_steps), rng, watch)
        return None if should_stop() else _aligned(restart, estimate)


def _resampled(refinement: Refinement, rng: np.random.Generator, watch: Watch) -> Estimate:
    """Fit again with fresh noise on the data, and with the penalty pulling to a random pulse.

    The second draw allows for the penalty's bias: where the data say little, the members spread
    as widely as the penalty permits. Together the two sample the posterior.
    """
    penalty = refinement.penalty()
    penalty = dataclasses.replace(penalty, gram=_LOOSER * penalty.gram)
    # The prior's far diagonals are cut off, which on a tiny grid can leave it barely indefinite.
    floor = 1e-12 * penalty.gram.diagonal().max()
    try:
        factor = linalg.cholesky(penalty.gram + floor * np.eye(len(penalty.gram)))
    except linalg.LinAlgError:
        floor += 2 * abs(linalg.eigvalsh(penalty.gram)[0])
        factor = linalg.cholesky(penalty.gram + floor * np.eye(len(penalty.gram)))
    centre = linalg.solve_triangular(factor, rng.normal(size=len(factor)))
    refinement.disturb(_pixel_noise(refinement, rng), rng)
    refinement.solve(dataclasses.replace(penalty, centre=centre), refinement.regularisation, watch)
    return refinement.fit.estimate()


def _pixel_noise(refinement: Refinement, rng: np.random.Generator) -> RealArray:
    case, weight = refinement.case, refinement.noise_weight
    clean = case.clean
    misfit = refinement.misfit()
    residual = (clean.intensity - refinement.model) * clean.valid
    if misfit.is_white:
        deviation = np.sqrt(misfit.variance / np.where(weight > 0, weight, np.inf))
        return deviation * rng.standard_normal(weight.shape, np.float32)
    # Flip the sign of the misfit in whole patches, which keeps its correlations. The fit has
    # already taken up a like amount, in just the directions that matter, so count it twice.
    scan_width = 2 * case.grids.core.length_fs if clean.scheme.scans_delay else np.ptp(clean.scan)
    rows = _patches(case.scan, scan_width, rng)
    columns = _patches(clean.frequency_thz, case.grids.core.band_thz, rng)
    signs = rng.choice([-2.0, 2.0], (rows[-1] + 1, columns[-1] + 1))
    return residual * signs[np.ix_(rows, columns)]


def _patches(axis: RealArray, width: float, rng: np.random.Generator) -> RealArray:
    return ((axis - axis[0]) * _PATCHES / width + rng.random()).astype(int)


def _aligned(restart: Restart, estimate: Estimate) -> Member:
    scheme, reference = restart.case.clean.scheme, restart.pulse
    pulse = scheme.carried(estimate.pulse, -restart.case.origin)
    spectrum = pulse.spectrum_at(reference._frequency_thz(len(reference.field)))
    field = to_field(match(spectrum, to_spectrum(reference.field), scheme.reversible).spectrum)
    pulse = Pulse(field, reference.time_fs, reference.carrier_thz)
    return Member(field, tuple(getattr(pulse, name) for name in FIGURES))
