"""The pixel system of the collinear schemes (appendix A of the paper)."""

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.fourier import to_fft_order
from frogengine.basics.units import RAD_PER_FS_PER_THZ
from frogengine.light.grid import Grid, real_matrix
from frogengine.model.cells import CellSystem
from frogengine.paper.double_delay import averaging_weights, pixel_averages
from frogengine.paper.pixels import PixelSystem
from frogengine.schemes import Scheme
from frogengine.solvers.problem import MatrixFree


class FilterPixels(PixelSystem):
    """A filter spreads the pulse out, so the list correlations are taken on a periodic grid."""

    def __init__(
        self,
        scheme: Scheme,
        grid: Grid,
        intensity: RealArray,
        scan: RealArray,
        frequency_thz: RealArray,
        periodic: Grid,
        tuning: float,
    ) -> None:
        self.scheme, self.grid = scheme, grid
        lags = min(grid.size, int(periodic.window_fs / 2 / grid.step_fs))
        nodes = np.linspace(scan[0], scan[-1], min(grid.size + 1, len(scan)))
        offset_thz = frequency_thz - scheme.signal_thz(periodic.carrier_thz)
        self._set_target(pixel_averages(intensity, scan, offset_thz, nodes, grid.step_fs, lags))
        self._nodes = CellSystem(scheme, periodic, nodes, tuning=tuning, matrix_free=False)
        # These traces fix the pulse weakly, and would magnify the error of a mean of two corners.
        self._along_scan = averaging_weights(nodes, nodes).astype(np.float32)
        shape = len(nodes), periodic.size
        self._nodes.set_target(np.zeros(shape), np.ones(shape), 1.0)
        turn = RAD_PER_FS_PER_THZ * grid.step_fs * to_fft_order(periodic.offset_thz)[:, None]
        to_lags = np.exp(-1j * turn * (np.arange(lags) + 0.5)) * np.sinc(turn / (2 * np.pi))
        self._to_lags = to_lags.view(float).astype(np.float32)
        from_carrier_thz = periodic.frequency_thz - grid.carrier_thz
        to_spectrum = np.exp(1j * RAD_PER_FS_PER_THZ * np.outer(from_carrier_thz, grid.time_fs))
        to_spectrum[abs(from_carrier_thz) > grid.band_thz / 2] = 0
        self._to_spectrum = real_matrix(to_spectrum / periodic.size**0.5).astype(np.float32)

    def add_model(self, unknowns: RealArray, gain: float, equations: RealArray) -> None:
        equations[:-1] += gain * self._averaged(self._nodes.residual(self._spectrum(unknowns)))

    def jacobian(self, unknowns: RealArray) -> RealArray:
        by_spectrum = self._nodes.jacobian(self._spectrum(unknowns))
        assert not isinstance(by_spectrum, MatrixFree)
        columns = self.gain * self._to_spectrum.T @ self._averaged(by_spectrum.T)
        return np.vstack((columns.T, self.gauge), dtype=np.float32)

    def _spectrum(self, unknowns: RealArray) -> RealArray:
        return self._to_spectrum @ unknowns

    def _averaged(self, traces: RealArray) -> RealArray:
        leading = traces.shape[:-1]
        lags = traces.reshape(-1, len(self._to_lags)) @ self._to_lags
        lags = lags.reshape(*leading, -1, lags.shape[1])
        return (self._along_scan @ lags).reshape(*leading, -1)
