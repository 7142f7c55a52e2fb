"""An error names keywords and calls as Python spells them. The page and the terminal do not."""

import dataclasses
import re
from collections.abc import Callable, Mapping

from frogengine.schemes import SpectralFilter, scheme_classes
from frogengine.values.cleaning import Cleaning
from frogengine.values.instrument import Instrument, Medium
from frogengine.values.settings import Settings
from frogwidgets.formats.options import ReadOptions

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
_WORD = re.compile(
    r"""(?<![\w./\\'"“-])(?P<name>fw\.\w+|[a-z]\w*)(?![\w/\\:]|\.\w)"""  # No part of a path.
    r"""(?P<tail> \(--[\w-]+\)|="(?P<value>[\w-]+)")?"""
)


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


def in_page_words(sentence: str) -> str:
    def spelt(name: str, value: str | None) -> str:
        return f"“{label_of(name)}: {value}”" if value else f"“{label_of(name)}”"

    return _respelt(sentence, {call: names[0] for call, names in _CALLS.items()}, spelt)


def in_terminal_words(sentence: str) -> str:
    def spelt(name: str, value: str | None) -> str:
        return f"{flag_of(name)} {value}" if value else flag_of(name)

    return _respelt(sentence, {call: names[1] for call, names in _CALLS.items()}, spelt)


def _respelt(
    sentence: str, calls: Mapping[str, str], spelt: Callable[[str, str | None], str]
) -> str:
    keywords = _keywords()

    def replaced(word: re.Match[str]) -> str:
        name = word["name"]
        # A keyword such as "noise" may also be plain English, or begin a file's name.
        is_subject = sentence.startswith((f"{word[0]} must ", f"{word[0]} is a "))
        is_code = word["tail"] or (name in keywords and ("_" in name or is_subject))
        return spelt(name, word["value"]) if is_code else calls.get(name, word[0])

    return _WORD.sub(replaced, sentence)


def _keywords() -> set[str]:
    schemes = (kind for kind in scheme_classes().values() if kind is not SpectralFilter)
    kinds = Settings, Cleaning, Instrument, Medium, ReadOptions, *schemes
    fields = {each.name for kind in kinds for each in dataclasses.fields(kind)}
    return fields | {*_FLAGS, "wait_s", "workers"}
