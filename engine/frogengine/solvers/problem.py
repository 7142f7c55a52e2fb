"""What a solver is given: a system of equations, and a Tikhonov penalty."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from frogengine.basics.arrays import RealArray


class MatrixFree(NamedTuple):
    """A Jacobian J that is too large to store."""

    push: Callable[[RealArray], RealArray]
    """v ↦ J·v."""
    pull: Callable[[RealArray], RealArray]
    """r ↦ Jᵀ·r."""
    diagonal: RealArray
    """Roughly the diagonal of JᵀJ."""
    paired: RealArray | None = None
    """As [2, k]: the slopes of further equations, each in the unknowns i and k + i alone."""


Jacobian: TypeAlias = RealArray | MatrixFree


class System(Protocol):
    """Real equations F(X) − C = 0, at least as many as there are unknowns."""

    def residual(self, unknowns: RealArray) -> RealArray: ...

    def jacobian(self, unknowns: RealArray) -> Jacobian:
        """As [equation, unknown]. It need only stay valid until the next call."""


@dataclass(frozen=True)
class Penalty:
    """The further equations λ·L·X = 0."""

    gram: RealArray
    """LᵀL, which is all that a least-squares step needs."""
    matrix: RealArray | None = None
    """L itself, which a random projection needs."""

    @classmethod
    def of(cls, matrix: RealArray) -> "Penalty":
        return cls(matrix.T @ matrix, matrix)

    @classmethod
    def none(cls, unknowns: int) -> "Penalty":
        return cls.of(np.zeros((0, unknowns)))


@dataclass(eq=False)
class Point:
    unknowns: RealArray
    residual: RealArray
    misfit: float
    """‖F − C‖."""
    roughness: float
    """‖L·X‖."""
    roughness_slope: RealArray
    """LᵀL·X."""
    promised: float = field(default=0.0, kw_only=True)
    """By how much the step that led here should have lowered the square of the total."""

    def total(self, regularisation: float) -> float:
        """The norm of all the equations, the penalty's included."""
        return math.hypot(self.misfit, regularisation * self.roughness)

    def delta(self, regularisation: float) -> float:
        """δ: the fraction of the total residual that is owed to the penalty."""
        total = self.total(regularisation)
        return 1 - self.misfit / total if total else 0.0


def point_at(unknowns: RealArray, system: System, penalty: Penalty) -> Point:
    residual, slope = system.residual(unknowns), penalty.gram @ unknowns
    roughness = math.sqrt(abs(unknowns @ slope))
    return Point(unknowns, residual, math.sqrt(residual @ residual), roughness, slope)


class Ending(Enum):
    P_UP = "nearly every valid path leads up"
    SETTLED = "the residual no longer falls"
    SOLVED = "the residual is small enough"
    STUCK = "no step is short enough to be valid and lead down"
    EXHAUSTED = "the attempts are used up"


class Solver(Protocol):
    """What a record of the path needs of either solver."""

    segment: int
    distance: float
    reduced_residual: float
    ending: Ending | None

    @property
    def point(self) -> Point: ...

    @property
    def regularisation(self) -> float: ...

    @property
    def p_up(self) -> float: ...

    def advance(self, should_stop: Callable[[], bool]) -> bool: ...
