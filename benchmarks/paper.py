"""The results of Jasiulek's paper again, on its test pulse (number 42 of the bank).

    python benchmarks/paper.py [PLOT.png]

It takes about a quarter of an hour.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import frogwidgets as fw
from common import error, fundamental_thz, referee, retrieve
from timing import header, row, timed

FIELD = referee.bank()[42]
SIZES = (25, 35, 51, 71)
SEEDS = range(3)
WINDOW_FS = 400.0


def runs(noise, seeds=SEEDS, **options):
    """The median error and time."""
    outcomes = []
    for seed in seeds:
        data = referee.measure(FIELD, "shg-frog", noise, seed)
        time_s, result = timed(retrieve, data, method="paper", seed=seed, **options)
        outcomes.append((error(result, FIELD), time_s))
    return np.median(outcomes, axis=0)


def error_against_size(axes):
    header("Noise", *(f"N = {size}" for size in SIZES), "Slope")
    for noise in 0.0, 0.01, 0.02, 0.03:
        errors = [runs(noise, window_fs=WINDOW_FS, grid_sizes=(25, size))[0] for size in SIZES]
        slope = np.polyfit(np.log(SIZES), np.log(errors), 1)[0]
        row(f"{100 * noise:g} %", *(f"{each:.4f}" for each in errors), f"{slope:.1f}")
        axes.loglog(SIZES, errors, "o-", label=f"{100 * noise:g} % noise")
    axes.loglog(SIZES, 12 / np.square(SIZES), "k:", label="∝ 1/N²")
    axes.set(xlabel="Grid size N", ylabel="Pulse error", title="Error against the grid")
    axes.set_xticks(SIZES, map(str, SIZES))
    axes.set_xticks([], minor=True)
    axes.legend()


def settings():
    header("At 1 % noise", "Error", "Time")
    for options in (
        {},
        {"p_up_stop": 0.5},
        {"p_up_stop": 0.7},
        {"delta_threshold": 0.05},
        {"delta_threshold": 0.4},
        {"projection": "hadamard"},
        {"projection": "none"},
    ):
        pulse_error, time_s = runs(0.01, range(5), **options)
        name = ", ".join(f"`{key}={value!r}`" for key, value in options.items())
        row(name or "The defaults", f"{pulse_error:.4f}", f"{time_s:.2g} s")


def pulse_shapes():
    header("No noise, no projection", *(f"N = {size}" for size in SIZES), f"Time at {SIZES[-1]}")
    for shape in "constant", "linear":
        options = {"projection": "none", "pulse_shape": shape, "window_fs": WINDOW_FS}
        table = [runs(0.0, grid_sizes=(25, size), **options) for size in SIZES]
        row(f"Piecewise {shape}", *(f"{each[0]:.4f}" for each in table), f"{table[-1][1]:.2g} s")


def l_curve(axes):
    data = referee.measure(FIELD, "shg-frog", 0.02, 0)
    result = retrieve(data, method="paper", grid_sizes=(25, 45))
    curve = fw.l_curve(result, regularisation=result.regularisation * np.geomspace(0.1, 10, 9))
    errors, corner = [error(each, FIELD) for each in curve.results], curve.corner_index
    print(
        f"\nL-curve at 2 % noise: error {errors[corner]:.4f} at the corner, {min(errors):.4f} at "
        f"best, {error(result, FIELD):.4f} at the adaptive λ."
    )
    residual, roughness = curve.residual.mean(axis=1), curve.roughness.mean(axis=1)
    axes.loglog(residual, roughness, "-", color="0.6", zorder=0)
    points = axes.scatter(residual, roughness, c=errors, cmap="viridis")
    axes.plot(residual[corner], roughness[corner], "ko", mfc="none", ms=14, label="Corner")
    axes.figure.colorbar(points, label="Pulse error")
    axes.set(xlabel="Relative residual", ylabel="Roughness ‖D²X‖", title="L-curve, 2 % noise")
    axes.set_xticks([0.05, 0.1, 0.2], ["0.05", "0.1", "0.2"])
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.legend()


def offset_band(axes):
    result = retrieve(referee.measure(FIELD, "shg-frog", 0.01, 0), method="paper")
    band = fw.error_band(result, kind="offsets", members=15)
    held = referee.band_coverage(FIELD, result, band)
    print(f"\nThe band of 15 offset retrievals holds the truth at {held:.0%} of the points.")
    axis_thz = fundamental_thz(FIELD)
    truth = referee.align(referee.to_spectrum(FIELD), result.pulse.spectrum_at(axis_thz), True)
    intensity = abs(fw.Pulse.from_spectrum(truth, axis_thz).field_at(band.time_fs)) ** 2
    axes.fill_between(
        band.time_fs, band.intensity.low, band.intensity.high, alpha=0.6, label="Band"
    )
    axes.plot(band.time_fs, intensity, "k", lw=0.8, label="Truth")
    axes.set(xlabel="Time (fs)", ylabel="Intensity", title="15 offset retrievals, 1 % noise")
    axes.legend()


def main():
    figure = Figure(figsize=(13, 3.8), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    runs(0.01, [0], projection="hadamard")
    error_against_size(left)
    settings()
    pulse_shapes()
    l_curve(middle)
    offset_band(right)
    if len(sys.argv) > 1:
        figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
