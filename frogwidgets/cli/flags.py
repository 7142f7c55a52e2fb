"""The commands and their flags. A flag has the name of its keyword in Python."""

import argparse
import contextlib
import dataclasses
import math
from collections.abc import Callable
from typing import Any, NoReturn

from frogengine.basics.errors import FrogError
from frogengine.light.crystals import CRYSTALS
from frogengine.light.materials import MATERIALS
from frogengine.schemes import scheme_classes
from frogengine.values import cleaning, settings
from frogwidgets.cli.instrument import stated
from frogwidgets.export import CONVENTIONS
from frogwidgets.formats.options import ReadOptions
from frogwidgets.series import TRENDS

Flags = dict[str, dict[str, Any]]


def _value(kind: Callable[[str], Any], metavar: str, help: str, **more: Any) -> dict[str, Any]:
    return {"type": kind, "metavar": metavar, "help": help, **more}


def _choice(choices: Any, help: str) -> dict[str, Any]:
    return {"metavar": "NAME", "help": f"{help} One of: {', '.join(choices)}."}


def _switch(help: str) -> dict[str, Any]:
    return {"action": "store_const", "const": True, "help": help}


def _either_way(help: str) -> dict[str, Any]:
    return {"action": argparse.BooleanOptionalAction, "help": help}


def _insertion(text: str) -> float | str:
    with contextlib.suppress(ValueError):
        if text == "best" or math.isfinite(float(text)):
            return text if text == "best" else float(text)
    raise argparse.ArgumentTypeError(f"give best or a number of mm, not {text!r}")


def material(text: str) -> str:
    """People write BK7 and BBO in capitals."""
    return text.lower() if text.lower() in (*MATERIALS, *CRYSTALS) else text


def _reader_flag(about: Any) -> dict[str, Any]:
    if about["choices"]:
        return _choice(about["choices"], about["help"])
    if about["type"] is bool:
        return _switch(about["help"])
    return _value(about["type"], "X" if about["type"] is float else "NAME", about["help"])


SCHEME: Flags = {
    "material": _choice(
        MATERIALS,
        "A swing's plate, or a d-scan's glass, which may be \"sellmeier B1=X C1=X ...\".",
    )
    | {"type": material},
    "wedge_angle_deg": _value(float, "X", "d-scan: the scan is the travel of a wedge this steep."),
    "passes": _value(int, "N", "How often the beam crosses the glass, or the grating pair."),
    "harmonic": _value(int, "N", "For a collinear scheme: 2 for SHG, or 3 for THG."),
    "thickness_mm": _value(float, "X", "Amplitude swing: the plate's thickness."),
    "retardance_rad": _value(float, "X", "Amplitude swing: the plate's retardance."),
    "retardance_at_nm": _value(float, "X", "Where that retardance holds, if not at the carrier."),
    "fit_retardance": _switch("Amplitude swing: fit the retardance along with the pulse."),
    "lines_per_mm": _value(float, "X", "Grating scan: the density of the grooves."),
    "incidence_deg": _value(float, "X", "Grating scan: the beam's angle from the normal."),
    "alpha_rad": _value(float, "X", "MIIPS: the amplitude of the sinusoidal phase."),
    "gamma_fs": _value(float, "X", "MIIPS: its rate."),
    "centre_nm": _value(float, "X", "MIIPS: the wavelength from which the shaper counts."),
    "gate": _value(str, "FILE", "XFROG: the gate, as a saved result or a stored field."),
    "gate_centre_nm": _value(float, "X", "The gate's centre wavelength, if its file lacks it."),
}
READING: Flags = {
    each.name: _reader_flag(each.metadata) for each in dataclasses.fields(ReadOptions)
}
CLEANING: Flags = {
    "background": _choice(cleaning.BACKGROUNDS, "What to subtract."),
    "find_bad_pixels": _either_way("Mask hot, dead and saturated pixels. On by default."),
    "saturation": _value(float, "COUNT", "The raw count at which a pixel is saturated."),
    "noise": _value(float, "X", "The noise as a fraction of the peak, in place of the estimate."),
    "calibration": _value(str, "FILE", "The instrument's efficiency at the signal's wavelengths."),
    "correct_marginal": _switch("Scale each frequency to agree with the measured spectrum."),
    "scan_range": _value(float, "X", "Crop the scan, in fs, mm or degrees.", nargs=2),
    "wavelength_range_nm": _value(float, "X", "Crop the signal's wavelengths.", nargs=2),
    "reverse_scan": _switch("Negate the scan, for a stage that runs against the convention."),
}
SETTINGS: Flags = {
    "method": _choice(settings.METHODS, "How to retrieve. The default is auto."),
    "seed": _value(int, "N", "One seed gives one result. The default is 0."),
    "trials": _value(int, "N", "How many coarse trials to run."),
    "window_fs": _value(float, "X", "The length of time in which the pulse may have light."),
    "grid_sizes": _value(int, "N", "The samples on each grid, coarsest first.", nargs="+"),
    "regularisation": _value(float, "X", "A fixed Tikhonov factor, in place of the adaptive one."),
    "hold_spectrum": _choice(settings.SPECTRUM_HOLDS, "How tightly to hold a measured spectrum."),
    "fit_response": _either_way("Fit a spectral efficiency too. By default, only where needed."),
    "projection": _choice(settings.PROJECTIONS, "How the pixel system is squared."),
    "p_up_stop": _value(float, "X", "The fraction of up paths at which the tracker stops."),
    "delta_threshold": _value(
        float, "X", "The penalty's part of the misfit at which its factor is lowered."
    ),
    "zero_boundary": _either_way("Pull the field to zero outside the window. On by default."),
    "pulse_shape": _choice(settings.PULSE_SHAPES, "The pieces of the field in the pixel system."),
}
_TERMS = {
    "smearing_fs": "The blur in delay, FWHM.",
    "resolution_nm": "The width of the spectrometer's line, FWHM.",
    "scan_scale": "The true scan step over the stated one.",
    "feet": "The fraction of the light in the long wings of the spectrometer's line.",
    "response": "The rms variation of the efficiency along the spectrum.",
    "stripes": "The rms variation of the pixels' gains.",
    "nonlinearity": "The fraction of the counts that the detector loses at the peak.",
    "angle_zero_deg": "Amplitude swing: the true angle less the stated one.",
    "retardance_shift_rad": "Amplitude swing: the true retardance less the stated one.",
    "flicker": "The rms change of the signal between scan points, as a fraction.",
    "jitter": "The rms error of each scan position, in the scan's unit.",
    "overlap": "The fraction of the signal that is lost at the worst part of the scan.",
    "shear_nm_per_fs": "How the spectrum slides with the delay.",
    "turn_fs_per_nm": "How the zero of delay slides with the wavelength.",
    "scatter": "The height of a spectrum that is there at every scan point, over the peak.",
    "glow": "The height of a smooth background, over the peak.",
    "instability_rad": "The rms change of the spectral phase from shot to shot.",
}
INSTRUMENT: Flags = {
    "instrument": _value(str, "FILE", "A saved profile. The flags below replace its terms."),
    "medium": _value(
        material, "NAME", f"A thick crystal ({', '.join(CRYSTALS)}) or, for third order, a glass."
    ),
    "medium_thickness_um": _value(stated, "X", "Its thickness."),
    "smearing_from_beams": {
        "type": stated,
        "nargs": 3,
        "metavar": ("NM", "MM", "MM"),
        "help": "SHG-FROG's smearing, from the wavelength and from the beams' separation and "
        "1/e² diameter at the focusing mirror.",
    },
} | {name: _value(stated, "X", help) for name, help in _TERMS.items()}
BAND: Flags = {
    "band": _switch("Add intervals for the duration, the bandwidth, GDD and TOD."),
    "level": _value(float, "X", "The band's confidence. The default is 0.95."),
    "members": _value(int, "N", "How many retrievals make up the band. The default is 64."),
    "band_kind": _value(str, "NAME", "By default confidence; offsets is the paper's band."),
}
_MEASUREMENT: Flags = {
    "scheme": _choice(
        [name for name in scheme_classes() if name != "spectral-filter"],
        "By default the scheme that the file names, or else shg-frog.",
    ),
    "spectrum": _value(str, "FILE", "The fundamental spectrum, measured apart."),
    "spectrum_dataset": _value(str, "NAME", "Its column, sheet or variable, if not --dataset."),
    "dark": _value(str, "FILE", "A dark spectrum or a dark frame."),
    "behind": {
        "nargs": "+",
        "action": "append",
        "default": [],
        "metavar": ("MATERIAL MM FILE", "FILE"),
        "help": "Traces of the same pulse behind so much glass, which settle the direction of "
        "time. A batch pairs them with its files in order. Repeatable.",
    },
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise FrogError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *given: Any, **more: Any) -> None:
        from importlib import metadata

        print(f"frogwidgets {metadata.version('frogwidgets')}")
        parser.exit()


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="frogwidgets",
        description="Retrieve laser pulses from FROG, d-scan and amplitude-swing traces.",
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND", prog="frogwidgets")

    def command(name: str, usage: str, help: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, usage=f"%(prog)s {usage}", help=help, description=help)

    app = command("app", "[FILE] [--port N] [--no-browser]", "Open the workbench in a browser.")
    app.add_argument("file", nargs="?", metavar="FILE", help="A trace or a saved result.")
    app.add_argument("--port", **_value(int, "N", "The port to serve on. 0 takes any free one."))
    app.add_argument("--no-browser", action="store_true", help="Only print the address.")

    one = command("retrieve", "FILE... [options]", "Retrieve one pulse.")
    traces = "A trace, or a folder of one spectrum a delay. Several are repeats, fitted together."
    one.add_argument("files", nargs="*", metavar="FILE", help=traces)
    one.add_argument("--json", action="store_true", help="Print the summary as JSON, and no more.")
    outputs = (
        "Write .h5 (the whole result), .csv, Ek.dat, Speck.dat, .png, .pdf or .py. Repeatable."
    )
    one.add_argument("--out", **_value(str, "FILE", outputs, action="append", default=[]))
    profile = "Write the lasting part of the fitted instrument, for --instrument."
    one.add_argument("--save-instrument", **_value(str, "FILE.json", profile))
    signs = _choice(CONVENTIONS, "The signs in Ek.dat and Speck.dat.")
    one.add_argument("--convention", default=CONVENTIONS[0], **signs)
    one.add_argument("--flip", action="store_true", help="Reverse time, for SHG-FROG.")
    place = "d-scan: give the pulse, its band and its files at this insertion, not at 0 mm."
    one.add_argument("--at-insertion", **_value(_insertion, "best|MM", place))
    _add_recipe(one, "By default the work runs in this process.")

    many = command("batch", "FILE... --out TABLE.csv [options]", "Retrieve many traces to a table.")
    many.add_argument("files", nargs="*", metavar="FILE", help="Traces, or patterns like *.frg.")
    table = "The table, with a row for each file. If it exists, the batch resumes."
    many.add_argument("--out", **_value(str, "TABLE.csv", table, required=True))
    many.add_argument("--overwrite", action="store_true", help="Start the table afresh.")
    repeats = "So many files in a row are traces of one pulse, and are fitted together."
    many.add_argument("--repeats", **_value(int, "N", repeats, default=1))
    series = "Along a compressor, add the GDD with the signs that keep it smooth. Say how it runs."
    many.add_argument("--series", **_choice(TRENDS, series))
    _add_recipe(many, "By default a cluster starts on this machine.")

    copy = command("notebooks", "DIR", "Copy the example notebooks and the workshop to a folder.")
    copy.add_argument("folder", metavar="DIR", help="Nothing in it is overwritten.")
    copy.add_argument(
        "--instructor", action="store_true", help="Add the instructor's notes, with the answers."
    )
    return top


def _add_recipe(command: argparse.ArgumentParser, by_default: str) -> None:
    cluster = {
        "scheduler": _value(str, "ADDRESS", f"A Dask scheduler's address. {by_default}"),
        "workers": _value(int, "N", "Start this many workers on this machine; 0 starts none."),
        "wait_s": _value(float, "X", "How long to wait for a worker: 60 by default, or inf."),
    }
    groups = {
        "the measurement": _MEASUREMENT | SCHEME,
        "the instrument (5 is known, 5+-1 a prior, 0 absent; the rest is fitted)": INSTRUMENT,
        "the error band": BAND,
        "where to run": cluster,
        "reading the file (each overrides a guess)": READING,
        "cleaning the trace": CLEANING,
        "the solver (the data choose whatever is left out)": SETTINGS,
    }
    for title, flags in groups.items():
        group = command.add_argument_group(title)
        for name, about in flags.items():
            escaped: dict[str, Any] = about | {"help": about["help"].replace("%", "%%")}
            group.add_argument(f"--{name.replace('_', '-')}", **escaped)
