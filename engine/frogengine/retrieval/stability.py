"""Is the trace the mean of many different shots? No term of the instrument can stand for that."""

import numpy as np

from frogengine.instrument.instability import Instability
from frogengine.instrument.shear import Shear
from frogengine.instrument.term import TermFit
from frogengine.model import passage
from frogengine.model.fit import Fit
from frogengine.model.refinement import refine
from frogengine.model.watch import Watch
from frogengine.retrieval import levels, limits
from frogengine.retrieval.case import Case
from frogengine.retrieval.results import at_scan_zero
from frogengine.retrieval.starts import Starts
from frogengine.values.finding import percent

_FIRST_VARIANCE_RAD2 = 0.3
_MOST_ENTRIES = 4e6
"""Of one shot's Jacobian: an SHG-FROG on 200 samples. With more, a train takes minutes to fit."""
_SPECKLE = 3.0
"""A few dozen shots leave speckle in their mean. A wrong, stable pulse in a bent instrument can
follow that, and so leave less than the smooth model of a train does, by up to this factor."""
_SURE = 4.0
"""Standard deviations, as between any two fits that are not tied."""


def unstable(case: Case, stable: Fit, watch: Watch) -> Fit | None:
    """The fit of a train with a random phase, if the trace calls for one.

    A stable fit can pass for a train by narrowing its spectrum. So this one starts from the
    measured spectrum, or from that which the frequency marginal gives.
    """
    model = case.model(case.fine_grid)
    terms, spectrum = model.recorders[0].terms, stable.on(model.grid).spectrum
    recorder, scheme = model.recorders[0], case.clean.scheme
    entries = len(recorder.node_scan) / (1 + scheme.folds) * recorder.samples * model.grid.size
    # Behind a known gate, an unstable train has exactly the trace of a blurring instrument.
    if scheme.known_thz or entries > _MOST_ENTRIES or terms[Instability.name].stated is not None:
        return None
    if model.amplitude is not None:
        modulus = np.where(
            np.isnan(model.amplitude), abs(spectrum / spectrum.max()), model.amplitude
        )
        spectrum = modulus * np.exp(1j * np.angle(spectrum))
    elif scheme.folds:  # The frequency marginal is the same whatever each shot's phase.
        spectrum = Starts.of(case, model.grid).amplitude * np.exp(1j * np.angle(spectrum))
    kept = {
        name: each
        for name, each in stable.terms[0].items()
        if terms[name].is_required or isinstance(terms[name], Shear)
    }
    kept[Instability.name] = TermFit(np.array([_FIRST_VARIANCE_RAD2, 0.0]))
    fit = model.completed(Fit(model.grid, spectrum, (kept,)), levels.suspects(case))
    fit = refine(model, fit, watch, gives_up=_is_stable)
    if _is_stable(fit) or watch.should_stop():
        return None
    found, own, other = fit.terms[0][Instability.name], fit.judged.misfit, stable.judged.misfit
    # A stable laser is one case of this model, so the error of its variance is the test.
    is_sure = found.values[0] > _SURE * found.error and not other.is_noise
    # Unweighted, since each fit's own weights favour whatever it happens to follow.
    return fit if is_sure and own.relative < _SPECKLE * other.relative else None


def _is_stable(fit: Fit) -> bool:
    return fit.value(Instability.name) < limits.UNSTABLE_RAD**2


def durations(case: Case, fit: Fit) -> str:
    """What can still be said of an unstable train."""
    source = case.model(fit.grid).predict(fit)[0].optics.source
    coherent, *shots = (
        at_scan_zero(case, fit, fit.grid.pulse_from_spectrum(fit.spectrum * each))
        for each in (1.0, *passage.shots(source, fit.grid.offset_thz))
    )
    mean_fs = np.mean([each.fwhm_fs for each in shots])
    peak = np.mean([abs(each.field).max() ** 2 for each in shots]) / abs(coherent.field).max() ** 2
    return (
        f"The pulse shown is only the coherent part, of {coherent.fwhm_fs:.3g} fs. Single shots "
        f"last about {mean_fs:.3g} fs on average, with {percent(peak)} of its peak power."
    )
