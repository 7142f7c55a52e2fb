"""Seeded: a trace loads to the values written, and a damaged copy to those or to an error."""

import contextlib
import hashlib

import numpy as np
import pytest

import frogwidgets as fw
from formats.layouts import BINARIES, PACKERS, TEXTS, draw

pytestmark = pytest.mark.filterwarnings("error")
WITH_CHECKSUMS = ["npz", "xlsx", "png"]


def assert_is_whole(drawn, trace):
    assert trace.intensity.shape == drawn.counts.shape
    np.testing.assert_array_equal(trace.intensity, drawn.rows_of(trace))


def with_first_file(drawn, change):
    name, content = next(iter(drawn.files.items()))
    return drawn._replace(files=drawn.files | {name: change(content)})


def check_whole(layout, seed, folder):
    drawn = draw(layout, seed)
    assert_is_whole(drawn, fw.load(drawn.save(folder)))


def check_cut(layout, seed, folder):
    """Text that is cut between two rows, or within its last number, may leave no sign of that."""
    rng = np.random.default_rng([seed, 1])
    drawn = with_first_file(
        draw(layout, seed), lambda raw: raw[: int(len(raw) * rng.random() ** 0.3)]
    )
    with contextlib.suppress(fw.FrogError):
        trace = fw.load(drawn.save(folder))
        if layout in BINARIES or next(iter(drawn.files)).endswith(tuple(PACKERS)):
            assert_is_whole(drawn, trace)
        assert np.count_nonzero(trace.intensity != drawn.rows_of(trace)) <= 1


def check_corrupted(layout, seed, folder):
    """Only a checksum can tell one digit from another, so the other layouts are compressed."""
    rng = np.random.default_rng([seed, 1])

    def corrupted(content):
        at = rng.integers(len(content))
        return content[:at] + rng.bytes(rng.integers(3)) + content[at + rng.integers(1, 3) :]

    packed = None if layout in WITH_CHECKSUMS else list(PACKERS)[seed % 3]
    drawn = with_first_file(draw(layout, seed, packed), corrupted)
    with contextlib.suppress(fw.FrogError):
        assert_is_whole(drawn, fw.load(drawn.save(folder)))


@pytest.mark.parametrize("layout", TEXTS + BINARIES)
@pytest.mark.parametrize("check", [check_whole, check_cut, check_corrupted])
def test_any_layout_spelling_and_unit(tmp_path, check, layout):
    for seed in range(12):
        check(layout, seed, tmp_path / str(seed))


def test_a_trace_records_the_hash_of_its_file(tmp_path):
    path = draw("frg", 0, ".gz").save(tmp_path)
    assert fw.load(path).source["sha256"] == hashlib.sha256(path.read_bytes()).hexdigest()


def test_a_cut_within_an_exponent_is_noticed(saved):
    text = "9 9 10 1 400\n" + " ".join(f"{x:.4e}" for x in np.geomspace(1, 1e-9, 81))
    assert fw.load(saved(text), orientation="scan-rows").intensity[-1, -1] == 1e-9
    for lost in range(1, 9):
        with pytest.raises(fw.FrogError, match="cut short"):
            fw.load(saved(text[:-lost]), orientation="scan-rows")
