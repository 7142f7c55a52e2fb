"""List correlations over pixels, and their derivatives at O(1) an entry.

A pixel lies between two neighbouring delays, and takes a sum from each. Its equations start at
`first[pixel]`: a real and an imaginary part for each lag. The signal is given as [term, delay,
interval]. Averaged over a lag pixel, its terms A and B meet with weights[A, B] within one interval,
and with weights[B, A] across two.
"""

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.basics.compiling import kernel
from frogengine.basics.lanes import LANES, load, spread, store


@kernel
def add_correlations(
    signal: ComplexArray, weights: RealArray, gain: float, first: RealArray, equations: RealArray
) -> None:
    """Add each delay's gain·Σ_p signal[p + lag]·conj(earlier[p]) to its two pixels."""
    terms, delays, size = signal.shape
    # One delay's rows, with real and imaginary parts apart, after one zero and before several.
    length = size + 2 * LANES
    late, early = np.zeros((terms, 2, length)), np.zeros((terms, 2, length))
    sums = np.empty((2, length))
    for delay in range(delays):
        start, stop = size, 0
        for term in range(terms):
            for p in range(size):
                value = signal[term, delay, p]
                late[term, 0, p + 1], late[term, 1, p + 1] = value.real, value.imag
            low, high = 0, size
            while low < high and signal[term, delay, low] == 0:
                low += 1
            while low < high and signal[term, delay, high - 1] == 0:
                high -= 1
            if low < high:
                start, stop = min(start, low), max(stop, high)
        _blend(late, weights, 0, 1, size, early)
        for lag in range(0, stop - start, LANES):
            re_re = im_im = im_re = re_im = spread(0.0)
            for term in range(terms):
                for p in range(np.uint64(start + 1), np.uint64(stop + 1 - lag)):
                    at = 2 * term * length + lag + np.int64(p)
                    late_re, late_im = load(late, at), load(late, at + length)
                    re, im = spread(early[term, 0, p]), spread(early[term, 1, p])
                    re_re += late_re * re
                    im_im += late_im * im
                    im_re += late_im * re
                    re_im += late_re * im
            store(sums, lag, re_re + im_im)
            store(sums, length + lag, im_re - re_im)
        for pixel in range(max(delay - 1, 0), min(delay + 1, delays - 1)):
            rows = equations[first[pixel] : first[pixel + 1]]
            for lag in range(min(len(rows) // 2, stop - start)):
                rows[2 * lag] += gain * sums[0, lag]
                rows[2 * lag + 1] += gain * sums[1, lag]


@kernel
def fill_jacobian(
    signal: ComplexArray,
    weights: RealArray,
    slopes: ComplexArray,
    terms: RealArray,
    shifts: RealArray,
    first: RealArray,
    samples: int,
    entries: RealArray,
) -> None:
    """Write the rows of the pixels into a flat Jacobian, and rubbish into the next LANES entries.

    In each way, signal[terms[way], delay, p] varies with the two parts of sample
    p − shifts[way, delay] by d = slopes[2·way + part, delay, p]. A correlation then changes by
    d·conj(earlier[p − lag]) + later[p + lag]·conj(d).
    """
    ways, (_, delays, size) = len(terms), signal.shape
    # One delay's rows, with real and imaginary parts apart, between margins of zeros.
    margin = 2 * size + LANES
    length, width = size + 2 * margin, (samples + LANES - 1) // LANES * LANES
    shape = len(signal), 2, length
    here = np.zeros(shape, np.float32)
    earlier, later = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    by, sums = np.zeros((ways, 4, length), np.float32), np.empty((2, 4 * size, width), np.float32)
    for delay in range(delays):
        for term in range(len(signal)):
            for p in range(size):
                value, q = signal[term, delay, p], np.uint64(margin + p)
                here[term, 0, q], here[term, 1, q] = value.real, value.imag
        for way in range(ways):
            for part in range(2):
                for p in range(size):
                    slope, q = slopes[2 * way + part, delay, p], np.uint64(margin + p)
                    by[way, 2 * part, q], by[way, 2 * part + 1, q] = slope.real, slope.imag
        _blend(here, weights, 0, margin, size, earlier)
        _blend(here, weights, 1, margin, size, later)
        # This delay ends one pixel and begins the next.
        row = first[max(delay - 1, 0)]
        ended, begun = first[delay] - row, first[min(delay + 1, delays - 1)] - first[delay]
        now, before = sums[delay % 2], sums[1 - delay % 2]
        for way in range(ways):
            for sample in range(0, width, LANES):
                p = margin + sample + shifts[way, delay]
                at = 4 * way * length + p
                re_0, im_0 = load(by, at), load(by, at + length)
                re_1, im_1 = load(by, at + 2 * length), load(by, at + 3 * length)
                at = 2 * terms[way] * length + p
                for lag in range(max(ended, begun) // 2):
                    early_re, early_im = load(earlier, at - lag), load(earlier, at + length - lag)
                    late_re, late_im = load(later, at + lag), load(later, at + length + lag)
                    changes = (
                        re_0 * (early_re + late_re) + im_0 * (early_im + late_im),
                        re_1 * (early_re + late_re) + im_1 * (early_im + late_im),
                        im_0 * (early_re - late_re) + re_0 * (late_im - early_im),
                        im_1 * (early_re - late_re) + re_1 * (late_im - early_im),
                    )
                    for half in range(4):
                        to = (4 * lag + half) * width + sample
                        store(now, to, load(now, to) + changes[half] if way else changes[half])
        # What spills over the end of half a row is overwritten by the next.
        for half in range(2 * ended):
            for sample in range(0, width, LANES):
                total = load(before, half * width + sample) + load(now, half * width + sample)
                store(entries, (2 * row + half) * samples + sample, total)


@kernel
def fill_gated(
    unknowns: RealArray,
    powers: RealArray,
    nodes: RealArray,
    known: ComplexArray,
    orders: RealArray,
    products: ComplexArray,
) -> None:
    """Write probe(E[p])·gate(E[p − node]) into products[k, delay, p], where the two overlap.

    orders[k] takes each factor as it is (0), or its derivative by the real (1) or imaginary (2)
    part of its sample. A `known` gate, as [delay, p], counts unless it is empty.
    """
    size = len(unknowns) // 2
    factors = np.empty((2, 3, size), np.complex128)
    for arm in range(2):
        for p in range(size):
            value, by_real, by_imaginary = 1 + 0j, 0j, 0j
            for count in range(powers[arm, 0] + powers[arm, 1]):
                turn = 1j if count < powers[arm, 0] else -1j
                field = unknowns[p] + turn * unknowns[size + p]
                by_real, by_imaginary = by_real * field + value, by_imaginary * field + turn * value
                value *= field
            factors[arm, 0, p], factors[arm, 1, p], factors[arm, 2, p] = (
                value,
                by_real,
                by_imaginary,
            )
    for k in range(len(orders)):
        probe, gate = factors[0, orders[k, 0]], factors[1, orders[k, 1]]
        for delay in range(len(nodes)):
            node = 0 if len(known) else nodes[delay]
            late = known[delay] if len(known) else gate[max(-node, 0) :]
            early, row = probe[max(node, 0) :], products[k, delay, max(node, 0) :]
            for p in range(size - abs(node)):
                row[p] = early[p] * late[p]


@kernel
def _blend(
    signal: RealArray, weights: RealArray, step: int, start: int, size: int, blend: RealArray
) -> None:
    """What each term meets in interval p + step and the one before: 0 looks back, and 1 ahead."""
    (terms, _, length), number = signal.shape, signal.dtype.type
    for term in range(terms):
        for part in range(2):
            for p in range(start, start + size, LANES):
                total = spread(number(0))
                for other in range(terms):
                    at = (2 * other + part) * length + p
                    total += spread(number(weights[term, other])) * load(signal, at + step)
                    total += spread(number(weights[other, term])) * load(signal, at + step - 1)
                store(blend, (2 * term + part) * length + p, total)
