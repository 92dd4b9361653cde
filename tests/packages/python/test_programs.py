"""Programs with no trace, with ranges, and with an objective of the user's."""
import numpy as np
import pytest
import scipy.sparse
from pytest import approx

import megcore


def diagonal_entries(n):
    return [scipy.sparse.coo_matrix(([1], ([i], [i])), (n, n)) for i in range(n)]


def test_ranges_need_no_slacks_and_can_move():
    # The most 2 X01 - X00 - X11 / 4 with X00 <= 1 and X11 between two sides. It is 2 sqrt(X11) - 1 - X11 / 4.
    cost = np.array([[-1, 1], [1, -0.25]])
    with megcore.Semidefinite(cost, diagonal_entries(2), lower=[-np.inf, 4], upper=[1, 9], tol=1e-7) as solver:
        fit = solver.solve()
        assert (fit.status, fit.method) == ("optimal", "interior-point")
        assert (fit.objective, fit.bound) == approx((2.75, 2.75), rel=1e-6)
        assert fit.multipliers == approx([2, 1 / 12], rel=1e-3)

        solver.update(lower=[-np.inf, 25], upper=[1, np.inf])
        assert solver.solve().multipliers == approx([4, -0.05], rel=1e-2)


def test_an_unbounded_program_gives_a_ray():
    fit = megcore.sdp(np.diag([1, 1e-4]), diagonal_entries(2)[:1], [1])
    assert fit.status == "unbounded" and fit.bound == np.inf
    assert fit.matrix().diagonal() == approx([0, 1], abs=1e-9)


def test_the_nearest_correlation_matrix_of_order_500():
    n, random = 500, np.random.default_rng(0)
    noise = random.standard_normal((n, n)) / 30
    target = np.corrcoef(random.standard_normal((n, 8))) + noise + noise.T

    def distance(vectors, weights):
        residual = vectors * weights @ vectors.T - target
        return np.sum(residual**2) / 2, residual

    fit = megcore.minimize_constrained(distance, n, diagonal_entries(n), np.ones(n))

    # The dual function of the problem, which has a closed form.
    kept = np.maximum(np.linalg.eigvalsh(target - np.diag(fit.multipliers)), 0)
    dual = (np.sum(target**2) - kept @ kept) / 2 - fit.multipliers.sum()
    assert fit.status == "optimal" and fit.matrix().diagonal() == approx(1, abs=2e-4)
    assert fit.objective == approx(distance(fit.vectors, fit.weights)[0])
    assert fit.bound <= dual == approx(fit.objective, rel=3e-4)


def test_an_error_in_the_objective_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        megcore.minimize_constrained(lambda vectors, weights: 1 / 0, 2, diagonal_entries(2), upper=1)
