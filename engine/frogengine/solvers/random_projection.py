"""Squaring the system with a random matrix M (section 4 of the paper, and its outlook)."""

from abc import ABC, abstractmethod

import numpy as np

from frogengine.basics.arrays import RealArray
from frogengine.basics.compiling import kernel
from frogengine.solvers.elimination import Elimination
from frogengine.solvers.sign_products import project_matrix, project_vector, random_bits


class RandomProjection(ABC):
    """The system's last `kept` equations, such as a gauge condition, pass through unmixed.

    Single precision is twice as fast, and only makes Newton's steps slightly inexact.
    """

    def __init__(self, kept: int = 0) -> None:
        self.kept = kept

    @abstractmethod
    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None: ...

    @abstractmethod
    def project(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        """M times the two stacked, scaled so that it keeps a vector's norm on average."""


class Rademacher(RandomProjection):
    """Independent entries of ±1."""

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        self._bits = random_bits(rng, unknowns - self.kept, equations - self.kept)
        self._unknowns = unknowns

    def project(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        if rows.ndim == 1:
            reduced = np.empty(self._unknowns, np.float32)
            project_vector(self._bits, rows, penalty_rows, reduced)
        else:
            reduced = np.empty((self._unknowns, rows.shape[1]), np.float32)
            project_matrix(self._bits, _single(rows), _single(penalty_rows), reduced)
        return reduced


class Hadamard(RandomProjection):
    """Random signs, a Walsh-Hadamard transform, and a random choice of its rows."""

    def shuffle(self, rng: np.random.Generator, equations: int, unknowns: int) -> None:
        self._signs = 1 - 2 * rng.integers(2, size=equations - self.kept, dtype=np.int8)
        # The transform runs in blocks that stay in the cache, and the blocks are summed first.
        # They are far longer than the output, which keeps the chosen rows independent.
        self._length = 1 << (4 * unknowns).bit_length()
        self._slots = rng.permutation(max(len(self._signs), self._length)) % self._length
        self._chosen = rng.choice(self._length, unknowns - self.kept, replace=False)

    def project(self, rows: RealArray, penalty_rows: RealArray) -> RealArray:
        width, mixed = rows.size // len(rows), len(rows) - self.kept
        work = np.zeros((self._length, width), np.float32)
        for block, first in ((rows[:mixed], 0), (penalty_rows, mixed)):
            block = _single(block).reshape(len(block), width)
            _fold(block, self._signs[first:], self._slots[first:], work)
        _walsh_hadamard(work.reshape(-1), width)
        chosen = work[self._chosen].reshape(-1, *rows.shape[1:]) * len(self._chosen) ** -0.5
        return np.concatenate((chosen, rows[mixed:]), dtype=np.float32)


class Projected:
    """The square system under the projection's present M, with the penalty's rows λ·L."""

    def __init__(self, projection: RandomProjection, penalty_rows: RealArray) -> None:
        self._projection, self._penalty_rows = projection, penalty_rows
        self._single_rows, self._factors = _single(penalty_rows), Elimination(penalty_rows.shape[1])

    def linearise(self, jacobian: RealArray) -> bool:
        """False if the square Jacobian is singular."""
        return self._factors.factorise(self._projection.project(jacobian, self._single_rows))

    def reduce(self, unknowns: RealArray, residual: RealArray) -> RealArray:
        return self._projection.project(residual, self._penalty_rows.dot(unknowns))

    def solve(self, reduced: RealArray) -> RealArray:
        return self._factors.solve(reduced)


def _single(rows: RealArray) -> RealArray:
    return np.ascontiguousarray(rows, np.float32)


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
