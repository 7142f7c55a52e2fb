"""Where on the trace a finding shows most, for those that do not say it themselves."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.schemes import Scheme
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.finding import Finding
from frogengine.values.result import Result, TraceFit, insertion_of
from frogwidgets.present.pictures import Span
from frogwidgets.present.wording import to_step

_EDGE = 0.04
"""How much of an axis counts as its end."""


def of_result(result: Result) -> tuple[Finding, ...]:
    """With their places on the scan as it was measured, which is how the traces are drawn."""
    at_mm = insertion_of(result) or 0.0
    return tuple(
        replace(each, scan=(each.scan[0] + at_mm, each.scan[1] + at_mm)) if each.scan else each
        for each in _placed(result.findings, result.fit)
    )


def of_clean(clean: CleanTrace) -> tuple[Finding, ...]:
    counts = clean.intensity
    return _placed(
        clean.findings, TraceFit(clean.scan, clean.frequency_thz, counts, counts, clean.valid)
    )


def where(finding: Finding, scheme: Scheme) -> str:
    """Such as "40 to 90 fs, 395 to 398 nm". Empty if it is not in one place."""
    parts = []
    for span, unit in (finding.scan, scheme.scan_unit), (finding.wavelength_nm, "nm"):
        if span is not None:
            ends = dict.fromkeys(to_step(end, abs(span[1] - span[0]) / 5) for end in sorted(span))
            parts.append(f"{' to '.join(ends)} {unit}")
    return ", ".join(parts)


def _placed(findings: Iterable[Finding], fit: TraceFit) -> tuple[Finding, ...]:
    def placed(finding: Finding) -> Finding:
        if finding.scan or finding.wavelength_nm:
            return finding
        rows, columns = _lines(finding.code, fit)
        wavelength_nm = _span(LIGHT_NM_THZ / fit.frequency_thz, columns)
        return replace(finding, scan=_span(fit.scan, rows), wavelength_nm=wavelength_nm)

    return tuple(map(placed, findings))


def _lines(code: str, fit: TraceFit) -> tuple[Iterable[int], Iterable[int]]:
    """The rows and the columns. An empty list of either stands for all."""
    counts = fit.measured
    match code:
        case "clipped-delay":
            return _brighter_end(counts.sum(axis=1)), ()
        case "clipped-wavelength":
            return (), _brighter_end(counts.sum(axis=0))
        case "saturated":
            rows, columns = np.nonzero(~fit.valid & (counts > counts[fit.valid].max() / 2))
            return rows, columns
    if fit.ideal is None:
        return (), ()
    effect = fit.retrieved - fit.ideal
    match code:
        case "flicker" | "jitter":
            return _roughest(effect.sum(axis=1)), ()
        case "stripes":
            return (), _roughest(effect.sum(axis=0))
        case "scatter":
            everywhere = np.median(effect, axis=0)
            return (), np.flatnonzero(everywhere > everywhere.max() / 2)
    return (), ()


def _brighter_end(marginal: RealArray) -> range:
    count = max(round(_EDGE * len(marginal)), 2)
    is_first = marginal[:count].sum() > marginal[-count:].sum()
    return range(count) if is_first else range(len(marginal) - count, len(marginal))


def _roughest(curve: RealArray) -> range:
    """The line that stands out most from its two neighbours, with them."""
    first = int(np.argmax(abs(np.diff(curve, 2))))
    return range(first, first + 3)


def _span(axis: RealArray, indices: Iterable[int]) -> Span | None:
    points = axis[list(indices)]
    return (float(points.min()), float(points.max())) if len(points) else None
