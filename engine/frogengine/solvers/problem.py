"""What the tracker is given: a system of equations, and a Tikhonov penalty."""

import math
from collections.abc import Callable
from dataclasses import dataclass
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
    leading: RealArray | None = None
    """A few more equations, stored whole, that come before all those."""


Jacobian: TypeAlias = RealArray | MatrixFree


class System(Protocol):
    """Real equations F(X) − C = 0, at least as many as there are unknowns."""

    def residual(self, unknowns: RealArray) -> RealArray: ...

    def jacobian(self, unknowns: RealArray) -> Jacobian:
        """As [equation, unknown]. It need only stay valid until the next call."""


@dataclass(frozen=True)
class Penalty:
    """The further equations λ·L·(X − centre) = 0."""

    gram: RealArray
    """LᵀL, which is all that a least-squares step needs."""
    matrix: RealArray | None = None
    """L itself, which a random projection needs."""
    centre: RealArray | float = 0.0

    @classmethod
    def of(cls, matrix: RealArray) -> "Penalty":
        return cls(matrix.T @ matrix, matrix)

    @classmethod
    def none(cls, unknowns: int) -> "Penalty":
        return cls.of(np.zeros((0, unknowns)))


class Point(NamedTuple):
    unknowns: RealArray
    residual: RealArray
    misfit: float
    """‖F − C‖."""
    roughness: float
    """‖L·(X − centre)‖."""
    roughness_slope: RealArray
    """LᵀL·(X − centre)."""

    def total(self, regularisation: float) -> float:
        """The norm of all the equations, the penalty's included."""
        return math.hypot(self.misfit, regularisation * self.roughness)


def point_at(unknowns: RealArray, system: System, penalty: Penalty) -> Point:
    residual, offset = system.residual(unknowns), unknowns - penalty.centre
    slope = penalty.gram @ offset
    roughness = math.sqrt(abs(offset @ slope))
    return Point(unknowns, residual, math.sqrt(residual @ residual), roughness, slope)


class Squared(Protocol):
    """A square, factorised linearisation of the system."""

    def reduce(self, point: Point) -> RealArray:
        """The reduced residual: one number for each unknown."""

    def solve(self, reduced: RealArray, step: float) -> RealArray | None:
        """The change that removes as much of `reduced` as `step` allows. None if singular."""


class Projection(Protocol):
    """A way to reduce the equations to as many as there are unknowns."""

    @property
    def is_random(self) -> bool: ...

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        """Draw the projection for a new path segment."""

    def square(self, jacobian: Jacobian, penalty: Penalty, regularisation: float) -> Squared: ...
