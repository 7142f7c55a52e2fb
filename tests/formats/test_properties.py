"""Seeded: whatever is written comes back, and whatever is damaged gives a trace or a sentence."""

import contextlib

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import frogwidgets as fw
from formats import samples
from formats.samples import STEPS, TEXTS
from frogwidgets.formats.table import parse_table

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=120,
    suppress_health_check=list(HealthCheck),
)
pytestmark = pytest.mark.filterwarnings("error", "ignore:.*Left out")
PIECES = [*'0123456789.,;\t \n\r-+eE"#=()', "nan", "1e999", " fs", "\0", "−", "\ufeff", "9" * 30]


def survives(path, **options):
    for opener in (lambda: fw.load(path, **options), lambda: fw.load_spectrum(path)):
        with contextlib.suppress(fw.FrogError):
            assert np.isfinite(opener().wavelength_nm).all()
    with contextlib.suppress(fw.FrogError):
        assert np.isfinite(fw.load_pulse(path).field).all()


@seeded
@given(
    seed=st.integers(0, 2**32),
    shape=st.tuples(st.integers(2, 30), st.integers(2, 30)),
    scale=st.sampled_from([1e-12, 1.0, 1e3, 1e9]),
    style=st.sampled_from(["r", ".2f", ".6e", "+.4E", "12.5f"]),
    separator=st.sampled_from([" ", "   ", "\t", ",", ", ", ";", " ; "]),
    comma=st.booleans(),
    quote=st.sampled_from(["", '"']),
    chunk=st.integers(3, 40),
)
def test_any_dialect_gives_back_its_numbers(
    seed, shape, scale, style, separator, comma, quote, chunk
):
    values = scale * np.random.default_rng(seed).normal(size=shape)
    cells = [
        [repr(x) if style == "r" else format(x, style) for x in row] for row in values.tolist()
    ]
    mark = "," if comma and (quote or "," not in separator) else "."
    rows = [
        separator.join(quote + x.replace(".", mark) + quote for x in row) + "\n" for row in cells
    ]
    table = parse_table(rows[at : at + chunk] for at in range(0, len(rows), chunk))
    np.testing.assert_array_equal(table.rectangle(), np.array(cells, float))


@seeded
@given(
    shape=st.tuples(st.integers(16, 40), st.integers(16, 40)),
    noise=st.sampled_from([0.0, 3.0, 40.0]),
    signs=st.tuples(st.sampled_from([1, -1]), st.sampled_from([1, -1])),
    turned=st.booleans(),
    is_frg=st.booleans(),
)
def test_any_shape_and_direction_comes_back(saved, shape, noise, signs, turned, is_frg):
    steps = 300 * signs[0] / shape[0], 36 * signs[1] / shape[1]
    delay_fs, shift_nm = (
        step * (np.arange(n) - n // 2) for n, step in zip(shape, steps, strict=True)
    )
    counts = samples.picture(delay_fs, 400.5 + shift_nm, noise)
    matrix = counts if is_frg else samples.bordered(counts, delay_fs, 400.5 + shift_nm)
    rows = [*([[*shape, *steps, 400.5]] if is_frg else []), *(matrix.T if turned else matrix)]
    trace = fw.load(saved(samples.lines(rows)))
    np.testing.assert_array_equal(trace.intensity, counts)
    np.testing.assert_allclose(
        np.r_[trace.scan, trace.wavelength_nm], np.r_[delay_fs, 400.5 + shift_nm]
    )


@seeded
@given(st.lists(st.sampled_from(PIECES), max_size=200))
def test_any_text_survives(saved, pieces):
    survives(saved("".join(pieces)))


@pytest.mark.parametrize("name", TEXTS)
def test_damaged_text_survives(saved, name):
    original, options = TEXTS[name]
    for seed in range(15):
        survives(saved(damaged_text(original, seed)), **options)


@pytest.mark.parametrize(("name", "original"), samples.binaries().items(), ids=lambda x: x[:4])
def test_damaged_binaries_survive(saved, name, original):
    for seed in range(10):
        survives(saved(damaged_bytes(original, seed)), **STEPS)


def damaged_text(text, seed):
    rng = np.random.default_rng(seed)
    for _ in range(rng.integers(1, 4)):
        at = int(len(text) * rng.random() ** 4)  # Mostly in the header, where it matters.
        text = text[:at] + PIECES[rng.integers(len(PIECES))] + text[at + rng.integers(4) ** 3 :]
    return text


def damaged_bytes(content, seed):
    rng, changed = np.random.default_rng(seed), bytearray(content)
    for _ in range(rng.integers(1, 4)):
        changed[int(len(changed) * rng.random() ** 3)] = rng.integers(256)
    return bytes(changed)
