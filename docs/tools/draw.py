"""Draws the manual's pictures. A task's picture is of what the code on its page computes.

python docs/tools/draw.py [NAME...]
"""

import contextlib
import importlib
import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.style import use as use_style
from PIL import Image

import frogwidgets as fw
from frogwidgets import workshop as ws
from frogwidgets.workshop.faults import FAULTS, faulty_trace

ROOT = Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests"))
run_page = importlib.import_module("pages").run_page

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#999999"
TRUTH = {"color": "black", "linestyle": ":", "linewidth": 1.4, "label": "true"}
LIGHT_NM_THZ = 299_792.458


def panels(count, width=10.0, height=2.9):
    return Figure((width, height), dpi=90, layout="constrained").subplots(1, count)


def save(axes, name):
    content = io.BytesIO()
    axes[0].figure.savefig(content)
    save_small(Image.open(content), name)


def save_small(image, name, colours=128):
    path = ROOT / "docs/images" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    palette = image.convert("RGB").quantize(colours, Image.Quantize.MAXCOVERAGE, kmeans=2)
    table = np.reshape(palette.getpalette(), (-1, 3))
    table[table.sum(axis=1).argmax()] = 255  # Keep the paper white.
    palette.putpalette(table.ravel().tolist())
    palette.save(path, optimize=True)


def picture(axes, scan, wavelength_nm, values, title, **colours):
    mesh = axes.pcolormesh(scan, wavelength_nm, values.T, **colours)
    axes.set(title=title, xlabel="Delay (fs)", ylabel="Wavelength (nm)")
    return mesh


def show_trace(axes, trace, title="Measured"):
    counts = (trace.intensity - np.quantile(trace.intensity, 0.2)).clip(0)
    shade = np.sqrt(counts / counts.max())
    picture(axes, trace.scan, trace.wavelength_nm, shade, title, cmap="inferno")


def residual_percent(result):
    fit = result.fit
    return 100 * (fit.measured - fit.retrieved) * fit.valid / fit.measured.max()


def show_residual(axes, result, title, reach=None, bar=True):
    residual, fit = residual_percent(result), result.fit
    reach = reach or abs(residual).max()
    colours = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    mesh = picture(axes, fit.scan, fit.wavelength_nm, residual, title, **colours)
    if bar:
        axes.figure.colorbar(mesh, label="% of the peak")


def show_residuals(pair, first, second, titles):
    reach = abs(residual_percent(first)).max()
    for axes, result, title in zip(pair, (first, second), titles, strict=True):
        width = f"{result.pulse.fwhm_fs:.1f} fs" if result.converged else "not converged"
        title = f"{title}\nG′ {100 * result.g_prime:.1f} %, {width}"
        show_residual(axes, result, title, reach, bar=result is second)


def power(pulse, time_fs):
    """In TW for each joule, which is GW for each mJ."""
    intensity = abs(pulse.field_at(time_fs)) ** 2
    return intensity / intensity.max() * pulse.peak_power_w_per_j / 1e12


def show_pulses(axes, pulses, reach_fs=110):
    time_fs = np.linspace(-reach_fs, reach_fs, 441)
    for (label, pulse), colour in zip(pulses.items(), (ORANGE, BLUE, GREY), strict=False):
        label = f"{label}: {pulse.fwhm_fs:.1f} fs"
        axes.plot(time_fs, power(pulse, time_fs), color=colour, label=label)
    axes.set(xlabel="Time (fs)", ylabel="Power (GW per mJ)", ylim=(0, 1.55 * axes.get_ylim()[1]))
    axes.legend(loc="upper left")
    return time_fs


def add_truth(axes, result, truth, time_fs):
    true = ws.true_intensity(result, truth, time_fs)
    style = TRUTH | {"label": f"true: {truth.fwhm_fs:.1f} fs"}
    axes.plot(time_fs, true / true.max() * truth.peak_power_w_per_j / 1e12, **style)
    axes.legend(loc="upper left")


def per_wavelength(pulse, wavelength_nm):
    amplitude = pulse.spectrum_at(LIGHT_NM_THZ / wavelength_nm) / wavelength_nm
    return amplitude / abs(amplitude).max()


def show_field(axes, axis, field, xlabel, title):
    intensity = abs(field) ** 2 / abs(field).max() ** 2
    bright = intensity > 0.01
    phase = np.unwrap(np.angle(field[bright] / field[intensity.argmax()]))
    phase_rad = np.full(len(axis), np.nan)
    phase_rad[bright] = phase - phase[intensity[bright].argmax()]
    axes.plot(axis, intensity, color=BLUE)
    axes.set(xlabel=xlabel, title=title)
    axes.set_ylabel("Intensity", color=BLUE)
    right = axes.twinx()
    right.plot(axis, phase_rad, color=ORANGE)
    right.set_ylabel("Phase (rad)", color=ORANGE)


def readme(result, trace, truth, **_):
    axes, plain = panels(4, 12.5, 3.0), fw.retrieve(trace, instrument=ws.PERFECT)
    show_trace(axes[0], trace, "A simulated trace,\nfrom an imperfect FROG")
    titles = "Residual: the pulse alone", "Residual: pulse and instrument"
    show_residuals(axes[1:3], plain, result, titles)
    time_fs = show_pulses(axes[3], {"pulse alone": plain.pulse, "with instrument": result.pulse})
    add_truth(axes[3], result, truth, time_fs)
    return axes


def retrieve(result, trace, **_):
    axes, pulse = panels(4, 12.0, 2.7), result.pulse
    show_trace(axes[0], trace)
    show_residual(axes[1], result, "Residual")
    time_fs, wavelength_nm = np.linspace(-120, 160, 400), np.linspace(750, 855, 400)
    show_field(axes[2], time_fs, pulse.field_at(time_fs), "Time (fs)", f"{pulse.fwhm_fs:.0f} fs")
    spectrum = per_wavelength(pulse, wavelength_nm)
    show_field(axes[3], wavelength_nm, spectrum, "Wavelength (nm)", "Spectrum")
    return axes


def trust(result, band, truth, spectrum, **_):
    axes, peak = panels(3), band.intensity.best.max()
    show_residual(axes[0], result, "Residual")
    limits = (each / peak for each in (band.intensity.low, band.intensity.high))
    axes[1].fill_between(band.time_fs, *limits, color=BLUE, alpha=0.4, label="95 % band")
    axes[1].semilogy(band.time_fs, ws.true_intensity(result, truth, band.time_fs) / peak, **TRUTH)
    axes[1].set(xlabel="Time (fs)", title="Intensity", xlim=(-130, 160), ylim=(1e-4, 2))
    at_nm = spectrum.wavelength_nm
    measured = spectrum.intensity / spectrum.intensity.max()
    axes[2].plot(at_nm, abs(per_wavelength(result.pulse, at_nm)) ** 2, BLUE, label="retrieved")
    axes[2].plot(at_nm, measured, **TRUTH | {"label": "measured"})
    axes[2].set(xlabel="Wavelength (nm)", title="Spectrum", xlim=(735, 850))
    axes[1].legend(loc="lower center")
    axes[2].legend(loc="upper left")
    return axes


def not_converged(trace, failed, cured, **_):
    axes = panels(3)
    show_trace(axes[0], trace)
    show_residuals(axes[1:], failed, cured, ("Residual as SHG-FROG", "Residual as PG-FROG"))
    return axes


def instrument(calibration, trace, without, with_profile, laser, **_):
    axes = panels(3)
    show_trace(axes[0], calibration.trace, "The calibration's trace")
    show_trace(axes[1], trace, "A smooth pulse's trace")
    pulses = {"without": without.pulse, "with the profile": with_profile.pulse}
    add_truth(axes[2], with_profile, laser, show_pulses(axes[2], pulses, 70))
    return axes


def direction_of_time(first, second, alone, both, **_):
    axes = panels(3)
    show_trace(axes[0], first, "Direct")
    show_trace(axes[1], second, "Behind 10 mm of fused silica")
    for each in axes[:2]:
        each.set_xlim(second.scan.min(), second.scan.max())
    wavelength_nm = np.linspace(768, 834, 300)
    for label, result, colour in ("one trace", alone, ORANGE), ("both traces", both, BLUE):
        phase_rad = np.unwrap(np.angle(per_wavelength(result.pulse, wavelength_nm)))
        label = f"{label}: {result.pulse.gdd_fs2:+.0f} fs²"
        axes[2].plot(wavelength_nm, phase_rad - phase_rad[145], color=colour, label=label)
    axes[2].set(xlabel="Wavelength (nm)", ylabel="Spectral phase (rad)", ylim=(-3, 3.8))
    axes[2].legend(loc="upper left")
    return axes


def compress(pulse, added_fs2, compressed, without_tod, **_):
    axes, gdd_fs2 = panels(2, 8.5), np.linspace(-300, 2000, 93)
    axes[0].plot(gdd_fs2, [pulse.dispersed(each).strehl_ratio for each in gdd_fs2], color=GREY)
    axes[0].plot(0, pulse.strehl_ratio, "o", color=ORANGE)
    axes[0].plot(added_fs2, compressed.strehl_ratio, "o", color=BLUE)
    axes[0].set(xlabel="Added GDD (fs²)", ylabel="Strehl ratio", ylim=(0, 1))
    pulses = {"as measured": pulse, "best GDD": compressed, "no GDD or TOD": without_tod}
    show_pulses(axes[1], pulses, 140)
    return axes


def report(**_):
    page = Image.open("report.png")
    save_small(
        page.resize((900, 900 * page.height // page.width), Image.Resampling.LANCZOS), "report"
    )


def gallery():
    for code in FAULTS:
        axes, trace = panels(3, 8.6, 2.6), faulty_trace(code)
        show_trace(axes[0], trace)
        plain, fitted = fw.retrieve(trace, instrument=ws.PERFECT), fw.retrieve(trace)
        show_residuals(axes[1:], plain, fitted, ("The pulse alone", "Pulse and instrument"))
        save(axes, f"faults/{code}")
        print(code, *fitted.warnings, sep="\n  ")


TASKS = retrieve, trust, not_converged, instrument, direction_of_time, compress, report
PICTURES = {draw.__name__.replace("_", "-"): draw for draw in (readme, *TASKS)}


def main():
    use_style({"font.size": 9.5, "axes.titlesize": 10, "legend.frameon": False})
    for name in sys.argv[1:] or [*PICTURES, "gallery"]:
        if name == "gallery":
            gallery()
            continue
        page = ROOT / ("README.md" if name == "readme" else f"docs/tasks/{name}.md")
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            axes = PICTURES[name](**run_page(page, shell=False))
        if axes is not None:
            save(axes, name)


if __name__ == "__main__":
    main()
