import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import pytest

import frogwidgets as fw
from formats import samples
from formats.samples import COUNTS, STEPS, TEXTS, lines
from frogwidgets.formats import lab_file
from frogwidgets.formats.options import FORMATS

BINARIES = samples.binaries()
FOREIGN = {
    "empty": (b"", "is empty"),
    "blank": ("\n \n", "no table"),
    "prose": ("It was 3 o'clock, and 2 lasers were down.\n" * 50, "no table"),
    "html": ("<html><body>404</body></html>", "no table"),
    "pdf": (b"%PDF-1.7\n" + bytes(range(256)), "PDF"),
    "noise": (np.random.default_rng(0).bytes(5000), "binary"),
    "zeros": (bytes(5000), "binary"),
    "json": ('{"name": "x"}', "variables"),
    "deep-json": ("[" * 100_000, "not valid JSON"),
    "flat": (samples.frg(0 * COUNTS), "flat"),
    "all-nan": (samples.frg(np.nan * COUNTS), "missing"),
    "tiny": (samples.frg(COUNTS[:4]), "at least 8"),
    "too-long": (samples.frg() + "1 2 3\n", "Check the header"),
    "zero-step": (samples.frg().replace("12.5", "0", 1), "step of zero"),
    "word": (samples.frg().replace(f" {COUNTS[10, 9]:g} ", " oops ", 1), "Line 12 holds 'oops'"),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_foreign_and_broken_files(saved, name):
    content, message = FOREIGN[name]
    with pytest.raises(fw.FrogError, match=f"^run: .*{message}"):
        fw.load(saved(content))


def test_paths_that_are_no_files(tmp_path):
    for path in (tmp_path / "absent", tmp_path, "", None, "a\0b", "x" * 5000):
        with pytest.raises(fw.FrogError):
            fw.load(path)


@pytest.mark.parametrize("share", [0.03, 0.5, 0.93])
@pytest.mark.parametrize("name", [*TEXTS, *BINARIES])
def test_truncated_files(saved, name, share):
    content, options = TEXTS.get(name) or (BINARIES[name], STEPS)
    with pytest.raises(fw.FrogError):
        fw.load(saved(content[: int(share * len(content))]), **options)


@pytest.mark.parametrize("forced", FORMATS)
def test_the_wrong_format_by_force_is_a_sentence(saved, forced):
    for content in ("hello", lines(COUNTS[:3, :3]), BINARIES["npz"][:99], b"\0\1\2\3" * 9):
        with pytest.raises(fw.FrogError):
            fw.load(saved(content), format=forced)


def test_a_matlab_record_of_no_known_type(saved):
    """scipy alone crashes on this."""
    doubles = struct.pack("<II", 9, COUNTS.nbytes)
    content = BINARIES["mat"].replace(doubles, struct.pack("<II", 200, COUNTS.nbytes))
    with pytest.raises(fw.FrogError, match="damaged"):
        fw.load(saved(content))


def test_a_broken_heap_of_hdf5_strings(saved):
    """The HDF5 library alone loops for ever on this."""
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file.attrs["scheme"] = "shg-frog"
    at = (content := buffer.getvalue()).index(b"GCOL") + 16
    with pytest.raises(fw.FrogError, match="damaged"):
        fw.load(saved(content[:at] + bytes(16) + content[at + 16 :]))


def huge_png(side):
    start = BINARIES["png"]
    header = b"IHDR" + struct.pack(">II", side, side) + start[24:29]
    return start[:12] + header + struct.pack(">I", zlib.crc32(header)) + start[33:]


def huge_npz():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive, archive.open("a.npy", "w") as to:
        np.lib.format.write_array_header_1_0(to, header)
    return buffer.getvalue()


def huge_hdf5():
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        file.create_dataset("trace", (10**5, 10**5), "f8", chunks=(8, 8))
    return buffer.getvalue()


CLAIMS = {
    "frg": "100000 100000 1 0.1 400\n1 2 3\n",
    "frg-vast": "1e300 1e300 1 0.1 400\n",
    "gridded": samples.gridded().replace("26\t21", "99999\t99999"),
    "dwc": samples.dwc().replace("= 21", "= 99999999"),
    "mesa": np.array([4096, 2**32, 1, 1, 400], ">f4").tobytes(),
    "png": huge_png(8000),
    "png-vast": huge_png(10**6),
    "npz": huge_npz(),
    "hdf5": huge_hdf5(),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_past_the_limit(saved, name):
    with pytest.raises(fw.FrogError, match=r"limit.*33,554,432"):
        fw.load(saved(CLAIMS[name]))


def test_a_claim_of_4096_squared_is_within_the_limit(saved):
    with pytest.raises(fw.FrogError, match="cut short"):
        fw.load(saved("4096 4096 1 0.01 400\n1 2 3\n"))


ROWS = ("1.5 " * 500 + "\n") * 1000
LARGE = {
    "prose": ("no numbers here " * 20 + "\n") * 10_000,
    "vast-claim": "100000 100000 1 0.1 400\n" + ROWS,
    "rows-lacking": "1200 500 1 0.1 400\n" + ROWS,
    "cut-in-a-row": ROWS[:-100],
}


@pytest.mark.parametrize("name", LARGE)
def test_a_large_file_is_refused_without_parsing_it(saved, monkeypatch, name):
    parsed, parse = [], lab_file.parse_table

    def counting(chunks, decimal):
        chunks = list(chunks)
        parsed.append(sum(len(line) for chunk in chunks for line in chunk))
        return parse(chunks, decimal)

    monkeypatch.setattr(lab_file, "parse_table", counting)
    with pytest.raises(fw.FrogError):
        fw.load(saved(LARGE[name]))
    assert 0 < sum(parsed) < 300_000
