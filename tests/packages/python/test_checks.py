"""A mistake in an objective is an error, and a correct objective is never one."""
import numpy as np
import pytest

import megcore

pytestmark = pytest.mark.filterwarnings("ignore::megcore.ConvergenceWarning")


def least_squares(random, order, dtype=np.float64, spoil=lambda gradient: gradient):
    """Written as people expand it, so that large terms cancel in both the value and the gradient."""
    factor = random.standard_normal((order, 2))
    target = (factor @ factor.T / np.sum(factor**2)).astype(dtype)

    def objective(vectors, weights):
        x = ((vectors * weights) @ vectors.T).astype(dtype)
        x = (x + x.T) / 2
        return np.sum(x * x) / 2 - np.sum(x * target) + np.sum(target * target) / 2, spoil(x - target)

    return objective


@pytest.mark.parametrize("order", [8, 300])
@pytest.mark.parametrize("spoil, words", [
    (np.negative, "sign may be flipped"), (lambda gradient: gradient / 2, "factor of 2"),
    (lambda gradient: np.diag(np.diag(gradient)), "does not match")])
def test_a_wrong_gradient_is_refused_unless_the_checks_are_off(random, order, spoil, words):
    objective = least_squares(random, order, spoil=spoil)
    with pytest.raises(FloatingPointError, match=f"{words}.*check=False"):
        megcore.minimize(objective, order, trace=1, max_iterations=5)
    megcore.minimize(objective, order, trace=1, max_iterations=5, check=False)


def test_a_lower_bound_above_the_objective_is_refused(random):
    objective = least_squares(random, 8)
    with pytest.raises(FloatingPointError, match="below its lower bound of 0.1"):
        megcore.minimize(objective, 8, trace=1, lower_bound=0.1)
    assert megcore.minimize(objective, 8, trace=1, lower_bound=0.1, check=False).gap == 0


@pytest.mark.parametrize("order", [8, 300])
@pytest.mark.parametrize("bounds", [dict(trace=1), dict(trace=100, trace_is_bound=True)], ids=str)
def test_single_precision_is_accepted(random, order, bounds):
    objective = least_squares(random, order, np.float32)
    assert megcore.minimize(objective, order, **bounds, lower_bound=0, max_iterations=30).objective < 1e-5
