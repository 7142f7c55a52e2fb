"""Starts beside a finished fit, for the wrong minima that an instrument's freedom opens up."""

from dataclasses import replace

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.instrument.response import Response
from frogengine.instrument.smearing import Smearing
from frogengine.light.alignment import match
from frogengine.light.variants import satellites
from frogengine.light.widths import centroid, rms_width
from frogengine.model.fit import Fit
from frogengine.retrieval import limits
from frogengine.retrieval.levels import BLURS
from frogengine.values.instrument import FWHM_PER_SIGMA

_BEGUN = 0.25
"""Of the way to its mirror image. A pulse has then lost half of its chirp."""
_GIVEN_UP = 0.7
"""Of a blur's variance, enough to cross the ridge between the two minima."""


def turned_round(origin: Fit, fit: Fit) -> Fit | None:
    """If the main pulse has begun to reverse since its origin: a start in which it has done so.

    A satellite that the trials did not see grows on either side. From the wrong one, the main
    pulse must pass through zero chirp, and the instrument can hold it anywhere near there.
    """
    for _, satellite in satellites(fit.spectrum, deepest=1.0)[:1]:
        main, first = fit.spectrum - satellite, fit.grid.spectrum_of(origin.pulse)
        whole_way, ahead = (match(first.conj(), each, reversible=False) for each in (first, main))
        if ahead.distance < (1 - _BEGUN) * whole_way.distance:
            turn = np.exp(1j * np.angle(ahead.spectrum * main.conj()))
            return replace(fit, spectrum=ahead.spectrum + satellite * turn)
    return None


def as_measured(fit: Fit, amplitude: RealArray) -> Fit | None:
    """If a fit with a response has left the measured spectrum: a start that is back on it.

    A response can make up for a smooth change of the spectrum, whose hold then gives way.
    """
    has_left = fit.judged.spectrum_departure >= limits.SPECTRUM_AGREES
    if not (has_left and fit.judged.misfit.is_noise and Response.name in fit.terms[0]):
        return None
    held, modulus = ~np.isnan(amplitude), abs(fit.spectrum)
    modulus[held] = amplitude[held] * np.sqrt(np.sum(modulus[held] ** 2) / np.nansum(amplitude**2))
    return replace(fit, spectrum=modulus * np.exp(1j * np.angle(fit.spectrum)))


def less_blurred(fit: Fit) -> list[Fit]:
    """If smearing has taken much of the width: starts in which chirp takes most of that instead.

    The two give the same trace but for its faint parts, and each has a minimum of its own.
    """
    smearing_fs2, pulse = fit.value(Smearing.name), fit.pulse
    if smearing_fs2 < (limits.MUCH_SMEARING * pulse.fwhm_fs) ** 2 or pulse.fwhm_fs <= 0:
        return []
    omega, density = RAD_PER_FS_PER_THZ * fit.grid.offset_thz, abs(fit.spectrum) ** 2
    omega = omega - centroid(omega, density)
    terms = {
        name: each._replace(values=each.values * (1 - _GIVEN_UP))
        for name, each in fit.terms[0].items()
        if name in BLURS
    }
    # Variances add, and an autocorrelation has twice that of its pulse.
    added_fs2 = _GIVEN_UP * smearing_fs2 / FWHM_PER_SIGMA**2 / 2
    gdd_fs2 = pulse.gdd_fs2
    wanted_fs2 = np.copysign(np.hypot(gdd_fs2, added_fs2**0.5 / rms_width(omega, density)), gdd_fs2)
    options = [wanted_fs2] if 3 * abs(gdd_fs2) > abs(wanted_fs2) else [wanted_fs2, -wanted_fs2]
    return [
        replace(
            fit.with_terms(terms),
            spectrum=fit.spectrum * np.exp(0.5j * (each - gdd_fs2) * omega**2),
        )
        for each in options
    ]


def has_returned(source: Fit, start: Fit, twin: Fit) -> bool:
    """Whether a less blurred start has given up most of the width that it was lent.

    Its smearing would not tell, since the response and the resolution can pay for that width too.
    """
    source_fs, start_fs, twin_fs = (each.pulse.fwhm_fs for each in (source, start, twin))
    return abs(twin_fs - source_fs) < abs(start_fs - source_fs) / 3
