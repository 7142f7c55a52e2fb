"""What a finding's advice calls each control, on the page and in the terminal."""

from collections.abc import Iterable, Mapping

from frogengine.values.finding import CONTROLS, Finding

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


def worded(findings: Iterable[Finding], controls: Mapping[str, str]) -> list[str]:
    return [finding.worded(controls) for finding in findings]
