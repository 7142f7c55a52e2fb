"""One member of an error band: a pure, seeded job."""

import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.fourier import to_field, to_spectrum
from frogengine.basics.jobs import StopCheck
from frogengine.basics.threads import one_blas_thread
from frogengine.instrument.response import Response
from frogengine.light.alignment import match
from frogengine.light.pulse import Pulse
from frogengine.light.widths import centroid, rms_width
from frogengine.model.fit import Fit
from frogengine.model.refinement import solve
from frogengine.model.watch import Watch
from frogengine.retrieval.results import at_scan_zero
from frogengine.uncertainty.restart import Restart

FIGURES = ("fwhm_fs", "spectral_fwhm_nm", "gdd_fs2", "tod_fs3")
_LOOSER = 0.6
"""The penalty and the terms' priors were shaped from these very data, so they claim too much."""
_CHOSEN_MODEL = 1.25
"""Members take the choice of terms and the noise's law as settled, though the same data made them.
Over simulated instruments, the true errors are this much larger than the members' spread."""
_SETTLED = 8.0
"""In χ². A member's first step gains hundreds, and one that gains this little is its last."""
_MOST_ATTEMPTS = 3
"""A member starts beside its answer. Later steps only creep along the terms' own valleys."""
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
    with one_blas_thread():
        if task.kind == "offsets":
            fit, _ = restart.on_pixels(rng.uniform(-0.5, 0.5), None, rng, watch)
        else:
            fit = _resampled(restart, rng, watch)
            if restart.mirrored is not None and task.number % 2:
                fit = replace(fit, spectrum=fit.spectrum + restart.to_mirrored)
        return None if should_stop() else _aligned(restart, fit)


def _resampled(restart: Restart, rng: np.random.Generator, watch: Watch) -> Fit:
    """Fit again with fresh noise on the data, and with each prior pulling to a random draw.

    Where the data say little, the members then spread as widely as the priors permit, for the
    pulse and for the instrument alike. Together they sample the posterior.
    """
    newton = copy.copy(restart.newton)
    newton.posterior = posterior = copy.copy(newton.posterior)
    posterior.counts = [
        counts + _noise(restart, index, rng).astype(counts.dtype)
        for index, counts in enumerate(posterior.counts)
    ]
    prior = posterior.prior
    draws = rng.normal(size=posterior.first) * prior.deviation
    for _, term, place in posterior.blocks:
        draws[place] /= _LOOSER**0.5 if term.stated is None else 1.0
    posterior.prior = prior._replace(centre=prior.centre + draws)
    pulls = rng.normal(size=2 * restart.fit.grid.size).view(complex)
    posterior.penalty_centre = restart.penalty_root @ pulls / _LOOSER**0.5
    posterior.hold = posterior.hold and posterior.hold.disturbed(rng)
    point, _ = solve(
        newton, posterior.again(posterior.start), watch, 1e-6, _SETTLED, _MOST_ATTEMPTS
    )
    fit = posterior.fit_at(point.unknowns)
    change = fit.spectrum - restart.fit.spectrum
    if any(not block.term.is_required for block in posterior.blocks):
        change *= _CHOSEN_MODEL
    fit = replace(fit, spectrum=restart.fit.spectrum + change + rng.normal() * restart.correction)
    return _tilted(restart, fit, rng)


def _tilted(restart: Restart, fit: Fit, rng: np.random.Generator) -> Fit:
    """A response whose tilt was assumed may be as tilted as it is curved, and the pulse with it."""
    term, found = (
        restart.newton.posterior.model.recorders[0].terms[Response.name],
        fit.terms[0].get(Response.name),
    )
    if found is None or not (isinstance(term, Response) and term.assumes_tilt):
        return fit
    spread_thz = rms_width(term.layout.frequency_thz, term.layout.marginal)
    slope = rng.normal() * term.figure(restart.fit.terms[0][Response.name]) / spread_thz
    # Only the light that is there can grow, and not the noise far beside it.
    offset_thz = fit.grid.offset_thz - centroid(fit.grid.offset_thz, abs(fit.spectrum) ** 2)
    return replace(
        fit,
        spectrum=fit.spectrum
        * np.exp(slope * offset_thz.clip(-3 * spread_thz, 3 * spread_thz) / 2),
    )


def _noise(restart: Restart, index: int, rng: np.random.Generator) -> RealArray:
    posterior, quality, case = restart.newton.posterior, restart.fit.judged, restart.case
    weight, misfit = posterior.weights[index], quality.misfits[index]
    # The fit has taken up some of the noise, and most where the trace is bright.
    white = rng.normal(size=weight.shape) / np.sqrt(np.where(weight > 0, weight, np.inf))
    white *= restart.hidden_noise
    if misfit.is_noise:
        return white
    # Flip the sign of the misfit in whole patches, which keeps its correlations. The fit has
    # already taken up a like amount, in just the directions that matter, so count it twice.
    measurement, core = case.measurements[index], case.extents[0]
    scan_width = (
        2 * core.length_fs if measurement.clean.scheme.scans_delay else np.ptp(measurement.scan)
    )
    rows = _patches(measurement.scan, scan_width, rng)
    columns = _patches(measurement.frequency_thz, core.band_thz, rng)
    signs = rng.choice([-2.0, 2.0], (rows[-1] + 1, columns[-1] + 1))
    fraction = min(misfit.structure / misfit.relative, 1.0)
    return white + fraction * quality.residuals[index] * signs[np.ix_(rows, columns)]


def _patches(axis: RealArray, width: float, rng: np.random.Generator) -> RealArray:
    return ((axis - axis[0]) * _PATCHES / width + rng.random()).astype(int)


def _aligned(restart: Restart, fit: Fit) -> Member:
    reference = restart.pulse
    spectrum = at_scan_zero(restart.case, fit, fit.pulse).spectrum_at(
        reference._frequency_thz(len(reference.field))
    )
    field = to_field(match(spectrum, to_spectrum(reference.field), restart.is_reversible).spectrum)
    pulse = Pulse(field, reference.time_fs, reference.carrier_thz)
    return Member(field, tuple(getattr(pulse, name) for name in FIGURES))
