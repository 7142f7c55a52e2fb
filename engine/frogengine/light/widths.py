"""Widths and centres of sampled curves."""

import numpy as np

from frogengine.basics.arrays import RealArray


def peak_height(curve: RealArray) -> float:
    """The maximum of the parabola through the highest three samples."""
    top = int(np.argmax(curve))
    if not 0 < top < len(curve) - 1:
        return float(curve[top])
    left, middle, right = curve[top - 1 : top + 2]
    bend = 2 * middle - left - right
    return float(middle + (right - left) ** 2 / (8 * bend)) if bend > 0 else float(middle)


def outer_crossings(axis: RealArray, curve: RealArray, level: float) -> tuple[float, float]:
    """Where the curve first and last crosses `level`, or the axis's end if it is above there."""
    above = np.flatnonzero(curve >= min(level, curve.max()))

    def crossing(inside: int, outside: int) -> float:
        if not 0 <= outside < len(curve):
            return float(axis[inside])
        fraction = max(curve[inside] - level, 0) / (curve[inside] - curve[outside])
        return float(axis[inside] + fraction * (axis[outside] - axis[inside]))

    return crossing(above[0], above[0] - 1), crossing(above[-1], above[-1] + 1)


def span_above(axis: RealArray, curve: RealArray, fraction: float) -> tuple[float, float]:
    """The range outside which the curve stays below this fraction of its peak."""
    return outer_crossings(axis, curve, fraction * curve.max())


def full_width(axis: RealArray, curve: RealArray, fraction: float = 0.5) -> float:
    """The distance between the outermost crossings of this fraction of the peak."""
    first, last = outer_crossings(axis, curve, fraction * peak_height(curve))
    return abs(last - first)


def centroid(axis: RealArray, weight: RealArray) -> float:
    return float(axis @ weight / weight.sum())


def rms_width(axis: RealArray, weight: RealArray) -> float:
    return float(np.sqrt(max(centroid((axis - centroid(axis, weight)) ** 2, weight), 0.0)))
