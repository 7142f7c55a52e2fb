"""One small trace, and a writer for each format, made from the formats' descriptions."""

import io
import json
import lzma

import h5py
import numpy as np
import openpyxl
from PIL import Image
from scipy.io import savemat

LIGHT_NM_THZ = 299_792.458
DELAY_FS = 12.5 * (np.arange(21) - 10)
WAVELENGTH_NM = 400.5 + 1.25 * (np.arange(26) - 13)


def picture(delay_fs=DELAY_FS, wavelength_nm=WAVELENGTH_NM, noise=3.0):
    """Even in delay and lopsided in wavelength, with counts above 1000 and below 0."""
    delay, shift = np.meshgrid(delay_fs, wavelength_nm - 400.5, indexing="ij")
    main = np.exp(-((delay / 45) ** 2) - ((shift + 3) / 4) ** 2)
    side = 0.5 * np.exp(-(((abs(delay) - 50) / 25) ** 2) - ((shift - 6) / 3) ** 2)
    return (4000 * (main + side) + np.random.default_rng(0).normal(0, noise, main.shape)).round(2)


COUNTS = picture()


def lines(rows, separator=" "):
    return "".join(separator.join(f"{x:.10g}" for x in row) + "\n" for row in rows)


def bordered(counts=COUNTS, scan=DELAY_FS, spectral=WAVELENGTH_NM, corner=0.0):
    return np.block([[corner, spectral], [scan[:, None], counts]])


def frg(counts=COUNTS, separator=" "):
    return lines([[*counts.shape, 12.5, 1.25, 400.5], *counts], separator)


def binned():
    return lines([[21, 26, 12.5, 0.002, 0.75], *COUNTS.T], "\t")


def gridded():
    extent = [COUNTS.min(), COUNTS.max()]
    column = np.r_[WAVELENGTH_NM, DELAY_FS, COUNTS.T.ravel()][:, None]
    return lines([[26, 21], extent, *column], "\t")


def dwc():
    return (
        "Number of delay points = 21\nNumber of wavelength points = 26\nDelay increment = 12.5\n\n"
        f"[Wavelength vector]\n{lines([WAVELENGTH_NM], chr(9))}\n"
        f"[Data array]\n{lines(COUNTS.T, chr(9))}"
    )


def labelled_csv():
    return "wavelength (nm) / delay (fs)" + lines(bordered().T, ",")[1:]


def long_rows():
    delay, wavelength = np.meshgrid(DELAY_FS, WAVELENGTH_NM, indexing="ij")
    return np.c_[delay.ravel(), wavelength.ravel(), COUNTS.ravel()]


def mesa():
    numbers = np.r_[26, COUNTS.size, 10, 1.25, WAVELENGTH_NM, COUNTS.T.ravel()]
    return numbers.astype(">f4").tobytes()


def sidecar(**changes):
    data = {
        "delays": list(DELAY_FS / 1000),
        "wavelengths": list(WAVELENGTH_NM),
        "background": [5.5] * 26,
        "delays unit": "ps",
        "wavelengths unit": "nm",
    }
    return json.dumps({"Data": data | changes}, indent=1)


STEPS = {"scan_step": 12.5, "spectral_step": 1.25, "signal_centre_nm": 400.5}
TEXTS = {
    "frg": (frg(), {}),
    "frg-five-lines": (frg().replace(" ", "\n", 4), {}),
    "gridded": (gridded(), {}),
    "dwc": (dwc(), {}),
    "matrix": (lines(bordered()), {}),
    "matrix-turned": (lines(bordered(corner=np.nan).T, "\t"), {}),
    "matrix-labelled": (labelled_csv(), {}),
    "matrix-below-axes": (lines([DELAY_FS, WAVELENGTH_NM, *COUNTS.T], "\t"), {}),
    "bare": (lines(COUNTS, ","), STEPS),
    "two-columns": (lines(long_rows()[:, 1:], "\t"), {"scan_step": 12.5}),
    "three-columns": ("delay_fs,wavelength_nm,counts\n" + lines(long_rows(), ","), {}),
}


def assert_is_sample(trace, counts=COUNTS, tolerance=1e-9):
    rows, columns = np.argsort(trace.scan), np.argsort(trace.wavelength_nm)
    np.testing.assert_allclose(trace.scan[rows], DELAY_FS, atol=1e3 * tolerance)
    np.testing.assert_allclose(trace.wavelength_nm[columns], WAVELENGTH_NM, rtol=tolerance)
    np.testing.assert_allclose(trace.intensity[np.ix_(rows, columns)], counts, rtol=tolerance)


def five_columns(axis, field, sign):
    field = field / abs(field).max()
    phase = sign * np.unwrap(np.angle(field))
    return lines(np.c_[axis, abs(field) ** 2, phase, field.real, field.imag], "\t")


def written(write):
    write(buffer := io.BytesIO())
    return buffer.getvalue()


def binaries():
    def hdf5(buffer):
        with h5py.File(buffer, "w") as file:
            file.update(variables)

    variables = {"trace": COUNTS, "delay": DELAY_FS, "wavelength": WAVELENGTH_NM}
    image, book = Image.fromarray(COUNTS.clip(0).astype("u2")), openpyxl.Workbook()
    for row in bordered().tolist():
        book.active.append(row)
    return {
        "mesa": mesa(),
        "npz": written(lambda to: np.savez(to, **variables)),
        "mat": written(lambda to: savemat(to, variables)),
        "hdf5": written(hdf5),
        "xz": lzma.compress(frg().encode()),
        "png": written(lambda to: image.save(to, "PNG")),
        "tiff": written(lambda to: image.save(to, "TIFF")),
        "xlsx": written(book.save),
    }
