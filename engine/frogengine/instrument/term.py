"""What every term of the instrument gives: its unknowns, their prior, their effect and a report."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.units import LIGHT_NM_THZ
from frogengine.instrument.optics import Layout, OnNodes, Optics, Sensitivity, Slope
from frogengine.light.spectrum import Spectrum
from frogengine.values.finding import Finding
from frogengine.values.instrument import deviation_of, value_of

_SURE = 3.0
"""Standard deviations."""
_SLIGHT = 0.1
_KNOWN = 1e-5
"""A known number is a prior this much tighter than the usual one."""


class TermFit(NamedTuple):
    values: RealArray
    size: float = 1.0
    """For a pattern, the standard deviation of its unknowns' prior."""
    error: float = 0.0
    """The standard deviation of the first unknown, given the trace; for a pattern, of `size`."""


class Prior(NamedTuple):
    """Independent Gaussians, cut off at what an instrument can do."""

    centre: RealArray
    deviation: RealArray
    low: RealArray
    high: RealArray
    stride: RealArray
    """How far one step may move each, since beyond that its effect is no longer linear."""


class Term(ABC):
    name: ClassVar[str]
    """Its field in `Instrument`."""
    code: ClassVar[str]
    """Of its finding."""
    mimics_pulse: ClassVar[bool] = False
    """True if a trace with this fault can be exactly that of another pulse."""
    on_lines: ClassVar[int | None] = None
    """`ROWS` or `COLUMNS`, if it has an unknown for each."""

    def __init__(self, layout: Layout, stated: Any) -> None:
        self.layout, self.stated = layout, stated

    @property
    def applies(self) -> bool:
        """Whether the scheme can have this fault at all."""
        return True

    @property
    def is_identifiable(self) -> bool:
        """Whether one trace can tell it from the pulse, so that it may be fitted unasked."""
        return True

    @property
    def is_required(self) -> bool:
        """Whether it is part of even the plain model."""
        return self.stated is not None and not self.is_forbidden

    @property
    def is_forbidden(self) -> bool:
        return isinstance(self.stated, float) and self.stated == 0

    @abstractmethod
    def start(self, earlier: Any = None) -> TermFit:
        """Where a fit starts, by default or from what `report` gave for an earlier one."""

    @abstractmethod
    def prior(self, fit: TermFit) -> Prior: ...

    @abstractmethod
    def act(self, values: RealArray, optics: Optics) -> None: ...

    @abstractmethod
    def slopes(self, values: RealArray, at: Sensitivity) -> list[Slope]:
        """They add up to the derivative of the counts by the unknowns."""

    def bent(self, start: RealArray, end: RealArray) -> RealArray:
        """Where a straight step should end instead, if the unknowns trade off along a curve."""
        return end

    @abstractmethod
    def is_at_bound(self, fit: TermFit) -> bool: ...

    @abstractmethod
    def is_notable(self, fit: TermFit) -> bool:
        """Whether it is surely there, and at least a tenth of its usual size."""

    @abstractmethod
    def report(self, fit: TermFit) -> Any:
        """What was found, as `Instrument` holds it."""

    @abstractmethod
    def finding(self, fit: TermFit) -> Finding | None:
        """The same in words, with the cure."""

    @property
    def nm_per_thz(self) -> float:
        return LIGHT_NM_THZ / self.layout.signal_thz**2


class Number(Term):
    """A fault that one number describes. Any further unknowns only shape it."""

    absent: ClassVar[float] = 0.0
    is_squared: ClassVar[bool] = False
    """True for a blur, whose unknown is its width squared, since the trace is linear in that."""
    is_signed: ClassVar[bool] = False
    shapes: ClassVar[tuple[float, ...]] = ()
    """The prior deviation of each further unknown."""

    @property
    @abstractmethod
    def usual(self) -> float:
        """The size of the fault in an ordinary instrument."""

    @property
    def largest(self) -> float:
        """Beyond this, it is no longer that fault."""
        return math.inf

    def start(self, earlier: Any = None) -> TermFit:
        given = earlier if earlier is not None and not self._is_known else self.stated
        first = 0.0 if given is None else self._unknown(value_of(given))
        prior = self._prior
        return TermFit(np.array([first, *(0.0 for _ in self.shapes)]).clip(prior.low, prior.high))

    def prior(self, fit: TermFit) -> Prior:
        return self._prior

    def is_at_bound(self, fit: TermFit) -> bool:
        return bool(abs(fit.values[0]) > 0.99 * self._prior.high[0])

    def is_notable(self, fit: TermFit) -> bool:
        least = (_SLIGHT * self.usual) ** (1 + self.is_squared)
        return bool(abs(fit.values[0]) > max(_SURE * fit.error, least))

    def report(self, fit: TermFit) -> Any:
        if self._is_known:
            return self.stated
        first = float(fit.values[0])
        if not self.is_squared:
            return self.absent + first, fit.error
        ends = math.sqrt(max(first - fit.error, 0)), math.sqrt(first + fit.error)
        return math.sqrt(first), (ends[1] - ends[0]) / 2

    def measured(self, fit: TermFit, factor: float = 1.0) -> str:
        """Such as "0.42 ± 0.03", with the digits that the error supports."""
        found = self.report(fit)
        value, error = factor * value_of(found), abs(factor) * deviation_of(found)
        if not 0 < error < math.inf:
            return f"{value:.3g}"
        digits = max(-math.floor(math.log10(max(error, 1e-4 * abs(value)) / 2)), 0)
        return f"{value:.{digits}f} ± {max(error, 10.0**-digits):.{digits}f}"

    def by_source(self, at: Sensitivity, field: str, step: float) -> RealArray:
        """The schemes give no derivative by a field of `Source`, so take a difference."""
        source = at.optics.source
        moved = source._replace(**{field: getattr(source, field) + step})
        return (at.nodes_with(moved) - at.nodes) / step

    def on_nodes(self, *images: RealArray) -> list[Slope]:
        return [OnNodes(np.array(images))]

    @property
    def _is_known(self) -> bool:
        return self.stated is not None and not deviation_of(self.stated)

    def _unknown(self, figure: float) -> float:
        return figure**2 if self.is_squared else figure - self.absent

    @cached_property
    def _prior(self) -> Prior:
        power = 1 + self.is_squared
        centre, deviation, high = 0.0, self.usual**power, self.largest**power
        if self.stated is not None:
            value, error = value_of(self.stated), deviation_of(self.stated)
            centre, high = self._unknown(value), math.inf
            deviation = max(self._unknown(value + error) - centre, _KNOWN * deviation)
        shapes = np.array(self.shapes)
        return Prior(
            np.append(centre, 0 * shapes),
            np.append(deviation, shapes),
            np.append(-high if self.is_signed else 0.0, -3 * shapes),
            np.append(high, 3 * shapes),
            np.append(math.inf, shapes / 3),
        )


class Pattern(Term):
    """A fault of many unknowns that share one prior, whose size is learned from the trace."""

    @property
    @abstractmethod
    def count(self) -> int: ...

    @property
    @abstractmethod
    def usual(self) -> float: ...

    @property
    @abstractmethod
    def largest(self) -> float: ...

    @property
    def leading(self) -> int:
        """So many unknowns come first, and keep the usual size whatever the others learn."""
        return 0

    @property
    def learns_size(self) -> bool:
        return not isinstance(self.stated, float)

    def start(self, earlier: Any = None) -> TermFit:
        given = earlier if earlier is not None and self.learns_size else self.stated
        size = self.usual if given is None or isinstance(given, Spectrum) else value_of(given)
        return TermFit(np.zeros(self.count), size or self.usual)

    def prior(self, fit: TermFit) -> Prior:
        ones = np.ones(self.count)
        deviation = np.where(np.arange(self.count) < self.leading, self.usual, fit.size)
        return Prior(0 * ones, deviation, -np.inf * ones, np.inf * ones, np.inf * ones)

    def is_at_bound(self, fit: TermFit) -> bool:
        return self.learns_size and fit.size > 0.99 * self.largest

    def is_notable(self, fit: TermFit) -> bool:
        return self.figure(fit) > _SLIGHT * self.usual

    def telling(self, values: RealArray, others: Mapping[str, TermFit]) -> RealArray:
        """The part of the unknowns from which their size is learned."""
        return values[self.leading :]

    def figure(self, fit: TermFit) -> float:
        """The size that users read."""
        return fit.size

    def report(self, fit: TermFit) -> Any:
        figure = self.figure(fit)
        return (figure, figure * fit.error / fit.size) if self.learns_size else self.stated

    def known_curve(self, frequency_thz: RealArray, outside: float | None) -> RealArray | float:
        """A stated efficiency. By default it keeps its end values outside its own range."""
        if not isinstance(self.stated, Spectrum):
            return 1.0
        order = np.argsort(self.stated.frequency_thz)
        known = self.stated.frequency_thz[order], self.stated.intensity[order]
        return np.interp(frequency_thz, *known, outside, outside)
