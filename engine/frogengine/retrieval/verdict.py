"""Whether a user can rely on the pulse, and if not, why and what to try."""

import numpy as np

from frogengine.basics.fourier import to_field
from frogengine.light.alignment import match
from frogengine.retrieval.candidates import FAITHFUL, Candidate
from frogengine.retrieval.misfit import tolerated_misfit
from frogengine.values.clean_trace import CleanTrace

_WORST_UNCERTAINTY = {True: 0.07, False: 0.25}
"""By whether the misfit is noise. If it is not, the estimate is only a generous bound."""
_WORST_EDGE = 0.05
_MILD_MISFIT = 0.02
_WORST_SPECTRUM = 0.35


def doubts(
    clean: CleanTrace, best: Candidate, is_confirmed: bool, rivals: list[Candidate]
) -> list[str]:
    """Reasons not to rely on the pulse, besides those that the measurement itself gives."""
    misfit, found = best.check.misfit, []
    if not misfit.is_noise:
        if misfit.structure > tolerated_misfit(clean):
            found.append(
                f"Poor fit: the residual holds structure worth {misfit.structure:.1%} of the "
                "trace, which noise does not explain. Check the scheme, the axes' calibration "
                "and the background, that the file holds intensity and not its square root, and "
                "that the laser is stable. If the pulse outlasts the scan, give a longer window_fs."
            )
        elif not is_confirmed:
            found.append(
                "The residual is more than noise, and too few trials agreed to rule out a better "
                "pulse. Run more trials, or try another seed."
            )
    if best.distance >= FAITHFUL:
        found.append(
            f"A pointwise fit moves this pulse by {best.distance:.0%}, so the pixel system has not "
            'resolved it. Give larger grid_sizes, or use method="auto".'
        )
    if any(_matters(clean, rival, best) for rival in rivals):
        remedy = "A measured spectrum" if clean.spectrum is None else "Another scheme"
        found.append(
            f"Ambiguous: {len(rivals) + 1} different pulses fit this trace equally well, and all "
            "are kept as rivals. Well-separated pulses or colours do this: SHG-FROG, for one, "
            f"cannot tell their relative phase φ from φ + π. {remedy} may settle it."
        )
    if best.check.uncertainty > _WORST_UNCERTAINTY[misfit.is_noise]:
        found.append(
            f"The trace fixes the field only to about {min(best.check.uncertainty, 1):.0%}. "
            "Average more shots, widen the scan, or give a measured spectrum."
        )
    if best.check.edge_share > _WORST_EDGE:
        found.append(
            "The pulse reaches the edge of the solver's window or band, so its wings may be cut "
            "off or wrapped round. Scan a wider range, or give a longer window_fs or larger "
            "grid_sizes."
        )
    if best.estimate.response is not None and clean.spectrum is None and clean.scheme.scans_delay:
        found.append(
            "The fit includes an uneven spectral response, as from a thick crystal. "
            "A tilt of it cannot be told from the pulse: give a measured "
            "spectrum."
        )
    if best.check.spectrum_departure > _WORST_SPECTRUM:
        found.append(_spectrum_warning(best))
    return found


def _matters(clean: CleanTrace, rival: Candidate, best: Candidate) -> bool:
    """A systematic misfit blurs the faint parts of any pulse, so then only intensities count."""
    if best.check.misfit.is_noise:
        return True
    own, other = (best.check.grid.spectrum_of(each.estimate.pulse) for each in (best, rival))
    other = match(other, own, clean.scheme.reversible).spectrum
    in_time = np.linalg.norm(abs(to_field(other)) - abs(to_field(own))) * len(own) ** 0.5
    return bool(max(in_time, np.linalg.norm(abs(other) - abs(own))) > 0.2)


def _spectrum_warning(best: Candidate) -> str:
    return (
        f"The trace asks for a spectral amplitude {best.check.spectrum_departure:.0%} away from "
        "the measured one. Check that both come from the same beam, and their calibrations."
    )


def cautions(clean: CleanTrace, best: Candidate, rivals: list[Candidate]) -> list[str]:
    """What a user should know even of a reliable pulse."""
    misfit, found = best.check.misfit, []
    if not misfit.is_noise and 0.003 < misfit.structure <= tolerated_misfit(clean):
        advice = (
            "That is usual for a real instrument, but it limits the pulse's accuracy: look at the "
            "difference trace, and check the background and the alignment."
        )
        if misfit.structure > _MILD_MISFIT:
            advice = (
                "Real instruments leave that much, but so can a fault that moves the width by 10 "
                "% or more. Check the scheme, the background and the crystal's phase-matching "
                "bandwidth"
            ) + (", and give a measured spectrum." if clean.spectrum is None else ".")
        found.append(
            f"The residual holds structure worth {misfit.structure:.1%} of the trace. {advice}"
        )
    if blur := best.estimate.blur:
        found.append(
            f"The trace is blurred: it fits only with a resolution of {blur.frequency_thz:.2g} "
            f"THz and {blur.scan:.2g} {clean.scheme.scan_unit}, which was fitted too. If your "
            "instrument resolves better than that, the laser may be changing from shot to shot."
        )
    if _WORST_SPECTRUM / 2 < best.check.spectrum_departure <= _WORST_SPECTRUM:
        found.append(_spectrum_warning(best))
    is_tolerated = misfit.structure <= tolerated_misfit(clean)
    if is_tolerated and rivals and not any(_matters(clean, rival, best) for rival in rivals):
        found.append(
            f"{len(rivals) + 1} pulses fit about equally well, and all are kept as rivals. Their "
            "intensities agree, so rely on those, but not on the phase of the faint parts."
        )
    return found
