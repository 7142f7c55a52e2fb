"""Which way round a stored matrix is."""

from frogengine.basics.errors import FrogError
from frogwidgets.formats import evidence
from frogwidgets.formats.labels import orientation_in
from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS, flag
from frogwidgets.formats.stored import Axis, StoredTrace

ASK = (
    "Set ",
    flag("orientation"),
    f" to {SCAN_ROWS} if the file holds one whole spectrum after "
    f"another, or else to {SPECTRAL_ROWS}.",
)


def orient(stored: StoredTrace, chosen: str | None, symmetric: bool) -> None:
    """Turn `stored` to a row for each scan point, and give its borders their meaning."""
    fitting = [way for way in (SCAN_ROWS, SPECTRAL_ROWS) if _fits(stored, way)]
    if not fitting or (chosen and chosen not in fitting):
        lengths = [
            f"the {name} axis has {len(axis.values)} points"
            for name, axis in [("scan", stored.scan), ("spectral", stored.spectral)]
            if axis
        ]
        way = f", which does not fit the orientation {chosen}" if fitting else ""
        rows, columns = stored.values.shape
        raise FrogError(f"The matrix is {rows} x {columns}, but {' and '.join(lengths)}{way}.")
    way = chosen or (fitting[0] if len(fitting) == 1 else _guess(stored, symmetric))
    scan, spectral = stored.borders if way == SCAN_ROWS else stored.borders[::-1]
    if stored.scan is None and scan is not None:
        stored.scan = Axis(scan)
    if stored.spectral is None and spectral is not None:
        stored.spectral = Axis(spectral)
    if way == SPECTRAL_ROWS:
        stored.values = stored.values.T
        stored.dark = None if stored.dark is None else stored.dark.T
    stored.source["orientation"] = way


def _fits(stored: StoredTrace, way: str) -> bool:
    shape = stored.values.shape if way == SCAN_ROWS else stored.values.shape[::-1]
    axes = (stored.scan, stored.spectral)
    return all(axis is None or len(axis.values) == n for axis, n in zip(axes, shape, strict=True))


def _guess(stored: StoredTrace, symmetric: bool) -> str:
    if said := stored.orientation or orientation_in(stored.labels):
        return said
    # A border that is no wavelength axis is the scan, so it counts against an absent one.
    down, across = (
        0.5 if border is None else evidence.wavelength_likeness(border) for border in stored.borders
    )
    lone_and_doubtful = {down, across} == {0.5, 1}
    if down != across and not lone_and_doubtful:
        return SPECTRAL_ROWS if down > across else SCAN_ROWS
    if symmetric and (axis := evidence.mirror_axis(stored.values)) is not None:
        return (SCAN_ROWS, SPECTRAL_ROWS)[axis]
    no_borders = all(border is None for border in stored.borders)
    if no_borders and evidence.equals_its_transpose(stored.values):
        return SCAN_ROWS
    raise FrogError("Neither the file nor the trace's shape tells which axis is the scan. ", *ASK)
