"""The Tikhonov penalty of section 5."""

import numpy as np
from scipy import linalg

from frogengine.solvers.problem import Penalty


def curvature_penalty(size: int, zero_boundary: bool, further: int = 0) -> Penalty:
    """The second difference, of the real and imaginary parts apart. `further` unknowns go free."""
    second = np.eye(size, k=-1) - 2 * np.eye(size) + np.eye(size, k=1)
    rows = second if zero_boundary else second[1:-1]
    return Penalty.of(np.pad(linalg.block_diag(rows, rows), ((0, 0), (0, further))))
