"""Damages files at random for some minutes: `python -m formats.fuzz MINUTES`, from `tests/`.

It prints each new way in which a reader crashes, warns or is slow, with the seed that gives it.
A hang ends it, and leaves the file in a temporary folder that is named for the seed.
"""

import contextlib
import faulthandler
import itertools
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

import frogwidgets as fw
from formats import test_round_trips as trips
from formats.layouts import BINARIES, TEXTS, draw
from formats.samples import STEPS, lines
from formats.test_images import IMAGES
from formats.test_misreadings import BOTH, COUNTED, KEYS
from formats.test_other_files import EK, SPECK, SPECTRUM
from formats.test_properties import damaged_bytes, damaged_text
from frogwidgets.formats.registry import LeftOut

LAYOUTS = TEXTS + BINARIES
OTHERS = [*IMAGES.values(), *EK.values(), *SPECK.values(), lines(BOTH, ",")]
OTHERS += [COUNTED + lines(SPECTRUM, ","), KEYS.format("THz", "") + lines(SPECTRUM, ";")]
SLOW_S = 2
EXAMPLE = fw.example()


def damaged(content, rng, seed):
    if (how := rng.random()) < 0.3:  # A run of lines is lost, or repeated.
        rows = content.splitlines(keepends=True)
        first, second = (int(len(rows) * rng.random() ** 2) for _ in range(2))
        return b"".join(rows[:first] + rows[second:][: rng.choice([1, 8, len(rows)])])
    if how < 0.8 and content.isascii():
        return damaged_text(content.decode(), seed).encode()
    return damaged_bytes(content, seed)


def check_survives(layout, seed, folder):
    rng, drawn = np.random.default_rng([seed, 2]), draw(layout, seed, "")
    name, options = rng.choice(list(drawn.files)), STEPS if rng.random() < 0.2 else {}
    content = drawn.files[name] if rng.random() < 0.7 else OTHERS[rng.integers(len(OTHERS))]
    content = content.encode() if isinstance(content, str) else content
    for turn in range(rng.integers(1, 4)):
        content = damaged(content, rng, 3 * seed + turn) or b"0"
    path = drawn._replace(files=drawn.files | {name: content}).save(folder)
    for opener in (
        lambda: fw.load(path, **options),
        lambda: fw.load_spectrum(folder / name),
        lambda: fw.load_pulse(folder / name, centre_nm=800),
        lambda: fw.load_dark(path, EXAMPLE),
    ):
        with contextlib.suppress(fw.FrogError, LeftOut):
            opener()


def main(minutes, first_seed=0):
    warnings.simplefilter("error")
    checks = [trips.check_whole, trips.check_cut, trips.check_corrupted, *[check_survives] * 8]
    seen, end = set(), time.monotonic() + 60 * minutes
    for seed in itertools.count(int(first_seed)):
        check, layout = checks[seed % len(checks)], LAYOUTS[seed % len(LAYOUTS)]
        if (began := time.monotonic()) > end:
            print(f"Stopped at seed {seed}, with {len(seen)} kinds of fault.")
            return bool(seen)
        faulthandler.dump_traceback_later(10 * SLOW_S, exit=True)
        try:
            with tempfile.TemporaryDirectory(prefix=f"fuzz-{seed}-") as folder:
                check(layout, seed, Path(folder))
            assert time.monotonic() - began < SLOW_S, "slow"
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [f for f in frames if Path(f.filename).parent.name in ("formats", "readers")][-1]
            place = Path(last.filename).name, last.lineno
            if (kind := (place, layout if isinstance(error, AssertionError) else "")) not in seen:
                seen.add(kind)
                print(check.__name__, layout, seed, place, f"{error!r:.200}", flush=True)


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:])))
