"""Each kernel against a slow, obvious version."""

import numpy as np
import pytest
from scipy import linalg

from frogengine.basics.fourier import fast_length, phasors
from frogengine.instrument.optics import COLUMNS, ROWS, OnLines
from frogengine.light.grid import Grid, real_pair
from frogengine.model.binning import overlaps
from frogengine.model.lines import Lines
from frogengine.model.pulse_prior import spectrogram_precision
from frogengine.paper.double_delay import pixel_averages
from frogengine.paper.penalty import curvature_penalty
from frogengine.paper.pixels import ConstantPixels, LinearPixels
from frogengine.preparation.curves import pixel_edges
from frogengine.schemes import as_scheme
from frogengine.schemes.dscan import DispersionScan, DScan
from frogengine.schemes.filters import Filter
from frogengine.solvers.random_projection import _walsh_hadamard

RNG = np.random.default_rng(0)
FIELD = RNG.normal(size=12).view(complex)


def pixel_model(kind):
    data = np.ones((41, 8)), np.linspace(-20, 20, 41), np.linspace(740, 760, 8)
    system = kind(as_scheme("shg-frog"), Grid(375.0, 6.0, 6), *data)
    return system.model(real_pair(FIELD))[:-1].view(complex)


def quadrature(shape, intervals):
    """J(τ, σ) on each pixel's left and right edges, averaged over σ, by the midpoint rule."""
    t, lags = (np.arange(480 * intervals) + 0.5) / 480, (np.arange(80) + 0.5) / 80

    def edge(delay, pixel):
        def signal(at):
            return shape(at) * shape(at - delay)

        return np.mean([signal(t + pixel + lag) @ signal(t).conj() / 480 for lag in lags])

    pixels = [(i, j) for i in range(intervals) for j in range(intervals - i)]
    return np.array([edge(i, j) + edge(i + 1, j) for i, j in pixels])


def test_piecewise_constant_pixels_match_quadrature():
    def steps(t):
        return np.where((t > 0) & (t < 6), FIELD[np.floor(t).astype(int) % 6], 0)

    np.testing.assert_allclose(pixel_model(ConstantPixels), quadrature(steps, 6), atol=1e-9)


def test_piecewise_linear_pixels_match_quadrature():
    def polygon(t):
        return np.interp(t, np.arange(8), np.r_[0, FIELD, 0])

    expected = quadrature(polygon, 7)
    np.testing.assert_allclose(pixel_model(LinearPixels), expected, atol=3e-4 * abs(expected).max())


def gate_pixels(kind, name, size, first_fs, last_fs):
    data = np.ones((41, 8)), np.linspace(first_fs, last_fs, 41), np.linspace(740, 760, 8)
    return kind(as_scheme(name), Grid(375.0, size, size), *data)


@pytest.mark.parametrize("name", ["pg-frog", "sd-frog", "thg-frog"])
@pytest.mark.parametrize("size", [4, 8, 19])
def test_a_pixel_is_the_mean_of_the_correlations_at_its_corners(name, size):
    field, (probe, gate) = RNG.normal(size=2 * size).view(complex), as_scheme(name).powers

    def corner(delay, lag):
        late = np.pad(gate.of(field), size)[size - delay : 2 * size - delay]
        signal = probe.of(field) * late
        return np.vdot(signal[: size - lag], signal[lag:])

    expected = [
        sum(corner(delay + i, lag + j) for i in (0, 1) for j in (0, 1)) / 2
        for delay in range(-size, 3)
        for lag in range(size - min(abs(delay), abs(delay + 1)))
    ]
    model = gate_pixels(ConstantPixels, name, size, -30, 3.5).model(real_pair(field))
    np.testing.assert_allclose(model[:-1].view(complex), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("kind", "name"),
    [(ConstantPixels, "shg-frog"), (ConstantPixels, "pg-frog"), (LinearPixels, "shg-frog")],
)
@pytest.mark.parametrize("size", [4, 8, 16, 19])
@pytest.mark.parametrize("scan_fs", [(-30, 30), (-2.5, 3.5)])
def test_the_pixel_jacobian_is_right_at_any_size_and_scan(kind, name, size, scan_fs):
    system = gate_pixels(kind, name, size, *scan_fs)
    system.gain, (earlier, unknowns) = 0.3, RNG.normal(size=(2, 2 * size))
    system.jacobian(earlier)
    steps = 1e-5 * np.eye(2 * size)
    rises = [system.residual(unknowns + step) - system.residual(unknowns - step) for step in steps]
    expected = np.transpose(rises) / 2e-5
    np.testing.assert_allclose(system.jacobian(unknowns), expected, atol=1e-5 * abs(expected).max())


def test_pixel_averages_on_uneven_axes_match_the_closed_form():
    scan = np.linspace(-60, 60, 90) + RNG.uniform(-0.4, 0.4, 90)
    offset_thz = 299_792.458 / np.linspace(440, 365, 300) - 750
    omega, width, shift = 2e-3 * np.pi * offset_thz, 0.07, 0.03
    trace = np.exp(-(scan[:, None] ** 2) / 800 - ((omega - shift) / width) ** 2 / 2)
    averages = pixel_averages(trace, scan, offset_thz, 8.0 * np.arange(5), 8.0, 4)
    fine = 8.0 * (np.arange(4)[:, None] + (np.arange(200) + 0.5) / 200)
    along_lag = width * (2 * np.pi) ** 0.5 * np.exp(-((fine * width) ** 2) / 2 - 1j * shift * fine)
    expected = np.outer(np.exp(-(fine**2) / 800).mean(axis=1), along_lag.mean(axis=1))
    np.testing.assert_allclose(averages, expected, atol=1e-5)


def test_binning_shares_out_each_pixel_once():
    axis = np.sort(RNG.uniform(-3, 3, 50))
    np.testing.assert_allclose(overlaps(np.arange(-6.0, 7), 1.0, *pixel_edges(axis)).sum(axis=0), 1)


def test_the_curvature_penalty_does_not_cross_from_real_to_imaginary_parts():
    ramps = np.r_[np.arange(5.0), 9 - 2 * np.arange(5.0)]
    assert not (curvature_penalty(5, zero_boundary=False).matrix @ ramps).any()
    assert (curvature_penalty(5, zero_boundary=True).matrix @ ramps).any()


def test_the_spectrogram_prior_is_a_weighted_sum_over_gabor_atoms():
    size, index = 48, np.arange(48)
    spectrum = np.exp(-(((index - 22) / 5) ** 2) * (1 + 1j))
    window = np.exp(-np.pi * np.minimum(index, size - index) ** 2 / size)
    window /= np.linalg.norm(window)
    atoms = np.array(
        [np.roll(window, f) * np.exp(2j * np.pi * k * index / size) for f in index for k in index]
    )
    spectrogram = abs(atoms.conj() @ spectrum) ** 2
    probe = RNG.normal(size=2 * size).view(complex)
    weight = 2 / size / (1.2 * spectrogram + 1e-3 * spectrogram.max())
    found = np.vdot(probe, spectrogram_precision(spectrum, 1e-3) @ probe)
    assert found == pytest.approx(weight @ abs(atoms.conj() @ probe) ** 2, rel=1e-2)


def test_the_walsh_hadamard_kernel_is_the_hadamard_matrix():
    values = RNG.normal(size=(16, 3)).astype(np.float32)
    expected = linalg.hadamard(16) @ values
    _walsh_hadamard(values.reshape(-1), 3)
    np.testing.assert_allclose(values, expected, atol=1e-5)


def test_phasors_are_exponentials():
    rates = RNG.normal(size=5)
    expected = np.exp(1j * np.outer(rates, -7 + 0.3 * np.arange(4000)))
    np.testing.assert_allclose(phasors(rates, -7.0, 0.3, 4000), expected, atol=1e-11)
    assert [fast_length(least) for least in (1, 7, 97, 1025)] == [1, 8, 100, 1080]


def test_the_lines_kernels_are_products_with_the_obvious_matrix():
    rng = np.random.default_rng(1)
    (by_column, by_row), mixing = rng.normal(size=(2, 5, 7)), rng.normal(size=(7, 7))
    slopes = [
        (slice(0, 7), OnLines(by_column, COLUMNS, mixing)),
        (slice(7, 12), OnLines(by_row, ROWS)),
    ]
    matrix = np.array(
        [(by_column * each).ravel() for each in mixing.T]
        + [(by_row * each[:, None]).ravel() for each in np.eye(5)]
    )
    lines, change, weight = Lines(slopes, np.dtype(float)), rng.normal(size=12), rng.random((5, 7))
    image, gradient, gram = np.zeros((5, 7)), np.zeros((1, 12)), np.zeros((12, 12))
    lines.add_pushed(change, image)
    lines.add_pulled(weight[None], gradient)
    lines.add_gram(gram, weight)
    np.testing.assert_allclose(image.ravel(), change @ matrix)
    np.testing.assert_allclose(gradient[0], matrix @ weight.ravel())
    np.testing.assert_allclose(gram, matrix * weight.ravel() @ matrix.T, atol=1e-12)


def test_a_dispersion_scans_arms_are_those_of_any_filter():
    scheme, scan, frequency_thz = DScan("bk7"), np.linspace(-3, 3, 9), np.linspace(330, 420, 64)
    (quick,), (general,) = (
        kind.arms(scheme, scan, frequency_thz, 0.0) for kind in (DispersionScan, Filter)
    )
    np.testing.assert_allclose(quick.transfer, general.transfer, atol=1e-5)
