"""The controls that an error names, as the page and the terminal spell them."""

import dataclasses

from frogengine.basics.errors import Control, FrogError, Part, parts_of
from frogengine.schemes import SpectralFilter, scheme_classes
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Instrument, Medium
from frogengine.values.settings import Settings
from frogwidgets.formats.options import ReadOptions
from frogwidgets.present.wording import sentence

_CALLS = {
    "fw.load": ("“Upload a file” under Load", "frogwidgets retrieve"),
    "fw.load_pulse": ("“Gate from a file”, if it gates an XFROG", "--gate, if it gates an XFROG"),
    "fw.load_result": ("“Upload a file” under Load", "frogwidgets app"),
    "fw.load_spectrum": ("“Add spectrum” under Load", "--spectrum"),
}
_UNITS = {"fs": "fs", "nm": "nm", "um": "µm", "mm": "mm", "thz": "THz", "deg": "°", "rad": "rad"}
_LABELS = {
    "delta_threshold": "δ threshold",
    "grid_sizes": "Grids",
    "lines_per_mm": "Lines a mm",
    "p_up_stop": "Stop at p_up",
    "regularisation": "Fixed λ",
    "retardance_at_nm": "… at (nm)",
    "reverse_scan": "Reverse the sign",
    "saturation": "Saturated at",
    "scan_range": "Crop",
    "separation_mm": "Apart (mm)",
    "signal_centre_nm": "Signal at (nm)",
    "wavelength_range_nm": "Signal (nm)",
}
_FLAGS = {
    "diameter_mm": "The diameter in --smearing-from-beams",
    "separation_mm": "The separation in --smearing-from-beams",
    "thickness_um": "--medium-thickness-um",
}
_IN_THE_TERMINAL_ALONE = {"gate_centre_nm", "overwrite", "repeats", "wait_s"}


def label_of(name: str) -> str:
    """A keyword as a label, such as "Wedge angle (°)" for wedge_angle_deg."""
    if name in _LABELS:
        return _LABELS[name]
    *words, last = name.split("_")
    ending = f"({_UNITS[last]})" if words and last in _UNITS else last
    label = " ".join([*words, ending])
    return label[0].upper() + label[1:]


def flag_of(name: str) -> str:
    return _FLAGS.get(name, f"--{name.replace('_', '-')}")


def in_page_words(error: BaseException) -> str:
    """Any failure as one line."""
    if isinstance(error, FrogError):
        error = FrogError(*map(_on_the_page, parts_of(error)))
    return sentence(error)


def in_terminal_words(error: FrogError) -> str:
    return "".join(map(_in_the_terminal, parts_of(error)))


def _on_the_page(part: Part) -> str:
    if isinstance(part, Control):
        if part.name in _CALLS:
            return _CALLS[part.name][0]
        if part.name in _keywords():
            label = label_of(part.name)
            return f"“{label}: {part.value}”" if part.value else f"“{label}”"
    return str(part)


def _in_the_terminal(part: Part) -> str:
    if isinstance(part, Control):
        if part.name in _CALLS:
            return _CALLS[part.name][1]
        if part.name in _keywords() | _IN_THE_TERMINAL_ALONE:
            return f"{flag_of(part.name)} {part.value}".rstrip()
    return str(part)


def _keywords() -> set[str]:
    """Those that have a label and a flag. Any other is left as Python spells it."""
    schemes = (kind for kind in scheme_classes().values() if kind is not SpectralFilter)
    kinds = Settings, Cleaning, Instrument, Medium, ReadOptions, *schemes
    fields = {each.name for kind in kinds for each in dataclasses.fields(kind)}
    return fields | {*_FLAGS, "scheme", "workers"}
