"""After an update or a warm start, a solver gives what a new one gives, in fewer steps."""
import dataclasses
import json
import pickle
from typing import Any, Callable

import numpy as np
import pytest

import megcore


@dataclasses.dataclass
class Case:
    """A solver for some data, that data before and after it has drifted, and data to be refused."""

    make: Callable[..., Any]
    before: Any
    after: Any
    bad: Any = None


@pytest.fixture(params=["sense", "complete", "rpca", "masks", "rows", "tomography", "sdp", "maxcut"])
def case(request, random, sensing, root):
    def drifting(make, data, bad=np.inf):
        return Case(make, data, data * (1 + 1e-3 * random.standard_normal(data.shape)), data + bad)

    low_rank = random.standard_normal((30, 2)) @ random.standard_normal((2, 20)) + 0.1 * random.random((30, 20))
    x = random.standard_normal((4, 6)) + 1j * random.standard_normal((4, 6))
    masks = random.choice([1, -1, 1j, -1j], (10, 4, 6))
    a = random.standard_normal((60, 6))
    counts = json.loads((root / "samples/counts.json").read_text())["counts"]
    cost, constraint = random.standard_normal((2, 12, 12))
    # The interior-point method gains nothing from a warm start. This graph's size avoids it, as does a cap on the rank.
    graph = np.triu(random.random((200, 200)) < 0.05, 1) * 1.0
    return {
        "sense": drifting(lambda y, **more: megcore.Sensing(**sensing | {"y": y}, trace=0.9, **more), sensing["y"]),
        "complete": drifting(
            lambda y, **more: megcore.Completion(y, nuclear_norm=30, **more),
            np.where(random.random(low_rank.shape) < 0.5, low_rank, np.nan)),
        "rpca": drifting(
            lambda y, **more: megcore.RobustPca(y, delta=0.1, **more), low_rank + 9 * (random.random((30, 20)) < 0.05)),
        "masks": drifting(
            lambda y, **more: megcore.PhaseRetrieval(y, masks=masks, **more),
            abs(np.fft.fft2(masks * x, norm="ortho")) ** 2 + 0.3 * random.random(masks.shape)),
        "rows": drifting(
            lambda y, **more: megcore.PhaseRetrieval(y, a=a, **more), (a @ x[0].real) ** 2 + random.random(60)),
        "tomography": Case(
            megcore.Tomography, counts, counts | {"ZZZ": counts["ZZZ"] | {"000": 9}},
            counts | {"ZZZ": {"000": -1}}),
        "sdp": drifting(
            lambda c, **more: megcore.Semidefinite(cost, [np.eye(12), constraint], c, **{"max_rank": 11, **more}),
            np.array([2, 0.5])),
        "maxcut": drifting(megcore.MaxCut, graph, np.where(graph, np.inf, 0)),
    }[request.param]


def assert_agree(result, other):
    assert result.status == other.status == "optimal"
    slack = 1e-3 * abs(other.objective) if isinstance(other, megcore.SdpResult) else 0
    assert abs(result.objective - other.objective) <= result.gap + other.gap + slack


def test_an_update_is_solved_from_the_last_answer(case):
    solver, cold_steps = case.make(case.before), []
    first = solver.solve()
    solver.update(case.after)
    warm, cold = solver.solve(), case.make(case.after).solve(progress=cold_steps.append)
    assert_agree(warm, cold)
    assert warm.objective != first.objective and warm.iterations < len(cold_steps)


def test_an_update_may_come_before_any_solve(case):
    solver = case.make(case.before)
    solver.update(case.after)
    assert solver.solve().objective == case.make(case.after).solve().objective


def test_a_refused_update_changes_nothing(case):
    solver = case.make(case.before)
    first = solver.solve()
    with pytest.raises(ValueError):
        solver.update(case.bad)
    assert_agree(solver.solve(), first)


def test_a_stored_result_is_a_warm_start(case):
    steps = []
    first = pickle.loads(pickle.dumps(case.make(case.before).solve(progress=steps.append)))
    second = case.make(case.before, warm_start=first).solve()
    assert_agree(second, first)
    assert second.iterations <= len(steps) // 4


def test_steps_move_x_and_a_solve_goes_on_from_them(case):
    solver = case.make(case.before)
    reports = [solver.step() for _ in range(3)]
    assert [report.iteration for report in reports] == [1, 2, 3]
    assert solver.read("vectors").shape[1] == reports[-1].rank
    assert_agree(solver.solve(), case.make(case.before).solve())


def test_the_trace_can_change(sensing):
    solver = megcore.Sensing(**sensing, trace=0.5, trace_is_bound=True)
    assert solver.solve().weights.sum() == pytest.approx(0.5)
    solver.update(trace=5)
    assert solver.solve().weights.sum() == pytest.approx(1, abs=1e-4)


def test_a_chosen_nuclear_norm_stays_unless_the_search_was_cancelled(random):
    matrix = np.outer(random.standard_normal(20), random.standard_normal(20)) + 0.1 * random.standard_normal((20, 20))
    solver = megcore.Completion(matrix)
    cancelled = solver.solve(progress=lambda step: solver.cancel())
    assert (cancelled.status, cancelled.cut_short) == ("cancelled", True)
    chosen = solver.solve()
    assert (chosen.nuclear_norm, chosen.cut_short) == (megcore.complete(matrix).nuclear_norm, False)
    solver.update(2 * matrix)
    assert solver.solve().nuclear_norm == chosen.nuclear_norm
    solver.update(nuclear_norm=3)
    result = solver.solve()
    assert np.linalg.norm(result.left @ result.right.T, "nuc") == pytest.approx(3, rel=1e-4)


@pytest.mark.parametrize("drift", [0.01, 10])
def test_phase_follows_an_exact_signal_near_or_far(random, drift):
    masks, x = random.choice([1, -1, 1j, -1j], (8, 64)), random.standard_normal(64)
    solver = megcore.PhaseRetrieval(abs(np.fft.fft(masks * x, norm="ortho")) ** 2, masks=masks)
    solver.solve()
    x += drift * random.standard_normal(64)
    solver.update(abs(np.fft.fft(masks * x, norm="ortho")) ** 2)
    result = solver.solve(max_iterations=500)
    assert (result.status, result.rank) == ("optimal", 1)
    assert np.allclose(result.signal * np.sign(result.signal[0].real * x[0]), x, atol=1e-4 * np.linalg.norm(x))
