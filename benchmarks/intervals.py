"""Do the intervals hold on measured traces? Parts of one trace should agree within theirs.

python benchmarks/intervals.py [FOLDER of the traces]

Two widths agree if they differ by less than their 95 % half-intervals, added in quadrature.
"""

from pathlib import Path

import numpy as np

import frogwidgets as fw
import recordings
from timing import header, row

MEMBERS = 32


def pairs(trace, whole):
    """Two ways each to take a part of the trace, as keywords of `Cleaning` or as rows."""
    order, scan = np.argsort(trace.scan), whole.fit.scan
    zero_fs, width_fs = whole.instrument["zero_delay_fs"], whole.pulse.fwhm_fs
    low_nm, high_nm = np.sort(299_792.458 / whole.fit.frequency_thz[[0, -1]])
    trim_fs, trim_nm = 0.1 * np.ptp(scan), 0.1 * (high_nm - low_nm)
    is_late = trace.scan > zero_fs
    # Each half keeps the middle, without which it has no zero of delay.
    is_near = abs(trace.scan - zero_fs) < width_fs / 2
    return {
        "Even, odd rows": [part(trace, order[0::2]), part(trace, order[1::2])],
        "Early, late half": [part(trace, ~is_late | is_near), part(trace, is_late | is_near)],
        "Delays, wavelengths cropped": [
            (trace, fw.Cleaning(scan_range=(scan[0] + trim_fs, scan[-1] - trim_fs))),
            (trace, fw.Cleaning(wavelength_range_nm=(low_nm + trim_nm, high_nm - trim_nm))),
        ],
    }


def part(trace, rows):
    axis = {"wavelength_nm": trace.wavelength_nm}
    if not trace.per_wavelength:
        axis = {"frequency_thz": trace.frequency_thz}
    return fw.Trace(trace.intensity[rows], trace.scan[rows], **axis), fw.Cleaning()


def measure(trace, cleaning):
    result = fw.retrieve(trace, cleaning=cleaning)
    return result.pulse.fwhm_fs, fw.error_band(result, members=MEMBERS).fwhm_fs, result.converged


def compared(one, other):
    (short_fs, short, short_ok), (long_fs, long, long_ok) = sorted((one, other), key=lambda x: x[0])
    agree = long_fs - short_fs <= np.hypot(short.high - short_fs, long_fs - long.low)
    text = ", ".join(f"{fs:.3g} ± {(band.high - band.low) / 2:.2g}" for fs, band, _ in (one, other))
    is_converged = short_ok and long_ok
    return text + " **no**" * (not agree) + " (not converged)" * (not is_converged), agree


def main():
    folder, verdicts = recordings.folder_from_command_line(), []
    for number, name in enumerate(recordings.present(folder, recordings.SHG)):
        trace = recordings.load(folder, name)
        ways = pairs(trace, fw.retrieve(trace))
        if not number:
            header("FWHM (fs)", *ways)
        cells = [compared(*(measure(*each) for each in pair)) for pair in ways.values()]
        verdicts += [agree for _, agree in cells]
        row(f"`{Path(name).name}`", *(text for text, _ in cells))
    print(f"\n{sum(verdicts)} of {len(verdicts)} pairs agree.")


if __name__ == "__main__":
    main()
