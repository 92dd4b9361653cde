"""What an objective may tell the solver beyond its value and its gradient."""
from collections import Counter

import numpy as np
import pytest

import megcore

ORDER = 30


class Fit:
    """f = |A (X - target) A*|^2 / 2, for a dense A whose condition number is 30. The target is feasible, so f is its
    own distance from the optimum."""

    def __init__(self, dtype=float):
        random = np.random.default_rng(0)

        def gaussian(*shape):
            return random.standard_normal(shape) + (dtype is complex and 1j * random.standard_normal(shape))

        self.dtype, self.calls = dtype, Counter()
        self.basis, self.gains = np.linalg.qr(gaussian(ORDER, ORDER))[0], np.geomspace(1, 900, ORDER)
        self.gram = (self.basis * self.gains) @ self.basis.conj().T
        factor = gaussian(ORDER, 2)
        self.target = factor @ factor.conj().T
        self.at_zero = self.at(0)[0]

    def at(self, x):
        gradient = self.gram @ (x - self.target) @ self.gram
        return np.vdot(x - self.target, gradient).real / 2, (gradient + gradient.conj().T) / 2

    def objective(self, vectors, weights):
        value, gradient = self.at((vectors * weights) @ vectors.conj().T)

        def times(block):
            self.calls["products"] += block.shape[1]
            return gradient @ block

        times.matrix = gradient
        return value, times

    def evaluate_and_apply(self, block, weights):
        value, times = self.objective(block[:, :len(weights)], weights)
        return value, times, times(block)

    def preconditioner(self, factor, shift, damping):
        """Inverts D -> 2 gram D (U* gram U + damping) + shift D."""
        values, turn = np.linalg.eigh(factor.conj().T @ self.gram @ factor)
        divisors = 2 * np.outer(self.gains, values.clip(0) + damping / self.gains.max()) + shift
        return lambda block: self.basis @ (self.basis.conj().T @ block @ turn / divisors) @ turn.conj().T

    def abilities(self):
        return dict(
            rounding_scale=lambda times: self.at_zero, gradient_trace=lambda times: times.matrix.trace(),
            form_gradient=lambda times: times.matrix, evaluate_and_apply=self.evaluate_and_apply,
            preconditioner=self.preconditioner)

    def solver(self, **keywords):
        # The gradient's trace prices a balancing below a bound, so it is asked for only where there can be one.
        slack = dict(block_height=1, trace_is_bound=True) if "gradient_trace" in keywords else {}
        trace = self.target.trace().real * (2 if slack else 1)
        return megcore.Minimization(self.objective, ORDER, trace=trace, dtype=self.dtype, **slack, **keywords)

    def solve_honestly(self, **keywords):
        result = self.solver(**keywords).solve()
        excess = self.at(result.matrix())[0]
        assert excess <= result.gap * (1 + 1e-6)
        assert result.status != "optimal" or excess <= 1e-12 * self.at_zero
        return result


@pytest.mark.parametrize("dtype", [float, complex])
def test_a_good_preconditioner_cuts_the_products(dtype):
    plain, helped = Fit(dtype), Fit(dtype)
    assert plain.solve_honestly(lower_bound=0).status == "optimal"
    assert helped.solve_honestly(lower_bound=0, preconditioner=helped.preconditioner).status == "optimal"
    assert helped.calls["products"] < plain.calls["products"] / 2


@pytest.mark.parametrize("lower_bound", [0, None])
@pytest.mark.parametrize("inverse", [
    np.negative, np.zeros_like, np.flipud, np.ones_like, lambda block: 1e200 * block, lambda block: 1e-200 * block,
    lambda block: np.full_like(block, np.nan), lambda block: np.full_like(block, np.inf)])
@pytest.mark.filterwarnings("ignore::megcore.ConvergenceWarning")
def test_a_bad_preconditioner_never_gives_a_wrong_answer(inverse, lower_bound):
    shifts = []
    Fit().solve_honestly(
        preconditioner=lambda factor, shift, damping: shifts.append(shift) or inverse, lower_bound=lower_bound,
        max_iterations=150)
    assert min(shifts) > 0


@pytest.mark.parametrize("dtype", [float, complex])
def test_every_ability_is_used(dtype):
    fit = Fit(dtype)

    def counted(name, function):
        return lambda *arguments: fit.calls.update([name]) or function(*arguments)

    abilities = {name: counted(name, function) for name, function in fit.abilities().items()}
    result = fit.solve_honestly(**abilities, is_hermitian=True, product_cost=ORDER**2, max_iterations=200)
    assert np.allclose(result.matrix(), fit.target, atol=1e-3)
    assert fit.calls.keys() >= abilities.keys()


@pytest.mark.parametrize("name", [*Fit().abilities(), "inverse"])
def test_an_exception_comes_back_as_itself_and_the_solver_goes_on(name):
    fit, pending = Fit(), [ZeroDivisionError("mine")]

    def failing_once(function):
        def call(*arguments):
            if pending:
                raise pending.pop()
            return function(*arguments)

        return call

    abilities = fit.abilities()
    if name == "inverse":
        abilities["preconditioner"] = lambda *arguments: failing_once(fit.preconditioner(*arguments))
    else:
        abilities[name] = failing_once(abilities[name])
    solver = fit.solver(**abilities, max_iterations=200)
    with pytest.raises(ZeroDivisionError, match="mine"):
        solver.solve()
    assert np.allclose(solver.solve().matrix(), fit.target, atol=1e-3)


@pytest.mark.filterwarnings("ignore::megcore.ConvergenceWarning")
def test_a_rounding_scale_widens_the_margin():
    gaps = [Fit().solver(rounding_scale=scale, max_iterations=0).solve().gap for scale in (None, 0, 1e60)]
    assert gaps[0] == gaps[1] < gaps[2]


def test_a_hermitian_gradient_is_not_checked():
    plain, told = Fit(), Fit()
    plain.solver().step()
    told.solver(is_hermitian=True).step()
    assert told.calls["products"] == plain.calls["products"] - 2


def test_a_linear_objective_is_not_evaluated_at_zero():
    cost, ranks = np.diag([3.0, 1, 2]), []

    def objective(vectors, weights):
        ranks.append(len(weights))
        return np.sum(vectors * (cost @ vectors) * weights), cost

    assert megcore.minimize(objective, 3, trace=2, is_linear=True).objective == pytest.approx(2)
    assert 0 not in ranks
    megcore.minimize(objective, 3, trace=2)
    assert 0 in ranks


@pytest.mark.parametrize("trait", [
    dict(is_barrier=True), dict(is_memory_bound=np.True_), dict(block_height=7), dict(measurement_count=1e9),
    dict(product_cost=1e12)], ids=str)
def test_a_false_trait_leaves_the_gap_valid(trait):
    fit = Fit()
    assert fit.solve_honestly(**trait, max_iterations=100).objective < 1e-3 * fit.at_zero


def test_a_fused_value_may_be_infinite():
    # The weight of each logarithm is the share of the trace that its diagonal entry gets.
    shares = np.array([0.9, 0.099, 0.001])

    def fused(block, weights):
        diagonal = block[:, :len(weights)] ** 2 @ weights
        if diagonal.min() < 5e-4:
            outside.append(diagonal)
            return np.inf, None, None
        gradient = np.diag(-shares / diagonal)
        return -shares @ np.log(diagonal), gradient, gradient @ block

    outside = []
    result = megcore.minimize(lambda *x: fused(*x)[:2], 3, trace=1, evaluate_and_apply=fused, is_barrier=True)
    assert result.matrix().diagonal() == pytest.approx(shares, rel=1e-2)
    assert outside


@pytest.mark.parametrize("error, words, keywords", [
    (ValueError, "block_height", dict(block_height=0)),
    (ValueError, "block_height", dict(block_height=ORDER)),
    (TypeError, "block_height", dict(block_height=1.5)),
    (ValueError, "measurement_count", dict(measurement_count=-1)),
    (ValueError, "product_cost", dict(product_cost=np.nan)),
    (TypeError, "product_cost", dict(product_cost="much")),
    (ValueError, "rounding_scale", dict(rounding_scale=-1)),
    (TypeError, "rounding_scale", dict(rounding_scale="large")),
    (FloatingPointError, "rounding scale", dict(rounding_scale=lambda gradient: -1)),
    (TypeError, "'gradient_trace' must be a function", dict(gradient_trace=1)),
    (FloatingPointError, "gradient_trace", dict(gradient_trace=lambda gradient: np.nan)),
    (ValueError, "form_gradient.*shape", dict(form_gradient=lambda gradient: np.eye(2))),
    (FloatingPointError, "NaN", dict(form_gradient=lambda gradient: np.full((ORDER, ORDER), np.nan))),
    (TypeError, "three", dict(evaluate_and_apply=lambda block, weights: (1, block))),
    (ValueError, "product.*shape", dict(evaluate_and_apply=lambda block, weights: (1, None, block[1:]))),
    (FloatingPointError, "NaN", dict(evaluate_and_apply=lambda block, weights: (np.nan, None, None))),
    (TypeError, "'preconditioner' must be a function", dict(preconditioner=np.eye(ORDER))),
    (TypeError, "must return a function", dict(preconditioner=lambda factor, shift, damping: None)),
    (ValueError, "preconditioned block.*shape", dict(preconditioner=lambda factor, shift, damping: np.ravel)),
])
def test_a_bad_value_is_refused(error, words, keywords):
    with pytest.raises(error, match=words):
        Fit().solver(**keywords, max_iterations=30).solve()
