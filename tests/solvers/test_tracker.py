"""The tracker on polynomial systems that have nothing to do with optics."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from frogengine.paper.schedule import Schedule
from frogengine.solvers.bounded import Curvature, bounded_step
from frogengine.solvers.least_squares import LeastSquares
from frogengine.solvers.levenberg_marquardt import LevenbergMarquardt, Steps
from frogengine.solvers.problem import Ending, MatrixFree, Penalty, Point
from frogengine.solvers.random_projection import Hadamard, Rademacher
from frogengine.solvers.tracker import Controls, Tracker

ROOT = np.array([1.0, -0.5, 0.3, 0.8, -1.2, 0.4])


class Cubics:
    """Sixty equations (a·x)³ + (b·x)² + c·x = constant in six unknowns."""

    def __init__(self, noise=0.0, matrix_free=False):
        rng = np.random.default_rng(0)
        self.a, self.b, self.c = rng.normal(size=(3, 60, 6)) * np.reshape([0.3, 0.3, 1], (3, 1, 1))
        self.target, self.matrix_free = 0, matrix_free
        self.target = self.residual(ROOT) + noise * rng.normal(size=60)

    def residual(self, x):
        return (self.a @ x) ** 3 + (self.b @ x) ** 2 + self.c @ x - self.target

    def jacobian(self, x):
        dense = (
            3 * (self.a @ x)[:, None] ** 2 * self.a + 2 * (self.b @ x)[:, None] * self.b + self.c
        )
        return MatrixFree(dense.dot, dense.T.dot, (dense**2).sum(0)) if self.matrix_free else dense


def tracker(system, projection, controls, seed=0, **options):
    return Tracker(
        system, np.full(6, 0.1), projection, controls, np.random.default_rng(seed), **options
    )


def least_squares(system):
    problem = LeastSquares(system, Penalty.none(6))
    return LevenbergMarquardt(problem, problem.at(np.full(6, 0.1)), Steps(0.3, 100)).run()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("projection", [Rademacher, Hadamard])
def test_random_projections_find_the_real_root(projection, seed):
    run = tracker(Cubics(), projection(), Controls(enough=1e-8), seed)
    np.testing.assert_allclose(run.run().unknowns, ROOT, atol=1e-7)
    assert run.ending is Ending.SOLVED


@pytest.mark.parametrize("matrix_free", [False, True])
def test_least_squares_steps_find_the_same_root(matrix_free):
    np.testing.assert_allclose(
        least_squares(Cubics(matrix_free=matrix_free)).unknowns, ROOT, atol=1e-7
    )


def test_a_bounded_step_is_the_least_squares_solution_within_its_room():
    rng = np.random.default_rng(0)
    matrix, data = rng.normal(size=(30, 6)), 5 * rng.normal(size=30)
    gram, room = (
        matrix.T @ matrix,
        (np.array([0, -0.1, *[-np.inf] * 4]), np.array([0.1, 0, *[np.inf] * 4])),
    )
    curvature = Curvature(gram, gram.diagonal())
    change, _ = bounded_step(gram.dot, -data @ matrix, curvature, 0.0, room, 1e-8, 20)
    np.testing.assert_allclose(change, lsq_linear(matrix, data, room, tol=1e-12).x, atol=1e-4)
    assert abs(change - np.linalg.lstsq(matrix, data)[0]).max() > 0.1


def test_with_noise_every_step_leads_down_until_p_up_ends_the_run():
    system = Cubics(noise=0.05)
    run, misfits = tracker(system, Rademacher(), Controls()), []
    while run.advance():
        misfits.append(run.point.misfit)
    assert run.ending is Ending.P_UP
    assert run.p_up >= 0.9
    assert run.segment > 5
    assert (np.diff(misfits) < 0).all()
    best = least_squares(system)
    assert best.misfit <= misfits[-1] < 1.05 * best.misfit


def test_one_seed_gives_one_path_and_another_seed_another():
    ends = [
        tracker(Cubics(0.05), Rademacher(), Controls(), seed).run().unknowns for seed in (1, 1, 2)
    ]
    np.testing.assert_array_equal(ends[0], ends[1])
    assert (ends[0] != ends[2]).all()


def test_a_stopped_tracker_keeps_its_point():
    run = tracker(Cubics(), Rademacher(), Controls())
    assert run.advance()
    point = run.point
    assert not run.advance(should_stop=lambda: True)
    assert run.point is point


def test_the_schedule_lowers_the_factor_and_a_fixed_one_biases_the_root():
    system, penalty = Cubics(noise=0.05), Penalty.of(np.eye(6))
    options = {"penalty": penalty, "regularisation": 3.0}
    adaptive = tracker(
        system, Rademacher(), Controls(), schedule=Schedule(system.target).next, **options
    )
    fixed = tracker(system, Rademacher(), Controls(), **options)
    assert np.linalg.norm(adaptive.run().unknowns - ROOT) < 0.03
    assert np.linalg.norm(fixed.run().unknowns - ROOT) > 0.1
    assert adaptive.regularisation < 0.5
    assert fixed.regularisation == 3.0


@pytest.mark.parametrize(
    ("misfit", "roughness", "lowered"),
    [(0.1, 0.05, False), (0.1, 0.1, True), (0.9, 0.02, False), (0.9, 0.1, True)],
    ids=["calm", "δ too high", "far off but smooth", "penalty large beside the model"],
)
def test_each_rule_lowers_the_factor_by_itself(misfit, roughness, lowered):
    point = Point(ROOT, np.array([-misfit]), misfit, roughness, ROOT)
    assert (Schedule(np.array([1.0])).next(point, 1.0) < 1.0) is lowered


@pytest.mark.parametrize("kind", [Rademacher, Hadamard])
def test_a_projection_keeps_norms_on_average_and_passes_the_gauge_through(kind):
    rng, projection = np.random.default_rng(0), kind(kept=1)
    rows, penalty_rows, squares = rng.normal(size=500), rng.normal(size=40), []
    for _ in range(100):
        projection.shuffle(rng, 540, 20)
        reduced = projection.project(rows, penalty_rows)
        assert reduced[-1] == np.float32(rows[-1])
        squares.append(reduced @ reduced)
    assert np.mean(squares) == pytest.approx(rows @ rows + penalty_rows @ penalty_rows, rel=0.1)
