"""The tests that CVXPY ships for its own solvers, with their checks of the duals."""
import pytest
from cvxpy.tests import solver_test_helpers as standard

from megcore.cvxpy import MegCore


def cases(suite, *absent):
    return [
        pytest.param(getattr(suite, name), id=name) for name in vars(suite)
        if name.startswith("test_") and not any(word in name for word in ("_mi_", *absent))]


# MegCore has no integers, exponential cones or power cones.
@pytest.mark.parametrize("case", [
    *cases(standard.StandardTestLPs, "bound_attr", "lp_7"), *cases(standard.StandardTestQPs, "bound_attr"),
    *cases(standard.StandardTestSOCPs), *cases(standard.StandardTestSDPs),
    *cases(standard.StandardTestInfeasibleProblems, "exp", "power")])
@pytest.mark.filterwarnings("ignore:The problem has an expression with dimension greater than 2")
def test_standard(case):
    case(solver=MegCore())


@pytest.mark.parametrize("make", [standard.lp_7, standard.lp_bound_attr, standard.qp_bound_attr])
def test_standard_problems_whose_tests_are_for_other_solvers(make):
    """Those tests need SDPA's package, or assert that the bounds of a variable do not become constraints."""
    problem = make()
    problem.solve(MegCore())
    problem.verify_objective(places=4)
    problem.verify_primal_values(places=4)
