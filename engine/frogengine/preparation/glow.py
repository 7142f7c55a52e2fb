"""A first guess at a camera's glow, which changes along both axes. The model then corrects it."""

import numpy as np
from numpy.polynomial.legendre import legvander

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.preparation.cells import Cells
from frogengine.preparation.curves import widened
from frogengine.preparation.dark_noise import DarkNoise

_DEGREES = 3, 4
"""Along the scan and the spectrum. Higher ones would swing where they pass under the signal."""
_BRIGHT = 0.15
"""Of the peak. A background that changes by more is no glow, and wants a dark frame."""
_LEAST_CORNERS = 0.25
"""Of each axis. With less in the dark, the middle of the frame is anyone's guess."""
_EXPLAINED = 0.8
"""Of the corners' variance beyond the noise. Faint parts of a trace are far less smooth."""


def glow_along_scan(cells: Cells, noise: DarkNoise, shape: tuple[int, ...]) -> RealArray | None:
    """The part that no background per wavelength can stand for, or None if there is none.

    It is read in the corners alone, since a pulse's wings fill the signal's columns, and a
    spectrometer's feet its rows.
    """
    change = cells.smooth - np.quantile(cells.smooth, 0.1, axis=0)
    bright = change > _BRIGHT * change.max()
    rows, columns = _clear_of(bright.any(axis=1)), _clear_of(bright.any(axis=0))
    if min(rows.mean(), columns.mean()) < _LEAST_CORNERS or rows.sum() < 2 * _DEGREES[0]:
        return None
    pixels = cells.pixels[np.ix_(rows, columns)]
    if not pixels.any(axis=0).all():
        return None

    def basis(axis: int, size: int, places: RealArray) -> RealArray:
        return legvander(2 * (places + 0.5) * size / shape[axis] - 1, _DEGREES[axis])[:, 1 - axis :]

    def whitened(images: RealArray) -> RealArray:
        means = (images * pixels).sum(axis=-2, keepdims=True) / pixels.sum(axis=0)
        return ((images - means) * np.sqrt(pixels)).reshape(*images.shape[:-2], -1)

    along_scan = basis(0, cells.height, np.flatnonzero(rows))
    along_spectrum = basis(1, cells.width, np.flatnonzero(columns))
    design = whitened(np.einsum("ri,cj->ijrc", along_scan, along_spectrum))
    design = design.reshape(-1, pixels.size).T
    seen = whitened(cells.total[np.ix_(rows, columns)] / np.maximum(pixels, 1))
    # A slight ridge picks the flattest of the surfaces that the corners cannot tell apart.
    normal = design.T @ design
    amounts = np.linalg.solve(normal + 1e-4 * normal.max() * np.eye(len(normal)), design.T @ seen)
    explained, chance = np.sum((design @ amounts) ** 2), noise.in_sums**2
    if explained < max(10 * len(amounts) * chance, _EXPLAINED * (seen @ seen - len(seen) * chance)):
        return None
    along_scan, along_spectrum = (basis(axis, 1, np.arange(shape[axis])) for axis in (0, 1))
    glow = along_scan @ amounts.reshape(along_scan.shape[1], -1) @ along_spectrum.T
    # Wings and feet reach the corners too, but they fall away from the signal at both ends.
    even = (glow + glow[::-1]) / 2
    return None if np.sum(even**2) > _EXPLAINED * np.sum(glow**2) else glow


def _clear_of(bright: BoolArray) -> BoolArray:
    """Further from the bright stretch than its own half-length."""
    where = np.flatnonzero(bright)
    if not len(where):
        return bright
    bright[where[0] : where[-1]] = True
    return ~widened(bright, 1 + int(bright.sum()) // 2)
