"""What titles, headings and variable names say about a trace."""

import re
import unicodedata
from collections.abc import Iterable

from frogwidgets.formats.options import SCAN_ROWS, SPECTRAL_ROWS
from frogwidgets.formats.units import (
    DEGREES_PER_UNIT,
    FS_PER_UNIT,
    SCAN_UNITS,
    SPECTRAL_UNITS,
    SPELLINGS,
    THZ_PER_UNIT,
    unit_named,
)

SCAN, SPECTRAL = "scan", "spectral"
DARK = re.compile(r"dark|background|(?<![a-z])(bg|bkg|bkgd)(?![a-z])", re.I)
_GLASS = r"insertion|glass|wedge"
_WORDS = {
    SCAN: rf"delay|tau|τ|time|position|pos|stage|motor|scan|angle|theta|θ|{_GLASS}|t|z",
    SPECTRAL: r"wave ?length|wave ?number|wave|lambda|lamda|lam|λ|wl|wvl|wav|frequency|frequencies"
    r"|freq|omega|ω|nu|ν|energy|f|w",
}
_NAME = {role: rf"(?<![^\W\d_])(?:{words})s?(?![^\W\d_])" for role, words in _WORDS.items()}
_UNITS = {SCAN: SCAN_UNITS, SPECTRAL: SPECTRAL_UNITS}
_UNIT = "|".join(map(re.escape, sorted(SPELLINGS, key=len, reverse=True)))
# "Delay (ps)" names the unit of an axis, but "Exposure time (s): 2" states a setting.
_NO_SETTING = r"(?![^\W_])(?![)\]]?[ \t]*[:=][ \t]*[-+]?\d)"
_ALSO_WORDS = "as", "second"
"""As in "second harmonic". They are units only in brackets, or joined to a name."""
_FILLERS = ("axis", "vector", "vec", "array", "list", "values", "vals", "scale", "data")
_GLUED = re.compile(
    rf"(?<![^\W\d_])((?:{'|'.join(_WORDS.values())})s?)({'|'.join(_FILLERS)}|fs|ps|nm|thz)"
    r"(?![^\W\d_])"
)
_AXIS_KEY = re.compile(r"\W*([xy])[ _-]?(?:axis)?[ _-]?units?\b\W+(\S+)")
_ANALYSER_UNITS = {"nm_air": "nm", "nm_vac": "nm", "wavenumber": "1/cm", "wavenumbers": "1/cm"}
_NO_AXIS = re.compile(
    r"(integration|exposure|acquisition|dwell|elapsed|cent\w+|pump|laser|pulse|crystal)[ _]"
    r"(time|wavelength|frequency|energy|angle)"
)


def role_of(name: str) -> str | None:
    """Whether a heading or a variable's name is that of a scan axis or of a spectral one."""
    text = _plain(name)
    found = [(match.start(), role) for role in _NAME if (match := re.search(_NAME[role], text))]
    return min(found)[1] if found else _role_of_unit(unit_named(re.split(r"[_ ]", text)[-1]))


def unit_in(labels: Iterable[str], role: str) -> str | None:
    """The unit that the labels give this axis. The label nearest to the data counts."""
    named = rf"{_NAME[role]}(?:[ _](?:{'|'.join(_FILLERS)}|units?))*[\s_:=,/(\[]+(?:in )?({_UNIT})"
    for text in map(_plain, reversed(list(labels))):
        if (key := _AXIS_KEY.match(text)) and _role_of_unit(unit := _keyed(key[2])) == role:
            return unit
        for match in re.finditer(named + _NO_SETTING, text):
            is_a_word = match[1] in _ALSO_WORDS and text[match.start(1) - 1] not in "([_/"
            if SPELLINGS[match[1]] in _UNITS[role] and not is_a_word:
                return SPELLINGS[match[1]]
        if not re.search(r"\d", text.replace("1/cm", "").replace("cm-1", "")):
            for unit in _lone_units(text):
                if _role_of_unit(unit) == role:
                    return unit
    return None


def gdd_unit_in(labels: Iterable[str]) -> str | None:
    """Sought only for a scan of GDD, since any other file may state a GDD as a setting."""
    found = re.findall(rf"(?<![^\W\d_])([fp]s)\^?2{_NO_SETTING}", "\n".join(map(_plain, labels)))
    return f"{found[-1]}2" if len(set(found)) == 1 else None


def x_unit_in(labels: Iterable[str]) -> str | None:
    """From a key such as "XAxisUnit". A unit that is not known stays as it is, to be refused."""
    keys = filter(None, (_AXIS_KEY.match(_plain(text)) for text in labels))
    return next((_keyed(key[2]) or key[2][:40] for key in keys if key[1] == "x"), None)


def own_words(name: str) -> set[str]:
    """The words of a file's name, but for those that only tell an axis or a unit."""
    words = re.findall(r"[^\W\d_]+|\d+", _GLUED.sub(r"\1 \2", name.lower()))
    return {w for w in words if not (role_of(w) or unit_named(w) or w in (*_FILLERS, "in"))}


def orientation_in(labels: Iterable[str]) -> str | None:
    """From a sentence such as "First row: motor position"."""
    for text in map(_plain, labels):
        match = re.search(r"(?:first|1st) (row|column)\W+(?:is |holds |= )?(\w+ ?\w*)", text)
        if match and (role := role_of(match[2])):
            return SPECTRAL_ROWS if (match[1] == "row") == (role == SCAN) else SCAN_ROWS
    return None


def scheme_in(labels: Iterable[str], scan_unit: str | None) -> str | None:
    """The scheme, if the labels name exactly one or the scan can belong to only one."""
    text = "\n".join(map(_plain, labels))
    named = {f"{kind}-frog" for kind in re.findall(r"\b(shg|pg|thg|sd|tg)[-_ ]?frog", text)}
    if re.search(r"\bd[-_ ]?scan\b|dispersion scan", text):
        named.add("d-scan")
    if re.search(r"amplitude[-_ ]swing", text):
        named.add("amplitude-swing")
    if re.search(r"\bi-?frog\b|interferometric[-_ ](shg[-_ ]?)?frog", text):
        named = named - {"shg-frog"} | {"ifrog"}
    if re.search(r"\bgdd[-_ ]scan\b", text):
        named = named - {"d-scan"} | {"gdd-scan"}
    if re.search(r"\bmiips\b", text):
        named.add("miips")
    if len(named) == 1:
        return named.pop()
    if scan_unit in DEGREES_PER_UNIT:
        return "amplitude-swing"
    if scan_unit not in FS_PER_UNIT and re.search(r"insertions?(?![ \w]*(loss|[:=]))", text):
        return "d-scan"
    return None


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text[:500]))
    return _NO_AXIS.sub("setting", _GLUED.sub(r"\1_\2", text.lower()))


def _keyed(value: str) -> str | None:
    return _ANALYSER_UNITS.get(value) or unit_named(value)


def _lone_units(text: str) -> list[str]:
    """The units of a row of units, or of a corner such as nm/fs."""
    cells = [cell for cell in re.split(r"[\s\\]+", text) if cell]
    parts = [part for cell in cells for part in ([cell] if unit_named(cell) else cell.split("/"))]
    units = [
        unit for part in parts if (unit := unit_named(part)) and part not in (*_ALSO_WORDS, "s")
    ]
    return units if 2 * len(units) >= len(set(parts)) else []


def _role_of_unit(unit: str | None) -> str | None:
    if unit == "nm" or unit in THZ_PER_UNIT:
        return SPECTRAL
    return SCAN if unit == "mm" or unit in FS_PER_UNIT or unit in DEGREES_PER_UNIT else None
