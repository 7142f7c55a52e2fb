"""The public measured traces of docs/measured-traces.md, given only what their files lack."""

import sys
from functools import cache
from pathlib import Path

import frogwidgets as fw

GATE = "whitepeaks/Laser_spectrogram.txt"
# Two files lack axes. Theirs are made up, so they have no width to compare.
SHG = {
    "femtosoft/042194.12H": {},
    "femtosoft/NoisyData.dat": {},
    "mesa/compressed ANDi.raw": {},
    GATE: {},
    "kleinert/FROGtrace-20fs.dat": {},
    "krauth/frog.tiff": {"signal_centre_nm": 400},
    "froglib/stronglychirpeddouble.dat": {
        "signal_centre_nm": 400,
        "scan_step": 10,
        "fourier_grid": True,
    },
}
COMPRESSOR_SETTINGS = {
    "whitepeaks/xfrog.txt": 0.0,
    "whitepeaks/compressor/xfrog-10.txt": 10.0,
    "whitepeaks/compressor/xfrog-19-10.txt": 19.1,
    "whitepeaks/compressor/xfrog-30.txt": 30.0,
    "whitepeaks/compressor/xfrog-45.txt": 45.0,
}
D_SCANS = (
    "pymodaq/example_measured_dscan_to_convert.h5",
    "pymodaq/measured_dscan_0.h5",
    "pymodaq/measured_dscan_15.h5",
)
NAMES = (*SHG, *COMPRESSOR_SETTINGS, *D_SCANS)


def folder_from_command_line():
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else beside
    if not any((folder / name).exists() for name in NAMES):
        sys.exit(f"{folder} holds none of the traces that docs/measured-traces.md lists.")
    return folder


def present(folder, names):
    """Those that are there, and have their gate if they need one."""
    needs = {name: [name, *[GATE] * (name in COMPRESSOR_SETTINGS)] for name in names}
    return [name for name in names if all((folder / each).exists() for each in needs[name])]


def load(folder, name):
    if name in COMPRESSOR_SETTINGS:
        return fw.load(folder / name, stage_passes=-1, scheme=fw.XFrog(_gate(folder)))
    if name in D_SCANS:
        return fw.load(folder / name, scheme=fw.DScan("fused-silica"))
    return fw.load(folder / name, **SHG[name])


@cache
def _gate(folder):
    return fw.retrieve(load(folder, GATE)).pulse
