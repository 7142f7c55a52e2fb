"""The counts that a pulse and an instrument give, and how they change with each."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import ComplexArray, RealArray
from frogengine.instrument.optics import COLUMNS, OnLines, Source
from frogengine.model.ideal import IdealTrace
from frogengine.model.recorder import Recorder
from frogengine.model.sampling import Drift, Slide, derivative

ALL_ROWS = slice(None)


class Prediction:
    """The methods named `by_` are those of `Sensitivity`, for the terms to use."""

    def __init__(
        self, recorder: Recorder, spectrum: ComplexArray, values: Mapping[str, RealArray]
    ) -> None:
        self.recorder, self.values, self._spectrum = recorder, values, spectrum
        self.optics = optics = recorder.optics(values)
        self._response = None if optics.response is None else self._cast(optics.response)
        self.ideal = IdealTrace(recorder.setup(optics.source, optics.scan_offset), spectrum)
        self.nodes = self.to_nodes(self.ideal.trace)

        along_scan, along_spectrum = recorder.along_scan, recorder.along_spectrum
        self._to_rows, self._to_columns = None, along_spectrum.sharp
        if along_scan:
            self._scan_waves = along_scan.waves(optics.scan_blur, optics.scan_offset)
            self._to_rows = along_scan.matrix(self._scan_waves)
        if np.ndim(optics.line_shape):
            self._to_columns = along_spectrum.matrix(self._line_waves)
        self._slid = self._slide(self.nodes)
        self._at_columns = self._slid @ self._to_columns.T
        self._gain = self._cast(optics.row_gain).reshape(-1, 1) * self._cast(optics.column_gain)
        self.signal = self._gain * (optics.exposure * self._at_rows(self._at_columns))
        self._light, known = self.signal, self._cast(recorder.layout.stray)
        self._stray = recorder.layout.stray + optics.stray
        if self._stray.any():
            self._light = self.signal + self._gain * self._cast(self._slid_stray)
        self._detected = self._light + optics.glow
        self.counts = self._detected - known
        self._detector_slope: RealArray | float = 1.0
        if optics.nonlinearity:
            loss = self._cast(optics.nonlinearity / recorder.measurement.one_count) * self._detected
            self.counts -= loss * self._detected
            self._detector_slope = 1 - 2 * loss

    @cached_property
    def gain(self) -> RealArray:
        """How the counts change with the blurred trace."""
        return self._gain * (self.optics.exposure * self._detector_slope)

    def signal_behind(self, counts: RealArray) -> RealArray:
        """About what `signal` would have to be, to give these counts."""
        detected = counts + self.recorder.layout.stray
        loss = self.optics.nonlinearity / self.recorder.measurement.one_count * detected
        return detected * (1 + loss) - (self._detected - self.signal)

    def to_nodes(self, images: RealArray) -> RealArray:
        """From ideal traces to the nodes behind the response."""
        return self.recorder.unfolded(images if self._response is None else images * self._response)

    def from_nodes(self, image: RealArray) -> RealArray:
        """The adjoint of `to_nodes`."""
        image = self.recorder.folded(image)
        return image if self._response is None else image * self._response

    def blurred(self, images: RealArray, rows: slice = ALL_ROWS) -> RealArray:
        """From the nodes to the pixels of these rows, before any gain."""
        for slide in self._slides:
            if slide.is_across_columns:  # Which is the last.
                return self._at_rows(slide.harmonics(images) @ self._from_harmonics, rows)
            images = slide.forth(images)
        if rows == ALL_ROWS:
            return self._at_rows(self._to_pixel_columns(images))
        return self._to_pixel_columns(self._at_rows(images, rows))

    def unblurred(self, image: RealArray) -> RealArray:
        """The adjoint of `blurred`."""
        image = (image if self._to_rows is None else self._to_rows.T @ image) @ self._to_columns
        for slide in reversed(self._slides):
            image = slide.back(image)
        return image

    def ideal_weight(self, weight: RealArray) -> RealArray:
        """Roughly what the pixels' weights are worth at each point of the ideal trace."""
        image = weight * self.gain**2
        image = image if self._to_rows is None else self._to_rows.T**2 @ image
        image = self.recorder.folded(image @ self._to_columns**2)
        return image if self._response is None else image * self._response**2

    def nodes_with(self, source: Source) -> RealArray:
        return self._nodes_at(source, self.optics.scan_offset)

    def by_log_exposure(self) -> RealArray:
        return self.signal * self._detector_slope

    def by_log_gain(self) -> RealArray:
        return self._light * self._detector_slope

    def by_shear(self) -> tuple[RealArray, RealArray | None]:
        turn = self.optics.turn_fs_per_thz
        along_spectrum = derivative(self.nodes, -1) / self.recorder.step_thz
        delay_fs = self.recorder.node_scan[:, None] + turn * self._node_offset_thz
        stretch = (1 - self._node_offset_thz / self.recorder.layout.signal_thz) ** 2
        of_signal = self._cast(-delay_fs * (along_spectrum - turn * stretch * self._along_delay))
        if not self._stray.any():
            return of_signal, None
        layout, shear = self.recorder.layout, self.optics.shear_thz_per_fs
        step = 1e-3 * self.recorder.step_thz / np.ptp(layout.scan)
        moved = Drift(layout.frequency_thz, layout.scan, shear + step).of(self._stray)
        of_stray = self._cast((moved - self._slid_stray) / step)
        return of_signal, of_stray * self._gain * self._detector_slope

    def by_turn(self) -> RealArray:
        return self._cast(-self._node_offset_thz) * self._along_delay

    def by_scan_offset(self) -> RealArray:
        return self._by_scan_offset

    def by_scan_blur(self, relative_change: ComplexArray) -> RealArray:
        assert self.recorder.along_scan is not None
        matrix = self.recorder.along_scan.matrix(self._scan_waves * relative_change)
        return self.gain * (matrix @ self._at_columns)

    def by_line_shape(self, relative_change: RealArray) -> RealArray:
        matrix = self.recorder.along_spectrum.matrix(self._line_waves * self._cast(relative_change))
        return self.gain * self._at_rows(self._slid @ matrix.T)

    def by_stray(self, shape: RealArray) -> list[OnLines]:
        image = np.broadcast_to(self._gain * self._detector_slope, self.counts.shape)
        if not self.optics.shear_thz_per_fs:
            return [OnLines(image * self._cast(shape), COLUMNS)]
        return [
            OnLines(image * self._cast(weight)[:, None], COLUMNS, self._cast(matrix * shape))
            for weight, matrix in zip(self._drift.weights, self._drift.matrices(), strict=True)
        ]

    def by_glow(self) -> RealArray | float:
        return self._detector_slope

    def by_nonlinearity(self) -> RealArray:
        return -(self._detected**2) / self._cast(self.recorder.measurement.one_count)

    @cached_property
    def _by_scan_offset(self) -> RealArray:
        recorder, optics = self.recorder, self.optics
        if recorder.along_scan:
            return self.by_scan_blur(-1j * recorder.along_scan.rates)
        step = 2e-3 * float(np.median(np.diff(recorder.node_scan)))
        moved = self._nodes_at(optics.source, optics.scan_offset + step)
        return self.gain * self.blurred((moved - self.nodes) / step)

    def _nodes_at(self, source: Source, scan_offset: RealArray | float) -> RealArray:
        setup = self.recorder.setup(source, scan_offset)
        return self.to_nodes(IdealTrace(setup, self._spectrum).trace)

    @cached_property
    def _line_waves(self) -> ComplexArray:
        return self.recorder.along_spectrum.waves(self.optics.line_shape)

    @cached_property
    def _along_delay(self) -> RealArray:
        return derivative(self.nodes, -2) / self.recorder.grid.step_fs

    @property
    def _node_offset_thz(self) -> RealArray:
        """From the centre, but in proportion to the wavelength, as a camera's pixels are."""
        centre_thz = self.recorder.layout.signal_thz
        return centre_thz * (1 - centre_thz / self.recorder.node_thz.clip(min=centre_thz / 4))

    @cached_property
    def _slides(self) -> list[Slide]:
        recorder, optics, slides = self.recorder, self.optics, []
        if turn := optics.turn_fs_per_thz:
            nodes = turn * self._node_offset_thz / recorder.grid.step_fs
            slides.append(Slide(-2, recorder.grid.size, nodes, recorder.dtype))
        if shear := optics.shear_thz_per_fs:
            nodes = shear * recorder.node_scan / recorder.step_thz
            slides.append(Slide(-1, recorder.samples, nodes, recorder.dtype))
        return slides

    @cached_property
    def _from_harmonics(self) -> RealArray:
        return self._slides[-1].synthesis @ self._to_columns.T

    def _slide(self, images: RealArray) -> RealArray:
        for slide in self._slides:
            images = slide.forth(images)
        return images

    @cached_property
    def _drift(self) -> Drift:
        """Stray light lies on the columns, and slides with the shear there."""
        layout = self.recorder.layout
        return Drift(layout.frequency_thz, layout.scan, self.optics.shear_thz_per_fs)

    @cached_property
    def _slid_stray(self) -> RealArray:
        return self._drift.of(self._stray) if self.optics.shear_thz_per_fs else self._stray

    def _at_rows(self, images: RealArray, rows: slice = ALL_ROWS) -> RealArray:
        return images[..., rows, :] if self._to_rows is None else self._to_rows[rows] @ images

    def _to_pixel_columns(self, images: RealArray) -> RealArray:
        flat = images.reshape(-1, images.shape[-1]) @ self._to_columns.T
        return flat.reshape(*images.shape[:-1], len(self._to_columns))

    def _cast(self, values: RealArray | float) -> RealArray:
        return np.asarray(values, self.recorder.dtype)
