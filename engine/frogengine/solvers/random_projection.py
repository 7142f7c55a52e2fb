"""Squaring the system with a random matrix M (section 4 of the paper, and its outlook)."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import lapack

from frogengine.basics.arrays import RealArray
from frogengine.basics.compiling import kernel
from frogengine.solvers.problem import Jacobian, MatrixFree, Penalty, Point

# Each byte gives eight signs at once.
_SIGNS = 1 - 2 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.float32)


class RandomProjection(ABC):
    """The system's last `kept` equations, such as a gauge condition, pass through unmixed."""

    def __init__(self, kept: int = 0) -> None:
        self.kept = kept

    @abstractmethod
    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None: ...

    @abstractmethod
    def mix(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        """M times the two stacked, scaled so that it keeps a vector's norm on average."""

    def project(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        mixed = len(rows) - self.kept
        return np.concatenate((self.mix(rows[:mixed], penalty_rows), rows[mixed:]), dtype=float)

    def square(self, jacobian: Jacobian, penalty: Penalty, regularisation: float) -> "Projected":
        assert not isinstance(jacobian, MatrixFree)
        return Projected(self, jacobian, penalty, regularisation)


class Rademacher(RandomProjection):
    """Independent entries of ±1."""

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        shape = unknowns - self.kept, equations - self.kept
        self._signs = _random_signs(rng, shape[0] * shape[1]).reshape(shape)

    def mix(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        # Single precision is twice as fast, and only makes Newton's steps slightly inexact.
        mixed = self._signs[:, : len(rows)] @ rows.astype(np.float32, copy=False)
        mixed += self._signs[:, len(rows) :] @ penalty_rows.astype(np.float32, copy=False)
        return mixed * len(mixed) ** -0.5


class Hadamard(RandomProjection):
    """Random signs, a Walsh-Hadamard transform, and a random choice of its rows."""

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        self._signs = _random_signs(rng, equations - self.kept)
        # The transform runs in blocks that stay in the cache, and the blocks are summed first.
        # They are far longer than the output, which keeps the chosen rows independent.
        self._length = 1 << (4 * unknowns).bit_length()
        self._slots = rng.permutation(max(len(self._signs), self._length)) % self._length
        self._chosen = rng.choice(self._length, unknowns - self.kept, replace=False)

    def mix(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        width = rows.size // len(rows)
        work = np.zeros((self._length, width), np.float32)
        for block, first in ((rows, 0), (penalty_rows, len(rows))):
            block = np.ascontiguousarray(block, np.float32).reshape(len(block), width)
            _fold(block, self._signs[first:], self._slots[first:], work)
        _walsh_hadamard(work.reshape(-1), width)
        return work[self._chosen].reshape(-1, *rows.shape[1:]) * len(self._chosen) ** -0.5


class Projected:
    """The square, factorised linearisation of the system."""

    def __init__(
        self,
        projection: RandomProjection,
        jacobian: RealArray,
        penalty: Penalty,
        regularisation: float,
    ) -> None:
        assert penalty.matrix is not None
        self._projection = projection
        self._penalty_rows = regularisation * penalty.matrix
        reduced = projection.project(jacobian, self._penalty_rows)
        self._factors, self._pivots, self._singular = lapack.dgetrf(reduced)

    def reduce(self, point: Point) -> RealArray:
        penalty = self._penalty_rows @ point.unknowns
        return self._projection.project(point.residual, penalty)

    def solve(self, reduced: RealArray, step: float) -> RealArray | None:
        if self._singular:
            return None
        return -step * lapack.dgetrs(self._factors, self._pivots, reduced)[0]


def _random_signs(rng: np.random.Generator, count: int) -> RealArray:
    bits = rng.bit_generator.random_raw(count // 64 + 1).astype("<u8", copy=False).view(np.uint8)
    return _SIGNS.take(bits, axis=0).reshape(-1)[:count]


@kernel
def _fold(rows: RealArray, signs: RealArray, slots: RealArray, work: RealArray) -> None:
    for row in range(len(rows)):
        source, target, sign = rows[row], work[slots[row]], signs[row]
        for column in range(len(source)):
            target[column] += sign * source[column]


@kernel
def _walsh_hadamard(flat: RealArray, width: int) -> None:
    """Transform the columns of a flattened matrix in place."""
    half = width
    while half < len(flat):
        for first in range(0, len(flat), 2 * half):
            upper, lower = flat[first : first + half], flat[first + half : first + 2 * half]
            for k in range(half):
                upper[k], lower[k] = upper[k] + lower[k], upper[k] - lower[k]
        half *= 2
