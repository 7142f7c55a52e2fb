"""Whether a user can rely on the pulse, what the instrument did to the trace, and what to try."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from frogengine.basics.fourier import to_field
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.instrument import TERMS
from frogengine.instrument.instability import Instability
from frogengine.instrument.response import Response
from frogengine.instrument.smearing import Smearing
from frogengine.instrument.term import Term, TermFit
from frogengine.light.alignment import match
from frogengine.light.grid import Grid
from frogengine.light.widths import centroid, rms_width
from frogengine.model.fit import Fit
from frogengine.model.leftovers import located
from frogengine.retrieval import limits
from frogengine.retrieval.case import Case
from frogengine.retrieval.stability import durations
from frogengine.schemes.dscan import Assumed, DScan
from frogengine.values.finding import Finding, percent
from frogengine.values.settings import PAPER_ONLY, Settings

OF_READING = ("gate-reversed", "square-root", "wrong-scheme")
"""The codes of the findings on how a trace was read."""
_MISFITS = {"square-root", "wrong-scheme", "poor-fit", Instability.code}
STOPPED = Finding(
    "stopped",
    "The retrieval was stopped early, so this is only its best pulse so far.",
    "Run it again.",
    grave=True,
)


GAVE_UP = Finding(
    "gave-up",
    "The search was given up, since it had taken long and had stopped making progress.",
    "If the pulse is very complex, ask for more {trials}.",
)


def judged(case: Case, fit: Fit, is_confirmed: bool, rivals: list[Fit]) -> Iterator[Finding]:
    """What the fit says of the pulse, besides what the measurement itself does."""
    yield from _of_misfit(case, fit, is_confirmed)
    yield from _of_rivals(case, fit, rivals)
    quality = fit.judged
    worst = (
        limits.WORST_UNCERTAINTY if quality.misfit.is_noise else limits.WORST_INSTRUMENT_UNCERTAINTY
    )
    if quality.uncertainty > worst:
        yield Finding(
            "uncertain",
            f"The trace fixes the field only to about {percent(min(quality.uncertainty, 1))}.",
            "Average more shots, widen the scan, or give a measured spectrum.",
            grave=True,
        )
    if quality.edge_fraction > limits.WORST_EDGE:
        yield Finding(
            "grid-edge",
            "The pulse reaches the edge of the solver's window or band, so its wings may be cut "
            "off or wrapped round.",
            "If the trace holds stray light, crop it with {crop}. If not, give a longer {window}.",
            grave=True,
        )
    yield from _of_spectrum(case, fit)
    yield from of_instrument(case, fit)
    yield from _of_the_unseen(case, fit)


def pertinent(findings: list[Finding]) -> list[Finding]:
    """A fit that is not of the right pulse bends its instrument, whose faults then mean nothing."""
    codes = {each.code for each in findings}
    if not codes & _MISFITS:
        return findings
    bent = {term.code for term in TERMS} | {"residual", "short-pulse"}
    if Instability.code in codes:
        bent |= {"poor-fit", "unconfirmed", "uncertain", "grid-edge", "spectrum-mismatch"}
    return [each for each in findings if each.code not in bent - {Instability.code}]


def of_instrument(case: Case, fit: Fit) -> Iterator[Finding]:
    """Each fault that was found, unless the user had stated it."""
    terms = case.model(fit.grid).recorders[0].terms
    for name, found in fit.terms[0].items():
        term = terms[name]
        if not _is_news(term, found) or (finding := term.finding(found)) is None:
            continue
        if isinstance(term, Instability):
            finding = replace(finding, fact=f"{finding.fact} {durations(case, fit)}")
        if isinstance(term, Smearing) and (
            found.values[0] > (limits.WORST_SMEARING * fit.pulse.fwhm_fs) ** 2
        ):
            fact = f"{finding.fact} That is about the pulse's own width, which is then in doubt."
            finding = replace(finding, fact=fact, grave=True)
        if finding.scan is not None:
            finding = replace(
                finding, scan=(finding.scan[0] + case.origin, finding.scan[1] + case.origin)
            )
        if term.is_at_bound(found):
            fact = f"{finding.fact} That is the most that the model allows, so it may be more."
            is_poor = term.mimics_pulse and fit.judged.misfit.structure > limits.WORST_MISFIT / 2
            finding = replace(finding, fact=fact, grave=finding.grave or is_poor)
        yield finding


def of_mirror_image(fit: Fit, mirrored: Fit) -> Iterator[Finding]:
    """A thick medium's dispersion adds to one sign of chirp, and takes from the other."""
    own_fs, other_fs = fit.pulse.fwhm_fs, mirrored.pulse.fwhm_fs
    if abs(other_fs - own_fs) > limits.NOTABLE_WIDTH_ERROR * own_fs:
        yield Finding(
            "direction",
            "In so thick a medium the width depends on the sign of the chirp, which this trace "
            f"cannot tell. It is {own_fs:.3g} fs if the GDD is positive, as was assumed, and "
            f"{other_fs:.3g} fs if not. The band holds both.",
            "A second trace behind known glass settles it.",
        )


def of_settings(case: Case) -> Iterator[Finding]:
    """What was assumed, and what was asked for in vain."""
    settings, scheme = case.settings, case.clean.scheme
    if isinstance(scheme, DScan) and isinstance(scheme.material, Assumed):
        yield Finding(
            "assumed-glass",
            "The d-scan's glass was not stated, and was assumed to be BK7. The pulse's phase "
            "depends on it.",
            "Name it with {material}.",
        )
    unused = [name for name in PAPER_ONLY if getattr(settings, name) != getattr(Settings, name)]
    if settings.projection not in (None, "none"):  # The trials then run on the pixel system.
        unused = [name for name in unused if name == "pulse_shape"]
    if unused and settings.method != "paper":
        fact = f"Only the paper's method uses {' and '.join(unused)}, which had no effect here."
        yield Finding("unused-setting", fact, "To use it, choose {method_paper}.")


def _is_news(term: Term, found: TermFit) -> bool:
    if isinstance(term, Response) and term.assumes_tilt:
        return True
    return (term.stated is None or isinstance(term, Instability)) and term.is_notable(found)


def _of_misfit(case: Case, fit: Fit, is_confirmed: bool) -> Iterator[Finding]:
    quality = fit.judged
    if quality.misfit.structure > limits.WORST_MISFIT and not quality.misfit.is_noise:
        yield Finding(
            "poor-fit",
            f"Poor fit: the residual holds structure worth {percent(quality.misfit.structure)} of "
            "the trace, which neither noise nor any usual fault of an instrument explains.",
            "Check the scheme, the axes' calibration and the background, that the file holds "
            "intensity and not its square root, and that the laser is stable. If the pulse "
            "outlasts the scan, give a longer {window}.",
            grave=True,
        )
        return
    if not is_confirmed:
        yield Finding(
            "unconfirmed",
            "A perfect instrument does not explain this trace, and too few trials agreed to rule "
            "out a better pulse.",
            "Ask for more {trials}, or try another {seed}.",
            grave=True,
        )
    if not quality.misfit.is_noise and quality.misfit.structure > limits.SLIGHT_MISFIT:
        index = quality.misfits.index(quality.misfit)
        yield located(case.measurements[index], quality, index, fit.pulse.fwhm_fs)


def _of_rivals(case: Case, fit: Fit, rivals: list[Fit]) -> Iterator[Finding]:
    if any(_matters(case, rival, fit) for rival in rivals):
        remedy = "A measured spectrum" if case.clean.spectrum is None else "Another scheme"
        yield Finding(
            "ambiguous",
            f"Ambiguous: {len(rivals) + 1} different pulses fit this trace equally well, and all "
            "are kept as rivals. Well-separated pulses or colours do this: SHG-FROG, for one, "
            "cannot tell their relative phase from one that is half a cycle on.",
            f"{remedy}, or a second trace behind known glass, may settle it.",
            grave=True,
        )
    elif rivals:
        yield Finding(
            "rivals",
            f"{len(rivals) + 1} pulses fit about equally well, and all are kept as rivals.",
            "Their intensities agree, so rely on those, but not on the phase of the faint parts.",
        )


def _matters(case: Case, rival: Fit, best: Fit) -> bool:
    """A systematic misfit blurs the faint parts of any pulse, so then only intensities count."""
    if best.judged.misfit.is_noise:
        return True
    own, other = (best.grid.spectrum_of(each.pulse) for each in (best, rival))
    other = match(other, own, case.clean.scheme.reversible).spectrum
    in_time = np.linalg.norm(abs(to_field(other)) - abs(to_field(own))) * len(own) ** 0.5
    return bool(max(in_time, np.linalg.norm(abs(other) - abs(own))) > limits.OTHER_INTENSITY)


def _of_spectrum(case: Case, fit: Fit) -> Iterator[Finding]:
    departure, amplitude = fit.judged.spectrum_departure, case.model(fit.grid).amplitude
    if amplitude is None or departure < 2 * limits.SPECTRUM_AGREES:
        return
    held = ~np.isnan(amplitude)
    densities = abs(fit.spectrum) ** 2 * held, np.nan_to_num(amplitude) ** 2
    ways = _differences(fit.grid, *densities)
    is_grave = departure > limits.WORST_SPECTRUM
    if is_grave and not fit.judged.misfit.is_noise:
        # Fine structure shapes only the far wings, which such a misfit leaves in doubt anyway.
        samples = rms_width(np.arange(len(held)), densities[1]) / 4
        found, measured = (
            np.sqrt(gaussian_filter1d(each / each.sum(), samples)) for each in densities
        )
        is_grave = bool(np.linalg.norm(found - measured) > limits.WORST_SPECTRUM / 2)
    yield Finding(
        "spectrum-mismatch",
        f"The trace asks for a spectral amplitude {percent(departure)} away from the measured "
        f"one, which {ways}.",
        "Check that both come from the same beam, and both spectrometers' calibration.",
        grave=is_grave,
    )


def _differences(grid: Grid, found: np.ndarray, measured: np.ndarray) -> str:
    """How a measured density departs from the retrieved one, by what explains most of that."""
    found, measured, at_thz = found / found.sum(), measured / measured.sum(), grid.frequency_thz
    width_thz, centre_thz = rms_width(at_thz, found), centroid(at_thz, found)
    shift_thz, ratio = (
        centroid(at_thz, measured) - centre_thz,
        rms_width(at_thz, measured) / width_thz,
    )
    moved = np.interp(at_thz - shift_thz, at_thz, found)
    tilted = found * np.exp(((at_thz - centre_thz) * shift_thz / width_thz**2).clip(-5, 5))
    ways = []
    if abs(shift_thz) > 0.03 * width_thz:
        side, shift_nm = (
            "blue" if shift_thz > 0 else "red",
            abs(shift_thz) * LIGHT_NM_THZ / centre_thz**2,
        )
        is_shift = np.linalg.norm(moved - measured) < np.linalg.norm(
            tilted / tilted.sum() - measured
        )
        ways.append(
            f"is shifted by {shift_nm:.2g} nm to the {side}"
            if is_shift
            else f"is tilted to the {side}"
        )
    if abs(ratio - 1) > 0.03:
        ways.append(f"is {percent(abs(ratio - 1))} {'wider' if ratio > 1 else 'narrower'}")
    return " and ".join(ways) or "has the same centre and width, but another fine structure"


def _of_the_unseen(case: Case, fit: Fit) -> Iterator[Finding]:
    """Smearing can have exactly the trace of a longer pulse, so its absence is an assumption."""
    if (
        not case.clean.scheme.scans_delay
        or case.stated.smearing_fs is not None
        or fit.value(Smearing.name)
    ):
        return
    smearing_fs = limits.USUAL_SMEARING_CYCLES * 1e3 / fit.grid.carrier_thz
    # In an autocorrelation, which is √2 times as wide as the pulse.
    error = 1 - max(1 - (smearing_fs / fit.pulse.fwhm_fs) ** 2 / 2, 0) ** 0.5
    if error > limits.NOTABLE_WIDTH_ERROR:
        yield Finding(
            "short-pulse",
            f"This pulse is so short that a usual smearing of {smearing_fs:.2g} fs, which its "
            f"trace may not show, would make the true width {percent(error)} less. A thick "
            "medium lengthens it too.",
            "State them with {smearing} and {medium}.",
        )
