"""Where on the trace a finding shows most, for those that do not say it themselves."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.light.widths import centroid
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
        case "undersampled-delay" | "fringes":
            return _upper_half(counts.sum(axis=1)), ()
        case "undersampled-wavelength":
            return (), _upper_half(counts.sum(axis=0))
    if (mark := _mark(code, fit)) is not None:
        return _strongest_patch(abs(mark))
    if fit.ideal is None:
        return (), ()
    effect = fit.retrieved - fit.ideal
    match code:
        case "flicker" | "jitter":
            return _roughest(effect.sum(axis=1)), ()
        case "stripes":
            return (), _roughest(effect.sum(axis=0))
        case "scatter":
            return (), _upper_half(np.median(effect, axis=0))
    return (), ()


def _mark(code: str, fit: TraceFit) -> RealArray | None:
    """The pattern that a little of this fault leaves in the trace, if it has one."""
    ideal = fit.retrieved if fit.ideal is None else fit.ideal
    axes = fit.scan, fit.frequency_thz

    def slope(image: RealArray, axis: int) -> RealArray:
        return np.gradient(image, axes[axis], axis=axis)

    def from_centre(axis: int) -> RealArray:
        centre = centroid(axes[axis], ideal.sum(axis=1 - axis))
        return np.expand_dims(axes[axis] - centre, 1 - axis)

    match code:
        case "poor-fit" | "wrong-scheme" | "square-root":
            return ndimage.uniform_filter((fit.measured - fit.retrieved) * fit.valid, 3)
        case "unstable-train":
            return fit.retrieved - ideal
        case "smearing":
            return slope(slope(ideal, 0), 0)
        case "resolution":
            return slope(slope(ideal, 1), 1)
        case "feet":
            width = len(_upper_half(ideal.sum(axis=0)))
            return (ndimage.gaussian_filter1d(ideal, width, axis=1) - ideal).clip(min=0)
        case "nonlinearity":
            return ideal**2
        case "shear":
            return from_centre(0) * slope(ideal, 1)
        case "turn":
            return from_centre(1) * slope(ideal, 0)
        case "scan-scale":
            return from_centre(0) * slope(ideal, 0)
        case "angle-zero":
            return slope(ideal, 0)
    return None


def _strongest_patch(image: RealArray) -> tuple[Iterable[int], Iterable[int]]:
    patches, _ = ndimage.label(image >= image.max() / 2)
    rows, columns = np.nonzero(patches == patches.flat[image.argmax()])
    return rows, columns


def _upper_half(curve: RealArray) -> RealArray:
    return np.flatnonzero(curve >= curve.max() / 2)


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
