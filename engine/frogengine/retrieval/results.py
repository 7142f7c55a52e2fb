"""From a fit to what users see: the pulse, the traces and the instrument. And back again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import centred_index, resized, to_field
from frogengine.basics.units import LIGHT_NM_THZ, RAD_PER_FS_PER_THZ
from frogengine.instrument.exposure import Exposure
from frogengine.instrument.optics import ROWS, OnLines
from frogengine.instrument.response import Response
from frogengine.instrument.scan_scale import ScanScale
from frogengine.instrument.term import TermFit
from frogengine.instrument.zero_delay import ZeroDelay
from frogengine.light.alignment import normalised
from frogengine.light.grid import Grid
from frogengine.light.pulse import Pulse
from frogengine.light.widths import centroid, rms_width
from frogengine.model.fit import Fit, tuning_term
from frogengine.model.joint import Model
from frogengine.model.measurement import Measurement
from frogengine.model.trial import Trial
from frogengine.model.watch import Watch
from frogengine.retrieval import levels
from frogengine.retrieval.case import Case
from frogengine.retrieval.starts import Starts
from frogengine.schemes.forward import trace_of
from frogengine.values.finding import Finding
from frogengine.values.instrument import Instrument, value_of
from frogengine.values.result import Result, Solution, TraceFit, with_width_warning
from frogengine.values.trace import Trace

_DIRECTION = (
    "This scheme cannot tell the direction of time. It was chosen so that the GDD is positive or, "
    "for a pulse without chirp, so that the longer tail comes last. Flip it if you know better."
)


@dataclass(frozen=True)
class Outcome:
    """A fit with its verdict."""

    case: Case
    fit: Fit
    findings: list[Finding]
    rivals: list[Fit] = field(default_factory=list)
    agreed: dict[Fit, int] = field(default_factory=dict)
    """How many trials ended at each of those fits."""
    frees_instrument: bool = False
    direction_log10_odds: float | None = None
    regularisation: float | None = None
    """The final λ, if it is not the fit's own."""


def result_of(
    traces: Sequence[Trace], outcome: Outcome, trials: list[Trial], watch: Watch
) -> Result:
    case, fit, may_flip = outcome.case, outcome.fit, outcome.direction_log10_odds is None
    own = [finding for each in case.cleans for finding in each.findings]
    codes = {finding.code for finding in own}
    findings = [*own, *(each for each in outcome.findings if each.code not in codes)]
    findings = sorted(
        dict.fromkeys(findings), key=lambda each: (not each.grave, each.code in codes)
    )
    rivals = (
        Solution(
            presented(case, each, may_flip),
            each.judged.misfit.relative,
            outcome.agreed.get(each, 0),
        )
        for each in outcome.rivals
    )
    used = [
        each if each.scheme is clean.scheme else each.replace(scheme=clean.scheme)
        for each, clean in zip(traces, case.cleans, strict=False)
    ]
    return with_width_warning(
        Result(
            trace=used[0],
            other_traces=tuple(used[1:]),
            settings=case.settings,
            pulse=presented(case, fit, may_flip),
            converged=not any(finding.grave for finding in findings),
            findings=tuple(findings),
            notes=(*case.clean.notes, *_notes(outcome)),
            regularisation=outcome.regularisation
            or (fit.quality.regularisation if fit.quality else 0.0),
            window_fs=fit.grid.window_fs,
            grid_size=fit.grid.size,
            trials_run=len(trials),
            trials_agreed=outcome.agreed.get(fit, 0),
            rivals=tuple(rivals),
            direction_log10_odds=outcome.direction_log10_odds,
            path=tuple(watch.path),
            **described(case, fit),
        )
    )


def _notes(outcome: Outcome) -> list[str]:
    case, fit, notes = outcome.case, outcome.fit, []
    terms = case.model(case.fine_grid).recorders[0].terms
    unseen = [
        term.code
        for name, term in terms.items()
        if term.mimics_pulse and name not in fit.terms[0] and term.stated is None
    ]
    if unseen and fit.quality:
        reason = (
            "The trace did not call for"
            if outcome.frees_instrument
            else "A perfect instrument explains the trace, and so it cannot show"
        )
        notes.append(
            f"{reason} these faults, which a pulse can mimic: {', '.join(unseen)}. They "
            "were assumed absent."
        )
    if (odds := outcome.direction_log10_odds) is not None:
        figure = "over a million" if odds > 6 else f"{10**odds:,.0f}"
        notes.append(f"The traces favour this direction of time by odds of {figure} to 1.")
    elif case.clean.scheme.reversible:
        notes.append(_DIRECTION)
    return notes


def warm_start(case: Case, earlier: Result) -> Fit:
    """The last shot's pulse. Its instrument is no reason to fit one, if this trace shows none."""
    carried = {ScanScale.name, *(levels.suspects(case) if case.shows_faults else ())}
    found = earlier.fitted_instrument.terms()
    terms = Instrument(**{name: each for name, each in found.items() if name in carried})
    start = fit_from(case, earlier, case.fine_grid, terms)
    if not start.spectrum.any():  # It is of another colour altogether.
        return Fit(start.grid, Starts.of(case, start.grid).amplitude + 0j)
    # An even trace shows its own zero of delay, which may have drifted since.
    if case.clean.scheme.reversible:
        start.terms[0].pop(ZeroDelay.name, None)
    return start


def presented(case: Case, fit: Fit, may_flip: bool = True) -> Pulse:
    """With peak 1 and zero phase there, about its mean time and frequency, at the scan's zero."""
    scheme, grid = case.clean.scheme, fit.grid
    spectrum = fit.centred(scheme).spectrum
    offset_thz = centroid(grid.offset_thz, abs(spectrum) ** 2)
    # Twice the samples leave room in the band for moving the carrier.
    time_fs = grid.step_fs / 2 * centred_index(2 * grid.size)
    turn = np.exp(1j * RAD_PER_FS_PER_THZ * offset_thz * time_fs)
    pulse = Pulse(
        to_field(resized(spectrum, 2 * grid.size)) * turn, time_fs, grid.carrier_thz + offset_thz
    )
    pulse = normalised(at_scan_zero(case, fit, pulse), keep_time=bool(scheme.known_thz))
    return pulse.reversed() if may_flip and scheme.reversible and _runs_backwards(pulse) else pulse


def at_scan_zero(case: Case, fit: Fit, pulse: Pulse) -> Pulse:
    """From the origin of the scan, where the fit has its pulse."""
    return case.clean.scheme.carried(pulse, -case.origin * (1 + fit.value(ScanScale.name)))


def fit_from(case: Case, result: Result, grid: Grid, terms: Instrument) -> Fit:
    """The inverse of `presented`, with these terms started where they were found."""
    scheme, known = case.clean.scheme, case.model(grid).recorders[0].terms
    started = {
        name: known[name].start(found)
        for name, found in terms.terms().items()
        if name in known and not known[name].is_forbidden
    }
    if scheme.tuning_name in result.instrument and result.trace.scheme.name == scheme.name:
        is_delay = scheme.tuning_name == ZeroDelay.name
        tuning = result.instrument[scheme.tuning_name] - case.origin * is_delay
        if not is_delay or abs(tuning) < known[ZeroDelay.name].layout.scan_width / 4:
            started[tuning_term(scheme)] = TermFit(np.array([tuning]))
    pulse = result.pulse
    if result.trace.scheme.name == scheme.name:
        pulse = scheme.carried(pulse, case.origin * value_of(terms.scan_scale or 1.0))
    return Fit.of(pulse, grid, (started,))


def quick_trace_fit(case: Case, fit: Fit) -> TraceFit:
    """For a fit that is still running: its ideal trace, behind its response."""
    clean, tuning = case.clean, fit.value(tuning_term(case.clean.scheme))
    scan = (clean.scan - case.origin) * (1 + fit.value(ScanScale.name))
    model = trace_of(fit.pulse, clean.scheme, scan, clean.frequency_thz, tuning)
    if found := fit.terms[0].get(Response.name):
        curve = case.model(case.fine_grid).recorders[0].terms[Response.name].report(found)
        model *= np.interp(clean.frequency_thz, curve.frequency_thz, curve.intensity)
    return TraceFit(
        clean.scan, clean.frequency_thz, clean.intensity, _scaled(case, model), clean.valid
    )


def described(case: Case, fit: Fit) -> dict[str, Any]:
    """The fields of a result that tell of the first trace and its instrument."""
    clean, scheme = case.clean, case.clean.scheme
    if fit.quality is None:  # A trial's grid or the paper's would clip the trace.
        fit = case.model(case.fine_grid).completed(fit)
    model = case.once(_every_pixel_model, fit.grid)
    fit, counts = _at_every_pixel(case, model, fit)
    calibrations = {Exposure.name, *[tuning_term(scheme)] * scheme.fits_tuning}
    ideal = None
    if set(fit.terms[0]) - calibrations:
        bare = {name: each for name, each in fit.terms[0].items() if name in calibrations}
        ideal = _scaled(case, model.predict(replace(fit, terms=(bare,)))[0].counts)
    terms = model.recorders[0].terms
    found = {
        name: terms[name].report(each)
        for name, each in fit.terms[0].items()
        if hasattr(Instrument, name)
    }
    instrument = Instrument(**(case.stated.terms() | found))
    in_own_units = {}
    if tuning_term(scheme) in fit.terms[0] and scheme.tuning_name:
        in_own_units[scheme.tuning_name] = case.origin * (
            scheme.tuning_name == ZeroDelay.name
        ) + fit.value(tuning_term(scheme))
    if instrument.resolution_nm or instrument.smearing_fs:
        thz_per_nm = clean.signal_thz**2 / LIGHT_NM_THZ
        in_own_units["scan_resolution"] = value_of(instrument.smearing_fs or 0.0)
        in_own_units["spectral_resolution_thz"] = (
            value_of(instrument.resolution_nm or 0.0) * thz_per_nm
        )
    return {
        "fit": TraceFit(
            clean.scan,
            clean.frequency_thz,
            clean.intensity,
            _scaled(case, counts),
            clean.valid,
            ideal,
        ),
        "response": found.get(Response.name),
        "instrument": in_own_units,
        "fitted_instrument": instrument,
    }


def _every_pixel_model(case: Case, grid: Grid) -> Model:
    every_pixel = Measurement.of(case.clean, None, lag_fs=case.measurements[0].lag_fs)
    return Model([every_pixel], grid, case.stated, case.settings.hold_spectrum)


def _at_every_pixel(case: Case, model: Model, fit: Fit) -> tuple[Fit, RealArray]:
    """The fit saw groups of pixels. Within each, the lines' own unknowns follow by regression."""
    grouped, recorder = case.measurements[0], model.recorders[0]
    terms, split = dict(fit.terms[0]), []
    for name, each in fit.terms[0].items():
        if (axis := recorder.terms[name].on_lines) is not None and grouped.group_sizes[
            axis
        ].max() > 1:
            terms[name] = each._replace(values=each.values.repeat(grouped.group_sizes[axis]))
            split.append(name)
    rows, columns = grouped.group_sizes
    weight = recorder.measurement.pixels
    if split and fit.quality:
        weight = weight * (fit.quality.weights[0] / np.outer(rows, columns)).repeat(rows, 0).repeat(
            columns, 1
        )
    fit = Fit(fit.grid, fit.spectrum, (terms,))
    for name in split:
        prediction, measurement = model.predict(fit)[0], recorder.measurement
        slope = recorder.terms[name].slopes(terms[name].values, prediction)[0]
        assert isinstance(slope, OnLines)
        if slope.mixing is not None:
            continue
        across = 1 if slope.axis == ROWS else 0
        residual = measurement.counts - prediction.counts
        # The fit's weights allow for a misfit that neighbours share, and this is a pixel's own.
        light = weight * prediction.counts.clip(min=0)
        weight = weight * light.sum() / (np.sum(light * weight * residual**2) + 1e-300)
        pull = (weight * slope.image * residual).sum(across)
        stiffness = (weight * slope.image**2).sum(across)
        # Single pixels differ by more than their groups do.
        variance = (pull @ pull - stiffness.sum()) / (stiffness @ stiffness + 1e-300)
        stiffness += 1 / max(variance, terms[name].size ** 2)
        terms[name] = terms[name]._replace(values=terms[name].values + pull / stiffness)
    return fit, model.predict(fit)[0].counts


def _scaled(case: Case, model: RealArray) -> RealArray:
    """The least-squares multiple of a model of the first trace."""
    seen = model.astype(float) * case.clean.valid
    return model.astype(float) * (
        np.vdot(seen, case.clean.intensity) / (np.vdot(seen, seen) or 1.0)
    )


def _runs_backwards(pulse: Pulse) -> bool:
    intensity = abs(pulse.field) ** 2
    duration_fs = rms_width(pulse.time_fs, intensity)
    # A Gaussian's GDD over its variance is its chirp, when that is small.
    if abs(pulse.gdd_fs2) > 0.05 * duration_fs**2:
        return pulse.gdd_fs2 < 0
    return centroid(pulse.time_fs**3, intensity) < 0
