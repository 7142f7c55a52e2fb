"""One pulse on a grid, seen through one or several set-ups."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.instrument.exposure import Exposure
from frogengine.instrument.term import TermFit
from frogengine.light.grid import Grid
from frogengine.model.fit import Fit, Terms
from frogengine.model.measurement import Measurement
from frogengine.model.prediction import Prediction
from frogengine.model.recorder import Recorder
from frogengine.model.spectrum_prior import measured_amplitude
from frogengine.values.instrument import Instrument

_SINGLE_PRECISION = 1e10
"""Above this χ² of the whole trace, its rounding would no longer be lost in the noise."""


@dataclass(frozen=True, eq=False)
class Model:
    measurements: Sequence[Measurement]
    grid: Grid
    stated: Instrument
    hold: str
    """How tightly the amplitude is held to the first trace's spectrum, if that has one."""

    @cached_property
    def recorders(self) -> list[Recorder]:
        return [
            Recorder(each, self.grid, self.stated, self._dtype, index == 0)
            for index, each in enumerate(self.measurements)
        ]

    @cached_property
    def amplitude(self) -> RealArray | None:
        spectrum = self.measurements[0].clean.spectrum
        return None if spectrum is None else measured_amplitude(spectrum, self.grid)

    def predict(self, fit: Fit) -> list[Prediction]:
        return [
            Prediction(recorder, fit.spectrum, {name: term.values for name, term in terms.items()})
            for recorder, terms in zip(self.recorders, fit.terms, strict=True)
        ]

    def completed(self, fit: Fit, freed: Collection[str] = ()) -> Fit:
        """On this grid, with every term that is required or among `freed`, and at the best
        scale."""
        fit, every = fit.on(self.grid), []
        for index, recorder in enumerate(self.recorders):
            given: Terms = fit.terms[index] if index < len(fit.terms) else {}
            every.append(
                {
                    name: given[name] if name in given else term.start()
                    for name, term in recorder.terms.items()
                    if not term.is_forbidden
                    and (term.is_required or name in given or name in freed)
                }
            )
        norm = np.linalg.norm(fit.spectrum)
        fit = replace(fit, spectrum=fit.spectrum / (norm or 1.0), terms=tuple(every))
        for terms, prediction in zip(every, self.predict(fit), strict=True):
            measurement, signal = prediction.recorder.measurement, prediction.signal.astype(float)
            weighted = signal * (measurement.pixels > 0) / measurement.floor_variance
            wanted = prediction.signal_behind(measurement.counts)
            scale = np.vdot(weighted, wanted) / (np.vdot(weighted, signal) or 1.0)
            change = np.log(scale) if scale > 0 else 0.0
            terms[Exposure.name] = TermFit(terms[Exposure.name].values + change)
        return fit

    def rows_per_cell(self, index: int) -> int:
        """Over about so many rows, the trace of any pulse on this grid is smooth."""
        measurement = self.measurements[index]
        scheme, scan = measurement.clean.scheme, measurement.scan
        cell = self.grid.step_fs if scheme.scans_delay else np.ptp(scan) / 32
        rows = round(cell * (len(scan) - 1) / np.ptp(scan))
        return int(np.clip(rows, 1, max(len(scan) // 8, 1)))

    @cached_property
    def _dtype(self) -> np.dtype:
        total = sum(
            np.sum(each.counts**2 / each.stated_variance(each.counts.clip(min=0)))
            for each in self.measurements
        )
        return np.dtype(np.float64 if total > _SINGLE_PRECISION else np.float32)
