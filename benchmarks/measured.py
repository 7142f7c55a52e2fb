"""Every public measured trace: its fit, its width with the 95 % interval, and its findings.

python benchmarks/measured.py [FOLDER of the traces]
"""

from pathlib import Path

import numpy as np

import frogwidgets as fw
import recordings
from timing import header, row, timed


def width_with_interval(result):
    """A d-scan's is that at its best insertion."""
    if insertion_mm := result.summary().get("best_insertion_mm"):
        result = result.at_insertion(insertion_mm)
    time_s, band = timed(fw.error_band, result)
    return f"{result.pulse.fwhm_fs:.4g} ({band.fwhm_fs.low:.4g}–{band.fwhm_fs.high:.4g})", time_s


def main():
    folder, series = recordings.folder_from_command_line(), []
    fw.retrieve(fw.example())
    header("File", "G′", "Noise floor", "FWHM (fs)", "Converged", "Time", "Band's", "Findings")
    for name in recordings.present(folder, recordings.NAMES):
        time_s, result = timed(fw.retrieve, recordings.load(folder, name))
        width, band_s = width_with_interval(result)
        if name in recordings.COMPRESSOR_SETTINGS:
            series.append((recordings.COMPRESSOR_SETTINGS[name], result.pulse.gdd_fs2))
        row(
            f"`{Path(name).name}`",
            f"{100 * result.g_prime:.2g} %",
            f"{100 * result.fit.noise_floor:.2g} %",
            width,
            "yes" if result.converged else "no",
            f"{time_s:.2g} s",
            f"{band_s:.2g} s",
            ", ".join(result.summary()["findings"]),
        )
    if len(series) > 2:
        settings, gdds_fs2 = np.transpose(series)
        print(f"\nGDD at the compressor's settings {settings}: {gdds_fs2.round(-2)} fs²")
        print(f"R² of a straight line: {np.corrcoef(settings, gdds_fs2)[0, 1] ** 2:.4f}")


if __name__ == "__main__":
    main()
