"""A user's script for release 0.1: every name, keyword and result attribute, against closed forms."""
import typing

import megcore
import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from pytest import approx

NAMES = """
    sense Sensing complete Completion CompletionResult rpca RobustPca RobustPcaResult phase PhaseRetrieval PhaseResult
    tomography Tomography TomographyResult sdp Semidefinite SdpResult LowRank maxcut MaxCut MaxCutResult
    minimize Minimization Solver Options Limits Report Result Status info""".split()
LIMITS = dict(tol=1e-7, max_iterations=100000, time_limit=600, progress=None)
OPTIONS = dict(LIMITS, rank=1, max_rank=4, threads=2, seed=3, warm_start=None)
RANK_ONE = np.outer(2 + np.sin(range(30)), 2 + np.cos(range(30)))
PENTAGON = ([0, 1, 2, 3, 4], [1, 2, 3, 4, 0])


def normal(*shape):
    return np.random.RandomState(1).standard_normal(shape)


def check(result, kind, optimum=None):
    assert isinstance(result, kind) and isinstance(result, megcore.Result)
    assert result.status == "optimal" and result.gap >= 0 and result.seconds >= 0
    assert isinstance(result.iterations, int) and result.vectors.shape[1:] == result.weights.shape == (result.rank,)
    assert_allclose(result.matrix(), result.vectors * result.weights @ result.vectors.conj().T, atol=1e-12)
    if optimum is not None:
        assert result.objective == approx(optimum, abs=result.gap + 1e-12)
    return result


def check_bound(result, kind, optimum):
    check(result, kind)
    assert optimum - 1e-12 <= result.bound == approx(optimum, rel=1e-3)
    assert result.objective == approx(optimum, rel=2e-3) and result.infeasibility <= 1e-4
    return result


def distance_to(target):
    def objective(vectors, weights):
        residual = vectors * weights @ vectors.conj().T - target
        return np.linalg.norm(residual) ** 2 / 2, residual
    return objective


def test_names():
    assert set(NAMES) <= set(megcore.__all__) & set(dir(megcore))
    assert LIMITS.keys() <= megcore.Limits.__annotations__.keys()
    assert OPTIONS.keys() <= megcore.Options.__annotations__.keys()
    statuses = "optimal iteration-limit time-limit rank-limit stalled cancelled infeasible trace-limit"
    assert set(statuses.split()) <= set(typing.get_args(megcore.Status))
    assert {"engine", "simd", "openblas", "configuration"} <= megcore.info().keys()
    assert megcore.info()["version"] == megcore.__version__


def test_sensing():
    a, b = normal(2, 60, 4)
    x = np.array([1., 0, 2, 0])
    y = (a @ x) * (b @ x)
    result = check(megcore.sense(a=a, b=b, y=y, trace=5, **OPTIONS), megcore.Result, 0)
    assert_allclose(result.matrix(), np.outer(x, x), atol=1e-3)
    with megcore.Sensing(a, b, y, trace=6, trace_is_bound=True, warm_start=result) as solver:
        assert isinstance(solver, megcore.Solver)
        solver.update(y=2 * y, trace=20)
        check(solver.solve(**LIMITS), megcore.Result, 0)
        assert solver.read(name="weights")[0, 0] == approx(10, abs=1e-3)


def test_completion():
    # The nearest matrix of nuclear norm 3 to diag(4, 2) is diag(2.5, 0.5).
    cells = np.diag([4., 2])
    fit = check(megcore.complete(observed=cells, nuclear_norm=3, center="none"), megcore.CompletionResult, 2.25)
    assert_allclose(fit.left @ fit.right.T, np.diag([2.5, 0.5]), atol=0.01)
    assert fit.predict(rows=[0, 1, -1], columns=[0, 1, 0]) == approx([2.5, 0.5, 0], abs=0.01)
    assert (fit.nuclear_norm, fit.cut_short, fit.loss, fit.delta, fit.mean) == (3, False, "squared", None, 0)

    entries = ([0, 0, 1, 1], [0, 1, 0, 1], cells.ravel())
    with megcore.Completion(observed=entries, shape=(2, 3), nuclear_norm=3, center="none", loss="huber", delta=1) as it:
        assert check(it.solve(), megcore.CompletionResult, 2).right.shape[0] == 3
        it.update(observed=(*entries[:2], [5, 0, 0, 0]), nuclear_norm=2)
        assert check(it.solve(), megcore.CompletionResult, 2.5).delta == 1

    fit = megcore.complete(np.eye(2), nuclear_norm=2, center="none", loss="logistic")
    check(fit, megcore.CompletionResult, 4 * np.log1p(np.exp(-1)))
    assert fit.predict(0, 0) == approx(1 / (1 + np.exp(-1)), abs=0.01)
    assert megcore.complete(scipy.sparse.csr_matrix(cells), nuclear_norm=1, center="mean").mean == 3
    fit = megcore.complete(cells, nuclear_norm=1, center="biases")
    assert fit.mean == 1.5 and fit.row_biases[0] > 0 > fit.column_biases[1]


def test_completion_by_validation():
    fit = megcore.complete(np.where(normal(30, 30) > 0.5, np.nan, RANK_ONE), center="none")
    check(fit, megcore.CompletionResult)
    assert_allclose(fit.left @ fit.right.T, RANK_ONE, atol=0.1)


def test_robust_pca():
    cells = RANK_ONE.copy()
    cells[0, 7], cells[3, 10] = cells[0, 7] + 50, np.nan
    fit = check(megcore.rpca(matrix=cells, unlisted="missing"), megcore.RobustPcaResult)
    assert_allclose(fit.low_rank, RANK_ONE, atol=0.01)
    assert_allclose(fit.left @ fit.right.T, fit.low_rank)
    assert (fit.outliers, fit.cut_short, fit.sparse[0, 7]) == (1, False, approx(50, abs=0.01))

    # No error reaches delta, so the singular value is shrunk by mu.
    with megcore.RobustPca(scipy.sparse.csr_matrix(RANK_ONE), delta=5, mu=3, unlisted="zero") as solver:
        check(solver.solve(), megcore.RobustPcaResult, 3 * np.linalg.norm(RANK_ONE) - 4.5)
        solver.update(matrix=RANK_ONE / 2)
        fit = check(solver.solve(), megcore.RobustPcaResult, 1.5 * np.linalg.norm(RANK_ONE) - 4.5)
    assert (fit.delta, fit.mu) == (5, 3)


@pytest.mark.parametrize("loss", ["squared", "poisson"])
def test_phase(loss):
    real, imaginary = normal(2, 13, 2, 3)
    image, *masks = real + 1j * imaginary
    patterns = abs(np.fft.fft2(np.array(masks) * image, norm="ortho")) ** 2
    fit = check(megcore.phase(intensities=patterns, masks=masks, loss=loss), megcore.PhaseResult, 0)
    for signal in fit.signal, fit.rank_one_signal:
        assert_allclose(signal * image[0, 0] / signal[0, 0], image, atol=0.01)

    a = normal(40, 3)
    with megcore.PhaseRetrieval((a @ [1, 0, 2]) ** 2, a=a, trace=5, loss=loss) as solver:
        check(solver.solve(), megcore.PhaseResult, 0)
        solver.update(intensities=(a @ [2, 0, 1]) ** 2)
        assert abs(check(solver.solve(), megcore.PhaseResult, 0).signal) == approx([2, 0, 1], abs=0.01)


@pytest.mark.parametrize("loss", ["likelihood", "squared"])
def test_tomography(loss):
    # The Bloch vector (0, 0.8, 0.4) lies inside the ball, so it fits exactly.
    counts = {"X": {"0": 50, "1": 50}, "Y": [90, 10], "Z": {"0": 70, "1": 30}}
    state = check(megcore.tomography(counts=counts, loss=loss, target=[1, 1j]), megcore.TomographyResult)
    assert_allclose(state.density_matrix, [[0.7, -0.4j], [0.4j, 0.3]], atol=2e-3)
    assert (state.purity, state.fidelity) == approx((0.9, 0.9), abs=3e-3)
    with megcore.Tomography({"ZZ": {"00": 9}}, loss=loss, reverse_outcomes=True) as solver:
        solver.update(counts={"ZZ": {"01": 9}})
        state = solver.solve()
    assert state.fidelity is None and state.density_matrix[2, 2] == approx(1, abs=2e-3)


def test_semidefinite():
    # The Lovász number of a path of three nodes is 2.
    ones = megcore.LowRank(factor=np.ones(3), scales=0.5, plus=np.full((3, 3), 0.5))
    constraints = [np.eye(3), *(scipy.sparse.coo_matrix(([1], ([i], [i + 1])), (3, 3)) for i in (0, 1))]
    fit = check_bound(megcore.sdp(cost=ones, constraints=constraints, right_sides=[1, 0, 0]), megcore.SdpResult, 2)
    assert fit.multipliers[0] == approx(2, abs=0.01)
    start = (fit.vectors, fit.weights, fit.multipliers)
    with megcore.Semidefinite(ones, constraints, [1, 0, 0], warm_start=start) as solver:
        solver.update(right_sides=[2, 0, 0])
        check_bound(solver.solve(), megcore.SdpResult, 4)
    with megcore.Semidefinite(np.diag([0, 1]), [np.diag([1, 0])], [1], trace_bound=3) as solver:
        assert solver.solve().status == "trace-limit"
        solver.update(trace_bound=0.5)
        assert solver.solve().status == "infeasible"


def test_maxcut():
    bound = 2.5 * (1 + np.cos(np.pi / 5))
    fit = check_bound(megcore.maxcut(graph=PENTAGON, nodes=6), megcore.MaxCutResult, bound)
    assert fit.cut == 4 == sum(fit.side[PENTAGON[0]] != fit.side[PENTAGON[1]])
    assert fit.side.dtype == bool and fit.side.shape == fit.multipliers.shape == (6,)
    adjacency = np.roll(np.eye(5), 1, 0) + np.roll(np.eye(5), -1, 0)
    with megcore.MaxCut(adjacency) as solver:
        solver.update(graph=2 * adjacency)
        assert check_bound(solver.solve(), megcore.MaxCutResult, 2 * bound).cut == 8


@pytest.mark.parametrize("dtype", [float, complex])
def test_own_objective(dtype):
    # The nearest matrix of trace 1 is diag(0.7, 0.3, 0).
    objective = distance_to(np.diag([1, 0.6, -1]))
    fit = megcore.minimize(objective=objective, order=3, trace=1, dtype=dtype, lower_bound=0, scale=1)
    assert check(fit, megcore.Result, 0.59).vectors.dtype == dtype
    assert megcore.minimize(objective, 3, trace=1, dtype=dtype, max_rank=1).status == "rank-limit"

    solver = megcore.Minimization(objective, 3, trace=1, trace_is_bound=True, dtype=dtype)
    solver.warm_start(start=(np.ones(3), [1]))
    assert solver.solve(max_iterations=0).status == "iteration-limit"
    assert solver.solve(time_limit=0).status == "time-limit"
    reports = []
    stopped = solver.solve(tol=0, time_limit=600, progress=lambda report: (reports.append(report), solver.cancel()))
    assert stopped.status == "cancelled"
    for report in reports[0], solver.step():
        assert isinstance(report, megcore.Report) and isinstance(report.gap_estimate, float)
        assert report.iteration > 0 and report.rank > 0 and report.objective > 0.59 - 1e-9
    solver.update(trace=5)
    check(solver.solve(), megcore.Result, 0.5)
    solver.close()


def test_errors():
    with pytest.raises(ValueError):
        megcore.minimize(distance_to(np.eye(2)), 2, trace=-1)
    with pytest.raises(TypeError):
        megcore.maxcut(PENTAGON, nonsense=1)
    with pytest.raises(FloatingPointError):
        megcore.minimize(distance_to(np.full((2, 2), np.nan)), 2, trace=1)
    with pytest.raises(ZeroDivisionError):
        megcore.minimize(lambda vectors, weights: 1 / 0, 2, trace=1)
