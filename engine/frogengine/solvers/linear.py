"""Solving the normal equations: by Cholesky's factors, and by conjugate gradients."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg import blas, lapack

from frogengine.basics.arrays import RealArray

Operator = Callable[[RealArray], RealArray]


class Cholesky:
    """Of a symmetric matrix plus a diagonal. `failed` if that sum is not positive definite."""

    def __init__(self, symmetric: RealArray, diagonal: RealArray | float) -> None:
        """It has the precision of `symmetric`, which it overwrites."""
        is_single = symmetric.dtype == np.float32
        factorise = lapack.spotrf if is_single else lapack.dpotrf
        self._substitute = blas.strsv if is_single else blas.dtrsv
        symmetric.reshape(-1)[:: len(symmetric) + 1] += diagonal
        self._lower, self.failed = factorise(symmetric.T, True, False, True)

    def solve(self, right: RealArray) -> RealArray:
        half = self._substitute(self._lower, right, lower=1)
        return self._substitute(self._lower, half, lower=1, trans=1)


def conjugate_gradients(
    times: Operator,
    right: RealArray,
    precondition: Operator,
    tolerance: float,
    most: int,
    negligible: float = 0.0,
) -> tuple[RealArray | None, int]:
    """The solution, or None if it overflowed, and how many iterations that took.

    They also end when the preconditioner sees no more than a `negligible` drop to be had.
    """
    solution, left = np.zeros_like(right), right.copy()
    direction = precondition(left)
    size = first_size = left @ direction
    for done in range(most):
        if not size > max(tolerance**2 * first_size, negligible):
            return solution if math.isfinite(size) else None, done
        image = times(direction)
        length = size / (direction @ image)
        solution += length * direction
        left -= length * image
        eased = precondition(left)
        size, last_size = left @ eased, size
        direction = eased + size / last_size * direction
    return solution if math.isfinite(size) else None, most
