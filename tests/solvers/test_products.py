"""The tracker's kernels against plain matrices."""

import numpy as np
import pytest

from frogengine.solvers.bounded import Curvature
from frogengine.solvers.elimination import Elimination
from frogengine.solvers.random_projection import Rademacher

RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("equations", "penalties", "unknowns", "kept"),
    [(8, 0, 2, 0), (65, 64, 16, 1), (129, 3, 17, 1), (66, 70, 33, 2), (553, 46, 46, 1)],
)
def test_products_with_bits_are_those_with_a_matrix_of_signs(equations, penalties, unknowns, kept):
    projection, mixed = Rademacher(kept), equations - kept
    projection.shuffle(RNG, equations + penalties, unknowns)
    bits = projection._bits.T[..., None] >> np.arange(64, dtype=np.uint64) & 1
    signs = (1 - 2.0 * bits.reshape(len(bits), -1)) / len(bits) ** 0.5
    rows, penalty_rows = (RNG.normal(size=(count, unknowns)) for count in (equations, penalties))
    second = 64 * int(np.ceil(mixed / 64))
    product = signs[:, :mixed] @ rows[:mixed] + signs[:, second:][:, :penalties] @ penalty_rows
    expected = np.vstack((product, rows[mixed:]))
    np.testing.assert_allclose(projection.project(rows, penalty_rows), expected, atol=1e-5)
    column = projection.project(rows[:, 0].copy(), penalty_rows[:, 0].copy())
    np.testing.assert_allclose(column, expected[:, 0], atol=1e-5)


@pytest.mark.parametrize("size", [1, 2, 8, 9, 46, 101])
def test_elimination_solves_a_system_that_needs_pivots(size):
    factors = Elimination(size)
    factors.factorise(np.full((size, size), np.nan, np.float32))
    matrix, right = RNG.normal(size=(size, size)), RNG.normal(size=size)
    matrix[0, 0] *= size == 1
    assert factors.factorise(matrix.astype(np.float32))
    expected = np.linalg.solve(matrix, right)
    found = factors.solve(right.astype(np.float32))
    np.testing.assert_allclose(found, expected, atol=1e-3 * abs(expected).max())


def test_elimination_reports_a_singular_matrix():
    assert not Elimination(2).factorise(np.array([[3, 7], [-3, -7]], np.float32))


def test_a_factor_gives_the_inverse_and_the_marginal_of_a_badly_scaled_matrix():
    rng, scale = np.random.default_rng(0), np.logspace(-4, 4, 9)
    rows = rng.normal(size=(40, 9)) * scale
    matrix = rows.T @ rows
    factor, inverse = Curvature(matrix, matrix.diagonal()).factor(), np.linalg.inv(matrix)
    root, units = factor.inverse_root(), np.outer(scale, scale)
    for found, expected, unit in (
        (root.T @ root, inverse, units),
        (factor.inverse_columns(4), inverse[:, :4], units[:, :4]),
        (factor.marginal(4), np.linalg.inv(inverse[4:, 4:]), 1e-3 / units[4:, 4:]),
    ):
        np.testing.assert_allclose(found * unit, expected * unit, atol=1e-6)
