"""One harness: each scheme's residual against direct integration, and its Jacobian."""

import numpy as np
import pytest

import frogwidgets as fw
from frogengine.basics.fourier import to_spectrum
from frogengine.light.grid import Grid
from frogengine.light.materials import MATERIALS
from frogengine.model.cells import CellSystem
from frogengine.model.spectrum_hold import HeldSpectrum
from frogengine.paper.filter_pixels import FilterPixels
from frogengine.paper.pixels import ConstantPixels, LinearPixels
from frogengine.schemes import as_scheme, scheme_classes
from frogwidgets import simulate

CARRIER_THZ, GATE_THZ = 375.0, 290.0
TIME_FS = np.arange(-400.0, 400.0, 2.0)
OMEGA = -2 * np.pi * np.fft.fftfreq(len(TIME_FS), 2.0)  # numpy's kernel has the other sign.
AT_THZ = CARRIER_THZ + OMEGA / (2e-3 * np.pi)
DELAYS_FS = np.linspace(-150, 150, 121)


def field(t):
    return np.exp(-((t / 25) ** 2) * (1 + 0.8j)) + 0.5j * np.exp(-(((t - 35) / 20) ** 2))


def gate(t):
    return np.exp(-((t / 30) ** 2) * (1 - 0.5j))


def filtered(transfer):
    return np.fft.ifft(np.fft.fft(field(TIME_FS)) * transfer)


def glass(name, thickness_mm, reference="bk7"):
    """The phase of a plate, less the bulk delay of the reference material."""
    slope = np.diff(MATERIALS[reference].phase_per_mm(np.array([374.5, 375.5])))
    return np.exp(1j * thickness_mm * (MATERIALS[name].phase_per_mm(AT_THZ) - slope * AT_THZ))


def swing(angle_deg):
    share = np.cos(np.radians(angle_deg)) ** 2
    return share * glass("quartz", 1, "quartz") + (1 - share) * glass("quartz-e", 1, "quartz")


def gratings(separation_mm):
    def phase(at_thz):
        sine = (1.2e-3 * 299_792.458 / at_thz - np.sin(np.radians(35))).clip(max=1)
        return 4e6 * np.pi * at_thz / 299_792.458 * separation_mm * np.sqrt(1 - sine**2)

    return np.exp(1j * (phase(AT_THZ) - np.diff(phase(np.array([374.5, 375.5]))) * AT_THZ))


def gdd_table():
    scan, axis_thz = np.linspace(-900, 900, 61), np.linspace(250, 500, 40)
    return fw.SpectralFilter(
        scan, axis_thz, np.outer(scan, (2e-3 * np.pi * (axis_thz - 375)) ** 2) / 2
    )


t = TIME_FS
# Each is a scheme, its scan, its signal's carrier, and its signal as DESIGN.md writes it.
CASES = {
    "shg-frog": ("shg-frog", DELAYS_FS, 750, lambda d: field(t) * field(t - d)),
    "pg-frog": ("pg-frog", DELAYS_FS, 375, lambda d: field(t) * abs(field(t - d)) ** 2),
    "tg-frog": ("tg-frog", DELAYS_FS, 375, lambda d: field(t) * abs(field(t - d)) ** 2),
    "thg-frog": ("thg-frog", DELAYS_FS, 1125, lambda d: field(t) * field(t - d) ** 2),
    "sd-frog": ("sd-frog", DELAYS_FS, 375, lambda d: field(t) ** 2 * field(t - d).conj()),
    "xfrog": (
        fw.XFrog(fw.Pulse(gate(t), t, GATE_THZ)),
        DELAYS_FS,
        665,
        lambda d: field(t) * gate(t - d),
    ),
    "d-scan": ("d-scan", np.linspace(-15, 15, 61), 750, lambda z: filtered(glass("bk7", z)) ** 2),
    "wedges, THG": (
        fw.DScan(wedge_angle_deg=45, passes=2, harmonic=3),
        np.linspace(-7, 7, 61),
        1125,
        lambda z: filtered(glass("bk7", 2 * z)) ** 3,
    ),
    "amplitude-swing": (
        "amplitude-swing",
        np.linspace(0, 180, 91),
        750,
        lambda a: filtered(swing(a)) ** 2,
    ),
    "spectral-filter": (
        gdd_table(),
        np.linspace(-900, 900, 61),
        750,
        lambda gdd: filtered(np.exp(0.5j * gdd * OMEGA**2)) ** 2,
    ),
    "dfg-xfrog": (
        fw.DfgXFrog(fw.Pulse(gate(t), t, GATE_THZ)),
        DELAYS_FS,
        85,
        lambda d: field(t) * gate(t - d).conj(),
    ),
    "gdd-scan": (
        fw.GddScan(),
        np.linspace(-900, 900, 61),
        750,
        lambda gdd: filtered(np.exp(0.5j * gdd * OMEGA**2)) ** 2,
    ),
    "grating-scan": (
        fw.GratingScan(1200, 35),
        np.linspace(-0.2, 0.2, 61),
        750,
        lambda z: filtered(gratings(z)) ** 2,
    ),
    "miips": (
        fw.Miips(2.0, 15.0),
        np.linspace(0, 6, 61),
        750,
        lambda delta: filtered(np.exp(2j * np.cos(15 * 2e-3 * np.pi * AT_THZ - delta))) ** 2,
    ),
    "ifrog": (
        "ifrog",
        np.linspace(-3, 3, 121),
        750,
        lambda d: (field(t) + field(t - d) * np.exp(2e-3j * np.pi * CARRIER_THZ * d)) ** 2,
    ),
}
PULSE = fw.Pulse(field(t), t, CARRIER_THZ)


class Setup:
    def __init__(self, name):
        scheme, self.scan, self.signal_thz, self._signal = CASES[name]
        self.scheme = as_scheme(scheme)

    def integrated(self, offset_thz):
        kernel = np.exp(2e-3j * np.pi * np.outer(t, offset_thz))
        trace = abs(np.array([self._signal(point) for point in self.scan]) @ kernel) ** 2
        return trace / trace.max()

    def pixels(self, size, kind=ConstantPixels):
        offset_thz = np.linspace(-70, 70, 200)
        data = self.integrated(offset_thz), self.scan, self.signal_thz + offset_thz
        if self.scheme.scans_delay:
            return kind(self.scheme, Grid(CARRIER_THZ, 240.0, size), *data)
        return FilterPixels(
            self.scheme, Grid(CARRIER_THZ, 240.0, size), *data, Grid(CARRIER_THZ, 600.0, 80), 0.0
        )


@pytest.fixture(params=CASES)
def setup(request):
    return Setup(request.param)


def finite_differences(system, unknowns, step):
    steps = step * np.eye(len(unknowns))
    changes = [
        system.residual(unknowns + each) - system.residual(unknowns - each) for each in steps
    ]
    return np.transpose(changes) / (2 * step)


def test_the_harness_covers_every_built_in_scheme():
    built_in = {name for name, kind in scheme_classes().items() if "frogengine" in kind.__module__}
    assert built_in <= set(CASES)


def test_the_simulator_matches_direct_integration(setup):
    offset_thz = np.sort(np.random.default_rng(0).uniform(-50, 50, 40))
    axis_thz = setup.signal_thz + offset_thz
    trace = simulate.trace(PULSE, setup.scheme, scan=setup.scan, frequency_thz=axis_thz)
    np.testing.assert_allclose(trace.intensity, setup.integrated(offset_thz), atol=2e-5)


def test_the_pointwise_residual_vanishes_at_the_true_pulse(setup):
    grid = Grid(CARRIER_THZ, 600.0, 128)
    system = CellSystem(setup.scheme, grid, setup.scan, precise=True)
    unknowns, target = (
        system.pack(grid.spectrum_of(PULSE), 0.0, None),
        setup.integrated(grid.offset_thz),
    )
    system.set_target(target, np.ones_like(target), 1 / system.trace(unknowns).max())
    assert abs(system.residual(unknowns)).max() < 2e-5


def test_the_pixel_residual_falls_as_the_grid_is_refined(setup):
    systems = setup.pixels(24), setup.pixels(48)
    coarse, fine = (np.linalg.norm(each.residual(each.start(PULSE))) for each in systems)
    assert fine < 0.02
    if setup.scheme.scans_delay:
        assert coarse / fine == pytest.approx(4, rel=0.15)


@pytest.mark.parametrize("size", [11, 12])
@pytest.mark.parametrize("matrix_free", [False, True])
def test_the_pointwise_jacobian_matches_finite_differences(setup, matrix_free, size):
    rng, scan = np.random.default_rng(0), setup.scan[20:40:4]
    system = CellSystem(
        setup.scheme,
        Grid(CARRIER_THZ, 300.0, size),
        scan,
        fit_tuning=True,
        response_basis=rng.random((2, size)),
        precise=True,
        matrix_free=matrix_free,
    )
    system.set_target(rng.random((5, size)), rng.random((5, size)), 2.0)
    held = HeldSpectrum(system, np.where(np.arange(size) > 1, rng.random(size), np.nan), 0.7)
    unknowns = 0.2 * rng.normal(size=2 * size + 3)
    expected, jacobian = finite_differences(held, unknowns, 1e-6), held.jacobian(unknowns)
    if matrix_free:
        pulled = np.array([jacobian.pull(row) for row in np.eye(6 * size)])
        np.testing.assert_allclose(pulled, expected, atol=1e-5)
        jacobian = np.transpose([jacobian.push(column) for column in np.eye(len(unknowns))])
    np.testing.assert_allclose(jacobian, expected, atol=1e-5)


def assert_pixel_jacobian_is_right(system):
    rng, size = np.random.default_rng(0), system.grid.size
    unknowns = system.start(PULSE) + 0.05 * rng.normal(size=2 * size)
    held = HeldSpectrum(system, rng.random(size), 0.7, to_spectrum(np.eye(size)).T / size**0.5)
    expected = finite_differences(held, unknowns, 1e-3)
    np.testing.assert_allclose(held.jacobian(unknowns), expected, atol=2e-3 * abs(expected).max())


def test_the_pixel_jacobian_matches_finite_differences(setup):
    assert_pixel_jacobian_is_right(setup.pixels(11))


def test_the_piecewise_linear_jacobian_matches_finite_differences():
    assert_pixel_jacobian_is_right(Setup("shg-frog").pixels(11, LinearPixels))
