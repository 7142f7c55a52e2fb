"""Products with a matrix M of ±1 that is stored as bits.

M[row, column] is −1 where bit `column % 64` of bits[column // 64, row] is set. It multiplies two
blocks, the system's rows and the penalty's, and each block begins with a new word.
"""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.compiling import kernel
from frogengine.basics.lanes import LANES, load, spread, store

_STRIP = 2 * LANES
"""So many columns are taken at a time, whose tables then stay in the fastest cache."""
_SIGNS = np.float32(1) - 2 * (np.arange(256)[:, None] >> np.arange(8) & 1).astype(np.float32)
"""Of each byte."""


def random_bits(rng: np.random.Generator, rows: int, columns: int) -> RealArray:
    return rng.bit_generator.random_raw((columns // 64 + 2, rows))


@kernel
def project_matrix(
    bits: RealArray, rows: RealArray, penalty_rows: RealArray, reduced: RealArray
) -> None:
    """Fill `reduced` with M times the blocks, over the root of M's height.

    If it has more rows than M, as many of the system's last rows pass through unmixed.
    """
    height, width = bits.shape[1], rows.shape[1]
    mixed, scale = len(rows) + height - len(reduced), np.float32(height**-0.5)
    sums = np.zeros((height, (width + _STRIP - 1) // _STRIP * _STRIP), np.float32)
    _add_product(bits, rows[:mixed], sums)
    _add_product(bits[(mixed + 63) // 64 :], penalty_rows, sums)
    for row in range(height):
        for column in range(width):
            reduced[row, column] = scale * sums[row, column]
    for row in range(len(reduced) - height):
        for column in range(width):
            reduced[height + row, column] = rows[mixed + row, column]


@kernel
def project_vector(
    bits: RealArray, rows: RealArray, penalty_rows: RealArray, reduced: RealArray
) -> None:
    """The same for one column."""
    height = bits.shape[1]
    mixed, scale = len(rows) + height - len(reduced), height**-0.5
    column, sums = np.zeros(64 * len(bits), np.float32), np.zeros((height, LANES), np.float32)
    for row in range(mixed):
        column[row] = rows[row]
    for row in range(len(penalty_rows)):
        column[(mixed + 63) // 64 * 64 + row] = penalty_rows[row]
    for word in range(len(bits)):
        for row in range(height):
            signs, total = np.int64(bits[word, row]), load(sums, row * LANES)
            for byte in range(8):
                chosen = 8 * (signs >> 8 * byte & 255)
                total += load(_SIGNS, chosen) * load(column, 64 * word + 8 * byte)
            store(sums, row * LANES, total)
    for row in range(height):
        part = np.float32(0)
        for lane in range(LANES):
            part += sums[row, lane]
        reduced[row] = scale * part
    for row in range(len(reduced) - height):
        reduced[height + row] = rows[mixed + row]


@kernel
def _add_product(bits: RealArray, rows: RealArray, sums: RealArray) -> None:
    """The method of four Russians: all 16 signed sums of four rows are tabulated, and four bits
    then choose one. That is three times as fast as a matrix product."""
    (count, width), (height, padded) = rows.shape, sums.shape
    tables, zero = np.empty((16, 16, _STRIP), np.float32), spread(np.float32(0))
    # A strip reads past the end of a row, so the last rows are taken from a padded copy.
    whole = max(count - _STRIP // width - 1, 0) // 64
    last = np.zeros((((count + 63) // 64 - whole) * 64 + _STRIP // width + 1, width), np.float32)
    source, target = rows[64 * whole :].reshape(-1), last.reshape(-1)
    for entry in range(len(source)):
        target[entry] = source[entry]
    for word in range((count + 63) // 64):
        block = rows[64 * word :] if word < whole else last[64 * (word - whole) :]
        for strip in range(0, padded, _STRIP):
            for table in range(16):
                for lane in range(0, _STRIP, LANES):
                    at = 4 * table * width + strip + lane
                    a, b = load(block, at), load(block, at + width)
                    c, d = load(block, at + 2 * width), load(block, at + 3 * width)
                    low = a + b, b - a, a - b, zero - a - b
                    high = c + d, d - c, c - d, zero - c - d
                    for choice in range(16):
                        at = (16 * table + choice) * _STRIP + lane
                        store(tables, at, low[choice % 4] + high[choice // 4])
            for row in range(height):
                signs, at = np.int64(bits[word, row]), row * padded + strip
                left, right = load(sums, at), load(sums, at + LANES)
                for table in range(0, 16, 2):  # In pairs, so that no sum waits for the last.
                    one = (16 * table + (signs >> 4 * table & 15)) * _STRIP
                    two = (16 * table + 16 + (signs >> 4 * table + 4 & 15)) * _STRIP
                    left += load(tables, one) + load(tables, two)
                    right += load(tables, one + LANES) + load(tables, two + LANES)
                store(sums, at, left)
                store(sums, at + LANES, right)
