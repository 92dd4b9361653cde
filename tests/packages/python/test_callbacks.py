"""Objectives and progress reports in Python."""
import numpy as np
import pytest
import scipy.sparse.linalg

import megcore


def nearest_to(target, form=np.asarray):
    def objective(vectors, weights):
        gradient = (vectors * weights) @ vectors.conj().T - target
        return np.linalg.norm(gradient) ** 2 / 2, form(gradient)

    return objective


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("form", [
    np.asfortranarray, scipy.sparse.csr_matrix, scipy.sparse.linalg.aslinearoperator, lambda matrix: matrix.dot])
def test_minimize_finds_the_nearest_matrix_of_trace_one(random, dtype, form):
    square = random.standard_normal((7, 7)) + (dtype is complex and 1j * random.standard_normal((7, 7)))
    basis = np.linalg.qr(square)[0]
    target = (basis * [0.9, 0.5, 0.1, 0, 0, -1, -2]) @ basis.conj().T
    result = megcore.minimize(nearest_to(target, form), 7, trace=1, dtype=dtype, tol=1e-10)
    assert result.status == "optimal"
    assert np.allclose(result.matrix(), (basis[:, :2] * [0.7, 0.3]) @ basis[:, :2].conj().T, atol=1e-4)


def test_a_step_sees_a_changed_objective():
    target = np.diag([1.0, 0, 0])
    solver = megcore.Minimization(nearest_to(target), 3, trace=2, trace_is_bound=True, lower_bound=0, scale=1)
    assert solver.solve().weights == pytest.approx([1], abs=1e-5)
    target[0, 0] = 10
    solver.update()
    assert solver.step().objective >= (10 - 2) ** 2 / 2 - 1e-9


@pytest.mark.parametrize("error", [ZeroDivisionError("mine"), KeyboardInterrupt(), SystemExit(3)])
@pytest.mark.parametrize("place", ["objective", "gradient", "progress"])
def test_an_exception_comes_back_as_itself_and_the_solver_goes_on(error, place):
    pending = [error]

    def passing(where, value):
        if where == place and pending:
            raise pending.pop()
        return value

    sound = nearest_to(np.diag([0.9, 0.5, 0, -1]), lambda matrix: lambda block: passing("gradient", matrix @ block))
    solver = megcore.Minimization(
        lambda *x: passing("objective", sound(*x)), 4, trace=1, progress=lambda step: passing("progress", step))
    with pytest.raises(type(error)) as caught:
        solver.solve()
    assert caught.value is error and caught.traceback[-1].name == "passing"
    assert solver.solve().weights == pytest.approx([0.7, 0.3], abs=1e-3)


@pytest.mark.parametrize("error, words, answer", [
    (FloatingPointError, "NaN", (np.nan, np.eye(3))),
    (FloatingPointError, "symmetric|Hermitian", (1, np.tri(3))),
    (FloatingPointError, "infinite", (np.inf, None)),
    (ValueError, "shape", (1, np.ones((2, 3)))),
    (TypeError, "complex", (1, 1j * np.eye(3))),
    (TypeError, "pair", 1),
])
def test_a_bad_answer_is_refused(error, words, answer):
    with pytest.raises(error, match=words):
        megcore.minimize(lambda *x: answer, 3, trace=1)


def test_a_callback_cannot_enter_or_close_its_solver(sensing):
    with megcore.Sensing(**sensing, trace=1) as solver:
        for call in (solver.solve, solver.close, lambda: solver.update(sensing["y"])):
            with pytest.raises(RuntimeError, match="in use"):
                solver.solve(progress=lambda step: call(), tol=0, max_iterations=5)
    with pytest.raises(ValueError, match="destroyed"):
        solver.solve()
