"""Models as users write them, against Clarabel or a closed form."""
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
from pytest import approx

from megcore.cvxpy import MegCore

MODELS = []


def model(function):
    MODELS.append(function)
    return function


def symmetric(random, n):
    square = random.standard_normal((n, n))
    return (square + square.T) / 2


def hermitian(random, n):
    square = random.standard_normal((n, n)) + 1j * random.standard_normal((n, n))
    return (square + square.conj().T) / 2


def minimize(objective, *constraints):
    return cp.Problem(cp.Minimize(objective), constraints)


def solve(problem, **options):
    problem.solve(solver=MegCore(**options))
    assert problem.status == "optimal"
    return problem.solver_stats.extra_stats


def size_of(result):
    """The order and the number of constraints that the solver was given."""
    return len(result.vectors), len(result.multipliers)


# The optimum of each of these, and its duals, are unique.
@model
def nearest_correlation(random):
    x = cp.Variable((9, 9), symmetric=True)
    return minimize(cp.norm(x - symmetric(random, 9), "fro"), cp.diag(x) == 1, x >> 0.01 * np.eye(9))


@model
def largest_eigenvalue(random):
    x = cp.Variable(3)
    matrix = symmetric(random, 10) + sum(x[k] * symmetric(random, 10) for k in range(3))
    return minimize(cp.lambda_max(matrix), cp.sum(x) == 1)


@model
def hermitian_inequality(random):
    x = cp.Variable(3)
    return minimize(cp.sum(x), sum(x[k] * hermitian(random, 5) for k in range(3)) + np.eye(5) >> 0)


@model
def hermitian_variable(random):
    x = cp.Variable((5, 5), hermitian=True)
    return minimize(cp.real(cp.trace(hermitian(random, 5) @ x)), x >> 0, cp.real(cp.diag(x)) == 1, x[0, 1] == 0.3j)


@model
def nuclear_norm(random):
    x, seen = cp.Variable((6, 8)), random.random((6, 8)) < 0.6
    return minimize(cp.normNuc(x) + cp.sum_squares(x) / 10, x[seen] == random.standard_normal(seen.sum()))


@model
def several_matrices(random):
    parts, t = [cp.Variable((n, n), PSD=True) for n in (2, 4, 5)], cp.Variable()
    return minimize(
        sum(cp.trace(symmetric(random, part.shape[0]) @ part) for part in parts) + cp.square(t),
        sum(map(cp.trace, parts)) == 3, parts[0][0, 1] == parts[1][0, 1] + 0.2, parts[2][0, 0] >= 1 - t)


@model
def equal_rows_share_their_dual(random):
    x = cp.Variable((6, 6), PSD=True)
    return minimize(cp.sum_squares(x - symmetric(random, 6) - 3 * np.eye(6)), x >= 0.05, cp.trace(x) == 20)


@model
def lyapunov(random):
    a, x = random.standard_normal((5, 5)) - 4 * np.eye(5), cp.Variable((5, 5), symmetric=True)
    return minimize(cp.trace(x), a.T @ x + x @ a << -np.eye(5), x >> 0)


@model
def tall_least_squares(random):
    x = cp.Variable(8)
    residuals = random.standard_normal((400, 8)) @ x - 5 * random.standard_normal(400)
    return minimize(cp.sum_squares(residuals) + cp.norm(random.standard_normal((150, 8)) @ x - 1), x >= 0)


@model
def lasso(random):
    x = cp.Variable(60)
    return minimize(cp.sum_squares(random.standard_normal((40, 60)) @ x - 3) + 4 * cp.norm1(x), cp.sum(x) == 1)


@model
def cones_of_every_size(random):
    x = cp.Variable(40)
    cones = [cp.SOC(1 + x[0] / 9, x[1:size] - 0.1) for size in (2, 3, 4, 18, 19, 20, 40)]
    return minimize(random.standard_normal(40) @ x + cp.sum_squares(x), *cones)


@model
def control(random):
    a, b = np.eye(4) + 0.1 * random.standard_normal((4, 4)), random.standard_normal((4, 2))
    x, u = cp.Variable((4, 16)), cp.Variable((2, 15))
    return minimize(
        cp.sum_squares(x) + cp.sum_squares(u), x[:, 1:] == a @ x[:, :-1] + b @ u, x[:, 0] == 2, cp.abs(u) <= 0.5)


@model
def standard_linear_program(random):
    x, a = cp.Variable(30, nonneg=True), random.standard_normal((10, 30))
    return cp.Problem(cp.Maximize(7 - random.random(30) @ x), [a @ x == a @ random.random(30)])


@model
def free_linear_program(random):
    x, a, g = cp.Variable(12), random.standard_normal((4, 12)), random.standard_normal((40, 12))
    return minimize(-random.random(40) @ g @ x, a @ x == 0.1, g @ x <= 1)


@model
def perspective(random):
    x, s = cp.Variable(3), cp.Variable(nonneg=True)
    return minimize(cp.perspective(cp.sum_squares(x), s) + s, random.standard_normal(3) @ x == 2)


def values_of(problem):
    duals = [dual for constraint in problem.constraints for dual in constraint.dual_variables]
    return np.concatenate([np.ravel(each.value) for each in problem.variables() + duals])


@pytest.mark.parametrize("make", MODELS)
@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_values_and_duals_are_clarabels(make, random):
    problem = make(random)
    objective, values = problem.solve(solver="CLARABEL"), values_of(problem)
    solve(problem)
    assert (problem.value, problem.solution.opt_val) == approx((objective, objective), rel=1e-6)
    assert values_of(problem) == approx(values, abs=1e-3, rel=1e-3)


@pytest.mark.parametrize("kind", ["PSD", "symmetric", "plain", "hermitian"])
def test_a_matrix_variable_reaches_the_solver_as_itself(kind, random):
    n, is_complex = (120, True) if kind == "hermitian" else (240, False)
    cost = (hermitian if is_complex else symmetric)(random, n)
    x = cp.Variable((n, n), **{} if kind == "plain" else {kind: True})
    gain, trace = cp.sum(cp.multiply(cost.conj(), x)), cp.trace(x) == 2
    problem = cp.Problem(cp.Maximize(cp.real(gain) if is_complex else gain), [trace, *[x >> 0] * (kind != "PSD")])
    result = solve(problem)

    values, vectors = np.linalg.eigh(cost)
    assert size_of(result) == (2 * n if is_complex else n, 1) and result.method == "adaptive" and result.rank < 20
    assert (problem.value, trace.dual_value) == approx((2 * values[-1], values[-1]), rel=1e-4)
    assert (x.value + x.value.conj().T) / 4 == approx(np.outer(vectors[:, -1], vectors[:, -1].conj()), abs=1e-3)


def test_the_lovasz_number_is_small_in_either_model():
    n = 31
    edges, is_edge = (np.arange(n), np.roll(np.arange(n), 1)), np.roll(np.eye(n, dtype=bool), 1, axis=0)
    x, a = cp.Variable((n, n), PSD=True), cp.Variable((n, n), symmetric=True)
    for problem in (
        cp.Problem(cp.Maximize(cp.sum(x)), [cp.trace(x) == 1, x[edges] == 0, x.T[edges] == 0]),
        minimize(cp.lambda_max(a), a[~(is_edge | is_edge.T)] == 1),
    ):
        assert size_of(solve(problem)) == (n, n + 1)
        assert problem.value == approx(n * np.cos(np.pi / n) / (1 + np.cos(np.pi / n)), rel=1e-7)


def test_a_tall_regression_has_a_constraint_for_each_variable(random):
    a, b, x = random.standard_normal((5000, 6)), random.standard_normal(5000), cp.Variable(6)
    assert max(size_of(solve(minimize(cp.sum_squares(a @ x - b))))) < 10
    assert x.value == approx(np.linalg.lstsq(a, b)[0], abs=1e-6)


@pytest.mark.parametrize("distance", [cp.sum_squares, lambda e: 3 * cp.norm(e, "fro") + 1], ids=["squares", "norm"])
def test_many_squares_cost_no_constraints(distance, random):
    n = 70
    target, x = symmetric(random, n), cp.Variable((n, n), symmetric=True)
    problem = minimize(distance(x - target), x >> 0, cp.diag(x) == 1, x[0, 1:4] <= -0.2)
    objective, values = problem.solve(solver="SCS", eps=1e-8), values_of(problem)
    assert size_of(solve(problem, tol=1e-7)) == (n, n + 3)
    assert problem.value == approx(objective, rel=1e-6) and values_of(problem) == approx(values, abs=1e-3)


def test_a_norm_beside_another_term_is_not_squared(random):
    target, x = symmetric(random, 46), cp.Variable((46, 46), PSD=True)
    problem = minimize(cp.norm(x - target, "fro") + cp.trace(x) / 8)
    objective = problem.solve(solver="SCS", eps=1e-8)
    solve(problem, tol=1e-5)
    assert problem.value == approx(objective, rel=1e-4)


def test_a_large_norm_that_vanishes(random):
    factor, x = random.standard_normal((46, 2)), cp.Variable((46, 46), PSD=True)
    problem = minimize(cp.norm(x - factor @ factor.T, "fro"))
    assert size_of(solve(problem)) == (46, 0) and problem.value < 1e-5


@pytest.mark.parametrize("size", [1e-6, 1e6])
def test_least_squares_in_any_units(size, random):
    a, b, x = random.standard_normal((60, 8)), size * random.standard_normal(60), cp.Variable(8)
    problem = minimize(cp.sum_squares(a @ x - b), x <= 10 * size)
    solve(problem)
    best, (squares,), *_ = np.linalg.lstsq(a, b)
    assert problem.value / squares == approx(1, rel=1e-7) and x.value / size == approx(best / size, abs=1e-4)


@pytest.mark.parametrize("cost_unit, unit", [(1e-7, 1e-3), (1e6, 1e5)])
def test_a_matrix_in_any_units(cost_unit, unit, random):
    cost, x = symmetric(random, 8), cp.Variable((8, 8), PSD=True)
    problem = minimize(cost_unit * cp.trace(cost @ x), cp.trace(x) / unit == 1)
    solve(problem)
    assert problem.value / (cost_unit * unit) == approx(np.linalg.eigvalsh(cost)[0], rel=1e-7)


@pytest.mark.parametrize("bound", [1e9, 1e15, 1e20, np.inf])
def test_bounds_that_stand_for_none(bound, random):
    x, a = cp.Variable(12), random.standard_normal((5, 12))
    objective = minimize(cp.norm1(x), a @ x == 1).solve(solver="CLARABEL")
    problem = minimize(cp.norm1(x), a @ x == 1, x <= bound, x >= -bound)
    solve(problem)
    assert problem.value == approx(objective, rel=1e-5) and a @ x.value == approx(1, abs=1e-5)


def test_equations_that_agree_only_to_rounding():
    x = cp.Variable(3)
    problem = minimize(cp.norm(x), x[0] == 0.1, x[1] == 0.2, x[0] + x[1] == 0.3, 0.1 * x[2] == 0.3 * x[0] + 1)
    solve(problem)
    assert x.value == approx([0.1, 0.2, 10.3])


@pytest.mark.parametrize("n", [4, 50])
def test_the_duals_prove_that_no_matrix_is_feasible(n, random):
    x = cp.Variable((n, n), symmetric=True)
    objective = cp.sum_squares(x - symmetric(random, n)) if n > 4 else x[0, 2]
    problem = minimize(objective, cp.diag(x) == 1, x[0, 1] >= 2, x >> 0)
    problem.solve(solver=MegCore())
    diagonal, corner, matrix = (constraint.dual_value for constraint in problem.constraints)
    combination = np.diag(diagonal)
    combination[0, 1] = combination[1, 0] = -corner / 2
    assert (problem.status, problem.value, x.value) == ("infeasible", np.inf, None)
    assert corner > 0 > diagonal.sum() - 2 * corner
    assert combination / corner == approx(matrix / corner, abs=1e-6) and np.linalg.eigvalsh(matrix / corner)[0] > -1e-6


@pytest.mark.parametrize("shift, status", [(1, "unbounded"), (-1, "infeasible")])
def test_a_matrix_inequality_whose_dual_is_infeasible(shift, status, random):
    x, swing, one = cp.Variable(2), np.diag([1.0, -1.0] * 5), np.eye(10)
    problem = minimize(-x[0], x[0] * one + symmetric(random, 10) >> 0, x[1] * swing + shift * one + 0.01 >> 0)
    problem.solve(solver=MegCore())
    assert (problem.status, problem.value) == (status, -shift * np.inf)


def test_an_unbounded_matrix():
    x = cp.Variable((6, 6), PSD=True)
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [x[0, 0] == 1])
    assert problem.solve(solver=MegCore()) == np.inf and problem.status == "unbounded"


@pytest.mark.parametrize("limit", [{"max_iterations": 2}, {"time_limit": 0}, {"max_rank": 1}])
def test_a_limit_is_a_status(limit, random):
    x = cp.Variable((30, 30), PSD=True)
    problem = minimize(cp.trace(symmetric(random, 30) @ x), cp.diag(x) == 1)
    with pytest.warns(UserWarning, match="may be inaccurate"):
        problem.solve(solver=MegCore(**limit))
    assert problem.status == "user_limit" and x.value.shape == (30, 30)
    assert problem.solver_stats.num_iters == limit.get("max_iterations", problem.solver_stats.num_iters)


def test_a_tolerance_out_of_reach_is_not_optimal(random):
    problem = largest_eigenvalue(random)
    with pytest.warns(UserWarning, match="may be inaccurate"):
        problem.solve(solver=MegCore(tol=1e-17))
    assert problem.status == "optimal_inaccurate" and problem.value == approx(problem.solve(solver="CLARABEL"))


def test_a_parameter_changes_and_the_solve_starts_warm(random):
    n, tilt = 40, cp.Parameter(value=0.0)
    edges, x = tuple(random.permutation(np.transpose(np.triu_indices(n, 1)))[:200].T), cp.Variable((n, n), PSD=True)
    problem = cp.Problem(cp.Maximize(cp.sum(x) + tilt * x[0, 0]), [cp.trace(x) == 1, x[edges] == 0])
    solve(problem, method="adaptive")
    tilt.value = 0.01
    warm, warm_steps = problem.solve(solver=MegCore(method="adaptive")), problem.solver_stats.num_iters
    cold = problem.solve(solver=MegCore(method="adaptive"), warm_start=False)
    assert warm_steps < 0.8 * problem.solver_stats.num_iters
    assert (warm, cold) == approx([problem.solve(solver="CLARABEL")] * 2, rel=1e-4)


def test_a_parameter_may_change_the_shape_of_the_program():
    x, weights = cp.Variable((3, 3), PSD=True), cp.Parameter(3)
    problem = cp.Problem(cp.Maximize(cp.sum(x)), [cp.multiply(weights, cp.diag(x)) <= 1, cp.diag(x) <= 4])
    for weights.value, best in (([1, 1, 1], 9), ([0, 0, 1], 25), ([0, 0, 0], 36)):
        assert problem.solve(solver=MegCore(method="adaptive")) == approx(best, rel=1e-4)


def test_the_options_of_a_solve_override_the_solvers(random, capsys):
    problem, reports = largest_eigenvalue(random), []
    problem.solve(solver=MegCore(max_iterations=1, progress=reports.append), max_iterations=100, tol=1e-2)
    rough = problem.solver_stats.num_iters
    assert problem.status == "optimal" and len(reports) == rough and capsys.readouterr().out == ""

    problem.solve(solver=MegCore(), verbose=True)
    printed = capsys.readouterr().out
    assert "The dual form has order" in printed
    assert printed.count("\nstep ") == problem.solver_stats.num_iters > rough


def test_bad_input_is_explained(random):
    problem, x = largest_eigenvalue(random), cp.Variable()
    with pytest.raises(TypeError, match="no option 'eps'. It takes tol"):
        problem.solve(solver=MegCore(), eps=1e-3)
    for options in ({"tol": -1}, {"method": "simplex"}, {"time_limit": -1}, {"max_iterations": -1}):
        with pytest.raises(ValueError, match=min(options)):
            problem.solve(solver=MegCore(**options))
    with pytest.raises(ValueError, match="infinit"):
        minimize(x, x == np.inf).solve(solver=MegCore())
    with pytest.raises(cp.SolverError, match="MEGCORE cannot solve"):
        minimize(cp.exp(x), x >= 0).solve(solver=MegCore())


def test_without_cvxpy_the_import_says_what_to_install():
    script = "import sys; sys.modules['cvxpy'] = None; import megcore; print('core'); import megcore.cvxpy"
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.stdout == "core\n" and "megcore.cvxpy needs CVXPY" in run.stderr


def test_the_manual_runs(check_page):
    check_page("cvxpy.md")
