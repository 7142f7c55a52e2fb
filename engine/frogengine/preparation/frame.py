"""The working copy of a trace: sorted, cut to the user's ranges, and masked step by step."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.errors import Control, FrogError
from frogengine.preparation.filling import fill_gaps
from frogengine.schemes import Scheme
from frogengine.values.cleaning import Cleaning
from frogengine.values.trace import FEWEST_POINTS, Trace


@dataclass(eq=False)
class Frame:
    """Detector counts as [scan point, frequency]. Noise and background are simplest in counts."""

    scheme: Scheme
    scan: RealArray
    frequency_thz: RealArray
    per_frequency: RealArray
    """What turns each column's counts into a density per frequency."""
    counts: RealArray
    valid: BoolArray
    dark: RealArray | None
    notes: list[str] = field(default_factory=list)

    def mask(self, pixels: BoolArray, peaked: bool = False) -> None:
        """Leave these pixels out, and fill them in, with a dome if they hide a peak."""
        self.valid &= ~pixels
        if not self.valid.any():
            raise FrogError("Every pixel of the trace is masked or saturated.")
        fill_gaps(self.counts, self.valid, pixels if peaked else None)

    def drop_empty_margins(self) -> None:
        """Remove the outer rows and columns in which nothing was measured."""
        self.crop(true_range(self.valid.any(axis=1)), true_range(self.valid.any(axis=0)))

    def crop(self, rows: slice, columns: slice) -> None:
        self.scan = self.scan[rows]
        self.frequency_thz = self.frequency_thz[columns]
        self.per_frequency = self.per_frequency[columns]
        self.counts = np.ascontiguousarray(self.counts[rows, columns])
        self.valid = np.ascontiguousarray(self.valid[rows, columns])
        if self.dark is not None:
            self.dark = self.dark[rows, columns]
        if min(self.counts.shape) < FEWEST_POINTS:
            raise FrogError(
                f"Only {len(self.scan)} x {len(self.frequency_thz)} points of the trace hold "
                f"measured values. It needs at least {FEWEST_POINTS} each way."
            )


def arrange(trace: Trace, cleaning: Cleaning) -> Frame:
    """The trace on ascending axes. Whatever lay under a mask is gone."""
    scan = -trace.scan if cleaning.reverse_scan else trace.scan
    rows = _chosen(scan, trace.scan, cleaning.scan_range, "scan_range")
    columns = _chosen(
        trace.frequency_thz,
        trace.wavelength_nm,
        cleaning.wavelength_range_nm,
        "wavelength_range_nm",
    )
    shape = trace.intensity.shape
    if cleaning.mask is not None and cleaning.mask.shape != shape:
        raise FrogError(f"The mask has the shape {cleaning.mask.shape}, but the trace {shape}.")
    if cleaning.background == "dark" and trace.dark is None:
        raise FrogError(Control("background", "dark"), " needs a trace that has a dark frame.")

    counts = np.array(trace.intensity[rows][:, columns], order="C")
    frame = Frame(
        trace.scheme,
        scan[rows].copy(),
        trace.frequency_thz[columns].copy(),
        trace._per_frequency_factor()[columns].copy(),
        counts,
        np.ones(counts.shape, bool),
        None,
    )
    if trace.dark is not None and cleaning.background != "none":
        dark = trace.dark[rows] if trace.dark.ndim == 2 else trace.dark
        frame.dark = np.broadcast_to(dark[..., columns], counts.shape)
    if cleaning.reverse_scan:
        frame.notes.append(f"Reversed the sign of the {trace.scheme.scan_name}.")
    if counts.shape != shape:
        frame.notes.append(
            f"Kept the {len(counts)} x {counts.shape[1]} points in the chosen range."
        )
    masks = [mask for mask in (trace.missing, cleaning.mask) if mask is not None]
    if masks:
        left_out = np.logical_or.reduce(masks)[rows][:, columns]
        frame.mask(left_out)
        frame.drop_empty_margins()
        frame.notes.append(f"Left out {counted(left_out.sum(), 'missing or masked pixel')}.")
    return frame


def true_range(flags: ArrayLike) -> slice:
    """From the first true flag to the last."""
    where = np.flatnonzero(flags)
    return slice(int(where[0]), int(where[-1]) + 1) if len(where) else slice(0, 0)


def counted(number: int | np.integer, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _chosen(
    sort_by: RealArray, axis: RealArray, limits: tuple[float, float] | None, name: str
) -> slice | RealArray:
    """The points within the limits, in ascending order: as a slice if that saves a copy."""
    order = np.argsort(sort_by)
    if limits is not None:
        order = order[(limits[0] <= axis[order]) & (axis[order] <= limits[1])]
        if len(order) < FEWEST_POINTS:
            raise FrogError(
                Control(name),
                f" holds {counted(len(order), 'point')} of the trace, which runs from "
                f"{axis.min():.6g} to {axis.max():.6g}. It needs at least {FEWEST_POINTS}.",
            )
    steps = np.diff(order)
    if abs(steps[0]) == 1 and (steps == steps[0]).all():
        stop = order[-1] + steps[0]
        return slice(order[0], stop if stop >= 0 else None, steps[0])
    return order
