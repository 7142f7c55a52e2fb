"""Any trace in any layout, spelling and unit, drawn from a seed."""

import bz2
import gzip
import json
import lzma
from typing import NamedTuple

import h5py
import imagecodecs
import numpy as np
import openpyxl
import tifffile
from scipy.io import savemat

from formats.samples import LIGHT_NM_THZ, bordered, picture, written

FS_PER_UNIT = {"fs": 1, "ps": 1e3, "s": 1e15}
FROM_NM = {
    "nm": lambda nm: nm,
    "µm": lambda nm: nm / 1e3,
    "m": lambda nm: nm / 1e9,
    "THz": lambda nm: LIGHT_NM_THZ / nm,
    "PHz": lambda nm: LIGHT_NM_THZ / nm / 1e3,
    "rad/fs": lambda nm: 2e-3 * np.pi * LIGHT_NM_THZ / nm,
    "eV": lambda nm: 1239.841984 / nm,
}
TEXTS = ["frg", "gridded", "dwc", "matrix", "below", "long", "blocks", "axes", "json", "folder"]
BINARIES = ["mesa", "npz", "mat", "hdf5", "xlsx", "png", "tiff"]
PACKERS = {
    ".gz": lambda raw: gzip.compress(raw, mtime=0),
    ".xz": lzma.compress,
    ".bz2": bz2.compress,
}


class Drawn(NamedTuple):
    files: dict
    """The first is the one to open, or lies in the folder to open."""
    counts: np.ndarray
    delay_fs: np.ndarray
    wavelength_nm: np.ndarray

    def save(self, folder):
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        return folder / next(iter(self.files)).partition("/")[0]

    def rows_of(self, trace):
        """Our counts at the trace's points, each of which must be one of ours."""
        places = []
        for found, ours in [(trace.scan, self.delay_fs), (trace.wavelength_nm, self.wavelength_nm)]:
            places.append(abs(found[:, None] - ours).argmin(axis=1))
            np.testing.assert_allclose(found, ours[places[-1]], rtol=1e-6, atol=1e-6)
        return self.counts[np.ix_(*places)]


def draw(layout, seed, packed=None):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    delays = int(rng.integers(12, 24))
    points = delays + int(pick(-3, -2, 2, 5))
    step_fs, step_nm = round(300 / delays, 2), pick(1, -1) * round(36 / points, 2)
    delay_fs = step_fs * (np.arange(delays) - delays // 2)
    nm = 400.5 + step_nm * (np.arange(points) - points // 2)
    counts = picture(delay_fs, nm, pick(0, 3, 30)).round() + 200
    scan_unit, unit = pick(*FS_PER_UNIT), pick(*FROM_NM)
    scan, axis = delay_fs / FS_PER_UNIT[scan_unit], FROM_NM[unit](nm)
    quantity = "wavelength" if unit.endswith("m") else "frequency"
    heading = pick("{} ({})", "{} [{}]", "{} in {}").format
    titles = heading("Delay", scan_unit), heading(quantity.title(), unit)
    separator, style = pick(" ", "\t", ",", ";", ", "), pick(".12g", ".10e", ".10E")
    mark = "." if "," in separator else pick(".", ",")
    line_end, encoding = pick("\n", "\r\n", "\r"), pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    turned = pick(np.asarray, np.transpose)

    def rows(table):
        cells = ([format(x, style).replace(".", mark) for x in row] for row in table)
        return "".join(separator.join(row) + "\n" for row in cells)

    def column(title, values):
        return f"{title}\n{rows(values[:, None])}"

    def hdf5(to):
        with h5py.File(to, "w") as file:
            file.update(named)

    def workbook(to):
        book = openpyxl.Workbook()
        for row in [[titles[0]], [titles[1]], *turned(bordered(counts, scan, axis)).tolist()]:
            book.active.append(row)
        book.save(to)

    named = {"trace": turned(counts), "delay": scan, quantity: axis}
    named |= {"delay_unit": scan_unit, f"{quantity}_unit": unit}
    beside = {"run_delays.txt": column(titles[0], scan), "run_lambda.txt": column(titles[1], axis)}
    spectra = {
        f"{fs:g}": f"{titles[1]}\n{rows(np.c_[axis, row])}"
        for fs, row in zip(delay_fs, counts, strict=True)
    }
    pixels = np.c_[np.repeat(scan, points), np.tile(axis, delays), counts.ravel()]
    both = "\n".join([*titles, ""])
    content = {
        "frg": lambda: rows([[delays, points, step_fs, step_nm, 400.5], *turned(counts)]),
        "gridded": lambda: rows([[points, delays], [0, 4000], nm, delay_fs, *counts.T]),
        "dwc": lambda: (
            f"Number of delay points = {delays}\nNumber of wavelength points = {points}\n"
            f"Delay increment = {step_fs}\n\n[Wavelength vector]\n{rows([nm])}\n[Data array]\n"
            + rows(pick(counts.T, [counts.T.ravel()]))
        ),
        "matrix": lambda: both + rows(turned(bordered(counts, scan, axis))),
        "below": lambda: both + rows([scan, axis, *turned(counts)]),
        "long": lambda: separator.join([*titles, "Counts\n"]) + rows(pixels),
        "blocks": lambda: "".join(f"delay = {fs} fs\n{text}" for fs, text in spectra.items()),
        "axes": lambda: {"run.txt": rows(turned(counts))} | beside,
        "json": lambda: json.dumps({key: np.asarray(each).tolist() for key, each in named.items()}),
        "folder": lambda: {f"scan/run_{fs}fs.txt": text for fs, text in spectra.items()},
        "mesa": lambda: np.r_[points, counts.size, 1, step_fs, nm, counts.T.ravel()].astype(">f4"),
        "npz": lambda: written(lambda to: np.savez(to, **named)),
        "mat": lambda: written(lambda to: savemat(to, named, do_compression=pick(True, False))),
        "hdf5": lambda: written(hdf5),
        "xlsx": lambda: written(workbook),
        "png": lambda: (
            {"run.png": imagecodecs.png_encode(turned(counts).astype("u2", "C"))} | beside
        ),
        "tiff": lambda: (
            {"run.tif": written(lambda to: tifffile.imwrite(to, turned(counts)))} | beside
        ),
    }[layout]()
    suffix, files = pick("", "", *PACKERS) if packed is None else packed, {}
    for name, each in (content if isinstance(content, dict) else {"run.dat": content}).items():
        raw = (
            each.replace("\n", line_end).encode(encoding) if isinstance(each, str) else bytes(each)
        )
        files[name + suffix] = PACKERS.get(suffix, bytes)(raw)
    return Drawn(files, counts, delay_fs, nm)
