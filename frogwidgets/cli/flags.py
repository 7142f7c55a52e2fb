"""The commands and their flags. A flag has the name of its keyword in Python."""

import argparse
import contextlib
import dataclasses
import math
from collections.abc import Callable
from typing import Any, NoReturn

from frogengine.basics.errors import FrogError
from frogengine.light.materials import MATERIALS
from frogengine.schemes import scheme_classes
from frogengine.values import cleaning, settings
from frogwidgets.export import CONVENTIONS
from frogwidgets.formats.options import ReadOptions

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
    ),
    "wedge_angle_deg": _value(float, "X", "d-scan: the scan is the travel of a wedge this steep."),
    "passes": _value(int, "N", "d-scan: how often the beam crosses the glass."),
    "harmonic": _value(int, "N", "d-scan and amplitude swing: 2 for SHG, or 3 for THG."),
    "thickness_mm": _value(float, "X", "Amplitude swing: the plate's thickness."),
    "retardance_rad": _value(float, "X", "Amplitude swing: the plate's retardance."),
    "retardance_at_nm": _value(float, "X", "Where that retardance holds, if not at the carrier."),
    "fit_retardance": _switch("Amplitude swing: fit the retardance along with the pulse."),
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
    "noise": _value(float, "X", "The noise as a share of the peak, in place of the estimate."),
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
    "p_up_stop": _value(float, "X", "The share of up paths at which the tracker stops."),
    "delta_threshold": _value(float, "X", "The penalty's share at which its factor is lowered."),
    "zero_boundary": _either_way("Pull the field to zero outside the window. On by default."),
    "pulse_shape": _choice(settings.PULSE_SHAPES, "The pieces of the field in the pixel system."),
}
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

    one = command("retrieve", "FILE [options]", "Retrieve the pulse from one trace.")
    one.add_argument("file", metavar="FILE", help="A trace, or a folder of one spectrum a delay.")
    one.add_argument("--json", action="store_true", help="Print the summary as JSON, and no more.")
    outputs = (
        "Write .h5 (the whole result), .csv, Ek.dat, Speck.dat, .png, .pdf or .py. Repeatable."
    )
    one.add_argument("--out", **_value(str, "FILE", outputs, action="append", default=[]))
    signs = _choice(CONVENTIONS, "The signs in Ek.dat and Speck.dat.")
    one.add_argument("--convention", default=CONVENTIONS[0], **signs)
    one.add_argument("--flip", action="store_true", help="Reverse time, for SHG-FROG.")
    place = "d-scan: give the pulse, its band and its files at this insertion, not at 0 mm."
    one.add_argument("--at-insertion", **_value(_insertion, "best|MM", place))
    _add_recipe(one, "By default the work runs in this process.")

    many = command("batch", "FILE... --out TABLE.csv [options]", "Retrieve many traces to a table.")
    many.add_argument("files", nargs="+", metavar="FILE", help="Traces, or patterns like *.frg.")
    table = "The table, with a row for each file. If it exists, the batch resumes."
    many.add_argument("--out", **_value(str, "TABLE.csv", table, required=True))
    many.add_argument("--overwrite", action="store_true", help="Start the table afresh.")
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
