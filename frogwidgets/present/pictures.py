"""A trace as a small picture: resampled to even pixels, and coloured as a palette PNG."""

import functools
import io
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import sparse

from frogengine.basics.arrays import BoolArray, RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.values.clean_trace import CleanTrace
from frogengine.values.cleaning import Cleaning
from frogengine.values.result import Result, TraceFit, insertion_of
from frogengine.values.trace import Trace

COLOUR_SCALES = ("linear", "sqrt", "log")
MASK_COLOUR = (0, 229, 255)
_MASKED = 255
_MOST_PIXELS = 320
_LOG_DECADES = 4
_BAR_TICKS = {"linear": (0, 0.5, 1), "sqrt": (0, 0.25, 1), "log": (1e-4, 0.01, 1)}

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Pixels:
    """What a picture is made from: values as [scan, wavelength], on axes in any order."""

    quantity: str
    values: RealArray
    masked: BoolArray | None
    scan: RealArray
    wavelength_nm: RealArray
    dark: float = 0.0
    bright: float = 1.0
    """These two values are drawn as 0 and 1."""

    def nearest(self, scan: float, wavelength_nm: float) -> tuple[float, float, float]:
        """The place and value of the nearest pixel. A masked one's value is NaN."""
        row = int(np.argmin(abs(self.scan - scan)))
        column = int(np.argmin(abs(self.wavelength_nm - wavelength_nm)))
        is_masked = self.masked is not None and self.masked[row, column]
        value = np.nan if is_masked else self.values[row, column]
        return self.scan[row], self.wavelength_nm[column], value

    def raster(self, scan_range: Span | None = None, range_nm: Span | None = None) -> "Raster":
        rows, scan_span = _pixels(self.scan, scan_range)
        columns, span_nm = _pixels(self.wavelength_nm, range_nm)

        def binned(array: np.ndarray) -> RealArray:
            return (columns @ (rows @ array).T).T

        if self.masked is None:
            means = binned(self.values)
            masked_fraction = np.zeros(means.shape)
        else:
            masked_fraction = binned(self.masked)
            means = binned(np.where(self.masked, 0.0, self.values))
            means /= (1 - masked_fraction).clip(min=1e-9)
        shades = (means - self.dark) / (self.bright - self.dark)
        return Raster(shades, masked_fraction > 0, scan_span, span_nm, self)


@dataclass(frozen=True, eq=False)
class Raster:
    """Values as [scan, wavelength], on even pixels that fill the two spans."""

    values: RealArray
    masked: BoolArray
    scan_span: Span
    wavelength_span_nm: Span
    pixels: Pixels | None = None
    """From these, a zoomed view is resampled and a value is read."""

    def scan_marginal(self) -> tuple[RealArray, RealArray]:
        return _marginal(self.values.mean(axis=1), self.scan_span)

    def spectral_marginal(self) -> tuple[RealArray, RealArray]:
        return _marginal(self.values.mean(axis=0), self.wavelength_span_nm)


class Picture(NamedTuple):
    png: bytes
    bar_colours: tuple[str, ...]
    bar_ticks: tuple[str, str, str]
    """The values at the colour bar's start, middle and end."""


def raw_raster(trace: Trace, cleaning: Cleaning | None = None) -> Raster:
    """The trace as recorded, from its darkest pixel (0) to its brightest (1), in a user's crop."""
    cleaning, masked = cleaning or Cleaning(), trace.missing
    if cleaning.mask is not None and cleaning.mask.shape == trace.intensity.shape:
        masked = cleaning.mask if masked is None else masked | cleaning.mask
    pixels = Pixels("Recorded", trace.intensity, masked, trace.scan, trace.wavelength_nm)
    raster = pixels.raster(cleaning.scan_range, cleaning.wavelength_range_nm)
    seen = raster.values[~raster.masked]
    if not seen.size:
        return raster
    # The very darkest pixel is a dip of the noise, and would lift the whole background.
    dark = float(np.quantile(seen, 0.1))
    height = float(seen.max()) - dark or 1.0
    pixels = replace(pixels, dark=dark, bright=dark + height)
    return replace(raster, values=(raster.values - dark) / height, pixels=pixels)


def clean_raster(clean: CleanTrace) -> Raster:
    return _per_wavelength(clean.intensity, clean.intensity, clean, ~clean.valid).raster()


def fit_as_measured(result: Result) -> TraceFit:
    """On the scan as it was measured, which is the scale on which the insertions are named."""
    at_mm = insertion_of(result)
    return replace(result.fit, scan=result.fit.scan + at_mm) if at_mm else result.fit


def fit_pixels(fit: TraceFit) -> tuple[Pixels, Pixels, Pixels]:
    """The measured trace, the retrieved one and their difference, as fractions of the peak."""
    difference = np.where(fit.valid, fit.measured - fit.retrieved, 0.0)
    return (
        _per_wavelength(fit.measured, fit.measured, fit, ~fit.valid),
        _per_wavelength(fit.retrieved, fit.measured, fit, None),
        _per_wavelength(difference, fit.measured, fit, None),
    )


def ideal_pixels(fit: TraceFit) -> tuple[Pixels, Pixels]:
    """The pulse's trace in a perfect instrument, and how the measured one departs from it."""
    ideal = fit.retrieved if fit.ideal is None else fit.ideal
    return fit_pixels(replace(fit, retrieved=ideal))[1:]


def intensity_picture(raster: Raster, colour_scale: str) -> Picture:
    shade = raster.values.clip(10.0**-_LOG_DECADES if colour_scale == "log" else 0, 1)
    if colour_scale == "sqrt":
        shade = np.sqrt(shade)
    elif colour_scale == "log":
        shade = 1 + np.log10(shade) / _LOG_DECADES
    low, middle, high = (f"{tick:g}" for tick in _BAR_TICKS[colour_scale])
    return _picture(shade, raster.masked, "inferno", (low, middle, high))


def difference_picture(raster: Raster, least_reach: float = 1e-9) -> Picture:
    reach = float(f"{max(abs(raster.values).max(), least_reach):.1e}")
    percent = f"{100 * reach:.3g}"
    ticks = f"−{percent}", "0", f"+{percent} %"
    shade = (0.5 + raster.values / (2 * reach)).clip(0, 1)
    return _picture(shade, raster.masked, "RdBu_r", ticks)


def _picture(
    shade: RealArray, masked: BoolArray, name: str, ticks: tuple[str, str, str]
) -> Picture:
    palette = _palette(name)
    indices = np.where(masked, _MASKED, np.rint(shade * (_MASKED - 1))).astype(np.uint8)
    image = Image.fromarray(np.ascontiguousarray(indices.T[::-1]))
    image.putpalette(palette.tobytes() + bytes(MASK_COLOUR))
    png = io.BytesIO()
    image.save(png, "png", compress_level=1)
    stops = palette[np.linspace(0, len(palette) - 1, 9).astype(int)]
    return Picture(png.getvalue(), tuple(f"#{stop.tobytes().hex()}" for stop in stops), ticks)


@functools.cache
def _palette(name: str) -> np.ndarray:
    from matplotlib import colormaps

    return colormaps[name](np.linspace(0, 1, _MASKED), bytes=True)[:, :3]


def _per_wavelength(
    values: RealArray, measured: RealArray, axes: CleanTrace | TraceFit, masked: BoolArray | None
) -> Pixels:
    jacobian = axes.frequency_thz**2
    scaled = values * (jacobian / (measured.max(axis=0) * jacobian).max())
    wavelength_nm = LIGHT_NM_THZ / axes.frequency_thz
    return Pixels("Fraction of peak", scaled, masked, axes.scan, wavelength_nm)


def _pixels(axis: RealArray, shown: Span | None) -> tuple[sparse.csr_array, Span]:
    """Even pixels over an axis, as a matrix. Each is the mean of its points, or the nearest."""
    order = np.argsort(axis)
    points = axis[order]
    low, high = 1.5 * points[[0, -1]] - 0.5 * points[[1, -2]]
    if shown is not None and max(low, shown[0]) < min(high, shown[1]):
        low, high = max(low, shown[0]), min(high, shown[1])
    inside = int(np.count_nonzero((low <= points) & (points <= high))) or 1
    edges = np.linspace(low, high, 1 + (inside * (_MOST_PIXELS // inside) or _MOST_PIXELS))
    bounds = np.searchsorted(points, edges)
    nearest = np.searchsorted((points[1:] + points[:-1]) / 2, (edges[1:] + edges[:-1]) / 2)
    firsts = np.where(bounds[1:] > bounds[:-1], bounds[:-1], nearest)
    counts = np.diff(bounds).clip(min=1)
    starts = np.r_[0, counts.cumsum()]
    members = order[np.repeat(firsts - starts[:-1], counts) + np.arange(starts[-1])]
    entries = np.repeat(1 / counts, counts), members, starts
    return sparse.csr_array(entries, shape=(len(counts), len(axis))), (float(low), float(high))


def _marginal(means: RealArray, span: Span) -> tuple[RealArray, RealArray]:
    edges = np.linspace(*span, len(means) + 1)
    lifted = means - means.min()
    # A point that fills several pixels is drawn once, or the curve would be a staircase.
    repeats = np.diff(np.flatnonzero(np.diff(lifted)))
    stride = int(np.median(repeats)) if len(repeats) > 4 else 1
    middles = (edges[1:] + edges[:-1]) / 2
    return middles[stride // 2 :: stride], lifted[stride // 2 :: stride] / (lifted.max() or 1.0)
