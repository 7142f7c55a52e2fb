"""Every measured trace in ../shared/data, with no option beyond what its file lacks.

python benchmarks/measured.py [FOLDER for the reports]
"""

import sys
from pathlib import Path

import frogwidgets as fw
from common import SHARED, header, row, timed

GATE = "whitepeaks/Laser_spectrogram.txt"
D_SCAN = {"scheme": fw.DScan("fused-silica")}
# Two files lack axes. Theirs are made up, so they have no width to compare.
FILES = {
    "femtosoft/042194.12H": ("149 fs, 5.46 nm", {}),
    "femtosoft/NoisyData.dat": ("52 fs", {}),
    "mesa/compressed ANDi.raw": ("328–347 fs", {}),
    GATE: ("345–356 fs", {}),
    "kleinert/FROGtrace-20fs.dat": ("300–340 fs", {}),
    "krauth/frog.tiff": ("", {"signal_centre_nm": 400}),
    "froglib/stronglychirpeddouble.dat": (
        "",
        {"signal_centre_nm": 400, "scan_step": 10, "fourier_grid": True},
    ),
    "whitepeaks/xfrog.txt": ("", {"stage_passes": -1}),
    "pymodaq/example_measured_dscan_to_convert.h5": ("4.67–4.75 fs at 2.11 mm", D_SCAN),
    "pymodaq/measured_dscan_0.h5": ("4.85 fs at 2.05 mm", D_SCAN),
}


def main():
    fw.retrieve(fw.example())
    header("File", "Listed", "Retrieved", "G′", "Converged", "Time")
    pulses = {}
    for name, (listed, options) in FILES.items():
        gate = {"scheme": fw.XFrog(pulses[GATE])} if "xfrog" in name else {}
        time_s, result = timed(fw.retrieve, fw.load(SHARED / "data" / name, **options, **gate))
        pulses[name], summary = result.pulse, result.summary()
        found = "{fwhm_fs:.0f} fs, {spectral_fwhm_nm:.3g} nm"
        if "best_fwhm_fs" in summary:
            found = "{best_fwhm_fs:.2f} fs at {best_insertion_mm:.2f} mm"
        verdict = "yes" if result.converged else "no"
        row(
            f"`{name}`",
            listed,
            found.format(**summary),
            f"{result.g_prime:.3f}",
            verdict,
            f"{time_s:.2g} s",
        )
        if len(sys.argv) > 1:
            result.export(Path(sys.argv[1]) / f"{Path(name).stem}.png")


if __name__ == "__main__":
    main()
