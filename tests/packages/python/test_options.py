"""The choice of method, and what a solve tells a person."""
import time

import numpy as np
import pytest

import megcore

PENTAGON = [0, 1, 2, 3, 4], [1, 2, 3, 4, 0]


@pytest.mark.parametrize("options, flags", [
    (dict(method="mirror"), ""),
    (dict(method="exact"), ""),
    (dict(method="exact", batch=20, answer="uniform"), "--batch 20 --answer uniform"),
    (dict(method="low-rank", rank=2), "--rank 2"),
    (dict(method="low-rank", rank=2, step=0.01, epsilon=(0.5, 3, 1)), "--rank 2 --step 0.01 --epsilon 0.5,3,1"),
    (dict(method="stochastic", rank=2, step=0.01, step_schedule="sqrt"), "--rank 2 --step 0.01 --step-schedule sqrt"),
])
def test_each_method_takes_the_steps_of_the_command_line(options, flags, sensing, command_line, root):
    result = megcore.sense(**sensing, trace=1, tol=0, max_iterations=5, **options)
    expected = command_line(
        "sense", root / "samples/sensing.npz", "--trace", 1, "--tol", 0, "--max-iterations", 5,
        "--method", options["method"], *flags.split(), check=False)

    assert result.objective == pytest.approx(expected["objective"], rel=1e-8)
    assert result.tail == pytest.approx(expected["tail"], rel=1e-8)
    x = result.matrix()
    assert np.trace(x) == pytest.approx(1)
    residuals = np.einsum("ij,jk,ik->i", sensing["a"], x, sensing["b"]) - sensing["y"]
    assert residuals @ residuals / 2 == pytest.approx(result.objective)


@pytest.mark.parametrize("method", ["adaptive", "interior-point"])
def test_a_program_takes_either_of_its_methods(method):
    result = megcore.maxcut(PENTAGON, method=method)
    assert result.method == method
    assert result.bound == pytest.approx(2.5 * (1 + np.cos(np.pi / 5)), rel=1e-3)


@pytest.mark.parametrize("options, complaint", [
    (dict(method="newton"), "'low-rank'"),
    (dict(method="low-rank"), "need a rank"),
    (dict(method="interior-point"), "semidefinite programs"),
    (dict(step=0.1), "no step size"),
    (dict(method="exact", step_schedule="sqrt"), "needs a 'step'"),
    (dict(method="exact", epsilon=0.1), "'epsilon'"),
])
def test_options_that_do_not_suit_the_method_are_refused(options, complaint, sensing):
    with pytest.raises(ValueError, match=complaint):
        megcore.Sensing(**sensing, trace=1, **options)


def test_a_problem_that_only_bounds_the_trace_refuses_the_papers_methods_before_it_solves():
    with pytest.raises(ValueError, match="trace to be fixed"):
        megcore.RobustPca(np.eye(3), method="exact")


def test_numpy_scalars_serve_as_options(sensing):
    result = megcore.sense(
        **sensing, trace=np.float32(2), trace_is_bound=np.True_, tol=np.float32(1e-4), seed=np.uint8(3),
        max_iterations=np.int64(1000), check=np.False_, progress=np.False_, rank=np.array(2))
    assert result.status == "optimal" and result.weights.sum() < 1.5


def test_a_solve_that_stops_short_warns_at_the_users_line(sensing):
    with pytest.warns(megcore.ConvergenceWarning, match="Raise 'max_iterations'") as caught:
        megcore.sense(**sensing, trace=1, max_iterations=1)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_result_prints_as_a_short_summary():
    lines = str(megcore.maxcut(PENTAGON)).splitlines()
    assert lines[0].split() == ["status", "optimal"] and lines[-1].split() == ["cut", "4"]
    assert len(lines) <= 12


def test_only_a_long_solve_shows_its_bar_and_then_clears_it(capsys, monkeypatch, sensing):
    monkeypatch.setattr(time, "monotonic", lambda: 0)
    megcore.sense(**sensing, trace=1, progress=True)
    assert capsys.readouterr().err == ""

    monkeypatch.setattr(time, "monotonic", iter(range(10**6)).__next__)
    result = megcore.sense(**sensing, trace=1, method="mirror", progress=True)
    *lines, last, end = capsys.readouterr().err.split("\r")[1:]
    assert len(lines) == result.iterations and lines[0].count("#") < lines[-1].count("#")
    assert last.isspace() and end == ""
