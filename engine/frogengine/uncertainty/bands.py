"""Error bands: many members, merged into pointwise limits."""

import time
from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from frogengine.basics.arrays import (
    ComplexArray,
    RealArray,
    require_choice,
    require_positive,
    require_whole,
)
from frogengine.basics.errors import FrogError
from frogengine.basics.fourier import centred_index, resized, to_field, to_spectrum
from frogengine.basics.jobs import Runner, StopCheck, never_stop, run_in_process
from frogengine.basics.threads import one_blas_thread
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.alignment import match
from frogengine.light.dispersion import Dispersion
from frogengine.light.pulse import Pulse
from frogengine.uncertainty.gathering import gather
from frogengine.uncertainty.members import FIGURES, Member, MemberTask, run_member
from frogengine.uncertainty.restart import Restart
from frogengine.values.band import Envelope, ErrorBand, Interval
from frogengine.values.result import Result, as_measured

KINDS = ("confidence", "offsets")
_FEWEST = 4
_PHASE_FLOOR = 0.01
"""Below this fraction of the peak intensity, a phase means little."""
_LIMITS = {
    "confidence": (
        "The band covers noise, the fitted instrument and the misfit that is left. It cannot "
        "cover faults that the trace does not show and that were not stated, such as a wrong "
        "calibration of delay or wavelength, or a tilted spectral response."
    ),
    "offsets": "This is the paper's band: the spread of retrievals from one and the same trace. "
    "It leaves out the noise of the measurement, so it is no confidence band.",
}


def error_band(
    result: Result,
    *,
    level: float = 0.95,
    seed: int = 0,
    kind: str = "confidence",
    members: int = 64,
    runner: Runner = run_in_process,
    progress: Callable[[ErrorBand], None] | None = None,
    should_stop: StopCheck = never_stop,
) -> ErrorBand:
    require_positive(level, "level")
    if level >= 1:
        raise FrogError(f"level must be below 1, such as 0.95, not {level!r}.")
    require_choice(kind, "kind of band", KINDS)
    require_whole(members, "members", _FEWEST, 100_000)
    require_whole(seed, "seed", 0)
    due_s = 0.0

    def merge(finished: dict[int, Member]) -> ErrorBand:
        if len(finished) < _FEWEST:
            raise FrogError(f"The band was stopped before {_FEWEST} of its members had finished.")
        return _merged(result, [finished[k] for k in sorted(finished)], kind, level, seed)

    def report(finished: dict[int, Member]) -> None:
        nonlocal due_s
        is_due = time.monotonic() >= due_s or len(finished) == members
        if progress is not None and len(finished) >= _FEWEST and is_due:
            progress(merge(finished))
            due_s = time.monotonic() + 0.1

    tasks = [MemberTask(kind, seed, number) for number in range(members)]
    with one_blas_thread():
        restart = Restart.of(
            as_measured(result), doubts_absent_terms=True, runner=runner, should_stop=should_stop
        )
        if result.dispersions:
            shared = restart, result.dispersions, result.pulse
            return gather(runner, _run_dispersed, shared, tasks, should_stop, report, merge)
        return gather(runner, run_member, restart, tasks, should_stop, report, merge)


def _run_dispersed(
    shared: tuple[Restart, tuple[Dispersion, ...], Pulse], task: MemberTask, should_stop: StopCheck
) -> Member | None:
    """A member of the measured pulse's band, sent through what was added to that pulse."""
    restart, dispersions, seen = shared
    if (member := run_member(restart, task, should_stop)) is None:
        return None
    pulse = Pulse(member.field, restart.pulse.time_fs, restart.pulse.carrier_thz)
    for each in dispersions:
        pulse = each.applied_to(pulse)
    spectrum = pulse.spectrum_at(seen._frequency_thz(len(seen.field)))
    field = to_field(match(spectrum, to_spectrum(seen.field), False).spectrum)
    return Member(field, tuple(getattr(pulse, name) for name in FIGURES))


def _merged(result: Result, members: list[Member], kind: str, level: float, seed: int) -> ErrorBand:
    pulse, size = result.pulse, len(result.pulse.field)
    fine = size * min(max(1024 // size, 1), 6)
    fields = np.array([pulse.field, *(member.field for member in members)])
    step_fs, middle_fs = pulse._step_fs, pulse.time_fs[size // 2]
    time_fs = middle_fs + step_fs * size / fine * centred_index(fine)
    in_time = to_field(resized(to_spectrum(fields), fine)) * (fine / size)
    frequency_thz = pulse._frequency_thz(fine)
    omega = RAD_PER_FS_PER_THZ * (frequency_thz - pulse.carrier_thz)
    spectra = to_spectrum(resized(fields, fine)) * step_fs * np.exp(1j * omega * middle_fs)
    bright = _bright_part(spectra, frequency_thz > 0)
    # Student's t makes the band wide while few members have finished.
    factor = float(stdtrit(len(members) - 1, (1 + level) / 2))
    intensity, phase_rad = _envelopes(in_time, factor)
    spectral_intensity, spectral_phase_rad = _envelopes(spectra[:, bright], factor)
    figures = np.array([member.figures for member in members]).T
    intervals = {
        name: _interval(getattr(pulse, name), values, level, factor)
        for name, values in zip(FIGURES, figures, strict=True)
    }
    warnings = [_LIMITS[kind]]
    if not result.converged:
        warnings.insert(
            0,
            "The result is not converged. The band shows only the spread around this one pulse, "
            "and the true pulse may lie far outside it.",
        )
    return ErrorBand(
        kind=kind,
        level=float(level),
        members=len(members),
        seed=int(seed),
        time_fs=time_fs,
        intensity=intensity,
        phase_rad=phase_rad,
        frequency_thz=frequency_thz[bright],
        spectral_intensity=spectral_intensity,
        spectral_phase_rad=spectral_phase_rad,
        warnings=tuple(warnings),
        **intervals,
    )


def _bright_part(spectra: ComplexArray, allowed: np.ndarray) -> slice:
    brightest = abs(spectra).max(axis=0)
    where = np.flatnonzero(allowed & (brightest > 1e-3 * brightest.max()))
    return slice(where[0], where[-1] + 1)


def _envelopes(curves: ComplexArray, factor: float) -> tuple[Envelope, Envelope]:
    """For intensity and phase. The first curve is the result's, and the rest are the members'."""
    best, members = curves[0], curves[1:]
    # The amplitude's error is close to normal even where the intensity's is lopsided.
    amplitude = abs(best)
    reach = factor * np.sqrt(np.mean((abs(members) - amplitude) ** 2, axis=0))
    intensity = Envelope(
        (amplitude - reach).clip(min=0) ** 2, amplitude**2, (amplitude + reach) ** 2
    )
    phase = np.unwrap(np.angle(best))
    phase -= 2 * np.pi * np.round(phase[np.argmax(amplitude)] / (2 * np.pi))
    phase[amplitude**2 < _PHASE_FLOOR * amplitude.max() ** 2] = np.nan
    turn = np.minimum(
        factor * np.sqrt(np.mean(np.angle(members * best.conj()) ** 2, axis=0)), np.pi
    )
    return intensity, Envelope(phase - turn, phase, phase + turn)


def _interval(best: float, values: RealArray, level: float, factor: float) -> Interval:
    """A width can jump between two values, so quantiles count as well as the spread."""
    low, middle_low, middle_high, high = np.quantile(
        values, [(1 - level) / 2, 0.16, 0.84, (1 + level) / 2]
    )
    reach = factor * min(values.std(ddof=1), 1.2 * (middle_high - middle_low) / 2)
    if np.diff(np.sort(values)).max() > 0.6 * np.ptp(values) and len(values) >= 16:
        reach = 0.0
    return Interval(float(min(low, best - reach)), float(max(high, best + reach)))
