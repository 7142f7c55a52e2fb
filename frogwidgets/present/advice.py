"""Which findings come first, and what their advice calls each control in each place."""

from collections.abc import Iterable, Mapping, Sequence

from frogengine.values.finding import CONTROLS, Finding

ALLOWED_FOR = "Faults that the fit allowed for"
_ROUTINE = {
    *("resolution", "feet", "smearing", "nonlinearity", "stripes", "flicker", "jitter"),
    *("overlap", "shear", "turn", "scatter", "glow"),
}
"""Not the response, a scan's scale or a plate: those findings question what the user stated."""
_NAMES = {
    "calibration": ("“Calibration curve” under Prepare", "--calibration"),
    "crop": ("“Crop” under Prepare", "--scan-range and --wavelength-range-nm"),
    "grid_sizes": ("“Grids” under Expert settings", "--grid-sizes"),
    "ifrog": ("the scheme “IFROG” under Load", "--scheme ifrog"),
    "mask": ("“Mask” under Prepare", "a mask in the workbench"),
    "material": ("“Material” under Load", "--material"),
    "medium": ("“Medium” under Instrument", "--medium"),
    "method_auto": ("the method “auto”", "--method auto"),
    "method_paper": ("the method “paper”", "--method paper"),
    "regularisation": ("“Fixed λ” under Expert settings", "--regularisation"),
    "resolution": ("“Resolution” under Instrument", "--resolution-nm"),
    "reverse_scan": ("“Reverse the sign” under Load", "--reverse-scan"),
    "seed": ("“Seed” under Expert settings", "--seed"),
    "smearing": ("“Smearing” under Instrument", "--smearing-fs"),
    "spectrum": ("“Add spectrum” under Load", "--spectrum"),
    "trials": ("“Trials” under Expert settings", "--trials"),
    "window": ("“Window” under Expert settings", "--window-fs"),
}
ON_THE_PAGE = CONTROLS | {key: names[0] for key, names in _NAMES.items()}
IN_THE_TERMINAL = CONTROLS | {key: names[1] for key, names in _NAMES.items()}
IN_THE_REPORT = {
    "calibration": "the calibration curve",
    "crop": "a narrower range of scan or wavelength",
    "grid_sizes": "grids",
    "ifrog": "the scheme “IFROG”",
    "mask": "a mask",
    "material": "the scheme's material",
    "medium": "the instrument's medium",
    "method_auto": "the method “auto”",
    "method_paper": "the method “paper”",
    "regularisation": "fixed λ",
    "resolution": "the instrument's resolution",
    "reverse_scan": "the option that reverses the scan",
    "seed": "seed",
    "smearing": "the instrument's smearing",
    "spectrum": "the trace",
    "trials": "trials",
    "window": "time window",
}
"""Its reader may have used the page, the terminal or a script, or none of them."""


def worded(findings: Iterable[Finding], controls: Mapping[str, str]) -> list[str]:
    return [finding.worded(controls) for finding in findings]


def parted(findings: Sequence[Finding]) -> tuple[list[Finding], list[Finding]]:
    """Those that call for a decision, and the routine faults, which would bury them."""
    faults = [each for each in findings if each.code in _ROUTINE and not each.grave]
    return [each for each in findings if each not in faults], faults


def counted(findings: Sequence[Finding]) -> str:
    """Such as "1 warning, 4 faults fitted"."""
    warnings, faults = map(len, parted(findings))
    said = f"{warnings or 'no'} warning{'s' * (warnings != 1)}"
    return said + f", {faults} fault{'s' * (faults != 1)} fitted" * bool(faults)
