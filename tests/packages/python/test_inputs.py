"""Any dtype, memory order or sparse format gives the same answer, and bad input a clear error."""
import itertools
import tracemalloc

import numpy as np
import pytest
import scipy.sparse

import megcore

FORMATS = [scipy.sparse.coo_matrix, scipy.sparse.csr_array, scipy.sparse.csc_matrix, scipy.sparse.dok_matrix]


def unaligned(array):
    return np.frombuffer(b"\0" + array.astype(float).tobytes(), offset=1).reshape(array.shape)


@pytest.mark.parametrize("convert", [
    *(lambda array, dtype=dtype: array.astype(dtype) for dtype in ("i1", "f2", ">f8", "g", "c8", object)),
    np.asfortranarray, np.ndarray.tolist, unaligned, lambda array: np.repeat(array[::-1], 2, axis=1)[::-1, ::2],
    np.ma.masked_invalid, *FORMATS])
def test_any_array_will_do(sensing, convert):
    a, b, y = sensing["a"], sensing["b"], sensing["y"]
    expected = megcore.sense(a.astype(float), b.astype(float), y, trace=1)
    assert np.array_equal(megcore.sense(convert(a), convert(b), y, trace=1).vectors, expected.vectors)
    assert np.allclose(np.einsum("ij,jk,ik->i", a, expected.matrix(), b), y, atol=1e-4)


def test_a_vector_may_be_a_column_and_a_number_of_any_type(sensing):
    expected = megcore.sense(**sensing, trace=0.5, max_iterations=3)
    result = megcore.sense(**sensing | {"y": sensing["y"][:, None]}, trace=np.array(0.5), max_iterations=3.0)
    assert np.array_equal(result.weights, expected.weights) and result.weights.sum() == pytest.approx(0.5)


def test_a_plain_array_is_not_copied(random):
    a = random.standard_normal((2000, 100))
    tracemalloc.start()
    megcore.Sensing(a, a[:], a[:, 0], trace=1).close()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < a.nbytes / 10


@pytest.mark.parametrize("kind", ["coo", "csr", "csc", "lil"])
def test_what_a_sparse_matrix_stores_is_observed_even_if_it_is_zero(random, kind):
    values = np.outer(random.integers(0, 3, 14), random.integers(1, 3, 12))
    seen = random.random(values.shape) < 0.8
    sparse = scipy.sparse.coo_matrix((values[seen], np.nonzero(seen)), values.shape).asformat(kind)
    for solve in (lambda data: megcore.complete(data, nuclear_norm=5), lambda data: megcore.rpca(data, delta=0.1)):
        objectives = {solve(data).objective for data in (
            sparse, np.where(seen, values, np.nan), np.where(seen, values, None), np.ma.masked_array(values, ~seen))}
        assert len(objectives) == 1
    zeros = megcore.rpca(sparse, delta=0.1, unlisted="zero")
    assert zeros.objective == megcore.rpca(seen * values, delta=0.1).objective


def test_the_baseline_predicts_for_what_the_fit_never_saw(random):
    result = megcore.complete(random.random((5, 4)), nuclear_norm=1)
    expected = result.mean + np.array([result.column_biases[2], result.row_biases[1], 0])
    assert result.predict([-1, 1, -1], [2, -1, -1]) == pytest.approx(expected)
    for row in (-2, 5):
        with pytest.raises(IndexError):
            result.predict(row, 0)


def test_logistic_predictions_are_the_probabilities_of_the_objective(random):
    likes = random.random((9, 7)) < 0.6
    result = megcore.complete(likes, loss="logistic", nuclear_norm=4)
    chances = result.predict(*np.indices(likes.shape))
    assert -np.log(np.where(likes, chances, 1 - chances)).sum() == pytest.approx(result.objective)


def test_every_form_of_a_graph_gives_its_best_cut(random):
    upper = np.triu(random.integers(-1, 4, (9, 9)), 1)
    best = max((upper * np.not_equal.outer(side, side)).sum() for side in itertools.product((0, 1), repeat=9))
    edges = (*np.nonzero(upper), upper[upper != 0])
    for graph in (upper, upper.T, edges, *(kind(upper + upper.T) for kind in (np.array, *FORMATS))):
        result = megcore.maxcut(graph)
        assert result.cut == best == (upper * np.not_equal.outer(result.side, result.side)).sum() <= result.bound
    assert megcore.maxcut(([0, 1], [1, 2]), nodes=4).side.shape == (4,)


def test_every_form_of_a_program_gives_the_theta_of_the_pentagon():
    edges = [np.outer(np.eye(5)[i], np.eye(5)[i - 1]) for i in range(5)]
    for cost, identity in (
        (np.ones((5, 5)), np.eye(5)), (megcore.LowRank(np.ones(5)), megcore.LowRank(2 * np.eye(5), 0.25)),
        (megcore.LowRank(np.ones((5, 2)), [3, -1], plus=-np.ones((5, 5))), scipy.sparse.eye(5)),
        (megcore.LowRank(np.ones(5), 3, plus=megcore.LowRank(np.ones(5), -2)), np.eye(5)),
    ):
        result = megcore.sdp(cost, [identity, *map(scipy.sparse.csr_matrix, edges)], [1, 0, 0, 0, 0, 0])
        assert result.status == "optimal" and 0 <= result.bound - 5**0.5 < 2e-3
        slack = np.tensordot(result.multipliers, [np.eye(5), *edges], 1) - 1
        assert np.linalg.eigvalsh(slack + slack.T)[0] > -1e-9


@pytest.mark.filterwarnings("ignore::megcore.ConvergenceWarning")
def test_a_program_can_be_infeasible_or_want_a_larger_trace():
    corner = np.diag([1, 0])
    assert megcore.sdp(corner, [np.eye(2), corner], [1, 2]).status == "infeasible"
    solver = megcore.Semidefinite(corner, [np.diag([1, 4])], [4], trace_bound=2)
    assert solver.solve().status == "trace-limit"
    solver.update(trace_bound=10)
    result = solver.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(4, rel=1e-3))


A, Y = np.ones((4, 2)), np.ones(4)


@pytest.mark.parametrize("error, words, call", [
    (ValueError, "'y' has the shape", lambda: megcore.sense(A, A, Y[1:], trace=1)),
    (ValueError, "same shape", lambda: megcore.sense(A, A[1:], Y, trace=1)),
    (ValueError, "dimensions", lambda: megcore.sense(Y, Y, Y, trace=1)),
    (ValueError, "empty", lambda: megcore.sense(A[:0], A[:0], [], trace=1)),
    (ValueError, "NaN", lambda: megcore.sense(A * np.nan, A, Y, trace=1)),
    (TypeError, "complex", lambda: megcore.sense(A * 1j, A, Y, trace=1)),
    (TypeError, "not numbers", lambda: megcore.sense(A, A, list("abcd"), trace=1)),
    (ValueError, "trace", lambda: megcore.sense(A, A, Y, trace=0)),
    (TypeError, "'tolerance'", lambda: megcore.sense(A, A, Y, trace=1, tolerance=1)),
    (ValueError, "'tol'", lambda: megcore.sense(A, A, Y, trace=1, tol=-1)),
    (ValueError, "needs 'max_iterations'", lambda: megcore.sense(A, A, Y, trace=1, tol=0)),
    (ValueError, "out of range", lambda: megcore.sense(A, A, Y, trace=1, threads=2**32 + 1)),
    (ValueError, "order", lambda: megcore.sense(A, A, Y, trace=1, warm_start=(Y, [1]))),
    (ValueError, "'nuclear_norm'", lambda: megcore.complete(A, nuclear_norm=0)),
    (ValueError, "'l1'", lambda: megcore.complete(A, loss="l1")),
    (ValueError, "implicit loss", lambda: megcore.complete(A, loss="poisson")),
    (ValueError, "whole", lambda: megcore.complete(([0.5], [0], [1]))),
    (ValueError, "whole", lambda: megcore.complete(([2**32], [0], [1]))),
    (ValueError, "outside", lambda: megcore.complete(([2], [0], [1]), shape=(2, 2))),
    (ValueError, "same entries", lambda: megcore.Completion(A).update(A[1:])),
    (ValueError, "negative", lambda: megcore.RobustPca(A, warm_start=(np.ones(6), [-1]))),
    (TypeError, "either", lambda: megcore.phase(Y)),
    (ValueError, "bits", lambda: megcore.tomography({"X": {"2": 1}})),
    (ValueError, "string", lambda: megcore.tomography({"XXXX": {10: 1}})),
    (ValueError, "setting 'counts'", lambda: megcore.tomography({"counts": {"X": [1, 1]}})),
    (ValueError, "letter", lambda: megcore.tomography({"Q": [1, 1]})),
    (ValueError, "Constraint 0", lambda: megcore.sdp(np.eye(2), [A], [1])),
    (ValueError, "'lower' or 'upper'", lambda: megcore.sdp(np.eye(2), [np.eye(2)])),
    (ValueError, "equal sides", lambda: megcore.sdp(np.eye(2), [np.eye(2)], [1], upper=2)),
    (ValueError, "sides of constraint 0", lambda: megcore.sdp(np.eye(2), [np.eye(2)], lower=3, upper=2)),
    (ValueError, "square", lambda: megcore.maxcut(A)),
    (TypeError, "'seed' cannot be 0.5", lambda: megcore.complete(A, seed=0.5)),
    (ValueError, "No entry", lambda: megcore.complete(A * np.nan)),
    (MemoryError, "highest index", lambda: megcore.complete(([0], [2 * 10**9], [1]))),
    (MemoryError, "GB", lambda: megcore.minimize(print, 10**6, trace=1, rank=10**6)),
])
def test_bad_input_is_refused(error, words, call):
    with pytest.raises(error, match=words):
        call()
