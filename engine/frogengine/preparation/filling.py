"""Values for masked pixels. The final fit ignores them, but transforms need something there."""

import numpy as np

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.compiling import kernel


def fill_gaps(counts: RealArray, valid: BoolArray, peaks: BoolArray | None = None) -> None:
    """Interpolate along the scan, or across it in a column that is masked from end to end."""
    domed = np.zeros(valid.shape, bool) if peaks is None else np.array(peaks, order="C")
    _fill_columns(counts, valid, domed)
    measured = valid.any(axis=0)
    if not measured.all():
        known, unknown = np.flatnonzero(measured), np.flatnonzero(~measured)
        for row in counts:
            row[unknown] = np.interp(unknown, known, row[known])


@kernel
def _fill_columns(counts: RealArray, valid: BoolArray, domed: BoolArray) -> None:
    rows, columns = counts.shape
    for start in range(rows):
        for column in range(columns):
            if valid[start, column] or (start > 0 and not valid[start - 1, column]):
                continue
            stop = start
            while stop < rows and not valid[stop, column]:
                stop += 1
            if stop - start == rows:
                continue
            before = start - 1 if start > 0 else stop
            after = stop if stop < rows else before
            left, right, gap = counts[before, column], counts[after, column], stop - start + 1
            bulge, reach = 0.0, 1 + gap // 4
            if domed[start, column] and before >= reach and after + reach < rows:
                outside = counts[before - reach, column] + counts[after + reach, column]
                if valid[before - reach, column] and valid[after + reach, column]:
                    # A parabola that leaves the rim with most of the slope found there.
                    bulge = max(0.4 * gap * (left + right - outside) / reach, 0.0)
            for row in range(start, stop):
                fraction = (row - start + 1) / gap
                counts[row, column] = left + fraction * (right - left + bulge * (1 - fraction))
