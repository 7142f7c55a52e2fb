"""The report's plots, each drawn on axes that it is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm

from frogengine.basics.arrays import RealArray
from frogengine.light.pulse import Pulse
from frogengine.light.spectrum import Spectrum
from frogengine.values.band import ErrorBand
from frogengine.values.result import Result
from frogengine.values.trace import Trace
from frogwidgets.present import curves, instrument, marginals
from frogwidgets.present.pictures import fit_as_measured, fit_pixels, ideal_pixels, raw_raster
from frogwidgets.present.wording import can_flip, place_of, scan_label, scan_title

BLUE, ORANGE, PINK, GREY = "#0b6fb8", "#d97706", "#cc79a7", "#98a2b3"
_MOST_RIVALS = 3


def traces(images: list[Axes], bars: list[Axes], result: Result) -> None:
    """Measured, retrieved, instrument-free if given a fourth axes, and the difference."""
    fit = fit_as_measured(result)
    measured, retrieved, difference = (
        np.ma.array(each.values, mask=~fit.valid & (each.masked is not None))
        for each in fit_pixels(fit)
    )
    reach = float(f"{max(np.quantile(abs(difference.compressed()), 0.999), 1e-9):.1g}")
    light = "inferno", PowerNorm(0.5, 0, 1), {0: "0", 0.25: "0.25", 1: "1"}
    percent = f"{100 * reach:g}"
    signed = "RdBu_r", Normalize(-reach, reach), {-reach: f"−{percent}", reach: f"{percent} %"}
    panels = [
        ("Measured", measured.clip(min=0), *light),
        ("Retrieved", retrieved, *light),
        ("Difference", difference, *signed),
    ]
    if len(images) > len(panels):
        panels.insert(2, ("Instrument-free", ideal_pixels(fit)[0].values, *light))
    for axes, bar, (title, values, name, norm, ticks) in zip(images, bars, panels, strict=True):
        colours = colormaps[name].with_extremes(bad=GREY)
        look = {"cmap": colours, "norm": norm, "shading": "nearest", "rasterized": True}
        mesh = axes.pcolormesh(fit.scan, fit.wavelength_nm, values.T, **look)  # type: ignore[arg-type]
        axes.set(title=title, xlabel=scan_label(result.trace.scheme))
        axes.spines[["top", "right"]].set_visible(True)
        axes.tick_params(left=axes is images[0], labelleft=axes is images[0])
        axes.figure.colorbar(mesh, bar, orientation="horizontal", ticklocation="top")
        bar.set_xticks(list(ticks), list(ticks.values()), size=6)
        bar.get_xticklabels()[-1].set_horizontalalignment("right")
        bar.tick_params(length=0, pad=1.5)
        bar.spines[:].set_visible(False)
    images[0].set_ylabel("Signal wavelength (nm)")


def raw_trace(axes: Axes, trace: Trace) -> None:
    raster = raw_raster(trace)
    shades = np.ma.array(raster.values.clip(0, 1), mask=raster.masked).T
    colours = colormaps["inferno"].with_extremes(bad=GREY)
    extent = *raster.scan_span, *raster.wavelength_span_nm
    image = axes.imshow(shades, colours, PowerNorm(0.5, 0, 1), origin="lower", extent=extent)
    axes.set(aspect="auto", xlabel=scan_label(trace.scheme), ylabel="Signal wavelength (nm)")
    axes.figure.colorbar(image, ax=axes, ticks=[0, 0.25, 1])


def pulse_of(time: Axes, spectrum: Axes, result: Result) -> None:
    pulse, place = result.pulse, place_of(result)
    rivals = [
        curves.aligned(rival.pulse, pulse, can_flip(result))[0]
        for rival in result.rivals[:_MOST_RIVALS]
    ]
    in_time(time, pulse, result.band, place, rivals)
    in_wavelength(spectrum, pulse, result.band, place, result.trace.spectrum)


def in_time(
    axes: Axes,
    pulse: Pulse,
    band: ErrorBand | None = None,
    place: str = "",
    rivals: Sequence[Pulse] = (),
) -> None:
    time_fs = curves.time_axis_fs(pulse, *rivals)
    profile = curves.in_time(pulse, time_fs)
    _profile(axes, profile, curves.time_limits(band, profile) if band else None)
    for index, rival in enumerate(rivals):
        label = "rival" if index == 0 else None
        axes.plot(time_fs, curves.in_time(rival, time_fs).intensity, PINK, lw=0.9, label=label)
    axes.set(title=f"Pulse{place}", xlabel=curves.TIME.label, ylabel="Intensity")
    _legend_below(axes)


def in_wavelength(
    axes: Axes,
    pulse: Pulse,
    band: ErrorBand | None = None,
    place: str = "",
    spectrum: Spectrum | None = None,
) -> None:
    wavelength_nm = curves.wavelength_axis_nm(pulse)
    profile = curves.in_wavelength(pulse, wavelength_nm)
    _profile(axes, profile, curves.wavelength_limits(band, profile) if band else None)
    if spectrum is not None:
        measured = curves.measured_density(spectrum, wavelength_nm)
        axes.plot(wavelength_nm, measured, "k", lw=0.6, label="measured", zorder=1.5)
    axes.set(title=f"Spectrum{place}", xlabel=curves.WAVELENGTH.label)
    axes.set_ylabel("Intensity per wavelength")
    _legend_below(axes)


def scan_marginal(axes: Axes, result: Result) -> None:
    scheme = result.trace.scheme
    _marginal(axes, *marginals.along_scan(fit_as_measured(result)))
    axes.set(title=f"{scan_title(scheme)} marginal", xlabel=scan_label(scheme))
    axes.set_ylabel("Measured (grey)\nand retrieved", size=6.5, labelpad=2)


def spectral_marginal(axes: Axes, result: Result) -> None:
    _marginal(axes, *marginals.along_wavelength(result.fit))
    axes.set(title="Spectral marginal", xlabel="Signal wavelength (nm)")


def response(axes: Axes, result: Result) -> None:
    assert result.response is not None
    axes.plot(*instrument.efficiency(result.response, result.fit), BLUE)
    axes.set(title="Fitted response", xlabel="Signal wavelength (nm)")
    axes.set(ylim=(0, 1.1), yticks=[0, 1], xmargin=0)


def wings(axes: Axes, result: Result) -> None:
    """The pulse on a log scale, where pedestals and satellites show."""
    pulse = result.pulse
    time_fs = curves.time_axis_fs(pulse, log=True)
    profile = curves.in_time(pulse, time_fs)
    axes.plot(time_fs, profile.intensity, BLUE, lw=0.9)
    if result.band:
        limits = curves.time_limits(result.band, profile).intensity.clip(min=1e-9)
        axes.fill_between(time_fs, *limits, color=BLUE, alpha=0.35, lw=0)
    axes.set(title="Pulse, log scale", xlabel="Time (fs)")
    axes.set(yscale="log", ylim=(1e-4, 1.5))
    axes.set_yticks([1e-4, 1e-2, 1], ["10⁻⁴", "10⁻²", "1"])
    axes.set_xmargin(0)
    axes.minorticks_off()


def _profile(axes: Axes, profile: curves.Profile, limits: curves.Limits | None) -> None:
    phases = axes.twinx()
    axes.fill_between(profile.axis, profile.intensity, color=BLUE, alpha=0.08, lw=0)
    width = 0.8 if limits else 1.3  # A thick line would hide a narrow band.
    axes.plot(profile.axis, profile.intensity, BLUE, lw=width, label="intensity")
    axes.plot([], [], ORANGE, ls="--", label="phase")
    phases.plot(profile.axis, profile.phase_rad, ORANGE, ls="--", lw=width)
    if limits:
        shade: dict[str, Any] = {"alpha": 0.35, "lw": 0}
        axes.fill_between(profile.axis, *limits.intensity, color=BLUE, label="band", **shade)
        phases.fill_between(profile.axis, *limits.phase_rad, color=ORANGE, **shade)
    # A flat phase should look flat, and not fill the plot with its noise.
    low, high = np.nanmin(profile.phase_rad), np.nanmax(profile.phase_rad)
    middle, reach = (low + high) / 2, max(0.6 * (high - low), 1.0)
    phases.set_ylim(middle - reach, middle + reach)
    phases.set_ylabel("Phase (rad)", color=ORANGE, labelpad=2)
    phases.tick_params(colors=ORANGE)
    phases.locator_params(axis="y", nbins=5)
    phases.spines["right"].set(visible=True, color=ORANGE)
    tallest = np.nanmax(limits.intensity, initial=1) if limits else 1
    axes.set(xlim=profile.axis[[0, -1]], ylim=(0, 1.05 * tallest), yticks=[0, 0.5, 1])


def _marginal(axes: Axes, axis: RealArray, measured: RealArray, retrieved: RealArray) -> None:
    axes.plot(axis, measured, GREY, lw=2.6, alpha=0.7)
    axes.plot(axis, retrieved, BLUE, lw=0.9)
    axes.set(yticks=[0, 1], xmargin=0)
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))


def _legend_below(axes: Axes) -> None:
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=5)
