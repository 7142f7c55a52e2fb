"""What a retrieval found."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeVar

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray, require_finite, set_frozen
from frogengine.basics.errors import Control, FrogError
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.alignment import normalised
from frogengine.light.dispersion import Dispersion
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.light.widths import full_width
from frogengine.schemes.dscan import DispersionScan
from frogengine.values.band import ErrorBand
from frogengine.values.finding import Finding
from frogengine.values.instrument import Instrument, value_of
from frogengine.values.settings import Settings
from frogengine.values.trace import Trace

_AnyResult = TypeVar("_AnyResult", bound="Result")
_COUNTED_FROM = "counted_from_mm"
_FRAGILE = "fragile-width"
_TWO_WAYS = "dispersed-either-way"


class PathStep(NamedTuple):
    """One accepted step of the tracker. Residuals are relative to the norm of the data."""

    run: int
    """Counts the tracker's runs: each trial, level and refinement is one."""
    size: int
    """The number of unknown samples of the field."""
    segment: int
    """Counts the projections within a run."""
    distance: float
    """The continuation time S within a run."""
    residual: float
    reduced_residual: float
    regularisation: float
    p_up: float
    delta: float
    samples: tuple[float, ...]
    """Four of the unknowns, to draw the path by."""


@dataclass(frozen=True, eq=False)
class Solution:
    pulse: Pulse
    residual: float
    """The misfit relative to the norm of the data."""
    trials: int = 1
    """How many trials ended here."""


@dataclass(frozen=True, eq=False)
class TraceFit:
    """The cleaned trace and its model over the fitted region, as densities per frequency.

    Both axes ascend, and the scan is on the measured trace's own scale.
    """

    scan: RealArray
    frequency_thz: RealArray
    measured: RealArray
    retrieved: RealArray
    valid: BoolArray
    """False at masked pixels, where `measured` is filled in from the neighbours."""
    ideal: RealArray | None = None
    """The same pulse's trace in a perfect instrument. None if that is `retrieved`."""

    @property
    def wavelength_nm(self) -> RealArray:
        return LIGHT_NM_THZ / self.frequency_thz

    @cached_property
    def g_error(self) -> float:
        misfit = (self.measured - self.retrieved)[self.valid]
        return float(np.sqrt(np.mean(misfit**2)) / self.measured[self.valid].max())

    @cached_property
    def g_prime(self) -> float:
        return self._relative(self.retrieved)

    @cached_property
    def g_prime_ideal(self) -> float:
        return self.g_prime if self.ideal is None else self._relative(self.ideal)

    @cached_property
    def noise_floor(self) -> float:
        """The G′ that the noise alone would give: what diagonal neighbours do not share."""
        misfit = (self.measured - self.retrieved) * self.valid
        shared = np.vdot(misfit[1:, 1:], misfit[:-1, :-1]) / np.vdot(misfit, misfit).clip(1e-300)
        return self.g_prime * float(np.clip(1 - shared, 0, 1)) ** 0.5

    def _relative(self, model: RealArray) -> float:
        misfit = (self.measured - model)[self.valid]
        return float(np.linalg.norm(misfit) / np.linalg.norm(self.measured[self.valid]))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    trace: Trace
    """The raw trace. It holds the measured spectrum, if one was given."""
    settings: Settings
    pulse: Pulse
    converged: bool
    """True only if a user can rely on the pulse. Otherwise the grave `findings` say why."""
    findings: tuple[Finding, ...]
    """The grave ones first."""
    warnings: tuple[str, ...] = dataclasses.field(init=False)
    """The text of each finding."""
    notes: tuple[str, ...]
    """What was done to the trace, step by step, and how the direction of time was chosen."""
    fit: TraceFit
    regularisation: float
    """The final Tikhonov factor λ."""
    window_fs: float
    grid_size: int
    """The final grid: so many samples across that window."""
    trials_run: int
    trials_agreed: int
    rivals: tuple[Solution, ...] = ()
    """Different pulses that fit about as well."""
    response: Spectrum | None = None
    """The fitted spectral efficiency, at the signal's frequencies."""
    instrument: dict[str, float] = dataclasses.field(default_factory=dict)
    """The zero of delay, a plate's retardance and the blurs, in the trace's own units."""
    fitted_instrument: Instrument = dataclasses.field(default_factory=Instrument)
    """Every term that was fitted or stated, with its uncertainty."""
    other_traces: tuple[Trace, ...] = ()
    """Further traces of the same pulse, which were fitted together with `trace`."""
    direction_log10_odds: float | None = None
    """How strongly those favour this direction of time, where one trace alone cannot tell."""
    path: tuple[PathStep, ...] = ()
    band: ErrorBand | None = None
    was_warm_started: bool = False
    is_flipped: bool = False
    """True if `reversed` has turned it from the direction that the retrieval chose."""
    insertions_mm: tuple[float, ...] = ()
    """The argument of each call of `at_insertion` since the retrieval."""
    dispersions: tuple[Dispersion, ...] = ()
    """What `through` and `dispersed` have added to the measured pulse."""

    def __post_init__(self) -> None:
        set_frozen(self, warnings=tuple(finding.text for finding in self.findings))

    @property
    def is_reversible(self) -> bool:
        """True if the direction of time is a guess, so that `reversed` fits as well."""
        return self.trace.scheme.reversible and self.direction_log10_odds is None

    @property
    def g_error(self) -> float:
        """rms(measured − model) / max(measured), over the unmasked pixels of `fit`."""
        return self.fit.g_error

    @property
    def g_prime(self) -> float:
        """‖measured − model‖ / ‖measured‖, over the same pixels."""
        return self.fit.g_prime

    def summary(self) -> dict[str, Any]:
        """The result's figures as a flat dict, the same as the command line's --json.

        Example:
            >>> print(result.summary()["fwhm_fs"])
        """
        pulse, scheme, odds = self.pulse, self.trace.scheme, self.direction_log10_odds
        return {
            "fwhm_fs": pulse.fwhm_fs,
            "spectral_fwhm_nm": pulse.spectral_fwhm_nm,
            "centre_nm": pulse.centre_nm,
            "signal_centre_nm": LIGHT_NM_THZ / scheme.signal_thz(LIGHT_NM_THZ / pulse.centre_nm),
            "transform_limit_fs": pulse.transform_limit_fs,
            "tbp": pulse.tbp,
            "gdd_fs2": pulse.gdd_fs2,
            "tod_fs3": pulse.tod_fs3,
            "strehl_ratio": pulse.strehl_ratio,
            **self._scheme_figures,
            **({_COUNTED_FROM: at_mm} if (at_mm := insertion_of(self)) else {}),
            **({"added_dispersion": added} if (added := _listed(self.dispersions)) else {}),
            **self.instrument,
            **({} if odds is None else {"direction_log10_odds": odds}),
            **(self.band.summary() if self.band else {}),
            "g_error": self.g_error,
            "g_prime": self.g_prime,
            "g_prime_ideal": self.fit.g_prime_ideal,
            "scheme": scheme.name,
            "method": self.settings.method,
            "seed": int(self.settings.seed),
            "trials_run": self.trials_run,
            "trials_agreed": self.trials_agreed,
            "converged": self.converged,
            "findings": [finding.code for finding in self.findings],
            "warnings": list(self.warnings),
        }

    def with_band(self, band: ErrorBand | None) -> Self:
        """The result with this band, which is then summarised, saved and exported with it.

        Example:
            >>> result = result.with_band(fw.error_band(result))
        """
        return dataclasses.replace(self, band=band)

    def reversed(self) -> Self:
        """The result with time running the other way, for a scheme that cannot tell.

        Example:
            >>> print(result.pulse.gdd_fs2, result.reversed().pulse.gdd_fs2)
        """
        if self.dispersions:
            raise FrogError("Reverse the pulse first, and add its dispersion then.")
        if self.direction_log10_odds is not None:
            raise FrogError("Together, these traces fix the direction of time.")
        if not self.trace.scheme.reversible:
            raise FrogError(
                f"A {self.trace.scheme.name} trace fixes the direction of time. If your scan runs "
                "against the convention, retrieve again with ",
                Control("reverse_scan", in_python="Cleaning(reverse_scan=True)"),
                ".",
            )
        rivals = (dataclasses.replace(rival, pulse=rival.pulse.reversed()) for rival in self.rivals)
        return dataclasses.replace(
            self,
            pulse=self.pulse.reversed(),
            rivals=tuple(rivals),
            band=self.band.reversed() if self.band else None,
            notes=(*self.notes, "The direction of time was then flipped."),
            is_flipped=not self.is_flipped,
        )

    def at_insertion(self, insertion_mm: float | None = None) -> Self:
        """A d-scan's result with its scan counted from this insertion, by default the best.

        Its pulse, figures, exports and error band are then those at that insertion. A band that
        was found before is dropped.

        Example:
            >>> compressed = fw.retrieve(fw.example("d-scan")).at_insertion()
        """
        scheme, cleaning = self.trace.scheme, self.settings.cleaning
        if insertion_of(self) is None:
            raise FrogError(
                f"A {scheme.name} trace scans no glass, so it has no insertion. To add glass to "
                "its pulse, call result.pulse.through(material, thickness_mm)."
            )
        if insertion_mm is None:
            insertion_mm = round(self._scheme_figures["best_insertion_mm"], 4)
        require_finite(insertion_mm, "insertion_mm")
        at_mm = float(insertion_mm)
        # The raw trace and its crop are on the stage's scale, which may run the other way.
        raw_mm = -at_mm if cleaning.reverse_scan else at_mm
        if cleaning.scan_range is not None:
            low, high = cleaning.scan_range
            cleaning = dataclasses.replace(cleaning, scan_range=(low - raw_mm, high - raw_mm))
        source = self.trace.source | {_COUNTED_FROM: repr(_raw_zero_mm(self.trace) + raw_mm)}

        def carried(pulse: Pulse) -> Pulse:
            return normalised(scheme.carried(pulse, self._scan_scale * at_mm))

        moved = dataclasses.replace(
            self,
            trace=self.trace.replace(scan=self.trace.scan - raw_mm, source=source),
            settings=dataclasses.replace(self.settings, cleaning=cleaning),
            fit=dataclasses.replace(self.fit, scan=self.fit.scan - at_mm),
            pulse=carried(self.pulse),
            rivals=tuple(dataclasses.replace(r, pulse=carried(r.pulse)) for r in self.rivals),
            band=None,
            other_traces=tuple(each.replace(scan=each.scan - raw_mm) for each in self.other_traces),
            findings=tuple(_moved(finding, at_mm) for finding in self.findings),
            notes=(
                *self.notes,
                f"The scan was then counted from {at_mm!r} mm, and the pulse carried there.",
            ),
            insertions_mm=(*self.insertions_mm, at_mm),
        )
        return with_width_warning(moved)

    def through(self, material: str, thickness_mm: float) -> Self:
        """The result with its pulse sent through this much glass, as by `Pulse.through`.

        Its figures, exports and error band are then those behind the glass. A band that was found
        before is dropped.

        Example:
            >>> behind = result.through("fused-silica", thickness_mm=5)
            >>> behind = behind.with_band(fw.error_band(behind))
        """
        return with_dispersion(self, Dispersion(material=material, thickness_mm=thickness_mm))

    def dispersed(self, gdd_fs2: float = 0.0, tod_fs3: float = 0.0) -> Self:
        """The result with this dispersion added to its pulse. See `through`.

        Example:
            >>> print(result.dispersed(gdd_fs2=-400).pulse.fwhm_fs)
        """
        return with_dispersion(self, Dispersion(gdd_fs2, tod_fs3))

    def __repr__(self) -> str:
        verdict = "converged" if self.converged else "NOT converged"
        return f"Result({self.pulse.fwhm_fs:.4g} fs, G' {self.g_prime:.3g}, {verdict})"

    @cached_property
    def _scheme_figures(self) -> dict[str, float]:
        """A scan point is given as the stage would read it, whatever its true scale."""
        scheme, scale = self.trace.scheme, self._scan_scale
        figures = scheme.figures(self.pulse, scale * self.fit.scan)
        if isinstance(scheme, DispersionScan):
            figures[scheme.best_name] /= scale
        return figures

    @property
    def _scan_scale(self) -> float:
        return value_of(self.fitted_instrument.scan_scale or 1.0)


def insertion_of(result: Result) -> float | None:
    """Where the pulse is, on the scan as it was measured. None if the scan is not of glass."""
    if "best_insertion_mm" not in result._scheme_figures:
        return None
    raw_mm = _raw_zero_mm(result.trace)
    return 0.0 - raw_mm if result.settings.cleaning.reverse_scan else raw_mm


def with_dispersion(result: _AnyResult, added: Dispersion) -> _AnyResult:
    if not added:
        return result
    dispersions = (*result.dispersions, added)
    findings = [finding for finding in result.findings if finding.code != _TWO_WAYS]
    sent = _sent_through(result, [added])
    if result.is_reversible:
        other = as_measured(result).pulse.reversed()
        for each in dispersions:
            other = each.applied_to(other)
        fact = (
            "The trace cannot tell the direction of time, and what dispersion does depends on "
            f"it: the width is {sent.pulse.fwhm_fs:.3g} fs as shown, and {other.fwhm_fs:.3g} fs "
            "if the measured pulse runs the other way."
        )
        advice = "A second trace behind known glass settles the direction."
        findings.append(Finding(_TWO_WAYS, fact, advice))
    return with_width_warning(
        dataclasses.replace(sent, dispersions=dispersions, findings=tuple(findings))
    )


def as_measured(result: _AnyResult) -> _AnyResult:
    """Without the dispersion that was added after the retrieval."""
    if not result.dispersions:
        return result
    back = _sent_through(result, [each.opposite() for each in result.dispersions])
    findings = tuple(finding for finding in result.findings if finding.code != _TWO_WAYS)
    return with_width_warning(dataclasses.replace(back, dispersions=(), findings=findings))


def with_width_warning(result: _AnyResult) -> _AnyResult:
    """Judge the FWHM afresh. A d-scan's belongs to one insertion, so the finding says which."""
    findings = [finding for finding in result.findings if finding.code != _FRAGILE]
    narrow_fs, wide_fs = (full_width(*result.pulse._fine_intensity, at) for at in (0.53, 0.47))
    if wide_fs > 1.25 * narrow_fs:
        where = "" if (at_mm := insertion_of(result)) is None else f" at {at_mm:.3g} mm"
        fact = (
            f"The FWHM{where} is fragile: a satellite or shoulder lies near half the peak, so the "
            f"width is {narrow_fs:.3g} fs at 53 % and {wide_fs:.3g} fs at 47 %."
        )
        findings.append(Finding(_FRAGILE, fact, "Quote the pulse's shape too."))
    return dataclasses.replace(result, findings=tuple(findings))


def _sent_through(result: _AnyResult, dispersions: list[Dispersion]) -> _AnyResult:
    def sent(pulse: Pulse) -> Pulse:
        for each in dispersions:
            pulse = each.applied_to(pulse)
        return normalised(pulse, keep_time=bool(result.trace.scheme.known_thz))

    rivals = tuple(dataclasses.replace(each, pulse=sent(each.pulse)) for each in result.rivals)
    return dataclasses.replace(result, pulse=sent(result.pulse), rivals=rivals, band=None)


def _listed(dispersions: tuple[Dispersion, ...]) -> str:
    return ", then ".join(map(str, dispersions))


def _moved(finding: Finding, by: float) -> Finding:
    if finding.scan is None:
        return finding
    return dataclasses.replace(finding, scan=(finding.scan[0] - by, finding.scan[1] - by))


def _raw_zero_mm(trace: Trace) -> float:
    return float(trace.source.get(_COUNTED_FROM, 0.0))
